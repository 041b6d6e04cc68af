"""Running the rounds a little at a time. The state counts them, and their results are transient."""

from __future__ import annotations

from typing import Any

import numpy as np

from gp_explainer._engine.controls import State
from gp_explainer._engine.model import Task, TaskUpdate
from gp_explainer._steps import Relay, Steps
from gp_explainer.labs.race import racers
from gp_explainer.labs.race.racers import Race
from gp_explainer.labs.shared.common import Array

ROUNDS_PER_RUN = 20
MAX_ROUNDS = 100
RACES_KEPT = 6
STEPS_PER_PAUSE = 3

TRANSIENT: dict[str, Any] = {"results": {}}
"""For each recent race, a (racers, budget) array of regrets for each round."""


def race_of(state: State) -> Race:
    return Race(*(state[name] for name in Race._fields))


def finished(state: State) -> tuple[Array, ...]:
    """Those of the state's rounds whose results are at hand."""
    return tuple(state["results"].get(race_of(state), ())[: state["rounds"]])


def is_behind(state: State) -> bool:
    return bool(len(finished(state)) < state["rounds"])


def _round(race: Race, number: int) -> Steps[Array]:
    """Yields the share of the round that is done."""
    regrets: list[Array] = []
    for racer in racers.LABELS:
        run = Relay(racers.run(racer, race, number))
        for step, _ in enumerate(run, start=1):
            if step % STEPS_PER_PAUSE == 0:
                yield len(regrets) / len(racers.LABELS)
        regrets.append(run.result)
    return np.array(regrets)


def _run_to(state: State, target: int) -> Task:
    """If the settings change on the way, it starts on the new race."""
    while True:
        race, done = race_of(state), finished(state)
        if len(done) >= target:
            return
        known = state["results"].get(race, ())
        if len(known) == len(done):
            relay = Relay(_round(race, len(done)))
            for share in relay:
                state = yield TaskUpdate((len(done) + share) / target)
                if race_of(state) != race:
                    break
            if race_of(state) != race:
                continue
            known = (*known, relay.result)
        others = [(other, kept) for other, kept in state["results"].items() if other != race]
        results = dict([*others[1 - RACES_KEPT :], (race, known)])
        count = len(done) + 1
        changes = {"results": results, "rounds": max(count, state["rounds"])}
        state = yield TaskUpdate(count / target, changes)


def run_more(state: State) -> Task:
    """Finish the rounds that the state counts, or else go on to the next multiple of twenty."""
    further = min((state["rounds"] // ROUNDS_PER_RUN + 1) * ROUNDS_PER_RUN, MAX_ROUNDS)
    return _run_to(state, state["rounds"] if is_behind(state) else further)


def catch_up(state: State) -> Task:
    """Make again, from their seeds, the rounds of a link or of changed settings."""
    return _run_to(state, state["rounds"])
