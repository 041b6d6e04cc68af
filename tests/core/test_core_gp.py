import numpy as np
import pytest
from core_helpers import random_problem, wave
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from gp_core import GP, RBF, Linear, Matern, Periodic, fit

GRID = np.linspace(-5, 5, 200)


@pytest.mark.parametrize("seed", range(60))
def test_posterior_equals_scikit_learns(seed):
    gp, twin, x, y, grid = random_problem(seed)
    posterior = gp.condition(x, y)
    mean, covariance = twin.fit(x, y - gp.mean).predict(grid, return_cov=True)
    expected = [mean + gp.mean, np.sqrt(covariance.diagonal())]
    assert_allclose(posterior.predict(grid), expected, atol=1e-7)
    assert_allclose(posterior.covariance(grid), covariance, atol=1e-7)
    assert_allclose(posterior.log_marginal_likelihood, twin.log_marginal_likelihood_value_)
    assert_allclose(posterior.cholesky, twin.L_, atol=1e-8)
    assert_allclose(posterior.alpha, twin.alpha_, atol=1e-6)
    assert posterior.jitter == 0


def test_the_worked_example():
    x, y = [0, 1, 3], np.array([0, 0.9, -0.4])
    posterior = GP(RBF(1.5), noise=0.1).condition(x, y)
    assert_allclose(posterior.predict([2]), [[0.59241331], [0.23850562]], atol=1e-8)
    assert_allclose(posterior.alpha, [-2.67081632, 3.62460704, -1.51352953], atol=1e-8)
    assert posterior.log_marginal_likelihood == pytest.approx(-4.05874993, abs=1e-8)
    k = RBF(1.5)(x) + 0.01 * np.eye(3)
    terms = [y @ np.linalg.inv(k) @ y, np.log(np.linalg.det(k)), 3 * np.log(2 * np.pi)]
    assert_allclose(posterior.terms, -0.5 * np.array(terms))


def test_a_long_grid_is_predicted_in_pieces_that_join():
    posterior, grid = GP(RBF()).condition(*wave(9)), np.linspace(-5, 5, 5001)
    assert_allclose(np.array(posterior.predict(grid))[:, ::500], posterior.predict(grid[::500]))


def test_changing_the_callers_arrays_changes_nothing():
    (x, y), grid = wave(5), GRID.copy()
    posterior = GP(RBF()).condition(x, y)
    before = np.array(posterior.predict(grid))
    x[:], y[:], grid[:] = 0, 0, grid[::-1].copy()
    assert_allclose(posterior.predict(grid), before[:, ::-1], atol=1e-12)


def test_components_equal_the_dense_formula():
    (x, y), parts = wave(20), (RBF(3), Periodic(period=4) * RBF(9), Linear(0.2))
    gp = GP(parts[0] + parts[1] + parts[2], mean=0.5)
    inverse = np.linalg.inv(gp.kernel(x) + 0.01 * np.eye(20))
    for part, (mean, std) in zip(parts, gp.condition(x, y).components(GRID), strict=True):
        cross = part(GRID, x)
        assert_allclose(mean, cross @ inverse @ (y - 0.5), atol=1e-9)
        assert_allclose(std**2, np.diag(part(GRID) - cross @ inverse @ cross.T), atol=1e-9)


def test_leave_one_out_equals_leaving_one_out():
    gp, (x, y) = GP(Matern(), noise=0.3, mean=1), wave(12)
    for i, got in enumerate(np.transpose(gp.condition(x, y).leave_one_out())):
        mean, std = gp.condition(np.delete(x, i), np.delete(y, i)).predict(x[i])
        assert_allclose(got, [mean[0], np.hypot(std[0], 0.3)])


def test_coverage_counts_the_points_inside_each_interval():
    posterior, (x, y) = GP(RBF(), noise=0.1).condition(*wave(30)), wave(500, seed=1)
    mean, std = posterior.predict(x)
    intervals = [stats.norm.interval(level, mean, np.hypot(std, 0.1)) for level in (0.5, 0.95)]
    expected = [np.mean((low < y) & (y < high)) for low, high in intervals]
    assert_allclose(posterior.coverage(x, y, [0.5, 0.95]), expected)


@pytest.mark.parametrize("n", [0, 6])
def test_samples_have_the_right_moments(n):
    posterior, grid = GP(Matern(2, 1.5), mean=1).condition(*wave(n)), GRID[::25]
    draws, (mean, std) = posterior.sample(grid, 10_000), posterior.predict(grid)
    assert np.abs((draws.mean(axis=0) - mean) / std).max() < 0.04
    assert np.abs((np.cov(draws.T) - posterior.covariance(grid)) / np.outer(std, std)).max() < 0.05
    z = (draws[:, 0] - mean[0]) / std[0]
    assert stats.kstest(z, "norm").pvalue > 0.001
    assert abs(np.corrcoef(z[1:], z[:-1])[0, 1]) < 0.04


@pytest.mark.parametrize("kernel", [RBF(), Matern(nu=0.5), Periodic(period=3), Linear()])
def test_draws_stay_put_as_count_and_grid_grow(kernel):
    posterior = GP(kernel).condition(*wave(4))
    few = posterior.sample(GRID, 2, seed=3)
    more = posterior.sample([*GRID, GRID[7], 0, 40], 5, seed=3)
    assert_allclose(more[:2, :200], few, atol=1e-4)
    assert_allclose(more[:, 200], more[:, 7], atol=1e-3)
    assert np.abs(posterior.sample(GRID, 2, seed=4) - few).max() > 1e-3
    assert posterior.sample(GRID, 0).shape == (0, 200)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_draws_deform_smoothly_as_the_length_scale_moves(noise):
    x, y = [-3, -1, 1.5, 3], [0.5, -0.8, 1.2, -0.3]
    for length in np.geomspace(0.05, 5, 20):
        a, b = (GP(RBF(s * length), noise).condition(x, y).sample(GRID, 3) for s in (1, 1.001))
        assert np.abs(a - b).max() < 0.1


def test_no_data_gives_the_prior():
    gp, grid = GP(RBF((1, 2), 3), mean=2), [[0, 0], [1, 2]]
    posterior = gp.condition([], [])
    assert_allclose(gp.predict(grid), [[2, 2], [3, 3]])
    assert_allclose(gp.covariance(grid), [[9, 9 / np.e], [9 / np.e, 9]])
    assert_array_equal(posterior.sample(grid, 2), gp.sample(grid, 2))
    assert (posterior.log_marginal_likelihood, posterior.alpha.size) == (0, 0)
    assert np.shape(posterior.leave_one_out()) == np.shape(posterior.predict([])) == (2, 0)


@pytest.mark.parametrize("amplitude", [1e-8, 1, 1e8])
@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        (np.linspace(0, 1, 50), np.sin(np.linspace(0, 1, 50)), np.sin(np.linspace(0, 1, 50))),
        ([0, 1e-9, 1], [0.5, 0.5, 1], [0.5, 0.5, 1]),
        ([0.3, 0.3], [0, 1], [0.5, 0.5]),
    ],
)
def test_singular_data_get_a_little_jitter_at_the_kernels_scale(x, y, expected, amplitude):
    posterior = GP(RBF(1, amplitude), noise=0).condition(x, amplitude * np.array(y))
    assert posterior.jitter / amplitude**2 == pytest.approx(1e-10)
    assert_allclose(posterior.predict(x)[0] / amplitude, expected, atol=1e-5)
    assert_allclose(posterior.sample(x, 1)[0] / amplitude, expected, atol=1e-4)


def test_a_numpy_that_gives_nan_instead_of_raising_changes_nothing(monkeypatch):
    def as_in_webassembly(matrix, real=np.linalg.cholesky):
        try:
            return real(matrix)
        except np.linalg.LinAlgError:
            return np.full_like(matrix, np.nan)

    gp, x = GP(RBF(), noise=0), np.linspace(0, 1, 50)
    expected = gp.condition(x, x).sample(GRID)
    monkeypatch.setattr(np.linalg, "cholesky", as_in_webassembly)
    assert_array_equal(gp.condition(x, x).sample(GRID), expected)


def test_distinct_points_are_interpolated_without_jitter():
    posterior = GP(RBF(), noise=0).condition([0, 1, 3], [1, 2, 3])
    assert posterior.jitter == 0
    assert_allclose(posterior.predict([0, 1, 3]), [[1, 2, 3], [0, 0, 0]], atol=1e-7)


@pytest.mark.parametrize("x", [[0.0], [2.0], np.linspace(-300, 300, 31)])
def test_variance_is_never_negative(x):
    posterior = GP(Linear() * Linear(), noise=0).condition(x, np.square(x))
    grid = [*GRID, 0, *x]
    assert (posterior.predict(grid)[1] >= 0).all()
    assert (posterior.covariance(grid).diagonal() >= 0).all()
    assert np.isfinite(posterior.sample(grid, 2)).all()


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([0, np.nan], [0, 1], r"x\[1\] is nan"),
        ([0, 1], [np.inf, 1], r"y\[0\] is inf"),
        ([0, 1], [0, None], r"y\[1\] is nan"),
        ([0, 1], np.ma.array([0, 1], mask=[0, 1]), "y must hold real numbers"),
        ([0, 1], [0, 1, 2], "y must have shape"),
        ([0, 1], [[0, 1], [2, 3]], "y must have shape"),
        ([[0, 1], [2]], [0, 1], "x must hold real numbers"),
        (np.zeros((2, 2, 2)), [0, 1], "x must have shape"),
    ],
)
@pytest.mark.parametrize("use", [GP.condition, fit])
def test_bad_data_are_named(use, x, y, message):
    with pytest.raises(ValueError, match=message):
        use(GP(RBF()), x, y)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p.predict([0, 1, 2]), "grid must have shape"),
        (lambda p: p.sample([[0, 1]], -1), "count"),
        (lambda p: p.sample([[0, 1]], 1, seed=0.5), "seed"),
        (lambda p: p.coverage([[0, 1]], [0], 95), "levels"),
        (lambda p: p.coverage([], []), "at least one point"),
        (lambda p: GP(RBF(), noise=-1), "noise"),
        (lambda p: GP(RBF(), mean=np.nan), "mean"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(GP(RBF()).condition([[0, 0]], [1]))


def test_what_memory_cannot_hold_is_refused():
    x = np.arange(1e6)
    for use in (GP.condition, fit):
        with pytest.raises(MemoryError, match="VFE"):
            use(GP(RBF()), x, x)
    with pytest.raises(MemoryError, match="smaller grid"):
        GP(RBF()).sample(x)
