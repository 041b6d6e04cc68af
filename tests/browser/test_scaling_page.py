import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats
from sklearn.gaussian_process.kernels import RBF

import gp_core
from gp_core.features import RandomFeatures
from support import reference

NOISE = 0.3**2


def check(lab):
    """Against the dense n × n form of each approximation."""
    lab.settle()
    state, data, drawn = lab.state, lab.drawn("points"), lab.drawn("posterior")
    x, y, grid = np.c_[data["x"]], np.array(data["y"]), np.c_[drawn["x"]]
    if state["method"] == "rff":
        low_rank = RandomFeatures(gp_core.RBF(0.6), state["features"], state["seed"])
        prior = low_rank.diagonal(grid)
    else:
        k, z, prior = RBF(0.6), np.array(state["inducing"]), 1
        assert lab.drawn("inducing")["x"] == z.ravel().tolist()

        def low_rank(a, b):
            return k(a, z) @ np.linalg.solve(k(z), k(z, b))

    q, cross = low_rank(x, x), low_rank(x, grid)
    missed = 1 - q.diagonal()
    covariance = q + np.diag(NOISE + missed * (state["method"] == "fitc"))
    weights = np.linalg.solve(covariance, cross)
    np.testing.assert_allclose(drawn["mean"], y @ weights, atol=1e-5)
    np.testing.assert_allclose(drawn["std"], np.sqrt(prior - (cross * weights).sum(0)), atol=1e-5)
    likelihood = stats.multivariate_normal(cov=covariance).logpdf(y)
    likelihood -= missed.sum() / (2 * NOISE) * (state["method"] == "vfe")
    assert lab.frame["readouts"]["log_marginal_likelihood"] == pytest.approx(likelihood)

    exact = {"lengthscale": 0.6, "noise": 0.3, "points": np.c_[x, y].tolist()}
    reference.assert_posterior(exact, lab.drawn("exact"))
    return state


def test_each_approximation_is_its_textbook_formula_wherever_its_points_are_put(reader):
    lab = reader.lab("scaling")
    assert len(lab.drawn("points")["x"]) == 2000
    lab.slide("observations", 0.04)
    assert check(lab)["observations"] == len(lab.drawn("points")["x"]) == 300
    lab.slide("count", 4 / 39)
    assert check(lab)["inducing"] == [[-4], [-2], [0], [2], [4]]
    lab.drag((0, -2.7), (0.7, -1))
    lab.click(-3, 1)
    lab.click(4, -2.7)
    lab.choose("method", "FITC")
    state = check(lab)
    np.testing.assert_allclose(state["inducing"], [[-4], [-2], [0.7], [2], [-3]], atol=0.03)
    assert (state["count"], state["method"]) == (5, "fitc")

    lab.choose("method", "Features")
    lab.settle()
    lab.slide("features", 0.5)
    assert check(lab)["features"] == pytest.approx(1000**0.5, rel=0.1)
    lab.press("resample")
    assert check(lab)["seed"] == 1


def test_timings_are_measured_here_and_can_be_stopped(visitor):
    lab = visitor.lab("scaling")
    assert lab.drawn("time_exact")["x"] == []
    button = lab.part("time").get_by_role("button")
    # Stopping from within the page leaves no time for the run to end first.
    lab.js("lab.act('time'); await lab.set({ count: 7 }); await lab.act('stop')")
    expect(button).to_have_text("Time them")
    assert lab.drawn("time_exact")["x"][0] == 100
    assert len(lab.drawn("time_vfe")["x"]) < 3
    assert len(lab.state["inducing"]) == 7

    lab.finish("time")
    assert [url for url in visitor.requests if "further.bin" in url] == []
    assert lab.drawn("time_ski")["x"] == []
    keys = lab.part("timing").locator(".legend li:visible")
    expect(keys).to_contain_text(["Exact", "VFE", "FITC", "Features"])
    lab.set(method="ski")
    expect(keys).to_contain_text(["Exact", "VFE", "SVGP", "SKI", "Local"])
    expect(keys.filter(has_text="FITC")).to_have_count(0)
    lab.finish("time")
    for method in ("exact", "vfe", "fitc", "rff", "svgp", "ski", "local"):
        measured = lab.drawn(f"time_{method}")
        assert measured["x"][0] <= 250
        assert min(measured["y"]) > 0
    for guide, method, power in (("cubic", "exact", 3), ("linear", "vfe", 1)):
        line, measured = lab.drawn(guide), lab.drawn(f"time_{method}")
        through = measured["y"][-1] * (np.array(line["x"]) / measured["x"][-1]) ** power
        np.testing.assert_allclose(line["y"], through)
        expect(lab.readout(f"{method}_time")).not_to_have_text("–")
