"""The methods of chapters 13 to 16, each against something independent."""

import itertools
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as sk
from sklearn.linear_model import Ridge
from sklearn.neighbors import KNeighborsRegressor

from gp_core import GP, RBF, fit
from gp_core.active import side_of_level, straddle, survey
from gp_core.attention import attention, gp_weights, smoothing_weights
from gp_core.control import best_plan, roll_out
from gp_core.dropout import Dropout, last_layer
from gp_core.embedding import RandomEmbedding
from gp_core.kernels import Additive, ArcCosine, Coregional, Substrings
from gp_core.safety import safe_sets
from gp_core.wide import RandomNetworks

GRID = np.linspace(-4, 4, 41)[:, None]


def twin(x, y):
    return GaussianProcessRegressor(sk.RBF(1.2), alpha=0.01, optimizer=None).fit(x, y)


def test_a_survey_has_the_exact_posterior_and_goes_where_it_is_least_sure():
    y, places = np.sin(GRID[:, 0]), []
    steps = survey(GP(RBF(1.2), 0.1), GRID, lambda at: y[at], lambda _, std: std)
    std = np.ones(41)
    for step in islice(steps, 12):
        assert std[step.place] == pytest.approx(np.delete(std, places).max())
        places.append(step.place)
        mean, std = twin(GRID[places], y[places]).predict(GRID, return_std=True)
        assert_allclose([step.mean, step.std], [mean, std], atol=1e-9)
    whole = survey(GP(RBF(5), 0), GRID, lambda at: y[at], lambda mean, _: mean)
    assert sorted(step.place for step in whole) == list(range(41))


def test_a_level_is_decided_once_its_chance_is_beyond_the_bands():
    mean, std = np.random.default_rng(0).uniform([[-3], [0.1]], [[3], [1]], (2, 500))
    above = stats.norm(mean, std).sf(0.5)
    assert_allclose(side_of_level(mean, std, 0.5), 1.0 * (above > 0.975) - (above < 0.025))
    assert straddle([1, 3], [1, 0.5], 2, kappa=2).tolist() == [1, 0]


def test_the_safe_sets_are_what_conditioning_again_would_give():
    x, y = np.array([[-0.4], [0.0], [0.6]]), np.array([0.9, 1.2, 1.3])
    sets = safe_sets(GP(RBF(1.2), 0.1).condition(x, y), GRID, floor=0.2)
    mean, std = twin(x, y).predict(GRID, return_std=True)
    safe, expanders = mean - 2 * std >= 0.2, []
    for at in np.flatnonzero(safe):
        hoped = twin(np.r_[x, GRID[[at]]], np.r_[y, mean[at] + 2 * std[at]])
        new_mean, new_std = hoped.predict(GRID[~safe], return_std=True)
        expanders.append((new_mean - 2 * new_std >= 0.2).any())
    assert (sets.safe.tolist(), sets.expanders[safe].tolist()) == (safe.tolist(), expanders)
    assert 0 < sum(expanders) < safe.sum()
    assert sets.next == np.where(safe, std, 0).argmax()
    assert safe_sets(GP(RBF()).condition(x, y), GRID, floor=5).next is None


def test_a_cart_under_an_even_force_follows_the_schoolbook():
    paths = roll_out(1, 2, np.full((1, 2000), -0.5), lambda x: (0 * x + 0.2, 0 * x + 0.1), 0.001)
    ends = [each[0, -1] for each in paths]
    assert ends == pytest.approx(
        [1 + 2 * 2 - 0.3 * 2**2 / 2, 2 - 0.3 * 2, 0.1 * 2**2 / 2], rel=1e-3
    )


def test_the_best_plan_keeps_its_distance_or_else_overruns_least():
    pushes = np.repeat([[0.0], [0.1], [0.2], [0.3]], 20, axis=1)  # they end at 0, 0.21, 0.42, 0.63
    paths = roll_out(0, 0, pushes, lambda x: (0 * x, 0 * x + 0.05), 0.1)
    assert [best_plan(paths, 9, 0.5, kappa) for kappa in (0, 2, 9)] == [2, 1, 0]


def test_attention_is_a_softmax_a_smoother_and_not_quite_a_gp():
    rng = np.random.default_rng(1)
    x, y, new = rng.normal(size=(9, 2)), rng.normal(size=9), rng.normal(size=(4, 2))
    assert_allclose(attention(500 * new, x), special.softmax(500 * new @ x.T, axis=1))
    smoother = KNeighborsRegressor(9, weights=lambda r: np.exp(-(r**2) / (2 * 0.7**2))).fit(x, y)
    assert_allclose(smoothing_weights(new, x, 0.7) @ y, smoother.predict(new))
    assert_allclose(gp_weights(GP(RBF(1.2), 0.1).condition(x, y), new) @ y, twin(x, y).predict(new))


@pytest.mark.parametrize("bias", [0, 0.7])
def test_the_arc_cosine_kernel_is_the_covariance_of_a_layer(bias):
    rng = np.random.default_rng(2)
    x = np.r_[rng.normal(size=(4, 3)), [[0, 0, 0]]]
    units = np.maximum(rng.normal(size=(400_000, 3)) @ x.T + rng.normal(0, bias, (400_000, 1)), 0)
    kernel = ArcCosine(bias=bias)
    assert_allclose(kernel(x), units.T @ units / len(units), rtol=0.02, atol=0.003)
    assert_allclose(kernel.diagonal(x), kernel(x).diagonal())
    outputs = RandomNetworks(20_000, 20, inputs=3, bias=bias)(x)
    assert_allclose(outputs.T @ outputs / 20_000, kernel(x), rtol=0.05, atol=0.05)


def test_only_a_wide_network_is_normal():
    networks = RandomNetworks(3000, 300)
    narrow, wide = (networks([2.0], width)[:, 0] / 2**0.5 for width in (2, None))
    assert stats.kstest(narrow, "norm").pvalue < 1e-9 < 0.01 < stats.kstest(wide, "norm").pvalue


def test_dropouts_moments_and_gradient_are_those_over_every_mask():
    x, y = GRID[::8] / 3, np.sin(GRID[::8, 0])
    network = Dropout(x, y, 0.25, width=5)
    masks = np.array([*itertools.product([0, 1], repeat=5)])
    chances = np.prod(np.where(masks, 0.75, 0.25), axis=1)

    def outputs(weights):
        w, b, v = weights[0].T
        return (masks / 0.75 * v) @ np.maximum(np.outer(w, x) + b[:, None], 0)

    def loss(weights):
        return chances @ np.mean((outputs(weights) - y) ** 2, axis=1)

    mean = chances @ outputs(network.weights)
    std = np.sqrt(chances @ (outputs(network.weights) - mean) ** 2)
    assert_allclose(network.predict(x), [mean, std], atol=1e-12)
    nudges = 1e-6 * np.eye(15).reshape(15, 1, 5, 3)
    slopes = [
        (loss(network.weights + each) - loss(network.weights - each)) / 2e-6 for each in nudges
    ]
    assert_allclose(network.gradient().ravel(), slopes, atol=1e-7)


def test_a_bayesian_last_layer_is_a_ridge_regression_on_the_units():
    network = Dropout(GRID[::4] / 3, np.sin(GRID[::4, 0]), 0)
    network.train(50)
    ridge = Ridge(alpha=(0.1 / 0.5) ** 2, fit_intercept=False)
    ridge.fit(network.units(network.x)[0].T, network.y)
    expected = ridge.predict(network.units(GRID)[0].T)
    assert_allclose(last_layer(network, 0.1, 0.5).predict(GRID)[0], expected, atol=1e-8)


def test_an_embedding_reaches_any_value_of_as_many_inputs_as_it_has_directions():
    sheet = RandomEmbedding(50, 2, seed=3)
    z = np.linalg.solve(sheet.directions[:, [7, 31]].T, [0.3, -0.6])
    (x,) = sheet.lift([z])
    assert_allclose(x[[7, 31]], [0.3, -0.6])
    assert np.abs(sheet.lift([9 * z])).max() == 1


def test_an_additive_kernel_is_the_mean_of_one_rbf_for_each_input():
    a, b = np.random.default_rng(3).normal(size=(2, 5, 4))
    each = [sk.RBF(0.8)(a[:, [d]], b[:, [d]]) for d in range(4)]
    assert_allclose(Additive(0.8, 2)(a, b), 4 * np.mean(each, axis=0))


def test_coregional_outputs_have_a_kronecker_covariance_and_their_correlation_is_learnt():
    x = np.r_[Coregional.at(GRID, 0), Coregional.at(GRID, 1)]
    kernel = RBF(0.4).on(0) * Coregional(-0.8, ratio=3).on(1)
    assert_allclose(kernel(x), np.kron([[1, -2.4], [-2.4, 9]], sk.RBF(0.4)(GRID)))
    y = np.random.default_rng(0).multivariate_normal(np.zeros(82), kernel(x) + 0.01 * np.eye(82))
    found = fit(GP(RBF().on(0) * Coregional().on(1)), x, y).gp.parameters
    assert (found["1.correlation"], found["1.ratio"]) == pytest.approx((-0.8, 3), rel=0.3)


def test_later_correlations_are_partial_ones():
    b = Coregional((0.9, -0.9, 0.6)).covariance
    precision = np.linalg.inv(b)
    partial = -precision[2, 1] / np.sqrt(precision[1, 1] * precision[2, 2])
    assert_allclose([*b.diagonal(), b[1, 0], b[2, 0], partial], [1, 1, 1, 0.9, -0.9, 0.6])
    with pytest.raises(ValueError, match="each pair of outputs"):
        Coregional((0.1, 0.2))
    with pytest.raises(ValueError, match="outputs from 0 to 1"):
        Coregional()([0, 2])


def test_substrings_are_counted_as_scikit_learn_counts_them():
    texts = ["CCO", "OCCO", "c1ccccc1Cl", "", "C", "αβ≡αβ"]
    counter = CountVectorizer(analyzer="char", ngram_range=(1, 3), lowercase=False)
    counts, x = counter.fit_transform(texts).toarray(), Substrings.encode(texts)
    assert_allclose(Substrings(2)(x[:2], x), 4 * counts[:2] @ counts.T)
    assert_allclose(Substrings().diagonal(x), np.sum(counts**2, axis=1))
    assert Substrings()(x[[3]], x).tolist() == [[0] * 6]
    with pytest.raises(ValueError, match="width=3"):
        Substrings.encode(texts, width=3)
