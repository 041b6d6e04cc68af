"""Undo and redo."""

from __future__ import annotations

from gp_explainer._engine.controls import State

UNDO_DEPTH = 200

Step = tuple[State, frozenset[str]]
"""A state, and the controls whose values in it are the reader's own doing."""


class History:
    """It never changes: each method gives another."""

    def __init__(
        self,
        now: Step,
        past: tuple[Step, ...] = (),
        future: tuple[Step, ...] = (),
        gesture: object = None,
    ) -> None:
        """The `gesture` made the present. More of it replaces the present: one undo in all."""
        self._now, self.past, self.future, self._gesture = now, past, future, gesture
        self.present, self.own = now

    def record(self, step: Step, gesture: object = None) -> History:
        if step[0] == self.present or (gesture is not None and gesture == self._gesture):
            return self.amend(step)
        return History(step, (*self.past, self._now)[-UNDO_DEPTH:], (), gesture)

    def amend(self, step: Step) -> History:
        """Replace the present, with no step to undo."""
        return History(step, self.past, self.future, self._gesture)

    def undo(self) -> History:
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (self._now, *self.future))

    def redo(self) -> History:
        if not self.future:
            return self
        return History(self.future[0], (*self.past, self._now), self.future[1:])
