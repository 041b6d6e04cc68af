"""Published problems with several goals or with limits. They are held out: do not tune on them.

The optimiser's defaults were tried on Branin–Currin, with and without its disc, ZDT1, DTLZ2,
CONSTR, two trusses, and the problems of Viennet and Poloni.
Each function takes the inputs, as numbers or as arrays, and gives the goals, to be minimised, and
then the results that must not exceed zero.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Problem(NamedTuple):
    f: Callable[..., list[Any]]
    bounds: list[tuple[float, float]]
    goals: int


def fonseca_fleming(*x: Any) -> list[Any]:
    shift = 1 / np.sqrt(len(x))
    return [1 - np.exp(-sum((each - centre) ** 2 for each in x)) for centre in (shift, -shift)]


def vehicle_safety(a: Any, b: Any, c: Any, d: Any, e: Any) -> list[Any]:
    """A car's mass, and its acceleration and intrusion in a crash, from five thicknesses."""
    mass = 1640.2823 + np.dot(
        [2.3573285, 2.3220035, 4.5688768, 7.7213633, 4.4559504], [a, b, c, d, e]
    )
    acceleration = 6.5856 + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e)
    acceleration += (
        b * (0.3628 * d - 1.0427) + c * (0.9738 - 0.3437 * c) + d * (0.8364 + 0.1764 * d)
    )
    intrusion = -0.0551 + a * (0.0181 - 0.0073 * b) + 0.0109 * d**2
    intrusion += b * (0.1024 - 0.0241 * b + 0.024 * c - 0.0118 * d)
    intrusion += c * (0.0421 - 0.0204 * d - 0.008 * e)
    return [mass, acceleration, intrusion]


def dtlz7(*x: Any) -> list[Any]:
    """Four goals, whose front is in eight pieces."""
    first, g = x[:3], 1 + 9 * np.mean(x[3:], axis=0)
    return [*first, 4 * (1 + g) - sum(f * (1 + np.sin(3 * np.pi * f)) for f in first)]


def binh_korn(x: Any, y: Any) -> list[Any]:
    goals = [4 * (x**2 + y**2), (x - 5) ** 2 + (y - 5) ** 2]
    return [*goals, (x - 5) ** 2 + y**2 - 25, 7.7 - (x - 8) ** 2 - (y + 3) ** 2]


def srinivas_deb(x: Any, y: Any) -> list[Any]:
    goals = [2 + (x - 2) ** 2 + (y - 1) ** 2, 9 * x - (y - 1) ** 2]
    return [*goals, x**2 + y**2 - 225, x - 3 * y + 10]


def osyczka_kundu(a: Any, b: Any, c: Any, d: Any, e: Any, f: Any) -> list[Any]:
    far = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    size = sum(each**2 for each in (a, b, c, d, e, f))
    linear = [2 - a - b, a + b - 6, b - a - 2, a - 3 * b - 2]
    return [-far, size, *linear, (c - 3) ** 2 + d - 4, 4 - (e - 3) ** 2 - f]


def disc_brake(inner: Any, outer: Any, force: Any, surfaces: Any) -> list[Any]:
    """Mass and stopping time, within limits on the width, the pressure, the heat and the torque."""
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    return [
        4.9e-5 * squares * (surfaces - 1),
        9.82e6 * squares / (force * surfaces * cubes),
        20 - (outer - inner),
        force / (3.14 * squares) - 0.4,
        2.22e-3 * force * cubes / squares**2 - 1,
        900 - 2.66e-2 * force * surfaces * cubes / squares,
    ]


def gramacy(x: Any, y: Any) -> list[Any]:
    """One goal, within a wavy limit."""
    wave = np.sin(2 * np.pi * (x**2 - 2 * y)) / 2
    return [x + y, 1.5 - x - 2 * y - wave, x**2 + y**2 - 1.5]


PROBLEMS = {
    "Fonseca–Fleming": Problem(fonseca_fleming, [(-4, 4)] * 2, 2),
    "vehicle safety": Problem(vehicle_safety, [(1, 3)] * 5, 3),
    "DTLZ7": Problem(dtlz7, [(0, 1)] * 5, 4),
    "Binh–Korn": Problem(binh_korn, [(0, 5), (0, 3)], 2),
    "Srinivas–Deb": Problem(srinivas_deb, [(-20, 20)] * 2, 2),
    "Osyczka–Kundu": Problem(osyczka_kundu, [(0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)], 2),
    "disc brake": Problem(disc_brake, [(55, 80), (75, 110), (1000, 3000), (11, 20)], 2),
    "Gramacy": Problem(gramacy, [(0, 1)] * 2, 1),
}
