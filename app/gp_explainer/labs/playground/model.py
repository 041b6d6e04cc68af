"""A Gaussian process and a search that are made of the reader's own functions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import (
    UNSAVED,
    Changes,
    Choice,
    Code,
    Control,
    InputError,
    SavedAs,
    State,
)
from gp_explainer._engine.model import Action, Model, Pointer, Task, TaskUpdate
from gp_explainer._steps import Relay, cancel_on_change
from gp_explainer.labs.playground import from_python
from gp_explainer.labs.playground.examples import EXAMPLES
from gp_explainer.labs.playground.frames import frame
from gp_explainer.labs.playground.functions import LARGEST, MAX_SLIDERS
from gp_explainer.labs.playground.picture import (
    MAX_POINTS,
    NOISE_LIMITS,
    X_AXIS,
    Arguments,
)
from gp_explainer.labs.playground.runs import (
    Run,
    draw_program,
    functions_of,
    picture_of,
    trusted_program,
)
from gp_explainer.labs.playground.script import script
from gp_explainer.labs.shared import common, fitting, kernel_menu, workbench

MAX_NOISE = NOISE_LIMITS[1]
ANY_HEIGHT = (-LARGEST, LARGEST)
OPENING = EXAMPLES["smooth"]


@dataclass(frozen=True, kw_only=True)
class SliderValues(Control):
    """Numbers by their sliders' names. In text: `kernel.lengthscale:0.5,mean.slope:1`."""

    def check(self, value: Any, state: State) -> Arguments:
        try:
            chosen = {str(name)[:100]: float(number) for name, number in dict(value).items()}
        except (TypeError, ValueError, OverflowError):
            chosen = None
        if chosen is None or not all(abs(number) <= LARGEST for number in chosen.values()):
            raise self._refuse(value, "numbers by name, such as kernel.lengthscale:0.5")
        for name in chosen:
            if not all(part.isidentifier() for part in name.partition(".")[::2]):
                raise self._refuse(name, "named as in kernel.lengthscale")
        if len(chosen) > MAX_SLIDERS:
            raise self._refuse(len(chosen), f"at most {MAX_SLIDERS} in number")
        return tuple(sorted(chosen.items()))

    def parse(self, text: str) -> list[list[str]]:
        return [pair.strip().split(":") for pair in text.split(",") if pair.strip()]


def run(state: State) -> Task:
    code, before = state["code"], picture_of(state).sliders
    program = trusted_program(code) or programs.run_typed(code)
    # A slider stays where it was put, unless the reader has just given it another default.
    after = draw_program(state, program)
    earlier = {} if code in state["received"] else {slider.name: slider for slider in before}
    kept = {slider.name for slider in after.sliders if earlier.get(slider.name, slider) == slider}
    arguments = tuple(pair for pair in state["arguments"] if pair[0] in kept or not after.sliders)
    changes = {"ran": Run(state["example"], code, program), "arguments": arguments, "fitted": None}
    return workbench.finish_run(changes, draw_program({**state, **changes}, program).problem)


def _measured(state: State, x: Any) -> list[tuple[float, float]]:
    objective = functions_of(state).bound("objective")
    assert objective is not None
    with programs.watched() as report:
        y = objective(np.asarray(x, dtype=float))
    if report.problem:
        raise InputError(report.problem.message)
    return [(float(at), float(f"{value:.6g}")) for at, value in zip(x, y, strict=True)]


def has_objective(state: State) -> bool:
    return bool(len(picture_of(state).sources["truth"]["x"]))


def can_step(state: State) -> bool:
    has_next = picture_of(state).readouts["next_x"] is not None
    return has_objective(state) and has_next and len(state["points"]) < MAX_POINTS


def step(state: State) -> Changes:
    next_x = picture_of(state).readouts["next_x"]
    assert next_x is not None
    return {"points": [*state["points"], *_measured(state, [round(next_x, 6)])]}


def pointer(state: State, event: Pointer) -> Changes:
    """With an objective, a point that is placed or moved takes the objective's value."""
    changes = common.edit_points(state, event, X_AXIS, picture_of(state).y_axis, MAX_POINTS)
    if not has_objective(state):
        return changes
    points = changes["points"]
    return {"points": [p if p in state["points"] else _measured(state, p[:1])[0] for p in points]}


def _fit(state: State) -> Task:
    functions = functions_of(state)
    gp, (x, y) = functions.gp(state["noise"]), common.split(state["points"])
    fixed = [] if "kernel" in functions.program.names else list(gp.kernel.parameters)
    bounds = {"noise": NOISE_LIMITS}
    relay = Relay(fitting.fit_in_steps(gp, x, y, bounds=bounds, fixed=fixed))
    shares = iter(relay)
    while True:
        with programs.watched() as report:
            share = next(shares, None)
        if report.problem:
            raise InputError(f"The fit failed. {report.problem.message}")
        if share is None:
            break
        state = yield TaskUpdate(share)
    best = relay.result.gp
    arguments = {**dict(state["arguments"]), **functions.fitted_sliders(best)}
    known = {slider.name for slider in picture_of(state).sliders}
    kept = tuple(sorted(pair for pair in arguments.items() if pair[0] in known))
    noise = min(float(f"{best.noise:.4g}"), MAX_NOISE)
    fitted = (kept, noise, state["points"])
    yield TaskUpdate(1, {"arguments": kept, "noise": noise, "fitted": fitted})


def fit(state: State) -> Task:
    message = "The fit was stopped, because the points or the code changed."
    return cancel_on_change(_fit(state), state, ("points", "code"), message)


def load_example(state: State) -> Changes:
    example = EXAMPLES[state["example"]]
    values = {"code": example.code, "points": example.points, "noise": example.noise}
    return {**values, "arguments": (), "saved_as": UNSAVED}


MODEL = Model(
    title="Playground",
    summary="Write your own kernel, mean, objective and acquisition in Python.",
    controls=(
        Choice(
            name="example",
            label="Load an example",
            help="An example, with its code and its points. Undo brings your own back.",
            options={name: example.title for name, example in EXAMPLES.items()},
            default="smooth",
            loads=load_example,
        ),
        Code(
            name="code",
            label="Code",
            help="Python that defines any of kernel, mean, objective and acquisition.",
            default=OPENING.code,
        ),
        SavedAs(),
        SliderValues(
            name="arguments",
            label="Sliders",
            help="Values for the functions' arguments, as in kernel.lengthscale:0.5.",
            default=(),
        ),
        common.MODE,
        kernel_menu.noise(OPENING.noise, (0, MAX_NOISE)),
        common.seed("Fixes the random draws behind the samples."),
        common.observations(X_AXIS, ANY_HEIGHT, OPENING.points, MAX_POINTS),
    ),
    actions=(
        Action(name="run", label="Run", help="Run the code.", run=run),
        Action(
            name="step",
            label="Step",
            help="Evaluate the objective where the score is greatest.",
            run=step,
            available=can_step,
            when="objective",
        ),
        Action(
            name="fit",
            label="Fit",
            help="Move the kernel's sliders and the noise to where the log evidence is highest.",
            run=fit,
            available=lambda state: len(state["points"]) > 1 and not picture_of(state).problem,
        ),
        common.resample("Resample", "Draw new samples."),
        common.CLEAR,
        Action(
            name="remeasure",
            label="Measure again",
            help="Give each point the objective's value.",
            run=lambda state: {"points": _measured(state, [x for x, _ in state["points"]])},
            available=lambda state: picture_of(state).is_off_objective,
            when="off-objective",
        ),
    ),
    messages=workbench.MESSAGES,
    transient={**workbench.TRANSIENT, "received": frozenset(), "fitted": None},
    pointer=pointer,
    from_python=from_python.as_controls,
    frame=frame,
    script=script,
)
