"""Undo and redo."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gp_explainer._engine.controls import State

UNDO_DEPTH = 200


@dataclass(frozen=True)
class History:
    present: State
    past: tuple[State, ...] = ()
    future: tuple[State, ...] = ()
    gesture: object = None
    """The gesture that made the present. More of it replaces the present: one undo in all."""

    def record(self, state: State, gesture: object = None) -> History:
        if state == self.present:
            return self
        if gesture is not None and gesture == self.gesture:
            return replace(self, present=state)
        return History(state, (*self.past, self.present)[-UNDO_DEPTH:], (), gesture)

    def amend(self, state: State) -> History:
        """Replace the present, with no step to undo."""
        return replace(self, present=state)

    def undo(self) -> History:
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (self.present, *self.future))

    def redo(self) -> History:
        if not self.future:
            return self
        return History(self.future[0], (*self.past, self.present), self.future[1:])
