"""Fitting several kernels to a dataset, and ranking them by their evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gp_core import GP, diagnostics
from gp_core.cycles import Cycle
from gp_explainer._steps import Steps, fit_in_steps, portion
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset, shuffled
from gp_explainer._tables.modelling import backtests, short_cycles
from gp_explainer._tables.modelling.candidates import Candidate, Scale, Seasonal, kernels_for
from gp_explainer._tables.modelling.conditioning import Check, scales

TUNING_ROWS = 250
"""Hyperparameters are chosen on this many rows at most: the time goes with their cube."""
RETUNING_ROWS = 800
"""If the best kernel's bands prove too narrow on this many rows, it is tuned again on them."""
MIN_NOISE = 1e-4
"""As a share of the output's standard deviation."""
LOG_MARGIN = 3.0
"""The lead in evidence that a logarithm needs, since the output's own units are easier to read."""

_CLUSTERS = 2
_UNKNOWN = 1e-30
"""Out of bounds, so that `fit` puts its own guess there. For a period that is the periodogram's."""
_TREND_PRIOR = (1.0, 0.5)
"""The prior on a trend's length scale. One series can seldom rule out that its slope changes."""
_WALK_PRIOR = (2.0, 1.0)
"""That on a rough residual's. A random walk can seem by chance to keep returning to one level."""
_COSTS = {"seasonal": 4, "trend": 2}
"""How long these take to fit, where the others take 1."""

Options = dict[str, Any]


def _seasonal(spread: float, gap: float) -> tuple[Seasonal, Options]:
    values = Seasonal(
        trend_lengthscale=1,
        trend_amplitude=spread,
        season_lengthscale=1,
        season_amplitude=spread / 3,
        period=_UNKNOWN,
        drift_lengthscale=2,
        drift_amplitude=1,
        residual_lengthscale=max(0.03, 2 * gap),
        residual_amplitude=spread / 10,
    )
    # Without these, the three parts could swap their jobs.
    bounds = {"0.lengthscale": (0.1, 100.0), "1.lengthscale": (0.3, 10)}
    bounds |= {"2.lengthscale": (0.2, 100), "3.lengthscale": (gap, 0.1)}
    return values, {"bounds": bounds, "priors": {"0.lengthscale": _TREND_PRIOR}}


def _seasonal_with(
    cycles: Sequence[Cycle], spread: float, gap: float
) -> tuple[Sequence[float], Options]:
    """The seasonal kernel with one or two cycles that were found in all the rows.

    Those rows give a clear cycle's period better than the tuning rows could, so it is held.
    """
    first, *others = cycles
    usual, options = _seasonal(spread, gap)
    values: Sequence[float] = usual._replace(period=first.period)
    options["bounds"]["1.lengthscale"] = (0.1, 10)  # one day of a week may differ from all others
    options["bounds"]["3.lengthscale"] = (gap, 10)
    options["priors"]["3.lengthscale"] = _WALK_PRIOR
    options["fixed"] = ["1.period"]
    for second in others:
        values = (*values, 1, spread / 3, second.period)
        options["bounds"]["4.lengthscale"] = (0.3, 10)
        if second.is_clear:
            options["fixed"].append("4.period")
    return values, options


def _setups(name: str, data: Dataset, log: bool) -> list[tuple[Candidate, Options]]:
    """Where a kernel's fit starts, and its options, for each form that the kernel has."""
    spread = float(Scale.of(data, log).apply(data.y).std())
    # A residual that is shorter than the gap between rows would take the noise for signal.
    gap, cycles = 1 / min(len(data.y), TUNING_ROWS), short_cycles.find(data)
    if short_cycles.needs_runs(data):
        gap = min(gap, 2 / len(data.y))
    category_scales = [1.0] * len(data.categories)
    # A few rows cannot settle a length scale for each input.
    broad = {"priors": {"lengthscale": (1.0, 1.5)}}
    forms: list[tuple[Sequence[float], Options]]
    if name == "linear":
        forms = [((spread, spread, *category_scales), broad if category_scales else {})]
    elif name == "categorical":
        forms = [((spread, *category_scales), broad)]
    elif name == "seasonal":
        forms = [_seasonal(spread, gap)]
        forms += [_seasonal_with(cycles[: at + 1], spread, gap) for at in range(len(cycles))]
    elif name == "trend":
        bounds = {"0.lengthscale": (0.05, 100), "1.lengthscale": (gap, 10)}
        rough = {"bounds": bounds, "priors": {"0.lengthscale": _TREND_PRIOR}}
        smooth = {"bounds": {"lengthscale": (0.05, 100)}, "priors": {"lengthscale": _TREND_PRIOR}}
        forms = [((1, spread), smooth), ((1, spread, 0.1, spread / 5), rough)]
    elif data.is_series:
        forms = [((0.5, spread), {"starts": [{"lengthscale": 0.3}, {"lengthscale": 0.02}]})]
    else:
        # Among many inputs all rows are far apart, and short length scales give no gradient.
        other = 0.2 if len(data.inputs) <= 6 else len(data.inputs) ** 0.5
        values = (*[0.5] * len(data.numbers), spread, *category_scales)
        forms = [(values, {"starts": [{}, {"lengthscale": other}], **broad})]
    setups = []
    for place, (start, options) in enumerate(forms):
        limits = {"noise": (MIN_NOISE * spread, 10 * spread), **options.get("bounds", {})}
        is_rough = name == "seasonal" and place > 0  # the forms that have a short cycle
        candidate = Candidate(name, (*start, spread / 10), log=log, rough=is_rough)
        setups.append((candidate, {"starts": [{}], **options, "bounds": limits}))
    return setups


def _tuning_index(data: Dataset) -> NDArray[np.intp] | slice:
    if short_cycles.needs_runs(data):
        return short_cycles.rows_in_runs(data, TUNING_ROWS)
    return data.sample(TUNING_ROWS)


def _tuning_sample(candidate: Candidate, data: Dataset) -> list[Array]:
    rows = _tuning_index(data)
    return [each[rows] for each in candidate.observations(data)]


def _period_names(gp: GP) -> list[str]:
    return list(gp.parameters_of("period"))


def _fit_from(start: Candidate, options: Options, data: Dataset) -> Steps[Candidate]:
    gp, (x, y, errors) = start.gp(data), _tuning_sample(start, data)
    held, periods = options.get("fixed", []), _period_names(gp)
    stages = [held]
    if free := [name for name in periods if name not in held]:
        # A period's peak is so narrow that a climb in all parameters at once would crawl.
        others = [name for name in gp.parameters if name not in free]
        stages = [others, periods, others]
    results = []
    for stage, fixed in enumerate(stages):
        steps = fit_in_steps(gp, x, y, errors=errors, **{**options, "fixed": fixed})
        results.append((yield from portion(steps, stage / len(stages), (stage + 1) / len(stages))))
        gp = results[-1].gp
    # With the logarithm's Jacobian, the evidence is that of the output in its own units.
    slopes = Scale.of(data, start.log).slope(data.y[_tuning_index(data)])
    evidence = diagnostics.rank({"": results}, len(y))[""] + float(np.log(slopes).sum())
    evidence -= len(held) * float(np.log(len(y))) / 2  # a held period came from the data too
    return replace(start, values=tuple(gp.parameters.values()), evidence=evidence)


def _evidence(candidate: Candidate) -> float:
    return -np.inf if candidate.evidence is None else candidate.evidence


def _fit_each(names: Sequence[str], data: Dataset, log: bool) -> Steps[list[Candidate]]:
    """These kernels, fitted, the best first."""
    ends = np.cumsum([0, *(_COSTS.get(name, 1) for name in names)])
    fitted = []
    for name, begin, end in zip(names, ends[:-1] / ends[-1], ends[1:] / ends[-1], strict=True):
        setups, forms = _setups(name, data, log), []
        shares = np.linspace(begin, end, len(setups) + 1).tolist()
        for at, setup in enumerate(setups):
            forms.append((yield from portion(_fit_from(*setup, data), *shares[at : at + 2])))
        fitted.append(max(forms, key=_evidence))
    return sorted(fitted, key=_evidence, reverse=True)


def _with_log_if_better(plain: list[Candidate], data: Dataset) -> Steps[list[Candidate]]:
    """The kernels fitted to the logarithm instead, if the leading ones gain clearly by that."""
    if not 0 < 1.5 * data.y.min() < data.y.max():  # over less, a logarithm is nearly a line
        return plain
    names = [each.kernel for each in plain]
    leading = [name for name in names if name in (names[0], "seasonal", "linear")]
    tried = yield from portion(_fit_each(leading, data, log=True), 0, 0.5)
    if _evidence(tried[0]) < _evidence(plain[0]) + LOG_MARGIN:
        return plain
    if others := [name for name in names if name not in leading]:
        tried += yield from portion(_fit_each(others, data, log=True), 0.5, 1)
    return sorted(tried, key=_evidence, reverse=True)


def _options_to_refit(candidate: Candidate, data: Dataset) -> Options:
    """The options with which a candidate was fitted, but with one start, at its own values."""
    options = next(
        options
        for start, options in _setups(candidate.kernel, data, candidate.log)
        if len(start.values) == len(candidate.values) and start.rough == candidate.rough
    )
    return {**options, "starts": [{}]}


def tuning_rows(candidate: Candidate, data: Dataset) -> int:
    return min(len(data.y), RETUNING_ROWS if candidate.retuned else TUNING_ROWS)


def _rows_near_and_far(candidate: Candidate, data: Dataset) -> NDArray[np.intp]:
    """The rows for retuning: half in a few clusters of nearest neighbours, and half at random."""
    x = data.unit(data.x) / scales(candidate.gp(data), candidate, data)
    order, size = shuffled(len(x)), RETUNING_ROWS // (2 * _CLUSTERS)
    rows: list[int] = []
    for centre in x[order[:_CLUSTERS]]:
        rows += np.argsort(np.sum((x - centre) ** 2, axis=1), kind="stable")[:size].tolist()
    rows += order[:RETUNING_ROWS].tolist()
    return np.sort(list(dict.fromkeys(rows))[:RETUNING_ROWS])


def _retuned_if_too_narrow(candidate: Candidate, data: Dataset) -> Steps[Candidate]:
    """Among several inputs, a sample's rows may lie too far apart to show noise or fine detail."""
    gp, rows = candidate.gp(data), _rows_near_and_far(candidate, data)
    x, y, errors = (each[rows] for each in candidate.observations(data))
    check = Check(y, *gp.condition(x, y, errors).leave_one_out())
    yield 0.05
    if not check.is_too_narrow:
        return candidate
    # A noise near zero has no gradient, so the climb starts from one as large as the misses.
    noise = max(gp.noise, float(np.std(y - check.mean)) / 2)
    options = {**_options_to_refit(candidate, data), "starts": [{"noise": noise}]}
    result = yield from portion(fit_in_steps(gp, x, y, errors=errors, **options), 0.05, 1)
    return replace(candidate, values=tuple(result.gp.parameters.values()), retuned=True)


def _rescaled(candidate: Candidate, data: Dataset) -> Candidate:
    """A seasonal fit, with its noise and amplitudes scaled by the factor that suits more rows.

    Under a strong cycle the band is nearly all noise, which the tuning rows give only to about 5%.
    """
    gp, rows = candidate.gp(data), short_cycles.rows_in_runs(data, RETUNING_ROWS)
    x, y, errors = (each[rows] for each in candidate.observations(data))
    factor, values = diagnostics.best_scale(gp.condition(x, y, errors)), gp.parameters
    for name in gp.parameters_of("amplitude", "noise"):
        if name != "2.amplitude":  # the drift multiplies the season, which is scaled already
            values[name] *= factor
    return replace(candidate, values=tuple(values.values()), retuned=True)


def _with_earlier_fits(candidate: Candidate, data: Dataset) -> Steps[Candidate]:
    """The candidate, with a fit to the rows before each backtest origin. Its periods are held."""
    gp, (x, y, errors) = candidate.gp(data), _tuning_sample(candidate, data)
    options = {**_options_to_refit(candidate, data), "fixed": _period_names(gp)}
    if candidate.kernel == "linear":
        # A line passes through the mean of all the rows at about the middle of the range, so its
        # fit leaves it no freedom of height. The mean of the earlier rows is not on it there.
        gp = gp.with_parameters({"1.amplitude": float(y.std())})
        options["fixed"] = ["1.amplitude"]
    earlier = []
    for origin, _ in backtests.windows(data):
        past = x[:, 0] <= origin
        if past.sum() < 3:
            return candidate
        start = replace(gp, mean=float(y[past].mean()))
        steps = fit_in_steps(start, x[past], y[past], errors=errors[past], **options)
        result = yield from portion(steps, 0, 0)
        earlier.append(tuple(result.gp.parameters.values()))
    return replace(candidate, earlier=tuple(earlier))


def rank(data: Dataset) -> Steps[list[Candidate]]:
    """Every kernel that suits the data, fitted, the best first. It needs SciPy."""
    data.check_fittable()
    short_cycles.find(data)  # it is kept, and in a long table it is a step's work
    yield 0.0
    end = 0.55 if data.is_series or len(data.y) > TUNING_ROWS else 0.8
    ranked = yield from portion(_fit_each(kernels_for(data), data, data.transform == "log"), 0, end)
    if data.transform == "auto":
        ranked = yield from portion(_with_log_if_better(ranked, data), end, end + 0.2)
    if data.is_series:
        for at, candidate in enumerate(ranked):
            share = 0.75 + 0.25 * at / len(ranked)
            ranked[at] = yield from portion(_with_earlier_fits(candidate, data), share, share)
        is_sampled = len(data.y) > TUNING_ROWS
        if ranked[0].kernel == "seasonal" and is_sampled and short_cycles.needs_runs(data):
            ranked[0] = _rescaled(ranked[0], data)
    elif len(data.y) > TUNING_ROWS:
        ranked[0] = yield from portion(_retuned_if_too_narrow(ranked[0], data), 0.75, 1)
    return ranked
