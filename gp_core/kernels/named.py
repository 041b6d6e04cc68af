"""The standard kernels by short names, as a menu or a command offers them."""

from __future__ import annotations

from collections.abc import Sequence

from .base import Kernel
from .standard import RBF, Linear, Matern, Periodic, RationalQuadratic

KERNELS = {
    "rbf": "RBF",
    "matern12": "Matérn 1/2",
    "matern32": "Matérn 3/2",
    "matern52": "Matérn 5/2",
    "periodic": "Periodic",
    "rq": "Rational quadratic",
    "linear": "Linear",
}
"""Each name's title."""
_SMOOTHNESS = {"matern12": 0.5, "matern32": 1.5, "matern52": 2.5}


def make_kernel(
    name: str,
    lengthscale: float | Sequence[float],
    amplitude: float,
    period: float = 1.0,
    alpha: float = 1.0,
    offset: float = 0.0,
) -> Kernel:
    if name == "linear":
        return Linear(amplitude=amplitude, offset=offset)
    if name == "periodic":
        return Periodic(lengthscale=lengthscale, amplitude=amplitude, period=period)
    if name == "rq":
        return RationalQuadratic(lengthscale=lengthscale, amplitude=amplitude, alpha=alpha)
    if name == "rbf":
        return RBF(lengthscale=lengthscale, amplitude=amplitude)
    return Matern(lengthscale=lengthscale, amplitude=amplitude, nu=_SMOOTHNESS[name])
