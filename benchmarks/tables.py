"""How the work of `gp-explainer fit` grows with a table's rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gp_explainer._steps import finish
from gp_explainer._tables import export
from gp_explainer._tables.choosing import dataset
from gp_explainer._tables.modelling import analysis, ranking
from gp_explainer._tables.reading import dates, reader

from .measure import Row, seconds, traced


def log(rows: int) -> bytes:
    """A logger's file as German Excel saves it, which takes the reader's slowest path."""
    rng = np.random.default_rng(rows)
    days = 18_262 + np.sort(rng.uniform(0, 2000, rows))
    level = 20 + days / 1000 + np.sin(2 * np.pi * days / dates.YEAR) + rng.normal(0, 0.2, rows)
    lines = (
        f"{dates.moment(day):%d.%m.%Y %H:%M};" + f"{value:.2f}".replace(".", ",")
        for day, value in zip(days.tolist(), level.tolist(), strict=True)
    )
    return "\r\n".join(["Zeit;Pegel", *lines]).encode()


def whole_fit(content: bytes) -> str:
    data = dataset.select(reader.read(content))
    found = finish(analysis.analyse(data, finish(ranking.rank(data))[0]))
    return finish(export.predicted(found, analysis.FORECAST))


def data(quick: bool) -> Iterator[Row]:
    """Reading alone, and then reading, ranking, conditioning and predicting every row."""
    small = 20 if quick else 10_000
    files = [log(small), log(10 * small)]
    jobs: dict[str, Callable[[bytes], object]] = {"reading": reader.read, "whole fit": whole_fit}
    for name, job in jobs.items():
        tasks = [partial(job, content) for content in files]
        tasks[0]()  # imports SciPy, which would count as the small table's memory
        (_, low), (_, high) = map(traced, tasks)
        a, b = seconds(*tasks, rounds=1 if quick else 3)
        label = f"{10 * small:,} / {small:,} rows"
        yield Row(f"{name}: time, {label}", b / a, "<=", 10, f"{b:.2f} s, {a:.2f} s")
        yield Row(
            f"{name}: peak memory, {label}", high / low, "<=", 10, f"{high:.1f} MB, {low:.1f} MB"
        )
