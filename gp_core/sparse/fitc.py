"""The fully independent training conditional of Snelson and Ghahramani (2006)."""

from __future__ import annotations

from ..checks import Array
from .inducing import InducingModel


class FITC(InducingModel):
    """What the inducing points miss at xᵢ is extra noise on yᵢ."""

    def _row_variance(self, noise: Array, missed: Array) -> Array:
        """σ_n² + Kᵢᵢ − Qᵢᵢ. `noise` is σ_n², and `missed` is Kᵢᵢ − Qᵢᵢ, for each observation."""
        return noise + missed
