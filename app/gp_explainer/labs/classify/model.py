"""A latent function, and what it becomes: the probability of a label, or the rate of a count."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gp_core import GP, RBF
from gp_core.likelihoods import Bernoulli, Laplace, Likelihood, Poisson
from gp_explainer._engine.controls import Changes, Choice, State
from gp_explainer._engine.model import Action, Columns, Frame, Model, Task
from gp_explainer._steps import Steps, as_task, cancel_on_change
from gp_explainer.labs.classify import data
from gp_explainer.labs.classify.data import COUNTS, X_AXIS
from gp_explainer.labs.shared import common, fitting, kernel_menu, scripting

GRID = np.linspace(*X_AXIS, 161)
SIDE = 24
PLANE = np.stack(np.meshgrid(*[common.cells(X_AXIS, SIDE)] * 2), axis=-1).reshape(-1, 2)
LIMITS = {"lengthscale": (0.2, 8.0), "amplitude": (0.2, 50.0)}
LOG_RATE = 1.0
"""The prior's mean for counts, which is a rate of about 2.7."""
LOG_RATE_AXIS = (-4.0, 5.0)


def prior(state: State) -> GP:
    mean = LOG_RATE if state["data"] == "counts" else 0.0
    return GP(RBF(state["lengthscale"], state["amplitude"]), mean=mean)


def likelihood(state: State) -> Likelihood:
    return Poisson() if state["data"] == "counts" else Bernoulli()


def latent_axis(state: State) -> tuple[float, float]:
    if state["data"] == "counts":
        return LOG_RATE_AXIS
    reach = next(reach for reach in (7, 14, 28, 56, 112) if reach > 2.2 * state["amplitude"])
    return -reach, reach


def curves(state: State, model: Laplace) -> dict[str, Columns]:
    """For one input. The response keeps the order of values, so it maps the band's edges too."""
    band, response = common.band(GRID, *model.predict(GRID)), model.likelihood.response
    edges = {edge: response(band[edge]).clip(max=10 * COUNTS[1]) for edge in ("lower", "upper")}
    expected = model.predict_y(GRID) if state["data"] == "line" else response(band["mean"])
    return {
        "posterior": band,
        "response": {"x": GRID, "y": expected, **edges},
        "overflow": common.overflow(latent_axis(state), GRID, band["lower"], band["upper"]),
        "above": common.overflow(COUNTS, GRID, edges["upper"]),
    }


def maps(state: State, model: Laplace) -> dict[str, Columns]:
    mean, std = model.predict(PLANE)
    chance = model.likelihood.average_response(mean, std)
    shown = {"probability": (chance, (0, 1)), "doubt": (std, (0, state["amplitude"]))}
    return {
        name: common.picture(values.reshape(SIDE, SIDE), X_AXIS, X_AXIS, limits, smooth=4)
        for name, (values, limits) in shown.items()
    }


UNUSED: dict[str, Columns] = {
    "posterior": common.band(*np.empty((3, 0))),
    "response": {name: [] for name in ("x", "y", "lower", "upper")},
    **{name: {"x": [], "y": [], "angle": []} for name in ("overflow", "above")},
    **{
        name: common.picture(np.zeros((2, 2)), X_AXIS, X_AXIS, (0, 1))
        for name in ("probability", "doubt")
    },
}
"""The sources of the plots that are out of sight."""


def frame(state: State) -> Frame:
    x, y = data.observed(state)
    model = Laplace(prior(state), x, y, likelihood(state))
    if state["data"] == "plane":
        sources, heights = maps(state, model), x[:, 1]
        chance = sources["probability"]["value"]
        latent = f"σ of the latent function is at least {sources['doubt']['value'].min():.2g}."
        said = f"Class 1 is the likelier on {np.mean(chance > 0.5):.0%} of the map."
    else:
        sources, heights = curves(state, model), y
        expected = sources["response"]["y"]
        latent = common.describe_band(sources["posterior"])
        said = f"It runs from {expected.min():.2g} to {expected.max():.2g}, and is highest at "
        said += f"x = {GRID[expected.argmax()]:.3g}."
    return Frame(
        sources={
            **UNUSED,
            **sources,
            "points": {"x": x[:, 0], "y": heights},
            "ones": {"x": x[y == 1, 0], "y": heights[y == 1]},
            "zeros": {"x": x[y == 0, 0], "y": heights[y == 0]},
        },
        readouts={"n": len(y), "log_marginal_likelihood": model.log_marginal_likelihood},
        ranges={"latent.y": latent_axis(state)},
        summaries={"latent": latent, "doubt": latent, "main": said, "rate": said, "map": said},
    )


def _fit(state: State) -> Steps[Changes]:
    found = yield from fitting.fit_in_steps(
        prior(state), *data.observed(state), likelihood=likelihood(state), bounds=LIMITS, restarts=2
    )
    return fitting.as_sliders(found.gp, LIMITS)


def fit(state: State) -> Task:
    message = "The fit was stopped, because the points changed."
    return cancel_on_change(as_task(_fit(state)), state, ("data", data.field(state)), message)


def script(state: State) -> str:
    (x, y), name = data.observed(state), type(likelihood(state)).__name__
    inputs = [scripting.array("x", x.ravel()), f"x = x.reshape(-1, {x.shape[1]})"]
    return scripting.program(
        f"from gp_core.likelihoods import Laplace, {name}",
        "",
        *inputs,
        scripting.array("y", y),
        f"model = Laplace({prior(state)!r}, x, y, {name}())",
        "expected = model.predict_y(x)",
        scripting.show(log_marginal_likelihood="model.log_marginal_likelihood"),
    )


MODEL = Model(
    title="Labels and counts",
    summary="Squash a Gaussian process into a probability, or raise it into a rate.",
    controls=(
        Choice(
            name="data",
            label="Observations",
            help="What is observed. Each kind keeps its own points.",
            options={"line": "Labels on a line", "plane": "Labels on a plane", "counts": "Counts"},
            default="line",
        ),
        Choice(
            name="label",
            label="A click adds",
            help="The class of a new point on the plane.",
            options={"0": "Class 0", "1": "Class 1"},
            default="1",
            when="data=plane",
        ),
        kernel_menu.lengthscale(2.0, LIMITS["lengthscale"]),
        replace(kernel_menu.amplitude(2.5, LIMITS["amplitude"]), log=True, step=0.02),
        *data.CONTROLS.values(),
    ),
    actions=(
        Action(
            name="fit",
            label="Fit",
            help="Find the length scale and the amplitude with the greatest evidence.",
            run=fit,
            available=lambda state: len(state[data.field(state)]) > 1,
        ),
        Action(
            name="clear",
            label="Clear",
            help="Remove every point.",
            run=lambda state: {data.field(state): ()},
            available=lambda state: bool(state[data.field(state)]),
        ),
    ),
    pointer=data.point,
    frame=frame,
    script=script,
)
