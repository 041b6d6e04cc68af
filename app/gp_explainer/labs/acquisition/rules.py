"""What each acquisition makes of the probe: the marks that explain it, and its score everywhere."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, RBF, Posterior, acquisition, objectives
from gp_explainer import State
from gp_explainer.labs.shared.common import Array

PRIOR = GP(RBF(lengthscale=0.1, amplitude=6.0), noise=0.01)
EVALUATED = np.array([0.08, 0.45, 0.7, 0.92])
POSTERIOR: Posterior = PRIOR.condition(EVALUATED, objectives.forrester(EVALUATED))
BEST = float(POSTERIOR.y.min())
GRID = np.arange(101) / 100
"""It includes the evaluated inputs, where the lowest mean often is."""
MEAN, STD = POSTERIOR.predict(GRID)

BELL_WIDTH = 0.13
CANDIDATES = np.array([0.26, 0.58, 0.67, 0.98])
MAX_DRAWS, DRAWN_AS_CURVES = 1000, 5
BINS = np.arange(21) / 20
"""Each edge is exactly a point of the grid, which those of `linspace` miss by a rounding error."""
QUANTILES = np.array([-1.2816, -0.5244, 0.0, 0.5244, 1.2816])
"""Of a standard normal, at 10%, 30%, 50%, 70% and 90%: five equally likely outcomes."""


class Places(NamedTuple):
    x: Array
    y: Array


NOWHERE = Places(np.empty(0), np.empty(0))
NO_CURVES = np.empty((0, len(GRID)))


class Explanation(NamedTuple):
    """A rule fills in the marks that it has, and the others stay empty."""

    score: Array
    """On the grid. The greatest wins."""
    readouts: dict[str, float]
    summary: str
    target: tuple[float, ...] = ()
    bell: Places = NOWHERE
    improving: Places = NOWHERE
    gain: Places = NOWHERE
    bound: Places = NOWHERE
    candidates: Places = NOWHERE
    candidate_means: Array = np.empty(0)
    winner: Places = NOWHERE
    samples: Array = NO_CURVES
    votes: Array = np.empty(0)
    """The share in each of the `BINS`."""
    imagined: Array = NO_CURVES
    outcomes: Places = NOWHERE
    minima: Places = NOWHERE


def at_probe(s: State) -> tuple[float, float]:
    mean, std = POSTERIOR.predict([s.probe])
    return float(mean[0]), float(std[0])


def bell(s: State, up_to: float = np.inf) -> Places:
    """The probe's normal density on its side, facing the middle. Its height is not to scale."""
    probe, (mean, std) = s.probe, at_probe(s)
    top = min(3.5, (up_to - mean) / std)
    z = np.linspace(-3.5, top, 71 if top > -3.5 else 0)
    reach = BELL_WIDTH if probe < 1 - BELL_WIDTH else -BELL_WIDTH
    return Places(probe + reach * np.exp(-(z**2) / 2), mean + std * z)


def improvement(s: State) -> Explanation:
    """PI is the share of the bell that beats the target. EI is that times its average gain."""
    probe, xi, (mean, std) = s.probe, s.xi, at_probe(s)
    chance = float(acquisition.probability_of_improvement(mean, std, BEST, xi))
    expected = float(acquisition.expected_improvement(mean, std, BEST, xi))
    gain = expected / chance if chance > 1e-9 else 0.0
    is_ei = s.acquisition == "ei"
    rule = acquisition.expected_improvement if is_ei else acquisition.probability_of_improvement
    return Explanation(
        rule(MEAN, STD, BEST, xi),
        {"pi": chance, "ei": expected, "gain": gain, "score": expected if is_ei else chance},
        f"The chance of an improvement is {chance:.0%}, and its expected size is {expected:.2f}.",
        target=(BEST - xi,),
        bell=bell(s),
        improving=bell(s, up_to=BEST - xi),
        gain=Places(np.full(2, probe), np.array([BEST - xi, BEST - xi - gain])),
    )


def bound(s: State) -> Explanation:
    """One step, worked for a few candidates."""
    kappa, (mean, std) = s.kappa, POSTERIOR.predict(CANDIDATES)
    bounds = acquisition.lower_confidence_bound(mean, std, kappa)
    curve, winner = acquisition.lower_confidence_bound(MEAN, STD, kappa), int(bounds.argmin())
    numbers = np.arange(1, len(CANDIDATES) + 1)
    table = {
        f"{name}{number}": float(value)
        for name, column in {"x": CANDIDATES, "mean": mean, "std": std, "bound": bounds}.items()
        for number, value in zip(numbers, column, strict=True)
    }
    here = -float(acquisition.lower_confidence_bound(*at_probe(s), kappa))
    return Explanation(
        -curve,
        {**table, "winner": winner + 1, "score": here},
        f"Candidate {winner + 1} has the lowest bound, {bounds[winner]:.2f}.",
        bound=Places(GRID, curve),
        candidates=Places(CANDIDATES, bounds),
        candidate_means=mean,
        winner=Places(CANDIDATES[[winner]], bounds[[winner]]),
    )


@lru_cache(maxsize=2)
def _draws(seed: int) -> Array:
    return POSTERIOR.sample(GRID, MAX_DRAWS, seed)


def thompson(s: State) -> Explanation:
    """Each draw votes for the input at which it is lowest."""
    count = s.draws
    draws = _draws(s.seed)[:count]
    places, latest = GRID[draws.argmin(axis=1)], draws[-DRAWN_AS_CURVES:]
    shares = np.histogram(places, BINS)[0] / count

    def share_at(x: Array) -> Array:
        return np.asarray(shares[np.searchsorted(BINS[1:-1], x, side="right")])

    here = float(share_at(np.array(s.probe)))
    return Explanation(
        share_at(GRID),
        {"draws": count, "score": here},
        f"Of {count} draws, {here:.0%} have their minimum in the probe's bar.",
        samples=latest,
        votes=shares,
        minima=Places(places[-DRAWN_AS_CURVES:], latest.min(axis=1)),
    )


@lru_cache(maxsize=1)
def _knowledge_gradients() -> Array:
    return acquisition.knowledge_gradient(MEAN, POSTERIOR.covariance(GRID), PRIOR.noise)


def knowledge(s: State) -> Explanation:
    """Imagine each outcome at the grid's input nearest the probe, and see how low the mean goes."""
    index = int(np.abs(GRID - s.probe).argmin())
    outcomes = MEAN[index] + np.hypot(STD[index], PRIOR.noise) * QUANTILES
    x = np.append(EVALUATED, GRID[index])
    means = np.array([PRIOR.condition(x, [*POSTERIOR.y, y]).predict(GRID)[0] for y in outcomes])
    now, fall = float(MEAN.min()), float(_knowledge_gradients()[index])
    return Explanation(
        _knowledge_gradients(),
        {"lowest_now": now, "lowest_after": now - fall, "kg": fall, "score": fall},
        f"An evaluation there is expected to lower the lowest mean by {fall:.2f}.",
        target=(now,),
        imagined=means,
        outcomes=Places(np.full(len(outcomes), GRID[index]), outcomes),
        minima=Places(GRID[means.argmin(axis=1)], means.min(axis=1)),
    )


RULES = {"pi": improvement, "ei": improvement, "ucb": bound, "thompson": thompson, "kg": knowledge}
