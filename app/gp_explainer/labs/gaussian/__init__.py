"""Two values of a function, and their joint Gaussian."""
