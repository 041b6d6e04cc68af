"""Observations that are not f plus Gaussian noise: labels, counts, and data with outliers."""

from .laplace import Laplace
from .standard import Bernoulli, Likelihood, Poisson, StudentT

__all__ = ["Bernoulli", "Laplace", "Likelihood", "Poisson", "StudentT"]
