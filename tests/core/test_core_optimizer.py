import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist

from gp_core import GP, RBF, ObjectiveError, Optimizer, latin_hypercube, minimize
from gp_core import acquisition as acq
from gp_core.objectives import branin, forrester, plateaus, six_hump_camel

ACQUISITIONS = ["ei", "ucb", "pi", "thompson", "kg", "variance"]


def started(f, sign=1, **options):
    optimizer = Optimizer(f.bounds, **options)
    x = optimizer.ask(5)
    optimizer.tell(x, sign * f(x))
    return optimizer


def test_a_latin_hypercube_has_a_point_in_every_slice():
    x = latin_hypercube([(-4, 4), (1, 1e8, "log"), (0, 7, "int")], 8, seed=1)
    for column in (x[:, 0] + 4, np.log10(x[:, 1]), x[:, 2]):
        assert sorted(np.floor(column)) == list(range(8))


def test_the_start_is_the_hypercube_in_whatever_order_it_is_told():
    optimizer, design = Optimizer(branin.bounds, seed=4), latin_hypercube(branin.bounds, 5, 4)
    assert_array_equal(optimizer.ask(5), design)
    optimizer.tell(design[3], 1.0)
    assert_array_equal(optimizer.ask(4), design[[0, 1, 2, 4]])


@pytest.mark.parametrize(
    ("f", "regret"), [(forrester, 1e-4), (plateaus, 1e-4), (branin, 1e-3), (six_hump_camel, 1e-2)]
)
def test_the_optimum_is_found(f, regret):
    results = [minimize(f, f.bounds, maximize=f.maximize, seed=seed) for seed in range(3)]
    assert np.median([abs(result.y - f.optimum) for result in results]) < regret
    assert_allclose(results[0].ys, f(results[0].xs))
    assert results[0].xs.shape == (30, len(f.bounds))
    assert f(results[0].x) == results[0].y


@pytest.mark.parametrize("name", ACQUISITIONS)
def test_batches_are_distinct_and_looking_changes_nothing(name):
    optimizer, watched = (started(branin, acquisition=name) for _ in range(2))
    assert np.isfinite(watched.score(latin_hypercube(branin.bounds, 30))).any()
    batch = optimizer.ask(6)
    assert pdist(batch).min() > 1e-3
    assert ((batch >= [-5, 0]) & (batch <= [10, 15])).all()
    assert_array_equal(watched.ask(), batch[:1])


@pytest.mark.parametrize("name", ["ei", "ucb", "pi", "kg", "variance"])
def test_maximising_mirrors_minimising(name):
    down, up = (started(branin, s, acquisition=name, maximize=s < 0) for s in (1, -1))
    assert_allclose(up.ask(2), down.ask(2))


@pytest.mark.parametrize("sign", [1, -1])
def test_thompson_goes_the_right_way(sign):
    result = minimize(lambda x: x, [(0, 1)], 8, acquisition="thompson", maximize=sign < 0)
    assert abs(np.median(result.xs[5:]) - (sign < 0)) < 0.1


def test_a_fixed_gp_is_used_as_given_and_its_acquisition_maximised():
    gp, x, grid = GP(RBF(0.1, 3), 0.01), [0.08, 0.45, 0.92], np.linspace(0, 1, 5001)
    optimizer = Optimizer([(0, 1)], gp=gp, initial=0, acquisition="ucb", kappa=3)
    optimizer.tell(x, forrester(x))
    bound = acq.lower_confidence_bound(*gp.condition(x, forrester(x)).predict(grid), 3)
    assert optimizer.posterior.gp == gp
    assert_allclose(optimizer.score(grid), -bound)
    assert optimizer.ask().item() == pytest.approx(grid[bound.argmin()], abs=5e-4)


def test_units_change_nothing():
    plain, scaled = started(branin), Optimizer([(-5e6, 1e7), (0, 15e-6)])
    scaled.tell(plain.xs * [1e6, 1e-6], 1e-9 * plain.ys + 1e-6)
    assert_allclose(scaled.ask() / [1e6, 1e-6], plain.ask(), atol=0.02)


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("name", ["ucb", "ei", "pi"])
def test_an_optimum_on_the_edge_does_not_eat_the_budget(name, noisy):
    result = minimize(
        lambda x: (x - 1.5) ** 2, [(0, 1)], 30, maximize=True, acquisition=name, noisy=noisy
    )
    assert result.x.item() < 1e-3
    assert len(np.unique(result.xs.round(3))) >= (15 if noisy else 25)


@pytest.mark.parametrize("sign", [1, -1])
def test_terrible_values_are_modelled_on_a_log_scale_and_predicted_in_their_own(sign):
    x = np.linspace(0, 1, 15)
    y = sign * np.exp(40 * (x - 0.4) ** 2)
    optimizer = Optimizer([(0, 1)], maximize=sign < 0)
    optimizer.tell(x, y)
    assert np.ptp(optimizer.posterior.y) < np.ptp(y) / 1000
    assert_array_equal(optimizer.posterior.y[4:8], y[4:8])
    assert_allclose(optimizer.predict(x)[0], y, rtol=1e-2)


def test_a_flat_objective_is_explored():
    result = minimize(lambda x: 0.1, [(0, 1), (0, 1)], 15)
    assert pdist(result.xs).min() > 0.02


def test_logarithmic_and_integer_inputs():
    def f(x):
        return (np.log10(x[0]) + 4) ** 2 + (x[1] - 7) ** 2 / 10

    result = minimize(f, [(1e-7, 1, "log"), (1, 20, "int")], 25)
    assert_array_equal(result.xs[:, 1], result.xs[:, 1].round())
    assert_allclose(result.x, [1e-4, 7], rtol=0.1)


def test_a_small_integer_space_is_tried_once_and_then_said_to_be_used_up():
    bounds = [(0, 2, "int"), (1, 3, "int", "log")]
    result = minimize(np.sum, bounds, 30)
    assert len(result.xs) == len(np.unique(result.xs, axis=0)) == 9
    with pytest.raises(ValueError, match="only 0 more points"):
        result.optimizer.ask()
    noisy = minimize(np.sum, bounds, 30, noisy=True)
    assert len(noisy.xs) == 30
    assert len(np.unique(noisy.optimizer.ask(9), axis=0)) == 9


def test_with_noise_the_best_point_is_not_the_luckiest():
    x = np.linspace(0, 1, 60)
    y = 4 * (x - 0.3) ** 2 + 0.3 * np.random.default_rng(0).normal(size=60)
    y[42] = y.min() - 0.05
    optimizer = Optimizer([(0, 1)], noisy=True)
    optimizer.tell(x, y)
    assert optimizer.best[0].item() == pytest.approx(0.3, abs=0.12)
    assert optimizer.posterior.gp.noise == pytest.approx(0.3, rel=0.3)


def test_points_outside_the_bounds_inform_but_are_not_asked():
    optimizer = Optimizer([(0, 1)], initial=0)
    optimizer.tell([-1, 0.5, 2, 2], [-5, 0, 3, 3.1])
    assert (np.abs(optimizer.ask(3) - 0.5) <= 0.5).all()


@pytest.mark.parametrize("survived", [0, 7])
@pytest.mark.parametrize("failure", [np.nan, np.inf, None, [1, 2], OSError(), KeyboardInterrupt()])
def test_a_failing_objective_loses_nothing(failure, survived):
    seen = []

    def f(x):
        if len(seen) < survived:
            seen.append(x)
            return forrester(x)
        if isinstance(failure, BaseException):
            raise failure
        return failure

    kind = KeyboardInterrupt if isinstance(failure, KeyboardInterrupt) else ObjectiveError
    with pytest.raises(kind) as caught:
        minimize(f, [(0, 1)])
    result = caught.value.result
    assert_array_equal(result.xs.ravel(), np.ravel(seen))
    assert_array_equal(result.y, min(forrester(np.ravel(seen)), default=np.nan))
    assert_array_equal(result.optimizer.ask()[0], minimize(forrester, [(0, 1)], 9).xs[survived])


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([[1, 1], [2, 2]], [1, np.nan], r"y\[1\] is nan"),
        ([1, 1, 1], 1, "x must have shape"),
        ([1, 1], [1, 2], "y must have shape"),
        ([1, 0], 1, "x must be positive"),
        ([1, 1], 1e300, "y must be"),
    ],
)
def test_a_refused_result_changes_nothing(x, y, message):
    optimizer = Optimizer([(0, 5), (1, 5, "log")])
    before = optimizer.to_json()
    with pytest.raises(ValueError, match=message):
        optimizer.tell(x, y)
    assert optimizer.to_json() == before


@pytest.mark.parametrize(
    "bounds",
    [
        [],
        (0, 1),
        None,
        [(1,)],
        [(1, 0)],
        [(0, np.inf)],
        [(0, 1, "log")],
        [(0.5, 3, "int")],
        [(0, 1, "ln")],
        {},
        {1: (0, 1)},
        {"a": (1, 0)},
        {"a": 3},
        {"a": []},
        {"a": ["x", "x"]},
        {"a": [1, np.nan]},
        {"a": [0.1, 1, "log"]},
        {"a": {"x", "y"}},
    ],
)
def test_bad_bounds_are_named(bounds):
    with pytest.raises(ValueError, match="bounds"):
        Optimizer(bounds)


@pytest.mark.parametrize(
    "option",
    [{"acquisition": "lcb"}, {"kappa": -1}, {"seed": -1}, {"maximize": "no"}, {"budget": 0}],
)
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        minimize(forrester, [(0, 1)], **option)
