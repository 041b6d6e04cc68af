"""The log marginal likelihood, as a landscape to climb."""
