"""What the lab draws and says of a state."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gp_explainer._engine.controls import Interval, State
from gp_explainer._engine.model import Columns, Frame
from gp_explainer.labs.optimize import game, policy
from gp_explainer.labs.optimize.problems import problem
from gp_explainer.labs.shared import common, evaluations
from gp_explainer.labs.shared.common import Array, Rows

NOTHING: Columns = {"x": [], "y": []}
REMEDIES = {"ucb": "raise κ, ", "ei": "raise ξ, ", "pi": "raise ξ, ", "thompson": "step again, "}


def note(state: State, x: Array, proposal: policy.Proposal) -> str:
    if game.is_on(state):
        return game.note(state)
    if not evaluations.has_budget(state):
        return evaluations.budget_note(state)
    is_repeat = (np.abs(x - proposal.x) <= policy.spacing(state) / 2).any()
    if is_repeat and state["advice"] and not state["error"]:  # with noise, a repeat is of use
        return (
            "The best candidate has already been evaluated. "
            f"To look elsewhere, {REMEDIES.get(state['acquisition'], '')}shorten ℓ or click."
        )
    if state["refit"]:
        return "After each evaluation, the model is fitted again."
    return ""


def score_axis(score: Array) -> Interval:
    """Round limits, so that the axis changes seldom while a slider moves."""
    low, high = min(float(score.min()), 0.0), max(float(score.max()), 0.0)
    unit = common.ceiling(max((high - low) / 6, 1e-12))
    return float(np.floor(low / unit) * unit), float((np.floor(high / unit + 0.4) + 1) * unit)


def history(points: Rows, maximize: bool) -> dict[str, Array]:
    """The evaluations, each with its number and the best value until then."""
    x, y = common.split(points)
    so_far = (np.maximum if maximize else np.minimum).accumulate(y)
    return {"x": x, "y": y, "number": np.arange(1.0, len(y) + 1), "so_far": so_far}


def frame(state: State) -> Frame:
    spec, proposal, playing = problem(state), policy.propose(state), game.is_on(state)
    own, rival = (history(rows, spec.maximize) for rows in (state["points"], game.rival(state)))
    x, y, so_far = own["x"], own["y"], own["so_far"]
    grid = spec.candidates
    band = common.band(grid, proposal.mean, proposal.std)
    truth = spec.function(grid)
    secret = state["objective"] == "mystery" and not state["truth"]
    optimum_x, optimum_y = (None, None) if secret else spec.optimum

    best = np.flatnonzero(y == so_far[-1:])[:1]
    best_mean = np.argsort(-proposal.fitted if spec.maximize else proposal.fitted)[:1]
    noisy, advising = state["error"] > 0 and not playing, state["advice"] and not playing
    levels = np.concatenate([so_far, rival["so_far"], [] if secret else [spec.optimum.y]])
    low, high = (float(levels.min()), float(levels.max())) if len(levels) else (0.0, 0.0)
    margin = max(0.15 * (high - low), 0.05)
    shown = [band["lower"], band["upper"], *([truth] if state["truth"] else [])]
    candidates, score, winner = proposal.candidates, proposal.score, [proposal.index]
    drawing = state["acquisition"] == "thompson" and advising
    draw = score if spec.maximize else -score
    if drawing:
        shown.append(np.interp(grid, candidates, draw))
    turns = (0, max(state["budget"], len(x)) + 1)
    advice = f"The score is highest at x = {proposal.x:.3f}, which is next."
    flags = ["playing" if playing else "advised", "known" if state["truth"] else "secret"]
    if not playing:
        flags.append(f"{state['acquisition']}-{'max' if spec.maximize else 'min'}")
    if not state["advice"]:
        flags.append("unadvised")
    if noisy:
        flags.append("noisy")
    if noisy and state["objective"] != "mystery":
        flags.append("remeasurable")
    if game.is_revealed(state):
        flags.append("revealed")

    def true_value(chosen: NDArray[np.intp]) -> float | None:
        return None if secret or not len(x) else float(spec.function(x[chosen])[0])

    return Frame(
        sources={
            "posterior": band,
            "truth": NOTHING if secret else {"x": grid, "y": truth},
            "draw": {"x": candidates, "y": draw} if drawing else NOTHING,
            "points": {"x": x, "y": y},
            "best": {"x": x[best], "y": y[best]},
            "best_mean": {"x": x[best_mean], "y": proposal.fitted[best_mean]},
            "acquisition": {"x": candidates, "y": score} if advising else NOTHING,
            "next": {"x": candidates[winner], "y": score[winner]} if advising else NOTHING,
            "turns": {"x": x, "number": own["number"]},
            "rival": rival,
            "progress": {"x": own["number"], "y": so_far},
            "rival_progress": {"x": rival["number"], "y": rival["so_far"]},
            "optimum": {"y": [] if secret else [optimum_y]},
            "overflow": common.overflow(spec.y_axis, grid, *shown, points=state["points"]),
        },
        readouts={
            "step": max(len(x) - len(spec.start), 0),
            "evaluations": len(x),
            "budget": state["budget"],
            "best_x": float(x[best[0]]) if len(x) else None,
            "best_y": float(y[best[0]]) if len(x) else None,
            "best_mean_x": float(x[best_mean[0]]) if len(x) else None,
            "best_mean": float(proposal.fitted[best_mean[0]]) if len(x) else None,
            "true_at_best": true_value(best),
            "true_at_best_mean": true_value(best_mean),
            "next_x": proposal.x if advising else None,
            "acquisition": float(score[proposal.index]) if advising else None,
            "optimum_x": optimum_x,
            "optimum_y": optimum_y,
            **game.scores(state),
        },
        ranges={
            "main.x": spec.x_axis,
            "main.y": spec.y_axis,
            "acquisition.x": spec.x_axis,
            "acquisition.y": score_axis(score),
            "turns.y": turns,
            "progress.x": turns,
            "progress.y": (low - margin, high + margin),
        },
        flags=flags,
        note=note(state, x, proposal),
        summaries={
            "main": f"{len(x)} evaluations. {common.describe_band(band)}",
            "acquisition": advice if advising else "The advice is hidden.",
            "turns": " ".join(
                f"{who} evaluated x = {', '.join(f'{each:.2f}' for each in inputs)}."
                for who, inputs in (("You", x), ("The algorithm", rival["x"]))
                if len(inputs)
            )
            or "None yet.",
            "progress": f"The best value so far is {so_far[-1]:.3f}." if len(x) else "None yet.",
        },
    )
