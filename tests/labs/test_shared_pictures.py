"""A link opens the picture that was on show when it was made."""

import numpy as np
import pytest

from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._engine.session import Session

PICTURE = ("state", "sources", "readouts", "ranges", "labels", "flags", "texts", "note")

OPENINGS = {
    "likelihood": [{"example": "seasonal"}],
    "optimize": [{"error": "1", "budget": "8"}, {"objective": "mystery", "game": "true"}],
    "optimize-2d": [{"budget": "11"}],
    "data": [{"source": "experiment"}, {"table": "x,y\n1,2\n2,3\n3,5\n4,4\n5,7\n6,6"}],
    "race": [{"objective": "forrester", "budget": "12"}],
}
"""Those that make every button of a lab available, and its work short."""

NOT_SHARED = {"scaling": {"time"}, "data": {"adopt", "suggest", "simulate", "clear"}}
"""Timings are of one machine. A plan is a private control."""

WITHOUT_CODE = [lab for lab in labs.LABS if lab not in ("playground", "exercises")]
"""A link never runs the code that it holds."""

STOPPED_AT = {("race", "run"): "rounds", ("tuning", "run"): "trials", ("deep", "train"): "steps"}
"""Long work, which is stopped as soon as this control has counted some of it."""


def settle(session, event, counter=None):
    before = session.state.get(counter)
    reply = session.handle(event)
    while reply["task"] and not reply["task"]["endless"]:
        if session.state.get(counter) != before:
            return session.handle({"type": "act", "name": "stop"})
        reply = session.handle({"type": "tick"})
    return reply


def assert_shared(session, *unshared):
    fragment = links.write_fragment(links.differences(session.model, session.state))
    opened = settle(Session(session.model), {"type": "link", "fragment": fragment})
    shown = session.reply()
    for name in PICTURE:
        if name not in unshared:
            np.testing.assert_equal(opened[name], shown[name], err_msg=f"{name}, #{fragment}")


@pytest.mark.parametrize(
    ("lab", "texts"), [(lab, texts) for lab in WITHOUT_CODE for texts in OPENINGS.get(lab, [{}])]
)
def test_after_each_button_and_after_undo_a_link_opens_what_is_shown(lab, texts):
    session = Session(labs.model(lab), texts)
    settle(session, {"type": "resume"})
    for name in [*(action.name for action in session.model.actions), "undo"]:
        if name in NOT_SHARED.get(lab, ()):
            continue
        settle(session, {"type": "act", "name": name}, STOPPED_AT.get((lab, name)))
        # That lab's note reports on a fit that has just been made, which a link cannot vouch for.
        # The data lab's state has the numbers of its fits too.
        assert_shared(session, *{"regression": ["note"], "data": ["state"]}.get(lab, []))


def test_a_link_has_the_climbs_and_the_ranking_wherever_the_reader_has_gone_since():
    session = Session(labs.model("likelihood"), {"example": "seasonal"})
    settle(session, {"type": "act", "name": "rank"})
    settle(session, {"type": "set", "values": {"kernel": "matern32", "lengthscale": 3}})
    settle(session, {"type": "act", "name": "fit"})
    shown = settle(session, {"type": "set", "values": {"lengthscale": 9, "noise": 1}})["sources"]
    assert (len(shown["ranking"]["x"]), len(shown["climbs"]["xs"])) == (5, 5)
    assert_shared(session)

    moved = session.handle({"type": "set", "values": {"points": [[0, 0], [1, 1]]}})
    assert (moved["state"]["start"], moved["state"]["ranked"], moved["task"]) == ((), 0, None)
    np.testing.assert_equal(session.handle({"type": "act", "name": "undo"})["sources"], shown)
