"""Bayesian optimisation in one dimension."""
