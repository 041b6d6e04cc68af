"""What the playground's buttons and pointer do."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from gp_explainer import Pointer, Progress, Refuse, State, Work
from gp_explainer._engine import programs
from gp_explainer._engine.controls import UNSAVED, Changes
from gp_explainer._engine.model import Task
from gp_explainer._steps import Relay, cancel_on_change
from gp_explainer.labs.playground.examples import EXAMPLES
from gp_explainer.labs.playground.fit import fit_among_kernels
from gp_explainer.labs.playground.picture import MAX_POINTS, X_AXIS
from gp_explainer.labs.playground.runs import (
    Run,
    draw_program,
    functions_of,
    picture_of,
    shown_run,
    trusted_program,
)
from gp_explainer.labs.shared import common, workbench


def run(s: State) -> Work:
    code, before = s.code, picture_of(s).sliders
    program = trusted_program(code) or programs.run_typed(code, **workbench.GIVEN)
    # A slider stays where it was put, unless the reader has just given it another default.
    after = draw_program(s, program)
    earlier = {} if code in s.received else {slider.name: slider for slider in before}
    kept = {slider.name for slider in after.sliders if earlier.get(slider.name, slider) == slider}
    arguments = tuple(pair for pair in s.arguments if pair[0] in kept or not after.sliders)
    changes = {"ran": Run(s.example, code, program), "arguments": arguments, "fitted": None}
    return workbench.finish_run(changes, draw_program(s | changes, program).problem)


def _require_run(s: State, button: str) -> None:
    if shown_run(s).code != s.code:
        raise Refuse(f"Press Run first, so that {button} uses the code in the editor.")


def _measured(s: State, x: Any) -> list[tuple[float, float]]:
    objective = functions_of(s).bound("objective")
    assert objective is not None
    with programs.watched() as report:
        y = objective(np.asarray(x, dtype=float))
    if report.problem:
        raise Refuse(report.problem.message)
    return [(float(at), float(f"{value:.6g}")) for at, value in zip(x, y, strict=True)]


def has_objective(s: State) -> bool:
    return bool(len(picture_of(s).sources["truth"]["x"]))


def can_step(s: State) -> bool:
    has_next = picture_of(s).readouts["next_x"] is not None
    return has_objective(s) and has_next and len(s.points) < MAX_POINTS


def step(s: State) -> Changes:
    _require_run(s, "Step")
    next_x = picture_of(s).readouts["next_x"]
    assert next_x is not None
    return {"points": [*s.points, *_measured(s, [round(next_x, 6)])]}


def place(s: State, pointer: Pointer) -> Changes:
    """With an objective, a point that is placed or moved takes the objective's value."""
    changes = common.edit_points(s, pointer, X_AXIS, picture_of(s).y_axis, MAX_POINTS)
    if not has_objective(s):
        return changes
    points = changes["points"]
    return {"points": [p if p in s.points else _measured(s, p[:1])[0] for p in points]}


def remeasure(s: State) -> Changes:
    _require_run(s, "Measure again")
    return {"points": _measured(s, s.points.x)}


def _fit(state: Mapping[str, Any]) -> Task:
    functions = functions_of(state)
    gp, sliders = functions.gp(state["noise"]), functions.sliders_to_fit()
    relay = Relay(fit_among_kernels(gp, sliders, state["points"].x, state["points"].y))
    shares = iter(relay)
    while True:
        with programs.watched() as report:
            share = next(shares, None)
        if report.problem:
            raise Refuse(f"The fit failed. {report.problem.message}")
        if share is None:
            break
        state = yield Progress(share)
    best, remark = relay.result
    moved = {slider.name: best.parameters[name] for name, slider in sliders.items()}
    arguments = {**dict(state["arguments"]), **moved}
    known = {slider.name for slider in picture_of(state).sliders}
    kept = tuple(sorted(pair for pair in arguments.items() if pair[0] in known))
    fitted = ((state["code"], kept, best.noise, state["points"]), remark)
    yield Progress(1, {"arguments": kept, "noise": best.noise, "fitted": fitted})


def fit(s: State) -> Work:
    _require_run(s, "Fit")
    message = "The fit was stopped, because the points or the code changed."
    return cancel_on_change(_fit(s), s, ("points", "code"), message)


def remark_on_fit(s: State) -> str:
    """What to say of the last fit, for as long as its result is what is shown."""
    result, remark = s.fitted or (None, "")
    return remark if result == (s.code, s.arguments, s.noise, s.points) else ""


def load_example(s: State) -> Changes:
    example = EXAMPLES[s.example]
    values = {"code": example.code, "points": example.points, "noise": example.noise}
    return {**values, "arguments": (), "saved_as": UNSAVED}
