"""Approximations for many points: O(nm²) time, and no n×n matrix."""

from .fitc import FITC
from .rff import RFF
from .vfe import VFE

__all__ = ["FITC", "RFF", "VFE"]
