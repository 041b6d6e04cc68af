"""Kernels that a user writes, and kernels on chosen columns."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from core_helpers import wave
from numpy.testing import assert_allclose
from scipy import optimize, stats
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF, Constant, Kernel, Linear, Matern, Periodic, fit, parameter
from gp_core.features import RandomFeatures
from gp_core.kernels import Categorical
from gp_core.sparse import VFE


@dataclass(frozen=True)
class Cosine(Kernel):
    frequency: float = 1.0

    def matrix(self, a, b):
        return np.cos(2 * np.pi * self.frequency * (a - b.T))


@dataclass(frozen=True)
class Bump(Kernel):
    centre: float = parameter(0.0, signed=True)
    width: float = parameter(1.0, bounds=(0.5, 2))
    height: float = parameter(3.0, fixed=True)

    def shape(self, x):
        return self.height * np.exp(-(((x - self.centre) / self.width) ** 2))

    def matrix(self, a, b):
        return self.shape(a) * self.shape(b).T


def slow_wave():
    rng = np.random.default_rng(5)
    x = rng.uniform(0, 150, 40)
    return x, np.cos(2 * np.pi * 0.02 * x + 1) + 0.1 * rng.normal(size=40)


def test_a_cosine_predicts_as_a_regression_on_a_sine_and_a_cosine():
    (x, y), grid = slow_wave(), np.linspace(0, 200, 120)
    phi, at = (np.c_[np.cos(0.04 * np.pi * t), np.sin(0.04 * np.pi * t)] for t in (x, grid))
    covariance = np.linalg.inv(phi.T @ phi / 0.01 + np.eye(2))
    expected = at @ covariance @ phi.T @ y / 0.01, np.sqrt(np.diag(at @ covariance @ at.T))
    gp = GP(Cosine(0.02))
    assert_allclose(gp.condition(x, y).predict(grid), expected, atol=1e-8)
    assert_allclose(VFE(gp, x, y, [0, 10]).predict(grid), expected, atol=1e-6)


def test_its_draws_repeat_with_its_period():
    draws = GP(Cosine(0.25)).sample([0, 2, 4], 2000)
    assert_allclose(draws, draws[:, :1] * [1, -1, 1], atol=1e-3)
    assert draws[:, 0].std() == pytest.approx(1, abs=0.05)


def test_it_adds_multiplies_and_pickles():
    x, kernel = np.linspace(0, 3, 70)[:, None], Cosine(0.3) * RBF(2) + Cosine(2)
    expected = np.cos(0.6 * np.pi * (x - x.T)) * sk.RBF(2)(x) + np.cos(4 * np.pi * (x - x.T))
    assert_allclose(kernel(x), expected, atol=1e-12)
    assert_allclose(kernel.diagonal(x), 2)
    assert list(kernel.parameters) == ["0.frequency", "1.lengthscale", "1.amplitude", "2.frequency"]
    assert pickle.loads(pickle.dumps(kernel)) == kernel


def test_its_derivative_is_taken_by_differences():
    x = np.linspace(0, 3, 7)[:, None]
    _, derivative = Cosine(0.3).derivatives(x)
    assert_allclose(derivative, -2 * np.pi * (x - x.T) * np.sin(0.6 * np.pi * (x - x.T)), atol=1e-7)


@pytest.mark.parametrize(
    "kernel", [Cosine(0.02), Cosine(0.03), Constant() * Cosine(0.015), Cosine(0.025) * RBF()]
)
def test_a_low_frequency_is_found(kernel):
    found = fit(GP(kernel), *slow_wave()).gp.parameters
    (frequency,) = (value for name, value in found.items() if name.endswith("frequency"))
    assert frequency == pytest.approx(0.02, rel=0.02)


@pytest.mark.parametrize("width", [1.2, 4])
def test_signed_bounded_and_fixed_parameters_reach_the_constrained_optimum(width):
    x = np.linspace(-6, 6, 30)
    y = Bump(-1).shape(-1 + (x + 1) / width) + 0.1 * np.random.default_rng(1).normal(size=30)

    def loss(values):
        column = Bump(*values).shape(x)
        return -stats.multivariate_normal.logpdf(y, cov=np.outer(column, column) + np.eye(30) / 4)

    expected = optimize.minimize(loss, [-1, 1], bounds=[(-3, 3), (0.5, 2)])
    result = fit(GP(Bump(), noise=0.5), x, y, fixed="noise")
    assert list(result.gp.kernel.parameters) == ["centre", "width"]
    assert_allclose(list(result.gp.kernel.parameters.values()), expected.x, atol=1e-3)
    assert result.gp.kernel.height == 3
    assert any("width ended on its upper" in each for each in result.warnings) == (width > 2)


def test_a_formula_that_is_valid_only_for_some_values_still_fits():
    @dataclass(frozen=True)
    class PoweredExponential(Kernel):
        scale: float = 1.0
        power: float = 1.0  # no covariance above 2

        def matrix(self, a, b):
            return np.exp(-((np.abs(a - b.T) / self.scale) ** self.power))

    gp, data = GP(PoweredExponential()), wave(30)
    result = fit(gp, *data)
    assert result.log_marginal_likelihood > fit(GP(RBF()), *data).log_marginal_likelihood - 1
    assert all(np.isfinite(each.log_posterior) for each in result.optima)
    assert any("parameter(bounds=" in each for each in result.warnings)
    with pytest.raises(ValueError, match="not positive definite"):
        fit(GP(PoweredExponential(power=4)), *data)


def test_a_subclass_may_bound_or_fix_a_standard_kernels_parameters():
    @dataclass(frozen=True)
    class Narrow(RBF):
        lengthscale: float = parameter(0.3, bounds=(0.2, 0.5))
        amplitude: float = parameter(1.0, fixed=True)

    expected = fit(GP(RBF(0.3)), *wave(30), bounds={"lengthscale": (0.2, 0.5)}, fixed="amplitude")
    result = fit(GP(Narrow()), *wave(30))
    assert result.log_marginal_likelihood == pytest.approx(expected.log_marginal_likelihood)


def test_a_subclass_with_another_formula_drops_its_parents_shortcuts():
    class Doubled(RBF):
        def matrix(self, a, b):
            return 2 * super().matrix(a, b)

    x = np.arange(3.0)[:, None]
    assert_allclose(Doubled().diagonal(x), 2)
    assert_allclose(list(Doubled().derivatives(x)), 2 * np.array(list(RBF().derivatives(x))))


def test_a_forgotten_decorator_is_pointed_out():
    class Plain(Kernel):
        frequency: float = 0.02
        matrix = Cosine.matrix

    assert "Plain.frequency was not fitted" in fit(GP(Plain()), *slow_wave()).warnings[0]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda self, a, b: np.ones(len(a)), r"matrix must give shape \(2, 2\)"),
        (lambda self, a, b: np.nan * (a - b.T), "not finite and real"),
        (lambda self, a, b: np.exp(1j * (a - b.T)), "not finite and real"),
        (lambda self, a, b: np.abs(a - b.T), "not positive definite"),
    ],
)
def test_a_wrong_formula_is_named(formula, message):
    with pytest.raises(ValueError, match=message):
        GP(type("Wrong", (Kernel,), {"matrix": formula})()).condition([0, 1], [0, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Cosine(-1), "frequency must be positive"),
        (lambda: Bump(width=3), "width must be between 0.5 and 2"),
        (lambda: parameter(1, bounds=(2, 1)), "bounds must be"),
        (lambda: fit(GP(Bump()), *wave(5), bounds={"width": (1, 5)}), "bounds for width"),
        (lambda: RBF().on(), "one column or more"),
        (lambda: RBF().on(0, 0), "each once"),
        (lambda: RBF().on(-1), "columns must be a whole number"),
        (lambda: RBF().on(2)([[0, 1]]), r"columns are \(2,\)"),
        (lambda: GP(RBF((1, 2))).predict([0, 1]), "lengthscale has 2 values"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_on_gives_each_kernel_its_own_columns():
    x = np.random.default_rng(0).normal(size=(8, 3))
    kernel = RBF((1, 2)).on(2, 0) * Linear().on(1) + (Matern(nu=1.5) + Constant()).on(0).on(2, 1)
    expected = sk.RBF([1, 2])(x[:, [2, 0]]) * np.outer(x[:, 1], x[:, 1]) + sk.Matern()(x[:, 2:]) + 1
    assert_allclose(kernel(x), expected)
    assert_allclose(kernel.diagonal(x), expected.diagonal())
    assert_allclose(RandomFeatures(RBF().on(1), 40_000)(x), sk.RBF()(x[:, [1]]), atol=0.03)


@pytest.mark.parametrize("kernel", [RBF(), Periodic() + Linear()])
def test_a_fit_on_one_column_ignores_the_others(kernel):
    x, y = wave(30)
    wide = np.c_[1e6 * np.random.default_rng(1).normal(size=30), x]
    expected = fit(GP(kernel), x, y).gp.parameters
    assert fit(GP(kernel.on(1)), wide, y).gp.parameters == pytest.approx(expected, rel=1e-3)


def test_categories_have_no_order():
    x = np.array([[0.0, 1], [7, 1], [1, 2]])
    assert_allclose(Categorical(2)(x), np.exp(-np.array([[0, 1, 2], [1, 0, 2], [2, 2, 0]]) / 2))
    assert_allclose(
        list(Categorical(2).derivatives(x)), list(Kernel.derivatives(Categorical(2), x))
    )


@dataclass(frozen=True)
class OwnRBF(Kernel):
    lengthscale: float = 1.0

    def matrix(self, a, b):
        return np.exp(-((a - b.T) ** 2) / (2 * self.lengthscale**2))


def test_a_parameter_that_starts_far_from_the_scale_of_x_is_named_as_the_cause():
    x = np.linspace(0, 1, 30)
    stuck = fit(GP(OwnRBF()), 1e5 * x, np.sin(6 * x))
    assert any("unrelated to every other" in said for said in stuck.warnings)
    limited = fit(GP(OwnRBF()), 1e4 * x, np.sin(6 * x), starts=[{"lengthscale": 500}])
    assert any("thousandfold from its given value" in said for said in limited.warnings)
