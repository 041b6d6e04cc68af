"""Which of a kernel's fields are parameters, and which values each of them may take."""

from __future__ import annotations

import math
from dataclasses import MISSING, field, fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..checks import finite, number, positive

KINDS = ("length", "period", "amplitude", "category", "shape", "other")
"""A length and a period are in the units of x. A shape has none, nor has a category's scale."""
_KIND_BY_NAME = {"lengthscale": "length", "period": "period", "amplitude": "amplitude"}


class Rule(NamedTuple):
    """What `parameter` declares. The default is that of a plain `float` field."""

    signed: bool = False
    bounds: tuple[float, float] | None = None
    fixed: bool = False
    several: bool = False  # whether it may be a tuple, such as one value for each dimension
    kind: str = ""

    def check(self, name: str, value: Any) -> float | tuple[float, ...]:
        if self.several and type(value) in (tuple, list) and {*map(type, value)} == {float}:
            return tuple(
                [self._check_one(name, each) for each in value]
            )  # as at each step of a fit
        if self.several and not isinstance(value, float) and finite(name, value).ndim:
            if np.ndim(value) > 1 or not len(value):
                raise ValueError(f"{name} must be one number or one per dimension, not {value!r}")
            return tuple(self._check_one(name, each) for each in value)
        return self._check_one(name, value)

    def _check_one(self, name: str, value: Any) -> float:
        result = number(name, value) if self.signed else positive(name, value)
        low, high = self.bounds or (-math.inf, math.inf)
        if not low <= result <= high:
            raise ValueError(f"{name} must be between {low:g} and {high:g}, not {result:g}")
        return result


def parameter(
    default: Any = MISSING,
    *,
    signed: bool = False,
    bounds: tuple[float, float] | None = None,
    fixed: bool = False,
    kind: str | None = None,
) -> Any:
    """A kernel's field that may be negative, must stay within bounds, or is never fitted.

    Its `kind` is "length", "period", "amplitude", "category", "shape" or "other". A field called
    `lengthscale`, `period` or `amplitude` is of that kind unless it says otherwise.
    """
    if kind is not None and kind not in KINDS:
        raise ValueError(f"kind must be one of {KINDS}, not {kind!r}")
    if bounds is not None:
        if finite("bounds", bounds).shape != (2,) or bounds[0] >= bounds[1]:
            raise ValueError(f"bounds must be (low, high), not {bounds!r}")
        signed = bounds[0] <= 0
    return field(default=default, metadata={"rule": Rule(signed, bounds, fixed, kind=kind or "")})


@cache
def rules(kind: type) -> dict[str, Rule]:
    """By name, for a class's `float` fields and those that `parameter` made."""
    found = {}
    for each in fields(kind) if is_dataclass(kind) else ():
        is_float = each.type in (float, "float")
        if is_float or "rule" in each.metadata:
            rule = each.metadata.get("rule", Rule())
            what = rule.kind or _KIND_BY_NAME.get(each.name, "other")
            found[each.name] = rule._replace(several=not is_float, kind=what)
    return found
