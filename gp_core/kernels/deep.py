"""A deep kernel: an RBF kernel on what a neural network makes of x (Wilson and others, 2016)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..checks import Array, ArrayLike, finite, points, whole
from .base import Kernel
from .parameters import parameter
from .standard import RBF


@dataclass(frozen=True)
class Deep(Kernel):
    """k(x, x′) = σ_f² exp(−|g(x) − g(x′)|²/2), where g is a network with tanh between its layers.

    `layers` is their widths, from the number of inputs to the number of features. `weights` holds
    each layer's matrix and then its biases, and is drawn from `seed` unless it is given. The last
    layer does the work of a length scale. The first weights suit inputs from about −1 to 1.
    """

    layers: Sequence[int] = (1, 8, 2)
    amplitude: float = 1.0
    seed: int = 0
    weights: Sequence[float] = parameter((), signed=True)

    def __post_init__(self) -> None:
        if finite("layers", self.layers).ndim != 1 or len(self.layers) < 2:
            raise ValueError(f"layers must be widths, such as (1, 8, 2), not {self.layers!r}")
        layers = tuple(whole("each of layers", width, least=1) for width in self.layers)
        object.__setattr__(self, "layers", layers)
        sizes = [(before + 1) * after for before, after in pairwise(layers)]
        if sum(sizes) > 100_000:
            raise ValueError(f"layers may have 100,000 weights at most, not {sum(sizes):,}")
        rng = np.random.default_rng(whole("seed", self.seed))
        weights = finite("weights", self.weights)
        if not weights.size:
            parts = zip(sizes, layers, strict=False)
            weights = np.concatenate([rng.normal(0, n**-0.5, size) for size, n in parts])
        if weights.shape != (sum(sizes),):
            raise ValueError(f"weights must have shape ({sum(sizes)},), not {weights.shape}")
        object.__setattr__(self, "weights", tuple(weights.tolist()))
        super().__post_init__()

    def _unpacked(self) -> Iterator[tuple[Array, Array]]:
        """Each layer's matrix and biases."""
        rest = np.array(self.weights)
        for before, after in pairwise(self.layers):
            block, rest = rest[: (before + 1) * after], rest[(before + 1) * after :]
            yield block[:-after].reshape(before, after), block[-after:]

    def _forward(self, x: ArrayLike) -> list[Array]:
        """x, and then what each layer gives."""
        values = [points("x", x)]
        if len(values[0]) and values[0].shape[1] != self.layers[0]:
            shape = values[0].shape
            raise ValueError(f"layers begins with {self.layers[0]}, but x has shape {shape}")
        values[0] = values[0].reshape(-1, self.layers[0])
        *hidden, (last_matrix, last_biases) = self._unpacked()
        for matrix, biases in hidden:
            values.append(np.tanh(values[-1] @ matrix + biases))
        return [*values, values[-1] @ last_matrix + last_biases]

    def features(self, x: ArrayLike) -> Array:
        """g(x), with a row for each point."""
        return self._forward(x)[-1]

    def jacobian(self, x: ArrayLike) -> Array:
        """∂g(x)/∂weights, as (points, features, weights), by backpropagation."""
        *inputs, features = self._forward(x)
        n, count = features.shape
        by_sum = np.tile(np.eye(count), (n, 1, 1))  # ∂g/∂(the sums that this layer forms)
        parts: list[Array] = []
        for (matrix, _), given in reversed(list(zip(self._unpacked(), inputs, strict=True))):
            by_matrix = given[:, None, :, None] * by_sum[:, :, None, :]
            parts = [by_matrix.reshape(n, count, matrix.size), by_sum, *parts]
            by_sum = by_sum @ matrix.T * (1 - given[:, None, :] ** 2)  # tanh′ = 1 − tanh²
        return np.concatenate(parts, axis=2)

    def matrix(self, a: Array, b: Array) -> Array:
        return RBF(1.0, self.amplitude)(self.features(a), self.features(b))

    def diagonal(self, a: ArrayLike) -> Array:
        return np.full(len(points("a", a)), self.amplitude**2)

    def derivatives(self, x: Array) -> Iterator[Array]:
        yield (k := self.matrix(x, x))
        yield k * (2 / self.amplitude)
        g, jacobian = self.features(x), self.jacobian(x)
        gaps = g[:, None, :] - g  # (n, n, features)
        for by_weight in np.moveaxis(jacobian, 2, 0):
            yield -k * np.sum(gaps * (by_weight[:, None, :] - by_weight), axis=2)
