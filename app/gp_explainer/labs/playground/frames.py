"""What the lab draws and says of a state."""

from __future__ import annotations

from typing import Any

from gp_explainer._engine.controls import State
from gp_explainer._engine.model import Frame
from gp_explainer.labs.playground.picture import GRID, NOISE_LIMITS, Picture, is_search
from gp_explainer.labs.playground.runs import draw_program, shown_run
from gp_explainer.labs.shared import common, fitting, workbench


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
    settings.append(("the noise", state["noise"], NOISE_LIMITS))
    return fitting.describe_fit(settings)


def frame(state: State) -> Frame:
    run, chosen = shown_run(state), dict(state["arguments"])
    picture = draw_program(state, run.program)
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
