"""Every lab, under random sequences of valid events."""

import io
import random
from contextlib import redirect_stdout
from functools import cache

import numpy as np
import pytest

from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._engine.codec import encode
from gp_explainer._engine.controls import Choice, InputError, Number, Toggle
from gp_explainer._engine.session import Session

view_of = cache(labs.view)


def random_value(rng, control, state):
    if isinstance(control, Choice):
        return rng.choice(list(control.options))
    if isinstance(control, Toggle):
        return rng.random() < 0.5
    low, high = control.interval(state)
    value = rng.choice([low, high, rng.uniform(low, high), rng.uniform(low, high)])
    return round(value) if control.integer else value


def random_pointer(rng, plot, reply):
    axes = [
        reply["ranges"].get(f"{plot.name}.{name}") or (limits.start, limits.end)
        for name, limits in (("x", plot.figure.x_range), ("y", plot.figure.y_range))
    ]
    start, at = ([rng.uniform(*axis) for axis in axes] for _ in range(2))
    handles = [reply["sources"][name] for name in plot.handles]
    handles = [pair for source in handles for pair in zip(source["x"], source["y"], strict=True)]
    if handles and rng.random() < 0.6:
        start = [float(value) for value in rng.choice(handles)]
    if plot.tracks and (not plot.pointer or rng.random() < 0.3):
        return {"type": "hover", "plot": plot.name, "at": rng.choice([at, None])}
    dragging = plot.pointer == "drag" and rng.random() < 0.5
    return {
        "type": "pointer",
        "plot": plot.name,
        "start": start,
        "at": at if dragging else start,
        "reach": [abs(high - low) / 50 for low, high in axes],
        "dragging": dragging,
    }


def random_event(rng, model, plots, reply):
    kind = rng.choice(["set", "set", "act", "pointer"])
    if reply["task"] and rng.random() < 0.7:
        return {"type": "tick"}
    if kind == "act":
        return {"type": "act", "name": rng.choice([*(a.name for a in model.actions), "reset"])}
    if kind == "pointer" and plots:
        return random_pointer(rng, rng.choice(plots), reply)
    control = rng.choice([c for c in model.controls if isinstance(c, Choice | Number | Toggle)])
    return {"type": "set", "values": {control.name: random_value(rng, control, reply["state"])}}


def assert_drawable(reply, view):
    encode(reply)  # refuses NaN in the state and the read-outs
    for name, columns in reply["sources"].items():
        assert len({len(column) for column in columns.values()}) == 1, name
        numbers = [each for each in columns.values() if np.asarray(each).dtype.kind != "U"]
        assert all(np.isfinite(column).all() for column in numbers), name
    assert all(low != high for low, high in reply["ranges"].values())
    for plot in view.plots():
        assert len(reply["summaries"][plot.name]) > 5
        assert {name for _, name in plot.bindings.sources} <= reply["sources"].keys()


def assert_link_restores(session):
    model, ignored = session.model, []
    fragment = links.write_fragment(links.differences(model, session.state))
    texts = links.read_fragment(fragment, ignored)
    restored = model.assign(model.default(), model.parse(texts), ignored)
    assert ignored == []
    assert [
        c.name
        for c in model.controls
        if restored[c.name] != session.state[c.name] and not c.private
    ] == []


def assert_script_agrees(session):
    printed = io.StringIO()
    with redirect_stdout(printed):
        exec(session.model.script(session.whole_state), {})
    numbers = dict(line.split(" = ") for line in printed.getvalue().splitlines())
    assert numbers
    readouts = session.reply()["readouts"]
    for name, text in numbers.items():
        assert float(text) == pytest.approx(readouts[name], rel=1e-6, abs=1e-6), name


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lab", labs.LABS)
def test_no_exception_no_nan_and_undo_restores_the_state(lab, seed):
    rng, model, view = random.Random(seed), labs.model(lab), view_of(lab)
    plots = [plot for plot in view.plots() if plot.pointer or plot.tracks]
    session = Session(model)
    reply, visited = session.reply(), [dict(session.state)]
    for _ in range(40):
        event = random_event(rng, model, plots, reply)
        try:
            reply = session.handle(event)
        except InputError:
            assert event["type"] != "set"  # a lab may be full or out of budget, and say so
            assert dict(session.state) == visited[-1]
            reply = session.reply()
        assert_drawable(reply, view)
        assert model.assign(model.default(), reply["state"]) == session.state
        assert_link_restores(session)
        if reply["state"] == visited[-1]:
            continue
        if event["type"] != "tick" and not reply["task"]:
            assert session.handle({"type": "act", "name": "undo"})["state"] == visited[-1]
            assert session.handle({"type": "act", "name": "redo"})["state"] == reply["state"]
        visited.append(reply["state"])

    assert len(visited) > 5
    assert_script_agrees(session)
    while "undo" not in reply["disabled"]:
        reply = session.handle({"type": "act", "name": "undo"})
        assert reply["state"] in visited
    assert reply["state"] == visited[0]


@pytest.mark.parametrize("lab", labs.LABS)
def test_the_script_gives_the_numbers_of_the_default_state(lab):
    assert_script_agrees(Session(labs.model(lab)))
