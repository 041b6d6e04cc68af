"""What a lesson's phrases and Reset do to the reader's work."""

from itertools import count

import pytest

from gp_explainer import labs
from gp_explainer._engine.session import Session

GROUPS = count()
POINTS = ((0.0, 1.0), (2.0, -1.0))


def figure(lab="regression", **texts):
    return Session(labs.model(lab), texts, in_lesson=True)


def press(session, restores=False, **values):
    event = {"type": "phrase", "values": values, "restores": restores, "group": next(GROUPS)}
    return session.handle(event)


def set_(session, **values):
    return session.handle({"type": "set", "values": values})["state"]


def act(session, name, group=None):
    return session.handle({"type": "act", "name": name, "group": group})["state"]


def test_a_phrase_changes_what_it_names_and_takes_back_only_earlier_phrases():
    session = figure(noise="0.3")
    own = set_(session, points=POINTS, amplitude=2)
    assert press(session, mode="prior")["state"] == {**own, "mode": "prior"}
    reply = press(session, lengthscale=0.25)
    assert (reply["state"], reply["remark"]) == ({**own, "lengthscale": 0.25}, "")
    assert press(session, amplitude=0.5)["remark"] == ""
    assert press(session, noise=1)["state"] == {**own, "amplitude": 1, "noise": 1}


def test_a_phrases_value_that_the_reader_has_chosen_too_is_theirs():
    session = figure()
    press(session, kernel="matern12")
    press(session, kernel="rbf")
    set_(session, kernel="matern12")
    assert press(session, noise=1)["state"]["kernel"] == "matern12"


def test_a_story_restores_says_so_and_is_undone():
    session = figure()
    opening = dict(session.state)
    assert press(session, restores=True, noise=0.5)["remark"] == ""
    own = set_(session, points=POINTS)
    reply = press(session, restores=True, lengthscale=2)
    assert reply["state"] == {**opening, "lengthscale": 2}
    assert "Undo" in reply["remark"]
    assert act(session, "undo") == own
    reply = press(session, mode="prior")
    assert (reply["state"], reply["remark"]) == ({**opening, "points": POINTS, "mode": "prior"}, "")


def test_what_a_phrases_buttons_did_is_taken_back_by_the_next():
    session = figure("optimize")
    opening = dict(session.state)
    session.handle({"type": "phrase", "values": {}, "restores": True, "group": "steps"})
    assert len(act(session, "step", "steps")["points"]) == 4
    assert press(session, acquisition="ucb")["state"] == {**opening, "acquisition": "ucb"}


def test_the_readers_evaluations_stay_with_the_function_that_they_are_of():
    session = figure("optimize-2d")
    press(session, objective="camel")
    own = act(session, "step")
    assert press(session, acquisition="ucb")["state"] == {**own, "acquisition": "ucb"}
    reply = press(session, objective="branin")
    assert reply["state"]["points"] == figure("optimize-2d").state["points"]
    assert reply["remark"]


def test_a_phrase_that_cannot_stand_with_the_readers_values_restores():
    session = figure()
    opening = dict(session.state)
    set_(session, xrange=(0, 1000))
    reply = press(session, lengthscale=0.1)
    assert reply["state"] == {**opening, "lengthscale": 0.1}
    assert reply["remark"]


@pytest.mark.parametrize(
    ("lab", "values"),
    [
        ("optimize", {"acquisition": "variance", "refit": True}),
        ("optimize-2d", {"objective": "camel"}),
        ("regression", {"mode": "prior"}),
    ],
)
def test_reset_returns_a_lessons_figure_to_how_it_opened(lab, values):
    session = figure(lab, seed="3")
    opening = dict(session.state)
    press(session, **values)
    assert act(session, "reset") == opening
    assert session.reply()["own"] == []
