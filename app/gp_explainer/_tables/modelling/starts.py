"""Where the fit of each kernel starts, and the bounds and priors that it keeps to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gp_core import GP
from gp_core.cycles import Cycle
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling import candidates, short_cycles
from gp_explainer._tables.modelling.candidates import TUNING_ROWS, Candidate

MIN_NOISE = 1e-4
"""As a share of the output's standard deviation."""
FEW_ROWS = 24
"""A curve can pass through fewer rows than this by chance, so their noise has a prior."""
_UNKNOWN = 1e-30
"""Out of bounds, so that `fit` puts its own guess there. For a period that is the periodogram's."""
_TREND_PRIOR = (1.0, 0.5)
"""The prior on a trend's length scale. One series can seldom rule out that its slope changes."""
_WALK_PRIOR = (2.0, 1.0)
"""That on a rough residual's. A random walk can seem by chance to keep returning to one level."""

Options = dict[str, Any]
Form = tuple[dict[str, float], Options]


def _seasonal(spread: float, gap: float) -> Form:
    values = candidates.seasonal_values(spread, _UNKNOWN, residual=max(0.03, 2 * gap))
    # Without these, the three parts could swap their jobs.
    bounds = {"0.lengthscale": (0.1, 100.0), "1.lengthscale": (0.3, 10)}
    bounds |= {"2.lengthscale": (0.2, 100), "3.lengthscale": (gap, 0.1)}
    return values, {"bounds": bounds, "priors": {"0.lengthscale": _TREND_PRIOR}}


def _seasonal_with(cycles: Sequence[Cycle], spread: float, gap: float) -> Form:
    """The seasonal kernel with one or two cycles that were found in all the rows.

    Those rows give a clear cycle's period better than the tuning rows could, so it is held.
    """
    first, *others = cycles
    values, options = _seasonal(spread, gap)
    values["1.period"] = first.period
    options["bounds"]["1.lengthscale"] = (0.1, 10)  # one day of a week may differ from all others
    options["bounds"]["3.lengthscale"] = (gap, 10)
    options["priors"]["3.lengthscale"] = _WALK_PRIOR
    options["fixed"] = ["1.period"]
    for second in others:
        values |= {"4.lengthscale": 1, "4.amplitude": spread / 3, "4.period": second.period}
        options["bounds"]["4.lengthscale"] = (0.3, 10)
        if second.is_clear:
            options["fixed"].append("4.period")
    return values, options


def _trends(spread: float, gap: float) -> list[Form]:
    """A smooth trend, and one with a rough residual."""
    smooth = {"bounds": {"lengthscale": (0.05, 100)}, "priors": {"lengthscale": _TREND_PRIOR}}
    bounds = {"0.lengthscale": (0.05, 100), "1.lengthscale": (gap, 10)}
    rough = {"bounds": bounds, "priors": {"0.lengthscale": _TREND_PRIOR}}
    residual = {"1.lengthscale": 0.1, "1.amplitude": spread / 5}
    return [
        ({"lengthscale": 1, "amplitude": spread}, smooth),
        ({"0.lengthscale": 1, "0.amplitude": spread, **residual}, rough),
    ]


def _plain(name: str, data: Dataset, spread: float) -> Form:
    """A kernel with one form, whose parameters start at values that go by their kinds."""
    (kernel,) = candidates.forms(name, data)
    typical = {"length": 0.5, "amplitude": spread, "category": 1.0, "noise": spread / 10}
    values = {parameter: typical[kind] for parameter, kind in GP(kernel).kinds.items()}
    # A few rows cannot settle a length scale for each input.
    broad = {"priors": {"lengthscale": (1.0, 1.5)}}
    if name in ("linear", "categorical"):
        return values, broad if data.categories else {}
    if data.is_series:
        return values, {"starts": [{"lengthscale": 0.3}, {"lengthscale": 0.02}]}
    # Among many inputs all rows are far apart, and short length scales give no gradient.
    other = 0.2 if len(data.inputs) <= 6 else len(data.inputs) ** 0.5
    return values, {"starts": [{}, {"lengthscale": other}], **broad}


def setups(name: str, data: Dataset, log: bool) -> list[tuple[Candidate, Options]]:
    """A start and the options of `fit`, for each form that the kernel has."""
    spread = float(candidates.scale_of(data, log).apply(data.y).std())
    # A residual that is shorter than the gap between rows would take the noise for signal.
    gap, cycles = 1 / min(len(data.y), TUNING_ROWS), short_cycles.find(data)
    if short_cycles.needs_runs(data):
        gap = min(gap, 2 / len(data.y))
    if name == "seasonal":
        forms = [_seasonal(spread, gap)]
        forms += [_seasonal_with(cycles[: at + 1], spread, gap) for at in range(len(cycles))]
    else:
        forms = _trends(spread, gap) if name == "trend" else [_plain(name, data, spread)]
    found = []
    for place, (start, options) in enumerate(forms):
        if len(data.y) < FEW_ROWS:
            priors = {"noise": (0.15 * spread, 1.5), **options.get("priors", {})}
            options = {**options, "priors": priors}
        limits = {"noise": (MIN_NOISE * spread, 10 * spread), **options.get("bounds", {})}
        is_rough = name == "seasonal" and place > 0  # the forms that have a short cycle
        candidate = Candidate(name, {**start, "noise": spread / 10}, log=log, rough=is_rough)
        found.append((candidate, {"starts": [{}], **options, "bounds": limits}))
    return found
