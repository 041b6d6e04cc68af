"""Running the rounds a little at a time. The state counts them, and a memory holds the results."""

from __future__ import annotations

import numpy as np

from gp_explainer import Memory, Progress, Refuse, State, Work
from gp_explainer._steps import Relay, Steps
from gp_explainer.labs.race import racers
from gp_explainer.labs.race.racers import Race
from gp_explainer.labs.shared.common import Array

ROUNDS_PER_RUN = 20
MAX_ROUNDS = 100
RACES_KEPT = 6
STEPS_PER_PAUSE = 3

RESULTS = Memory({})
"""For each recent race, a (racers, budget) array of regrets for each round."""


def race_of(s: State) -> Race:
    return Race(*(s[name] for name in Race._fields))


def finished(s: State) -> tuple[Array, ...]:
    """Those of the state's rounds whose results are at hand."""
    return tuple(s.results.get(race_of(s), ())[: s.rounds])


def is_behind(s: State) -> bool:
    return bool(len(finished(s)) < s.rounds)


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


def _run_to(s: State, target: int) -> Work:
    """If the settings change on the way, it starts on the new race."""
    while True:
        race, done = race_of(s), finished(s)
        if len(done) >= target:
            return None
        known = s.results.get(race, ())
        if len(known) == len(done):
            relay = Relay(_round(race, len(done)))
            for share in relay:
                s = yield Progress((len(done) + share) / target)
                if race_of(s) != race:
                    break
            if race_of(s) != race:
                continue
            known = (*known, relay.result)
        others = [(other, kept) for other, kept in s.results.items() if other != race]
        results = dict([*others[1 - RACES_KEPT :], (race, known)])
        count = len(done) + 1
        changes = {"results": results, "rounds": max(count, s.rounds)}
        s = yield Progress(count / target, changes)


def run_more(s: State) -> Work:
    """Finish the rounds that the state counts, or else go on to the next multiple of twenty."""
    if s.rounds == MAX_ROUNDS and not is_behind(s):
        raise Refuse(f"A race has at most {MAX_ROUNDS} rounds, and all have been run.")
    further = min((s.rounds // ROUNDS_PER_RUN + 1) * ROUNDS_PER_RUN, MAX_ROUNDS)
    return _run_to(s, s.rounds if is_behind(s) else further)


def catch_up(s: State) -> Work:
    """Make again, from their seeds, the rounds of a link or of changed settings."""
    return _run_to(s, s.rounds)
