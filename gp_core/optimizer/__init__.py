"""Bayesian optimisation: model the evaluations so far, go where the model says, repeat.

`ask_tell` has the `Optimizer`, and `loop` has `minimize`. The other modules are their parts.
"""

from .ask_tell import NoPointsLeft, Optimizer
from .loop import ObjectiveError, Result, minimize

__all__ = ["NoPointsLeft", "ObjectiveError", "Optimizer", "Result", "minimize"]
