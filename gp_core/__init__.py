"""Gaussian processes and Bayesian optimisation, small enough to read."""

from . import acquisition, objectives
from .gp import GP, Posterior
from .kernels import RBF, Constant, Kernel, Linear, Matern, Periodic, RationalQuadratic

__all__ = [
    "GP",
    "RBF",
    "Constant",
    "Kernel",
    "Linear",
    "Matern",
    "Periodic",
    "Posterior",
    "RationalQuadratic",
    "acquisition",
    "objectives",
]
