"""An acquisition as a function, the hedge, and q-EI."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gp_core import GP, RBF, Optimizer, minimize
from gp_core.objectives import forrester
from gp_core.optimizer import hedge, scores

MODEL = GP(RBF(0.15, 2), 1e-3)
X, Y = np.array([0.05, 0.3, 0.55, 0.95]), np.array([1.0, -0.5, 0.2, 0.4])
GRID = np.linspace(0, 1, 41)


def told(sign=1, **options):
    optimizer = Optimizer([(0, 1)], gp=MODEL, initial=0, maximize=sign < 0, **options)
    optimizer.tell(X, sign * Y)
    return optimizer


@pytest.mark.parametrize("sign", [1, -1])
def test_a_function_is_written_for_minimising_and_its_greatest_score_wins(sign):
    def improvement(mean, std, best):
        z = (best - mean) / std
        return std * (z * stats.norm.cdf(z) + stats.norm.pdf(z))

    own = told(sign, acquisition=improvement)
    assert_allclose(own.score(GRID), np.exp(told().score(GRID)), atol=1e-12)
    assert_allclose(own.ask(2), told().ask(2), atol=1e-6)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda mean, std, best: 1.0, "a number for each"),
        (lambda mean, std, best: None, "a number for each"),
        (lambda mean, std, best: mean * np.nan, "NaN for every point"),
    ],
)
def test_a_function_that_gives_no_scores_is_named(function, message):
    with pytest.raises(ValueError, match=message):
        told(acquisition=function).ask()


def joint_improvement(points):
    """E max(best − min f, 0) over the points, from a great many joint draws."""
    posterior = MODEL.condition(X, Y)
    mean, covariance = posterior.predict(points)[0], posterior.covariance(points)
    draws = np.random.default_rng(0).multivariate_normal(mean, covariance, 100_000)
    return np.maximum(Y.min() - draws.min(axis=1), 0).mean()


@pytest.mark.parametrize("sign", [1, -1])
def test_qei_scores_what_a_point_adds_to_the_joint_improvement(sign, monkeypatch):
    monkeypatch.setattr(scores, "DRAWS", 10_000)
    pending, at = np.array([[0.4], [0.75]]), np.array([[0.2], [0.43], [0.65], [0.85]])
    now = scores.Situation(MODEL.condition(X, sign * Y), sign, Y.min(), pending, 2, 0, seed=1)
    expected = [joint_improvement([*pending, x]) - joint_improvement(pending) for x in at]
    assert_allclose(np.exp(scores.SCORES["qei"](now, at)), expected, atol=0.006)


def test_a_qei_batch_is_as_good_as_the_greedy_one_by_brute_force():
    batch = told(acquisition="qei").ask(2).ravel()
    assert batch[0] == told().ask().item()
    best = max(joint_improvement([batch[0], x]) for x in GRID[::2])
    assert joint_improvement(batch) > 0.98 * best


def test_the_hedge_starts_level_and_then_follows_one_of_its_members():
    assert Optimizer([(0, 1)]).shares == pytest.approx({"ei": 1 / 3, "pi": 1 / 3, "ucb": 1 / 3})
    followed = set()
    for seed in range(12):
        optimizer = told(acquisition="hedge", seed=seed)
        assert sum(optimizer.shares.values()) == pytest.approx(1)
        point = optimizer.ask()
        members = {m for m in hedge.MEMBERS if told(acquisition=m, seed=seed).ask() == point}
        assert members
        followed |= members
    assert len(followed) > 1


def test_the_hedge_distrusts_a_member_whose_nominees_look_bad():
    x = np.array([0.45, 0.55, 0.5, 0.4, 0.6, 0.02, 0.98])
    for sign in (1, -1):
        options = {"gp": GP(RBF(0.2), 1e-3), "kappa": 50, "initial": 2, "maximize": sign < 0}
        optimizer = Optimizer([(0, 1)], acquisition="hedge", **options)
        optimizer.tell(x, sign * (8 * (x - 0.5) ** 2 - 2))
        assert min(optimizer.shares, key=optimizer.shares.get) == "ucb"


def test_each_member_is_chosen_as_often_as_its_share():
    chosen = [hedge.choose({"a": 0.2, "b": 0.5, "c": 0.3}, u) for u in np.arange(0.05, 1, 0.1)]
    assert_array_equal(chosen, list("aabbbbbccc"))


def test_the_hedge_finds_an_optimum():
    assert minimize(forrester, [(0, 1)], 16, acquisition="hedge").y < forrester.optimum + 0.01
