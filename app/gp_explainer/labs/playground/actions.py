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
from gp_explainer.labs.playground.picture import MAX_NOISE, MAX_POINTS, NOISE_LIMITS, X_AXIS
from gp_explainer.labs.playground.runs import (
    Run,
    draw_program,
    functions_of,
    picture_of,
    trusted_program,
)
from gp_explainer.labs.shared import common, fitting, workbench


def run(s: State) -> Work:
    code, before = s.code, picture_of(s).sliders
    program = trusted_program(code) or programs.run_typed(code)
    # A slider stays where it was put, unless the reader has just given it another default.
    after = draw_program(s, program)
    earlier = {} if code in s.received else {slider.name: slider for slider in before}
    kept = {slider.name for slider in after.sliders if earlier.get(slider.name, slider) == slider}
    arguments = tuple(pair for pair in s.arguments if pair[0] in kept or not after.sliders)
    changes = {"ran": Run(s.example, code, program), "arguments": arguments, "fitted": None}
    return workbench.finish_run(changes, draw_program(s | changes, program).problem)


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
    return {"points": _measured(s, s.points.x)}


def _fit(state: Mapping[str, Any]) -> Task:
    functions = functions_of(state)
    gp, x, y = functions.gp(state["noise"]), state["points"].x, state["points"].y
    fixed = [] if "kernel" in functions.program.names else list(gp.kernel.parameters)
    bounds = {"noise": NOISE_LIMITS}
    relay = Relay(fitting.fit_in_steps(gp, x, y, bounds=bounds, fixed=fixed))
    shares = iter(relay)
    while True:
        with programs.watched() as report:
            share = next(shares, None)
        if report.problem:
            raise Refuse(f"The fit failed. {report.problem.message}")
        if share is None:
            break
        state = yield Progress(share)
    best = relay.result.gp
    arguments = {**dict(state["arguments"]), **functions.fitted_sliders(best)}
    known = {slider.name for slider in picture_of(state).sliders}
    kept = tuple(sorted(pair for pair in arguments.items() if pair[0] in known))
    noise = min(float(f"{best.noise:.4g}"), MAX_NOISE)
    fitted = (kept, noise, state["points"])
    yield Progress(1, {"arguments": kept, "noise": noise, "fitted": fitted})


def fit(s: State) -> Work:
    message = "The fit was stopped, because the points or the code changed."
    return cancel_on_change(_fit(s), s, ("points", "code"), message)


def load_example(s: State) -> Changes:
    example = EXAMPLES[s.example]
    values = {"code": example.code, "points": example.points, "noise": example.noise}
    return {**values, "arguments": (), "saved_as": UNSAVED}
