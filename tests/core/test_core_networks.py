import numpy as np
import pytest
from scipy import stats
from sklearn.neural_network._stochastic_optimizers import AdamOptimizer

from gp_core.networks import Ensemble

X = np.random.default_rng(0).uniform(-1, 1, (30, 2))
Y = np.sin(2 * X[:, 0]) * X[:, 1]
UNITS = {"tanh": np.tanh, "relu": lambda sums: sums.clip(0)}


def outputs(weights, activation):
    return np.array([UNITS[activation](X @ w[:, :2].T + w[:, 2]) @ w[:, 3] for w in weights])


@pytest.mark.parametrize("activation", UNITS)
def test_the_gradient_matches_finite_differences(activation):
    model = Ensemble(X, Y, count=2, width=3, activation=activation)

    def loss(weights):
        return ((outputs(weights, activation) - Y) ** 2).mean(axis=1).sum()

    steps = 1e-6 * np.eye(24).reshape(24, 2, 3, 4)
    slopes = [(loss(model.weights + h) - loss(model.weights - h)) / 2e-6 for h in steps]
    np.testing.assert_allclose(model.gradient().ravel(), slopes, atol=1e-7)


def test_training_is_scikit_learns_adam_and_the_density_is_of_the_members_spread():
    ours, theirs = Ensemble(X, Y), Ensemble(X, Y)
    adam = AdamOptimizer([theirs.weights], 0.05, beta_2=0.99, epsilon=1e-9)
    for _ in range(60):
        adam.update_params([theirs.weights], [theirs.gradient()])
    ours.train(60)
    np.testing.assert_allclose(ours.weights, theirs.weights, atol=1e-3)

    members = outputs(ours.weights, "tanh")
    noise = np.sqrt(np.mean((members.mean(axis=0) - Y) ** 2))
    assert ours.error(X, Y) == pytest.approx(noise)
    assert noise < Y.std() / 3
    normal = stats.norm(members.mean(axis=0), np.hypot(members.std(axis=0), noise))
    np.testing.assert_allclose(ours.log_density(X, -Y), normal.logpdf(-Y))


@pytest.mark.parametrize("options", [{"count": 0}, {"width": 1.5}, {"activation": 1}, {"rate": 0}])
def test_bad_input_is_refused_by_name(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must"):
        Ensemble(X, Y, **options)
