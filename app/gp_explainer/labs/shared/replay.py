"""Long work whose stages a slider moves through. A control counts them, and a memory keeps them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from gp_explainer import Auto, Memory, Progress, State, Work
from gp_explainer._engine.model import BackgroundTask

Problem = TypeVar("Problem")
Stage = TypeVar("Stage")

STAGES = Memory((None, ()))
"""To declare as `stages`: the problem that was last worked on, and its stages so far."""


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

    def stages(self, s: State) -> tuple[Stage, ...]:
        """Those that the counter asks for, as far as they are at hand."""
        problem, stages = s.stages
        return stages[: s[self.counter] // self.stride] if problem == self.problem(s) else ()

    def is_behind(self, s: State) -> bool:
        return bool(len(self.stages(s)) < s[self.counter] // self.stride)

    def has_begun(self, s: State) -> bool:
        """Whether there is anything for the slider to move through."""
        return bool(s[self.counter] or s.stages[0] == self.problem(s))

    def run(self, s: State) -> Work:
        """Do all the work, and move the counter along with it. If it is done, begin again."""
        if s[self.counter] == self.end and not self.is_behind(s):
            s = yield Progress(0, {self.counter: 0})
        return (yield from self._run_to(s, self.end // self.stride))

    def catch_up(self, button: str) -> BackgroundTask:
        """Makes the stages again for a link, or after the slider has gone beyond them."""
        return Auto(
            lambda s: self._run_to(s, s[self.counter] // self.stride),
            due=self.is_behind,
            button=button,
        )

    def _run_to(self, s: State, target: int) -> Work:
        problem, (last_problem, kept) = self.problem(s), s.stages
        kept = kept if last_problem == problem else ()
        stages: tuple[Stage, ...] = ()
        for stage in self.work(problem):
            changes: dict[str, Any] = {}
            if stage is not None:
                stages += (stage,)
                changes["stages"] = problem, max(kept, stages, key=len)
                changes[self.counter] = max(s[self.counter], len(stages) * self.stride)
            s = yield Progress(len(stages) / target, changes)
            if self.problem(s) != problem:
                break
        return None
