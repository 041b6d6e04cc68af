"""A plan of experiments, its file, and the choice of what to try next."""
