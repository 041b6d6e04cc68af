"""A state as text: a link's fragment, an element's attributes, or a saved file.

All three hold the same `name=value` pairs, for the controls that differ from their defaults. So
a default can never change without a new `VERSION` and a migration here.
"""

from __future__ import annotations

import codecs
import json
from collections.abc import Mapping
from urllib.parse import quote as percent_encode
from urllib.parse import unquote

from gp_explainer._engine.controls import Changes, InputError, State, quote
from gp_explainer._engine.model import Model

VERSION = 1
MAX_LINK_LENGTH = 8_000
"""Characters after the `#`."""
MAX_FILE_SIZE = 1_000_000
FILE_FORMAT = "gp-explainer-state"
_PUNCTUATION = ").;!>"
"""What a sentence around a link leaves on its end."""


def _loaded(model: Model, values: Changes) -> State:
    """What `Model.assign` makes of the defaults and these values, which need no checking."""
    state, given = dict(model.default()), {}
    for control in model.controls:
        if control.name in values:
            state[control.name] = given[control.name] = values[control.name]
            if control.loads:
                state |= {**control.loads(state), **given}
    return state


def differences(model: Model, state: State) -> dict[str, str]:
    """The fewest texts from which `Model.assign` makes this state again."""
    public = [control for control in model.controls if not control.private]
    reached = model.default()
    values = {}
    # Setting one control may load others, and so settle them or unsettle them.
    while wrong := [c for c in public if c.name not in values and reached[c.name] != state[c.name]]:
        for control in wrong:
            values[control.name] = state[control.name]
            if control.loads:
                break
        reached = _loaded(model, values)
    return {c.name: c.write(values[c.name]) for c in public if c.name in values}


def write_fragment(texts: Mapping[str, str]) -> str | None:
    """None if it would be too long for a link."""
    pairs = {"v": str(VERSION), **texts} if texts else {}
    fragment = "&".join(f"{name}={percent_encode(text, safe=':,')}" for name, text in pairs.items())
    if fragment.endswith("."):  # it would be taken for the end of a sentence
        fragment = fragment[:-1] + "%2E"
    return fragment if len(fragment) <= MAX_LINK_LENGTH else None


def read_fragment(fragment: str, ignored: list[str]) -> dict[str, str]:
    """The texts in a link. One without a version is of the first."""
    if len(fragment) > MAX_LINK_LENGTH:
        raise InputError(
            f"This link has {len(fragment):,} characters after the #, and the most is "
            f"{MAX_LINK_LENGTH:,}. Ask for the state as a file."
        )
    bare = fragment.rstrip(_PUNCTUATION)
    if bare.count("(") > bare.count(")") and fragment.startswith(f"{bare})"):
        bare += ")"  # it belongs to a label, such as "Mass (g)"
    pairs = (pair.partition("=") for pair in bare.split("&") if pair)
    texts = {unquote(name): unquote(text) for name, _, text in pairs}
    if (version := texts.pop("v", "1")) != str(VERSION):
        ignored.append(f"the link's version, {quote(version)}, which this site does not know")
    return texts


def write_file(lab: str, texts: Mapping[str, str]) -> str:
    saved = {"format": FILE_FORMAT, "version": VERSION, "lab": lab, "state": texts}
    return json.dumps(saved, indent=2) + "\n"


def read_file(lab: str, contents: bytes) -> dict[str, str]:
    try:
        unmarked = contents.removeprefix(codecs.BOM_UTF8)  # its codec would need another pack
        saved = json.loads(unmarked) if len(contents) <= MAX_FILE_SIZE else None
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FILE_FORMAT:
        raise InputError("This file is not a saved state of a lab, or it is damaged.")
    if saved.get("version") != VERSION:
        raise InputError(
            f"This file is of version {quote(saved.get('version'))}, not the number {VERSION}."
        )
    if saved.get("lab") != lab:
        raise InputError(f"This file is for the lab {quote(saved.get('lab'))}, not {quote(lab)}.")
    texts = saved.get("state")
    if not isinstance(texts, dict) or not all(isinstance(text, str) for text in texts.values()):
        raise InputError("This file's state is damaged: it must give a text for each control.")
    return texts
