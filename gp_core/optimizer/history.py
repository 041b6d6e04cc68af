"""What an optimiser has been told, and the models that follow from it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import Array
from ..gp import Posterior
from . import failures
from .region import Region
from .scores import Situation
from .settings import Settings
from .surrogate import Surrogate, surrogate


@dataclass(frozen=True, eq=False)
class History:
    """Each `tell` makes a new one, so a model is fitted once, when it is first needed."""

    region: Region
    settings: Settings
    xs: Array
    ys: Array
    failed: Array

    @property
    def steps(self) -> int:
        return len(self.ys) + len(self.failed)

    @cached_property
    def model(self) -> Surrogate:
        """The model of every value."""
        return self._model_of(self.xs, self.ys)

    @cached_property
    def is_measured(self) -> Any:
        """For each value, whether it is a measurement, and not a penalty told for a failure."""
        if self.settings.gp:
            return np.ones(len(self.ys), dtype=bool)
        return ~failures.penalties(self.settings.sign * self.ys)

    @cached_property
    def search_model(self) -> Surrogate:
        """The model that guides the search. A penalty would drown all of its detail."""
        if self.is_measured.all():
            return self.model
        return self._model_of(self.xs[self.is_measured], self.ys[self.is_measured])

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

    def best_of(self, values: Array) -> tuple[Array, float]:
        """The eligible point with the best of these values, one for each point, and its value."""
        i = np.argmin(np.where(self.is_eligible, self.settings.sign * values, np.inf))
        return self.xs[i], float(values[i])

    @cached_property
    def best(self) -> tuple[Array, float]:
        """With noise the best y is partly luck, so the model's means decide."""
        if not self.settings.noisy:
            return self.best_of(self.ys)
        return self.best_of(self.search_model.predict(self.region.space.warp(self.xs))[0])

    @property
    def centre(self) -> Array:
        """The point near which the search looks most closely."""
        return self.best[0] if len(self.ys) else self.region.space.low

    def situation(self, pending: Array) -> Situation:
        settings, warp = self.settings, self.region.space.warp
        posterior, sign = self.search_model.posterior, settings.sign
        if not len(self.ys):
            values = posterior.gp.mean_at(warp(self.centre[None]))
        elif settings.incumbent == "observed":
            values = posterior.y[self.is_eligible[self.is_measured]]
        else:
            values = posterior.predict(warp(self.xs[self.is_eligible]))[0]
        best = float(np.min(sign * values))
        if len(self.all_failed):
            posterior = failures.with_failures_imputed(posterior, warp(self.all_failed), sign, best)
        seed = settings.seed * 1_000_003 + self.steps + len(pending)
        noise = posterior.gp.noise if settings.noisy and not settings.gp else 0.0
        kappa, xi = settings.kappa, settings.xi
        return Situation(posterior, sign, best, warp(pending), kappa, xi, seed, noise)

    def _model_of(self, xs: Array, ys: Array) -> Surrogate:
        settings, space = self.settings, self.region.space
        if settings.gp:
            return Surrogate(settings.gp.condition(space.warp(xs), ys))
        return surrogate(space, space.warp(xs), ys, settings.sign, settings.noisy)
