"""Fitting the reader's kernel, which may be a kernel for only some values of its sliders."""

from __future__ import annotations

import math
from typing import NamedTuple

from gp_core import GP
from gp_core.validity import is_kernel, last_valid
from gp_explainer._engine.controls import Interval
from gp_explainer._steps import Steps, fit_in_steps, portion
from gp_explainer.labs.playground.functions import Slider
from gp_explainer.labs.playground.picture import GRID, NOISE_LIMITS
from gp_explainer.labs.shared.common import Array

DIGITS = 4
"""A slider keeps so many, and the kernel must be valid as the slider has it."""
MOST_FITS = 4


class Fitted(NamedTuple):
    gp: GP
    remark: str


def _evidence(gp: GP, x: Array, y: Array) -> float:
    try:
        return gp.condition(x, y).log_marginal_likelihood
    except ValueError:  # it is valid on the grid, but not at these points
        return -math.inf


def _to_blame(start: GP, found: GP, names: list[str]) -> list[list[str]]:
    """Each slider whose return to the start would mend the kernel, or else all of them together."""
    returned = {name: found.with_parameters({name: start.parameters[name]}) for name in names}
    return [[name] for name, gp in returned.items() if is_kernel(gp.kernel, GRID)] or [names]


def _describe(gain: float, at_edge: list[str], at_limit: list[str]) -> str:
    words = "Fitted. The settings were already the best that could be found."
    if gain >= 0.005:
        words = f"Fitted. The log evidence rose by {gain:.2f}."
    if at_edge:
        words += f" Any further change of {' and '.join(at_edge)} would give no kernel."
    if at_limit:
        words += f" The range of {' and '.join(at_limit)} ends here."
    return words


def fit_among_kernels(start: GP, sliders: dict[str, Slider], x: Array, y: Array) -> Steps[Fitted]:
    """`start` must be valid. `sliders` are the parameters to fit besides the noise, by name.

    If a fit ends at what is no kernel, the slider that is to blame gets a narrower range, which
    ends at its last valid value, and the fit is made again.
    """
    ranges: dict[str, Interval] = {name: each.limits for name, each in sliders.items()}
    ranges["noise"] = NOISE_LIMITS
    bounds, valid = dict(ranges), [start]
    for attempt in range(MOST_FITS):
        done, until = 1 - 0.4**attempt, 1 - 0.4 ** (attempt + 1)
        free = {name: (low, high) for name, (low, high) in bounds.items() if low < high}
        fixed = [name for name in start.parameters if name not in free]
        fit = yield from portion(fit_in_steps(start, x, y, bounds=free, fixed=fixed), done, until)
        rounded = {name: float(f"{fit.gp.parameters[name]:.{DIGITS}g}") for name in free}
        found = start.with_parameters(rounded)
        if is_kernel(found.kernel, GRID):
            valid.append(found)
            break
        edges = []
        for names in _to_blame(start, found, list(sliders)):
            yield until
            edges.append(last_valid(found, {n: start.parameters[n] for n in names}, GRID, DIGITS))
        edge = max(edges, key=lambda gp: _evidence(gp, x, y))
        valid.append(edge)
        for name in sliders:
            (low, high), last = bounds[name], edge.parameters[name]
            if last < found.parameters[name]:
                bounds[name] = low, last
            elif last > found.parameters[name]:
                bounds[name] = last, high

    best = max(valid, key=lambda gp: _evidence(gp, x, y))
    at_edge, at_limit = [], []
    for name, limits in ranges.items():
        label = sliders[name].argument if name in sliders else "the noise"
        value = best.parameters[name]
        if any(math.isclose(value, end, rel_tol=0.01) for end in limits):
            at_limit.append(label)
        elif any(math.isclose(value, end, rel_tol=0.01) for end in bounds[name]):
            at_edge.append(label)
    gain = _evidence(best, x, y) - _evidence(start, x, y)
    return Fitted(best, _describe(gain, at_edge, at_limit))
