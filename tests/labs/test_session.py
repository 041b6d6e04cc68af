from dataclasses import replace

import numpy as np
import pytest

from gp_explainer import labs
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from support import reference


def open_lab(lab="regression", **texts):
    return Session(labs.model(lab), texts)


def set_(session, gesture=None, **values):
    return session.handle({"type": "set", "values": values, "gesture": gesture})


def act(session, name):
    return session.handle({"type": "act", "name": name})


def point(session, start, at=None, gesture=None):
    event = {"type": "pointer", "plot": "main", "reach": (0.2, 0.2), "gesture": gesture}
    return session.handle({**event, "start": start, "at": at or start, "dragging": bool(at)})


@pytest.mark.parametrize(
    "values",
    [
        {"noise": True},
        {"noise": "0.1"},
        {"noise": float("nan")},
        {"noise": 10**400},
        {"samples": 2.5},
        {"kernel": ["rbf"]},
        {"predictive": 1},
        {"points": "0:1"},
        {"points": [[0]]},
        {"points": [[0, None]]},
        {"points": [[0, 0]] * 201},
    ],
)
def test_a_bad_value_is_named_and_changes_nothing(values):
    session = open_lab()
    before = session.state
    with pytest.raises(InputError, match=next(iter(values))) as caught:
        set_(session, amplitude=2, **values)
    assert len(str(caught.value)) < 150
    assert session.state == before


def test_texts_load_what_is_valid_and_report_the_rest():
    session = open_lab(points="-3:0.5,1:2", predictive="", samples="3", noise="lots", colour="red")
    assert session.state["points"] == ((-3, 0.5), (1, 2))
    assert [session.state[name] for name in ("predictive", "samples", "noise")] == [True, 3, 0.1]
    colour, noise = session.reply()["ignored"]
    assert "no control 'colour'" in colour
    assert "noise must be a number from 0 to 1, not 'lots'" in noise


def test_reset_returns_to_the_opening_state_and_can_be_undone():
    session = open_lab(noise="0.5")
    set_(session, noise=0.9)
    assert act(session, "reset")["state"]["noise"] == 0.5
    assert act(session, "undo")["state"]["noise"] == 0.9
    assert "redo" in set_(session, noise=0.2)["disabled"]


def test_a_drag_keeps_its_point_when_it_crosses_another_or_is_interrupted():
    session = open_lab(points="0:0,1:1")
    point(session, (0.1, 0), (1.1, 1), gesture=1)
    point(session, (0.1, 0), (2.1, 2), gesture=1)
    assert session.state["points"] == ((2, 2), (1, 1))
    set_(session, noise=0.5)
    point(session, (0.1, 0), (3.1, 2), gesture=1)
    assert (session.state["points"], session.state["noise"]) == (((3, 2), (1, 1)), 0.5)


def test_the_last_point_that_fits_is_accepted_and_the_next_is_declined():
    session = open_lab()
    set_(session, points=[[x, -2] for x in np.linspace(-5, 5, 199)])
    assert point(session, (0, 2))["readouts"]["n"] == 200
    with pytest.raises(InputError, match="up to 200 points"):
        point(session, (3, 2))


def test_a_frame_that_raises_leaves_state_and_history_as_they_were():
    model = labs.model("regression")
    session = Session(replace(model, frame=lambda s: model.frame(s) if s["samples"] else 1 / 0))
    set_(session, samples=2)
    with pytest.raises(ZeroDivisionError):
        set_(session, samples=0)
    assert len(session.reply()["sources"]["samples"]["ys"]) == 2
    assert act(session, "undo")["state"]["samples"] == 5


def test_samples_deform_when_a_slider_or_a_point_moves():
    session = open_lab()

    def on_grid(reply):
        curves = reply["sources"]["samples"]
        return np.array([np.interp(range(-5, 6), curves["xs"][0], y) for y in curves["ys"]])

    before = on_grid(session.reply())
    assert np.abs(on_grid(set_(session, lengthscale=1.01)) - before).max() < 0.15
    assert np.abs(on_grid(point(session, (-3, 0.5), (-2.97, 0.5))) - before).max() < 0.3


def test_without_noise_even_jagged_curves_pass_through_the_points():
    reply = open_lab(kernel="matern12", noise="0", points="0.123:1,2.345:-1").reply()
    curves = reply["sources"]["samples"]
    for y in [reply["sources"]["posterior"]["mean"], *curves["ys"]]:
        np.testing.assert_allclose(
            np.interp([0.123, 2.345], curves["xs"][0], y), [1, -1], atol=1e-3
        )


def test_what_leaves_the_plot_is_marked_and_jitter_is_reported():
    assert len(open_lab(samples="0").reply()["sources"]["overflow"]["x"]) == 0
    marks = open_lab(amplitude="4", mode="prior").reply()["sources"]["overflow"]
    assert set(np.sign(marks["y"])) == {-1, 1}
    assert "jitter" in open_lab(noise="0", points="0:1,0:-1").reply()["note"]


def test_an_objective_loads_its_settings_unless_others_come_with_it():
    session = open_lab("optimize")
    state = set_(session, lengthscale=3, objective="plateaus")["state"]
    assert (state["lengthscale"], state["acquisition"], state["noise"]) == (3, "ucb", 1e-4)
    assert [x for x, _ in state["points"]] == [-2.5, -2]
    with pytest.raises(InputError, match=r"from 0\.01 to 1"):
        set_(session, objective="forrester", lengthscale=3)


def test_a_run_follows_a_slider_but_stops_for_a_new_objective():
    session = open_lab("optimize")
    assert act(session, "run")["task"]["done"] == 0.1
    assert set_(session, xi=0.3)["task"]
    proposed = session.reply()["readouts"]["next_x"]
    assert session.handle({"type": "tick"})["state"]["points"][-1][0] == proposed
    assert set_(session, objective="plateaus")["task"] is None


def test_undoing_an_evaluation_cannot_buy_another_draw_of_its_noise():
    session = open_lab("optimize", objective="mystery")
    first = point(session, (0.5, 0))["state"]["points"][-1]
    assert point(session, (0.5, 0))["state"]["points"][-1] != first
    act(session, "reset")
    assert point(session, (0.5, 0))["state"]["points"][-1] == first


@pytest.mark.parametrize("angle", [0.0, 0.8, 2.5])
def test_at_every_instant_the_animated_samples_are_exact_draws(angle):
    model = labs.model("regression")
    state = {**model.transient, **model.default(), "angle": angle, "samples": 10}
    frames = [model.frame({**state, "seed": seed}).sources["samples"] for seed in range(80)]
    draws = np.vstack([frame["ys"][:, 5::40] for frame in frames])
    mean, std, _ = reference.posterior(state, frames[0]["xs"][0][5::40])
    np.testing.assert_allclose((draws.mean(axis=0) - mean) / std, 0, atol=0.12)
    np.testing.assert_allclose(draws.std(axis=0) / std, 1, atol=0.08)


def test_a_fit_is_called_off_when_its_points_change():
    session = open_lab()
    assert act(session, "fit")["task"]["action"] == "fit"
    point(session, (0, 2))
    with pytest.raises(InputError, match="fit was stopped"):
        session.handle({"type": "tick"})
    assert (session.reply()["task"], session.state["lengthscale"]) == (None, 1)


def test_a_group_of_events_is_undone_together():
    session = Session(labs.model("optimize"))
    session.handle({"type": "act", "name": "step"})
    own = session.state
    session.handle({"type": "phrase", "values": {"xi": 0.2}, "restores": False, "group": "phrase"})
    for name in ("reset", "step", "run"):
        reply = session.handle({"type": "act", "name": name, "group": "phrase"})
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    assert len(session.state["points"]) == 14
    assert session.handle({"type": "act", "name": "undo"})["state"] == own
