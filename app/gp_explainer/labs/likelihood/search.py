"""The lab's two long actions: climbing the map from several starts, and ranking the kernels.

The controls `start` and `ranked` record what was asked for, so a link can make it again.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from gp_core import GP
from gp_core.fitting import Fit
from gp_explainer import Progress, State, Work
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Changes
from gp_explainer._engine.model import Task
from gp_explainer._steps import cancel_on_change, fit_in_steps, map_yields
from gp_explainer.labs.likelihood.examples import SETTINGS
from gp_explainer.labs.likelihood.landscape import KERNELS, LIMITS, PRIORS, Landscape, make_gp
from gp_explainer.labs.shared import common
from gp_explainer.labs.shared.common import Array, Rows

MAPPED = ("lengthscale", "noise")
RESTARTS = ((0.3, 0.04), (0.4, 1.5), (6.0, 2.0), (20.0, 0.12))
"""Where on the map the other climbs begin. The first begins where the reader stands."""
REPLAY = 12
"""In how many steps the climbs are shown."""


class Summit(NamedTuple):
    """A local maximum of the map."""

    lengthscale: float
    noise: float
    height: float

    @property
    def place(self) -> tuple[float, float]:
        return self.lengthscale, self.noise


class Climbs(NamedTuple):
    landscape: Landscape
    start: Rows
    paths: Array
    """(climb, step, 2). One that has ended stays where it is."""
    summits: tuple[Summit, ...] = ()
    """The highest first."""


class Entry(NamedTuple):
    """A kernel in the ranking, at its best."""

    settings: Changes
    log_marginal_likelihood: float


def climbs(s: State) -> Climbs:
    """Those from the state's `start`, if they are at hand."""
    none, found = Climbs(Landscape.of(s), s.start, np.empty((0, 1, 2))), s.climbs
    is_current = found and (found.landscape, found.start) == (none.landscape, none.start)
    return found if is_current else none


def ranking(s: State) -> tuple[Entry, ...]:
    """The kernels ranked so far on these points, in the order of `KERNELS`."""
    points, entries = s.ranking
    return entries[: s.ranked] if points == s.points else ()


def lacks_climbs(s: State) -> bool:
    return bool(s.start) and not len(climbs(s).paths)


def lacks_ranking(s: State) -> bool:
    return bool(len(ranking(s)) < s.ranked)


def new_map(s: controls.State) -> Changes:
    """Nothing if there are no climbs, since to load anything would end long work with no word."""
    return {"start": ()} if s["start"] else {}


def new_points(s: controls.State) -> Changes:
    return {"start": (), "ranked": 0} if s["start"] or s["ranked"] else {}


def _sliders(gp: GP) -> dict[str, str]:
    """The slider of each of a GP's parameters."""
    return {
        name: "slope" if name == "1.amplitude" else name.removeprefix("0.")
        for name in gp.parameters
    }


def _settings(gp: GP) -> dict[str, float]:
    return {slider: on_slider(slider, gp.parameters[name]) for name, slider in _sliders(gp).items()}


def on_slider(name: str, value: float) -> float:
    low, high = LIMITS[name]
    return min(max(float(f"{value:.4g}"), low), high)


def _search(
    gp: GP, points: Rows, begin: float, share: float, **options: Any
) -> Generator[Progress, Any, Fit]:
    """One fit within the sliders' ranges, as the given part of an action's progress."""
    bounds = {name: LIMITS[slider] for name, slider in _sliders(gp).items()}
    steps = fit_in_steps(gp, *common.split(points), bounds=bounds, **options)
    return map_yields(steps, lambda done: Progress(begin + share * done))


def _climb(s: State, start: Rows) -> Generator[Progress, Any, Climbs]:
    gp = make_gp(s | dict(zip(MAPPED, start[0], strict=True)))
    names = {slider: name for name, slider in _sliders(gp).items()}
    result = yield from _search(
        gp,
        s.points,
        0,
        0.5,
        starts=[{}, *(dict(zip(MAPPED, other, strict=True)) for other in RESTARTS)],
        fixed=[name for slider, name in names.items() if slider not in MAPPED],
        priors=PRIORS if s.prior else None,
    )
    routes = [np.column_stack([path[names[slider]] for slider in MAPPED]) for path in result.paths]
    steps = np.arange(max(map(len, routes)))
    paths = np.array([route[np.minimum(steps, len(route) - 1)] for route in routes])
    places = [_settings(optimum.gp) for optimum in result.optima]
    summits = tuple(
        Summit(place["lengthscale"], place["noise"], optimum.log_posterior)
        for place, optimum in zip(places, result.optima, strict=True)
    )
    return Climbs(Landscape.of(s), start, paths, summits)


def climb_again(s: State) -> Work:
    """For a link or after Undo. The reader stays where they stand."""
    return {"climbs": (yield from _climb(s, s.start))}


def _fit(s: State) -> Task:
    start = ((s.lengthscale, s.noise),)
    found = yield from _climb(s, start)
    for shown in range(1, min(REPLAY, found.paths.shape[1])):
        so_far = found._replace(paths=found.paths[:, :shown], summits=())
        yield Progress(0.5 + 0.5 * shown / REPLAY, {"start": start, "climbs": so_far}, pause=0.1)
    best = dict(zip(MAPPED, found.summits[0].place, strict=True))
    yield Progress(1, {**best, "start": start, "climbs": found})


def fit(s: State) -> Task:
    """Climb in ℓ and σ_n alone, so that every step lies on the map that is shown."""
    message = "The fit was stopped, because the map changed under it."
    return cancel_on_change(_fit(s), s, Landscape._fields, message)


def _entry(s: State, place: int, share: float) -> Generator[Progress, Any, Entry]:
    kernel = list(KERNELS)[place]
    start = s | SETTINGS | {"kernel": kernel}
    result = yield from _search(make_gp(start), s.points, place * share, share)
    settings = {"kernel": kernel, **_settings(result.gp)}
    posterior = make_gp(start | settings).condition(*common.split(s.points))
    return Entry(settings, posterior.log_marginal_likelihood)


def rank_again(s: State) -> Task:
    """For a link or after Undo. The kernel on show stays."""
    entries = ranking(s)
    for place in range(len(entries), s.ranked):
        entries += ((yield from _entry(s, place, 1 / s.ranked)),)
        yield Progress(len(entries) / s.ranked, {"ranking": (s.points, entries)})


def _rank(s: State) -> Task:
    share = 1 / (len(KERNELS) + 0.1)
    entries: tuple[Entry, ...] = ()
    for place in range(len(KERNELS)):
        entries += ((yield from _entry(s, place, share)),)
        changes = {**entries[-1].settings, "ranked": len(entries), "ranking": (s.points, entries)}
        yield Progress(len(entries) * share, changes, pause=0.5)
    yield Progress(1, max(entries, key=lambda entry: entry.log_marginal_likelihood).settings)


def rank(s: State) -> Task:
    """Fit all the parameters of each kernel in turn, with no prior, and end on the best."""
    message = "The ranking was stopped, because the points changed."
    return cancel_on_change(_rank(s), s, ("points",), message)
