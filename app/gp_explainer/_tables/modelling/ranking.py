"""Fitting several kernels to a dataset, and ranking them by their evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gp_core import GP, diagnostics
from gp_core.modelling import Model, default_model_steps, without_wild_values
from gp_explainer._steps import Steps, as_shares, evaluations_per_step, fit_in_steps, portion
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset, shuffled
from gp_explainer._tables.modelling import backtests, short_cycles
from gp_explainer._tables.modelling.candidates import TUNING_ROWS, Candidate, kernels_for, scale_of
from gp_explainer._tables.modelling.conditioning import ALWAYS_EXACT_ROWS, Check, scales
from gp_explainer._tables.modelling.starts import Options, setups

RETUNING_ROWS = 800
"""If the best kernel's bands prove too narrow on this many rows, it is tuned again on them."""
LOG_MARGIN = 3.0
"""The lead in evidence that a logarithm needs, since the output's own units are easier to read."""

_CLUSTERS = 2
_COSTS = {"seasonal": 4, "trend": 2}
"""How long these take to fit, where the others take 1."""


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
    slopes = scale_of(data, start.log).slope(data.y[_tuning_index(data)])
    evidence = diagnostics.rank({"": results}, len(y))[""] + float(np.log(slopes).sum())
    evidence -= len(held) * float(np.log(len(y))) / 2  # a held period came from the data too
    return replace(start, values=gp.parameters, evidence=evidence)


def _fit_default(data: Dataset, log: bool) -> Steps[Candidate]:
    x, y, errors = Candidate("default", {}, log=log).observations(data)
    steps = default_model_steps(
        x,
        y,
        errors=errors,
        categories=data.categories,
        bounds=[(0, 1)] * len(data.inputs),
        noisy=data.noisy,
        robust=False,  # `rank` looks for wild values, with whichever kernel wins
        evaluations=evaluations_per_step(len(y), 400),
    )
    model = yield from as_shares(steps)
    evidence = replace(model, warp=scale_of(data, log)).log_marginal_likelihood
    values = model.posterior.gp.parameters
    return Candidate("default", values, evidence, log, flat=not model.has_pattern)


def _evidence(candidate: Candidate) -> float:
    return -np.inf if candidate.evidence is None else candidate.evidence


def _fit_each(names: Sequence[str], data: Dataset, log: bool) -> Steps[list[Candidate]]:
    """These kernels, fitted, the best first."""
    ends = np.cumsum([0, *(_COSTS.get(name, 1) for name in names)])
    fitted = []
    for name, begin, end in zip(names, ends[:-1] / ends[-1], ends[1:] / ends[-1], strict=True):
        if name == "default":
            fitted.append((yield from portion(_fit_default(data, log), begin, end)))
            continue
        starts, forms = setups(name, data, log), []
        shares = np.linspace(begin, end, len(starts) + 1).tolist()
        for at, setup in enumerate(starts):
            forms.append((yield from portion(_fit_from(*setup, data), *shares[at : at + 2])))
        fitted.append(max(forms, key=_evidence))
    if "trend" in kernels_for(data):  # the default model's quadratic is no way to forecast
        fitted = [each for each in fitted if each.kernel != "default" or each.flat]
    return sorted(fitted, key=_evidence, reverse=True)


def _with_log_if_better(plain: list[Candidate], data: Dataset) -> Steps[list[Candidate]]:
    """The kernels fitted to the logarithm instead, if the leading ones gain clearly by that."""
    if not 0 < 1.5 * data.y.min() < data.y.max():  # over less, a logarithm is nearly a line
        return plain
    names = [each.kernel for each in plain]
    leading = [name for name in names if name in (names[0], "seasonal", "linear")]
    tried = yield from portion(_fit_each(leading, data, log=True), 0, 0.5)
    if not tried or _evidence(tried[0]) < _evidence(plain[0]) + LOG_MARGIN:
        return plain
    if others := [name for name in names if name not in leading]:
        tried += yield from portion(_fit_each(others, data, log=True), 0.5, 1)
    return sorted(tried, key=_evidence, reverse=True)


def _options_to_refit(candidate: Candidate, data: Dataset) -> Options:
    """The options with which a candidate was fitted, but with one start, at its own values."""
    options = next(
        options
        for start, options in setups(candidate.kernel, data, candidate.log)
        if start.values.keys() == candidate.values.keys() and start.rough == candidate.rough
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
    return replace(candidate, values=result.gp.parameters, retuned=True)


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
    return replace(candidate, values=values, retuned=True)


def _with_earlier_fits(candidate: Candidate, data: Dataset) -> Steps[Candidate]:
    """The candidate, with a fit to the rows before each backtest origin. Its periods are held."""
    if candidate.kernel == "default":
        return candidate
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
        earlier.append(result.gp.parameters)
    return replace(candidate, earlier=tuple(earlier))


def _ranked(data: Dataset) -> Steps[list[Candidate]]:
    short_cycles.find(data)  # it is kept, and in a long table it is a step's work
    yield 0.0
    log = data.transform == "log"
    ranked = yield from portion(_fit_each(kernels_for(data), data, log), 0, 0.75)
    if data.transform == "auto":
        ranked = yield from portion(_with_log_if_better(ranked, data), 0.75, 1)
    return ranked


def _without_wild_rows(ranked: list[Candidate], data: Dataset) -> Steps[list[Candidate]]:
    """If the best kernel finds wild values, all are fitted again without them."""
    again = ranked

    def refit(is_kept: Any) -> Steps[Model]:
        nonlocal again
        rest = data.without(np.flatnonzero(~is_kept).tolist())
        again = yield from portion(_ranked(rest), 0, 0)
        return again[0].model(rest)

    first = ranked[0].model(data)
    wild = (yield from without_wild_values(first, data.unit(data.x), data.y, refit)).wild
    return [replace(each, wild=wild) for each in again] if wild else ranked


def rank(data: Dataset, backtest: bool = True) -> Steps[list[Candidate]]:
    """Every kernel that suits the data, fitted, the best first. It needs SciPy.

    Without `backtest`, only the best is given one, since the width of its forecast depends on it.
    """
    data.check_fittable()
    end = 0.75 if data.is_series or len(data.y) > TUNING_ROWS else 1
    ranked = yield from portion(_ranked(data), 0, end)
    if data.noisy and len(data.y) <= ALWAYS_EXACT_ROWS:
        ranked = yield from portion(_without_wild_rows(ranked, data), end, end)
    data = data.without(ranked[0].wild)
    if data.is_series:
        for at, candidate in enumerate(ranked if backtest else ranked[:1]):
            share = 0.75 + 0.25 * at / len(ranked)
            ranked[at] = yield from portion(_with_earlier_fits(candidate, data), share, share)
        is_sampled = len(data.y) > TUNING_ROWS
        if ranked[0].kernel == "seasonal" and is_sampled and short_cycles.needs_runs(data):
            ranked[0] = _rescaled(ranked[0], data)
    elif len(data.y) > TUNING_ROWS:
        ranked[0] = yield from portion(_retuned_if_too_narrow(ranked[0], data), 0.75, 1)
    return ranked
