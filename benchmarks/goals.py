"""Several goals and limits, beside Optuna's GPSampler: the hypervolume reached, and the CPU time.

Both are told the bounds, the goals, the limits and that there is no noise, and keep their other
defaults. Neither is told the reference point. `moocore` measures the volumes.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from gp_core import Optimizer

from .goal_problems import PROBLEMS, Problem
from .measure import Row
from .peers import quiet_optuna
from .regret import TOY_BUDGET, side_by_side

BUDGET = 40
SEEDS = range(5)
SAMPLE = 200_000
"""How many random points a problem's reference point is taken from."""


class Outcome(NamedTuple):
    volume: float
    seconds: float


def gp_core(problem: Problem, budget: int, seed: int) -> Any:
    """The results of each evaluation, as rows."""
    names = [f"y{i}" for i in range(len(problem.f(*np.mean(problem.bounds, axis=1))))]
    goals = dict.fromkeys(names[: problem.goals], "min")
    limits = dict.fromkeys(names[problem.goals :], (None, 0))
    optimizer, rows = Optimizer(problem.bounds, seed=seed, goals=goals, limits=limits), []
    for _ in range(budget):
        x = optimizer.ask()[0]
        rows.append(problem.f(*x))
        optimizer.tell(x, dict(zip(names, rows[-1], strict=True)))
    return np.array(rows)


def optuna(problem: Problem, budget: int, seed: int) -> Any:
    library, rows = quiet_optuna(), []
    sampler = library.samplers.GPSampler(seed=seed, deterministic_objective=True)
    study = library.create_study(directions=["minimize"] * problem.goals, sampler=sampler)
    for _ in range(budget):
        trial = study.ask()
        x = [trial.suggest_float(f"x{d}", *side) for d, side in enumerate(problem.bounds)]
        rows.append(problem.f(*x))
        for i, excess in enumerate(rows[-1][problem.goals :]):
            trial.set_constraint(f"limit {i}", excess)
        study.tell(trial, rows[-1][: problem.goals])
    return np.array(rows)


LIBRARIES = {"gp_core": gp_core, "Optuna": optuna}


def _allowed(problem: Problem, rows: Any) -> Any:
    """The goals of the rows that are within the limits."""
    return rows[(rows[:, problem.goals :] <= 0).all(axis=1), : problem.goals]


def _volume(values: Any, reference: Any) -> float:
    if len(reference) == 1:
        return float(reference[0] - values.min(initial=reference[0]))
    return float(import_module("moocore").hypervolume(values, ref=reference)) if len(values) else 0


@cache
def _yardstick(name: str) -> tuple[Any, float]:
    """The reference point, a tenth beyond a large random sample's front, and that front's volume.

    With one goal, the reference is the median of the allowed values.
    """
    problem = PROBLEMS[name]
    low, high = np.transpose(problem.bounds)
    x = np.random.default_rng(0).uniform(low, high, (SAMPLE, len(low)))
    values = _allowed(problem, np.transpose(problem.f(*x.T)))
    reference = np.median(values, axis=0)
    if problem.goals > 1:
        values = import_module("moocore").filter_dominated(values)
        reference = values.max(axis=0) + np.ptp(values, axis=0) / 10
    return reference, _volume(values, reference)


@cache
def _warm_up(library: str) -> None:
    """Imports are not part of the measurement."""
    LIBRARIES[library](Problem(lambda x: [x, (1 - x) ** 2, x - 0.9], [(0, 1)], 2), TOY_BUDGET, 0)


def run(library: str, name: str, seed: int, budget: int) -> Outcome:
    """One search. Its volume is a share of the random sample's, and may exceed 1."""
    problem = PROBLEMS[name]
    with warnings.catch_warnings(action="ignore"):
        _warm_up(library)
        start = time.process_time()
        rows = LIBRARIES[library](problem, budget, 100 * seed + list(PROBLEMS).index(name))
        seconds = time.process_time() - start
    reference, whole = _yardstick(name)
    return Outcome(_volume(_allowed(problem, rows), reference) / whole, seconds)


def _won(label: str, pairs: Any, target: float | None = None) -> Row:
    """The share of pairs of volumes in which the first is the greater. A tie counts a half."""
    ours, theirs = np.transpose(pairs)
    wins = float(np.sum(ours > theirs) + np.sum(ours == theirs) / 2)
    detail = f"{wins:g} of {len(ours)}; mean volumes {ours.mean():.3f} and {theirs.mean():.3f}"
    return Row(label, wins / len(ours), ">=", target, detail)


def rows(quick: bool) -> Iterator[Row]:
    seeds, budget = ((99,), TOY_BUDGET) if quick else (SEEDS, BUDGET)
    cases = [(name, seed, budget) for name in PROBLEMS for seed in seeds]
    outcomes = side_by_side(run, dict.fromkeys(LIBRARIES, cases))
    pairs = {case: [outcomes[library][case].volume for library in LIBRARIES] for case in cases}
    yield _won("share won against Optuna", list(pairs.values()), 0.65)
    for name in PROBLEMS:
        yield _won(f"  {name}", [pairs[name, seed, budget] for seed in seeds])
    # Optuna is so slow with four goals that a ratio of total times would show little else.
    ours, theirs = np.array(
        [[outcomes[each][case].seconds for case in cases] for each in LIBRARIES]
    )
    ratio = float(np.exp(np.log(ours / theirs).mean()))
    detail = f"geometric mean; median runs take {np.median(ours):.1f} s, {np.median(theirs):.1f} s"
    yield Row("CPU time / Optuna's", ratio, "<=", 0.5, detail)
