"""Timing each method on ever more points, on the machine that runs the lab."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gp_core import sparse
from gp_explainer.labs.scaling.problem import PRIOR, evenly, observe
from gp_explainer.labs.shared.common import Array

BASIS = 40
"""The number m of inducing points, features, nodes or points in a cell, in each timed method."""
LONGEST = 0.45
"""Seconds. Nothing can interrupt a measurement, so none is begun that would take longer."""
SHORTEST = 0.015
"""Seconds. A browser's clock is coarse, so quick work is repeated for this long."""


class Method(NamedTuple):
    train: Callable[[Array, Array], object]
    power: int
    """Its cost grows no faster than n to this power."""
    sizes: tuple[int, ...]


def _quadrupling(first: int) -> tuple[int, ...]:
    return tuple(first * 4**k for k in range(6) if first * 4**k < 110_000)


# Methods that take about as long as VFE are timed at other sizes, so that no mark hides another.
METHODS = {
    "exact": Method(PRIOR.condition, 3, tuple(round(100 * 2 ** (k / 2)) for k in range(11))),
    "vfe": Method(lambda x, y: sparse.VFE(PRIOR, x, y, evenly(BASIS)), 1, _quadrupling(100)),
    "fitc": Method(lambda x, y: sparse.FITC(PRIOR, x, y, evenly(BASIS)), 1, _quadrupling(160)),
    "rff": Method(lambda x, y: sparse.RFF(PRIOR, x, y, BASIS), 1, _quadrupling(250)),
    "svgp": Method(lambda x, y: sparse.SVGP(PRIOR, x, y, evenly(BASIS)), 1, _quadrupling(160)),
    "ski": Method(lambda x, y: sparse.SKI(PRIOR, x, y, BASIS), 1, _quadrupling(250)),
    "local": Method(lambda x, y: sparse.Local(PRIOR, x, y, BASIS), 1, _quadrupling(100)),
}
BASIC, FURTHER = ("fitc", "rff"), ("svgp", "ski", "local")
"""The methods of one group are timed and shown together, beside the exact GP and VFE."""


def compared_with(method: str) -> tuple[str, ...]:
    return ("exact", "vfe", *(FURTHER if method in FURTHER else BASIC))


class Timing(NamedTuple):
    method: str
    n: int
    seconds: float

    def extended_to(self, count: float) -> float:
        """The seconds for another number of points, if the cost follows the method's power."""
        return float(self.seconds * (count / self.n) ** METHODS[self.method].power)


def estimate(method: str, count: int = 1000) -> Timing:
    """At a billion operations a second. The exact GP takes n³/3 of them, and VFE 2nm²."""
    operations = count**3 / 3 if method == "exact" else 2 * count * BASIS**2
    return Timing(method, count, operations / 1e9)


def measure(method: str, count: int) -> float:
    """Seconds to condition on this many points. For SVGP, that is one pass over them."""
    x, y = observe(count)
    best, enough = math.inf, time.perf_counter() + 4 * SHORTEST
    while best == math.inf or time.perf_counter() < enough:
        began, repeats, elapsed = time.perf_counter(), 0, 0.0
        while elapsed < SHORTEST:
            METHODS[method].train(x, y)
            repeats, elapsed = repeats + 1, time.perf_counter() - began
        best = min(best, elapsed / repeats)  # other work on the machine can only add time
    return best


def timings(
    names: Sequence[str], measure: Callable[[str, int], float] = measure
) -> Iterator[tuple[float, Timing]]:
    """Each measurement, smallest first, after the share of the plan that it completes."""
    plan = sorted((count, name) for name in names for count in METHODS[name].sizes)
    last: dict[str, Timing] = {}
    for name in names:  # the first call also pays to load the method, which a browser must fetch
        measure(name, plan[0][0])
    for step, (count, name) in enumerate(plan, start=1):
        if name in last and last[name].extended_to(count) > LONGEST:
            continue
        last[name] = Timing(name, count, measure(name, count))
        yield step / len(plan), last[name]


def in_words(seconds: float) -> str:
    """A duration, to two figures at most."""
    units = (("days", 86400), ("hours", 3600), ("minutes", 60))
    name, size = next(((name, size) for name, size in units if seconds >= 2 * size), ("s", 1))
    return f"{float(f'{seconds / size:.2g}'):,g} {name}"
