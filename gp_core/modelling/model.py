"""A belief about results that may be seen on another scale, and without their wild values."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..checks import Array, ArrayLike
from ..gp import Belief, Posterior
from .warps import Warp


@dataclass(frozen=True, eq=False)
class Model:
    """`posterior` is of `warp.apply(y)`, and was not given the rows at the places in `wild`.

    `has_pattern` is False where the results could not be told from noise round one value.
    """

    posterior: Belief
    warp: Warp = field(default_factory=Warp)
    wild: tuple[int, ...] = ()
    has_pattern: bool = True

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """f in the units of y: its mean and std, or under a warp its median and its spread."""
        mean, std = self.posterior.predict(grid)
        middle = self.warp.undo(mean)
        return middle, std / self.warp.slope(middle)

    @property
    def log_marginal_likelihood(self) -> float:
        """That of the rows which an exact posterior was given, in the units of y."""
        if not isinstance(self.posterior, Posterior):
            raise TypeError(f"this needs an exact posterior, not {type(self.posterior).__name__}")
        slopes = self.warp.slope(self.warp.undo(self.posterior.y))
        return self.posterior.log_marginal_likelihood + float(np.log(slopes).sum())
