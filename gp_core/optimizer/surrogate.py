"""The model that an Optimizer builds of its evaluations when it is given none."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._climbs import Climbs
from .._ranges import Range
from ..checks import Array
from ..gp import GP, Belief
from ..kernels import Categorical, Constant, Kernel, Matern
from ..space import Space


class Compression(NamedTuple):
    """Leaves good values of y alone, and puts those worse than `knee` on a logarithmic scale.

    A few terrible values would otherwise set the amplitude, and drown the detail near the optimum.
    `scale` is negative when maximising. The default compresses nothing.
    """

    knee: float = math.inf
    scale: float = 1.0

    def _split(self, y: Array) -> tuple[Array, Array]:
        excess = np.maximum((y - self.knee) / self.scale, 0)
        return np.where(excess > 0, self.knee, y), excess

    def apply(self, y: Array) -> tuple[Array, float]:
        """The compressed values, and the logarithm of the Jacobian."""
        kept, excess = self._split(y)
        return kept + self.scale * np.log1p(excess), -float(np.log1p(excess).sum())

    def undo(self, mean: Array, std: Array) -> tuple[Array, Array]:
        """A prediction in the units of y: its median, and its spread to first order."""
        kept, excess = self._split(mean)
        growth = np.expm1(np.minimum(excess, 230))
        return kept + self.scale * growth, std * (1 + growth)


class Surrogate(NamedTuple):
    """A posterior over the compressed values."""

    posterior: Belief
    compression: Compression = Compression()

    def predict(self, x: Array) -> tuple[Array, Array]:
        """The mean and standard deviation in the units of y."""
        return self.compression.undo(*self.posterior.predict(x))


def default_kernel(space: Space, share: float, amplitude: float) -> Kernel:
    """A Matérn 5/2 on the numbers, times a factor for each category.

    Each length scale is that `share` of its input's range.
    """
    numbers = np.flatnonzero(~space.category).tolist()
    kernel: Kernel = Constant(amplitude)
    if numbers:
        kernel = Matern(tuple(share * space.width[numbers]), amplitude)
    if numbers and space.category.any():
        kernel = kernel.on(*numbers)
    for column in np.flatnonzero(space.category).tolist():
        kernel *= Categorical(2 * share).on(column)
    return kernel


def surrogate(space: Space, x: Array, y: Array, sign: float, noisy: bool) -> Surrogate:
    """Fit `default_kernel` to y, or to y compressed if that makes the evaluations more probable.

    sign·y is what is minimised. A sign of 0 says that neither end is the better one.
    """
    if not len(y) or np.ptp(y) < 1e-90:
        gp = GP(default_kernel(space, 0.5, 1.0), noise=1e-5, mean=y[0] if len(y) else 0.0)
        return Surrogate(gp.condition(x, y))
    best, middle, worst = np.sort(sign * y)[[0, len(y) // 2, -1]].tolist()
    options = [Compression()]
    if middle - best > 1e-90 and worst - middle > 2 * (middle - best):
        options.append(Compression(sign * middle, 2 * sign * (middle - best)))
    models = []
    for compression in options:
        values, log_jacobian = compression.apply(y)
        gp, log_likelihood = _fit(space, x, values, sign, noisy)
        models.append((log_likelihood + log_jacobian, gp, values, compression))
    _, gp, values, compression = max(models, key=lambda model: model[0])
    return Surrogate(gp.condition(x, values), compression)


def _fit(space: Space, x: Array, y: Array, sign: float, noisy: bool) -> tuple[GP, float]:
    """A few points cannot settle the parameters, so broad priors at the problem's scale help."""
    spread = float(y.std())
    # Expecting the worst where there are no data keeps the search out of the box's corners.
    mean = sign * (sign * y).max() if sign else y.mean()
    gp = GP(default_kernel(space, 0.5, 2 * spread), 0.01 * spread, mean=mean)
    ranges, priors, kinds = {}, {}, gp.kinds
    for name, start in gp.parameters.items():
        if kinds[name] == "noise":
            low, high = 1e-6 * spread, 10 * spread
            priors[name] = (0.2 * spread, 1.5) if noisy else (1e-5 * spread, 3.0)
        elif kinds[name] == "amplitude":
            low, high = 1e-4 * spread, 3e3 * spread
            priors[name] = (10 * spread, 4.0)
        else:
            low, high = start / 500, 200 * start
            priors[name] = (2 * start, 1.5 if kinds[name] == "length" else 1.0)
            if noisy and kinds[name] == "length":
                # Noisy values are easily taken for a flat function, with a vast length scale.
                priors[name] = (0.6 * start, 0.7)
        ranges[name] = Range(low, high, start, start, start)
    # One climb with a loose tolerance is enough, as the next evaluation will replace this model.
    climbs = Climbs(gp, (x, y, np.zeros(len(y))), ranges, priors, tolerance=1e11)
    climbs.starts.append(climbs.to_theta(climbs.column("guess")))
    climbs.run(pause=lambda: False)
    best = climbs.optima()[0]
    return best.gp, best.log_marginal_likelihood
