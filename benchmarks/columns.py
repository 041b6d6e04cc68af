"""How often `gp-explainer suggest` asks about the columns of simulated tables."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from gp_core import latin_hypercube
from gp_explainer._steps import finish
from gp_explainer._tables import Array, export
from gp_explainer._tables.choosing import roles
from gp_explainer._tables.planning import planner
from gp_explainer._tables.planning.columns import Input, Result
from gp_explainer._tables.planning.plan import Plan, Run
from gp_explainer._tables.reading import reader

from .measure import Row


def response(rng: Generator, size: int) -> Callable[[Array], Array]:
    """A tilted peak, or a sum of bends, in up to three of the settings. They run from 0 to 1."""
    used = rng.permutation(size)[:3]
    centre, weights = rng.random(len(used)), rng.normal(size=(len(used), len(used)))
    if rng.random() < 0.5:
        return lambda x: np.exp(-(((x[:, used] - centre) @ weights) ** 2).sum(axis=1))
    return lambda x: np.sin(3 * (x[:, used] - centre)) @ weights[0]


def measured(rng: Generator, x: Array, noise: float = 0.1) -> Array:
    y = response(rng, x.shape[1])((x - x.min(axis=0)) / np.maximum(np.ptp(x, axis=0), 1e-9))
    return np.asarray(50 + 10 * (y / (y.std() or 1) + noise * rng.normal(size=len(y))))


def as_csv(*columns: Array, categories: int = 0) -> bytes:
    """With names that say nothing of the columns' roles."""
    rows = np.column_stack(columns)
    forms = ["L{:.4g}"] * categories + ["{:.4g}"] * (rows.shape[1] - categories)
    lines = [",".join(map(str.format, forms, row)) for row in rows]
    return "\n".join([",".join(f"c{at}" for at in range(rows.shape[1])), *lines]).encode()


def scattered(rng: Generator, fewest: int = 8, most: int = 200) -> Array:
    count, size = int(np.exp(rng.uniform(np.log(fewest), np.log(most + 1)))), rng.integers(2, 9)
    x = latin_hypercube([(0, 1)] * size, count, int(rng.integers(10**6)))
    x = x if rng.random() < 0.5 else rng.random(x.shape)
    return np.asarray(np.where(rng.random(size) < 0.2, 10 ** (3 * x), 20 + 80 * x))


def factorial(rng: Generator) -> Array:
    levels = [10.0 * np.arange(1, rng.integers(3, 7)) for _ in range(rng.integers(2, 6))]
    x = rng.permutation(np.array([*itertools.product(*levels)]))
    return np.asarray(x[: max(4, len(x) // rng.choice([1, 2, 4, 8]))])


DESIGNS: dict[str, Callable[[Generator], Array]] = {
    "3 to 7 rows": lambda rng: scattered(rng, 3, 7),
    "Latin or random": scattered,
    "in triplicate": lambda rng: np.repeat(scattered(rng, 4, 40), 3, axis=0),
    "factorial, whole or in part": factorial,
    "the same with two categories": factorial,
    "mixtures": lambda rng: (
        100 * rng.dirichlet([1] * rng.integers(3, 7), rng.integers(6, 80))
    ).round(1),
}


def campaign(rng: Generator) -> Iterator[bytes]:
    """The planner's own exported runs, after each batch of four."""
    size = int(rng.integers(2, 6))
    truth, noise = response(rng, size), rng.choice([0.002, 0.02, 0.1])
    plan = Plan(
        tuple(Input(f"c{at}", 0.0, 1.0) for at in range(size)), (Result("out", "maximize"),)
    )
    while len(plan.runs) < 40:
        points = [each.x for each in finish(planner.suggest(plan, 4))]
        results = truth(np.array(points)) + noise * rng.normal(size=4)
        plan = replace(plan, runs=(*plan.runs, *map(Run, points, zip(results.round(4).tolist()))))
        yield export.runs(plan).encode()


def is_taken_as_clean(content: bytes) -> bool:
    """Whether nothing is asked, and every column before the last result is a setting."""
    found = roles.choose(reader.read(content), roles.Choice(planning=True))
    return not found.doubts and not any(
        why.startswith("it follows") for why in found.unused.values()
    )


def _share(label: str, count: int, total: int) -> Row:
    return Row(f"{label}, %", 100 * count / total, "<=", None, f"{count} of {total}")


def _needless(name: str, tables: list[bytes]) -> Row:
    return _share(f"asked: {name}", len(tables) - sum(map(is_taken_as_clean, tables)), len(tables))


def rows(quick: bool) -> Iterator[Row]:
    rng, count = np.random.default_rng(2), 3 if quick else 500
    for name, design in DESIGNS.items():
        designs, categories = (design(rng) for _ in range(count)), 2 * ("categories" in name)
        yield _needless(name, [as_csv(x, measured(rng, x), categories=categories) for x in designs])
    tables = [table for _ in range(1 if quick else 40) for table in campaign(rng)]
    yield _needless("the planner's campaigns", tables)
    # Without the planner's own columns, nothing says that an optimiser chose the settings.
    tables = [re.sub(rb',,\d+\r|,"reason","run"\r', b"", table) for table in tables]
    yield _needless("the same as plain tables", tables)
    sizes = [(8, 11), (12, 19), (20, 39), (40, 200)]
    for (fewest, most), noise in itertools.product(sizes, [0.1, 0.3]):
        designs = (scattered(rng, fewest, most) for _ in range(count))
        tables = [as_csv(x, measured(rng, x, noise), measured(rng, x)) for x in designs]
        missed = sum(map(is_taken_as_clean, tables))
        yield _share(f"missed: {fewest} to {most} rows, noise {noise}", missed, count)
