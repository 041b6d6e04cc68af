"""Predictive control of a cart, with a GP for what its model leaves out.

The model says that a push u changes the speed by u·dt. The true cart also feels an unknown
acceleration g(position), such as a slope. The idea follows Hewing, Kabzan and Zeilinger (2020).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .checks import Array, ArrayLike, finite, number, positive

__all__ = ["Paths", "best_plan", "roll_out"]

Error: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""The mean and the standard deviation of g at some positions, as a posterior's `predict` gives."""


class Paths(NamedTuple):
    """Each is (plans, steps), and holds what is expected after each step."""

    position: Array
    speed: Array
    std: Array
    """Of the position."""


def roll_out(position: float, speed: float, pushes: ArrayLike, error: Error, dt: float) -> Paths:
    """Where each row of `pushes` would take the cart.

    The errors along a path are taken to have one sign, so their standard deviations add up.
    """
    pushes, dt = np.atleast_2d(finite("pushes", pushes)), positive("dt", dt)
    x = np.full(len(pushes), number("position", position))
    v, x_std, v_std, steps = np.full(len(pushes), number("speed", speed)), 0 * x, 0 * x, []
    for push in pushes.T:
        g, g_std = error(x)
        v, v_std = v + dt * (push + g), v_std + dt * g_std
        x, x_std = x + dt * v, x_std + dt * v_std
        steps.append((x, v, x_std))
    return Paths(*np.transpose(steps, (1, 2, 0)))


def best_plan(paths: Paths, target: float, wall: float, kappa: float = 2.0) -> int:
    """The place of the plan that keeps nearest the target, of those that stay κσ short of the wall.

    If none does, it is the one that comes closest to doing so.
    """
    overrun = np.max(paths.position + number("kappa", kappa) * paths.std, axis=1) - wall
    cost = np.mean((paths.position - target) ** 2, axis=1) + paths.speed[:, -1] ** 2
    return int(np.lexsort([cost, np.maximum(overrun, 0)])[0])
