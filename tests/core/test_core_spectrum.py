import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF, Matern
from gp_core.spectra import Spectra

X, Y = np.random.default_rng(0).normal(size=(2, 25))
NOISES = [0.01, 0.3, 3.0]


def test_every_kernel_and_noise_has_scikit_learns_likelihood_and_the_posteriors_terms():
    pairs = [(RBF(scale), sk.RBF(scale)) for scale in (0.05, 1, 50)]
    pairs.append((Matern(0.7, amplitude=2, nu=1.5), 4 * sk.Matern(0.7, nu=1.5)))
    data_fit, complexity, constant = Spectra([ours for ours, _ in pairs], X, Y).terms(NOISES)
    assert data_fit.shape == complexity.shape == (3, 4)
    for row, noise in enumerate(NOISES):
        for column, (ours, theirs) in enumerate(pairs):
            terms = data_fit[row, column], complexity[row, column], constant
            peer = GaussianProcessRegressor(theirs, alpha=noise**2, optimizer=None)
            assert sum(terms) == pytest.approx(peer.fit(X[:, None], Y).log_marginal_likelihood())
            assert terms == pytest.approx(GP(ours, noise).condition(X, Y).terms)


def test_it_adds_no_jitter_and_so_refuses_zero_noise():
    with pytest.raises(ValueError, match="noises must all be positive"):
        Spectra([RBF()], X, Y).terms([0.1, 0])
