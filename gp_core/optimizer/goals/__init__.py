"""An optimiser with `goals`: several named results, each with a model of its own.

`aims` says what is wanted of each result, `history` keeps the runs, and `outlook` scores points.
They load only when an optimiser is given goals.
"""

from .aims import Aims
from .history import GoalHistory

__all__ = ["Aims", "GoalHistory"]
