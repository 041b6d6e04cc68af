import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF
from gp_core.patches import Patches

MODEL = GP(RBF(0.06), noise=0.1)


def ripples(count):
    rng = np.random.default_rng(count)
    x = rng.random((count, 2))
    return x, np.sin(20 * x[:, 0]) * np.cos(15 * x[:, 1]) + 0.1 * rng.normal(size=count)


def exact(x, y):
    return GaussianProcessRegressor(sk.RBF(0.06), alpha=0.01, optimizer=None).fit(x, y)


def test_patches_as_large_as_the_data_are_the_exact_gp():
    (x, y), (grid, _) = ripples(60), ripples(20)
    found = Patches(MODEL, x, y, size=60).predict(grid)
    np.testing.assert_allclose(found, exact(x, y).predict(grid, True), atol=1e-8)


def test_small_patches_share_out_the_points_and_stay_near_the_exact_gp():
    (x, y), (grid, _) = ripples(900), ripples(200)
    model = Patches(MODEL, x, y, size=250)
    assert sorted(np.concatenate(model.members)) == [*range(900)]
    (mean, std), (whole, least) = model.predict(grid), exact(x, y).predict(grid, True)
    assert np.sqrt(np.mean((mean - whole) ** 2)) < 0.02
    assert (std > least - 1e-9).all()
    left_out, spread = model.leave_one_out(0)
    assert 0.9 < np.mean(np.abs(y[model.members[0]] - left_out) < 1.96 * spread) <= 1


def test_patches_are_a_belief_whose_cells_hold_their_members():
    (x, y), (grid, _) = ripples(200), ripples(30)
    model = Patches(MODEL, x, y, size=60)
    for (low, high), rows in zip(model.cells, model.members, strict=True):
        assert np.flatnonzero(((low < x) & (x <= high)).all(axis=1)).tolist() == rows.tolist()
    mean, std = model.predict(grid)
    draws = model.sample(grid, 4000)
    np.testing.assert_allclose([draws.mean(axis=0), draws.std(axis=0)], [mean, std], atol=0.06)


def test_copies_of_one_point_do_not_divide_for_ever():
    mean, _ = Patches(MODEL, np.zeros(100), np.ones(100), size=20).predict([0.0])
    np.testing.assert_allclose(mean, 1, atol=1e-3)
