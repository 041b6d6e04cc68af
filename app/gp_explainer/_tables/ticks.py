"""Where to label an axis, whether it holds numbers or dates."""

from __future__ import annotations

import math
from datetime import datetime

from gp_explainer._figures.geometry import ceiling
from gp_explainer._tables.reading import dates

Tick = tuple[float, str]

_DAY = 86_400
_SECONDS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, _DAY // 2, _DAY)
_DAYS = (2, 7, 14)


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def for_numbers(low: float, high: float, count: int, least_step: float = 0) -> list[Tick]:
    step = max(ceiling((high - low) / count), least_step)
    return [(x, f"{x:.12g}".replace("-", "−")) for x in _multiples(low, high, step)]


def _by_month(low: float, high: float, count: int) -> list[Tick]:
    first, last = (12 * moment.year + moment.month - 1 for moment in map(dates.moment, (low, high)))
    wanted = (last - first) / count
    step = next((months for months in (1, 2, 3, 6) if months >= wanted), 0)
    step = step or 12 * round(ceiling(max(wanted / 12, 1)))
    starts = [datetime(int(m) // 12, int(m) % 12 + 1, 1) for m in _multiples(first + 1, last, step)]
    form = "{0.year}" if step >= 12 else "{0:%b} {0.year}"
    return [((start - dates.EPOCH).days, form.format(start)) for start in starts]


def for_dates(low: float, high: float, count: int) -> list[Tick]:
    wanted = _DAY * (high - low) / count
    step = next((s for s in (*_SECONDS, *(_DAY * d for d in _DAYS)) if s >= wanted), None)
    if step is None:
        return _by_month(low, high, count)

    def label(moment: datetime) -> str:
        if not (moment.hour or moment.minute or moment.second):
            return f"{moment.day} {moment:%b}"
        return f"{moment:%H:%M}" if step >= 60 else f"{moment:%H:%M:%S}"

    days = (second / _DAY for second in _multiples(_DAY * low, _DAY * high, step))
    return [(day, label(dates.moment(day))) for day in days]
