"""The values that an output can take at all, to which its predictions are kept."""

from __future__ import annotations

import math
import re

import numpy as np

from gp_explainer._tables import Array
from gp_explainer._tables.reading.columns import Column

_PERCENT = re.compile(r"%|\b(percent|percentage|pct|prozent)\b")
_SHARE = re.compile(r"\b(yield|yld|conversion|conv|selectivity|purity|ausbeute|rendement)\b")
"""These are percentages, unless the name gives a unit in brackets."""
_SIGNED = re.compile(r"\b(change|growth|return|rate|error|diff\w*|delta|ee|temp\w*)\b|[Δδ°]")
"""Such a quantity may pass 0 or 100, even if it has not done so yet."""


def values_of(output: Column, y: Array) -> tuple[float, float]:
    """(low, high). A count, an amount or a percentage stops at 0, and a percentage at 100."""
    words = output.words
    if y.min() < 0 or (_SIGNED.search(words) and y.min() > 0):
        return -math.inf, math.inf
    is_percent = _PERCENT.search(words) or any("%" in cell for cell in output.first)
    is_share = is_percent or (_SHARE.search(words) and not re.search(r"[(\[/]", words))
    if is_share and y.max() <= 100:
        return 0.0, 100.0
    is_count = not np.any(y % 1)
    is_amount = y.min() == 0 or re.search(r"\b(cost|price|mass|time|impurity)\b", words)
    return 0.0 if is_count or is_amount or _SHARE.search(words) else -math.inf, math.inf
