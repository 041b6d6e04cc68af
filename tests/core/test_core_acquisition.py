import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from gp_core import GP, RBF, objectives
from gp_core import acquisition as acq

ZS = [-1e8, -1e3, -40, -20.001, -20, -19.999, -8, -1, -1e-9, 0, 0.5, 6, 30, 1e5]


@pytest.mark.parametrize("z", ZS)
@pytest.mark.parametrize("std", [2.0**-30, 1, 2.0**20])
def test_improvement_equals_mpmath_far_into_the_tails(z, std):
    with mpmath.workdps(300):
        pi = mpmath.ncdf(z)
        ei = std * (mpmath.npdf(z) + z * pi)
        expected = [float(each) for each in (ei, mpmath.log(ei), pi, mpmath.log(pi))]
    functions = [
        acq.expected_improvement,
        acq.log_expected_improvement,
        acq.probability_of_improvement,
        acq.log_probability_of_improvement,
    ]
    assert_allclose([f(-z * std, std, 0) for f in functions], expected, rtol=1e-10)


def test_a_certain_prediction_improves_or_does_not():
    arguments = ([-2, 0.5, 3], [0, 0, 0], 1, 0.5)
    assert_array_equal(acq.expected_improvement(*arguments), [2.5, 0, 0])
    assert_allclose(acq.log_expected_improvement(*arguments), [np.log(2.5), -np.inf, -np.inf])
    assert_array_equal(acq.probability_of_improvement(*arguments), [1, 0, 0])
    assert_array_equal(acq.log_probability_of_improvement(*arguments), [0, -np.inf, -np.inf])
    assert_array_equal(acq.expected_improvement([-1, 1], [1e-310, 1e-200], 0), [1, 0])


def test_bound_and_variance():
    assert_array_equal(acq.lower_confidence_bound([1, 2], [0, 3], kappa=1.5), [1, -2.5])
    assert_array_equal(acq.variance([0, 3]), [0, 9])


@pytest.mark.parametrize(
    ("score", "expected"),
    [
        (
            lambda m, s, b: acq.log_expected_improvement(m, s, b, 0.01),
            [0.244, 0.632, 0.699, 0.726, 0.742, 0.756],
        ),
        (lambda m, s, b: -acq.lower_confidence_bound(m, s), [0.254, 0.639, 0.719, 0.753]),
        (
            lambda m, s, b: acq.log_probability_of_improvement(m, s, b, 0.01),
            [0.050, 0.087, 0.097, 0.107],
        ),
    ],
)
def test_the_paths_taken_on_forrester(score, expected):
    x, grid = [0.08, 0.45, 0.92], np.linspace(0, 1, 300)
    for _ in expected:
        y = objectives.forrester(x)
        mean, std = GP(RBF(0.1, 3), 0.01).condition(x, y).predict(grid)
        x.append(grid[score(mean, std, y.min()).argmax()])
    assert_allclose(x[3:], expected, atol=5e-4)


@pytest.mark.parametrize("seed", range(8))
def test_knowledge_gradient_equals_quadrature(seed):
    rng, noise = np.random.default_rng(seed), [0, 0.3][seed % 2]
    x = rng.uniform(0, 5, 4)
    posterior = GP(RBF(), 0.2).condition(x, rng.normal(size=4))
    grid = [*np.linspace(0, 5, 14), 0, 90]  # with a duplicate, and a point unrelated to the rest
    mean, covariance = posterior.predict(grid)[0], posterior.covariance(grid)
    z = np.linspace(-9, 9, 20_001)
    expected = []
    for i, row in enumerate(covariance):
        after = (mean + np.outer(z, row / np.sqrt(row[i] + noise**2))).min(axis=1)
        expected.append(np.trapezoid((mean.min() - after) * stats.norm.pdf(z), z))
    assert_allclose(acq.knowledge_gradient(mean, covariance, noise), expected, atol=1e-7)


def test_knowledge_gradient_is_zero_when_nothing_can_change():
    assert_array_equal(acq.knowledge_gradient([1, 2], np.zeros((2, 2))), [0, 0])
    assert_array_equal(acq.knowledge_gradient([1], [[4]]), [0])


def test_thompson_picks_a_point_as_often_as_it_is_the_minimum():
    posterior, grid = GP(RBF(), 0.5).condition([0], [-0.5]), [0, 1.5]
    (a, b), c = posterior.predict(grid)[0], posterior.covariance(grid)
    expected = stats.norm.cdf((a - b) / np.sqrt(c[0, 0] + c[1, 1] - 2 * c[0, 1]))
    picks = [acq.thompson(posterior, grid, seed).argmin() for seed in range(2000)]
    assert np.mean(picks) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: acq.expected_improvement([0], [-1], 0), "std"),
        (lambda: acq.expected_improvement([np.nan], [1], 0), "mean"),
        (lambda: acq.expected_improvement([0], [1], np.inf), "best"),
        (lambda: acq.expected_improvement([[0], [1]], [1, 1], 0), "mean and std"),
        (lambda: acq.lower_confidence_bound([0], [1], -1), "kappa"),
        (lambda: acq.knowledge_gradient([0, 1], [1, 1]), "covariance"),
        (lambda: objectives.branin([1, 2, 3]), "x must have shape"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("forrester", -6.020740),
        ("gramacy_lee", -0.869011),
        ("plateaus", 4.937677),
        ("branin", 0.397887),
        ("six_hump_camel", -1.031628),
        ("hartmann6", -3.32237),
    ],
)
def test_an_objectives_optimum_is_what_a_search_finds(name, published):
    f = getattr(objectives, name)
    sign, (low, high) = -1 if f.maximize else 1, np.transpose(f.bounds)
    x = np.random.default_rng(0).uniform(low, high, (2000, len(low)))
    found = min(
        optimize.minimize(lambda x: sign * f(x).item(), start, bounds=f.bounds).fun
        for start in x[np.argsort(sign * f(x))[:8]]
    )
    assert sign * found == pytest.approx(f.optimum, abs=1e-6)
    assert f(f.argopt).item() == pytest.approx(f.optimum, abs=1e-12)
    assert f.optimum == pytest.approx(published, abs=3e-6)
