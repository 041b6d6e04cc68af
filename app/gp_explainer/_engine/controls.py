"""The fields of a lab's state. Widgets, validation and attributes all follow from these."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

State = Mapping[str, Any]
"""Control names to immutable plain values: numbers, strings, booleans and tuples of them."""

Changes = Mapping[str, Any]
Interval = tuple[float, float]


class InputError(ValueError):
    """A request that a lab declines. The message is written for the reader."""


def quote(value: object) -> str:
    """A value as an error message shows it: recognisable, and short whatever was sent."""
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def _is_number(value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _read_number(text: str) -> float | str:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return text


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ":".join(map(_text, value))
    if isinstance(value, str):
        return value
    return repr(value).lower().removesuffix(".0").replace("e+", "e")


_row_text = lru_cache(maxsize=1000)(_text)
"""A link is written for every frame, and few of its points have moved since the last."""


@dataclass(frozen=True, kw_only=True)
class Control:
    name: str
    label: str
    help: str
    default: Any
    symbol: str = ""
    """TeX, shown after the label."""
    labels: Mapping[str, str] | None = None
    """Flags to what is shown in place of the label while one of them is raised."""
    when: str = ""
    """Flags, of which one must be raised for the widget to show. See `Frame.flags`."""
    enabled: Callable[[State], bool] | None = None
    """Whether the control has any effect in a state."""
    loads: Callable[[State], Changes] | None = None
    """Other values that setting this one brings along. Values set together with it win."""
    private: bool = False
    """It holds the reader's own data, which no link or attribute carries."""

    def check(self, value: Any, state: State) -> Any:
        """The value as the state holds it, or an InputError that says what is allowed."""
        raise NotImplementedError

    def parse(self, text: str) -> Any:
        """Read an attribute or link parameter. Text that makes no sense is left to `check`."""
        return text

    def write(self, value: Any) -> str:
        """The text that `parse` reads as exactly this value."""
        return _text(value)

    def valid_part(self, value: Any, state: State) -> Any:
        """What can be kept of a value that `check` refused, or None."""
        return None

    def _refuse(self, value: object, allowed: str) -> InputError:
        return InputError(f"{self.name} must be {allowed}, not {quote(value)}")


@dataclass(frozen=True, kw_only=True)
class Number(Control):
    limits: Interval | Callable[[State], Interval]
    step: float | Callable[[State], float] = 0.01
    """Of the slider alone, in decades if `log`. Any value within the limits can be set."""
    log: bool = False
    integer: bool = False

    def interval(self, state: State) -> Interval:
        return self.limits(state) if callable(self.limits) else self.limits

    def step_in(self, state: State) -> float:
        return self.step(state) if callable(self.step) else self.step

    def nearest(self, value: float, state: State) -> float:
        """The value, or the limit that it is beyond."""
        low, high = self.interval(state)
        if self.integer:
            low, high = math.ceil(low), math.floor(high)
        return min(max(value, low), high)

    def check(self, value: Any, state: State) -> float:
        low, high = self.interval(state)
        if not (_is_number(value) and low <= value <= high) or (self.integer and value % 1):
            kind = "a whole number" if self.integer else "a number"
            raise self._refuse(value, f"{kind} from {low:.10g} to {high:.10g}")
        return int(value) if self.integer else float(value)

    def parse(self, text: str) -> float | str:
        return _read_number(text)


@dataclass(frozen=True, kw_only=True)
class Choice(Control):
    options: Mapping[str, str]
    """Values to their labels."""

    def check(self, value: Any, state: State) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise self._refuse(value, "one of " + ", ".join(self.options))
        return value


@dataclass(frozen=True, kw_only=True)
class Toggle(Control):
    motion: bool = False
    """It starts an animation, so a lab never opens with it on for a reader who wants less."""

    def check(self, value: Any, state: State) -> bool:
        if not isinstance(value, bool):
            raise self._refuse(value, "true or false")
        return value

    def parse(self, text: str) -> bool | str:
        words = {"": True, "true": True, "1": True, "false": False, "0": False}
        return words.get(text.lower(), text)


@dataclass(frozen=True, kw_only=True)
class Range(Control):
    """The two ends of an axis. In text: `0:10`."""

    def check(self, value: Any, state: State) -> Interval:
        if not (isinstance(value, (list, tuple)) and len(value) == 2):
            raise self._refuse(value, "two numbers, low:high")
        low, high = value
        if not all(_is_number(end) and abs(end) <= 1e12 for end in value) or low >= high:
            raise self._refuse(value, "two rising numbers between -1e12 and 1e12")
        if high - low < max(1e-9, 1e-6 * abs(high)):
            raise self._refuse(value, "wider than a millionth of its ends, and than 1e-9")
        return float(low), float(high)

    def parse(self, text: str) -> list[float | str]:
        return [_read_number(part) for part in text.split(":")]


@dataclass(frozen=True, kw_only=True)
class Text(Control):
    """A few words, on one line."""

    max_length: int = 60

    def check(self, value: Any, state: State) -> str:
        if (
            not isinstance(value, str)
            or len(value) > self.max_length
            or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in value)
        ):
            raise self._refuse(value, f"one line of up to {self.max_length} characters")
        return value.strip()


UNSAVED = "new"


@dataclass(frozen=True, kw_only=True)
class SavedAs(Text):
    """Which entry of the browser's list the work on show is. See `parts/stored/shelf.js`.

    It is empty until the page has chosen one, and `UNSAVED` for work that is in no entry yet.
    """

    name: str = "saved_as"
    label: str = "Saved as"
    help: str = "The entry in this browser's list that is open."
    default: Any = ""
    private: bool = True


@dataclass(frozen=True, kw_only=True)
class FileText(Control):
    """The lines of a file. An attribute may name the file instead, and its host then reads it."""

    example: str
    """A small file, from which the build learns how the lab looks when it is given one."""
    max_length: int = 500_000

    def check(self, value: Any, state: State) -> str:
        if not isinstance(value, str) or (value.strip() and "\n" not in value.strip()):
            raise self._refuse(value, "the lines of a file")
        if len(value) > self.max_length:
            raise self._refuse(len(value), f"up to {self.max_length:,} characters long")
        return value.strip()


@dataclass(frozen=True, kw_only=True)
class Code(Control):
    """Python that the reader may edit. Setting it never runs it: see `programs.py`."""

    max_length: int = 20_000

    def check(self, value: Any, state: State) -> str:
        if not isinstance(value, str) or any("\ud800" <= letter <= "\udfff" for letter in value):
            raise self._refuse(value, "text")
        if len(value) > self.max_length:
            raise self._refuse(len(value), f"up to {self.max_length:,} characters long")
        # An editor has one kind of line ending, and what it shows must be what is run.
        return value.replace("\r\n", "\n").replace("\r", "\n") if "\r" in value else value


@dataclass(frozen=True, kw_only=True)
class Points(Control):
    """Rows of coordinates, such as (x, y) observations. In text: `-3:0.5,1:2`."""

    axes: Mapping[str, Interval] | Callable[[State], Mapping[str, Interval]]
    """The name and the range of each coordinate."""
    max_count: int
    min_count: int = 0
    widened_by: Mapping[str, str] | None = None
    """The control that sets each coordinate's range, if there is one."""

    def check(self, value: Any, state: State) -> tuple[tuple[float, ...], ...]:
        axes = self.axes(state) if callable(self.axes) else self.axes
        shape = f"[{', '.join(axes)}]"
        if not isinstance(value, (list, tuple)):
            raise self._refuse(value, f"a list of {shape}")
        if not self.min_count <= len(value) <= self.max_count:
            raise self._refuse(len(value), f"from {self.min_count} to {self.max_count} in number")
        for number, row in enumerate(value, start=1):
            where = f"{self.name}: point {number}"
            if not isinstance(row, (list, tuple)) or len(row) != len(axes):
                as_text = f"in text, {':'.join(axes)} with commas between the points"
                raise InputError(f"{where} must be {shape} ({as_text}), not {quote(row)}")
            for coordinate, (axis, (low, high)) in zip(row, axes.items(), strict=True):
                if not (_is_number(coordinate) and low <= coordinate <= high):
                    allowed = f"{axis} from {low:g} to {high:g}"
                    advice = (
                        f" ({self.widened_by[axis]} sets that range)" if self.widened_by else ""
                    )
                    raise InputError(
                        f"{where} must have {allowed}, not {quote(coordinate)}{advice}"
                    )
        return tuple(tuple(map(float, row)) for row in value)

    def write(self, value: Any) -> str:
        return ",".join(map(_row_text, value))

    def valid_part(self, value: Any, state: State) -> Any:
        one = replace(self, min_count=1)
        rows: list[tuple[float, ...]] = []
        for row in value[: self.max_count]:
            with suppress(InputError):
                rows += one.check([row], state)
        return tuple(rows) if len(rows) >= max(self.min_count, 1) else None

    def parse(self, text: str) -> list[list[float | str]]:
        rows = (row for row in text.split(",") if row.strip())
        return [[_read_number(part) for part in row.split(":")] for row in rows]


def round_to_axis(value: float, interval: Interval) -> float:
    """A pointer's coordinate, kept inside an axis and rounded to well under a pixel of it."""
    low, high = interval
    digits = 3 - math.floor(math.log10(high - low) - 0.5)
    return min(max(round(float(value), digits), low), high)
