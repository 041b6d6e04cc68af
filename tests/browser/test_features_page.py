import numpy as np
import pytest
from playwright.sync_api import expect

from gp_core.features import RandomFeatures
from gp_explainer import State
from gp_explainer.labs.features import true_kernel
from support import reference


def check(lab):
    """The lab works with the implied kernel. This does the regression on the weights instead."""
    lab.settle()
    state, exact, drawn = lab.state, lab.drawn("posterior"), lab.drawn("approximation")
    reference.assert_posterior(state, exact)
    phi = RandomFeatures(true_kernel(State(state)), state["features"], state["seed"]).features
    x, y = np.transpose(state["points"])
    seen, grid, variance = phi(x), phi(drawn["x"]), state["noise"] ** 2
    spread = np.linalg.solve(seen.T @ seen / variance + np.eye(state["features"]), grid.T).T
    mean = spread @ seen.T @ y / variance
    np.testing.assert_allclose(drawn["mean"], mean, atol=1e-6)
    np.testing.assert_allclose(np.square(drawn["std"]), (spread * grid).sum(axis=1), atol=1e-6)
    gap = np.sqrt(np.mean((mean - exact["mean"]) ** 2))
    expect(lab.readout("mean_gap")).to_have_text(f"{gap:.3f}")

    kernel, basis = lab.drawn("kernel"), lab.drawn("basis")
    np.testing.assert_allclose(kernel["implied"], grid @ phi([0.0])[0], atol=1e-9)
    np.testing.assert_allclose(
        kernel["y"], reference.kernel(state)(np.c_[kernel["x"]], [[0]])[:, 0]
    )
    cosines = phi(basis["xs"][0]).T[:5] * np.sqrt(state["features"] / 2)
    np.testing.assert_allclose(basis["ys"], cosines, atol=1e-9)
    return gap, np.abs(np.subtract(kernel["implied"], kernel["y"])).max()


def test_the_linear_model_is_bayesian_regression_and_tends_to_the_process(reader):
    lab = reader.lab("features")
    lab.slide("features", 0)
    assert min(check(lab)) > 0.25
    assert lab.state["features"] == 1
    expect(lab.find(".note")).to_contain_text("fewer features than points")
    lab.slide("features", 1)
    assert max(check(lab)) < 0.12
    assert lab.state["features"] == 1000

    lab.slide("features", 0.5)
    lab.choose("kernel", "Matérn 3/2")
    lab.settle()
    lab.slide("lengthscale", 0.8)
    lab.slide("noise", 0.3)
    lab.press("resample")
    lab.click(4, 2)
    check(lab)
    state = lab.state
    assert (state["kernel"], state["seed"]) == ("matern32", 1)
    assert [state["lengthscale"], state["noise"], *state["points"][-1]] == pytest.approx(
        [2.85, 0.31, 4, 2], rel=0.06
    )
