"""The regression lab on axes of the author's choosing."""

import io
from contextlib import redirect_stdout

import numpy as np
import pytest

import gp_explainer
from gp_core.kernels.named import KERNELS
from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session

MODEL = labs.model("regression")
POINTS = np.array(MODEL.default()["points"])


def moved(x_unit, y_unit, x_middle, y_middle):
    """The default lab in other units."""
    session = Session(MODEL)
    points = POINTS * [x_unit, y_unit] + [x_middle, y_middle]
    values = {
        "xrange": [x_middle - 5 * x_unit, x_middle + 5 * x_unit],
        "yrange": [y_middle - 3 * y_unit, y_middle + 3 * y_unit],
        "points": points.tolist(),
    }
    return session, values


def fitted(session):
    reply = session.handle({"type": "act", "name": "fit"})
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    return reply


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("units", [(10, 2000, 1950, 50_000), (1e-4, 1e-5, 0, -1e-3)])
def test_other_units_give_the_same_picture(kernel, units):
    x_unit, y_unit, x_middle, y_middle = units
    usual = Session(MODEL, {"kernel": kernel}).reply()["sources"]["posterior"]
    session, values = moved(*units)
    curve = session.handle({"type": "set", "values": {**values, "kernel": kernel}})["sources"]
    for column, middle in (("mean", y_middle), ("std", 0)):
        back = np.interp(
            usual["x"] * x_unit + x_middle, *map(curve["posterior"].get, ("x", column))
        )
        np.testing.assert_allclose((back - middle) / y_unit, usual[column], atol=1e-6)


def test_a_fit_and_the_script_are_in_the_same_units():
    session, values = moved(10, 1e-5, 1950, 1e-3)
    session.handle({"type": "set", "values": values})
    evidence = fitted(session)["readouts"]["log_marginal_likelihood"]
    usual = fitted(Session(MODEL))["readouts"]["log_marginal_likelihood"]
    assert evidence + len(POINTS) * np.log(1e-5) == pytest.approx(usual, abs=0.01)
    with redirect_stdout(io.StringIO()) as printed:
        exec(MODEL.script(session.whole_state), {})
    assert float(printed.getvalue().split()[-1]) == pytest.approx(evidence)


def test_every_slider_stays_in_range_as_the_kernel_changes():
    session = Session(MODEL, {"xrange": "0:1000", "yrange": "0:1"})
    for kernel in [*KERNELS, "rbf"]:
        reply = session.handle({"type": "set", "values": {"kernel": kernel}})
        assert MODEL.assign(MODEL.default(), reply["state"]) == session.state
    assert reply["steps"]["noise"] == 0.002


@pytest.mark.parametrize("label", ["Mass (g)", "in mol.", "a&b=<i>#1</i> 100%", ""])
def test_a_label_survives_a_link(label):
    state = Session(MODEL, {"yrange": "10:40", "ylabel": label}).state
    fragment = links.write_fragment(links.differences(MODEL, state))
    assert Session(MODEL, links.read_fragment(f"{fragment}).", [])).state == state


def test_a_typed_label_keeps_its_bracket_and_is_never_tex():
    assert links.read_fragment("ylabel=Mass (g)).", []) == {"ylabel": "Mass (g)"}
    shown = Session(MODEL, {"xlabel": r"$$x$$ \(y\)"}).reply()["labels"]["main.x"]
    assert "$$" not in shown
    assert r"\(" not in shown
    assert shown.replace("\u200b", "") == r"$$x$$ \(y\)"


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"xrange": (5, 1)}, "two rising numbers"),
        ({"xrange": (0, float("inf"))}, "two rising numbers"),
        ({"yrange": 3}, "two numbers"),
        ({"yrange": (1e6, 1e6 + 0.1)}, "wider than"),
        ({"xlabel": "a\nb"}, "one line"),
        ({"points": [(1, 20)]}, "yrange sets that range"),
    ],
)
def test_a_bad_axis_is_refused_with_the_cause(values, cause):
    with pytest.raises(InputError, match=cause):
        MODEL.assign(MODEL.default(), values)


def test_a_notebook_gives_copies_of_the_numbers():
    lab = gp_explainer.lab("regression", xrange=(0, 5), yrange=(10, 40), points=[(1, 20)], noise=0)
    curve = lab.frame["sources"]["posterior"]
    assert curve["mean"] == pytest.approx(25 - 5 * np.exp(-((curve["x"] - 1) ** 2) / 0.5))
    curve["mean"][:] = 0
    assert lab.frame["sources"]["posterior"]["mean"].min() == pytest.approx(20)
    assert lab.frame["readouts"]["n"] == 1
