"""An analysis in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gp_core.patches import Patches
from gp_explainer._tables import Array, counted, listed, quoted
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling import backtests
from gp_explainer._tables.modelling.analysis import Analysis
from gp_explainer._tables.modelling.candidates import TUNING_ROWS, Candidate
from gp_explainer._tables.modelling.conditioning import INDUCING, Z95
from gp_explainer._tables.modelling.ranking import tuning_rows
from gp_explainer._tables.modelling.starts import MIN_NOISE
from gp_explainer._tables.reading import dates, numerals

SUSPECT = 4.5
"""A row is named if the others miss it by so many standard deviations."""
APART = 3.0
"""So is a row that they miss at all, if it lies beyond them by so many times their range."""


def _distance(data: Dataset, share: float) -> str:
    """A share of the only input's range, in its own units."""
    length = share * float(data.span[0])
    if data.inputs[0].kind == "date":
        return dates.duration(length)
    return f"{numerals.write(length, 3)} in {quoted(data.inputs[0].name)}"


def has_pattern(analysis: Analysis) -> bool:
    """Whether the other rows predict at least 5% of the output's variance."""
    y, mean, _ = analysis.check
    return not analysis.candidate.flat and bool(np.mean((y - mean) ** 2) <= 0.95 * y.var())


def suspects(analysis: Analysis) -> list[int]:
    """The places in `analysis.check` of the rows that may be mistyped, the worst first.

    A small table cannot show a miss of many deviations, since the slip itself inflates the noise.
    """
    y, mean, std = analysis.check
    misses, values = np.abs(y - mean) / std, analysis.scale.undo(y)
    is_suspect, order = misses > SUSPECT, np.argsort(values)
    for end in (order[0], order[-1]) if len(y) > 5 else ():
        others = np.delete(values, end)
        if np.abs(others - values[end]).min() > APART * np.ptp(others) > 0:
            is_suspect[end] |= misses[end] > Z95
    return sorted(np.flatnonzero(is_suspect).tolist(), key=lambda at: -misses[at])


def _interpolates(analysis: Analysis) -> bool:
    """Whether the noise is on its bound, or is nothing beside the misses on left-out rows."""
    y, mean, _ = analysis.check
    miss = math.sqrt(np.mean((y - mean) ** 2))
    return analysis.noise < max(1.5 * MIN_NOISE * float(y.std()), 0.02 * miss)


def _value(analysis: Analysis, modelled: float) -> str:
    """A value on the model's scale, in the output's units."""
    value = float(analysis.undo(np.array([modelled]))[0])
    precision = float(analysis.data.y.std())
    return numerals.write_to(value, min(precision, value) if analysis.candidate.log else precision)


def _change(analysis: Analysis, size: float) -> str:
    """A difference on the model's scale: an amount, or for a logarithm a share."""
    if not analysis.typical:
        return numerals.write(size, 2)
    factor = math.exp(min(size / analysis.typical, 200))
    if factor >= 2:
        return f"a factor of {numerals.write(factor, 2)}"
    return f"{numerals.write(100 * (factor - 1), 2)}%"


def by_level(analysis: Analysis, index: int) -> str:
    codes, mean, _ = analysis.curves[index]
    high, low = (
        f"{quoted(analysis.data.inputs[index].write(codes[at]))} ({_value(analysis, mean[at])})"
        for at in (mean.argmax(), mean.argmin())
    )
    return f"highest for {high} and lowest for {low}"


def _describe_inputs(analysis: Analysis) -> str:
    data, shares = analysis.data, analysis.relevance
    names, leading = [quoted(column.name) for column in data.inputs], int(shares.argmax())
    # A small share may still be an effect that stands well clear of the noise.
    slight = max(2 * analysis.noise, 0.02 * float(np.ptp(analysis.model.y)))
    irrelevant = [
        name
        for name, share, curve in zip(names, shares, analysis.curves, strict=True)
        if share < 0.02 and np.ptp(curve.mean) < slight
    ]
    text = f"{quoted(data.output.name)} depends most on {names[leading]} ({shares.max():.0%})"
    if irrelevant:
        which = " or ".join(irrelevant) if len(irrelevant) < 3 else listed(irrelevant)
        text += f", and hardly at all on {which}"
    if leading in data.categories:
        text += f". With the other inputs at typical values, it is {by_level(analysis, leading)}"
    return f"{text}."


def _within_rows(analysis: Analysis, values: Array) -> Array:
    """The part of a series' curve that lies among the rows."""
    data = analysis.data
    return np.asarray(values[analysis.curves[0].x <= data.low[0] + data.span[0] * 1.001])


def _describe_season(analysis: Analysis) -> str:
    trend = _within_rows(analysis, analysis.parts["Trend"])
    if analysis.candidate.rough:  # its residual may hold all the slow changes
        trend = trend + _within_rows(analysis, analysis.parts["Residual"])
    first, last = _value(analysis, trend[0]), _value(analysis, trend[-1])
    if np.ptp(trend) < 0.05 * analysis.model.y.std():
        level = f"a steady level of {first}"
    elif np.ptp(trend) > 1.5 * abs(trend[-1] - trend[0]):
        low, high = _value(analysis, trend.min()), _value(analysis, trend.max())
        level = f"a level that wanders between {low} and {high}"
    else:
        level = f"a trend from {first} to {last}"
    cycles = []
    for name, period in zip(("Season", "Second season"), analysis.candidate.periods, strict=False):
        swing = _change(analysis, float(np.ptp(_within_rows(analysis, analysis.parts[name]))))
        cycles.append(f"a period of {_distance(analysis.data, period)} and a swing of {swing}")
    return f"has {level}, and a cycle with {'. A second cycle has '.join(cycles)}."


def _describe_weak_cycle(analysis: Analysis, ranked: Sequence[Candidate]) -> str:
    """A cycle that the seasonal kernel found, and that the rows' autocorrelation bears out."""
    period = next((each.period for each in ranked if each.kernel == "seasonal"), 1.0)
    if period > 1 / 5:
        return ""
    steps = max(4000, round(4 / period))
    order, grid = np.argsort(analysis.model.x[:, 0]), np.linspace(0, 1, steps + 1)
    y = np.interp(grid, analysis.model.x[order, 0], analysis.model.y[order])
    y -= np.polyval(np.polyfit(grid, y, 2), grid)
    lags = [max(round(steps * period * share), 1) for share in (0.5, 1)]
    opposed, alike = (y[lag:] @ y[:-lag] / (y @ y) for lag in lags)
    if opposed > -0.25 or alike < 0.35:
        return ""
    return f" It rises and falls about every {_distance(analysis.data, period)}."


def _describe_series(analysis: Analysis, ranked: Sequence[Candidate]) -> str:
    data, candidate = analysis.data, analysis.candidate
    if candidate.kernel == "seasonal":
        return _describe_season(analysis)
    mean = _within_rows(analysis, analysis.curves[0].mean)
    if candidate.kernel == "linear":
        rise = float(mean[-1] - mean[0])
        verb = "rises" if rise > 0 else "falls"
        stretch = f"over {_distance(data, 1)}"
        if data.inputs[0].kind != "date":
            first, last = (numerals.write(end, 6) for end in (data.x.min(), data.x.max()))
            stretch = f"as {quoted(data.inputs[0].name)} goes from {first} to {last}"
        if candidate.log:
            ends = f"from {_value(analysis, mean[0])} to {_value(analysis, mean[-1])}"
            return f"{verb} exponentially, {ends} {stretch}."
        return f"{verb} in a straight line, by {numerals.write(abs(rise), 3)} {stretch}."
    if candidate.kernel == "trend":
        ends = f"from {_value(analysis, mean[0])} to {_value(analysis, mean[-1])}"
        return f"goes {ends}, with a slope that may wander.{_describe_weak_cycle(analysis, ranked)}"
    manner = "smoothly" if candidate.kernel in ("default", "rbf", "matern52") else "roughly"
    length = _distance(data, candidate.lengthscale(data))
    return (
        f"varies {manner}, with a length scale of {length}.{_describe_weak_cycle(analysis, ranked)}"
    )


def _shape(analysis: Analysis, ranked: Sequence[Candidate]) -> str:
    data, output = analysis.data, quoted(analysis.data.output.name)
    if not has_pattern(analysis):
        return f"No pattern was found: the inputs predict {output} hardly better than its mean."
    if len(data.inputs) > 1 or data.logarithmic:
        return _describe_inputs(analysis)
    if data.categories:
        return f"{output} is {by_level(analysis, 0)}."
    return f"{output} {_describe_series(analysis, ranked)}"


def sentence(analysis: Analysis, ranked: Sequence[Candidate] = ()) -> str:
    shape = _shape(analysis, ranked)
    if _interpolates(analysis):
        return f"{shape} No noise could be told apart from the pattern."
    if uneven := analysis.uneven_noise:
        noises = Z95 * analysis.noise_at(analysis.data.x)
        least, most = (_change(analysis, float(each)) for each in np.quantile(noises, [0.1, 0.9]))
        name = quoted(analysis.data.inputs[uneven.column].name)
        moves = f"it moves a value by up to about {least} in places, and {most} in others"
        return f"{shape} Noise depends on {name}: {moves}."
    noise = _change(analysis, Z95 * analysis.noise)
    return f"{shape} Noise moves a single value by up to about {noise}."


def interval(analysis: Analysis, mean: float, low: float, high: float) -> str:
    """A prediction with its 95% interval, which a logarithm or an end of the scale makes uneven."""
    reach = (high - low) / 2
    if analysis.candidate.log or {low, high} & {*analysis.possible}:
        middle, start, end = (numerals.write_to(v, min(reach, v)) for v in (mean, low, high))
        return f"{middle}, from {start} to {end}"
    return f"{numerals.write_to(mean, reach)} ± {numerals.write(reach, 2)}"


def method(analysis: Analysis) -> str:
    rows, model, candidate = len(analysis.data.y), analysis.model, analysis.candidate
    text = f"An exact GP on all {rows:,} rows."
    if isinstance(model, Patches):
        text = f"Local GPs, each on {model.size:,} of the {rows:,} rows, mostly the nearest."
    elif analysis.method == "sparse":
        text = f"A sparse GP (VFE, up to {INDUCING} inducing points) on all {rows:,} rows."
    if rows > TUNING_ROWS and candidate.evidence is not None:
        text += f" Kernels were tuned and ranked on a sample of {TUNING_ROWS} of them."
    if candidate.retuned:
        again = tuning_rows(candidate, analysis.data)
        if analysis.data.is_series:
            text += f" The width of this one's bands was then set on {again}."
        else:
            text += f" This one's bands were then too narrow, so it was tuned again on {again}."
    if analysis.trials:
        text += " Past the last row the bands are widened, and the more if the backtest missed."
    if candidate.log:
        why = ", which the evidence prefers" if analysis.data.transform == "auto" else ""
        text += f" It models the output's logarithm{why}, and its predictions are medians."
    return text


def _correlated_inputs(data: Dataset) -> Iterator[str]:
    if len(data.numbers) > 1:
        alike = np.abs(np.triu(np.corrcoef(data.unit(data.x)[:, data.numbers].T), 1))
        if alike.max() > 0.95:
            places = divmod(int(alike.argmax()), len(alike))
            pair = (quoted(data.inputs[data.numbers[at]].name) for at in places)
            yield f"{' and '.join(pair)} move together, so their effects cannot be told apart."


def warnings(analysis: Analysis) -> Iterator[str]:
    data = analysis.data
    rows, coverage, held = len(data.y), analysis.coverage, analysis.backtest_coverage
    if rows < 5 * (len(data.inputs) + 1):
        yield f"With only {rows} rows, quite different models fit about as well."
    if analysis.check.is_too_narrow:
        yield f"The bands are too narrow: they hold {coverage:.0%} of left-out rows, not 95%."
    if held is not None and held < backtests.FAILING:
        yield (
            f"The forecast's band failed its backtest: from earlier origins it held {held:.0%} of "
            "what followed, not 95%. It has been widened, but this kernel may not suit the series."
        )
    if wild := analysis.candidate.wild:
        table = analysis.table
        values = [f"{numerals.write(table.y[at], 6)} in row {table.row_number(at)}" for at in wild]
        yield f"Left out, as far from what the others predict: {listed(values)}. Is it mistyped?"
    if far := suspects(analysis):
        worst = numerals.write(analysis.scale.undo(analysis.check.y)[far[0]], 6)
        count = counted(len(far), "row")
        yield f"Far from what the others predict: {count}. Check the value {worst}."
    if _interpolates(analysis):
        yield "The model passes through every row, which is overfitting if the output is noisy."
    if analysis.candidate.kernel == "seasonal" and max(analysis.candidate.periods) > 1 / 3:
        yield "The table holds fewer than three cycles, too few to be sure that they repeat."
    yield from _correlated_inputs(data)
