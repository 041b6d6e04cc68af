"""The labs' mathematics again, by scikit-learn and SciPy."""

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor, kernels


def kernel(state):
    scale, name = state.get("lengthscale"), state.get("kernel", "rbf")
    shape = {
        "rbf": lambda: kernels.RBF(scale),
        "matern12": lambda: kernels.Matern(scale, nu=0.5),
        "matern32": lambda: kernels.Matern(scale, nu=1.5),
        "matern52": lambda: kernels.Matern(scale, nu=2.5),
        "periodic": lambda: kernels.ExpSineSquared(scale, state["period"]),
        "rq": lambda: kernels.RationalQuadratic(scale, state["alpha"]),
        "linear": lambda: kernels.DotProduct(0.0, "fixed"),
    }[name]()
    return kernels.ConstantKernel(state.get("amplitude", 1.0) ** 2) * shape


def posterior(state, grid):
    """Mean, standard deviation and log marginal likelihood for a lab's state."""
    shift = state["offset"] if state.get("kernel") == "linear" else 0
    model = GaussianProcessRegressor(kernel(state), alpha=state["noise"] ** 2, optimizer=None)
    likelihood = None
    if state["points"] and state.get("mode") != "prior":
        x, y = np.transpose(state["points"])
        likelihood = model.fit(x[:, None] - shift, y).log_marginal_likelihood_value_
    mean, std = model.predict(np.asarray(grid)[:, None] - shift, return_std=True)
    return mean, std, likelihood


def assert_posterior(state, source):
    mean, std, _ = posterior(state, source["x"])
    assert len(mean) >= 100
    expected = {"mean": mean, "std": std, "lower": mean - 1.96 * std, "upper": mean + 1.96 * std}
    for name, values in expected.items():
        np.testing.assert_allclose(source[name], values, rtol=0, atol=1e-6, err_msg=name)


def forrester(x):
    return (6 * x - 2) ** 2 * np.sin(12 * x - 4)


def assert_fit_helps(lab):
    """Press Fit in the lab of regression, which needs SciPy."""
    lab.settle()
    before = lab.frame["readouts"]["log_marginal_likelihood"]
    lab.act("fit")
    frame = lab.frame
    assert frame["readouts"]["log_marginal_likelihood"] > before + 0.1
    assert_posterior(lab.state, frame["sources"]["posterior"])
