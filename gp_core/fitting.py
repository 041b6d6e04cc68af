"""Choose a GP's hyperparameters by climbing its marginal likelihood from several starts."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._checks import Array, finite, observations, positive, room_for, whole
from ._likelihood import likelihood_and_gradient
from ._linalg import JITTERS
from ._scales import Range, ranges
from .gp import GP, USE_SPARSE
from .kernels import Constant

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Fit", "Optimum", "Progress", "fit", "fit_steps"]


class Optimum(NamedTuple):
    """A model and its scores. `log_posterior` adds the priors, and is what `fit` maximises."""

    gp: GP
    log_marginal_likelihood: float
    log_posterior: float


class Progress(NamedTuple):
    """A fit under way: climb `start` (from 0) of `starts`, and the best model so far."""

    start: int
    starts: int
    evaluations: int
    best: Optimum


@dataclass(frozen=True, eq=False)
class Fit:
    """The best model found, the distinct optima (best first), and what to be wary of.

    `paths` has an entry for each start: by parameter name, its value at each step of the climb.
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
    seed: int = 0,
    restarts: int = 4,
    starts: Sequence[Mapping[str, float]] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    fixed: Collection[str] = (),
    priors: Mapping[str, tuple[float, float]] | None = None,
    progress: Callable[[Progress], bool | None] | None = None,
) -> Fit:
    """Fit `gp.parameters` to the data with L-BFGS-B on their logarithms. Needs SciPy.

    One climb starts from `gp` and `restarts` more from points that suit the data, unless `starts`
    lists them. A prior is (median, standard deviation of the logarithm). A name such as
    "lengthscale" covers every length scale of the kernel. `progress` is called after each
    evaluation, and cancels the fit by returning True.
    """
    search = _Search(gp, x, y, seed, restarts, starts, bounds, fixed, priors)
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


def _rough_fit(gp: GP, x: Array, y: Array, **options: Any) -> GP:
    """One climb that spares its last, tiny steps: for a model that the next point will replace."""
    search = _Search(gp, x, y, restarts=0, **options)
    search.tolerance = 1e11
    search.run(lambda: False)
    return search.ends[0][1].gp


class _Pause(Exception):
    """Breaks out of SciPy, which cannot be paused, only run again."""


class _Search:
    """The state of a fit. θ is the vector of the logarithms of the free parameters."""

    def __init__(
        self,
        gp: GP,
        x: ArrayLike,
        y: ArrayLike,
        seed: int = 0,
        restarts: int = 4,
        starts: Sequence[Mapping[str, float]] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        fixed: Collection[str] = (),
        priors: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        if not isinstance(gp, GP):
            raise TypeError(f"gp must be a GP, such as GP(RBF()), not {gp!r}")
        self.gp, self.given = gp, gp.parameters
        self.x, self.y = observations(x, y)
        room_for(len(self.y), 4 + 3 * len(gp.kernel._leaves()), f"Fit on a subset. {USE_SPARSE}")
        rng = np.random.default_rng(whole("seed", seed))
        restarts = whole("restarts", restarts)
        held = self._expand("fixed", dict.fromkeys([fixed] if isinstance(fixed, str) else fixed))
        bounds, priors = self._pairs("bounds", bounds), self._pairs("priors", priors)

        found: dict[str, Range] = {}
        if len(self.y):
            gp.kernel._matrix(self.x[:1], self.x[:1])  # raises if the dimensions do not match
            found = ranges(gp, self.x, self.y)
        for name, (low, high) in bounds.items():
            if low >= high:
                raise ValueError(f"bounds for {name} must be (low, high), not ({low:g}, {high:g})")
            if name in found:
                found[name] = Range(low, high, *np.clip(found[name][2:], low, high))
        self.names = [name for name in found if name not in held]
        self.free = np.array([name in self.names for name in self.given])
        table = np.log([found[name] for name in self.names]).reshape(-1, 5).T
        self.low, self.high, guess = table[:3]
        beliefs = np.reshape([priors.get(name, (1, math.inf)) for name in self.names], (-1, 2))
        self.prior_mean, self.prior_std = np.log(beliefs[:, 0]), beliefs[:, 1]

        own = np.log([self.given[name] or 1e-300 for name in self.names])
        own = np.where((self.low <= own) & (own <= self.high), own, guess)
        if starts is None:
            drawn = rng.uniform(table[3], table[4], (restarts, len(own)))
            periods = np.array([name.endswith("period") for name in self.names], dtype=bool)
            drawn[::2, periods] = guess[periods]  # a random period seldom finds the peak
            drawn[:1] = guess
            self.starts = [own, *drawn]
        else:
            self.starts = [self._start(start, own) for start in starts]
            if not self.starts:
                raise ValueError("starts must hold at least one start, or be None")
        # The likelihood shifts with the units of y. Measured from here, the tolerance does not.
        self.baseline = len(self.y) * math.log(found["noise"].guess) if found else 0.0
        self.memo: dict[bytes, tuple[Optimum, Array]] = {}
        self.paths: list[list[Array]] = []
        self.ends: list[tuple[Array, Optimum]] = []
        self.tolerance = 1e7  # a climb ends when a step gains less than this many rounding errors

    def _expand(self, argument: str, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings by full name: "lengthscale" stands for "0.lengthscale[1]" and all its like."""
        if not isinstance(settings, Mapping):
            raise TypeError(f"{argument} must be given by parameter name, not as {settings!r}")
        expanded = {}
        for key in sorted(settings, key=lambda key: len(str(key))):  # the fuller name wins
            names = [name for name in self.given if key in _aliases(name)]
            if not names:
                raise ValueError(f"{argument} names {key!r}; the parameters are {list(self.given)}")
            expanded.update(dict.fromkeys(names, settings[key]))
        return expanded

    def _pairs(
        self, argument: str, settings: Mapping[str, Any] | None
    ) -> dict[str, tuple[float, float]]:
        pairs = {}
        for name, value in self._expand(argument, settings or {}).items():
            label = f"{argument} for {name}"
            if finite(label, value).shape != (2,):
                raise ValueError(f"{label} must be a pair of numbers, not {value!r}")
            pairs[name] = positive(label, value[0]), positive(label, value[1])
        return pairs

    def _start(self, start: Mapping[str, float], own: Array) -> Array:
        theta, values = own.copy(), self._expand("starts", start)
        for i, name in enumerate(self.names):
            if name in values:
                theta[i] = math.log(positive(f"starts for {name}", values[name]))
        return np.clip(theta, self.low, self.high)

    @property
    def evaluations(self) -> int:
        return len(self.memo)

    def evaluate(self, theta: Array, pause: Callable[[], bool]) -> tuple[Optimum, Array]:
        """The model at θ with its scores, and the gradient of its log posterior."""
        if (key := theta.tobytes()) not in self.memo:
            changed = dict(zip(self.names, np.exp(theta).tolist(), strict=True))
            values = iter({**self.given, **changed}.values())
            gp = GP(self.gp.kernel._with(values), next(values), self.gp.mean)
            value, gradient = likelihood_and_gradient(gp, self.x, self.y)
            z = (theta - self.prior_mean) / self.prior_std
            scored = Optimum(gp, value, value - 0.5 * float(z @ z))
            self.memo[key] = scored, gradient[self.free] - z / self.prior_std
            if pause():
                raise _Pause
        return self.memo[key]

    def run(self, pause: Callable[[], bool]) -> bool:
        """Climb until done (True) or until `pause` says so (False).

        A paused climb starts again from its beginning. L-BFGS-B is deterministic, so it retraces
        its steps through the memo, at almost no cost, and carries on where it stopped.
        """
        try:
            while self.names and len(self.ends) < len(self.starts):
                self._climb(self.starts[len(self.ends)], pause)
        except _Pause:
            return False
        return True

    def _climb(self, start: Array, pause: Callable[[], bool]) -> None:
        from scipy.optimize import fmin_l_bfgs_b

        path = [start]
        self.paths[len(self.ends) :] = [path]
        # L-BFGS-B's first step is the whole gradient, which can fling θ into a corner where the
        # likelihood is flat. In terms of u, where θ = start + unit·u, that step is at most 1 in θ.
        unit = 1 / math.sqrt(max(1.0, math.hypot(*self.evaluate(start, pause)[1])))

        def loss(u: Array) -> tuple[float, Array]:
            scored, gradient = self.evaluate(start + unit * u, pause)
            return -scored.log_posterior - self.baseline, -unit * gradient

        def record(u: Array) -> None:
            path.append(start + unit * u)
            here = path[-1], self.evaluate(path[-1], pause)[0]
            if any(_joins(here, end) for end in self.ends):
                raise StopIteration  # an earlier climb has been up the rest of this hill

        u, _, _ = fmin_l_bfgs_b(
            loss,
            np.zeros(len(start)),
            bounds=list(zip((self.low - start) / unit, (self.high - start) / unit, strict=True)),
            factr=self.tolerance,
            pgtol=1e-4 * unit,
            maxiter=_MOST_STEPS,
            callback=record,
        )
        self.ends.append((start + unit * u, self.evaluate(start + unit * u, pause)[0]))

    def progress(self) -> Progress:
        best = max((scored for scored, _ in self.memo.values()), key=lambda s: s.log_posterior)
        return Progress(len(self.ends), len(self.starts), self.evaluations, best)

    def result(self, cancelled: bool) -> Fit:
        if cancelled:
            optima = [self.progress().best]
        elif self.ends:
            optima = _distinct(self.ends)
        else:  # nothing to fit, or nothing to fit it to
            value = self.gp.condition(self.x, self.y).log_marginal_likelihood
            optima = [Optimum(self.gp, value, value)]
        gp, value, _ = optima[0]
        paths = tuple(dict(zip(self.names, np.exp(path).T, strict=True)) for path in self.paths)
        warnings = ("The fit was cancelled: this is the best model so far.",)
        said = warnings if cancelled else tuple(self._warnings(gp))
        return Fit(gp, value, tuple(optima), paths, said, self.evaluations, cancelled)

    def _warnings(self, gp: GP) -> Iterable[str]:
        n, y, values = len(self.y), self.y, gp.parameters
        if n == 0:
            yield "There are no observations, so the parameters are unchanged."
        elif n <= len(self.names):
            yield (
                f"Too few observations ({n}) to settle {len(self.names)} parameters: very "
                "different values fit about as well, so a small change in the data can change "
                "the fit a lot. Add points, fix some parameters or give priors."
            )
        if n > 1 and np.ptp(y) == 0:
            yield "Every y is the same, so the data say nothing about how f varies."
        elif n > 2 and abs(y.mean() - gp.mean) > 10 * y.std() and not _has_constant(gp):
            yield (
                f"The data lie around {y.mean():.4g}, far from the GP's mean of {gp.mean:.4g}, "
                "and the kernel has to explain that gap. Set the mean, or add a Constant kernel."
            )
        for name, low, high in zip(self.names, self.low, self.high, strict=True):
            for side, bound in (("lower", low), ("upper", high)):
                if abs(math.log(values[name]) - bound) < 1e-2:
                    meaning = _MEANINGS.get((_aliases(name)[-1], side), "the data push it further")
                    yield f"{name} ended on its {side} bound, {math.exp(bound):.3g}: {meaning}."
        if "noise" in self.names and gp.noise**2 < JITTERS[0] * gp.kernel._diagonal(self.x).mean():
            yield "The noise is too small beside the amplitude to measure: read it as zero."
        if any(len(path) > _MOST_STEPS for path in self.paths):
            yield f"A climb was stopped after {_MOST_STEPS} steps, so a better fit may exist."


_MOST_STEPS = 500
_MEANINGS = {
    ("lengthscale", "lower"): "neighbouring points look unrelated, so f is being used as noise",
    ("lengthscale", "upper"): "f hardly changes along that input, which may be irrelevant",
    ("amplitude", "lower"): "this kernel explains almost none of the data",
    ("amplitude", "upper"): "the data may follow a trend that this kernel does not describe",
    ("noise", "lower"): "the model passes through every point, which is overfitting if y is noisy",
    ("noise", "upper"): "the data are being explained as noise",
    ("alpha", "upper"): "one length scale is enough, so RBF would do as well",
}


def _aliases(name: str) -> tuple[str, ...]:
    """The ways to refer to a parameter, from "0.lengthscale[1]" down to "lengthscale"."""
    unindexed = name.partition("[")[0]
    return name, unindexed, name.rpartition(".")[2], unindexed.rpartition(".")[2]


def _has_constant(gp: GP) -> bool:
    return any(isinstance(leaf, Constant) for leaf in gp.kernel._leaves())


def _joins(point: tuple[Array, Optimum], summit: tuple[Array, Optimum]) -> bool:
    """Is the point within about 10% of the summit in every parameter, and no higher?"""
    close = np.abs(point[0] - summit[0]).max() < 0.1
    return bool(close and point[1].log_posterior <= summit[1].log_posterior)


def _distinct(ends: list[tuple[Array, Optimum]]) -> list[Optimum]:
    """Best first. Ends count as one if they are close, or level: two places on one flat ridge."""
    kept: list[tuple[Array, Optimum]] = []
    ranked = sorted(ends, key=lambda each: -each[1].log_posterior)
    for place, end in enumerate(ranked):
        level = kept and kept[-1][1].log_posterior - end[1].log_posterior < 1e-3
        # A climb may have stopped beside one that had itself stopped short of the summit.
        if not level and not any(_joins(end, better) for better in ranked[:place]):
            kept.append(end)
    return [end for _, end in kept]
