"""The playground's model, and the rules for running the reader's code."""

import json
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import gp_explainer
from gp_core import GP, RBF, Kernel, Linear, Periodic, parameter
from gp_core.validity import is_kernel, last_valid, negative_direction
from gp_explainer import _bridge, labs
from gp_explainer._engine import links, programs
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.lazy_imports import NeedsPack
from gp_explainer._engine.session import Session
from gp_explainer.labs.playground.examples import EXAMPLES
from support.manual import recipes

GRID = np.linspace(-5, 5, 201)
LAPLACE = "def kernel(a, b, scale=2.0):\n    return np.exp(-abs(a - b) / scale)\n"


@pytest.fixture
def sandbox(monkeypatch):
    monkeypatch.setattr(programs, "is_sandbox", True)
    monkeypatch.setattr(programs, "_typed", {})


class Playground:
    def __init__(self, **texts):
        self.session = Session(labs.model("playground"), texts)

    @property
    def reply(self):
        return self.session.reply()

    @property
    def output(self):
        return self.reply["data"]["output"]

    def set(self, **values):
        self.session.handle({"type": "set", "values": values})
        return self

    def act(self, name):
        reply = self.session.handle({"type": "act", "name": name})
        while reply["task"]:
            reply = self.session.handle({"type": "tick"})
        return self

    def run(self, code):
        return self.set(code=code).act("run")


def test_all_four_functions_are_obeyed(sandbox):
    lab = Playground(noise="0.2").run(
        LAPLACE
        + "def mean(x, slope=-0.5): return slope * x\n"
        + "def objective(x): return 10 * np.cos(x)\n"
        + "def acquisition(mean, std, best, *, boldness=3): return best - mean + boldness * std\n"
    )
    lab.act("remeasure").set(arguments={"kernel.scale": 1.5, "acquisition.boldness": 20})
    for _ in range(3):
        x, y = np.transpose(lab.session.state["points"])
        peer = GaussianProcessRegressor(kernels.Matern(1.5, nu=0.5), alpha=0.04, optimizer=None)
        mean, std = peer.fit(x[:, None], y + 0.5 * x).predict(GRID[:, None], return_std=True)
        mean -= 0.5 * GRID
        sources = lab.reply["sources"]
        np.testing.assert_allclose(y, 10 * np.cos(x), atol=1e-4)
        np.testing.assert_allclose(sources["posterior"]["mean"], mean, atol=1e-8)
        np.testing.assert_allclose(sources["posterior"]["std"], std, atol=1e-8)
        np.testing.assert_allclose(sources["score"]["y"], y.min() - mean + 20 * std, atol=1e-7)
        lab.act("step")
        assert lab.session.state["points"][-1][0] == pytest.approx(GRID[np.argmax(20 * std - mean)])
    assert lab.reply["ranges"]["main.y"] == (-20, 20)


def test_fit_moves_the_kernels_sliders_to_scikit_learns_optimum(sandbox):
    x = np.linspace(-4.5, 4.5, 25)
    y = np.sin(x) + np.random.default_rng(0).normal(0, 0.2, len(x))
    kernel = kernels.ConstantKernel() * kernels.RBF() + kernels.WhiteKernel(0.1)
    peer = GaussianProcessRegressor(kernel).fit(x[:, None], y)
    lab = Playground().set(points=np.c_[x, y].tolist()).act("fit")
    found, noise = dict(lab.session.state["arguments"]), lab.session.state["noise"]
    fitted = [found["kernel.amplitude"] ** 2, found["kernel.lengthscale"], noise**2]
    np.testing.assert_allclose(fitted, np.exp(peer.kernel_.theta), rtol=0.01)
    assert lab.run("x = 1").act("fit").session.state["arguments"] == ()


POWERED = """\
def kernel(a, b, ell=1.0, gamma=1.5):
    return np.exp(-(abs(a - b) / ell)**gamma)
"""


def test_a_fit_stops_where_the_function_stops_being_a_kernel(sandbox):
    """It is one for gamma up to 2, where it is the RBF kernel of the length scale ell / √2."""
    lab = Playground().run(POWERED)
    before = lab.reply["readouts"]["log_marginal_likelihood"]
    found = dict(lab.act("fit").session.state["arguments"])
    x, y = np.transpose(lab.session.state["points"])
    kernel = kernels.RBF() + kernels.WhiteKernel(0.01, (1e-6, 1))
    peer = GaussianProcessRegressor(kernel).fit(x[:, None], y)
    assert found["kernel.gamma"] == 2
    assert found["kernel.ell"] == pytest.approx(2**0.5 * peer.kernel_.k1.length_scale, rel=0.01)
    assert lab.reply["note"] == (
        f"Fitted. The log evidence rose by {peer.log_marginal_likelihood() - before:.2f}. "
        "Any further change of gamma would give no kernel."
    )
    assert lab.output["tone"] == "plain"
    assert "already the best" in lab.act("fit").reply["note"]
    assert lab.set(noise=0.5).reply["note"] == ""


@pytest.mark.parametrize(
    "formula",
    [
        "np.maximum(1 - r / (4 * p), 0) ** (2 / q)",
        "np.exp(-r / p) - q / 10 * np.exp(-2 * r / p)",
        "(1 + r ** (1.5 * q) / p) ** -1",
        "np.sqrt(1.2 - q) * np.exp(-r**2 / p)",
        "np.exp(-r**2 / p) + (q - 0.9) * (r == 0)",
    ],
)
def test_a_fit_ends_at_a_better_kernel_however_its_sliders_can_spoil_it(sandbox, formula):
    lab = Playground().run(f"def kernel(a, b, p=1.0, q=1.0):\n r = abs(a - b)\n return {formula}")
    before = lab.reply["readouts"]["log_marginal_likelihood"]
    found = {name[-1]: value for name, value in lab.act("fit").session.state["arguments"]}
    matrix = eval(formula, {"np": np, "r": abs(GRID[:, None] - GRID), **found})
    assert np.linalg.eigvalsh(matrix)[0] > -1e-6 * matrix.max()
    assert lab.reply["readouts"]["log_marginal_likelihood"] > before + 0.1


def test_the_last_valid_value_needs_a_valid_one_to_begin_from():
    @dataclass(frozen=True)
    class Correlated(Kernel):
        """On n points its eigenvalues are 1 − rho and 1 + (n − 1) rho."""

        rho: float = parameter(3.0)

        def matrix(self, a, b):
            return np.where(a == b.T, 1.0, self.rho)

    assert last_valid(GP(Correlated()), {"rho": 0.3}, GRID).parameters["rho"] == 1
    assert [is_kernel(Correlated(rho), GRID) for rho in (1, 1.001)] == [True, False]
    with pytest.raises(ValueError, match="safe must give a valid kernel"):
        last_valid(GP(Correlated()), {"rho": 2}, GRID)


@pytest.mark.parametrize("action", ["fit", "step"])
def test_a_button_leaves_a_links_values_alone_until_its_code_has_run(sandbox, action):
    code = LAPLACE + "def objective(x): return x"
    lab = Playground(example="search", code=code, arguments="kernel.scale:3", noise="0.3")
    opening = lab.session.state
    with pytest.raises(InputError, match="Press Run first"):
        lab.act(action)
    assert lab.session.state == opening
    assert lab.act("run").reply["data"]["sliders"][0]["value"] == 3
    assert lab.act(action).session.state != opening


def test_after_a_stop_the_example_is_not_called_the_readers(sandbox):
    lab = Playground(example="search")
    assert "Your acquisition" in json.dumps(lab.reply, default=str)
    lab.set(code="while True: pass")
    lab.session.handle({"type": "message", "name": "interrupted", "content": "You stopped it."})
    assert lab.output["message"] == "You stopped it. The plot shows the example."
    assert "Your acquisition" not in json.dumps(lab.reply, default=str)


@pytest.mark.parametrize(
    ("more", "remark"),
    [
        ("def aquisition(mean, std, best): return std", "aquisition is not used. The lab calls"),
        ("Mean = lambda x: x\nobjectve = np.sin", "Mean and objectve are not used."),
        ("def f(n): return n and f(n - 1)", "f is not used."),
        ("    def objective(x): return x", "objective is not used, because it is indented."),
        (LAPLACE, "Only the last definition of kernel is used."),
        ("def acquisition(mean, std, best): return std", "The acquisition only draws its score."),
        ("def f(x): return x\nmean = f\nclass A:\n def g(self): pass\nprint(A())", ""),
    ],
)
def test_a_function_that_is_not_used_is_named(sandbox, more, remark):
    message = Playground().run(LAPLACE + more).output["message"]
    assert message.startswith(remark)
    assert bool(message) == bool(remark)


def test_cdf_and_pdf_give_expected_improvement_and_go_along_with_the_script(sandbox, capsys):
    search = LAPLACE + "def objective(x): return np.sin(x)\ndef mean(x): return cdf(x)\n"
    wanted = Playground().run(search).reply["sources"]["score"]["y"]
    lab = Playground().run(
        search
        + "def acquisition(mean, std, best):\n z = (best - mean) / std\n"
        + " return std * (z * cdf(z) + pdf(z))\n"
    )
    np.testing.assert_allclose(lab.reply["sources"]["score"]["y"], wanted, rtol=1e-7)
    names = {}
    exec(lab.session.model.script(lab.session.whole_state), names)
    printed = float(capsys.readouterr().out.rpartition("=")[2])
    assert printed == pytest.approx(lab.reply["readouts"]["log_marginal_likelihood"])
    np.testing.assert_allclose(names["cdf"](5 * GRID), stats.norm.cdf(5 * GRID))


@pytest.mark.parametrize(
    "code",
    [
        "import scipy.stats",
        "from scipy.special import erf",
        "import scipy as sp",
        "class A:\n def f(self):\n  from scipy import linalg",
        "try:\n import scipy\nexcept:\n pass",
        "import importlib\nimportlib.import_module('scipy.stats')",
    ],
)
def test_in_a_browser_scipy_is_fetched_before_any_of_the_code_runs(sandbox, monkeypatch, code):
    monkeypatch.setattr(programs, "sys", SimpleNamespace(platform="emscripten", modules={}))
    with pytest.raises(NeedsPack, match="scipy-ready"):
        programs.run_typed(f"1 / 0\n{code}")
    assert programs.run_typed("# import scipy\nprint('no scipy')").report.printed == "no scipy\n"


def test_a_bare_except_does_not_hide_the_need_of_a_pack(sandbox):
    with pytest.raises(NeedsPack, match="rest"):
        programs.run_typed("try:\n raise Needs('rest')\nexcept:\n pass", Needs=NeedsPack)


def test_a_slider_keeps_its_place_until_its_default_is_rewritten(sandbox):
    lab = Playground().run(LAPLACE).set(arguments={"kernel.scale": 5})
    assert lab.run(LAPLACE + "# more\n").reply["data"]["sliders"][0]["value"] == 5
    assert lab.run(LAPLACE.replace("2.0", "3.0")).reply["data"]["sliders"][0]["value"] == 3
    linked = Playground(code=LAPLACE.replace("scale", "amplitude"), arguments="kernel.amplitude:4")
    assert linked.act("run").reply["data"]["sliders"][0]["value"] == 4
    sliders = lab.run("def mean(x, a=0, b=-2, n: int = 3, s='x', t=True): return 0").reply["data"]
    assert [each["limits"] for each in sliders["sliders"]] == [(-3, 3), (-6, 6), (1, 9)]


def test_a_function_that_is_no_kernel_is_explained_with_its_eigenvalue():
    lab = Playground(example="invalid")
    least = np.linalg.eigvalsh(1.0 * (abs(GRID[:, None] - GRID) < 1))[0]
    assert lab.reply["readouts"]["negative_eigenvalue"] == pytest.approx(least)
    assert f"negative eigenvalue −{-least:.3g}" in lab.output["message"]
    for kernel in (RBF(50), Linear(1e4), Periodic(), RBF(0.01, 1e-8)):
        assert negative_direction(kernel, GRID) is None


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "invalid"])
def test_an_example_runs_and_its_script_gives_the_same_evidence(name, capsys):
    lab = Playground(example=name)
    assert (lab.output["message"], lab.reply["note"]) == ("", "")
    exec(lab.session.model.script(lab.session.whole_state), {})
    printed = float(capsys.readouterr().out.rpartition("=")[2])
    assert printed == pytest.approx(lab.reply["readouts"]["log_marginal_likelihood"])


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1\ndef kernel(a, b)\n", "Line 2: Python cannot read this: expected ':'"),
        ("def kernel(a, b):\nreturn 1", "Line 2: The indentation is off"),
        ("def f(r): return exp(r)\ndef kernel(a, b): return f(a)", "Line 1: NameError.* np.exp"),
        ("def kernel(a, b):\n  return (a - b)^2", r"Line 2: TypeError.* written \*\*"),
        ("def kernel(a, b):\n  return 1 if a > b else 0", "Line 2: .*np.where"),
        ("def kernel(a, b):\n  a - b", "kernel returned nothing"),
        ("def kernel(a, b): return a * a", r"must return the shape \(201, 201\) here"),
        ("def kernel(a, b): return 1 / (a - b)", "NaN or a vast number"),
        ("def kernel(a, b): return a - b", r"must equal kernel\(b, a\)"),
        ("def kernel(a, b, scale): return 1", "a number as its default"),
        ("mean = 3", r"called as mean\(x\)"),
        ("def mean(x): return 'low'", "must return real numbers, not str"),
        ("\nnp.zeros(10**15)", "Line 2: This needs more memory"),
        ("def f(): f()\nf()", "calls itself without end"),
        ("assert 1 > 2, 'no'", "Line 1: AssertionError: no"),
        ("raise SystemExit", "Line 1: SystemExit"),
        ("input()", "nowhere to type"),
        ("norm.cdf(0)", "Line 1: NameError.* from scipy.stats import norm"),
        ("np.erf(0)", "Line 1: AttributeError.* from scipy.special import erf"),
        ("import scipy.statistics", "Line 1: ModuleNotFoundError.* The page has NumPy"),
    ],
)
def test_a_mistake_is_put_in_words_at_the_readers_line(sandbox, code, message):
    lab = Playground()
    with pytest.raises(InputError, match=message) as refusal:
        lab.run(code)
    assert lab.output["message"] == str(refusal.value)
    assert ".py" not in lab.output["message"]
    assert lab.session.state["code"] == code
    assert lab.run(LAPLACE).output["tone"] == "plain"


def test_printing_has_a_limit_and_outlasts_an_error(sandbox):
    lab = Playground().run("for i in range(10**5): print(i)")
    assert lab.output["printed"].startswith("0\n1\n2\n")
    assert len(lab.output["printed"]) < 2_100
    with pytest.raises(InputError):
        lab.run("print('so far')\n1 / 0")
    assert (lab.output["printed"], lab.output["line"]) == ("so far\n", 2)


def test_received_code_is_marked_and_waits_for_run_even_in_the_sandbox(sandbox, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
    fragment = links.write_fragment({"code": code})
    for event in (
        {"type": "link", "fragment": fragment},
        {"type": "load", "texts": {"code": code}},
        {"type": "restore", "texts": {"code": code}},
    ):
        lab = Playground().run(LAPLACE)
        lab.session.handle(event)
        with pytest.raises(InputError, match="Press Run first"):
            lab.act("fit")
        for action in ("resample", "step", "undo", "redo"):
            lab.act(action)
        assert "received" in lab.reply["flags"]
    assert not (tmp_path / "ran").exists()
    assert "received" not in lab.act("run").reply["flags"]
    assert (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["playground", "exercises"])
def test_no_text_is_run_in_the_shared_python_or_in_a_notebook(name, tmp_path):
    code = f"def f(x):\n    return x\nopen({str(tmp_path / 'ran')!r}, 'w').close()"
    events = [{"type": "set", "values": {"code": code}}, {"type": "act", "name": "run"}]
    _bridge.respond(1, json.dumps({"type": "open", "lab": name, "texts": {}}))
    answers = [_bridge.respond(1, json.dumps(event)) for event in events]
    assert all(b'{"needs":"sandbox"}' in answer for answer in answers[1:])

    lab = gp_explainer.lab(name)
    receipts = [lab._input(event) for event in events]
    assert all("never run" in receipt["declined"] for receipt in receipts[1:])
    assert not (tmp_path / "ran").exists()


def test_a_notebook_gives_ordinary_functions():
    def with_scale(factor):
        def kernel(a, b, scale=1.0):
            return factor * np.exp(-abs(a - b) / scale)

        return kernel

    lab = gp_explainer.lab("playground", kernel=with_scale(4), objective=np.sin, mode="prior")
    assert "def kernel(a, b, scale=1.0)" in lab.state["code"]
    np.testing.assert_allclose(lab.frame["sources"]["posterior"]["std"], 2)
    lab.set(kernel=with_scale(9))
    np.testing.assert_allclose(lab.frame["sources"]["posterior"]["std"], 3)
    lab.act("step")
    x, y = lab.state["points"][-1]
    assert y == pytest.approx(np.sin(x), abs=1e-5)
    with pytest.raises(ValueError, match=r"kernel must be a function of \(a, b\), not 'rbf'"):
        lab.set(kernel="rbf")


def test_the_manuals_notebook_example_runs():
    names = {}
    exec(recipes("python.md", "The playground")[1], names)
    sources = names["lab"].frame["sources"]
    assert len(sources["truth"]["x"]) == 0
    names["lab"].set(points=[])
    np.testing.assert_allclose(names["lab"].frame["sources"]["posterior"]["mean"], 0.1 * GRID)
