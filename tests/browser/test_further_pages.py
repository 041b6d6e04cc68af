"""The labs of the further chapters, by mouse and keyboard. They share one page's Python."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessClassifier, GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF

from gp_explainer import labs
from gp_explainer._engine.session import Session
from gp_explainer.labs.molecules import study, table
from support import reference
from support.driver import Lab


def in_cpython(name, state):
    session = Session(labs.model(name))
    reply = session.handle({"type": "set", "values": state})
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    return reply


@pytest.fixture
def post(blog, visitor):
    """Opens a page of labs, given by their attributes."""

    def show(*elements):
        body = "".join(f"<gp-lab {attributes}></gp-lab>" for attributes in elements)
        page = blog(f'<script src="{visitor.base}gp-lab.js"></script>{body}')
        for index in range(len(elements)):
            lab = Lab(page, index)
            lab.element.scroll_into_view_if_needed()
            yield lab.ready()

    return show


def test_outliers_labels_and_the_average_against_scikit_learn(post):
    opened = post('lab="outliers" example="clean"', 'lab="classify"', 'lab="hyperprior"')
    lab = next(opened)
    before, (x, y, _) = lab.drawn("posterior")["mean"], lab.state["points"][6]
    lab.drag((x, y), (x, 4))
    lab.choose("drag", "Its bar")
    lab.settle()
    lab.drag((x, 4), (x, 4.3))
    lab.settle()
    x, y, errors = np.array(lab.state["points"]).T
    assert (y[6], errors[6]) == pytest.approx((4, 0.3), abs=0.06)
    twin = GaussianProcessRegressor(RBF(), alpha=0.2**2 + errors**2, optimizer=None)
    gaussian = lab.drawn("gaussian")
    assert_allclose(
        gaussian["mean"], twin.fit(np.c_[x], y).predict(np.c_[gaussian["x"]]), atol=1e-8
    )
    assert np.abs(np.subtract(gaussian["mean"], before)).max() > 0.8
    assert_allclose(lab.drawn("posterior")["mean"], before, atol=0.15)

    lab = next(opened)
    lab.click(4, 0.2)
    lab.settle()
    x, y = np.array(lab.state["labels"]).T
    assert (len(x), y[-1]) == (17, 0)
    twin, drawn = GaussianProcessClassifier(6.25 * RBF(2), optimizer=None), lab.drawn("response")
    expected = twin.fit(np.c_[x], y).predict_proba(np.c_[drawn["x"]])[:, 1]
    assert_allclose(drawn["y"], expected, atol=5e-4)
    lab.choose("data", "Labels on a plane")
    lab.settle()
    lab.plot("map").focus()
    lab.page.keyboard.press("n")
    lab.page.keyboard.press("Delete")
    lab.settle()
    places, cells = np.array(lab.state["places"]), (np.arange(24) + 0.5) / 2.4 - 5
    assert len(places) == 23
    grid = np.stack(np.meshgrid(cells, cells), axis=-1).reshape(-1, 2)
    expected = twin.fit(places[:, :2], places[:, 2]).predict_proba(grid)[:, 1]
    assert_allclose(np.ravel(lab.drawn("probability")["value"]), expected, atol=5e-4)

    lab = next(opened)
    lab.click(2, -2)
    lab.settle()
    points, band = lab.drawn("points"), lab.drawn("posterior")
    logs = np.linspace(np.log(1.5 / 8), np.log(1.5 * 8), 200)
    twins = [
        GaussianProcessRegressor(RBF(np.exp(each)), alpha=0.01, optimizer=None) for each in logs
    ]
    twins = [twin.fit(np.c_[points["x"]], points["y"]) for twin in twins]
    weights = np.exp([twin.log_marginal_likelihood_value_ for twin in twins])
    weights *= np.exp(-((logs - np.log(1.5)) ** 2) / 2)
    means = [twin.predict(np.c_[band["x"]]) for twin in twins]
    assert len(points["x"]) == 5
    assert_allclose(band["mean"], np.average(means, axis=0, weights=weights), atol=0.01)


@pytest.mark.long_computation
def test_molecules_and_the_long_runs_give_what_cpython_does(post):
    opened = post(
        'lab="molecules" known="120"',
        'lab="deep" steps="40"',
        'lab="tuning" workers="4"',
        'lab="fidelity"',
    )
    lab = next(opened)
    dots, molecules, (known, held) = lab.drawn("points"), table.load(), study.divide("random", 120)
    lab.click(dots["x"][0], dots["y"][0])
    similarity = 1 - cdist(
        molecules.fingerprints[held[:1]], molecules.fingerprints[known], "jaccard"
    )
    shown = lab.find(".molecules li")
    expect(shown.first).to_contain_text(molecules.names[held[0]])
    expect(shown.nth(1)).to_contain_text(f"Similarity {similarity.max():.2f}")

    lab = next(opened)
    lab.wait_until("return lab.frame.readouts.steps", (40).__eq__)
    assert lab.frame["readouts"] == pytest.approx(in_cpython("deep", lab.state)["readouts"], 1e-4)

    lab = next(opened)
    lab.finish("run")
    expected = in_cpython("tuning", lab.state)
    assert lab.frame["readouts"] == expected["readouts"]
    assert lab.drawn("tanh")["x"] == expected["sources"]["tanh"]["x"].tolist()

    lab = next(opened)
    lab.finish("run")
    assert lab.frame["readouts"]["best"] == pytest.approx(reference.forrester(0.757), abs=0.05)
    assert lab.state["rho"] == pytest.approx(2, abs=0.1)


def test_the_further_methods_are_fetched_only_when_they_are_used(visitor):
    lab = visitor.lab("scaling")
    assert [url for url in visitor.requests if "further.bin" in url] == []
    lab.set(method="ski", nodes=200, observations=300)
    assert len([url for url in visitor.requests if "further.bin" in url]) == 1
    assert_allclose(lab.drawn("posterior")["mean"], lab.drawn("exact")["mean"], atol=1e-3)

    lab.set(method="vfe")
    expected = lab.drawn("posterior")
    lab.set(method="svgp", batch=30, steps=1)
    lab.finish("train")  # 40 steps are four whole passes
    assert_allclose(lab.drawn("posterior")["mean"], expected["mean"], atol=1e-8)
