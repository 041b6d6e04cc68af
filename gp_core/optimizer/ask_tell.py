"""The optimiser as two calls: `ask` for points, and `tell` their results."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from ..checks import Array, ArrayLike, column_names, whole
from ..files import write_whole
from ..gp import GP
from ..space import Bounds, Space
from . import failures, file, hedge, scores, search
from .constraints import Constraints
from .history import History, Runs
from .novelty import APART, SAME, Novelty, repeats_agree
from .region import Region
from .settings import Modeller, Settings


class NoPointsLeft(ValueError):
    """Every allowed point is done, failed or running."""


class Optimizer:
    """`ask` for points, evaluate them, and `tell` the results.

    What it asks depends only on its settings and on what it has been told. Its model is
    `default_model`, fitted afresh after each `tell`; give `gp` to use that instead, as it is, with
    no fitting and no SciPy. ξ is in the units of y.

    A point is an array, or a dictionary if `bounds` is one. With `goals`, such as
    {"yield": "max", "ph": 7.0}, a result is a dictionary too, and `limits` may give any of its
    entries a (low, high). `model` is a function of x and y that gives a `Belief` of your choice.
    """

    def __init__(
        self,
        bounds: Bounds,
        *,
        seed: int = 0,
        maximize: bool = False,
        initial: int = 5,
        acquisition: str | scores.Acquisition = "ei",
        kappa: float | str = 2.0,
        xi: float = 0.0,
        noisy: bool = False,
        gp: GP | None = None,
        candidates: Any = None,
        constraints: Iterable[Any] | None = None,
        repeats: int | None = None,
        incumbent: str = "mean",
        goals: Mapping[str, str | float] | None = None,
        limits: Mapping[str, tuple[float | None, float | None]] | None = None,
        model: Modeller | Mapping[str, Modeller] | None = None,
    ) -> None:
        self._space = space = Space(bounds)
        self._settings = Settings(
            seed, maximize, initial, acquisition, kappa, xi, noisy, gp, repeats, incumbent, model
        )
        if gp is not None:
            gp.kernel(space.warp(space.low[None]))  # raises if the dimensions do not match
        self._columns: list[Any] = []
        self._candidates = None if candidates is None else self._read("candidates", candidates)
        self._columns = column_names(candidates)
        self._region = Region(space, Constraints(space, constraints), self._candidates)
        self._no_points = np.empty((0, len(space)))
        self._history = self._no_runs(goals, limits)
        self._last_scores: tuple[Runs, Array, Array] | None = None

    def _no_runs(self, goals: Any, limits: Any) -> Runs:
        region, settings, none = self._region, self._settings, self._no_points
        if goals is None and limits is None:
            return History(region, settings, none, np.empty(0), none)
        from .goals import Aims, GoalHistory

        aims = Aims(goals, limits)
        return GoalHistory(region, settings, none, np.empty((0, len(aims.names))), none, aims)

    @property
    def xs(self) -> Any:
        """The points told so far: an (n, d) array, or a list of dictionaries."""
        return self._space.write(self._history.xs)

    @property
    def ys(self) -> Array | Any:
        """Their (n,) values, or with goals a list of dictionaries."""
        return self._history.write(self._history.ys)

    @property
    def failures(self) -> Any:
        """The points that failed."""
        return self._space.write(self._history.failed)

    @property
    def bounds(self) -> Any:
        """Each input's range as a tuple, or its values as a list: by name, if they have names."""
        sides = [each.side for each in self._space.inputs]
        return dict(zip(self._space.names, sides, strict=True)) if self._space.names else sides

    @property
    def goals(self) -> dict[str, str | float]:
        """The goal of each result, by name. Without `goals`, the one result is called "y"."""
        if aims := getattr(self._history, "aims", None):
            return dict(aims.goals)
        return {"y": "max" if self._settings.maximize else "min"}

    @property
    def limits(self) -> dict[str, tuple[float | None, float | None]]:
        """The (low, high) of each result that has limits."""
        return dict(aims.limits) if (aims := getattr(self._history, "aims", None)) else {}

    @property
    def best(self) -> tuple[Any, Any]:
        """The best point told, of those within the bounds and constraints, and its value.

        If `noisy`, both go by the model's mean, and not by luck. With several goals, see `front`.
        """
        x, y = self._history.best
        return self._space.write(x[None])[0], y

    @property
    def front(self) -> list[tuple[Any, Any]]:
        """Each point and its results, of the runs within the limits that no other run beats.

        The best in the first goal comes first. If `noisy`, the results are the models' means.
        """
        return self._front(observed=False)

    @property
    def posterior(self) -> Any:
        """The current model. It sees log₁₀ of a logarithmic input, and a category's index.

        `posterior.y` is `ys`, unless the worse half of them is modelled on a logarithmic scale,
        or wild ones are left out. With goals, it is a dictionary with a model for each result.
        """
        return self._history.posterior

    @property
    def shares(self) -> dict[str, float]:
        """The chance that the hedge would give each of its members of choosing the next point."""
        history, rng = self._history, np.random.default_rng(self._settings.seed)
        if not isinstance(history, History):
            raise ValueError("an optimizer with goals has no hedge, and so no shares")
        x = self._space.warp(self._region.candidates(history.centre, 256, rng))
        now = history.situation(self._no_points, self._region)
        return hedge.shares(now, x, self._settings.initial)

    def predict(self, x: Any) -> Any:
        """The model's mean and standard deviation of the objective at x, in the units of y.

        With goals, it is a dictionary with that pair for each result.
        """
        return self._history.predict(self._space.warp(self._read("x", x)))

    def score(self, x: Any) -> Array:
        """The acquisition at x, greatest where it would go. EI, PI, KG and MES are logarithms."""
        x = self._read("x", x)
        scores = self._scorer(self._rule(self._no_points), self._no_points)(x)
        self._last_scores = self._history, x, scores  # a plot scores the pool, and then asks
        return scores.copy()

    def headroom(self, draws: int = 100, fixed: Mapping[Any, Any] | None = None) -> Array:
        """(draws, 2): in each draw from the models, what the best run gives and what any point can.

        For a target these are distances from it, and with several goals they are hypervolumes.
        """
        from .headroom import headroom

        narrowed = self._narrowed(fixed)
        asked = narrowed._next(self._no_points)
        points = self._no_points if asked is None else asked[None]
        return headroom(self._history, narrowed._region, points, whole("draws", draws, least=1))

    def tell(self, x: Any, y: ArrayLike) -> None:
        """Record one evaluation, or several points and their values. A refusal changes nothing."""
        self._history = self._history.told(self._read("x", x), y)
        self._columns = self._columns or column_names(x)

    def tell_failure(self, x: Any) -> None:
        """Record that one point, or several, gave no value. The search learns to keep away."""
        failed = np.vstack([self._history.failed, self._read("x", x)])
        self._history = replace(self._history, failed=failed)
        self._columns = self._columns or column_names(x)

    def ask(self, count: int = 1, pending: Any = (), fixed: Mapping[Any, Any] | None = None) -> Any:
        """`count` distinct points to evaluate next, besides those `pending`, which are running.

        `fixed` gives the values of any inputs that cannot be chosen this time, by name or place.
        """
        count = whole("count", count, least=1)
        if (narrowed := self._narrowed(fixed)) is not self:
            return narrowed.ask(count, pending)
        running = self._no_points if pending is None else self._read("pending", pending)
        if count > self._region.size:
            raise NoPointsLeft(f"count is {count}, but there are only {self._region.size:g} points")
        for found in range(count):
            point = self._next(running)
            if point is None:
                raise NoPointsLeft(f"count is {count}, but there are only {found} more points")
            running = np.vstack([running, point])
        return self._space.write(running[-count:])

    def to_json(self) -> str:
        """The settings and evaluations as versioned JSON, for `from_json`."""
        return file.write(self._history, self._candidates, self._columns)

    @staticmethod
    def from_json(text: str | bytes) -> Optimizer:
        """An optimizer that asks what the saved one would. Bytes may be UTF-8, 16 or 32."""
        return file.read(text, Optimizer)

    def save(self, path: str | PathLike[str]) -> None:
        """Write `to_json` to a file. If that fails, an earlier file is left as it was."""
        write_whole(path, self.to_json())

    @staticmethod
    def load(path: str | PathLike[str]) -> Optimizer:
        """Read a file that `save` wrote."""
        with open(path, "rb") as saved:
            return Optimizer.from_json(saved.read())

    def _narrowed(self, fixed: Mapping[Any, Any] | None) -> Optimizer:
        if fixed is None or not (values := self._space.read_fixed(fixed, self._columns)):
            return self
        narrowed = copy.copy(self)  # it shares the history, and so the models
        narrowed._region = self._region.with_fixed(values, self._candidates is not None)
        narrowed._last_scores = None
        return narrowed

    def _front(self, observed: bool) -> list[tuple[Any, Any]]:
        return [(self._space.write(x[None])[0], y) for x, y in self._history.front(observed)]

    def _next(self, pending: Array) -> Array | None:
        """One step of the loop: the point to evaluate next, or None if none is left."""
        novelty, rng = self._novelty(pending), self._rng(pending)
        point = None
        if len(self._history.ys) + len(pending) < self._settings.initial:
            # Too early for a model: take the next of a few well-spread points.
            design = self._region.design(self._settings.initial, self._settings.seed)
            point = search.from_design(design, novelty)
        elif len(doubted := self._doubted(novelty)):
            point = doubted[0]  # a result that is too good to believe is measured again
        elif self._has_model(pending):
            # Go where the acquisition, which is computed from the model, is greatest.
            point = self._maximise(self._rule(pending), pending, novelty, rng)
        if point is None:
            point = search.in_largest_gap(self._region, novelty, self._settings.noisy, rng)
        return point

    def _ask_last(self, pending: Any) -> Any:
        """For the last evaluation of a budget: the point where the model's mean is best."""
        running, point = self._read("pending", pending), None
        if isinstance(self._history, History) and len(self._history.ys) > self._settings.initial:
            novelty = self._novelty(running, same=SAME / 100)  # the last step may be very small
            point = self._maximise(scores.lowest_mean, running, novelty, self._rng(running))
        return self.ask(pending=pending)[0] if point is None else self._space.write(point[None])[0]

    def _doubted(self, novelty: Novelty) -> Array:
        x = self._history.too_good
        return x[novelty.allows(x) & self._region.offers(x)] if len(x) else x

    def _has_model(self, pending: Array) -> bool:
        """A given `gp` can choose the very first point from its prior."""
        is_first = not self._history.steps and not len(pending)
        return self._history.can_model or bool(self._settings.gp and is_first)

    def _maximise(
        self, rule: scores.Rule, pending: Array, novelty: Novelty, rng: np.random.Generator
    ) -> Array | None:
        region, score = self._region, self._scorer(rule, pending)
        if rule in scores.JOINT:
            x = region.candidates(self._history.centre, scores.JOINT[rule], rng)
            return search.best_candidate(score, x, region, novelty, rng=None)
        if region.pool is None:
            x = region.candidates(self._history.centre, search.CANDIDATES, rng)
        else:
            x = region.pool
        return search.best_candidate(score, x, region, novelty, rng)

    def _rule(self, pending: Array) -> scores.Rule:
        chosen = self._settings.acquisition
        if callable(chosen):
            return scores.from_function(chosen)
        if chosen == "hedge":
            chosen = hedge.choose(self.shares, self._rng(pending, 1).random())
        elif chosen in ("ei", "qei") and self._is_time_for_best_guess(pending):
            return scores.lowest_mean
        return scores.SCORES[chosen]

    def _is_time_for_best_guess(self, pending: Array) -> bool:
        """Under noise EI keeps exploring, but only a point that was measured can be the best."""
        settings, told = self._settings, len(self._history.ys)
        if not settings.noisy or settings.gp or not isinstance(self._history, History):
            return False
        return (
            told > max(10, settings.initial) and len(pending) < 3 and (told + len(pending)) % 3 == 2
        )

    def _scorer(self, rule: scores.Rule, pending: Array) -> search.Score:
        history = self._history
        acquisition, last = history.scorer(rule, pending, self._region), self._last_scores
        if len(pending) or rule is scores.lowest_mean or (last and last[0] is not history):
            last = None

        def score(x: Array) -> Array:
            if last and np.array_equal(x, last[1]):
                return last[2]
            x = self._space.warp(x)
            if not len(history.all_failed):
                return acquisition(x)
            may_succeed = history.success_model.predict(x)[0] > failures.SUCCESS_THRESHOLD
            return np.where(may_succeed, acquisition(x), -np.inf)

        return score

    def _novelty(self, pending: Array, same: float = SAME) -> Novelty:
        told, repeats = self._history, self._settings.most_repeats
        pool = self._region.pool
        if (
            self._settings.noisy
            and pool is None
            and same == SAME
            and repeats_agree(told.xs, told.ys)
        ):
            same = APART  # there is no noise after all, so nothing to learn beside a point
        if self._settings.noisy and pool is not None and told.steps >= len(pool):
            limited = Novelty(self._space, told.xs, told.failed, self._no_points, repeats, same)
            if not limited.allows(pool).any():  # all are at the limit, so lift it
                repeats = told.steps + 1
        return Novelty(self._space, told.xs, told.failed, pending, repeats, same)

    def _rng(self, pending: Array, *stream: int) -> np.random.Generator:
        step = self._history.steps + len(pending)
        return np.random.default_rng([self._settings.seed, step, *stream])

    def _read(self, name: str, x: Any) -> Array:
        return self._space.read(name, x, self._columns)
