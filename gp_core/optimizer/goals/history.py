"""What an optimiser with goals has been told, and the models and the front that follow from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...checks import Array
from ...modelling import Model
from ...pareto import is_on_front
from ..history import Runs
from ..region import Region
from ..scores import Rule, with_exact_values
from .aims import Aims
from .outlook import Outlook, Prospect

CENTRES = 25
"""The most points of the front near which the search looks closely."""


@dataclass(frozen=True, eq=False)
class GoalHistory(Runs):
    """`ys` is (n, r), with a column for each of `aims`."""

    aims: Aims

    def __post_init__(self) -> None:
        settings = self.settings
        if settings.maximize:
            raise ValueError('with goals, leave out maximize, and give "max" for each such goal')
        if settings.acquisition != "ei" or settings.xi:
            raise ValueError(
                "with goals, leave out acquisition and xi: "
                "points are chosen by expected hypervolume improvement"
            )
        named = settings.model if isinstance(settings.model, Mapping) else ()
        if unknown := [name for name in named if name not in self.aims.names]:
            raise ValueError(f"model names {unknown[0]!r}, but the results are {self.aims.names}")

    def read(self, y: Any, count: int) -> Array:
        return self.aims.read(y, count)

    def write(self, ys: Array) -> Any:
        return self.aims.write(ys)

    def told(self, xs: Array, y: Any) -> GoalHistory:
        ys = self.read(y, len(xs))
        if np.isnan(ys).all(axis=1).any():
            raise ValueError("y has a run with no result: for a failed one, use tell_failure")
        return replace(self, xs=np.vstack([self.xs, xs]), ys=np.vstack([self.ys, ys]))

    @property
    def can_model(self) -> bool:
        return bool(np.isfinite(self.ys).any(axis=0).all())

    @cached_property
    def models(self) -> list[Model]:
        """One for each result, of the runs in which it was measured."""
        own, models = self.settings.model, []
        for aim, y in zip(self.aims.each, self.ys.T, strict=True):
            model, measured = own.get(aim.name) if isinstance(own, Mapping) else own, ~np.isnan(y)
            models.append(self.model_of(self.xs[measured], y[measured], aim.sign, model))
        return models

    @property
    def posterior(self) -> Any:
        return dict(zip(self.aims.names, (each.posterior for each in self.models), strict=True))

    def predict(self, x: Array) -> Any:
        return dict(zip(self.aims.names, (each.predict(x) for each in self.models), strict=True))

    @cached_property
    def observed(self) -> Array:
        """`ys`, in which a run borrows a missing result from the latest one at the same point."""
        ys = self.ys.copy()
        for run, result in np.argwhere(np.isnan(ys)):
            others = self.ys[(self.xs == self.xs[run]).all(axis=1), result]
            ys[run, result] = np.append(np.nan, others[~np.isnan(others)])[-1]
        return ys

    @cached_property
    def estimated(self) -> Array:
        """`observed`, or with noise the models' means, because a measurement is partly luck."""
        if not self.settings.noisy:
            return self.observed
        distinct, places = np.unique(self.xs, axis=0, return_inverse=True)
        x = self.region.space.warp(distinct)
        means = np.column_stack([model.predict(x)[0] for model in self.models])[places.ravel()]
        return np.where(np.isnan(self.observed), np.nan, means)

    def front_of(self, ys: Array) -> list[int]:
        """The runs on the front by these results, each once, in the order of the first goal."""
        aims, goals = self.aims.each, len(self.aims.goals)
        within = np.all([aim.allows(y) for aim, y in zip(aims, ys.T, strict=True)], axis=0)
        runs = np.flatnonzero(within & self.is_eligible)
        losses = np.column_stack([aims[j].loss(ys[runs, j]) for j in range(goals)])
        order = np.argsort(losses[:, 0], kind="stable")
        kept = runs[order[is_on_front(losses)[order]]].tolist()
        return list({(*self.xs[run], *ys[run]): run for run in kept}.values())

    def front(self, observed: bool = False) -> list[tuple[Array, Any]]:
        ys = self.observed if observed else self.estimated
        runs = self.front_of(ys)
        return list(zip(self.xs[runs], self.write(ys[runs]), strict=True))

    @property
    def best(self) -> tuple[Array, Any]:
        if len(self.aims.goals) > 1:
            raise ValueError("with several goals no one point is best: see the optimizer's front")
        if not (front := self.front()):
            raise ValueError("there is no best point yet: no run is known to be within the limits")
        return front[0]

    @property
    def centre(self) -> Array:
        """Points from all along the front, or the latest ones while there is no front."""
        runs = self.front_of(self.estimated)
        if not runs:
            return self.xs[-CENTRES:] if len(self.xs) else self.region.space.low
        return self.xs[runs[:: 1 + (len(runs) - 1) // CENTRES]]

    def scorer(self, rule: Rule, pending: Array, region: Region) -> Outlook:
        """Whatever the rule, which can only be EI, it is that of the hypervolume."""
        warp, prospects = self.region.space.warp, []
        settings, running = self.settings, pending[region.is_at_fixed(pending)]
        is_observed = not settings.noisy or settings.incumbent == "observed"
        # Results have to beat those of the runs, and those that the pending points should give.
        moved = self.rivals(region)
        rivals = self.xs[self.is_eligible] if moved is None else moved
        for aim, model, y in zip(self.aims.each, self.models, self.observed.T, strict=True):
            belief = model.posterior
            values = belief.predict(warp(np.vstack([rivals, running])))[0]
            if is_observed and moved is None:
                known = np.flatnonzero(~np.isnan(y[self.is_eligible]))
                values[known] = model.warp.apply(y[self.is_eligible][known])
            # A missing result is taken to be as predicted, or its gap would lure the search back.
            assumed = warp(np.vstack([self.xs[np.isnan(y)], pending]))
            if len(self.failed):
                mean, std = belief.predict(warp(self.failed))
                belief = with_exact_values(belief, warp(self.failed), mean + aim.sign * std)
            before = belief
            if len(assumed):
                belief = with_exact_values(belief, assumed, belief.predict(assumed)[0])
            noise = model.posterior.gp.noise if settings.noisy and not settings.gp else 0.0
            prospects.append(Prospect(aim.warped(model.warp), belief, values, noise, before))
        return Outlook(prospects, self.success_model if len(self.failed) else None)
