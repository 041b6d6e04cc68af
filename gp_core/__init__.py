"""Gaussian processes and Bayesian optimisation, small enough to read.

A good order: kernels, gp, acquisition, fitting, optimizer, sparse.
"""

from . import acquisition, diagnostics, features, objectives, sparse
from .fitting import fit
from .gp import GP, Posterior
from .kernels import RBF, Constant, Kernel, Linear, Matern, Periodic, RationalQuadratic, parameter
from .optimizer import ObjectiveError, Optimizer, minimize
from .space import latin_hypercube

__all__ = [
    "GP",
    "RBF",
    "Constant",
    "Kernel",
    "Linear",
    "Matern",
    "ObjectiveError",
    "Optimizer",
    "Periodic",
    "Posterior",
    "RationalQuadratic",
    "acquisition",
    "diagnostics",
    "features",
    "fit",
    "latin_hypercube",
    "minimize",
    "objectives",
    "parameter",
    "sparse",
]
