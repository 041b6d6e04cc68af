"""Predictions at given inputs, and at the rows that a series would have next."""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from gp_explainer._steps import Steps
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling.analysis import Analysis, forecast, predict
from gp_explainer._tables.reading import dates


class Predictions(NamedTuple):
    """In the table's units. `std` is that of f, and the interval is that of a new value."""

    x: Array
    mean: Array
    std: Array
    lower: Array
    upper: Array


def of_f(analysis: Analysis, x: Array) -> Steps[tuple[Array, Array]]:
    """The mean and standard deviation on the model's scale. Every prediction is made here."""
    mean, std = yield from predict(analysis.model, analysis.data.unit(x))
    return mean, analysis.widened(x, std)


def at(analysis: Analysis, x: Array) -> Steps[Predictions]:
    mean, std = yield from of_f(analysis, x)
    true, of_value = analysis.band(mean, std), analysis.band(mean, std, analysis.noise_at(x))
    return Predictions(x, true.mean, true.std, of_value.lower, of_value.upper)


def outside(data: Dataset, x: Array) -> Sequence[str]:
    """The names of the inputs in which some of these points lie beyond the table's rows."""
    unit = data.unit(x)
    beyond = [bool(np.any((values < -1e-9) | (values > 1 + 1e-9))) for values in unit.T]
    for index in data.categories:
        beyond[index] = not np.isin(x[:, index], data.x[:, index]).all()
    return [column.name for column, is_out in zip(data.inputs, beyond, strict=True) if is_out]


def _usual_gap(values: Array) -> float:
    """The commonest gap between sorted values, or their mean gap if no gap is common."""
    gaps = np.diff(values)
    median = float(np.sort(gaps)[(len(gaps) - 1) // 2])
    is_regular = np.mean(np.abs(gaps - median) < 0.05 * median) >= 0.5
    if is_regular and 10 * median > gaps.mean():
        return float(gaps[np.abs(gaps - median) < 0.05 * median].mean())
    return float(gaps.mean())


def _by_months(days: Array) -> Iterator[float] | None:
    """If the dates are whole months apart, those that follow. A month's end stays one."""
    moments = [dates.moment(day) for day in days[-200:].tolist()]
    months = np.array([12 * moment.year + moment.month - 1 for moment in moments], float)
    at_ends = all(m.day == calendar.monthrange(m.year, m.month)[1] for m in moments)
    if not np.diff(months).all() or not (at_ends or np.ptp([m.day for m in moments]) <= 3):
        return None

    def day_in(month: int) -> float:
        year, number = month // 12, month % 12 + 1
        length = calendar.monthrange(year, number)[1]
        day = length if at_ends else min(moments[-1].day, length)
        moment = moments[-1].replace(year=year, month=number, day=day)
        return (moment - dates.EPOCH).total_seconds() / 86_400

    step = round(_usual_gap(months))
    return map(day_in, range(int(months[-1]) + step, 12 * 10_000, step))


def next_rows(analysis: Analysis, ahead: float) -> Array:
    """The (m, 1) inputs that follow a series at its own spacing, to a share of its range.

    Where the input may take any value, the end of that stretch is the last of them.
    """
    data = analysis.data
    if not data.is_series or not ahead:
        return np.empty((0, len(data.inputs)))
    values, end = np.unique(data.x), float(forecast(analysis, ahead).x[-1])
    is_dated, is_whole = data.inputs[0].kind == "date", not (values % 1).any()
    gap = max(round(_usual_gap(values)), 1) if is_whole else _usual_gap(values)
    following = _by_months(values) if is_dated else None
    following = following or (values[-1] + gap * step for step in count(1))
    rows = list(takewhile(lambda x: x <= end + gap * 1e-6, following))
    reached = rows[-1] if rows else values[-1]
    if end - reached > gap * 1e-6 and not (rows and (is_dated or is_whole)):
        rows.append(end)
    return np.array(rows).reshape(-1, 1)
