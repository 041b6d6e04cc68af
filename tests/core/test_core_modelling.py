"""The default model, and what the optimiser builds on it."""

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor

from gp_core import GP, RBF, Optimizer, diagnostics
from gp_core.kernels import Mapped, Quadratic
from gp_core.modelling import Compression, Logarithm, default_model
from gp_core.modelling.uneven import find_uneven_noise


def test_pure_noise_is_given_no_pattern_and_bands_that_hold_its_level():
    rng, found, held = np.random.default_rng(0), [], []
    for _ in range(40):
        model = default_model(rng.random((40, 12)), rng.normal(50, 8, 40))
        mean, std = model.predict(rng.integers(0, 2, (50, 12)))
        found.append(model.has_pattern)
        held.append(np.mean(np.abs(mean - 50) < 1.96 * std))
    assert sum(found) <= 6
    assert np.mean(held) > 0.9


def test_fourteen_rows_give_bands_that_hold_and_beat_a_plane():
    rng, held, errors = np.random.default_rng(1), [], []

    def f(x):
        return 90 - 60 * (x[:, 0] - 0.6) ** 2 - 40 * (x[:, 1] - 0.3) ** 2 + 5 * x[:, 2]

    for _ in range(15):
        x, new = rng.random((14, 3)), rng.random((200, 3))
        y = f(x) + rng.normal(0, 1, 14)
        mean, std = default_model(x, y).predict(new)
        plane = np.c_[new, np.ones(200)] @ np.linalg.lstsq(np.c_[x, np.ones(14)], y)[0]
        held.append(np.mean(np.abs(mean - f(new)) < 1.96 * std))
        errors.append([np.std(mean - f(new)), np.std(plane - f(new))])
    assert np.mean(held) > 0.9
    assert np.mean(errors, axis=0)[0] < 0.6 * np.mean(errors, axis=0)[1]


@pytest.mark.parametrize("slip", [90, -35])
def test_wild_values_are_named_and_do_not_move_the_optimum(slip):
    rng = np.random.default_rng(2)
    x = rng.random((30, 1))
    y = 40 + 10 * (x[:, 0] - 0.7) ** 2 + rng.normal(0, 0.2, 30)
    y[[3, 11, 20]] += slip
    assert default_model(x, y).wild == (3, 11, 20)
    assert default_model(x, y, robust=False).wild == ()
    optimizer = Optimizer([(0, 1)], noisy=True)
    optimizer.tell(x, y)
    assert (optimizer.best[0][0], optimizer.best[1]) == pytest.approx((0.7, 40), abs=0.15)


def test_clean_tables_keep_their_rows_and_a_repeated_peak_is_believed():
    rng = np.random.default_rng(3)
    for _ in range(25):
        x = rng.random((25, 2))
        assert default_model(x, np.sin(5 * x[:, 0]) + x[:, 1] + rng.normal(0, 0.1, 25)).wild == ()
    x = np.r_[np.linspace(0, 1, 28), 0.31, 0.31]
    assert default_model(x, x + rng.normal(0, 0.01, 30) + 3 * (x == 0.31)).wild == ()


def test_a_wild_record_is_measured_again():
    x = np.linspace(0, 1, 20)
    y = np.sin(3 * x) + np.random.default_rng(0).normal(0, 0.02, 20) + 5 * (x == x[3])
    optimizer = Optimizer([(0, 1)], noisy=True, maximize=True)
    optimizer.tell(x[:, None], y)
    assert optimizer.ask()[0, 0] == x[3]


def test_an_input_that_is_held_at_a_new_value_has_its_own_best():
    rng = np.random.default_rng(0)
    x = rng.uniform([20, 100], [80, 200], (30, 2))
    optimizer = Optimizer([(70, 70), (100, 200)], maximize=True, noisy=True)
    optimizer.tell(x, 100 - x[:, 0] - ((x[:, 1] - 150) / 10) ** 2 + rng.normal(0, 0.3, 30))
    assert optimizer.ask()[0] == pytest.approx([70, 150], abs=10)


def test_the_model_is_an_exact_posterior_with_its_own_kernel():
    rng = np.random.default_rng(4)
    x, new = rng.random((20, 2)), rng.random((5, 2))
    y = np.sin(4 * x[:, 0]) + x[:, 1] + rng.normal(0, 0.05, 20)
    model = default_model(x, y)
    gp = model.posterior.gp
    weights = np.linalg.solve(gp.kernel(x) + gp.noise**2 * np.eye(20), y - gp.mean)
    np.testing.assert_allclose(model.predict(new)[0], gp.mean + gp.kernel(new, x) @ weights)


def test_a_quadratic_kernel_fits_every_quadratic_and_nothing_more():
    rng = np.random.default_rng(5)
    x, new = rng.random((30, 3)), 1.4 * rng.random((10, 3))
    kernel = Quadratic(1.0, (0.5,) * 3, (1.0,) * 3)
    assert np.linalg.matrix_rank(kernel(x), tol=1e-9) == 10  # the terms of a quadratic in three

    def f(x):
        return 2 + x[:, 0] - 3 * x[:, 1] ** 2 + x[:, 0] * x[:, 2]

    np.testing.assert_allclose(
        GP(kernel, 1e-5).condition(x, f(x)).predict(new)[0], f(new), atol=1e-3
    )


def test_a_mapped_kernel_is_its_kernel_on_the_mapped_inputs():
    x, y, new = np.array([[1.0], [10], [300]]), [0, 1, 0.5], np.array([[3.0], [50]])
    ours = GP(Mapped(RBF(), np.log10), 0.1).condition(x, y).predict(new)
    theirs = GaussianProcessRegressor(alpha=0.01, optimizer=None).fit(np.log10(x), y)
    np.testing.assert_allclose(ours, theirs.predict(np.log10(new), return_std=True))


@pytest.mark.parametrize("warp", [Logarithm(3.0), Compression(2.0, 0.5), Compression(2.0, -0.5)])
def test_a_warp_can_be_undone_and_has_its_slope(warp):
    y = np.array([0.3, 1.5, 2.5, 40])
    np.testing.assert_allclose(warp.undo(warp.apply(y)), y)
    differences = (warp.apply(y + 1e-6) - warp.apply(y - 1e-6)) / 2e-6
    np.testing.assert_allclose(warp.slope(y), differences, rtol=1e-5)


def test_uneven_noise_is_found_where_it_is_and_seldom_elsewhere():
    rng, gp = np.random.default_rng(6), GP(RBF(0.3), 0.3)
    x = rng.random((120, 2))
    y = np.sin(3 * x[:, 0]) + np.where(x[:, 1] < 0.6, 0.05, 0.5) * rng.normal(size=120)
    found = find_uneven_noise(gp.condition(x, y))
    assert found.column == 1
    assert found([[0.5, 0.2], [0.5, 0.85]]) == pytest.approx([0.05, 0.5], rel=0.5)
    even = (np.sin(3 * x[:, 0]) + rng.normal(0, 0.3, 120) for _ in range(15))
    assert all(find_uneven_noise(gp.condition(x, y)) is None for y in even)


def test_partial_dependence_averages_over_the_other_inputs():
    x = np.array([[0.0, 1], [5, 2], [9, 6]])
    found = diagnostics.partial_dependence(lambda x: x[:, 0] * x[:, 1], x, 0, [1.0, 2.0])
    assert found.tolist() == [3, 6]


def test_a_blend_has_at_most_so_many_parts_and_its_best_pair_is_found():
    parts = dict.fromkeys("abcdef", (0, 1))
    rules = [(dict.fromkeys(parts, 1), "==", 1), (dict.fromkeys(parts, 1), "count<=", 2)]
    optimizer = Optimizer(parts, constraints=rules, maximize=True, initial=10)
    for _ in range(35):
        (p,) = optimizer.ask()
        assert (sum(p.values()), sum(v != 0 for v in p.values()) <= 2) == (pytest.approx(1), True)
        optimizer.tell(p, p["b"] + p["e"] + 2 * p["b"] * p["e"] + 0.5 * p["a"])
    assert optimizer.best[1] > 1.45
    assert Optimizer.from_json(optimizer.to_json()).ask() == optimizer.ask()


def test_headroom_shrinks_as_the_optimum_is_found():
    def left(x):
        optimizer = Optimizer([(0, 1)], maximize=True)
        optimizer.tell(x[:, None], np.sin(7 * x) + x)
        reached, possible = optimizer.headroom().T
        assert (possible >= reached).all()
        return np.median(possible - reached)

    assert left(np.array([0, 0.1, 0.5, 0.6, 0.7])) > 0.1 > 0.01 > left(np.linspace(0, 1, 25))
