"""`gp_core.fit` as long work that reports its progress."""

from __future__ import annotations

from typing import Any

from gp_core import GP
from gp_core.fitting import Fit, fit_steps
from gp_explainer._steps import Steps, evaluations_per_step, map_yields
from gp_explainer._tables import Array


def fit_in_steps(gp: GP, x: Array, y: Array, **options: Any) -> Steps[Fit]:
    """The number of evaluations is not known in advance, so the share done only approaches 1."""
    steps = fit_steps(gp, x, y, evaluations=evaluations_per_step(len(y), 500), **options)
    return map_yields(steps, lambda now: now.evaluations / (now.evaluations + 20))
