"""Choose a GP's hyperparameters by climbing its marginal likelihood from several starts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._climbs import Climbs, Optimum, Paused
from ._extra_starts import add_climbs, constant_hides_noise
from ._fit_options import fixed_names, listed_starts, pairs, target, value_of
from ._fit_warnings import warnings
from ._ranges import ranges
from .checks import Array, ArrayLike, observations, room_for, whole
from .gp import GP, USE_SPARSE

if TYPE_CHECKING:
    from .likelihoods import Likelihood

__all__ = ["Fit", "Optimum", "Progress", "fit", "fit_steps"]


class Progress(NamedTuple):
    """A fit under way: climb `start` (from 0) of `starts`, and the best model so far."""

    start: int
    starts: int
    evaluations: int
    best: Optimum


@dataclass(frozen=True, eq=False)
class Fit:
    """The best model found, the distinct optima (best first), and what to be wary of.

    `paths` has an entry for each climb: by parameter name, its value at each step.
    """

    gp: GP
    log_marginal_likelihood: float
    optima: tuple[Optimum, ...] = field(repr=False)
    paths: tuple[dict[str, Array], ...] = field(repr=False)
    warnings: tuple[str, ...]
    evaluations: int
    cancelled: bool


def fit(
    gp: GP,
    x: ArrayLike,
    y: ArrayLike,
    *,
    errors: ArrayLike | None = None,
    seed: int = 0,
    restarts: int = 4,
    starts: Sequence[Mapping[str, float]] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    fixed: Collection[str] = (),
    priors: Mapping[str, tuple[float, float]] | None = None,
    likelihood: Likelihood | None = None,
    rough: bool = False,
    progress: Callable[[Progress], bool | None] | None = None,
) -> Fit:
    """Fit `gp.parameters` to the data with L-BFGS-B on their logarithms. Needs SciPy.

    One climb starts from `gp` and `restarts` more from points that suit the data, unless `starts`
    lists them. A prior is (median, standard deviation of the logarithm). The name "lengthscale"
    means every length scale in the kernel. `progress` is called after each evaluation, and cancels
    the fit by returning True. With a `likelihood`, it climbs the evidence that `Laplace` gives.
    A `rough` climb stops once a step gains little, in about half the time.
    """
    search = _Search(
        gp, x, y, errors, seed, restarts, starts, bounds, fixed, priors, likelihood, rough
    )
    finished = search.run(lambda: bool(progress and progress(search.progress())))
    return search.result(cancelled=not finished)


def fit_steps(
    gp: GP, x: ArrayLike, y: ArrayLike, *, evaluations: int = 5, **options: Any
) -> Generator[Progress, None, Fit]:
    """`fit` in slices, for a program with one thread. Takes its options, but for `progress`.

    Yields after every `evaluations` evaluations of the likelihood, and returns what `fit` would.
    """
    evaluations = whole("evaluations", evaluations, least=1)
    search = _Search(gp, x, y, **options)

    def steps() -> Generator[Progress, None, Fit]:
        while not search.run(lambda: search.evaluations % evaluations == 0):
            yield search.progress()
        return search.result(cancelled=False)

    return steps()


class _Search:
    """Decides where the climbs start, and what to try once they have ended."""

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        errors: ArrayLike | None = None,
        seed: int = 0,
        restarts: int = 4,
        starts: Sequence[Mapping[str, float]] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        fixed: Collection[str] = (),
        priors: Mapping[str, tuple[float, float]] | None = None,
        likelihood: Likelihood | None = None,
        rough: bool = False,
    ) -> None:
        if not isinstance(gp, GP):
            raise TypeError(f"gp must be a GP, such as GP(RBF()), not {gp!r}")
        self.gp, self.target = gp, target(gp, observations(x, y, errors), likelihood)
        x, y, _ = self.data = self.target.data
        room_for(len(y), 6 + 3 * len(gp.kernel._leaves()), f"Fit on a subset. {USE_SPARSE}")
        gp.kernel(x[:2], x[:3])  # raises if the kernel does not suit these inputs
        self.seed, self.restarts = whole("seed", seed), whole("restarts", restarts)
        self.fixed = fixed_names(gp, fixed) | self.target.unused
        self.starts = listed_starts(gp, starts)
        self.bounds, self.priors = pairs(gp, "bounds", bounds), pairs(gp, "priors", priors)
        self.tolerance, self.earlier_evaluations = 1e11 if rough else 1e7, 0
        self.climbs = self._plan(gp)
        self.stages = self._stages()

    def _plan(self, gp: GP) -> Climbs:
        x, y, _ = self.data
        found = ranges(gp, x, y) if len(y) else {}
        found |= {k: found[k].within(*self.bounds[k]) for k in found if k in self.bounds}
        free = {name: each for name, each in found.items() if name not in self.fixed}
        climbs = Climbs(gp, self.data, free, self.priors, self.tolerance, self.target.evidence)
        given = gp.parameters
        own = {k: given[k] if r.low <= given[k] <= r.high else r.guess for k, r in free.items()}
        for start in self.starts or [{}]:
            chosen = own | {k: value_of(gp, "starts", k, start[k]) for k in free if k in start}
            values = np.clip(list(chosen.values()), climbs.column("low"), climbs.column("high"))
            climbs.starts.append(climbs.to_theta(values))
        if self.starts is None:
            fields = ("start_low", "start_high", "guess")
            low, high, guess = (climbs.to_theta(climbs.column(name)) for name in fields)
            drawn = np.random.default_rng(self.seed).uniform(low, high, (self.restarts, len(free)))
            periods = np.array([each.cycle_of is not None for each in free.values()], dtype=bool)
            drawn[::2, periods] = guess[periods]  # a random period seldom finds the peak
            drawn[:1] = guess
            climbs.starts += list(drawn)
        return climbs

    def _stages(self) -> Iterator[None]:
        """Once the planned climbs have ended, adds any others. It yields while those are run."""
        if constant_hides_noise(self.climbs):
            self.earlier_evaluations = self.evaluations
            self.climbs = self._plan(replace(self.gp, mean=float(self.data[1].mean())))
            yield
        yield from add_climbs(self.climbs, self.bounds, self.target.value)

    def run(self, pause: Callable[[], bool]) -> bool:
        """Climb until done (True) or until `pause` says so (False). It can be run again."""
        try:
            self.climbs.run(pause)
            for _ in self.stages if self.climbs.ends else ():
                self.climbs.run(pause)
        except Paused:
            return False
        return True

    @property
    def evaluations(self) -> int:
        return self.earlier_evaluations + len(self.climbs.cache)

    def progress(self) -> Progress:
        best = max((each for each, _ in self.climbs.cache.values()), key=lambda s: s.log_posterior)
        return Progress(len(self.climbs.ends), len(self.climbs.starts), self.evaluations, best)

    def result(self, cancelled: bool) -> Fit:
        climbs, optima = self.climbs, [self.progress().best] if cancelled else self.climbs.optima()
        if not optima:  # nothing to fit, or nothing to fit it to
            value = self.target.value(self.gp)
            optima = [Optimum(self.gp, value, value)]
        gp, value, _ = optima[0]
        routes = (climbs.to_values(np.array(path)).T for path in climbs.paths)
        paths = tuple(dict(zip(climbs.names, route, strict=True)) for route in routes)
        messages = tuple(warnings(self.gp, gp, climbs, cancelled))
        return Fit(gp, value, tuple(optima), paths, messages, self.evaluations, cancelled)
