"""The even grid behind SKI: cubic interpolation from it, and products with its kernel matrix."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from ..checks import Array, ArrayLike, finite, whole
from ..kernels import Kernel

MOST_INPUTS = 3
MOST_NODES = 14_000
"""A grid that is chosen by default stops growing here."""
SIZES = sorted(factor * 2**power for factor in (2, 3) for power in range(2, 13))
"""Lengths that the FFT is quick at."""


class Grid:
    """`shape` nodes along each input, which cover x with one to spare on either side.

    `size` is the shape. If it is None, the grid is refined until interpolating f has an error
    whose variance is below `tolerance`. `error` is the variance that was reached.
    """

    def __init__(self, kernel: Kernel, x: Array, size: ArrayLike, tolerance: float) -> None:
        if (d := x.shape[1]) > MOST_INPUTS:
            raise ValueError(
                f"x has {d} dimensions, but a grid can cover at most {MOST_INPUTS}: "
                "its nodes multiply with each one. Use SVGP or VFE."
            )
        self._low, span = x.min(axis=0), np.ptp(x, axis=0)
        self._span = np.where(span > 0, span, 1e-6 * np.maximum(np.abs(self._low), 1))
        self.shape = _checked(size, d) if size is not None else self._refined(kernel, tolerance)
        self.error = float(self._errors(kernel, self.shape).sum())
        self._step = self._span / (np.array(self.shape) - 3)
        self.nodes = self._low + (np.indices(self.shape).reshape(d, -1).T - 1) * self._step
        # The 4ᵈ nodes round a point, counted from the first of them in the flattened grid
        corner = np.indices([4] * d).reshape(d, -1)
        self.stencil: ArrayLike = np.ravel_multi_index(tuple(corner), self.shape)

        # K_ij depends only on i − j, so K v is a convolution. Twice the length stops it wrapping.
        gaps = np.array(list(product(*([*range(m), *range(-m, 0)] for m in self.shape))))
        column = kernel([self._low], self._low + gaps * self._step)
        self._padded = [2 * m for m in self.shape]
        self._spectrum = np.fft.rfftn(column.reshape(self._padded))
        self._check_stationary(kernel)

    def times_kernel(self, v: Array) -> Array:
        """K v, where K = k(nodes, nodes), by the FFT in O(m log m) time."""
        axes = tuple(range(len(self.shape)))
        spectrum = self._spectrum * np.fft.rfftn(v.reshape(self.shape), self._padded, axes)
        return np.fft.irfftn(spectrum, self._padded, axes)[tuple(map(slice, self.shape))].ravel()

    def interpolation(self, x: Array) -> tuple[ArrayLike, Array]:
        """The nodes round each point and their weights, both (n, 4ᵈ): the non-zeros of W."""
        position = (x - self._low) / self._step
        first = np.minimum(position.astype(int), np.array(self.shape) - 4)
        weights = np.ones((len(x), 1))
        for t in (position - first).T:
            weights = (weights[:, :, None] * _cubic(t)[:, None, :]).reshape(len(x), -1)
        return np.ravel_multi_index(tuple(first.T), self.shape)[:, None] + self.stencil, weights

    def _errors(self, kernel: Kernel, shape: tuple[int, ...]) -> Array:
        """For each input, the variance of f(x) − Σⱼ wⱼ f(nodeⱼ), a third of the way along a gap."""
        weights = np.append(_cubic(np.array([1 / 3])), -1)
        places = np.array([[-1], [0], [1], [2], [1 / 3]])
        steps = np.diag(self._span / (np.array(shape) - 3))
        return np.array([weights @ kernel(self._low + places * step) @ weights for step in steps])

    def _refined(self, kernel: Kernel, tolerance: float) -> tuple[int, ...]:
        shape = [SIZES[0]] * len(self._low)
        while (errors := self._errors(kernel, tuple(shape))).sum() > tolerance:
            worst, finer = int(errors.argmax()), shape.copy()
            finer[worst] = min((m for m in SIZES if m > shape[worst]), default=2 * MOST_NODES)
            if math.prod(finer) > MOST_NODES:
                break
            shape = finer
        return tuple(shape)

    def _check_stationary(self, kernel: Kernel) -> None:
        """The FFT must agree with the kernel itself, here on a few random nodes."""
        m, rng = len(self.nodes), np.random.default_rng(0)
        chosen, v = np.append((rng.random(7) * m).astype(int), m - 1), np.zeros(m)
        np.add.at(v, chosen, 1)
        direct = kernel(self.nodes[chosen], self.nodes).sum(axis=0)
        if np.abs(self.times_kernel(v) - direct).max() > 1e-4 * np.abs(direct).max():
            raise ValueError(
                f"gp must have a kernel that depends only on x − x′, not {kernel}. Use SVGP or VFE."
            )


def _cubic(t: Array) -> Array:
    """(n, 4) weights of the nodes at −1, 0, 1 and 2, for points t from 0 to 1 (Keys, 1981)."""
    s = 1 - t
    inner = [1 - 2.5 * t**2 + 1.5 * t**3, 1 - 2.5 * s**2 + 1.5 * s**3]
    return np.column_stack([-t * s**2 / 2, *inner, -s * t**2 / 2])


def _checked(size: ArrayLike, d: int) -> tuple[int, ...]:
    sizes = finite("size", size)
    if sizes.shape not in ((), (d,)):
        raise ValueError(f"size must be one number, or one for each of the {d} inputs: {size!r}")
    shape = tuple(whole("size", each, least=4) for each in np.broadcast_to(sizes, d).tolist())
    if math.prod(shape) * 7**d > 2e7:
        raise ValueError(f"size makes a grid of {math.prod(shape):,} nodes, which is too many")
    return shape
