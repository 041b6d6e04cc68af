"""Small neural networks: a rival to the Gaussian process, and something for an optimiser to tune.

An ensemble trains several from different random weights, and takes their disagreement as its
uncertainty. That is a plain form of the method of Lakshminarayanan, Pritzel and Blundell (2017).
"""

from __future__ import annotations

import math

import numpy as np

from .checks import Array, ArrayLike, column_names, observations, points, positive, whole
from .training import Adam

__all__ = ["Ensemble"]

ACTIVATIONS = ("tanh", "relu")


class Ensemble:
    """`count` networks f(x) = v · activation(Wx + b), each with `width` hidden units.

    They learn by Adam at the given `rate`, from all the points at every step. The first weights
    suit x and y from about −1 to 1.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        count: int = 5,
        width: int = 16,
        activation: str = "tanh",
        rate: float = 0.05,
        seed: int = 0,
    ) -> None:
        self.x, self.y, _ = observations(x, y)
        self._column_names = column_names(x)
        if not len(self.y):
            raise ValueError("x must hold at least one point to train on")
        if activation not in ACTIVATIONS:
            raise ValueError(f"activation must be one of {ACTIVATIONS}, not {activation!r}")
        self.activation, self.rate, self._adam = activation, positive("rate", rate), Adam()
        count, width = whole("count", count, least=1), whole("width", width, least=1)
        # For each network and each of its units: the row of W, then b, and then v.
        shape = count, width, self.x.shape[1] + 2
        self.weights = np.random.default_rng(whole("seed", seed)).standard_normal(shape)
        self.weights[:, :, -1] /= math.sqrt(width)

    def _forward(self, x: Array) -> tuple[Array, Array]:
        """The units' values (count, width, n), and the networks' outputs (count, n)."""
        w, b, v = self.weights[:, :, :-2], self.weights[:, :, -2:-1], self.weights[:, :, -1:]
        sums = w @ x.T + b
        hidden = np.tanh(sums) if self.activation == "tanh" else np.maximum(sums, 0)
        return hidden, np.sum(v * hidden, axis=1)

    def units(self, grid: ArrayLike) -> Array:
        """The values of the hidden units, as (count, width, m)."""
        return self._forward(points("grid", grid, self.x.shape[1], self._column_names))[0]

    def gradient(self) -> Array:
        """The gradient of each network's mean squared error by `weights`, by backpropagation."""
        hidden, outputs = self._forward(self.x)
        by_output = 2 * (outputs - self.y)[:, None, :] / len(self.y)
        slope = 1 - hidden**2 if self.activation == "tanh" else hidden > 0
        by_sum = by_output * self.weights[:, :, -1:] * slope
        by_b, by_v = (each.sum(axis=2, keepdims=True) for each in (by_sum, by_output * hidden))
        return np.concatenate([by_sum @ self.x, by_b, by_v], axis=2)

    def train(self, steps: int) -> None:
        """Take that many more steps of Adam. This changes the networks."""
        for _ in range(whole("steps", steps)):
            self.weights = self.weights - self.rate * self._adam.direction(self.gradient())

    def predict(self, grid: ArrayLike) -> tuple[Array, Array]:
        """The mean and the standard deviation of the networks' outputs, each (m,)."""
        _, outputs = self._forward(points("grid", grid, self.x.shape[1], self._column_names))
        return outputs.mean(axis=0), outputs.std(axis=0)

    def error(self, x: ArrayLike, y: ArrayLike) -> float:
        """The root mean squared error of the mean. On the training points, it stands for noise."""
        _, y, _ = observations(x, y)
        return math.sqrt(np.mean((self.predict(x)[0] - y) ** 2))

    def log_density(self, x: ArrayLike, y: ArrayLike) -> Array:
        """log p(yᵢ | xᵢ) for each held-out point, under a normal of the spread plus that noise."""
        _, y, _ = observations(x, y)
        mean, std = self.predict(x)
        variance = np.maximum(std**2 + self.error(self.x, self.y) ** 2, 1e-100)
        return -((y - mean) ** 2 / variance + np.log(2 * np.pi * variance)) / 2
