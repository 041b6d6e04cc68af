"""A plan's columns: the inputs that may be set, and the results with what is wanted of them."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any

from gp_explainer._tables import MAX_LEVELS, MAX_MAGNITUDE, TableError, listed, printable, quoted
from gp_explainer._tables.reading import categories

DIRECTIONS = ("minimize", "maximize")
RANGES = ("linear", "log", "integer")
LISTED = ("levels", "category")
"""Inputs that take one of their `values`, which are numbers or texts."""
SCALES = RANGES + LISTED

Value = float | str
Point = tuple[Any, ...]


def is_number(value: object) -> bool:
    is_real = isinstance(value, int | float) and not isinstance(value, bool)
    return is_real and abs(value) <= MAX_MAGNITUDE  # type: ignore[arg-type]


def check_number(what: str, value: object) -> None:
    if not is_number(value):
        raise TableError(f"{what} must be a number within ±1e50, not {quoted(value)}.")


def check_name(name: object, longest: int = 100) -> None:
    if not isinstance(name, str) or not name or printable(name, longest) != name:
        raise TableError(f"A name must be one short line of text, not {quoted(name)}.")


def check_choice(what: str, value: object, allowed: tuple[object, ...]) -> None:
    if not any(value == each and type(value) is type(each) for each in allowed):
        choices = " or ".join(json.dumps(each) for each in allowed)
        raise TableError(f"{what} must be {choices}, not {quoted(value)}.")


def written(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


@dataclass(frozen=True)
class Input:
    """One input. Its bounds may be invalid while they are being typed, so `bounds` checks them."""

    name: str
    low: float = 0.0
    high: float = 1.0
    scale: str = "linear"
    values: tuple[Any, ...] = ()
    fixed: Value | None = None
    """Its value in the next runs, if it cannot be chosen today."""

    def __post_init__(self) -> None:
        check_name(self.name)
        name = quoted(self.name)
        check_number(f"The lower bound of {name}", self.low)
        check_number(f"The upper bound of {name}", self.high)
        check_choice(f"The scale of {name}", self.scale, SCALES)
        if len(self.values) > MAX_LEVELS:
            raise TableError(f"{name} may have up to {MAX_LEVELS} values.")
        for value in self.values:
            if self.is_category:
                check_name(value, categories.LONGEST)
            else:
                check_number(f"Each value of {name}", value)
        if self.fixed is not None and self.is_category:
            check_name(self.fixed, categories.LONGEST)
        elif self.fixed is not None:
            check_number(f"The fixed value of {name}", self.fixed)
        if len(set(self.values)) < len(self.values):
            raise TableError(f"{name} lists a value twice.")
        if self.scale in LISTED:  # so that a list has one form, whatever it was made from
            numbers = (0.0, 1.0) if self.is_category else self.values or (0.0, 1.0)
            object.__setattr__(self, "low", min(numbers))
            object.__setattr__(self, "high", max(numbers))

    @property
    def is_category(self) -> bool:
        return self.scale == "category"

    @property
    def held(self) -> Value | None:
        """The value that every next run must have: the fixed one, or the only one listed."""
        return self.values[0] if self.fixed is None and len(self.values) == 1 else self.fixed

    @property
    def side(self) -> Any:
        """Its range or list in the form that an `Optimizer` takes, unchecked."""
        if self.scale in LISTED:
            return list(self.values)
        return (self.low, self.high, *{"log": ["log"], "integer": ["int"]}.get(self.scale, []))

    def bounds(self) -> Any:
        """What the next runs may have, checked."""
        name, low, high = quoted(self.name), self.low, self.high
        if self.fixed is not None and self.is_category and self.fixed not in self.values:
            raise TableError(f"{name} is fixed at {quoted(self.fixed)}, which it does not list.")
        if self.fixed is not None and self.scale == "log" and float(self.fixed) <= 0:
            raise TableError(f"{name} is on a log scale, so its fixed value must be above zero.")
        if self.scale in LISTED:
            if not self.values:
                raise TableError(f"List the values that {name} may take.")
            return self.side
        if not high - low > max(1 / MAX_MAGNITUDE, 1e-9 * abs(low)):
            raise TableError(f"The lower bound of {name} must be below its upper bound.")
        if self.scale == "log" and low < 1 / MAX_MAGNITUDE:
            raise TableError(f"{name} is on a log scale, so its bounds must be above zero.")
        if self.scale == "integer" and (low % 1 or high % 1):
            raise TableError(f"{name} takes whole numbers, so its bounds must be whole.")
        return self.side

    def describe(self) -> str:
        if self.fixed is not None:
            return f"{self.name} fixed at {written(self.fixed)}"
        if self.scale in LISTED:
            values = [quoted(v) if self.is_category else written(v) for v in self.values]
            return f"{self.name} one of ({listed(values, 12)})"
        kind = {"log": " (logarithmic)", "integer": " (whole)"}.get(self.scale, "")
        return f"{self.name} {written(self.low)} to {written(self.high)}{kind}"


@dataclass(frozen=True)
class Result:
    """Something that is measured. With neither a goal nor a limit, it is only recorded."""

    name: str
    goal: str | float | None = None
    """One of `DIRECTIONS`, or a number to aim at."""
    low: float | None = None
    high: float | None = None
    percent: bool = False
    """Whether its table wrote it with a % sign."""

    def __post_init__(self) -> None:
        check_name(self.name)
        name = quoted(self.name)
        if not is_number(self.goal):
            check_choice(f"The goal of {name}, if it is no target,", self.goal, (*DIRECTIONS, None))
        for limit in (self.low, self.high):
            if limit is not None:
                check_number(f"A limit of {name}", limit)
        check_choice(f"“percent” of {name}", self.percent, (True, False))

    @property
    def target(self) -> float | None:
        return None if isinstance(self.goal, str) else self.goal

    @property
    def is_limited(self) -> bool:
        return self.low is not None or self.high is not None

    @property
    def is_modelled(self) -> bool:
        return self.goal is not None or self.is_limited

    def check(self) -> None:
        """Its limits may be invalid while they are being typed."""
        name = quoted(self.name)
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise TableError(f"The lower limit of {name} must be below its upper limit.")
        if self.target is not None and not self.allows(self.target):
            raise TableError(f"The target of {name} lies outside its limits.")

    def allows(self, values: Any) -> Any:
        """Whether they are within its limits. A missing value is not."""
        low, high = self.low, self.high
        return (values >= (-math.inf if low is None else low)) & (
            values <= (math.inf if high is None else high)
        )

    def loss(self, values: Any) -> Any:
        """The values of a goal, as something of which less is better."""
        if self.target is not None:
            return abs(values - self.target)
        return -values if self.goal == "maximize" else values

    def describe_goal(self) -> str:
        if self.target is not None:
            return f"{self.name} nearest to {written(self.target)}"
        return f"the {'highest' if self.goal == 'maximize' else 'lowest'} {self.name}"

    def describe_limits(self) -> str:
        if self.low is None or self.high is None:
            word, limit = ("most", self.high) if self.low is None else ("least", self.low)
            return f"{self.name} at {word} {written(limit or 0)}"
        return f"{self.name} from {written(self.low)} to {written(self.high)}"
