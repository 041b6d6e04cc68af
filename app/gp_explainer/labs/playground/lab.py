"""A Gaussian process and a search that are made of the reader's own functions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gp_explainer import Axis, Button, Choice, Memory, Page, Plot, Readout, State, figure, part
from gp_explainer._engine import controls
from gp_explainer._figures import geometry
from gp_explainer._figures.figure import Hooks
from gp_explainer._figures.markup import tag
from gp_explainer._figures.page import Box
from gp_explainer._figures.text import Html
from gp_explainer.labs.playground import actions, from_python, unused
from gp_explainer.labs.playground.examples import EXAMPLES
from gp_explainer.labs.playground.functions import LARGEST, MAX_SLIDERS
from gp_explainer.labs.playground.picture import (
    GRID,
    MAX_NOISE,
    MAX_POINTS,
    X_AXIS,
    Arguments,
    Picture,
    is_search,
)
from gp_explainer.labs.playground.runs import Run, draw_program, is_example, picture_of, shown_run
from gp_explainer.labs.playground.script import script
from gp_explainer.labs.shared import common, drawing, kernel_menu, shelf, workbench

ANY_HEIGHT = (-LARGEST, LARGEST)
OPENING = EXAMPLES["smooth"]
EDITOR, SAVED = workbench.editor(), Html(shelf.fold("Your code"))
SLIDERS = Html(tag("div", class_="arguments", role="group", aria_label="Your functions' arguments"))
"""`parts/code/arguments.js` fills it."""


@dataclass(frozen=True, kw_only=True)
class SliderValues(controls.Control):
    """Numbers by their sliders' names. In text: `kernel.lengthscale:0.5,mean.slope:1`."""

    def check(self, value: Any, state: controls.State) -> Arguments:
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


def main_plot(s: State, picture: Picture, has_objective: bool) -> Plot:
    band, samples = picture.sources["posterior"], picture.sources["samples"]["ys"]
    truth, weights = picture.sources["truth"], picture.sources["weights"]
    is_drawn = len(band["x"]) > 0
    plot = Plot(
        Axis("Input x", X_AXIS, ticks=8),
        Axis("Output f(x)", picture.y_axis),
        about="The Gaussian process of your functions: its mean, its 95% band and samples from it.",
        summary=geometry.describe_band(band) if is_drawn else "The code gives no model to draw.",
        on_drag=actions.place,
        hover=drawing.POSTERIOR_HOVER,
    )
    plot.band(
        band["x"], band["lower"], band["upper"], name="posterior", key="95% band", when=is_drawn
    )
    plot.line(GRID, samples, when=is_drawn, **drawing.SAMPLES)
    plot.line(truth["x"], truth["y"], key="Objective", when=has_objective, **drawing.TRUTH)
    plot.line(
        band["x"],
        band["mean"],
        name="posterior.mean",
        colour="mean",
        width=2.5,
        key="Mean",
        when=is_drawn,
    )
    plot.line(
        weights["x"],
        weights["y"],
        name="weights",
        colour="other",
        key="Weights of a sum with negative variance",
        when=picture.readouts["negative_eigenvalue"] is not None,
    )
    plot.rule(x=picture.sources["next"]["x"], name="next", dash="dotted")
    reaches = (band["lower"], band["upper"], samples) if is_drawn else ()
    plot.overflow(GRID, *reaches)
    plot.points(s.points, key="Points", when=s.mode == "posterior")
    x, y = s.points.x, s.points.y
    plot.dots(x, y, name="points", size=11, alpha=0.25, key="Not yet seen", when=s.mode == "prior")
    return plot


def score_axis(score: Any) -> tuple[float, float]:
    low, high = (float(score.min()), float(score.max())) if len(score) else (0.0, 0.0)
    margin = 0.12 * (high - low) if high - low > 1e-12 * max(abs(high), 1e-200) else abs(high) or 1
    return low - margin, high + margin


def score_plot(picture: Picture, key: str) -> Plot:
    score, coming = picture.sources["score"], picture.sources["next"]
    next_x = picture.readouts["next_x"]
    plot = Plot(
        Axis("", X_AXIS, ticks=0),
        Axis("Score", score_axis(score["y"]), ticks=3),
        name="score",
        about="The acquisition's score at each input, and the next input to try.",
        summary="No search." if next_x is None else f"The next input is {next_x:.3g}.",
        height=90,
    )
    plot.line(score["x"], score["y"], name="score", colour="next", key=key)
    plot.dots(
        coming["x"], coming["y"], name="next", colour="next", symbol="diamond", size=13, key="Next"
    )
    return plot


def note(s: State, picture: Picture) -> str:
    if picture.is_off_objective:
        return "The points are not on this objective."
    return actions.remark_on_fit(s)


def output_of(s: State, run: Run, picture: Picture) -> dict[str, Any]:
    if run.code == s.code:
        source = None if isinstance(run.code, from_python.GivenCode) else run.code
        remarks = [] if picture.problem else unused.remarks(source, run.program)
        return workbench.output(s, picture.printed, picture.problem, " ".join(remarks))
    shown = "the example" if is_example(run) else "your last run"
    remark = f"The plot shows {shown} until you press Run."
    output = workbench.output(s, picture.printed, picture.problem, remark)
    if workbench.is_stopped(s):
        output["message"] += f" The plot shows {shown}."
    return output


def score_key(s: State, run: Run) -> str:
    if "acquisition" not in run.program.names:
        return "Expected improvement"
    stands_in = run.code != s.code and is_example(run)
    return "The example’s acquisition" if stands_in else "Your acquisition"


def sliders_of(s: State, picture: Picture) -> list[dict[str, object]]:
    chosen = dict(s.arguments)
    return [
        {
            "name": slider.name,
            "value": slider.value(chosen),
            "limits": slider.limits,
            "log": slider.log,
            "whole": slider.whole,
        }
        for slider in picture.sliders
    ]


@figure(
    Hooks(
        styles=[*workbench.STYLES, *shelf.STYLES],
        scripts=["code/playground", "code/arguments"],
        scripted_actions=["run"],
        messages=workbench.MESSAGES,
        prerender=workbench.with_code,
        controls_first=True,
        from_python=from_python.as_controls,
    ),
    example=Choice(
        {name: example.title for name, example in EXAMPLES.items()},
        default="smooth",
        label="Load an example",
        help="An example, with its code and its points. Undo brings your own back.",
        loads=actions.load_example,
    ),
    code=controls.Code(
        name="code",
        label="Code",
        help="Python that defines any of kernel, mean, objective and acquisition.",
        default=OPENING.code,
    ),
    saved_as=controls.SavedAs(),
    arguments=SliderValues(
        name="arguments",
        label="Sliders",
        help="Values for the functions' arguments, as in kernel.lengthscale:0.5.",
        default=(),
    ),
    mode=common.MODE,
    noise=kernel_menu.noise(OPENING.noise, (0, MAX_NOISE)),
    seed=common.seed("Fixes the random draws behind the samples."),
    points=common.observations(X_AXIS, ANY_HEIGHT, OPENING.points, MAX_POINTS),
    run=Button(actions.run, help="Run the code."),
    step=Button(
        actions.step,
        help="Evaluate the objective where the score is greatest.",
        when=lambda s: "objective" in shown_run(s).program.names,
        enabled=actions.can_step,
    ),
    fit=Button(
        actions.fit,
        help="Move the kernel's sliders and the noise to where the log evidence is highest.",
        enabled=lambda s: len(s.points) > 1 and not picture_of(s).problem,
    ),
    resample=common.resample("Resample", "Draw new samples."),
    clear=common.CLEAR,
    remeasure=Button(
        actions.remeasure,
        label="Measure again",
        help="Give each point the objective's value.",
        when=lambda s: picture_of(s).is_off_objective,
        enabled=lambda s: picture_of(s).is_off_objective,
    ),
    received=Memory(frozenset()),
    fitted=Memory(),
    **workbench.MEMORY,
)
def playground(s: State) -> Page:
    """Playground

    Write your own kernel, mean, objective and acquisition in Python.
    """
    run = shown_run(s)
    picture, defined = draw_program(s, run.program), run.program.names
    is_current = run.code == s.code
    scores = Box("scores", [score_plot(picture, score_key(s, run))], when=is_search(run.program))
    plots = Box("plots", [main_plot(s, picture, "objective" in defined), scores])
    numbers = part(
        "numbers",
        Readout("Points", "{n:.0f}", n=len(s.points)),
        Readout(
            "Log evidence",
            "{log_marginal_likelihood:.2f}",
            wide=True,
            log_marginal_likelihood=picture.readouts["log_marginal_likelihood"],
        ),
    )
    return Page(
        workbench.beside(EDITOR, [plots, SLIDERS], "free"),
        details=[numbers, part("saved", SAVED)],
        hint="Change the code and press Run. Click the plot to add a point, or drag one.",
        note=note(s, picture),
        values={**picture.readouts, "posterior": picture.sources["posterior"]},
        controls="example mode noise",
        primary="step",
        reveal="mode",
        flags=["received"] if s.code in s.received and not is_current else [],
        data={
            "output": output_of(s, run, picture),
            "sliders": sliders_of(s, picture),
        },
    )


playground.script(script)
