"""SVGP, SKI and local GPs."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from core_helpers import run_steps, wave
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF, Constant, Linear, Matern, Periodic
from gp_core.sparse import SKI, SVGP, VFE, Local, local
from gp_core.sparse.grid import Grid

PRIOR = GP(RBF(0.7, 1.2), noise=0.2, mean=0.3)
GRID = np.linspace(-6, 6, 41)
each_method = pytest.mark.parametrize("method", [SVGP, SKI, Local])


def hills(n, d):
    rng = np.random.default_rng(d)
    x = rng.uniform(-2, 2, (n, d))
    return x, np.sin(x).sum(axis=1) + 0.2 * rng.standard_normal(n), rng.uniform(-2.5, 2.5, (30, d))


@each_method
def test_the_defaults_are_close_to_scikit_learn(method):
    x, y = wave(150)
    twin = GaussianProcessRegressor(1.2**2 * sk.RBF(0.7), alpha=0.2**2, optimizer=None)
    mean, covariance = twin.fit(x[:, None], y - 0.3).predict(GRID[:, None], return_cov=True)
    model = method(PRIOR, x, y)
    expected = [mean + 0.3, np.sqrt(covariance.diagonal())]
    np.testing.assert_allclose(model.predict(GRID), expected, atol=1e-2)
    np.testing.assert_allclose(model.covariance(GRID), covariance, atol=3e-3)
    assert model.log_marginal_likelihood == pytest.approx(
        twin.log_marginal_likelihood_value_, abs=0.05
    )


@each_method
def test_steps_give_the_same_model(method):
    x, y = wave(1200)
    shares, model = run_steps(method.in_steps(PRIOR, x, y, errors=0.1))
    assert len(shares) >= 5
    assert [0, *shares, 1] == sorted([0, *shares, 1])
    np.testing.assert_array_equal(
        model.predict(GRID), method(PRIOR, x, y, errors=0.1).predict(GRID)
    )


@each_method
@pytest.mark.parametrize("x", [[2.0], [1.0] * 300, [0.0, 0.0, 1.0, 1.0], 1e9 + np.arange(5)])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_few_or_repeated_or_distant_points_are_fitted(method, x, noise):
    model = method(GP(RBF(), noise), x, np.cos(x))
    mean, std = model.predict(x)
    np.testing.assert_allclose(mean, np.cos(x), atol=0.02)
    assert np.all(std < 0.11)
    assert np.isfinite(model.log_marginal_likelihood)


@each_method
def test_the_columns_of_a_data_frame_are_matched_by_name(method):
    x, y, _ = hills(40, 2)
    frame = pd.DataFrame(x, columns=["a", "b"])
    model = method(GP(RBF((2, 3)), 0.5), frame, y)
    np.testing.assert_array_equal(model.predict(frame[["b", "a"]]), model.predict(x))


@pytest.mark.parametrize("method", [SVGP, Local])
def test_no_points_give_the_prior(method):
    model = method(PRIOR, [], [])
    np.testing.assert_allclose(model.predict(GRID), PRIOR.predict(GRID))
    assert model.log_marginal_likelihood == 0


@pytest.mark.parametrize(
    "options",
    [{}, {"batch": 7}, {"batch": 300, "steps": 12}, {"batch": 1000, "rate": 0.5, "steps": 60}],
)
def test_svgp_at_its_optimum_is_vfe(options):
    (x, y), errors = wave(1000), np.linspace(0, 0.5, 1000)
    ours, vfe = SVGP(PRIOR, x, y, 12, errors, **options), VFE(PRIOR, x, y, 12, errors)
    np.testing.assert_allclose(ours.predict(GRID), vfe.predict(GRID), atol=1e-9)
    np.testing.assert_allclose(ours.covariance(GRID), vfe.covariance(GRID), atol=1e-9)
    assert ours.log_marginal_likelihood == pytest.approx(vfe.log_marginal_likelihood, abs=1e-7)


def test_svgp_starts_at_the_prior_and_learns_from_minibatches_of_sorted_data():
    x, y = wave(20_000)
    x, y = np.sort(x), y[np.argsort(x)]
    model, best = SVGP(PRIOR, x, y, 25, batch=100, steps=0), VFE(PRIOR, x, y, 25)
    np.testing.assert_allclose(model.predict(GRID), PRIOR.predict(GRID), atol=1e-12)
    # Under the prior, the divergence is 0 and each fᵢ is N(0.3, 1.2²).
    at_first = np.sum(stats.norm.logpdf(y, 0.3, 0.2) - 1.2**2 / (2 * 0.2**2))
    assert model.bound() == pytest.approx(at_first)
    for _ in range(10):
        model.step()
    assert model.rows_seen == 1000
    assert at_first < model.bound() < best.log_marginal_likelihood
    assert model.bound(5000) == pytest.approx(model.bound(), abs=0.03 * len(x))
    assert np.abs(model.predict(x[::99])[0] - np.sin(1.5 * x[::99])).max() < 0.15


def test_svgps_memory_does_not_grow_with_n():
    def peak(n):
        x, y = wave(n)
        tracemalloc.start()
        SVGP(PRIOR, x, y, 10, batch=1000).bound()
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert x.flags.writeable
        return most

    assert peak(300_000) < 1.1 * peak(15_000)


@pytest.mark.parametrize(
    ("kernel", "d"),
    [
        (Matern(1.0, nu=1.5), 1),
        (Periodic(period=3.0) + Constant(5.0), 1),
        (RBF((1.0, 2.0)), 2),
        (RBF(1.5).on(0) * RBF(2.0).on(1), 2),
        (RBF((4.0, 5.0, 6.0)), 3),
    ],
)
def test_ski_is_close_to_the_exact_gp(kernel, d):
    (x, y, grid), errors = hills(200, d), np.linspace(0, 0.3, 200)
    gp = GP(kernel, 0.2, mean=lambda x: x[:, 0] / 2)
    model, exact = SKI(gp, x, y, errors=errors), gp.condition(x, y, errors)
    (mean, std), (exact_mean, exact_std) = model.predict(grid), exact.predict(grid)
    assert np.abs((mean - exact_mean) / exact_std).max() < 0.1
    np.testing.assert_allclose(std, exact_std, rtol=0.02)
    assert model.log_marginal_likelihood == pytest.approx(exact.log_marginal_likelihood, rel=0.01)
    assert model.warnings == ()


@pytest.mark.parametrize("size", [(12,), (5, 9), (4, 6, 5)])
def test_ski_solves_its_own_model_as_dense_algebra_does(size):
    (x, y, at), kernel = hills(100, len(size)), Matern(1.5)
    grid, w = Grid(kernel, x, size, 0), np.zeros((100, np.prod(size)))
    np.put_along_axis(w, *grid.interpolation(x), axis=1)
    np.testing.assert_allclose(w @ grid.nodes**2, x**2, atol=1e-12)  # it is exact for a parabola
    k_y, k_star = w @ kernel(grid.nodes) @ w.T + 0.04 * np.eye(100), w @ kernel(grid.nodes, at)
    model, gain = SKI(GP(kernel, 0.2), x, y, size), np.linalg.solve(k_y, k_star).T
    np.testing.assert_allclose(model.predict(at)[0], gain @ y, atol=1e-5)
    np.testing.assert_allclose(model.covariance(at), kernel(at) - gain @ k_star, atol=1e-5)
    evidence = stats.multivariate_normal(cov=k_y).logpdf(y)
    assert model.log_marginal_likelihood == pytest.approx(evidence, abs=1e-3)


def test_ski_says_when_it_falls_short():
    x, y = wave(500)
    assert "raise size" in SKI(PRIOR, x, y, size=10).warnings[0]
    low, full = SKI(PRIOR, x, y, rank=8), SKI(PRIOR, x, y)
    assert ["raise rank" in each for each in low.warnings] == [True]
    np.testing.assert_allclose(low.predict(GRID)[0], full.predict(GRID)[0], atol=1e-4)
    assert low.predict(x)[1].mean() > full.predict(x)[1].mean()
    assert low.log_marginal_likelihood < full.log_marginal_likelihood


def test_skis_bands_do_not_depend_on_y_or_suffer_from_symmetry():
    x = np.arange(20.0)  # so far apart that all the eigenvalues are equal
    gp = GP(RBF(0.1), 0.3)
    model = SKI(gp, x, np.zeros(20))
    np.testing.assert_allclose(model.predict(x), gp.condition(x, 0 * x).predict(x), atol=2e-3)


@pytest.mark.parametrize(("d", "kept"), [(1, 0), (2, local.KEPT)])
def test_each_local_cell_is_an_exact_gp_on_its_own_points(d, kept, monkeypatch):
    monkeypatch.setattr(local, "KEPT", kept)
    x, y, grid = hills(290, d)
    model, evidence, covered = Local(PRIOR, x, y, size=60), 0, 0
    mean, std = model.predict(grid)
    assert model.cells.shape == (5, 2, d)
    for low, high in model.cells:
        rows, asked = (np.all((low < each) & (each <= high), axis=1) for each in (x, grid))
        exact = PRIOR.condition(x[rows], y[rows])
        assert rows.sum() == 58
        np.testing.assert_allclose([mean[asked], std[asked]], exact.predict(grid[asked]))
        assert not model.covariance(grid)[asked][:, ~asked].any()
        evidence, covered = evidence + exact.log_marginal_likelihood, covered + asked.sum()
    assert covered == len(grid)
    assert model.log_marginal_likelihood == pytest.approx(evidence)


def test_local_cells_keep_repeats_together_and_jump_at_seams():
    x = np.repeat(np.arange(7.0), 30)
    model = Local(PRIOR, x, np.sin(x), size=50)
    seams = model.cells[1:, 0, 0]
    np.testing.assert_array_equal(seams, np.arange(6) + 0.5)
    assert np.abs(model.predict(seams + 1e-9)[0] - model.predict(seams - 1e-9)[0]).max() > 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x, y: SKI(PRIOR, np.ones((50, 4)), y), "x has 4 dimensions"),
        (lambda x, y: SKI(GP(RBF() + Linear()), x, y), "gp must have a kernel that depends only"),
        (lambda x, y: SKI(PRIOR, x, y, size=3), "size must"),
        (lambda x, y: SKI(PRIOR, x, y, size=(8, 8)), "size must"),
        (lambda x, y: SKI(PRIOR, np.ones((50, 3)), y, size=1000), "size makes"),
        (lambda x, y: SKI(PRIOR, x, y, rank=0), "rank must"),
        (lambda x, y: SKI(PRIOR, [], []), "x must hold"),
        (lambda x, y: SVGP(PRIOR, x, y, batch=0), "batch must"),
        (lambda x, y: SVGP(PRIOR, x, y, rate=2), "rate must"),
        (lambda x, y: SVGP(PRIOR, x, y, steps=-1), "steps must"),
        (lambda x, y: SVGP(PRIOR, x, y, errors=-1.0), "errors must"),
        (lambda x, y: SVGP(PRIOR, x, y[1:]), "y must have shape"),
        (lambda x, y: SVGP(PRIOR, x, np.append(y[1:], np.nan)), r"y\[49\] is nan"),
        (lambda x, y: SVGP(PRIOR, x, y, np.ones((3, 2))), "inducing must"),
        (lambda x, y: Local(PRIOR, x, y, size=0), "size must"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call(*wave(50))
