"""Approximations for many points: time in proportion to n, and no n×n matrix."""

from importlib import import_module
from typing import TYPE_CHECKING

from .fitc import FITC
from .rff import RFF
from .vfe import VFE

if TYPE_CHECKING:
    from .local import Local
    from .ski import SKI
    from .svgp import SVGP
else:

    def __getattr__(name: str) -> type:
        """These load on first use, so that `import gp_core` stays quick in a browser."""
        if name not in ("Local", "SKI", "SVGP"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{name.lower()}"), name)


__all__ = ["FITC", "RFF", "SKI", "SVGP", "VFE", "Local"]
