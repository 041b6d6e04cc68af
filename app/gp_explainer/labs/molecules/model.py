"""A held-out molecule, the known ones that are most like it, and the prediction of its energy."""

from __future__ import annotations

import numpy as np

from gp_explainer._engine.controls import Changes, Choice, Number, State
from gp_explainer._engine.model import Frame, Model, Pointer
from gp_explainer.labs.molecules import cards, table
from gp_explainer.labs.molecules.study import HELD_OUT, NOISE, Study, study
from gp_explainer.labs.shared import scripting
from gp_explainer.labs.shared.common import Z95, Array

ENERGY_AXIS = (-27.0, 7.0)
BASELINES = {"nearest": "Nearest molecule", "average": "Average", "simulation": "Simulation"}
NEIGHBOURS = 3
CAP = 0.4
"""Half the width of the ends of the chosen molecule's bar."""


def study_of(state: State) -> Study:
    return study(state["split"], int(state["known"]))


def frame(state: State) -> Frame:
    found, i = study_of(state), state["molecule"]
    chosen, name = int(found.held[i]), table.load().names[found.held[i]]
    nearest = np.argsort(-found.similarity[i], kind="stable")[:NEIGHBOURS]
    html = cards.card(chosen, chosen, "Held out")
    for j in nearest:
        html += cards.card(int(found.known[j]), chosen, f"Similarity {found.similarity[i, j]:.2f}")

    def error(predicted: Array) -> float:
        return float(np.sqrt(np.mean((predicted - found.measured) ** 2)))

    baseline, reach = found.baselines[state["baseline"]], Z95 * found.std
    mean, measured = float(found.mean[i]), float(found.measured[i])
    bar = {"lower": [mean - reach[i]], "upper": [mean + reach[i]]}
    caps = {"left": [measured - CAP] * 2, "right": [measured + CAP] * 2}
    return Frame(
        sources={
            "points": {"x": found.measured, "y": found.mean},
            "baseline": {"x": found.measured, "y": baseline},
            "chosen": {"x": [measured], "y": [mean], **bar},
            "caps": {**caps, "y": bar["lower"] + bar["upper"]},
            "perfect": {"x": ENERGY_AXIS, "y": ENERGY_AXIS},
        },
        readouts={
            "name": name,
            "measured": measured,
            "mean": mean,
            "reach": float(reach[i]),
            "nearest": table.load().names[found.known[nearest[0]]],
            "similarity": float(found.similarity[i].max()),
            "error": error(found.mean),
            "baseline_error": error(baseline),
            "inside": float(100 * np.mean(np.abs(found.mean - found.measured) <= reach)),
        },
        summaries={
            "main": f"For {name}, the prediction is {mean:.1f} ± {reach[i]:.1f} kcal/mol, and the "
            f"measurement is {measured:.1f}."
        },
        data={"cards": html},
    )


def point(state: State, pointer: Pointer) -> Changes:
    """Choose the molecule that is nearest to the pointer on the screen."""
    found = study_of(state)
    gaps = (np.column_stack([found.measured, found.mean]) - pointer.at) / pointer.reach
    return {"molecule": int(np.hypot(*gaps.T).argmin())}


def script(state: State) -> str:
    split = f"{state['split']!r}, {state['known']}"
    return scripting.program(
        "from gp_core.kernels import Tanimoto",
        "from gp_explainer.labs.molecules import study, table  # this lab's copy of FreeSolv",
        "",
        "x, y = table.load().fingerprints, table.load().measured",
        f"known, held = study.divide({split})",
        f"posterior = GP(Tanimoto(), {NOISE}, mean=y[known].mean()).condition(x[known], y[known])",
        "mean, _ = posterior.predict(x[held])",
        scripting.show(
            mean=f"mean[{state['molecule']}]", error="np.sqrt(np.mean((mean - y[held]) ** 2))"
        ),
    )


MODEL = Model(
    title="Molecules",
    summary="Predict how much a molecule likes water, from the fragments that it contains.",
    controls=(
        Number(
            name="molecule",
            label="Molecule",
            help="Which of the held-out molecules to show, in the order of their energies.",
            limits=(0, HELD_OUT - 1),
            default=40,
            step=1,
            integer=True,
        ),
        Choice(
            name="known",
            label="Known molecules",
            help="How many measured molecules the model learns from.",
            options={count: count for count in ("30", "120", "514")},
            default="514",
        ),
        Choice(
            name="split",
            label="Held out",
            help="Which 128 molecules are kept from the model, to test it on.",
            options={"random": "Random", "largest": "Largest"},
            default="random",
        ),
        Choice(
            name="baseline",
            label="Baseline",
            help="The most similar known molecule, the average of them all, or molecular dynamics.",
            options=BASELINES,
            default="nearest",
        ),
    ),
    pointer=point,
    frame=frame,
    script=script,
)
