"""Data in their own units, and the mean function."""
