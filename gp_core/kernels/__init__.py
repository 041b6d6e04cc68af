"""Kernels: k(x, x′) is the prior covariance of f(x) and f(x′).

`base` has what all kernels share and `standard` the usual ones. Each special kernel has a module.
"""

from .base import Kernel, OnColumns, Product, Sum
from .categorical import Categorical
from .parameters import parameter
from .standard import RBF, Constant, Linear, Matern, Periodic, RationalQuadratic

__all__ = [
    "RBF",
    "Categorical",
    "Constant",
    "Kernel",
    "Linear",
    "Matern",
    "OnColumns",
    "Periodic",
    "Product",
    "RationalQuadratic",
    "Sum",
    "parameter",
]
