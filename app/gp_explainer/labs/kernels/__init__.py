"""Kernels, their sums and their products."""
