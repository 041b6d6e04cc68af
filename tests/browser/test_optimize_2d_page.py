import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from support import reference


def branin(a, b):
    valley = b - 5.1 / (4 * np.pi**2) * a**2 + 5 / np.pi * a - 6
    return valley**2 + (10 - 10 / (8 * np.pi)) * np.cos(a) + 10


FUNCTIONS = {
    "branin": branin,
    "camel": lambda a, b: 4 * a**2 - 2.1 * a**4 + a**6 / 3 + a * b - 4 * b**2 + 4 * b**4,
    "irrelevant": lambda a, b: reference.forrester(a),
}


def model_of(state, believed=()):
    """scikit-learn's model of y less its average, after pretending that `believed` are known."""
    table = np.array(state["points"])
    x, y = table[:, :2], table[:, 2] - table[:, 2].mean()
    shape = kernels.Matern([state["lengthscale1"], state["lengthscale2"]], nu=2.5)
    model = GaussianProcessRegressor(state["amplitude"] ** 2 * shape, alpha=1e-6, optimizer=None)
    model.fit(x, y)
    if len(believed):
        model.fit(np.vstack([x, believed]), np.append(y, model.predict(believed)))
    return model


def score(state, model, inputs):
    mean, std = model.predict(inputs, return_std=True)
    z = (model.y_train_.min() - mean) / std
    return {
        "ei": std * (z * norm.cdf(z) + norm.pdf(z)),
        "pi": norm.cdf(z),
        "ucb": state["kappa"] * std - mean - np.mean(state["points"], axis=0)[2],
        "variance": std**2,
    }[state["acquisition"]]


def check(lab):
    """Compare the maps and the batch with scikit-learn and SciPy."""
    lab.settle()
    maps = lab.js(
        """const { sources } = lab.frame;
           const names = ["truth", "mean", "std", "acquisition"];
           return names.map((name) => ({ ...sources[name], shade: null }));"""
    )
    truth, mean, std, acquisition = (np.ravel(each["value"]) for each in maps)
    state, side = lab.state, round(len(truth) ** 0.5)
    centres = (np.arange(side) + 0.5) / side
    across, up = (maps[0][a][0] + maps[0][b][0] * centres for a, b in (("x", "dw"), ("y", "dh")))
    grid = np.array([(a, b) for b in up for a in across])
    function, model = FUNCTIONS[state["objective"]], model_of(state)
    a, b, y = np.transpose(state["points"])
    np.testing.assert_allclose(y, function(a, b), atol=1e-9)
    np.testing.assert_allclose(truth, function(*grid.T), atol=1e-9)
    expected = model.predict(grid, return_std=True)
    np.testing.assert_allclose(mean, expected[0] + y.mean(), atol=1e-4)
    np.testing.assert_allclose(std, expected[1], atol=1e-4)
    np.testing.assert_allclose(acquisition, score(state, model, grid), atol=1e-3)

    drawn = lab.drawn("next")
    batch = np.column_stack([drawn["x"], drawn["y"]])
    for n, point in enumerate(batch):
        believer = model_of(state, batch[:n])
        rivals = score(state, believer, grid)
        assert score(state, believer, point[None])[0] > rivals.max() - 0.05 * np.ptp(rivals)
    return state, batch


def test_steps_batches_and_clicks_need_no_scipy(visitor):
    lab = visitor.lab("optimize-2d")
    state, batch = check(lab)
    slices = (np.array(state["points"])[:, :2] - [-5, 0]) // (15 / 8)
    assert np.sort(slices, axis=0).T.tolist() == [list(range(8))] * 2
    assert np.ravel(lab.drawn("mean")["shade"]).std() > 0.05
    lab.press("step")
    assert check(lab)[0]["points"][-1][:2] == batch[0].tolist()

    lab.slide("batch", 0.5)
    _, batch = check(lab)
    assert len(batch) == 3
    lab.press("step")
    lab.click(3, 2, plot="std")
    points = np.array(check(lab)[0]["points"])
    assert points[-4:-1, :2].tolist() == batch.tolist()
    assert points[-1, :2] == pytest.approx([3, 2], abs=0.1)
    assert np.all(np.diff(lab.drawn("points")["shade"]) > 0)
    regret = np.minimum.accumulate(points[:, 2]) - 0.397887
    np.testing.assert_allclose(lab.drawn("progress")["y"], regret, atol=1e-6)

    lab.slide("budget", 0.25)
    lab.finish("run")
    assert len(lab.state["points"]) == lab.state["budget"] > len(points)
    expect(lab.find(".note")).to_contain_text("is spent")
    expect(lab.element.get_by_text("Budget spent")).to_be_visible()

    lab.set(batch=1)
    lab.choose("objective", "Six-hump camel")
    for label in (
        "Probability of improvement",
        "Variance (explore only)",
        "Confidence bound (UCB)",
    ):
        lab.choose("acquisition", label)
        state, _ = check(lab)
    for name in ("kappa", "lengthscale1", "lengthscale2", "amplitude", "initial"):
        lab.slide(name, 0.4)
        assert check(lab)[0][name] != state[name]
    start = lab.state["points"]
    assert len(start) == lab.state["initial"]
    lab.press("step")
    lab.press("reset")
    assert check(lab)[0]["points"] == start
    lab.press("resample")
    assert check(lab)[0]["points"] != start
    assert not any("scipy" in url for url in visitor.requests)


def test_a_fit_switches_off_the_irrelevant_input(reader):
    lab = reader.lab("optimize-2d", "#objective=irrelevant")
    before, _ = check(lab)
    lab.finish("fit")
    expect(lab.find(".note")).to_contain_text("ignores x₂")
    fitted, _ = check(lab)
    assert fitted["lengthscale2"] > 10 * fitted["lengthscale1"]
    evidence = [model_of(state).log_marginal_likelihood_value_ for state in (before, fitted)]
    assert evidence[1] > evidence[0] + 3

    lab.press("undo")
    lab.toggle("refit")
    lab.press("step")
    expect(lab.find(".note")).to_contain_text("ignores x₂")
    assert len(lab.state["points"]) == len(before["points"]) + 1
