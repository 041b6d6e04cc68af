import numpy as np
import pytest
from core_helpers import random_problem, wave
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import (
    GP,
    RBF,
    Constant,
    Linear,
    Matern,
    Periodic,
    RationalQuadratic,
    _climbs,
    fit,
    fitting,
)
from gp_core._likelihood import likelihood_and_gradient


def check_gradient(gp, x, y, step=1e-6, tolerance=1e-4):
    def likelihood(factors):
        values = iter(factors * list(gp.parameters.values()))
        moved = GP(gp.kernel._with(values), next(values), gp.mean)
        return moved.condition(x, y).log_marginal_likelihood

    value, gradient = likelihood_and_gradient(gp, x, y, np.zeros(len(y)))
    gradient *= list(gp.parameters.values())  # by log θ, so that one tolerance suits every unit
    shifts = step * np.eye(len(gp.parameters))
    differences = [(likelihood(np.exp(h)) - likelihood(np.exp(-h))) / (2 * step) for h in shifts]
    assert_allclose(value, gp.condition(x, y).log_marginal_likelihood, rtol=1e-6)
    assert_allclose(gradient, differences, rtol=tolerance, atol=10 * tolerance)


@pytest.mark.parametrize("seed", range(60))
def test_gradients_equal_finite_differences(seed):
    gp, _, x, y, _ = random_problem(seed)
    check_gradient(gp, x[:30], y[:30])


@pytest.mark.parametrize(
    "kernel",
    [Periodic((1, 2), period=3), RationalQuadratic((1, 2)), Matern((1, 2), nu=0.3), Linear(1, 2)],
)
def test_gradients_by_dimension_with_a_repeated_point(kernel):
    x = np.random.default_rng(0).normal(size=(9, 2))[[0, *range(9)]]
    check_gradient(GP(kernel), x, np.arange(10.0))


def test_the_gradient_allows_for_jitter():
    x = np.linspace(0, 1, 30)[:, None]
    check_gradient(GP(RBF(), noise=1e-7), x, np.sin(x[:, 0]), step=1e-2, tolerance=1e-2)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("seed", range(12))
def test_the_likelihood_is_as_high_as_scikit_learns(seed):
    rng, d = np.random.default_rng(seed), seed % 3 + 1
    lengths = np.ones(d)
    ours, theirs = [(RBF(lengths), sk.RBF(lengths)), (Matern(nu=1.5), sk.Matern())][seed % 2]
    x = rng.uniform(-3, 3, (40, d))
    y = np.sin(x @ rng.uniform(0.5, 1.5, d)) + 0.1 * rng.normal(size=40)
    twin = GaussianProcessRegressor(
        1.0 * theirs + sk.WhiteKernel(0.01), n_restarts_optimizer=4, random_state=0
    )
    result = fit(GP(ours), x, y)
    assert result.log_marginal_likelihood > twin.fit(x, y).log_marginal_likelihood_value_ - 1e-4
    assert_allclose(
        result.gp.condition(x, y).log_marginal_likelihood, result.log_marginal_likelihood
    )


@pytest.mark.parametrize(("x_unit", "y_unit", "shift"), [(1e-6, 1e9, 0), (1e7, 1e-8, 1e13)])
@pytest.mark.parametrize(
    "kernel", [RBF(), Matern() + Constant(), Periodic(), RBF() * Periodic(), RationalQuadratic()]
)
def test_units_change_nothing(kernel, x_unit, y_unit, shift):
    (x, y), grid = wave(40), np.linspace(-5, 5, 9)
    plain = fit(GP(kernel), x, y).gp.condition(x, y).predict(grid)
    x, y = shift + x_unit * x, y_unit * y
    scaled = fit(GP(kernel), x, y).gp.condition(x, y).predict(shift + x_unit * grid)
    assert_allclose(np.array(scaled) / y_unit, plain, atol=2e-3)


@pytest.mark.parametrize("kernel", [Linear(), Linear() * RBF(), RBF() * Linear()])
def test_a_linear_kernel_finds_its_scale(kernel):
    x, y = wave(40)
    plain, scaled = (fit(GP(kernel), unit * x, x + y) for unit in (1, 1e8))
    assert scaled.log_marginal_likelihood == pytest.approx(plain.log_marginal_likelihood, abs=1e-3)


def test_a_period_is_found_without_a_hint():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 400, 80)
    y = np.exp(np.sin(2 * np.pi * x / 23)) + x / 100 + 0.1 * rng.normal(size=80)
    found = fit(GP(Periodic() + Linear()), x, y).gp.parameters
    assert found["0.period"] == pytest.approx(23, rel=0.01)


def test_an_irrelevant_input_is_switched_off_and_said_to_be():
    x = np.random.default_rng(0).uniform(0, 1, (40, 2))
    result = fit(GP(Matern((1, 1))), x, np.sin(6 * x[:, 0]))
    assert any("lengthscale[1] ended on its upper bound" in each for each in result.warnings)


def test_two_explanations_are_two_optima_with_their_paths():
    starts = [{"lengthscale": 1, "noise": 0.2}, {"lengthscale": 40, "noise": 1}, {"noise": 0.3}]
    x, y = wave(40)
    result = fit(GP(RBF(1, 3)), x, y + x, starts=starts, fixed="amplitude")
    starts[2]["lengthscale"] = 1
    for start, path in zip(starts, result.paths, strict=True):
        assert {name: values[0] for name, values in path.items()} == pytest.approx(start)
    wiggly, smooth = result.optima
    assert wiggly.gp == result.gp
    assert wiggly.log_marginal_likelihood > smooth.log_marginal_likelihood
    assert smooth.gp.noise == pytest.approx(result.paths[1]["noise"][-1])
    assert smooth.gp.noise > 2 * wiggly.gp.noise


def test_fixed_parameters_and_bounds_hold():
    gp = GP(RBF(0.7) + Matern(0.9), noise=0.123)
    result = fit(gp, *wave(30), fixed=["noise", "1.lengthscale"], bounds={"lengthscale": (5, 6)})
    found = result.gp.parameters
    assert (found["noise"], found["1.lengthscale"]) == (0.123, 0.9)
    assert 5 - 1e-9 < found["0.lengthscale"] < 6 + 1e-9
    assert fit(gp, *wave(30), fixed=gp.parameters).gp == gp


def test_a_prior_gives_the_mode_of_the_posterior():
    x, y = wave(10)

    def loss(t):
        likelihood = GP(RBF(np.exp(t))).condition(x, y).log_marginal_likelihood
        return 0.5 * ((t - np.log(0.3)) / 0.2) ** 2 - likelihood

    expected = optimize.minimize_scalar(loss, bounds=(-3, 1))
    result = fit(GP(RBF()), x, y, fixed=["amplitude", "noise"], priors={"lengthscale": (0.3, 0.2)})
    assert result.gp.kernel.lengthscale == pytest.approx(np.exp(expected.x), rel=1e-4)
    assert result.optima[0].log_posterior == pytest.approx(-expected.fun)


@pytest.mark.parametrize("kernel", [RBF(), Periodic() + Linear(), Linear() * Matern()])
@pytest.mark.parametrize(
    ("x", "y", "warning"),
    [
        ([], [], "no observations"),
        ([0], [3], "Too few"),
        ([0, 1], [-4, -0.001], "Too few"),
        ([0, 1], [-4, 0.001], "Too few"),
        (range(12), [0.1] * 12, "Every y is the same"),
        (range(12), [0] * 12, "Every y is the same"),
        ([2] * 12, range(1000, 1012), "far from the GP's mean"),
    ],
)
def test_thin_data_give_a_finite_fit_and_a_warning(kernel, x, y, warning):
    result = fit(GP(kernel), x, y)
    assert np.isfinite(result.log_marginal_likelihood)
    assert np.isfinite(result.gp.condition(x, y).predict([0.5, 20])).all()
    assert any(warning in each for each in result.warnings)


def test_good_data_give_no_warning():
    assert fit(GP(RBF()), *wave(50)).warnings == ()


def test_progress_can_cancel_and_keeps_the_best_so_far():
    seen = []
    result = fit(GP(RBF()), *wave(30), progress=lambda p: seen.append(p) or p.evaluations == 6)
    assert [p.evaluations for p in seen] == [1, 2, 3, 4, 5, 6]
    assert result.cancelled
    assert result.gp == seen[-1].best.gp
    assert result.log_marginal_likelihood > seen[0].best.log_marginal_likelihood


@pytest.mark.parametrize("size", [1, 7])
def test_fit_steps_does_fits_work_in_slices(size, monkeypatch):
    gp, (x, y), calls = GP(RBF() + Linear()), wave(25), []
    whole = fit(gp, x, y, seed=3, restarts=2)
    monkeypatch.setattr(
        _climbs,
        "likelihood_and_gradient",
        lambda *arguments: calls.append(1) or likelihood_and_gradient(*arguments),
    )
    results = []

    def steps():
        results.append(
            (yield from fitting.fit_steps(gp, x, y, evaluations=size, seed=3, restarts=2))
        )

    counts = [len(calls) for _ in steps()]
    assert counts == list(range(size, whole.evaluations + 1, size))
    assert len(calls) == whole.evaluations
    assert (results[0].optima, results[0].warnings) == (whole.optima, whole.warnings)
    for ours, theirs in zip(results[0].paths, whole.paths, strict=True):
        assert_array_equal(list(ours.values()), list(theirs.values()))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": ["length"]}, "fixed names 'length'.*lengthscale"),
        ({"bounds": {"noise": (2, 1)}}, "bounds for noise"),
        ({"bounds": {"noise": (0, 1)}}, "bounds for noise"),
        ({"priors": {"noise": 1}}, "priors for noise"),
        ({"starts": [{"noise": -1}]}, "starts for noise"),
        ({"starts": []}, "starts"),
        ({"restarts": -1}, "restarts"),
    ],
)
@pytest.mark.parametrize("use", [fit, fitting.fit_steps])
def test_bad_options_are_named_at_once(use, options, message):
    with pytest.raises(ValueError, match=message):
        use(GP(RBF()), *wave(5), **options)


def test_climbs_that_stop_one_behind_another_on_one_hill_are_one_optimum():
    x, y = [-3.8, -2.3, -0.9, 0.6, 2.0, 3.6], [-0.75, -1.15, -0.35, 0.85, 1.05, 0.1]
    places = [(1.0, 0.3), (0.3, 0.04), (0.4, 1.5), (6.0, 2.0), (20.0, 0.12)]
    result = fit(
        GP(RBF()),
        x,
        y,
        starts=[{"lengthscale": lengthscale, "noise": noise} for lengthscale, noise in places],
        bounds={"lengthscale": (0.05, 50), "noise": (0.01, 3)},
        fixed=["amplitude"],
        priors={"lengthscale": (1.5, 0.5), "noise": (0.25, 0.5)},
    )
    assert len(result.optima) == 1
