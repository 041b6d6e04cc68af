"""A Gaussian process and a search that are made of the reader's own functions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gp_explainer._engine import programs
from gp_explainer._engine.controls import Changes, Choice, Code, Control, InputError, State
from gp_explainer._engine.model import Action, Frame, Model, Pointer, Task, TaskUpdate
from gp_explainer._engine.programs import Program
from gp_explainer._steps import Relay, cancel_on_change
from gp_explainer.labs.playground import from_python
from gp_explainer.labs.playground.examples import EXAMPLES
from gp_explainer.labs.playground.functions import LARGEST, MAX_SLIDERS, Functions
from gp_explainer.labs.playground.picture import (
    GRID,
    MAX_POINTS,
    X_AXIS,
    Arguments,
    Picture,
    draw,
    is_search,
)
from gp_explainer.labs.shared import common, fitting, kernel_menu, scripting, workbench

MAX_NOISE = 1.0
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


class Run(NamedTuple):
    example: str
    code: str
    program: Program


def _trusted_program(code: str) -> Program | None:
    """That of a notebook's functions or of an example, neither of which needs a sandbox."""
    if isinstance(code, from_python.GivenCode):
        return code.program
    if any(code == example.code for example in EXAMPLES.values()):
        return programs.run_own(code)
    return None


def shown_run(state: State) -> Run:
    """While the code has yet to be run, the plot shows the last that was, or else the example."""
    example, code = state["example"], state["code"]
    if program := _trusted_program(code) or programs.already_run(code):
        return Run(example, code, program)
    if state["ran"] and state["ran"].example == example:
        last: Run = state["ran"]
        return last
    return Run(example, EXAMPLES[example].code, programs.run_own(EXAMPLES[example].code))


def _draw(state: State, program: Program) -> Picture:
    return draw(
        program, *(state[name] for name in ("arguments", "points", "noise", "mode", "seed"))
    )


def picture_of(state: State) -> Picture:
    return _draw(state, shown_run(state).program)


def functions_of(state: State) -> Functions:
    return Functions(shown_run(state).program, dict(state["arguments"]))


def _score_axis(score: Any) -> tuple[float, float]:
    low, high = (float(score.min()), float(score.max())) if len(score) else (0.0, 0.0)
    margin = 0.12 * (high - low) if high - low > 1e-12 * max(abs(high), 1e-200) else abs(high) or 1
    return low - margin, high + margin


def _note(state: State, picture: Picture) -> str:
    if picture.is_off_objective:
        return "The points are not on this objective."
    if state["fitted"] != (state["arguments"], state["noise"], state["points"]):
        return ""
    chosen = dict(state["arguments"])
    settings = [(each.argument, each.value(chosen), each.limits) for each in picture.sliders]
    settings.append(("the noise", state["noise"], (fitting.MIN_NOISE, MAX_NOISE)))
    ends = [name for name, value, limits in settings if np.isclose(value, limits, 0.02, 0).any()]
    if ends:
        return f"Fitted, but {' and '.join(ends)} ran to the end of the range: be wary."
    return "Fitted: no setting of the kernel was found that explains the points better."


def frame(state: State) -> Frame:
    run, chosen = shown_run(state), dict(state["arguments"])
    picture = _draw(state, run.program)
    band, samples = picture.sources["posterior"], picture.sources["samples"]
    is_drawn, is_current = bool(len(band["x"])), run.code == state["code"]
    is_received = state["code"] in state["received"] and not is_current
    x, y = common.split(state["points"])
    reaches = (band["lower"], band["upper"], samples["ys"]) if is_drawn else (0 * GRID,)

    flags = {
        "search": is_search(run.program),
        "objective": "objective" in run.program.names,
        "own-score": "acquisition" in run.program.names,
        "ei": "acquisition" not in run.program.names,
        "off-objective": picture.is_off_objective,
        "invalid": picture.readouts["negative_eigenvalue"] is not None,
        "drawn": is_drawn,
        "received": is_received,
    }
    remark = "" if is_current else "The plot does not show this code until you press Run."
    if is_current and "kernel" not in run.program.names:
        remark = "There is no kernel(a, b) here, so the model uses the RBF kernel."
    sliders = [
        {
            "name": slider.name,
            "value": slider.value(chosen),
            "limits": slider.limits,
            "log": slider.log,
            "whole": slider.whole,
        }
        for slider in picture.sliders
    ]
    next_x = picture.readouts["next_x"]
    return Frame(
        sources={
            **picture.sources,
            "points": {"x": x, "y": y},
            "overflow": common.overflow(picture.y_axis, GRID, *reaches),
        },
        readouts={"n": len(x), **picture.readouts},
        ranges={"main.y": picture.y_axis, "score.y": _score_axis(picture.sources["score"]["y"])},
        flags=[flag for flag, is_raised in flags.items() if is_raised],
        note=_note(state, picture),
        summaries={
            "main": common.describe_band(band) if is_drawn else "The code gives no model to draw.",
            "score": "No search." if next_x is None else f"The next input is {next_x:.3g}.",
        },
        data={
            "output": workbench.output(state, picture.printed, picture.problem, remark),
            "sliders": sliders,
        },
    )


def run(state: State) -> Task:
    code, before = state["code"], picture_of(state).sliders
    program = _trusted_program(code) or programs.run_typed(code)
    # A slider stays where it was put, unless the reader has just given it another default.
    after = _draw(state, program)
    earlier = {} if code in state["received"] else {slider.name: slider for slider in before}
    kept = {slider.name for slider in after.sliders if earlier.get(slider.name, slider) == slider}
    arguments = tuple(pair for pair in state["arguments"] if pair[0] in kept or not after.sliders)
    changes = {"ran": Run(state["example"], code, program), "arguments": arguments, "fitted": None}
    return workbench.finish_run(changes, _draw({**state, **changes}, program).problem)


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
    bounds = {"noise": (fitting.MIN_NOISE, MAX_NOISE)}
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


def script(state: State) -> str:
    functions, (x, y) = functions_of(state), common.split(state["points"])
    sliders = picture_of(state).sliders

    def call(name: str, inputs: str) -> str:
        own = [f"{s.argument}={s.value(functions.chosen)!r}" for s in sliders if s.function == name]
        return f"{name}({', '.join([inputs, *own])})"

    names = functions.program.names
    kernel = [
        "class Mine(Kernel):",
        "    def matrix(self, a, b):",
        f"        return np.zeros((len(a), len(b))) + {call('kernel', 'a, b.T')}",
        "",
    ]
    mean = f", mean=lambda x: {call('mean', 'x[:, 0]')}" if "mean" in names else ""
    is_drawn = picture_of(state).readouts["log_marginal_likelihood"] is not None
    body = [
        shown_run(state).code,
        *(kernel if "kernel" in names else []),
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = GP({'Mine' if 'kernel' in names else 'RBF'}(), noise={state['noise']}{mean})",
        scripting.show(n="len(x)"),
    ]
    if is_drawn:
        body.append(
            scripting.show(log_marginal_likelihood="gp.condition(x, y).log_marginal_likelihood")
        )
    imports = f"from gp_core import GP, {'Kernel' if 'kernel' in names else 'RBF'}"
    return "\n".join(["import numpy as np", imports, "", *body, ""])


def load_example(state: State) -> Changes:
    example = EXAMPLES[state["example"]]
    return {"code": example.code, "arguments": (), "points": example.points, "noise": example.noise}


MODEL = Model(
    title="Playground",
    summary="Write your own kernel, mean, objective and acquisition in Python.",
    controls=(
        Choice(
            name="example",
            label="Start from",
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
