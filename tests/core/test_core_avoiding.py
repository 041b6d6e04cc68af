"""The points that a search keeps away from: those that are running, failed or already done."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial.distance import cdist, pdist

from gp_core import GP, RBF, Optimizer, latin_hypercube, minimize
from gp_core.optimizer import NoPointsLeft

SQUARE = [(0, 1), (0, 1)]


def bowl(x):
    return np.sum((np.asarray(x) - 0.32) ** 2, axis=-1)


@pytest.mark.parametrize("name", ["ei", "pi", "ucb", "thompson", "hedge", "qei"])
def test_with_four_workers_no_ask_lands_on_a_running_point(name):
    optimizer = Optimizer(SQUARE, acquisition=name, gp=GP(RBF(0.5), 1e-3))
    running, rng = [], np.random.default_rng(0)
    for _ in range(16):
        point = optimizer.ask(pending=running)
        if running:
            assert cdist(point, running, "chebyshev").min() > 0.01
        running.append(point[0])
        if len(running) == 4:
            ended = running.pop(rng.integers(4))
            optimizer.tell(ended, bowl(ended))


def test_a_batch_is_each_point_asked_with_the_earlier_ones_pending():
    optimizer = Optimizer({"a": (0, 1), "kind": ["x", "y"]}, initial=3)
    start = optimizer.ask(3)
    assert optimizer.ask(2, pending=start[0]) == start[1:]
    optimizer.tell(start, [1, 3, 2])
    batch = optimizer.ask(3, pending=None)
    assert optimizer.ask(pending=batch[:2]) == batch[2:]


def test_running_and_failed_points_use_up_a_finite_space():
    optimizer = Optimizer([(1, 3, "int")], noisy=True)
    optimizer.tell_failure(1)
    assert optimizer.ask(pending=[3]).item() == 2
    with pytest.raises(NoPointsLeft):
        optimizer.ask(pending=[2, 3])


def test_a_noisy_batch_is_not_crowded():
    optimizer, x = Optimizer(SQUARE, noisy=True), latin_hypercube(SQUARE, 25, 7)
    optimizer.tell(x, bowl(x) + 0.05 * np.random.default_rng(7).normal(size=25))
    assert pdist(optimizer.ask(8), "chebyshev").min() > 0.01


@pytest.mark.parametrize("successes", [0, 6])
def test_a_failed_point_is_never_asked_again(successes):
    optimizer, x = Optimizer(SQUARE), latin_hypercube(SQUARE, successes, 3)
    optimizer.tell(x, bowl(x))
    for _ in range(8):
        optimizer.tell_failure(optimizer.ask())
    assert pdist(optimizer.failures, "chebyshev").min() > 0.01
    assert len(optimizer.ys) == successes


@pytest.mark.parametrize(
    "failure", [lambda x: np.nan, lambda x: 1e12, lambda x: 1e9 * x[0]], ids=["nan", "one", "many"]
)
def test_a_region_that_fails_is_learnt_and_does_not_spoil_the_search(failure):
    result = minimize(
        lambda x: failure(x) if x[0] > 0.6 else bowl(x), SQUARE, 20, on_failure="skip"
    )
    assert len(result.failures) + np.sum(result.ys > 10) <= 5  # random points would give 8
    assert result.y < 1e-3


@pytest.mark.parametrize("digits", [1, 2])
def test_rounded_starting_points_are_the_rounded_design(digits):
    optimizer = Optimizer(SQUARE, seed=6)
    for _ in range(5):
        optimizer.tell(optimizer.ask()[0].round(digits), 1.0)
    assert_array_equal(optimizer.xs, latin_hypercube(SQUARE, 5, 6).round(digits))


@pytest.mark.parametrize(("dimensions", "count"), [(1, 1), (2, 1), (2, 3)])
def test_coarse_rounding_does_not_trap_the_search_at_one_point(dimensions, count):
    optimizer = Optimizer(SQUARE[:dimensions], gp=GP(RBF(0.5), 1e-3))
    while len(optimizer.ys) < 12 * dimensions:
        x = optimizer.ask(count).round(1)
        optimizer.tell(x, bowl(x))
    # The rounding shows only once a point has come back twice, which may be as a whole batch.
    assert np.unique(optimizer.xs, axis=0, return_counts=True)[1].max() <= 1 + count
    assert_array_equal(optimizer.best[0], 0.3)


def test_a_rounded_point_that_failed_is_not_asked_for_ever():
    optimizer = Optimizer([(0, 1)], gp=GP(RBF(0.5), 1e-3))
    for _ in range(12):
        x = optimizer.ask()[0].round(1)
        if x == 0.3:
            optimizer.tell_failure(x)
        else:
            optimizer.tell(x, bowl(x))
    assert len(optimizer.failures) <= 2
    assert len(np.unique(optimizer.xs)) >= 8


def test_repeats_limits_how_often_a_point_is_measured_while_others_remain():
    options = {"gp": GP(RBF(3.0), 0.3), "acquisition": "ucb", "kappa": 0, "initial": 3}
    xs = minimize(lambda x: x, [(0, 9, "int")], 12, repeats=2, **options).xs
    assert np.unique(xs, return_counts=True)[1].max() == 2
