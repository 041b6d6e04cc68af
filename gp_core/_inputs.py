"""One input of a search: a range of numbers, a list of numbers, or a list of categories."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .checks import Array, number


@dataclass(frozen=True)
class Input:
    """A point holds a number for each input: its value, or a category's place in `values`."""

    low: float
    high: float
    flags: tuple[str, ...] = ()
    values: tuple[Any, ...] = ()
    """The values that the user listed. A range has none."""
    is_category: bool = False

    @property
    def log(self) -> bool:
        return "log" in self.flags

    @property
    def integer(self) -> bool:
        return "int" in self.flags

    @property
    def size(self) -> float:
        """How many values it can take."""
        if self.low == self.high:
            return 1
        if self.values:
            return len(self.values)
        return self.high - self.low + 1 if self.integer else math.inf

    @property
    def side(self) -> Any:
        """As the user writes it."""
        if self.values:
            return list(self.values)
        return (self.low, self.high, *["log"] * self.log, *["int"] * self.integer)

    def fixed_at(self, value: float) -> Input:
        """This input with one value left, which may lie outside its range."""
        if self.is_category:
            return replace(self, low=value, high=value)
        return Input(value, value, values=(self.decode(value),))

    def levels(self) -> Array:
        """The numbers that an input of finite size can hold, in rising order."""
        if self.values and not self.is_category:
            return np.sort(np.array(self.values, dtype=float))
        return self.low + np.arange(self.size, dtype=float)

    def encode(self, name: str, value: Any) -> float:
        if not self.is_category:
            return number(name, value)
        if isinstance(value, float) and math.isnan(value) and None in self.values:
            value = None  # a data frame holds None as NaN
        for place, each in enumerate(self.values):
            if _is_plain(value := _plain(value)) and _identity(value) == _identity(each):
                return place
        raise ValueError(f"{name} must be one of {list(self.values)}, not {value!r}")

    def decode(self, value: float) -> Any:
        if self.is_category:
            return self.values[int(value)]
        if value in self.values:
            return self.values[self.values.index(value)]
        return int(value) if self.integer and value.is_integer() else value


def from_range(name: str, side: Any) -> Input:
    """(low, high), followed by "log", "int" or both if they apply."""
    has_third_number = len(side) > 2 and isinstance(side[2], int | float)
    if len(side) < 2 or isinstance(side[0], str) or has_third_number:
        raise ValueError(
            f"{name} must be (low, high), not {side!r}. To list an input's values, "
            'name the inputs and use square brackets: {"solver": ["adam", "sgd"]}'
        )
    low, high, flags = number(name, side[0]), number(name, side[1]), tuple(side[2:])
    if low > high:
        raise ValueError(f"{name} must have low below high, not ({low:g}, {high:g})")
    _check_span(name, high - low)
    if any(flag not in ("log", "int") for flag in flags):
        raise ValueError(f'{name} may end in "log", "int" or both, not {flags}')
    if "log" in flags and low <= 0:
        raise ValueError(f"{name} is logarithmic, so it must be positive, not from {low:g}")
    if "int" in flags and not (low.is_integer() and high.is_integer()):
        raise ValueError(f"{name} is for integers, so it must be whole, not ({low:g}, {high:g})")
    return Input(low, high, flags)


def from_list(name: str, listed: Iterable[Any]) -> Input:
    """Numbers keep their order and their spacing. Anything else makes categories."""
    values = tuple(map(_plain, listed))
    if not values or not all(map(_is_plain, values)):
        raise ValueError(f"{name} must list words or finite numbers, not {list(values)!r}")
    if len(set(map(_identity, values))) < len(values):
        raise ValueError(f"{name} lists a value twice: {list(values)!r}")
    is_number = [type(each) in (int, float) for each in values]
    if is_number[:2] == [True, True] and values[-1] in ("log", "int"):
        raise ValueError(f"{name} looks like a range, which needs round brackets: {values!r}")
    if not all(is_number):
        return Input(0, len(values) - 1, ("int",), values, is_category=True)
    low, high = number(name, min(values)), number(name, max(values))
    _check_span(name, high - low)
    # Such a list as 1, 10, 100 or 16, 32, 64, 128, 256 rises by factors, not by steps.
    by_factors = 0 < 10 * low <= high and sorted(values)[len(values) // 2] < (low + high) / 3
    return Input(low, high, ("log",) if by_factors else (), values)


def _check_span(name: str, span: float) -> None:
    if span and not 1e-100 < span < 1e100:
        raise ValueError(f"{name} spans {span:g}, too extreme to square: change its units")


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _is_plain(value: Any) -> bool:
    """Whether JSON can hold it."""
    if isinstance(value, float):
        return math.isfinite(value)
    return value is None or isinstance(value, str | int)


def _identity(value: Any) -> tuple[bool, Any]:
    """To Python, True equals 1. As categories they differ."""
    return isinstance(value, bool), value
