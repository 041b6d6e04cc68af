import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from support import reference


def rows(lab, source):
    columns = lab.drawn(source)
    return np.column_stack([columns["x"], columns["y"]])


def check(lab):
    lab.settle()
    state = {**lab.state, "points": rows(lab, "points").tolist()}
    inside, outside = rows(lab, "inside"), rows(lab, "outside")
    x, y = np.vstack([inside, outside]).T
    assert (len(state["points"]), len(x)) == (50, 200)
    mean, std, likelihood = reference.posterior(state, x)
    z = (y - mean) / np.hypot(std, state["noise"])
    reach = stats.norm.ppf(0.5 + state["level"] / 200)
    assert list(np.abs(z) <= reach) == [True] * len(inside) + [False] * len(outside)
    expect(lab.readout("coverage")).to_have_text(f"{len(inside) / 2:.1f}")

    band = lab.drawn("predictive")
    mean, std, _ = reference.posterior(state, band["x"])
    np.testing.assert_allclose(
        band["upper"], mean + reach * np.hypot(std, state["noise"]), atol=1e-4
    )
    stated, actual = rows(lab, "coverage").T
    within = np.abs(z) <= stats.norm.ppf(0.5 + stated / 200)[:, None]
    np.testing.assert_allclose(actual, 100 * within.mean(axis=1))
    counts, _ = np.histogram(z, 20, (-5, 5))
    np.testing.assert_allclose(lab.drawn("errors")["top"], counts / 100)
    return {**state, "likelihood": likelihood, "coverage": len(inside) / 2}


def test_every_example_and_control_draws_the_coverage_that_scikit_learn_gives(reader):
    lab = reader.lab("calibration")
    right = check(lab)
    verdicts = {
        "Too smooth a kernel": "Overconfident",
        "Too much noise": "Too cautious",
        "Heavy-tailed noise": "one misses by",
        "Too little noise": "Overconfident",
    }
    for label, verdict in verdicts.items():
        lab.choose("example", label)
        assert (check(lab)["points"] == right["points"]) == (label != "Heavy-tailed noise")
        expect(lab.find(".note")).to_contain_text(verdict)

    assert check(lab)["coverage"] < 60
    lab.finish("fit")
    mended = check(lab)
    assert mended["likelihood"] >= right["likelihood"]
    assert mended["coverage"] > 88

    lab.click(50, 20, plot="coverage")
    assert check(lab)["level"] == pytest.approx(50, abs=1)
    lab.choose("kernel", "Matérn 1/2")
    for name in ("level", "lengthscale", "amplitude", "noise"):
        lab.slide(name, 0.8)
        assert check(lab)[name] != mended[name]
    lab.press("resample")
    assert check(lab)["points"] != right["points"]
