"""Bayesian optimisation: model the evaluations so far, go where the model says, repeat."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from . import acquisition as acq
from ._checks import Array, number, observations, whole
from ._surrogate import Squash, surrogate
from .gp import GP, Posterior
from .space import Bounds, Space, latin_hypercube

if TYPE_CHECKING:
    from os import PathLike

    from numpy.typing import ArrayLike

__all__ = ["ObjectiveError", "Optimizer", "Result", "minimize"]

ACQUISITIONS = ("ei", "ucb", "pi", "thompson", "kg", "variance")
SAME, APART = 1e-4, 0.02  # shares of an input's range: a repeat, and a point that is clearly new
REPEATS = 3  # how often a noisy objective is evaluated at one point while new ones remain


class Optimizer:
    """`ask` for points, evaluate them, and `tell` the results.

    What it asks depends only on its settings and on what it has been told. Its model is a Matérn
    5/2 with a length scale for each input, fitted afresh after each `tell`; give `gp` to use that
    instead, as it is, with no fitting and no SciPy. ξ is in the units of y.
    """

    def __init__(
        self,
        bounds: Bounds,
        *,
        seed: int = 0,
        maximize: bool = False,
        initial: int = 5,
        acquisition: str = "ei",
        kappa: float = 2.0,
        xi: float = 0.0,
        noisy: bool = False,
        gp: GP | None = None,
    ) -> None:
        self._space = Space(bounds)
        if acquisition not in ACQUISITIONS:
            raise ValueError(f"acquisition must be one of {ACQUISITIONS}, not {acquisition!r}")
        for name, flag in (("maximize", maximize), ("noisy", noisy)):
            if flag not in (True, False):
                raise ValueError(f"{name} must be True or False, not {flag!r}")
        if gp is not None:
            if not isinstance(gp, GP):
                raise TypeError(f"gp must be a GP, such as GP(RBF()), not {gp!r}")
            gp.kernel([self._space.low])  # raises if the dimensions do not match
        self._seed, self._initial = whole("seed", seed), whole("initial", initial)
        self._kappa, self._xi = number("kappa", kappa, least=0), number("xi", xi)
        self._acquisition, self._noisy, self._gp = acquisition, bool(noisy), gp
        self._sign = -1.0 if maximize else 1.0  # sign·y is what is minimised
        self._xs, self._ys = np.empty((0, len(self._space.bounds))), np.empty(0)
        self._fitted: tuple[Posterior, Squash] | None = None

    @property
    def xs(self) -> Array:
        """The (n, d) points told so far."""
        return self._xs.copy()

    @property
    def ys(self) -> Array:
        """Their (n,) values."""
        return self._ys.copy()

    @property
    def best(self) -> tuple[Array, float]:
        """The best point told and its value. If `noisy`, both go by the model's mean, not luck."""
        if not len(self._ys):
            raise ValueError("there is no best point yet: tell the optimizer a result first")
        values = self.predict(self._xs)[0] if self._noisy else self._ys
        i = np.argmin(self._sign * values)
        return self._xs[i].copy(), float(values[i])

    @property
    def posterior(self) -> Posterior:
        """The current model. It sees logarithmic inputs as log₁₀ x, and `posterior.y` for y.

        Those are `ys`, unless the worse half of them is modelled on a logarithmic scale.
        """
        return self._model()[0]

    def predict(self, x: ArrayLike) -> tuple[Array, Array]:
        """The model's mean and standard deviation of the objective at x, in the units of y."""
        posterior, squash = self._model()
        return squash.undo(*posterior.predict(self._space.warp(self._space.check("x", x))))

    def score(self, x: ArrayLike) -> Array:
        """The acquisition at x, greatest where it would go. EI, PI and KG come as logarithms."""
        return self._scorer(self.posterior, self._acquisition)(self._space.check("x", x))

    def tell(self, x: ArrayLike, y: ArrayLike) -> None:
        """Record one evaluation, or (n, d) points and (n,) values. A refusal changes nothing."""
        x, y = observations(self._space.check("x", x), y, self._xs.shape[1])
        if (np.abs(y) > 1e99).any():
            raise ValueError("y must be within ±1e99: give a failure a value like the worst so far")
        self._xs, self._ys = np.vstack([self._xs, x]), np.append(self._ys, y)
        self._fitted = None

    def ask(self, count: int = 1) -> Array:
        """The (count, d) distinct points to evaluate next."""
        count, space, told = whole("count", count, least=1), self._space, len(self._ys)
        if count > (left := self._points_left()):
            raise ValueError(f"count is {count}, but the bounds hold only {left:g} more points")
        design = latin_hypercube(
            space.bounds, self._initial if told < self._initial else 0, self._seed
        )
        taken = self._xs
        for n in range(told, told + count):
            rng = np.random.default_rng([self._seed, n])
            unused = design[self._nearest(design, taken) > SAME]
            if n < self._initial and len(unused):
                point = unused[0]
            elif n < self._initial or not told:
                point = self._farthest(taken, rng)
            else:
                point = self._propose(self._acquisition, taken, rng)
            taken = np.vstack([taken, point])
        return taken[told:]

    def to_json(self) -> str:
        """The settings and evaluations as versioned JSON, for `from_json`."""
        from ._saved import write

        settings = {
            "bounds": self._space.bounds,
            "seed": self._seed,
            "maximize": self._sign < 0,
            "initial": self._initial,
            "acquisition": self._acquisition,
            "kappa": self._kappa,
            "xi": self._xi,
            "noisy": self._noisy,
        }
        return write(settings, self._gp, self._xs, self._ys)

    @staticmethod
    def from_json(text: str | bytes) -> Optimizer:
        """An optimizer that asks what the saved one would. Bytes may be UTF-8, 16 or 32."""
        from ._saved import read

        return read(text)

    def save(self, path: str | PathLike[str]) -> None:
        """Write `to_json` to a file. If that fails, an earlier file is left as it was."""
        from ._saved import replace_file

        replace_file(path, self.to_json())

    @staticmethod
    def load(path: str | PathLike[str]) -> Optimizer:
        """Read a file that `save` wrote."""
        with open(path, "rb") as file:
            return Optimizer.from_json(file.read())

    def _model(self) -> tuple[Posterior, Squash]:
        if self._fitted is None:
            x, y = self._space.warp(self._xs), self._ys
            if self._gp:
                self._fitted = self._gp.condition(x, y), Squash()
            else:
                self._fitted = surrogate(x, y, self._space.width, self._sign, self._noisy)
        return self._fitted

    def _scorer(self, posterior: Posterior, name: str) -> Callable[[Array], Array]:
        """The acquisition as a function of points, turned so that greater is better."""
        # With noise the best y is partly luck, so the value to beat is the best mean.
        seen = self._sign * posterior.predict(posterior.x)[0] if len(posterior.y) else None
        best = self._sign * posterior.gp.mean if seen is None else float(seen.min())

        def score(x: Array) -> Array:
            x = self._space.warp(x)
            if name == "thompson":
                seed = self._seed * 1_000_003 + len(posterior.y)
                return -self._sign * acq.thompson(posterior, x, seed)
            mean, std = posterior.predict(x)
            mean *= self._sign
            if name == "ei":
                return acq.log_expected_improvement(mean, std, best, self._xi)
            if name == "pi":
                return acq.log_probability_of_improvement(mean, std, best, self._xi)
            if name == "ucb":
                return -acq.lower_confidence_bound(mean, std, self._kappa)
            if name == "kg":
                noise = math.sqrt(posterior.gp.noise**2 + posterior.jitter)
                return acq.log_knowledge_gradient(mean, posterior.covariance(x), noise)
            return acq.variance(std) if name == "variance" else -mean

        return score

    def _propose(self, name: str, taken: Array, rng: np.random.Generator) -> Array:
        """The acquisition's favourite, unless that would repeat a point."""
        space, posterior, batch = self._space, self.posterior, taken[len(self._ys) :]
        if len(batch):  # the "kriging believer": suppose the batch so far turns out as predicted
            believed = np.append(posterior.y, posterior.predict(space.warp(batch))[0])
            posterior = posterior.gp.condition(space.warp(taken), believed)
        score = self._scorer(posterior, name)
        jointly = name in ("thompson", "kg")  # these score a set, not single points
        count = {"thompson": 256, "kg": 96}.get(name, 1000)
        nearby = self._cloud(self.best[0][None], 0.2 * rng.random((count // 4, 1)) ** 2, rng)
        candidates = np.vstack([self.best[0], space.scatter(count, rng), nearby[0]])
        candidates = space.from_unit(space.to_unit(candidates))  # the best may be out of bounds
        scores = score(candidates)
        point = candidates[scores.argmax()]
        if not jointly:
            point = self._polish(score, candidates[np.argsort(-scores, kind="stable")[:5]], rng)

        same = SAME / 100 if name == "mean" else SAME  # a final touch may be a small one
        repeats = space.distances(point[None], taken)[0] <= same
        if repeats.sum() < (REPEATS if self._noisy else 1) and not repeats[len(self._ys) :].any():
            return np.asarray(point)
        new = self._nearest(candidates, taken) > APART
        return candidates[new][scores[new].argmax()] if new.any() else self._farthest(taken, rng)

    def _cloud(self, centres: Array, radii: Array, rng: np.random.Generator) -> Array:
        """(centres, radii, d) points, scattered round each centre at each (k, 1) radius."""
        steps = radii * rng.standard_normal((len(centres), len(radii), centres.shape[1]))
        return self._space.from_unit(self._space.to_unit(centres)[:, None] + steps)

    def _polish(
        self, score: Callable[[Array], Array], leaders: Array, rng: np.random.Generator
    ) -> Array:
        """Move each leader to the best of a shrinking cloud round it. It needs no gradient."""
        radii = np.linspace(0, 1, 24)[:, None]  # radius 0 keeps the leader in the running
        for size in np.geomspace(0.15, 5e-4, 8 + leaders.shape[1]):
            cloud = self._cloud(leaders, size * radii, rng)
            scores = score(cloud.reshape(-1, leaders.shape[1])).reshape(len(leaders), -1)
            leaders = cloud[np.arange(len(leaders)), scores.argmax(axis=1)]
        return np.asarray(leaders[scores.max(axis=1).argmax()])

    def _nearest(self, x: Array, others: Array) -> Array:
        return np.asarray(self._space.distances(x, others).min(axis=1, initial=np.inf))

    def _farthest(self, taken: Array, rng: np.random.Generator) -> Array:
        """A point in the largest gap. With no gap left, the least tried outside this batch."""
        candidates = self._space.scatter(max(1000, 2 * len(taken)), rng)
        distances = self._space.distances(candidates, taken)
        in_batch = (distances[:, len(self._ys) :] == 0).any(axis=1)
        merit = distances.min(axis=1, initial=np.inf) - (distances == 0).sum(axis=1)
        return np.asarray(candidates[np.where(in_batch, -np.inf, merit).argmax()])

    def _points_left(self) -> float:
        """Infinite, unless every input is an integer."""
        space, x = self._space, self._xs
        if self._noisy or space.size == math.inf:
            return space.size
        on_grid = ((space.low <= x) & (x <= space.high) & (x == np.rint(x))).all(axis=1)
        return space.size - len({tuple(row) for row in x[on_grid].tolist()})


@dataclass(frozen=True, eq=False)
class Result:
    """The best point `x` and its value `y`, every evaluation, and the optimizer to go on with."""

    x: Array
    y: float
    xs: Array = field(repr=False)
    ys: Array = field(repr=False)
    optimizer: Optimizer = field(repr=False)


class ObjectiveError(RuntimeError):
    """The objective raised, or gave no finite number. `result` holds the evaluations before it."""

    result: Result


def minimize(f: Callable[[Array], Any], bounds: Bounds, budget: int = 30, **options: Any) -> Result:
    """Search for the least f(x), x of shape (d,), in `budget` evaluations. Options: `Optimizer`'s.

    The last evaluation goes where the model's mean is best, as nothing is left to explore for.
    Whatever stops it early, Ctrl-C included, the exception's `result` holds the work so far.
    """
    optimizer = Optimizer(bounds, **options)
    if not callable(f):
        raise TypeError(f"f must be a function, not {f!r}")
    budget = whole("budget", budget, least=1)
    try:
        while len(optimizer._ys) < budget and optimizer._points_left():
            if len(optimizer._ys) == budget - 1 > optimizer._initial:
                rng = np.random.default_rng([optimizer._seed, budget])
                x = optimizer._propose("mean", optimizer._xs, rng)
            else:
                x = optimizer.ask()[0]
            try:
                optimizer.tell(x, f(x.copy()))
            except Exception as error:
                raise ObjectiveError(f"f failed at x = {x.tolist()}: {error!r}") from error
        return _result(optimizer, *optimizer.best)
    except BaseException as error:
        xs, ys = optimizer.xs, optimizer.ys  # no model here: it may be what was interrupted
        i = np.argmin(optimizer._sign * ys) if len(ys) else None
        best = (np.full(xs.shape[1], np.nan), math.nan) if i is None else (xs[i], float(ys[i]))
        vars(error)["result"] = _result(optimizer, *best)
        error.add_note(f"The {len(ys)} evaluations so far are in this exception's .result.")
        raise


def _result(optimizer: Optimizer, x: Array, y: float) -> Result:
    return Result(x, y, optimizer.xs, optimizer.ys, optimizer)
