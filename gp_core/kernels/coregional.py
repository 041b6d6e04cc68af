"""A kernel between several outputs: the intrinsic model of coregionalisation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import Array, ArrayLike, finite, points
from .base import Kernel
from .parameters import parameter


@dataclass(frozen=True)
class Coregional(Kernel):
    """The covariance of outputs i and j, for an input that holds an output's place: 0, 1, 2…

    Multiply it by a kernel on the other inputs, as in `RBF().on(0) * Coregional(0.8).on(1)`.
    `ratio` is the amplitude of each later output, as a multiple of the first one's.

    For more than two outputs, list a `correlation` for the pairs (1, 0), (2, 0), (2, 1) and so on.
    That of (i, j) is what remains once the outputs before j are known, so any values are valid.
    """

    correlation: float | Sequence[float] = parameter(0.5, bounds=(-1, 1), kind="shape")
    ratio: float | Sequence[float] = parameter(1.0, kind="shape")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.outputs * (self.outputs - 1) != 2 * np.size(self.correlation):
            raise ValueError("correlation must have a value for each pair of outputs: 1, 3, 6…")
        if np.size(self.ratio) not in (1, self.outputs - 1):
            raise ValueError("ratio must be one number, or one for each output but the first")

    @property
    def outputs(self) -> int:
        """How many there are."""
        return 1 + math.isqrt(2 * np.size(self.correlation))

    @property
    def covariance(self) -> Array:
        """B = L Lᵀ. Row i of L mixes independent functions into output i."""
        lower, given = np.zeros((self.outputs, self.outputs)), iter(np.ravel(self.correlation))
        for i, row in enumerate(lower):
            unexplained = 1.0
            for j, rho in zip(range(i), given, strict=False):
                row[j], unexplained = rho * math.sqrt(unexplained), unexplained * (1 - rho**2)
            row[i] = math.sqrt(unexplained)
        lower[1:] *= np.reshape(self.ratio, (-1, 1))
        return lower @ lower.T

    @staticmethod
    def at(x: ArrayLike, output: ArrayLike) -> Array:
        """The (n, d + 1) inputs that stand for x in one output, or in an output for each point."""
        x, output = points("x", x), finite("output", output)
        if output.shape not in ((), (len(x),)):
            raise ValueError(f"output must be one place, or one for each row of x: {output}")
        return np.column_stack([x, np.broadcast_to(output, len(x))])

    def _places(self, x: Array) -> Any:
        if x.shape[1] != 1 or ((x % 1 != 0) | (x < 0) | (x >= self.outputs)).any():
            raise ValueError(
                f"Coregional takes one column, of outputs from 0 to {self.outputs - 1}: choose it "
                "with .on(column)"
            )
        return x[:, 0].astype(int)

    def matrix(self, a: Array, b: Array) -> Array:
        """B[i, j]. For two outputs of one size, B is [[1, ρ], [ρ, 1]]."""
        return self.covariance[np.ix_(self._places(a), self._places(b))]

    def diagonal(self, a: ArrayLike) -> Array:
        a = points("a", a)
        return self.covariance.diagonal()[self._places(a)] if len(a) else np.empty(0)
