"""Bayesian optimisation in two dimensions."""
