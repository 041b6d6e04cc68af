"""What an optimiser has been told, and the models that follow from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ..acquisition import srinivas_kappa
from ..checks import Array, observations
from ..gp import Posterior
from ..modelling import Model, default_model
from . import failures
from .region import Region
from .scores import Rule, Situation, with_exact_values
from .search import CANDIDATES, Score
from .settings import Modeller, Settings


@dataclass(frozen=True, eq=False)
class Runs(ABC):
    """Each `tell` makes a new one, so a model is fitted once, when it is first needed.

    `History` is for one result, and `goals.GoalHistory` for several named ones.
    """

    region: Region
    settings: Settings
    xs: Array
    ys: Array
    failed: Array

    @abstractmethod
    def read(self, y: Any, count: int) -> Array:
        """The user's results of `count` runs as rows of `ys`, with no number for a failure."""

    @abstractmethod
    def write(self, ys: Array) -> Any:
        """Rows of `ys` as the user writes them."""

    @abstractmethod
    def told(self, xs: Array, y: Any) -> Self:
        """With these evaluations too."""

    @property
    @abstractmethod
    def can_model(self) -> bool:
        """Whether every result has been measured."""

    @property
    @abstractmethod
    def posterior(self) -> Any: ...

    @abstractmethod
    def predict(self, x: Array) -> Any:
        """In the units of y, at points as a model sees them."""

    @property
    @abstractmethod
    def best(self) -> tuple[Array, Any]: ...

    @abstractmethod
    def front(self, observed: bool = False) -> list[tuple[Array, Any]]:
        """The best points and their results. If `observed`, no model is needed."""

    @property
    @abstractmethod
    def centre(self) -> Array:
        """The point, or the points, near which the search looks most closely."""

    @abstractmethod
    def scorer(self, rule: Rule, pending: Array, region: Region) -> Score:
        """The acquisition, of points as a model sees them, for a search of this region."""

    @property
    def steps(self) -> int:
        return len(self.ys) + len(self.failed)

    @property
    def too_good(self) -> Array:
        """The points, measured once, whose results a model has left out as wild though good."""
        return self.xs[:0]

    def model_of(self, xs: Array, ys: Array, sign: float, own: Modeller | None) -> Model:
        """Every model of a result is made here: from the user's `gp` or `model`, or by default."""
        settings, space = self.settings, self.region.space
        if settings.gp:
            return Model(settings.gp.condition(space.warp(xs), ys))
        if own is not None and len(ys):
            from .own_model import model_from

            return model_from(own, space.warp(xs), ys)
        return default_model(
            space.warp(xs),
            ys,
            categories=np.flatnonzero(space.category).tolist(),
            bounds=space.box,
            noisy=settings.noisy,
            better={1: "lower", -1: "higher"}.get(round(sign)),
        )

    def rivals(self, region: Region) -> Array | None:
        """If the runs were made in other conditions, their settings in these. Otherwise None.

        A record that was set elsewhere may be out of reach, so the model says what is to be beaten.
        """
        xs = self.xs[self.is_measured]
        if region.is_at_fixed(xs).all() and region.allows(xs).any():
            return None
        return region.moved_to_fixed(xs)

    @cached_property
    def is_measured(self) -> Any:
        return np.ones(len(self.ys), dtype=bool)

    @cached_property
    def all_failed(self) -> Array:
        return np.vstack([self.failed, self.xs[~self.is_measured]])

    @cached_property
    def success_model(self) -> Posterior:
        return failures.success_model(self.region.space, self.xs[self.is_measured], self.all_failed)

    @cached_property
    def is_eligible(self) -> Any:
        """For each point, whether it may count as the best: it is allowed, unless none is."""
        allowed = self.region.allows(self.xs) & self.is_measured
        return allowed if allowed.any() else self.is_measured


@dataclass(frozen=True, eq=False)
class History(Runs):
    """`ys` is (n,)."""

    def __post_init__(self) -> None:
        if isinstance(self.settings.model, Mapping):
            raise TypeError("model must be one function, unless goals name several results")

    def read(self, y: Any, count: int) -> Array:
        try:
            values = np.ravel(np.array(y, dtype=float))
        except (TypeError, ValueError) as error:
            raise ValueError(f"evaluated must have a number or NaN for each y: {error}") from None
        if len(values) != count:
            raise ValueError(f"evaluated has {count} points, but {len(values)} values")
        return values

    def write(self, ys: Array) -> Any:
        return ys.copy()

    def told(self, xs: Array, y: Any) -> History:
        xs, y, _ = observations(xs, y)
        if (np.abs(y) > 1e99).any():
            raise ValueError("y must be within ±1e99: for a failed evaluation, use tell_failure")
        return replace(self, xs=np.vstack([self.xs, xs]), ys=np.append(self.ys, y))

    @property
    def can_model(self) -> bool:
        return bool(len(self.ys))

    @cached_property
    def model(self) -> Model:
        """The model of every value."""
        return self._model_of(self.xs, self.ys)

    @property
    def posterior(self) -> Any:
        return self.model.posterior

    def predict(self, x: Array) -> Any:
        return self.model.predict(x)

    @cached_property
    def is_measured(self) -> Any:
        """For each value, whether it is a measurement, and not a penalty told for a failure."""
        if self.settings.gp:
            return np.ones(len(self.ys), dtype=bool)
        return ~failures.penalties(self.settings.sign * self.ys)

    @cached_property
    def search_model(self) -> Model:
        """The model that guides the search. A penalty would drown all of its detail."""
        if self.is_measured.all():
            return self.model
        return self._model_of(self.xs[self.is_measured], self.ys[self.is_measured])

    @property
    def _wild(self) -> Any:
        return np.flatnonzero(self.is_measured)[list(self.search_model.wild)]

    @property
    def believed(self) -> Array:
        """`ys`, with the model's mean in the place of a wild value."""
        ys, wild = self.ys.copy(), self._wild
        ys[wild] = self.search_model.predict(self.region.space.warp(self.xs[wild]))[0]
        return ys

    @property
    def too_good(self) -> Array:
        if not self.settings.noisy or not len(self.ys) or not len(self._wild):
            return self.xs[:0]
        sign = self.settings.sign
        records = self.xs[sign * self.ys < np.min(sign * self.believed)]
        return records[[np.all(self.xs == x, axis=1).sum() == 1 for x in records]]

    def best_of(self, values: Array) -> tuple[Array, float]:
        """The eligible point with the best of these values, one for each point, and its value."""
        i = np.argmin(np.where(self.is_eligible, self.settings.sign * values, np.inf))
        return self.xs[i], float(values[i])

    @cached_property
    def best(self) -> tuple[Array, float]:
        """With noise the best y is partly luck, so the model's means decide."""
        if not len(self.ys):
            raise ValueError("there is no best point yet: tell the optimizer a result first")
        if not self.settings.noisy:
            return self.best_of(self.ys)
        return self.best_of(self.search_model.predict(self.region.space.warp(self.xs))[0])

    def front(self, observed: bool = False) -> list[tuple[Array, Any]]:
        if not len(self.ys):
            return []
        return [self.best_of(self.ys) if observed else self.best]

    @property
    def centre(self) -> Array:
        return self.best[0] if len(self.ys) else self.region.space.low

    def scorer(self, rule: Rule, pending: Array, region: Region) -> Score:
        return partial(rule, self.situation(pending, region))

    def situation(self, pending: Array, region: Region) -> Situation:
        settings, warp = self.settings, self.region.space.warp
        posterior, sign, best = self.search_model.posterior, settings.sign, self._to_beat(region)
        if len(self.all_failed):
            posterior = failures.with_failures_imputed(posterior, warp(self.all_failed), sign, best)
        step, is_rival = self.steps + len(pending), region.is_at_fixed(pending)
        if len(elsewhere := warp(pending[~is_rival])):  # they teach, but set no value to beat
            posterior = with_exact_values(posterior, elsewhere, posterior.predict(elsewhere)[0])
        seed = settings.seed * 1_000_003 + step
        noise = posterior.gp.noise if settings.noisy and not settings.gp else 0.0
        kappa, rivals = settings.kappa, warp(pending[is_rival])
        if isinstance(kappa, str):
            kappa = srinivas_kappa(
                step + 1, CANDIDATES if region.pool is None else len(region.pool)
            )

        def scatter() -> Array:
            return warp(region.candidates(self.centre, 256, np.random.default_rng(seed)))

        return Situation(posterior, sign, best, rivals, kappa, settings.xi, seed, noise, scatter)

    def _to_beat(self, region: Region) -> float:
        """The best value of sign·y so far, on the model's scale."""
        model, warp = self.search_model, self.region.space.warp
        posterior = model.posterior
        if not len(self.ys):
            values = posterior.gp.mean_at(warp(self.centre[None]))
        elif (rivals := self.rivals(region)) is not None:
            values = posterior.predict(warp(rivals))[0]
        elif self.settings.incumbent == "observed":
            values = model.warp.apply(self.believed[self.is_eligible])
        else:
            values = posterior.predict(warp(self.xs[self.is_eligible]))[0]
        return float(np.min(self.settings.sign * values))

    def _model_of(self, xs: Array, ys: Array) -> Model:
        own = self.settings.model
        assert not isinstance(own, Mapping)
        return self.model_of(xs, ys, self.settings.sign, own)
