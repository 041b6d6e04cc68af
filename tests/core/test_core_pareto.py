"""The formulas of several goals, against moocore, Monte Carlo and mpmath."""

import moocore
import mpmath
import numpy as np
import pytest
from scipy.stats import norm

from gp_core import pareto


def runs(goals, seed, count=25):
    """Near a sphere, so that many are on the front. Odd seeds give ties and copies."""
    rng = np.random.default_rng([goals, seed])
    values = np.abs(rng.normal(size=(count, goals)))
    values *= rng.uniform(1, 1.3, (count, 1)) / np.linalg.norm(values, axis=1, keepdims=True)
    return values.round(1) if seed % 2 else values


@pytest.mark.parametrize("goals", [2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_the_front_and_its_hypervolume_are_moocores(goals, seed):
    values, reference = runs(goals, seed, 60), np.linspace(0.9, 1.4, goals)  # some lie beyond it
    expected = moocore.hypervolume(values, ref=reference)
    assert pareto.hypervolume(values, reference) == pytest.approx(expected, rel=1e-11)
    on_front = moocore.is_nondominated(values, keep_weakly=True)
    np.testing.assert_array_equal(pareto.is_on_front(values), on_front)


def test_no_run_or_none_below_the_reference_has_no_volume():
    assert pareto.hypervolume([], [1, 1]) == pareto.hypervolume([[2, 0], [1, 1]], [1, 1]) == 0
    assert pareto.hypervolume([3, 1, 2], [5]) == 4


@pytest.mark.parametrize("goals", [2, 3, 4])
def test_the_expected_improvement_is_that_of_monte_carlo(goals):
    values, reference = runs(goals, 0, 12), np.full(goals, 1.2)
    rng = np.random.default_rng(1)
    mean, std = rng.uniform(0.3, 0.7, (3, goals)), rng.uniform(0.1, 0.5, (3, goals))
    found = pareto.expected_hypervolume_improvement(mean, std, values, reference)
    before = moocore.hypervolume(values, ref=reference)
    for point in range(3):
        draws = rng.normal(mean[point], std[point], (5000, goals))
        gains = [moocore.hypervolume([*values, each], ref=reference) - before for each in draws]
        error = np.std(gains) / np.sqrt(len(gains))
        assert abs(found[point] - np.mean(gains)) < 4 * error < 0.2 * found[point]
    logs = pareto.log_expected_hypervolume_improvement(mean, std, values, reference)
    np.testing.assert_allclose(np.exp(logs), found, rtol=1e-10)


def test_a_certain_result_adds_its_own_volume():
    arguments = [[1.5, 1.5], [3, 3]], np.zeros((2, 2)), [[1, 2], [2, 1]], [4, 4]
    assert pareto.expected_hypervolume_improvement(*arguments).tolist() == [0.25, 0]
    logs = pareto.log_expected_hypervolume_improvement(*arguments)
    np.testing.assert_allclose(logs, [np.log(0.25), -np.inf])


def ramp(level, mean, std):
    z = (mpmath.mpf(level) - mean) / std
    return std * (z * mpmath.ncdf(z) + mpmath.npdf(z))


@mpmath.workdps(60)
def test_the_logarithm_holds_where_the_improvement_underflows():
    """One run at the origin leaves all but its own square open."""
    whole, beaten = ramp(1, 50, 1) ** 2, (ramp(1, 50, 1) - ramp(0, 50, 1)) ** 2
    found = pareto.log_expected_hypervolume_improvement([[50, 50]], [[1, 1]], [[0, 0]], [1, 1])
    assert found[0] == pytest.approx(float(mpmath.log(whole - beaten)), rel=1e-10)


@mpmath.workdps(60)
@pytest.mark.parametrize("mean", [7, 6.2, 9, -80])
def test_closeness_to_a_target_holds_for_wide_and_narrow_tents(mean):
    best, miss = [3, 0.4, 1e-2, 1e-4, 1e-9], abs(mean - 7)
    exact = [ramp(b, miss, 2) - 2 * ramp(0, miss, 2) + ramp(-b, miss, 2) for b in best]
    found = pareto.log_expected_closeness([mean], [2], 7, best)[0]
    np.testing.assert_allclose(found, [float(mpmath.log(each)) for each in exact], atol=1e-5)


def test_closeness_to_a_target_is_that_of_monte_carlo():
    draws = np.random.default_rng(0).normal(6.5, 0.8, 400_000)
    expected = np.maximum(0.6 - np.abs(draws - 7), 0).mean()
    found = np.exp(pareto.log_expected_closeness([6.5, 6.5], [0.8, 0], 7, [0.6, 0]))
    np.testing.assert_allclose(found, [[expected, 0], [0.1, 0]], rtol=0.01)


def test_the_chance_of_meeting_limits_is_the_normal_distributions():
    mean, std = np.array([-1, 0.5, 4]), np.array([1, 0.2, 2])
    below, above = norm.cdf(0, mean, std), norm.sf(1, mean, std)
    np.testing.assert_allclose(pareto.chance_within(mean, std, 0, 1), 1 - below - above)
    np.testing.assert_allclose(pareto.chance_within(mean, std, low=0), 1 - below)
    np.testing.assert_allclose(pareto.chance_within(mean, std, high=1), 1 - above)
    np.testing.assert_allclose(pareto.log_chance_within([-99, 100], 1, 0, 1), norm.logcdf(-99))
    assert pareto.chance_within([-1, 0, 1, 2], 0, 0, 1).tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pareto.hypervolume([[1, 2]], [1, 2, 3]), r"values must have shape \(n, 3\)"),
        (lambda: pareto.hypervolume([[1, np.nan]], [1, 2]), "values must be finite"),
        (lambda: pareto.hypervolume([[1]], 2), "reference must have a number for each goal"),
        (lambda: pareto.chance_within(0, 1, 2, 1), "low must not be above high"),
        (lambda: pareto.expected_hypervolume_improvement([[0]], [[-1]], [], [1]), "std must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
