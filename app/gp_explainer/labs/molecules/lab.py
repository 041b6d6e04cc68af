"""A held-out molecule, the known ones that are most like it, and the prediction of its energy."""

from __future__ import annotations

import numpy as np

from gp_explainer import (
    Axis,
    Choice,
    Page,
    Plot,
    Pointer,
    Readout,
    Slider,
    State,
    column,
    figure,
    part,
)
from gp_explainer._engine.session import Reply
from gp_explainer._figures.figure import Hooks
from gp_explainer._figures.geometry import Z95
from gp_explainer._figures.markup import tag
from gp_explainer._figures.text import Html
from gp_explainer.labs.molecules import cards, table
from gp_explainer.labs.molecules.study import HELD_OUT, KERNELS, NOISES, Indices, Study, study
from gp_explainer.labs.shared import scripting
from gp_explainer.labs.shared.common import Array

ENERGY_AXIS = (-27.0, 7.0)
BASELINES = {"nearest": "Nearest molecule", "average": "Average", "simulation": "Simulation"}
NEIGHBOURS = 3
CAP = 0.4
"""Half the width of the ends of the chosen molecule's bar."""
CARDS = '<ul class="molecules" aria-label="The molecule, and those most like it" data-html="cards">'
SMILES_NOTE = "Click a dot to choose a molecule. Its SMILES string is under its name."
CREDIT = "Data: FreeSolv, by David L. Mobley, J. Peter Guthrie and contributors (CC BY)."


def cards_of(found: Study, i: int, nearest: Indices, kernel: str) -> str:
    chosen = int(found.held[i])
    html = cards.card(chosen, chosen, "Held out", kernel)
    for j in nearest:
        heading = f"Similarity {found.similarity[i, j]:.2f}"
        html += cards.card(int(found.known[j]), chosen, heading, kernel)
    return html


def with_cards(html: str, reply: Reply) -> str:
    return html.replace(CARDS, CARDS + reply["data"]["cards"])


def choose(s: State, pointer: Pointer) -> dict[str, int]:
    """Choose the molecule that is nearest to the pointer on the screen."""
    found = study(s.split, s.known, s.kernel)
    gaps = (np.column_stack([found.measured, found.mean]) - pointer.at) / pointer.reach
    return {"molecule": int(np.hypot(*gaps.T).argmin())}


def energies_plot(found: Study, baseline: Array, i: int, name: str) -> Plot:
    measured, mean, reach = found.measured[i], found.mean[i], Z95 * found.std[i]
    plot = Plot(
        Axis("Measured energy (kcal/mol)", ENERGY_AXIS),
        Axis("Predicted", ENERGY_AXIS, ticks=4),
        about="Each held-out molecule's predicted hydration energy, against its measured one.",
        summary=f"For {name}, the prediction is {mean:.1f} ± {reach:.1f} kcal/mol, and the "
        f"measurement is {measured:.1f}.",
        height=300,
        on_drag=choose,
    )
    ends = ENERGY_AXIS
    plot.line(ends, ends, name="perfect", colour="truth", width=1.2, dash="dashed", key="Perfect")
    plot.dots(
        found.measured,
        baseline,
        name="baseline",
        colour="other",
        symbol="cross",
        size=5,
        alpha=0.5,
        key="Baseline",
    )
    plot.dots(found.measured, found.mean, name="points", colour="mean", size=6, alpha=0.8, key="GP")
    lower, upper = mean - reach, mean + reach
    columns = {"x0": "x", "x1": "x", "y0": "lower", "y1": "upper"}
    for colour, width in (("paper", 5), ("next", 2)):  # a rim sets it off from the dots
        bar = measured, lower, measured, upper
        plot.segments(*bar, name="chosen", colour=colour, width=width, columns=columns)
    caps = measured - CAP, [lower, upper], measured + CAP, [lower, upper]
    columns = {"x0": "left", "x1": "right", "y0": "y", "y1": "y"}
    plot.segments(*caps, name="caps", colour="next", width=2, columns=columns)
    key = "Chosen, with 95% bar"
    plot.dots(measured, mean, name="chosen", colour="next", symbol="ring", size=8, key=key)
    return plot


@figure(
    Hooks(scripts=["html"], prerender=with_cards),
    molecule=Slider(
        40,
        (0, HELD_OUT - 1),
        whole=True,
        help="Which of the held-out molecules to show, in the order of their energies.",
    ),
    kernel=Choice(
        {"tanimoto": "Tanimoto", "substrings": "Substrings"},
        help="Compare the molecules' fingerprints, or count what their SMILES strings share.",
    ),
    known=Choice(
        [30, 120, 514],
        default=514,
        label="Known molecules",
        help="How many measured molecules the model learns from.",
    ),
    split=Choice(
        {"random": "Random", "largest": "Largest"},
        label="Held out",
        help="Which 128 molecules are kept from the model, to test it on.",
    ),
    baseline=Choice(
        BASELINES,
        help="The most similar known molecule, the average of them all, or molecular dynamics.",
    ),
)
def molecules(s: State) -> Page:
    """Molecules

    Predict how much a molecule likes water, from the fragments that it contains.
    """
    found, i, names = study(s.split, s.known, s.kernel), s.molecule, table.load().names
    name, baseline, reach = names[found.held[i]], found.baselines[s.baseline], Z95 * found.std
    nearest = np.argsort(-found.similarity[i], kind="stable")[:NEIGHBOURS]
    inside = 100 * np.mean(np.abs(found.mean - found.measured) <= reach)

    def error(predicted: Array) -> float:
        return float(np.sqrt(np.mean((predicted - found.measured) ** 2)))

    scores = part(
        "scores",
        Readout("GP's error", "{error:.2f}", error=error(found.mean)),
        Readout("Baseline's", "{baseline_error:.2f}", baseline_error=error(baseline)),
        Readout("In 95% bars", "{inside:.0f}%", inside=inside),
    )
    return Page(
        column(Html(CARDS + "</ul>"), name="cards"),
        energies_plot(found, baseline, i, name),
        details=[scores, column(Html(tag("p", CREDIT, class_="credit")), name="credit")],
        hint="Click a dot to choose a molecule. A fingerprint's tall lines are bits it shares.",
        note=SMILES_NOTE if s.kernel == "substrings" else "",
        values={
            "name": name,
            "measured": found.measured[i],
            "mean": found.mean[i],
            "reach": reach[i],
            "nearest": names[found.known[nearest[0]]],
            "similarity": found.similarity[i].max(),
        },
        brief="scores split",
        brief_hides="cards chosen",
        data={"cards": cards_of(found, i, nearest, s.kernel)},
    )


@molecules.script
def script(s: State) -> str:
    split = f"{s.split!r}, {s.known}"
    return scripting.program(
        "from gp_core.kernels import Substrings, Tanimoto",
        "from gp_explainer.labs.molecules import study, table  # this lab's copy of FreeSolv",
        "",
        f"x, y = study.described({s.kernel!r}), table.load().measured",
        f"known, held = study.divide({split})",
        f"gp = GP({KERNELS[s.kernel]!r}, {NOISES[s.kernel]}, mean=y[known].mean())",
        "posterior = gp.condition(x[known], y[known])",
        "mean, _ = posterior.predict(x[held])",
        scripting.show(mean=f"mean[{s.molecule}]", error="np.sqrt(np.mean((mean - y[held]) ** 2))"),
    )
