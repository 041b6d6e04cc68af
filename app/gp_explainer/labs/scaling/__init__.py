"""Sparse approximations, and what each method costs."""
