"""Tuning a neural network."""
