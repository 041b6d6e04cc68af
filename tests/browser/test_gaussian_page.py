import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from support import reference


def check(lab):
    """Compare both pictures with scikit-learn and SciPy, and with each other."""
    lab.settle()
    state = lab.state
    inputs = [state["x1"], state["x2"]]
    covariance = reference.kernel(state)(np.c_[inputs])
    expect(lab.readout("correlation")).to_have_text(f"{covariance[0, 1]:.2f}")
    for source, share in (("inner", 0.5), ("outer", 0.95)):
        outline = np.c_[lab.drawn(source)["x"], lab.drawn(source)["y"]]
        distances = (outline * np.linalg.solve(covariance, outline.T).T).sum(axis=1)
        np.testing.assert_allclose(stats.chi2(2).cdf(distances), share)

    seen = {**state, "noise": 0, "points": [[state["x1"], state["value"]]] * state["given"]}
    reference.assert_posterior(seen, lab.drawn("posterior"))
    (_, mean), (_, std), _ = reference.posterior(seen, inputs)
    np.testing.assert_allclose(lab.drawn("interval")["y"], [mean - 1.96 * std, mean + 1.96 * std])
    expect(lab.readout("std")).to_have_text(f"{std:.2f}")

    curves, pairs = lab.drawn("samples"), lab.drawn("pairs")
    read = [np.interp(inputs, x, y) for x, y in zip(curves["xs"], curves["ys"], strict=True)]
    assert len(read) == state["samples"]
    np.testing.assert_allclose(read, np.c_[pairs["x"], pairs["y"]], atol=1e-3)
    return state


def test_the_curves_and_the_ellipse_show_one_distribution(reader):
    lab = reader.lab("gaussian")
    check(lab)
    cloud, heights = lab.drawn("cloud"), lab.drawn("samples")["ys"][0]
    assert np.corrcoef(cloud["x"], cloud["y"])[0, 1] == pytest.approx(0.8, abs=0.1)

    lab.drag((0.5, -3.15), (2, -3.15))
    lab.drag((-0.5, 0), (-1, 0))
    state = check(lab)
    assert [state["x1"], state["x2"]] == pytest.approx([-1, 2], abs=0.05)
    assert lab.drawn("samples")["ys"][0][:10] == pytest.approx(heights[:10])

    pairs = lab.drawn("pairs")
    lab.page.mouse.move(*lab.pixel(pairs["x"][3], pairs["y"][3], "joint"))
    lab.settle()
    assert lab.drawn("lit")["y"] == lab.drawn("samples")["ys"][3]

    lab.click(-1, 0, "joint")
    assert check(lab)["value"] == pytest.approx(-1, abs=0.05)
    np.testing.assert_allclose(lab.drawn("pairs")["x"], lab.state["value"], atol=1e-3)
    lab.drag((-1, -1), (0, 2))
    state = check(lab)
    assert [state["x1"], state["value"]] == pytest.approx([0, 2], abs=0.1)

    shares = {"x1": 0.2, "x2": 0.4, "lengthscale": 0.8, "samples": 0.9, "value": 0.3}
    for name, share in shares.items():
        lab.slide(name, share, steps=2)
    after = check(lab)
    assert all(after[name] != state[name] for name in shares)
    lab.toggle("given")
    lab.press("resample")
    assert not check(lab)["given"]
    assert lab.state["seed"] == 1
