"""A kernel on molecules."""
