"""The model that an Optimizer builds of its evaluations when it is given none."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ._checks import Array
from .fitting import _rough_fit
from .gp import GP, Posterior
from .kernels import Matern


class Squash(NamedTuple):
    """Leaves good values of y alone, and puts those worse than `knee` on a logarithmic scale.

    A few terrible values would otherwise set the amplitude, and drown the detail near the optimum.
    `scale` is negative when maximising. The default squashes nothing.
    """

    knee: float = math.inf
    scale: float = 1.0

    def _split(self, y: Array) -> tuple[Array, Array]:
        excess = np.maximum((y - self.knee) / self.scale, 0)
        return np.where(excess > 0, self.knee, y), excess

    def apply(self, y: Array) -> tuple[Array, float]:
        """The squashed values, and the logarithm of the Jacobian."""
        kept, excess = self._split(y)
        return kept + self.scale * np.log1p(excess), -float(np.log1p(excess).sum())

    def undo(self, mean: Array, std: Array) -> tuple[Array, Array]:
        """A prediction in the units of y: its median, and its spread to first order."""
        kept, excess = self._split(mean)
        growth = np.expm1(np.minimum(excess, 230))
        return kept + self.scale * growth, std * (1 + growth)


def surrogate(
    x: Array, y: Array, width: Array, sign: float, noisy: bool
) -> tuple[Posterior, Squash]:
    """A Matérn 5/2 fitted to y, or to y squashed if that makes the evaluations more probable.

    `width` is the (d,) size of the box, and sign·y is what is minimised.
    """
    if not len(y) or np.ptp(y) < 1e-90:
        gp = GP(Matern(tuple(width / 2)), noise=1e-5, mean=y[0] if len(y) else 0.0)
        return gp.condition(x, y), Squash()
    best, middle, worst = np.sort(sign * y)[[0, len(y) // 2, -1]].tolist()
    options = [Squash()]
    if middle - best > 1e-90 and worst - middle > 2 * (middle - best):
        options.append(Squash(sign * middle, 2 * sign * (middle - best)))
    models = []
    for squash in options:
        values, log_jacobian = squash.apply(y)
        posterior = _fit(x, values, width, sign, noisy).condition(x, values)
        models.append((posterior.log_marginal_likelihood + log_jacobian, posterior, squash))
    return max(models, key=lambda model: model[0])[1:]


def _fit(x: Array, y: Array, width: Array, sign: float, noisy: bool) -> GP:
    """A few points cannot settle the parameters, so broad priors at the problem's scale help."""
    spread = float(y.std())
    sides = {f"lengthscale[{d}]": side for d, side in enumerate(width.tolist())}
    priors = {name: (side, 1.5) for name, side in sides.items()}
    priors["amplitude"] = (10 * spread, 4.0)
    priors["noise"] = (0.2 * spread, 1.5) if noisy else (1e-5 * spread, 3.0)
    bounds = {name: (side / 1000, 100 * side) for name, side in sides.items()}
    bounds["noise"] = (1e-6 * spread, 10 * spread)
    # Expecting the worst where there are no data keeps the search from touring the box's corners.
    gp = GP(Matern(tuple(width / 2), 2 * spread), 0.01 * spread, mean=sign * (sign * y).max())
    return _rough_fit(gp, x, y, bounds=bounds, priors=priors)
