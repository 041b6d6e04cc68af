"""Links, attributes and saved files.

`stored/v1.json` holds links that people may have kept, with the states that they must open. Add
to it, but never change what is there.
"""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from gp_explainer import _bridge, labs
from gp_explainer._engine import links
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session

STORED = json.loads((Path(__file__).parent / "stored/v1.json").read_text("utf-8"))


def ask(**event):
    packet = _bridge.respond(1, json.dumps(event))
    return json.loads(packet[4 : 4 + int.from_bytes(packet[:4], "little")])


def assert_opens(reply, state):
    assert reply["ignored"] == []
    for name, value in state.items():
        exact = not isinstance(value, list | float)
        flat = (lambda v: v) if exact else (lambda v: np.ravel(v).tolist())
        assert flat(reply["state"][name]) == (value if exact else pytest.approx(flat(value))), name


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["lab"])
def test_what_was_stored_opens_whole(stored):
    assert_opens(
        ask(type="open", lab=stored["lab"], texts={}, link=stored["link"]), stored["state"]
    )
    ask(type="open", lab=stored["lab"], texts={})
    assert_opens(
        ask(type="saved", contents=[*json.dumps(stored["file"]).encode()]), stored["state"]
    )
    assert_opens(
        ask(type="open", lab=stored["lab"], texts=stored["file"]["state"]), stored["state"]
    )


def test_every_labs_defaults_are_held_by_a_stored_link():
    assert {stored["lab"] for stored in STORED if not stored["link"]} == set(labs.LABS)


def test_a_link_holds_only_what_differs():
    model = labs.model("optimize")
    assert links.write_fragment(links.differences(model, model.default())) == ""
    state = Session(model, {"objective": "plateaus", "lengthscale": "0.1", "kappa": "2"}).state
    assert links.differences(model, state) == {"objective": "plateaus", "lengthscale": "0.1"}


def test_a_damaged_link_loads_what_is_valid_and_says_what_is_not():
    reply = ask(type="open", lab="regression", texts={}, link="v=7&noise=0.5&points=0:1,1:2,3")
    assert (reply["state"]["noise"], reply["state"]["points"]) == (0.5, [[0, 1], [1, 2]])
    version, points = reply["ignored"]
    assert "version, '7'" in version
    assert "point 3 must be [x, y] (in text, x:y" in points

    reply = ask(type="open", lab="regression", texts={}, link="points=0:1).")
    assert (reply["state"]["points"], reply["ignored"]) == ([[0, 1]], [])

    reply = ask(type="open", lab="regression", texts={}, link="noise=0.5&" + "a" * 8000)
    assert reply["state"]["noise"] == 0.1
    assert "8,010 characters" in reply["ignored"][0]


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ("", "not a saved state"),
        ("[" * 100_000, "not a saved state"),
        ('{"format": "gp-explainer-state", "version": 2}', "of version 2"),
        ('{"format": "gp-explainer-state", "version": 1, "lab": "race"}', "for the lab 'race'"),
        (
            '{"format": "gp-explainer-state", "version": 1, "lab": "x", "state": {"a": 1}}',
            "damaged",
        ),
    ],
    ids=range(5),
)
def test_a_bad_file_is_refused_with_the_cause(contents, cause):
    with pytest.raises(InputError, match=cause):
        links.read_file("x", contents.encode())


def mangle(rng, text):
    junk = [
        "%",
        "%ff",
        "&",
        "=",
        ":",
        ",",
        "-",
        "e999",
        "nan",
        "inf",
        "<b>",
        "\0",
        "\ud800",
        '"',
        "9",
    ]
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(text))
        text = rng.choice(
            [text[:at], text[:at] + text[at + 2 :], text[:at] + rng.choice(junk) + text[at:]]
        )
    return text


@pytest.mark.parametrize("stored", [s for s in STORED if s["link"]], ids=lambda s: s["lab"])
def test_mangled_links_and_files_give_a_lab_or_a_clear_refusal(stored):
    rng = random.Random(0)
    for _ in range(20):
        assert "state" in ask(
            type="open", lab=stored["lab"], texts={}, link=mangle(rng, stored["link"])
        )
        mangled = mangle(rng, json.dumps(stored["file"])).encode(errors="replace")
        answer = ask(type="saved", contents=[*mangled])
        assert "state" in answer or answer["declined"].startswith("This file")
