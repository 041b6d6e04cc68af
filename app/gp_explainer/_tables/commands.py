"""`gp-explainer fit` and `gp-explainer suggest`."""

from gp_explainer._tables.terminal.fit import fit
from gp_explainer._tables.terminal.suggest import suggest

__all__ = ["fit", "suggest"]
