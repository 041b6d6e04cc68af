import numpy as np
import pytest
from core_helpers import wave
from scipy import special, stats

from gp_core import GP, RBF, fit
from gp_core.averaging import Average

GRID = np.array([-4.0, 0.3, 2.0, 5.5])
LENGTH = {"lengthscale": (1.0, 1.0)}


def on_a_fine_grid(x, y, priors, ranges, count):
    """The log evidence, mean and covariance, from dense algebra on every model at once."""
    axes = [np.linspace(*np.log(each), count) for each in ranges]
    logs = dict(zip(priors, (each.reshape(-1, 1, 1) for each in np.meshgrid(*axes)), strict=True))
    values = GP(RBF(), 0.2).parameters | {name: np.exp(each) for name, each in logs.items()}

    def k(a, b):
        r = np.subtract.outer(a, b) / values["lengthscale"]
        return values["amplitude"] ** 2 * np.exp(-(r**2) / 2)

    k_y = k(x, x) + values["noise"] ** 2 * np.eye(len(x))
    inverse = np.linalg.inv(k_y)
    height = -(inverse @ y @ y + np.linalg.slogdet(2 * np.pi * k_y)[1]) / 2
    for name, (median, spread) in priors.items():
        height += stats.norm.logpdf(logs[name].ravel(), np.log(median), spread)
    weights, gain = special.softmax(height), k(GRID, x) @ inverse
    means = gain @ y
    within = np.tensordot(weights, k(GRID, GRID) - gain @ k(x, GRID), 1)
    evidence = special.logsumexp(height) + sum(np.log(axis[1] - axis[0]) for axis in axes)
    return evidence, weights @ means, within + np.cov(means.T, aweights=weights, bias=True)


@pytest.mark.parametrize(
    ("n", "priors", "ranges", "count", "tolerance"),
    [
        (6, LENGTH, [(1e-3, 1e2)], 2000, 1e-3),
        (40, LENGTH, [(0.1, 10)], 1000, 1e-3),
        (40, {"lengthscale": (100, 0.3)}, [(0.5, 500)], 2000, 1e-3),  # a prior that is far off
        (10, LENGTH | {"noise": (0.1, 1)}, [(5e-3, 100), (5e-4, 10)], 120, 1e-2),
        (
            10,
            LENGTH | {"noise": (0.2, 0.5), "amplitude": (1, 0.5)},
            [(0.01, 30), (0.02, 2), (0.1, 10)],
            24,
            3e-2,
        ),
    ],
)
def test_the_average_agrees_with_a_fine_grid(n, priors, ranges, count, tolerance):
    x, y = wave(n)
    evidence, mean, covariance = on_a_fine_grid(x, y, priors, ranges, count)
    model, std = Average(GP(RBF(), 0.2), x, y, priors), np.sqrt(covariance.diagonal())
    assert model.log_marginal_likelihood == pytest.approx(evidence, abs=tolerance)
    np.testing.assert_allclose(model.predict(GRID), [mean, std], atol=tolerance)
    np.testing.assert_allclose(model.covariance(GRID), covariance, atol=tolerance)


def test_the_best_member_is_fits_and_its_band_is_narrower():
    x = np.array([-2.0, -0.5, 1.0, 2.5])
    gp, y, between = GP(RBF()), np.sin(x / 2), [-1.2, 0.2, 1.8]
    model = Average(gp, x, y, LENGTH)
    best = fit(gp, x, y, priors=LENGTH, fixed=["amplitude", "noise"]).gp
    lengths = model.values["lengthscale"]
    assert model.best.kernel.lengthscale == lengths[model.weights.argmax()]
    assert model.best.kernel.lengthscale == pytest.approx(best.kernel.lengthscale, rel=0.12)
    assert np.all(model.predict(between)[1] > 1.5 * best.condition(x, y).predict(between)[1])


def test_without_data_the_weights_are_the_prior():
    model = Average(GP(RBF()), [], [], {"noise": (0.5, 0.3)})
    assert model.log_marginal_likelihood == pytest.approx(0, abs=1e-5)
    assert model.gp.noise**2 == pytest.approx(stats.lognorm(0.3, scale=0.5).moment(2), rel=1e-4)


def test_draws_come_from_the_mixture_and_stay_as_their_number_grows():
    model = Average(GP(RBF(), 0.2), *wave(6), LENGTH, count=15)
    draws = model.sample(GRID, 4000)
    np.testing.assert_allclose([draws.mean(0), draws.std(0)], model.predict(GRID), atol=0.05)
    np.testing.assert_allclose(model.sample(GRID, 3), draws[:3])


def test_a_grid_of_a_given_reach_cuts_the_prior_off():
    x, y = wave(6)
    _, mean, covariance = on_a_fine_grid(x, y, LENGTH, [(0.5, 2)], 21)
    model = Average(GP(RBF(), 0.2), x, y, LENGTH, count=21, reach=2)
    np.testing.assert_allclose(model.predict(GRID), [mean, np.sqrt(covariance.diagonal())])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {}}, "priors must name one to three"),
        ({"priors": dict.fromkeys("abcd", (1, 1))}, "priors must name one to three"),
        ({"priors": {"period": (1, 1)}}, "priors names 'period'"),
        ({"priors": {"noise": (0, 1)}}, "priors for noise"),
        ({"priors": {"noise": 1}}, "priors for noise"),
        ({"priors": LENGTH, "count": 2}, "count must"),
        ({"priors": LENGTH, "count": 10**7}, "count is"),
        ({"priors": LENGTH, "reach": 0.5}, "reach must"),
    ],
)
def test_bad_input_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        Average(GP(RBF()), [0], [0], **options)
