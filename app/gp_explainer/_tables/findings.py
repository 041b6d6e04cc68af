"""An analysis in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from gp_explainer._tables import counted, dates, numerals, quoted
from gp_explainer._tables.analysis import INDUCING, Z95, Analysis
from gp_explainer._tables.dataset import Dataset
from gp_explainer._tables.ranking import MIN_NOISE, TUNING_ROWS


def _distance(data: Dataset, share: float) -> str:
    """A share of the only input's range, in its own units."""
    length = share * float(data.span[0])
    if data.inputs[0].kind == "date":
        return dates.duration(length)
    return f"{numerals.write(length, 3)} in {quoted(data.inputs[0].name)}"


def _explained(analysis: Analysis) -> float:
    """The share of the output's variance that the other rows predict."""
    y, mean, _ = analysis.check
    return 1 - float(np.mean((y - mean) ** 2) / analysis.data.y.var())


def _interpolates(analysis: Analysis) -> bool:
    """Whether the noise is on its bound, or is nothing beside the misses on left-out rows."""
    y, mean, _ = analysis.check
    miss = math.sqrt(np.mean((y - mean) ** 2))
    return analysis.model.gp.noise < max(1.5 * MIN_NOISE * float(y.std()), 0.02 * miss)


def _shape(analysis: Analysis) -> str:
    data, candidate = analysis.data, analysis.candidate
    output, names = quoted(data.output.name), [quoted(column.name) for column in data.inputs]
    if _explained(analysis) < 0.05:
        return f"No pattern was found: the inputs predict {output} hardly better than its mean."
    if len(names) > 1:
        shares = analysis.relevance
        irrelevant = [name for name, share in zip(names, shares, strict=True) if share < 0.02]
        lead = f"{output} depends most on {names[shares.argmax()]} ({shares.max():.0%})"
        return lead + (f", and hardly at all on {' or '.join(irrelevant)}." if irrelevant else ".")
    x, mean, _ = analysis.curves[0]
    seen = x <= data.low[0] + data.span[0] * 1.001
    if candidate.kernel == "seasonal":
        trend, season = (analysis.parts[name][seen] for name in ("Trend", "Season"))
        first, last = (numerals.write_to(end, data.y.std()) for end in (trend[0], trend[-1]))
        level = np.ptp(trend) < 0.05 * data.y.std()
        trend_text = f"a steady level of {first}" if level else f"a trend from {first} to {last}"
        return (
            f"{output} has {trend_text}, and a cycle with a period of "
            f"{_distance(data, candidate.period)} "
            f"and a swing of {numerals.write(np.ptp(season), 2)}."
        )
    if candidate.kernel == "linear":
        rise = mean[seen][-1] - mean[0]
        verb = "rises" if rise > 0 else "falls"
        amount = numerals.write(abs(rise), 3)
        stretch = f"over {_distance(data, 1)}"
        if data.inputs[0].kind != "date":
            first, last = (numerals.write(end, 6) for end in (data.x.min(), data.x.max()))
            stretch = f"as {names[0]} goes from {first} to {last}"
        return f"{output} {verb} in a straight line, by {amount} {stretch}."
    manner = "roughly" if candidate.kernel == "matern12" else "smoothly"
    length = _distance(data, candidate.lengthscale)
    return f"{output} varies {manner}, with a length scale of {length}."


def sentence(analysis: Analysis) -> str:
    if _interpolates(analysis):
        return f"{_shape(analysis)} No noise could be told apart from the pattern."
    noise = numerals.write(Z95 * analysis.model.gp.noise, 2)
    return f"{_shape(analysis)} Noise moves a single value by up to about {noise}."


def method(analysis: Analysis) -> str:
    rows = len(analysis.data.y)
    text = f"An exact GP on all {rows:,} rows."
    if not analysis.exact:
        text = f"A sparse GP (VFE, up to {INDUCING} inducing points) on all {rows:,} rows."
    if rows > TUNING_ROWS and analysis.candidate.evidence is not None:
        text += f" Kernels were tuned and ranked on {TUNING_ROWS} of them, drawn at random."
    return text


def warnings(analysis: Analysis) -> Iterator[str]:
    data, gp, (y, mean, std) = analysis.data, analysis.model.gp, analysis.check
    rows, coverage = len(data.y), analysis.coverage
    if rows < 5 * (len(data.inputs) + 1):
        yield f"With only {rows} rows, quite different models fit about as well."
    if coverage < 0.95 - max(0.03, 2 * math.sqrt(0.95 * 0.05 / len(y))):
        yield f"The bands are too narrow: they hold {coverage:.0%} of left-out rows, not 95%."
    surprise = np.abs(y - mean) / std
    if far := int((surprise > 4.5).sum()):
        worst = numerals.write(y[surprise.argmax()], 6)
        yield f"Far from what the others predict: {counted(far, 'row')}. Check the value {worst}."
    if _interpolates(analysis):
        yield "The model passes through every row, which is overfitting if the output is noisy."
    if analysis.candidate.kernel == "seasonal" and analysis.candidate.period > 1 / 3:
        yield "The table holds fewer than three cycles, too few to be sure that they repeat."
    if not analysis.exact and np.mean(std**2) > 1.5 * gp.noise**2:
        yield "The sparse model misses fine detail. For more, fit a shorter stretch of the table."
    if len(data.inputs) > 1:
        alike = np.abs(np.triu(np.corrcoef(data.unit(data.x).T), 1))
        if alike.max() > 0.95:
            pair = (quoted(data.inputs[i].name) for i in divmod(int(alike.argmax()), len(alike)))
            yield f"{' and '.join(pair)} move together, so their effects cannot be told apart."
