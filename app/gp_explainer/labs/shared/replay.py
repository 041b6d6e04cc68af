"""Long work whose stages a slider moves through. The state counts them, and they are transient."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from gp_explainer._engine.controls import State
from gp_explainer._engine.model import BackgroundTask, Task, TaskUpdate

Problem = TypeVar("Problem")
Stage = TypeVar("Stage")

TRANSIENT: dict[str, Any] = {"stages": (None, ())}
"""The problem that was last worked on, and its stages so far."""


@dataclass(frozen=True)
class Replay(Generic[Problem, Stage]):
    """The control `counter` goes up by `stride` at each stage, as far as `end`."""

    counter: str
    end: int
    stride: int
    problem: Callable[[State], Problem]
    """All that the work depends on."""
    work: Callable[[Problem], Iterator[Stage | None]]
    """Yields each stage in turn, and None wherever else it can pause."""

    def stages(self, state: State) -> tuple[Stage, ...]:
        """Those that the counter asks for, as far as they are at hand."""
        problem, stages = state["stages"]
        return (
            stages[: state[self.counter] // self.stride] if problem == self.problem(state) else ()
        )

    def is_behind(self, state: State) -> bool:
        return bool(len(self.stages(state)) < state[self.counter] // self.stride)

    def has_begun(self, state: State) -> bool:
        """Whether there is anything for the slider to move through."""
        return bool(state[self.counter] or state["stages"][0] == self.problem(state))

    def can_run(self, state: State) -> bool:
        return state[self.counter] < self.end or self.is_behind(state)

    def run(self, state: State) -> Task:
        """Do all the work, and move the counter along with it."""
        return self._run_to(state, self.end // self.stride)

    def catch_up(self, action: str) -> BackgroundTask:
        """Makes the stages again for a link, or after the slider has gone beyond them."""
        return BackgroundTask(
            name=action,
            due=self.is_behind,
            run=lambda state: self._run_to(state, state[self.counter] // self.stride),
        )

    def _run_to(self, state: State, target: int) -> Task:
        problem, (last_problem, kept) = self.problem(state), state["stages"]
        kept = kept if last_problem == problem else ()
        stages: tuple[Stage, ...] = ()
        for stage in self.work(problem):
            changes: dict[str, Any] = {}
            if stage is not None:
                stages += (stage,)
                changes["stages"] = problem, max(kept, stages, key=len)
                changes[self.counter] = max(state[self.counter], len(stages) * self.stride)
            state = yield TaskUpdate(len(stages) / target, changes)
            if self.problem(state) != problem:
                return
