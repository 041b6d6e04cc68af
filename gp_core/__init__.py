"""Gaussian processes and Bayesian optimisation, small enough to read.

A good order: kernels, gp, acquisition, fitting, modelling, optimizer, sparse.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .fitting import fit
from .gp import GP, Posterior
from .kernels import RBF, Constant, Kernel, Linear, Matern, Periodic, RationalQuadratic, parameter

if TYPE_CHECKING:
    from . import acquisition, diagnostics, features, objectives, sparse
    from .modelling import default_model
    from .optimizer import ObjectiveError, Optimizer, minimize
    from .space import latin_hypercube
else:

    def __getattr__(name: str) -> object:
        """These load on first use, so that `import gp_core` stays quick in a browser."""
        if name in ("ObjectiveError", "Optimizer", "minimize"):
            return getattr(import_module("gp_core.optimizer"), name)
        if name == "default_model":
            return import_module("gp_core.modelling").default_model
        if name == "latin_hypercube":
            return import_module("gp_core.space").latin_hypercube
        if name in (*__all__, "modelling", "optimizer", "pareto", "space"):
            return import_module(f"gp_core.{name}")
        raise AttributeError(f"module 'gp_core' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
    "default_model",
    "diagnostics",
    "features",
    "fit",
    "latin_hypercube",
    "minimize",
    "objectives",
    "parameter",
    "sparse",
]
