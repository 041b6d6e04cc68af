"""The Panel host without a browser: its widgets and figures are read and changed from Python."""

import asyncio
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import ColumnDataSource
from pyviz_comms import Comm

import gp_explainer
from gp_explainer import labs
from gp_explainer._engine.model import Action
from gp_explainer._notebook import resources
from support import reference


def drawn(root, name):
    return next(iter(root.select({"type": ColumnDataSource, "name": name}))).data


def widget(lab, name):
    return dict(zip(lab.lab_resources["widgets"], lab.lab_widgets, strict=True))[name]


def from_page(lab, **event):
    lab._handle_msg({"ticket": 1, "event": event})


def test_importing_the_package_loads_neither_panel_nor_bokeh():
    code = "import sys, gp_explainer; print({'panel', 'bokeh'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("name", labs.LABS)
def test_every_lab_is_a_panel_object_that_draws_its_first_frame(name):
    lab, model = gp_explainer.lab(name), labs.model(name)
    assert lab.state == model.default()
    sources = list(pn.Column(lab).get_root(Document()).select({"type": ColumnDataSource}))
    frame = model.frame({**model.transient, **model.default()})
    assert sources
    for source in sources:
        for column, values in frame.sources[source.name].items():
            np.testing.assert_array_equal(np.ravel(source.data[column]), np.ravel(values))
    assert "<x-tex" not in lab.lab_resources["html"]


def test_each_module_comes_after_all_that_it_imports():
    seen = []
    for path, source in resources.for_lab("regression")["modules"]:
        code = [line for line in source.splitlines() if not line.startswith("/**")]
        wanted = [line.split('"')[1] for line in code if ' from "' in line]
        assert set(wanted) <= {f"static:{name}" for name in seen}, path
        assert "import.meta" not in source, f"{path} has no address in a notebook"
        seen.append(path)
    assert "host/input/pointer.js" in seen


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("regresion", {}, "there is no lab 'regresion'; the labs are .*regression"),
        ("regression", {"lenghtscale": 1}, "no control 'lenghtscale'; it has .*lengthscale"),
        ("regression", {"lengthscale": 99}, "lengthscale must be a number from 0.05 to 5, not 99"),
        ("regression", {"points": [[0, np.nan]]}, "point 1 must have y from -3 to 3"),
        ("optimize", {"acquisition": "best"}, "acquisition must be one of ei"),
    ],
)
def test_a_bad_request_names_its_cause(name, values, message):
    with pytest.raises(ValueError, match=message):
        gp_explainer.lab(name, **values)


def test_set_and_act_reach_every_display_and_no_other_lab():
    points = np.array([[-1, 1], [0.5, -1], [2, 0]])
    lab = gp_explainer.lab("regression", points=points, lengthscale=np.float32(0.5))
    other, opening = gp_explainer.lab("regression"), lab.state
    roots = [lab.get_root(Document()) for _ in range(2)]
    lab.set(kernel="matern32", lengthscale=0.12345)
    assert lab.state == {**opening, "kernel": "matern32", "lengthscale": 0.12345}
    assert 10 ** widget(lab, "lengthscale").value == pytest.approx(0.12345)
    for root in roots:
        reference.assert_posterior(lab.state, drawn(root, "posterior"))
    assert other.state == labs.model("regression").default()

    with pytest.raises(ValueError, match="noise must be"):
        lab.set(amplitude=2, noise=-1)
    with pytest.raises(ValueError, match="there is no action 'jump'"):
        lab.act("jump")
    assert lab.state["amplitude"] == 1
    lab.act("reset")
    assert lab.state == opening
    assert opening["points"] == ((-1, 1), (0.5, -1), (2, 0))


def test_a_slide_is_undone_as_a_whole():
    lab = gp_explainer.lab("regression")
    slider = widget(lab, "lengthscale")
    for slide in ([-0.1, -0.2, -0.3], [0.1, 0.3]):
        for position in slide:
            slider._process_events({"value": position})  # as a browser's message arrives
        slider._process_events({"value_throttled": slide[-1]})
    assert lab.state["lengthscale"] == 2
    widget(lab, "undo").clicks += 1
    assert lab.state["lengthscale"] == 0.501
    widget(lab, "undo").clicks += 1
    assert (lab.state["lengthscale"], slider.value) == (1, 0)


def test_limits_and_axes_follow_the_state():
    lab = gp_explainer.lab("optimize")
    root = lab.get_root(Document())
    widget(lab, "objective").value = "gramacy-lee"
    axis = root.select_one({"name": "plot:main"}).x_range
    assert (axis.start, axis.end) == pytest.approx((0.5, 2.5))
    slider = widget(lab, "lengthscale")
    slider.value = slider.end
    assert lab.state["lengthscale"] == 2
    assert (widget(lab, "kappa").disabled, widget(lab, "xi").disabled) == (True, False)


def test_act_returns_when_a_long_action_has_ended():
    lab = gp_explainer.lab("optimize")
    lab.act("run")
    x, y = np.transpose(lab.state["points"])
    assert len(x) == 13
    np.testing.assert_allclose(y, reference.forrester(x), atol=1e-9)


def test_work_begun_by_a_button_ends_with_the_last_display():
    async def use():
        lab = gp_explainer.lab("optimize")
        root = lab.get_root(Document())
        from_page(lab, type="open", reduced_motion=False)
        widget(lab, "run").clicks += 1
        (work,) = asyncio.all_tasks() - {asyncio.current_task()}
        while len(lab.state["points"]) < 6 and not work.done():
            await asyncio.sleep(0)
        lab._cleanup(root)
        await work
        return len(lab.state["points"])

    assert asyncio.run(use()) == 6


class Recorder(Comm):
    """Stands for the channel from a kernel to one cell's output."""

    def __init__(self):
        super().__init__()
        self._comm, self.changes = True, []

    def send(self, data=None, metadata=None, buffers=()):
        assert not buffers, "each is a message more, and Jupyter limits their rate"
        self.changes += json.loads(data).get("events", [])


def test_a_notebook_is_sent_nothing_until_it_has_drawn_the_lab_and_then_everything():
    lab, document, comm = gp_explainer.lab("regression"), Document(), Recorder()
    root = lab.get_root(document, comm)
    document.add_root(root)
    document.to_json()
    document.hold()
    lab.set(noise=0.75)
    assert comm.changes == []

    source = root.select_one({"type": ColumnDataSource, "name": "posterior"})
    slider = widget(lab, "noise")._models[root.id][0]
    for _ in ("drawn", "reloaded"):
        comm.changes.clear()
        from_page(lab, type="open", reduced_motion=False)
        sent = {(c["model"]["id"], c["attr"]): c for c in comm.changes if "attr" in c}
        assert {(source.id, "data"), (root.data.id, "lab_frame")} <= sent.keys()
        assert sent[slider.id, "value"]["new"] == 0.75
    reference.assert_posterior(lab.state, source.data)


def test_a_reader_who_wants_less_motion_starts_no_animation():
    for reduced_motion in (False, True):
        lab = gp_explainer.lab("regression", animate=True)
        from_page(lab, type="open", reduced_motion=reduced_motion)
        assert lab.state["animate"] is not reduced_motion


def test_a_fault_is_shown_in_the_page_and_can_be_tried_again(monkeypatch):
    outcomes = iter([None, {"noise": 0.5}])
    shaky = Action(name="clear", label="", help="", run=lambda state: next(outcomes) or 1 / 0)
    model = replace(labs.model("regression"), actions=[shaky])
    resources.for_lab("regression")  # of the real model, since it is kept
    monkeypatch.setattr(labs, "model", lambda name: model)
    lab = gp_explainer.lab("regression")
    lab._input({"type": "act", "name": "clear"})
    assert b"could not be computed: ZeroDivisionError" in lab.lab_frame
    from_page(lab, type="retry")
    assert lab.state["noise"] == 0.5
    assert b"ZeroDivisionError" not in lab.lab_frame
