"""What a phrase of a lesson makes of its figure's state. `docs/writing.md` has the rules."""

from __future__ import annotations

from collections.abc import Set
from contextlib import suppress

from gp_explainer._engine.controls import Changes, Control, FileText, InputError, Points, State
from gp_explainer._engine.model import Model


def may_set(control: Control) -> bool:
    return not (control.private or isinstance(control, FileText))


def from_opening(model: Model, opening: State, state: State, values: Changes) -> State:
    """The picture that the text describes, whatever the reader has done."""
    wanted = model.assign(opening, values)
    return model.assign(state, {c.name: wanted[c.name] for c in model.controls if may_set(c)})


def keeping_own(
    model: Model, opening: State, state: State, own: Set[str], values: Changes
) -> State:
    """Earlier phrases are taken back, and what the reader has changed stays.

    If the reader's values cannot stand with the phrase's, the figure goes back to its opening.
    """
    kept = {*own, *(control.name for control in model.controls if not may_set(control))}
    for control in model.controls:
        if control.loads and state[control.name] != opening[control.name]:
            loaded = control.loads(state).keys()
            if loaded & own:  # as when points were added to another example
                kept |= {control.name, *loaded}
    base = {name: state[name] if name in kept else opening[name] for name in state}
    with suppress(InputError):
        result = model.assign(base, values)
        for control in model.controls:
            control.check(result[control.name], result)
        return result
    return from_opening(model, opening, state, values)


def replaces_work(model: Model, own: Set[str], changed: Set[str], values: Changes) -> bool:
    """Whether the reader has lost more than the settings that the phrase names."""
    settings = {name for name in values if not isinstance(model.control(name), Points)}
    return bool((own & changed) - settings)
