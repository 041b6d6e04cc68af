"""The variational free energy approximation of Titsias (2009)."""

from __future__ import annotations

import numpy as np

from ..checks import Array, ArrayLike, observations
from ..linalg import solve_lower
from .inducing import InducingModel


class VFE(InducingModel):
    """What the inducing points miss is a penalty, so the likelihood is a lower bound."""

    def _penalty(self, noise: Array, missed: Array) -> float:
        """tr(K − Q)/2σ_n². `noise` is σ_n², and `missed` is Kᵢᵢ − Qᵢᵢ, for each observation."""
        return float(np.sum(missed / (2 * noise)))

    def leave_one_out(
        self, x: ArrayLike, y: ArrayLike, errors: ArrayLike | None = None
    ) -> tuple[Array, Array]:
        """For rows that the model was given: mean and std of each y, predicted from all others."""
        x, y, errors = observations(self.inputs("x", x), y, errors)
        (mean, variance), noise = self.marginals(x), self._noise(errors)
        of_weights = np.sum(solve_lower(self._factor, self._basis(x)) ** 2, axis=0)
        kept = np.maximum(1 - of_weights / noise, 1e-12)  # 1 − the row's leverage
        missed = np.maximum(variance - of_weights, 0)
        return y - (y - mean) / kept, np.sqrt(noise / kept + missed)
