import dataclasses
import itertools

import mpmath
import numpy as np
import pytest
from core_helpers import random_problem
from numpy.testing import assert_allclose

from gp_core import GP, RBF, Constant, Linear, Matern, Periodic, RationalQuadratic


@pytest.mark.parametrize("seed", range(60))
def test_kernels_equal_scikit_learns(seed):
    gp, twin, x, _, grid = random_problem(seed)
    assert_allclose(gp.kernel(x, grid), twin.kernel(x, grid), rtol=1e-9, atol=1e-12)
    assert_allclose(gp.kernel(x), twin.kernel(x), rtol=1e-9, atol=1e-12)
    assert_allclose(gp.kernel.diagonal(x), twin.kernel.diag(x), rtol=1e-12)


@pytest.mark.parametrize("nu", [0.1, 0.5, 1, 2, 2.5, 3, 3.01, 12.3, 200, 1000])
def test_matern_of_any_order_equals_mpmath(nu):
    r = [1e-12, 1e-3, 0.3, 1, 4]
    with mpmath.workdps(50):
        v = mpmath.mpf(nu)
        s = [mpmath.sqrt(2 * v) * each for each in r]
        want = [float(2 ** (1 - v) / mpmath.gamma(v) * t**v * mpmath.besselk(v, t)) for t in s]
    got = Matern(nu=nu)([0], [0, *r, 1e9])[0]
    assert_allclose(got, [1, *want, 0], rtol=1e-9, atol=1e-30)


def test_periodic_is_a_product_over_dimensions_and_positive_semi_definite():
    grid = np.array(list(itertools.product(range(4), repeat=2)), float)
    k = Periodic((0.7, 1.3), period=2.5)(grid)
    by_axis = Periodic(0.7, period=2.5)(grid[:, 0]) * Periodic(1.3, period=2.5)(grid[:, 1])
    assert_allclose(k, by_axis)
    assert np.linalg.eigvalsh(k).min() > -1e-12


def test_linear_is_zero_at_its_offset():
    assert_allclose(Linear(2, offset=1)([1, 3], [4]), [[0], [24]])
    assert_allclose(Linear(1, offset=(1, 2))([[2, 4]], [[4, 3]]), [[5]])


@pytest.mark.parametrize(
    "kernel", [RBF(70), Matern(70), Matern(70, nu=0.9), RationalQuadratic(70), Periodic(period=70)]
)
def test_huge_inputs_keep_their_distance(kernel):
    assert_allclose(kernel([1e13, 1e13 + 100]), kernel([0, 100]), rtol=1e-14)


def test_models_are_frozen_values():
    one = GP(RBF([1, 2]) * Periodic(period=2) + Constant(3), noise=1)
    same = GP(RBF(np.array([1.0, 2.0])) * Periodic(period=2.0) + Constant(3.0), noise=1.0)
    assert len({one, same}) == 1
    assert RBF() + Linear() != RBF() * Linear()
    assert (RBF() + Linear()) + Constant() == RBF() + (Linear() + Constant())
    for target, name in ((one, "noise"), (one.kernel, "parts"), (RBF(), "amplitude")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(target, name, 2.0)


@pytest.mark.parametrize("bad", [0, -1.0, np.nan, np.inf, 1e200, "wide", None, 1j, [[1]], []])
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (RBF, "lengthscale"),
        (Matern, "nu"),
        (Periodic, "period"),
        (RationalQuadratic, "alpha"),
        (Linear, "amplitude"),
        (Constant, "amplitude"),
    ],
)
def test_a_bad_parameter_is_named(kind, name, bad):
    with pytest.raises(ValueError, match=name):
        kind(**{name: bad})


def test_other_mistakes_are_named():
    with pytest.raises(ValueError, match="lengthscale has 2 values"):
        RBF((1, 2))([0, 1])
    with pytest.raises(ValueError, match=r"b must have shape \(n, 2\)"):
        RBF()([[0, 1]], [0, 1, 2])
    with pytest.raises(TypeError, match="Constant"):
        RBF() * 2
    with pytest.raises(TypeError, match="kernel must be"):
        GP(RBF)


@pytest.mark.parametrize(
    "kernel", [RBF(0.7, 2), Matern(0.7, 2, 0.5), Periodic(0.7, 2, 1.3)], ids=repr
)
@pytest.mark.parametrize(
    "x",
    [
        np.linspace(5, -5, 301),
        np.linspace(-5, 5, 301) + 1e-7 * (np.arange(301) == 150),
        1e13 + np.arange(301) / 10,
        np.zeros(301),
        np.random.default_rng(0).uniform(-5, 5, (301, 2)),
    ],
    ids=["even", "nearly even", "far from zero", "all one point", "scattered"],
)
def test_a_large_matrix_is_the_formula_however_it_is_filled_in(kernel, x):
    rows = x.reshape(len(x), -1)
    np.testing.assert_allclose(kernel(x), kernel.matrix(rows, rows), rtol=0, atol=1e-12)
    np.testing.assert_allclose(
        kernel(x, x[:90]), kernel.matrix(rows, rows[:90]), rtol=0, atol=1e-12
    )
