"""Events that use all of a lab once. The build learns from them which modules a lab imports."""

from __future__ import annotations

from collections.abc import Iterator

from gp_explainer._engine.controls import Choice, Number, Toggle
from gp_explainer._engine.model import Model
from gp_explainer._engine.session import COMMON_ACTIONS, Event


def sample_events(model: Model) -> Iterator[Event]:
    default = model.default()
    for control in model.controls:
        values: list[object] = []
        if isinstance(control, Choice):
            values += control.options
        elif isinstance(control, Toggle):
            values.append(not control.default)
        elif isinstance(control, Number):
            values += control.interval(default)
        for value in [*values, control.default]:
            yield {"type": "set", "values": {control.name: value}}
        yield {"type": "tick"}
    for name in [*(action.name for action in model.actions), *COMMON_ACTIONS]:
        yield {"type": "act", "name": name}
        yield {"type": "tick"}
