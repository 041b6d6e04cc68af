import numpy as np
import pytest
from core_helpers import wave
from numpy.testing import assert_allclose
from scipy import stats

from gp_core import GP, RBF, Linear, diagnostics, fit
from gp_core.sparse import FITC, VFE

X, Y = wave(30)


def test_evidence_charges_for_each_fitted_parameter():
    fits = {"line": fit(GP(Linear()), X, Y), "smooth": fit(GP(RBF()), X, Y)}
    evidence = diagnostics.rank(fits, 30)
    assert list(evidence) == ["smooth", "line"]
    for name, count in ("line", 2), ("smooth", 3):
        assert evidence[name] == pytest.approx(
            fits[name].log_marginal_likelihood - count * np.log(30) / 2
        )


def test_the_log_prior_is_what_fit_adds():
    priors = {"lengthscale": (0.5, 0.3), "noise": (0.1, 1)}
    best = fit(GP(RBF()), X, Y, priors=priors, restarts=0).optima[0]
    added = best.log_posterior - best.log_marginal_likelihood
    assert diagnostics.log_prior(best.gp.parameters, priors) == pytest.approx(added)


def test_log_density_is_the_normal_one_with_noise():
    posterior, (x, y) = GP(RBF(), 0.2).condition(X, Y), wave(8, seed=1)
    mean, std = posterior.predict(x)
    expected = stats.norm.logpdf(y, mean, np.hypot(std, 0.2))
    assert_allclose(diagnostics.log_density(posterior, x, y), expected)


@pytest.mark.parametrize("build", [GP.condition, VFE, FITC])
def test_component_means_add_up_to_the_prediction(build):
    model, grid = build(GP(RBF() + Linear(), mean=2), X, Y), np.linspace(-6, 6, 9)
    assert_allclose(2 + sum(diagnostics.component_means(model, grid)), model.predict(grid)[0])


def test_relevance_of_a_plane_goes_by_its_squared_slopes():
    x = np.random.default_rng(0).normal(size=(500, 3))
    model = GP(Linear()).condition(x, x @ [2, 1, 0])
    assert_allclose(diagnostics.relevance(model, x), [0.8, 0.2, 0], atol=0.04)
