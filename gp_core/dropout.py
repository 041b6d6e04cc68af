"""Two cheap bands for one trained network: by dropout, and by a Bayesian last layer."""

from __future__ import annotations

import numpy as np

from .checks import Array, ArrayLike, number
from .gp import GP, Posterior
from .kernels import Linear
from .kernels.mapped import Mapped
from .networks import Ensemble

__all__ = ["Dropout", "last_layer"]


class Dropout(Ensemble):
    """A ReLU network that drops each unit with this `chance` (Gal and Ghahramani, 2016).

    The units that remain are scaled up to make good the loss. With one hidden layer, the mean and
    the variance over all such masks have formulas, so none has to be drawn.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        chance: float = 0.1,
        *,
        width: int = 32,
        rate: float = 0.03,
        seed: int = 0,
    ) -> None:
        if not 0 <= number("chance", chance) < 1:
            raise ValueError(f"chance must be from 0 to below 1, not {chance:g}")
        super().__init__(x, y, count=1, width=width, activation="relu", rate=rate, seed=seed)
        self.odds = chance / (1 - chance)

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """The mean is Σ vⱼhⱼ, and the variance is p/(1 − p) Σ (vⱼhⱼ)², where h are the units."""
        terms = self.units(grid)[0] * self.weights[0, :, -1:]
        return terms.sum(axis=0), np.sqrt(self.odds * np.sum(terms**2, axis=0))

    def gradient(self) -> Array:
        """That of the squared error averaged over the masks: the mean's, plus the variance."""
        hidden, v = self.units(self.x), self.weights[:, :, -1:]
        by_term = 2 * self.odds * v * hidden / len(self.y)
        by_sum = by_term * v  # it is 0 wherever a unit is off
        by_b, by_v = (each.sum(axis=2, keepdims=True) for each in (by_sum, by_term * hidden))
        return super().gradient() + np.concatenate([by_sum @ self.x, by_b, by_v], axis=2)


def last_layer(network: Ensemble, noise: float, amplitude: float = 1.0) -> Posterior:
    """Keep the first network's hidden units, and be Bayesian about the weights that combine them.

    They get a normal prior of this `amplitude`, which makes a GP with a linear kernel on the units.
    """
    units = network.units
    kernel = Mapped(Linear(amplitude), lambda x: units(x)[0].T)
    return GP(kernel, noise).condition(network.x, network.y)
