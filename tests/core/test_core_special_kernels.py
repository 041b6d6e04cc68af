"""Tanimoto, the deep kernel and the fidelity kernel, with their training and acquisition."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from gp_core import GP, RBF, Kernel, Matern, fit, training
from gp_core.diagnostics import log_density
from gp_core.kernels import Deep, Fidelity, Tanimoto
from gp_core.multifidelity import improvement_per_cost
from gp_core.objectives import forrester
from gp_core.training import train, train_steps
from gp_explainer.labs.molecules import table

AXIS = np.linspace(0, 1, 101)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(
    "kernel", [Tanimoto(1.5), Deep((3, 4, 3, 2), 1.5), Fidelity(Matern(0.5), RBF((1, 2)), -0.7)]
)
def test_each_is_a_covariance_with_the_right_diagonal_and_derivatives(kernel):
    rng = np.random.default_rng(0)
    x = Fidelity.at(rng.random((25, 2)), rng.random(25) < 0.5)
    assert np.linalg.eigvalsh(kernel(x)).min() > -1e-12
    np.testing.assert_allclose(kernel.diagonal(x), kernel(x).diagonal())
    differences = list(Kernel.derivatives(kernel, x))
    np.testing.assert_allclose(list(kernel.derivatives(x)), differences, atol=1e-6)
    np.testing.assert_allclose(GP(kernel).predict(x)[1] ** 2, kernel.diagonal(x))
    assert {pickle.loads(pickle.dumps(kernel))} == {kernel}


def test_tanimoto_gives_rdkits_similarities():
    rdkit = json.loads(Path(__file__).with_name("rdkit-similarities.json").read_text("utf-8"))
    molecules = table.load()
    chosen = molecules.fingerprints[[molecules.names.index(name) for name in rdkit["names"]]]
    np.testing.assert_allclose(Tanimoto()(chosen), rdkit["similarities"], atol=1e-15)


@pytest.mark.parametrize("density", [0.03, 0.5])
def test_tanimoto_is_one_less_scipys_jaccard_distance(density):
    bits = np.random.default_rng(0).random((30, 60)) < density
    bits[:2] = False
    expected = 4 * (1 - cdist(bits[:10], bits, "jaccard"))
    np.testing.assert_allclose(Tanimoto(2.0)(bits[:10], bits), expected, atol=1e-14)


def test_tanimoto_predicts_hydration_better_than_the_nearest_neighbour():
    molecules = table.load()
    x, y, held = molecules.fingerprints, molecules.measured, np.arange(642) % 5 == 0
    model = GP(Tanimoto(2.75), 0.3, y[~held].mean()).condition(x[~held], y[~held])
    nearest = y[~held][Tanimoto()(x[held], x[~held]).argmax(axis=1)]
    assert rms(model.predict(x[held])[0] - y[held]) < 0.8 * rms(nearest - y[held])
    assert model.coverage(x[held], y[held]) > 0.9


def test_the_molecules_are_whole():
    molecules = table.load()
    assert len(set(molecules.names)) == len(molecules.fingerprints) == 642
    ethanol = molecules.names.index("ethanol")
    assert (molecules.smiles[ethanol], molecules.measured[ethanol]) == ("CCO", -5.0)
    assert [atom.label for atom in table.drawing(ethanol)[0]] == ["C", "C", "OH"]
    lengths = []
    for atoms, bonds in map(table.drawing, range(642)):
        assert len(bonds) >= len(atoms) - 1
        assert {bond.order for bond in bonds} <= {1, 2, 3}
        lengths += [np.hypot(*np.subtract(atoms[a][1:], atoms[b][1:])) for a, b, _ in bonds]
    assert np.median(lengths) == pytest.approx(1, abs=0.05)


def step(n, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, n)
    return x, np.where(x > 0.2, 1, -1) + 0.1 * rng.standard_normal(n)


def test_a_deep_kernel_is_an_rbf_on_its_networks_output():
    kernel, x = Deep((1, 2, 1), 3.0, weights=[1, 2, 0, -1, 0.5, -3, 7]), AXIS[::10]
    g = 0.5 * np.tanh(x) - 3 * np.tanh(2 * x - 1) + 7
    np.testing.assert_allclose(kernel.features(x)[:, 0], g)
    np.testing.assert_allclose(kernel(x), 9 * np.exp(-(np.subtract.outer(g, g) ** 2) / 2))


def test_the_training_gradient_matches_finite_differences():
    gp, (x, y) = GP(Deep((1, 4, 3, 2), 1.3), 0.3, 0.1), step(20, 0)

    def evidence(name, value):
        return gp.with_parameters({name: value}).condition(x, y, 0.1).log_marginal_likelihood

    slopes = {
        k: (evidence(k, v + 1e-6) - evidence(k, v - 1e-6)) / 2e-6 for k, v in gp.parameters.items()
    }
    expected = [0.3 * slopes.pop("noise"), 1.3 * slopes.pop("amplitude"), *slopes.values()]
    found = training._gradient(gp.condition(x, y, 0.1), gp.kernel)
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_trained_deep_kernel_predicts_a_step_better_than_rbf(seed):
    (x, y), held_out = step(50, seed), step(500, 99)
    deep, plain = train(GP(Deep(), 0.3), x, y), fit(GP(RBF()), x, y).gp.condition(x, y)
    assert log_density(deep, *held_out).mean() > log_density(plain, *held_out).mean() + 0.3


def test_training_in_steps_gives_the_same_and_fit_trains_it_too():
    gp, (x, y) = GP(Deep((1, 2, 1))), step(20, 0)
    seen = list(train_steps(gp, x, y, steps=20))
    assert (len(seen), seen[-1].gp) == (20, train(gp, x, y, steps=20).gp)
    fitted = fit(gp, x, y, restarts=0).log_marginal_likelihood
    assert seen[0].log_marginal_likelihood < seen[-1].log_marginal_likelihood < fitted


def cheap_forrester(x):
    """The true function is twice this, plus a straight line."""
    return 0.5 * forrester(x) + 10 * (x - 0.5) - 5


def two_levels(cheap, x_cheap, x_true):
    x = np.vstack([Fidelity.at(x_cheap, 0), Fidelity.at(x_true, 1)])
    return x, np.append(cheap(np.array(x_cheap)), forrester(x_true))


def test_fidelity_is_the_covariance_of_its_definition():
    kernel, x = Fidelity(Matern(0.3), RBF(0.5, 0.4), rho=-1.5), AXIS[::25]
    zero, one = np.zeros((5, 5)), np.eye(5)
    mixing = np.block([[one, zero], [-1.5 * one, one]])  # (f_cheap, δ) to (f_cheap, f_true)
    independent = np.block([[kernel.cheap(x), zero], [zero, kernel.difference(x)]])
    both, _ = two_levels(np.sin, x, x)
    np.testing.assert_allclose(kernel(both), mixing @ independent @ mixing.T)


def test_the_forrester_pair_is_recovered_from_four_true_values():
    x, y = two_levels(cheap_forrester, AXIS[::10], [0, 0.4, 0.6, 1])
    gp = fit(GP(Fidelity(), 1e-3), x, y, fixed="noise", restarts=2).gp
    alone = fit(GP(RBF()), x[-4:, 0], y[-4:]).gp.condition(x[-4:, 0], y[-4:])
    assert gp.kernel.rho == pytest.approx(2, abs=0.01)
    assert rms(gp.condition(x, y).predict(Fidelity.at(AXIS, 1))[0] - forrester(AXIS)) < 0.1
    assert rms(alone.predict(AXIS)[0] - forrester(AXIS)) > 4


def test_the_acquisition_is_improvement_times_squared_correlation_over_cost():
    x, y = two_levels(cheap_forrester, [0.1, 0.5, 0.9], [0, 1])
    model = GP(Fidelity(RBF(0.15, 6.0), RBF(0.3, 4.0), -0.8), 0.5).condition(x, y)
    cheap, true = model.sample([[0.7, 0], [0.7, 1]], 20_000).T
    noise = stats.norm.rvs(scale=0.5, size=20_000, random_state=0)
    gain = np.maximum(model.predict(x[-2:])[0].min() - true, 0).mean()
    expected = [gain * np.corrcoef(f + noise, true)[0, 1] ** 2 for f in (cheap, true)]
    scores = improvement_per_cost(model, AXIS, (2, 10))
    np.testing.assert_allclose(scores[70] * (2, 10), expected, rtol=0.04)


def test_the_cheap_function_saves_cost_until_it_is_unrelated():
    def evaluations(kernel):
        x, y = two_levels(cheap_forrester, [0.1, 0.5, 0.9], [0.0, 0.4])
        while y[x[:, 1] == 1].min() > -5.9 and len(y) < 50:
            scores = improvement_per_cost(GP(kernel, 0.01).condition(x, y), AXIS, (1, 10))
            i, level = np.unravel_index(scores.argmax(), scores.shape)
            x = np.vstack([x, [AXIS[i], level]])
            y = np.append(y, (cheap_forrester, forrester)[level](AXIS[i]))
        return np.bincount(x[5:, 1].astype(int), minlength=2)

    related = evaluations(Fidelity(RBF(0.15, 6.0), RBF(2.0, 20.0), rho=2))
    unrelated = evaluations(Fidelity(RBF(0.15, 6.0), RBF(0.15, 8.0), rho=0))
    assert unrelated[0] == 0 < related[0]
    assert related @ (1, 10) < unrelated @ (1, 10) < 100


LEVELS = GP(Fidelity()).condition([[0, 0], [1, 1]], [0, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Tanimoto()([[1, -1]]), "x must hold bits"),
        (lambda: Deep(8), "layers must"),
        (lambda: Deep((1, 0, 2)), "layers must"),
        (lambda: Deep((1, 10**6, 2)), "layers may"),
        (lambda: Deep(weights=[1, 2]), "weights must"),
        (lambda: Deep()(np.ones((3, 2))), "layers begins with 1"),
        (lambda: train_steps(GP(RBF()), [0], [0]), "gp must have a Deep"),
        (lambda: train_steps(GP(Deep(), 0), [0], [0]), "gp.noise must"),
        (lambda: train_steps(GP(Deep()), [0], [0], steps=0), "steps must"),
        (lambda: train_steps(GP(Deep()), [0], [0], rate=5), "rate must"),
        (lambda: Fidelity()([0, 1]), "x must end in a column"),
        (lambda: Fidelity()([[0.5, 2]]), "x must end in a column"),
        (lambda: Fidelity(cheap=1.0), "cheap must"),
        (lambda: Fidelity.at([0.5], 2), "level must"),
        (lambda: improvement_per_cost(LEVELS, AXIS, (0, 1)), "costs must"),
        (lambda: improvement_per_cost(LEVELS, [[0, 1]], (1, 2)), "candidates must"),
        (lambda: improvement_per_cost(GP(RBF()).condition([0], [0]), AXIS, (1, 2)), "model must"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
