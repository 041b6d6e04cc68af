"""Averaging over the length scale."""
