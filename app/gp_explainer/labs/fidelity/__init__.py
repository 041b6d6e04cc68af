"""Optimising with a cheap imitation of the objective."""
