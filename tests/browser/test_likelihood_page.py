import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import optimize
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from support import reference


def likelihood(state, **changes):
    return reference.posterior({**state, **changes}, [0])[2]


def check(lab):
    lab.settle()
    state, numbers = lab.state, lab.frame["readouts"]
    reference.assert_posterior(state, lab.drawn("posterior"))
    x, y = np.transpose(state["points"])
    k = reference.kernel(state)(x[:, None]) + state["noise"] ** 2 * np.eye(len(x))
    assert numbers["data_fit"] == pytest.approx(-y @ np.linalg.solve(k, y) / 2)
    assert numbers["complexity"] == pytest.approx(-np.linalg.slogdet(k)[1] / 2)
    shown = f"{likelihood(state):.2f}".replace("-", "−")
    expect(lab.readout("log_marginal_likelihood")).to_have_text(shown)

    heights, section = np.array(lab.frame["sources"]["map"]["value"][0]), lab.drawn("terms")
    heights = heights.reshape(-1, len(section["x"]))
    for row, column in [(5, 8), (30, 40)]:
        scale, noise = section["x"][column], 0.01 * 300 ** ((row + 0.5) / len(heights))
        prior = -2 * (np.log(scale / 1.5) ** 2 + np.log(noise / 0.25) ** 2) * state["prior"]
        expected = likelihood(state, lengthscale=scale, noise=noise) + prior
        assert heights[row, column] == pytest.approx(expected)
        assert section["total"][column] == pytest.approx(likelihood(state, lengthscale=scale))
    return state


def place(state):
    return state["lengthscale"], state["noise"]


def test_the_map_the_terms_and_the_fit_follow_the_mouse_without_scipy(visitor):
    lab = visitor.lab("likelihood")
    lab.drag(place(check(lab)), (5, 0.5), plot="map")
    assert place(check(lab)) == pytest.approx((5, 0.5), rel=0.04)
    lab.click(0.3, 0, plot="terms")
    assert place(check(lab)) == pytest.approx((0.3, 0.5), rel=0.04)
    lab.click(0, 2.5)
    assert len(check(lab)["points"]) == 17
    for name in ("lengthscale", "noise", "amplitude"):
        before = lab.state[name]
        lab.slide(name, 0.55)
        assert check(lab)[name] != before
    lab.toggle("prior")
    assert check(lab)["prior"]
    lab.choose("kernel", "Periodic")
    lab.settle()
    lab.slide("period", 1)
    assert check(lab)["period"] == 5
    lab.choose("example", "A zigzag")
    assert len(check(lab)["points"]) == 6
    assert [url for url in visitor.requests if "scipy" in url] == []


def test_restarts_reach_both_summits_and_the_seasonal_kernel_ranks_first(reader):
    lab = reader.lab("likelihood")
    lab.finish("fit")
    state, summits = check(lab), lab.drawn("summits")
    assert len(lab.drawn("climbs")["xs"]) == 5
    assert len(summits["x"]) == 2

    def depth(logs):
        return -likelihood(state, lengthscale=np.exp(logs[0]), noise=np.exp(logs[1]))

    for start, *found in zip([(0.7, 0.1), (8, 0.6)], summits["x"], summits["y"], strict=True):
        top = optimize.minimize(depth, np.log(start), method="Nelder-Mead").x
        assert found == pytest.approx(np.exp(top), rel=0.01)
    assert place(state) == (summits["x"][0], summits["y"][0])
    lab.click(summits["x"][1] * 1.05, summits["y"][1], plot="map")
    assert place(check(lab)) == (summits["x"][1], summits["y"][1])

    lab.choose("example", "Seasons and a trend")
    lab.finish("rank")
    scores, state = lab.drawn("ranking")["x"], lab.state
    assert (state["kernel"], np.argmax(scores)) == ("periodic-linear", 4)
    assert state["period"] == pytest.approx(1.7, rel=0.02)

    def with_trend(state):
        trend = state["slope"] ** 2 * kernels.DotProduct(0.0, "fixed")
        both = reference.kernel({**state, "kernel": "periodic"}) + trend
        x, y = np.transpose(state["points"])
        peer = GaussianProcessRegressor(both, alpha=state["noise"] ** 2, optimizer=None)
        return peer.fit(x[:, None], y).log_marginal_likelihood_value_

    assert scores[4] == pytest.approx(with_trend(state))
    lab.slide("slope", 1)
    lab.settle()
    assert lab.frame["readouts"]["log_marginal_likelihood"] == pytest.approx(with_trend(lab.state))
    assert with_trend(lab.state) < scores[4]
    lab.click(-20, 1, plot="ranking")
    assert check(lab)["kernel"] == "matern12"
    assert scores[1] == pytest.approx(likelihood(lab.state))
