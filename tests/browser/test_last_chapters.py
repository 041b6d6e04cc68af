"""The labs of chapters 13 to 16, by mouse and keyboard, against scikit-learn and moocore."""

import moocore
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel


def twin(x, y, lengthscale, noise, amplitude=1):
    kernel = ConstantKernel(amplitude**2) * RBF(lengthscale)
    return GaussianProcessRegressor(kernel, alpha=noise**2, optimizer=None).fit(np.c_[x], y)


def test_the_survey_and_its_probe(reader):
    lab = reader.lab("active")
    lab.slide("count", 0.5)
    lab.drag((5, 5), (2, 8))
    lab.settle()
    seen, probe = lab.drawn("points"), lab.state["probe"]
    assert (len(seen["x"]) > 15, probe[0]) == (True, pytest.approx([2, 8], abs=0.1))
    _, std = twin(np.c_[seen["x"], seen["y"]], seen["x"], 1.8, 0.02).predict(probe, return_std=True)
    assert lab.frame["readouts"]["reach"] == pytest.approx(1.96 * std[0])


def test_a_safe_step_and_a_cautious_trip(reader):
    lab = reader.lab("safe")
    for _ in range(4):
        lab.press("step")
    lab.settle()
    x, y = np.transpose(lab.state["seen"])
    mean, std = twin(x[:-1], y[:-1], 0.8, 0.02, 1.2).predict(x[-1:, None], return_std=True)
    assert (len(x), mean - 2 * std >= 0) == (5, True)
    lab.press("reset")
    lab.settle()
    assert len(lab.state["seen"]) == 1

    lab = reader.lab("control")
    lab.finish("drive")
    band = lab.drawn("posterior")
    expected = twin(*np.transpose(lab.state["seen"]), 1.2, 0.03, 0.35).predict(np.c_[band["x"]])
    assert_allclose(band["mean"], expected, atol=1e-8)
    assert 7 < max(lab.drawn("trip")["y"]) < 9.5


def test_a_point_of_one_output_moves_the_other(reader):
    lab = reader.lab("outputs")
    lab.press("fit")
    lab.settle()
    x, y = lab.state["first"][7]
    before = np.interp(x, *(lab.drawn("posterior")[name] for name in ("x", "mean")))
    lab.drag((x, y), (x, y - 2))
    lab.settle()
    assert np.interp(x, *(lab.drawn("posterior")[name] for name in ("x", "mean"))) < before - 0.5


def test_the_candidate_adds_the_area_that_is_drawn(reader):
    lab = reader.lab("pareto")
    lab.press("step")
    lab.drag(lab.state["candidate"][0], (1.5, 2))
    lab.settle()
    runs, added = np.transpose([*lab.drawn("points").values()]), lab.drawn("added")
    volumes = [
        moocore.hypervolume(v, ref=[10, 10]) for v in (runs, np.r_[runs, lab.state["candidate"]])
    ]
    area = np.subtract(added["right"], added["left"]) @ np.subtract(added["top"], added["bottom"])
    assert [area, lab.frame["readouts"]["gain"]] == pytest.approx([volumes[1] - volumes[0]] * 2)
    assert (len(runs), area > 5) == (7, True)


def test_end_goes_to_a_limit_that_has_moved_and_the_slider_follows_it_back(reader):
    lab = reader.lab("many-inputs")
    for name, key, shown in (
        ("Inputs", "End", 1),
        ("Input shown", "End", 5),
        ("Inputs", "Home", 2),
    ):
        lab.element.get_by_role("slider", name=name).press(key)
        lab.settle()
        assert lab.state["input"] == shown


def test_distances_a_wide_network_and_attention(reader):
    lab = reader.lab("many-inputs")
    lab.slide("inputs", 1.1)
    lab.settle()
    apart = pdist(np.random.default_rng(0).uniform(-1, 1, (80, 50)))
    assert lab.frame["readouts"]["ratio"] == pytest.approx(apart.max() / apart.min())

    lab = reader.lab("width")
    lab.slide("units", 1.1)
    lab.settle()
    assert lab.frame["readouts"]["kurtosis"] == pytest.approx(3, abs=0.4)

    lab = reader.lab("attention")
    lab.click(-2.2, 1, plot="weights")
    lab.settle()
    (x, y), query = np.transpose(lab.state["points"]), lab.state["query"]
    k = RBF()([[query]], np.c_[x])[0]
    assert query == pytest.approx(-2.2, abs=0.05)
    assert_allclose(lab.drawn("attention_weights")["top"], k / k.sum())
    assert lab.drawn("gp_weights")["top"] @ y == pytest.approx(
        twin(x, y, 1, 0.1).predict([[query]])[0]
    )
