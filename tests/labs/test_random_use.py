"""Every lab, under random sequences of valid events."""

import random

import numpy as np
import pytest

from gp_explainer import labs
from gp_explainer.engine.controls import Choice, InputError, Number, Toggle
from gp_explainer.engine.session import Session
from gp_explainer.engine.wire import encode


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
        assert all(np.isfinite(column).all() for column in columns.values()), name
    assert all(low != high for low, high in reply["ranges"].values())
    for plot in view.plots():
        assert {name for _, name in plot.bindings.sources} <= reply["sources"].keys()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lab", labs.LABS)
def test_no_exception_no_nan_and_undo_restores_the_state(lab, seed):
    rng, model, view = random.Random(seed), labs.model(lab), labs.view(lab)
    plots = [plot for plot in view.plots() if plot.pointer]
    session = Session(model)
    reply, visited = session.reply(), [dict(session.state)]
    for _ in range(50):
        event = random_event(rng, model, plots, reply)
        try:
            reply = session.handle(event)
        except InputError:
            assert event["type"] != "set"  # a lab may be full or out of budget, and say so
            assert dict(session.state) == visited[-1]
            reply = session.reply()
        assert_drawable(reply, view)
        assert model.assign(model.default(), reply["state"]) == session.state
        if reply["state"] != visited[-1]:
            visited.append(reply["state"])

    assert len(visited) > 10
    last = visited[-1]
    for state in reversed(visited[:-1]):
        assert session.handle({"type": "act", "name": "undo"})["state"] == state
    for _ in visited:
        reply = session.handle({"type": "act", "name": "redo"})
    assert reply["state"] == last
