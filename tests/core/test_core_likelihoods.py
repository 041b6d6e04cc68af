import numpy as np
import pytest
from core_helpers import run_steps
from scipy import integrate, optimize, special, stats
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.gaussian_process import kernels as sk

from gp_core import GP, RBF, Linear, Matern, fit
from gp_core.fitting import fit_steps
from gp_core.likelihoods import Bernoulli, Laplace, Poisson, StudentT

X = np.linspace(-3, 3, 30)


def observed(likelihood, seed=0, n=30, d=1):
    """x, y and f. Under Student-t, a tenth of the points are wild, and they come first."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(-3, 3, (n, d))
    f = np.sin(x).sum(axis=1)
    if likelihood == Bernoulli():
        return x, rng.random(n) < special.expit(3 * f), f
    if likelihood == Poisson():
        return x, rng.poisson(np.exp(1 + f)), f
    y = f + 0.1 * rng.standard_normal(n)
    y[: n // 10] += rng.choice([-1, 1], n // 10) * 10 ** rng.uniform(0.6, 4, n // 10)
    return x, y, f


@pytest.mark.parametrize(("seed", "d"), [(0, 1), (1, 2), (2, 3)])
def test_classification_agrees_with_scikit_learn(seed, d):
    x, y, _ = observed(Bernoulli(), seed, 60, d)
    grid = np.random.default_rng(9).uniform(-4, 4, (40, d))
    ours = Laplace(GP(RBF(1.3, 2.0)), x, y, Bernoulli())
    theirs = GaussianProcessClassifier(4.0 * sk.RBF(1.3), optimizer=None).fit(x, y)
    value, by_logs = theirs.log_marginal_likelihood(theirs.kernel_.theta, eval_gradient=True)
    mean, variance = theirs.latent_mean_and_variance(grid)
    assert ours.log_marginal_likelihood == pytest.approx(value, abs=1e-8)
    np.testing.assert_allclose(ours.predict(grid), [mean, np.sqrt(variance)], atol=1e-7)
    np.testing.assert_allclose(ours.covariance(grid).diagonal(), variance, atol=1e-7)
    np.testing.assert_allclose(ours.gradient(), [by_logs[1] / 1.3, by_logs[0], 0], atol=1e-6)
    # scikit-learn approximates the logistic function by five error functions.
    np.testing.assert_allclose(ours.predict_y(grid), theirs.predict_proba(grid)[:, 1], atol=5e-4)


def test_a_fitted_classifier_agrees_with_scikit_learn():
    x, y, _ = observed(Bernoulli(), n=60)
    ours = fit(GP(RBF()), x, y, likelihood=Bernoulli())
    theirs = GaussianProcessClassifier(1.0 * sk.RBF(1.0)).fit(x, y)
    assert ours.log_marginal_likelihood == pytest.approx(
        theirs.log_marginal_likelihood_value_, abs=1e-5
    )
    assert ours.gp.kernel.lengthscale == pytest.approx(theirs.kernel_.k2.length_scale, rel=1e-2)
    assert (ours.gp.noise, ours.warnings) == (0.1, ())


@pytest.mark.parametrize("std", [0, 1e-3, 0.5, 0.999, 1, 3, 50, 1e4])
def test_the_probability_is_the_integral_of_the_logistic_function(std):
    def exact(mean):
        if std < 1:
            return stats.norm.expect(lambda z: special.expit(mean + std * z))
        return stats.logistic.expect(lambda t: special.ndtr((mean - t) / std))

    means = np.array([-25.0, -0.3, 2.0, 7.0])
    ours = Bernoulli().average_response(means, np.full(4, float(std)))
    np.testing.assert_allclose(ours, [exact(mean) for mean in means], atol=1e-6)


def by_integration(gp, x, log_likelihood, ranges):
    """The log evidence, and the mean and std of f at three points, by a sum over a cube."""
    axes = [np.linspace(low, high, 90) for low, high in ranges]
    f = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    log_joint = stats.multivariate_normal(gp.mean_at(x), gp.kernel(x)).logpdf(f)
    log_joint += log_likelihood(f).sum(axis=1)
    weights, cell = special.softmax(log_joint), np.prod([axis[1] - axis[0] for axis in axes])
    mean = weights @ f
    return special.logsumexp(log_joint) + np.log(cell), mean, np.sqrt(weights @ (f - mean) ** 2)


@pytest.mark.parametrize("y", [[0.2, 0.5, 0.1], [0.2, 9.0, 0.1]])
def test_student_t_is_near_numerical_integration_on_three_points(y):
    gp, x = GP(RBF(1.5), noise=0.2), [-1.0, 0.0, 1.0]
    evidence, mean, std = by_integration(
        gp, x, lambda f: stats.t.logpdf(y, 4, loc=f, scale=0.2), [(-3, 3.5)] * 3
    )
    model = Laplace(gp, x, y, StudentT(4))
    # A Gaussian at the peak of a t with ν = 4 has 0.84 of its area, which costs 0.17 a point.
    assert evidence - 0.4 < model.log_marginal_likelihood < evidence
    np.testing.assert_allclose(model.predict(x)[0], mean, atol=0.05)
    # The true posterior has heavy tails, which the curvature at its peak does not show.
    assert np.all((0.6 * std < model.predict(x)[1]) & (model.predict(x)[1] < std))


def test_poisson_is_near_numerical_integration_on_three_points():
    gp, x, y = GP(RBF(1.0), mean=2.0), [-1.0, 0.0, 1.0], [12, 30, 8]
    evidence, mean, std = by_integration(
        gp, x, lambda f: stats.poisson.logpmf(y, np.exp(f)), [(0, 4.5)] * 3
    )
    model = Laplace(gp, x, y, Poisson())
    assert model.log_marginal_likelihood == pytest.approx(evidence, abs=0.02)
    np.testing.assert_allclose(model.predict(x)[0], mean, atol=0.04)
    np.testing.assert_allclose(model.predict(x)[1], std, rtol=0.02)
    (centre,), (spread,) = model.predict([0.5])
    rate, _ = integrate.quad(lambda f: np.exp(f) * stats.norm.pdf(f, centre, spread), -2, 8)
    assert model.predict_y([0.5]) == pytest.approx([rate])


def test_the_mode_is_the_one_that_scipy_finds():
    gp, x, y = GP(Matern(1.5), noise=0.2), [-1.0, 0.0, 1.0], [0.2, 4.0, 0.1]
    prior = stats.multivariate_normal(np.zeros(3), gp.kernel(x))
    found = optimize.minimize(
        lambda f: -prior.logpdf(f) - stats.t.logpdf(y, 3, f, 0.2).sum(), np.zeros(3), tol=1e-10
    )
    np.testing.assert_allclose(Laplace(gp, x, y, StudentT(3)).mode, found.x, atol=1e-5)


def test_student_t_with_a_large_nu_is_gaussian_noise():
    gp, errors = GP(Matern(), 0.2, mean=lambda x: x[:, 0]), np.linspace(0, 1, 30)
    ours, exact = (
        Laplace(gp, X, np.sin(X), StudentT(1e7), errors),
        gp.condition(X, np.sin(X), errors),
    )
    assert ours.log_marginal_likelihood == pytest.approx(exact.log_marginal_likelihood, abs=1e-4)
    np.testing.assert_allclose(ours.sample(X[::4], 3), exact.sample(X[::4], 3), atol=1e-5)


@pytest.mark.parametrize("nu", [1, 4, 10])
def test_student_t_converges_and_ignores_a_tenth_of_wild_points(nu):
    for seed in range(15):
        x, y, _ = observed(StudentT(), seed, n=60)
        gp = GP(RBF(1.5), noise=0.1)
        model, clean = Laplace(gp, x, y, StudentT(nu)), gp.condition(x[6:], y[6:])
        assert model.converged
        assert np.abs(model.mode - clean.predict(x)[0])[6:].max() < 0.15
        assert not model.precisions[:6].any()


def test_a_fit_under_student_t_finds_the_noise_of_the_good_points():
    x, y, f = observed(StudentT(), n=60)
    found = fit(GP(RBF()), x, y, likelihood=StudentT()).gp
    assert 0.07 < found.noise < 0.15
    assert np.abs(Laplace(found, x, y, StudentT()).mode - f).max() < 0.15


@pytest.mark.parametrize("likelihood", [Bernoulli(), Poisson(), StudentT(3)], ids=repr)
def test_the_gradient_matches_finite_differences(likelihood):
    x, y, _ = observed(likelihood)
    gp = GP(Matern(1.2, 1.5) + Linear(0.3), noise=0.08, mean=0.2)
    errors = np.linspace(0, 0.1, 30) if likelihood.has_noise else None

    def evidence(name, value):
        moved = gp.with_parameters({name: value})
        return Laplace(moved, x, y, likelihood, errors).log_marginal_likelihood

    slopes = [
        (evidence(k, v + 1e-5) - evidence(k, v - 1e-5)) / 2e-5 for k, v in gp.parameters.items()
    ]
    np.testing.assert_allclose(Laplace(gp, x, y, likelihood, errors).gradient(), slopes, rtol=1e-4)


@pytest.mark.parametrize(
    ("likelihood", "y"),
    [(Bernoulli(), X > 0), (Bernoulli(), X * 0), (Poisson(), X * 0), (Poisson(), (X > 0) * 1e6)],
    ids=["separable", "one class", "no counts", "a leap in the counts"],
)
def test_extreme_data_give_finite_answers(likelihood, y):
    fitted = fit(GP(RBF()), X, y, likelihood=likelihood, restarts=1).gp
    for gp in fitted, GP(RBF()), GP(RBF(0.01, 100.0)), GP(RBF(100.0, 100.0)):
        model = Laplace(gp, X, y, likelihood)
        assert model.converged
        assert np.isfinite([*model.predict(X + 0.1), model.predict_y(X + 0.1)]).all()
        assert -np.inf < model.log_marginal_likelihood < 0


@pytest.mark.parametrize("likelihood", [Bernoulli(), Poisson(), StudentT()], ids=repr)
def test_no_points_give_the_prior(likelihood):
    gp = GP(RBF(), mean=0.5)
    model = Laplace(gp, [], [], likelihood)
    np.testing.assert_array_equal(model.predict(X), gp.predict(X))
    assert model.predict_y([]).shape == (0,)
    assert fit(gp, [], [], likelihood=likelihood).log_marginal_likelihood == 0


def test_a_fit_in_steps_gives_the_same_and_takes_the_usual_options():
    x, y, _ = observed(Poisson())
    options = {"likelihood": Poisson(), "restarts": 1, "bounds": {"lengthscale": (0.2, 0.5)}}
    steps = fit_steps(GP(RBF()), x, y, evaluations=3, **options)
    assert next(steps).evaluations == 3
    _, result = run_steps(steps)
    assert result.gp == fit(GP(RBF()), x, y, **options).gp
    assert result.gp.kernel.lengthscale == pytest.approx(0.5)
    held = fit(GP(RBF()), x, y, likelihood=Poisson(), fixed=["lengthscale", "amplitude"])
    assert held.log_marginal_likelihood == Laplace(held.gp, x, y, Poisson()).log_marginal_likelihood


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda gp: Laplace(gp, [0, 1], [1, -1], Bernoulli()), r"y must hold labels.*y\[1\] is -1"),
        (lambda gp: fit(gp, [0, 1], [0.5, 1], likelihood=Bernoulli()), "y must hold labels"),
        (lambda gp: Laplace(gp, [0, 1], [3, -1], Poisson()), "y must hold counts"),
        (lambda gp: Laplace(gp, [0, 1], [3, 1.5], Poisson()), "y must hold counts"),
        (lambda gp: Laplace(gp, [0], [1], Poisson(), errors=1), "errors cannot"),
        (lambda gp: Laplace(gp, [0], [1], Bernoulli), "likelihood must"),
        (lambda gp: fit(gp, [0], [1], likelihood="poisson"), "likelihood must"),
        (lambda gp: Laplace(GP(RBF(), 0), [0], [1], StudentT()), "gp.noise must"),
        (lambda gp: StudentT(0), "nu must"),
        (lambda gp: Laplace(gp, [0], [1], Bernoulli()).coverage([0], [1]), "Gaussian noise"),
        (lambda gp: gp.with_parameters({"period": 1}), "values names 'period'"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(GP(RBF()))
