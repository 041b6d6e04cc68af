"""A smoke test in Firefox and WebKit, with the numbers checked by scikit-learn and SciPy."""

import numpy as np
import pytest
from other_browsers import RemoteLab, firefox, webkit
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from gp_explainer.labs.exercises.catalogue import EXERCISES
from support import reference
from support.hosting import serve


@pytest.fixture(scope="module", params=[firefox, webkit])
def browser(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("browser")) as started:
        yield started


@pytest.fixture(scope="module")
def base(site):
    with serve(site.parents[1]) as server:
        yield f"{server.origin}/some/path/"


@pytest.fixture
def blog(browser, tmp_path):
    """Opens a page with this body on a second origin."""
    with serve(tmp_path) as server:

        def publish(body):
            (tmp_path / "post.html").write_text(f"<!doctype html><title>A post</title>{body}")
            browser.open(f"{server.origin}/post.html")

        yield publish


def check(lab):
    lab.settle()
    state = lab.state
    reference.assert_posterior(state, lab.drawn("posterior"))
    assert lab.text(".cause") == ""
    return state


def test_regression_follows_a_slider_a_click_and_a_drag(browser, base):
    browser.open(f"{base}lab/regression.html")
    lab = RemoteLab(browser).ready()
    start = check(lab)["points"]
    lab.slide("lengthscale", 0.5)
    assert check(lab)["lengthscale"] == pytest.approx(0.5, rel=0.15)
    assert min(lab.colour_at(0, 2)) > 150
    lab.click(0, 2)
    lab.drag((3, -0.3), (4, -2))
    state = check(lab)
    np.testing.assert_allclose(state["points"], [*start[:3], [4, -2], [0, 2]], atol=0.05)
    assert max(lab.colour_at(0, 2)) < 80, "the new point is not painted"
    likelihood = reference.posterior(state, [0.0])[2]
    assert lab.text('[data-readout="log_marginal_likelihood"]') == f"−{-likelihood:.2f}"


def test_optimize_steps_to_the_greatest_expected_improvement(browser, base):
    browser.open(f"{base}lab/optimize.html")
    lab = RemoteLab(browser).ready()
    for _ in range(3):
        state, drawn = check(lab), lab.drawn("acquisition")
        mean, std, _ = reference.posterior(state, drawn["x"])
        gain = min(y for _, y in state["points"]) - mean - state["xi"]
        expected = gain * norm.cdf(gain / std) + std * norm.pdf(gain / std)
        np.testing.assert_allclose(drawn["y"], expected, rtol=0, atol=1e-6)
        lab.press("step")
        x, y = check(lab)["points"][len(state["points"])]
        assert x == pytest.approx(drawn["x"][expected.argmax()], abs=3e-3)
        assert y == pytest.approx(reference.forrester(x))


def test_a_fit_fetches_scipy_and_finds_the_optimum(browser, base):
    x = np.linspace(-4.5, 4.5, 15)
    y = np.sin(x) + np.random.default_rng(0).normal(0, 0.2, len(x))
    kernel = kernels.ConstantKernel() * kernels.RBF() + kernels.WhiteKernel(0.1)
    best = GaussianProcessRegressor(kernel, n_restarts_optimizer=3, random_state=0)
    best.fit(x[:, None], y)

    browser.open(f"{base}lab/regression.html")
    lab = RemoteLab(browser).ready()
    lab.set(points=np.transpose([x, y]).tolist())
    lab.act("fit")
    state = check(lab)
    fitted = [state["amplitude"] ** 2, state["lengthscale"], state["noise"] ** 2]
    np.testing.assert_allclose(fitted, np.exp(best.kernel_.theta), rtol=0.01)


def test_an_element_works_on_another_origin(browser, base, blog):
    blog(f'<script src="{base}gp-lab.js"></script><gp-lab lab="regression" noise="0.4"></gp-lab>')
    lab = RemoteLab(browser).ready()
    lab.click(0, 2)
    state = check(lab)
    assert (state["noise"], len(state["points"])) == (0.4, 5)


def test_a_sandboxed_iframe_works_on_another_origin(browser, base, blog):
    source = f"{base}lab/regression.html"
    blog(f'<iframe sandbox="allow-scripts" src="{source}" width="1100" height="800"></iframe>')
    browser.enter_frame()
    lab = RemoteLab(browser).ready()
    assert lab.js("return self.origin") == "null"
    lab.set(kernel="matern32", lengthscale=2)
    assert check(lab)["lengthscale"] == 2


def test_the_single_file_runs_from_a_disk_and_fits(browser, course_file):
    browser.open(course_file.as_uri() + "?page=lab/regression")
    lab = RemoteLab(browser).appeared().ready()
    lab.click(0, 2)
    assert len(check(lab)["points"]) == 5
    reference.assert_fit_helps(lab)
    lab.js("document.querySelector('.masthead .name').click()")
    lab.wait_until("return document.querySelectorAll('gp-lab').length", lambda count: count > 1)
    check(lab.ready())
    fetched = lab.js("return performance.getEntriesByType('resource').map(({ name }) => name)")
    assert [name for name in fetched if not name.startswith(("blob:", "data:"))] == []


def test_the_readers_code_runs_with_an_opaque_origin(browser, base):
    browser.open(f"{base}lab/playground.html")
    lab = RemoteLab(browser).ready()
    lab.set(code="import js\nprint(js.self.origin)\ndef mean(x): return 2 + 0 * x", points=[])
    lab.act("run")
    assert lab.text(".printed") == "null\n"
    assert set(lab.drawn("posterior")["mean"]) == {2}
    assert "import js" in lab.text(".cm-content")


def type_in(lab, selector, text):
    """As a paste does. The drivers' own typing cannot reach into a shadow root."""
    lab.wait_until(f"return lab.shadowRoot.querySelector({selector!r})?.checkVisibility()", bool)
    lab.js(
        """const field = lab.shadowRoot.querySelector(argument[0]);
           field.focus();
           document.execCommand("selectAll");
           document.execCommand("insertText", false, argument[1]);""",
        [selector, text],
    )


def test_a_plan_keeps_a_typed_result_over_a_reload(browser, base):
    awaited = ".runs .awaited [data-result]"
    browser.open(f"{base}lab/data.html#mode=plan&batch=1")
    lab = RemoteLab(browser).ready()
    lab.act("suggest")
    type_in(lab, awaited, "71.25")
    lab.wait_until("return JSON.stringify({ ...localStorage })", lambda kept: "71.25" in kept)
    browser.open(f"{base}licences.html")
    browser.open(f"{base}lab/data.html#mode=plan")
    values = "return [...lab.shadowRoot.querySelectorAll('.runs input')].map((i) => i.value)"
    lab.ready().wait_until(values, lambda found: "71.25" in found)


def test_an_exercise_is_marked_and_stays_solved(browser, base):
    browser.open(f"{base}lab/exercises.html#task=bound")
    lab = RemoteLab(browser).ready()
    type_in(lab, ".cm-content", "nothing = None")
    lab.wait_until("return lab.state.code", lambda code: "None" in code)
    with pytest.raises(AssertionError, match="There is no function"):
        lab.act("run")
    lab.set(code=EXERCISES["bound"].solution)
    lab.act("run")
    assert lab.text(".output .verdict").startswith("Right")
    browser.open(f"{base}licences.html")
    browser.open(f"{base}lab/exercises.html#task=bound")
    assert lab.ready().state["code"] == EXERCISES["bound"].solution
    assert "You have solved 1 of" in lab.text(".kept")
