"""Fitting kernels to a dataset, ranking them, and describing what the best one has learnt."""
