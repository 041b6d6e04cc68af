"""From basis functions to a Gaussian process."""
