"""The `s` that a figure's functions are given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gp_explainer._engine.controls import Interval


class State(Mapping[str, Any]):
    """Each control's value, as `s.name` or `s["name"]`. `s | changes` gives another state."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the figure declares no {name}. It has {', '.join(self)}")

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"s cannot be changed. A button or a click can return {{{name!r}: …}}")

    def __getitem__(self, name: str) -> Any:
        return self.__dict__[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.__dict__)

    def __len__(self) -> int:
        return len(self.__dict__)

    def __or__(self, changes: Mapping[str, Any]) -> State:
        values = {**self, **changes}
        for name in changes:
            if isinstance(rows := self.get(name), Rows):
                values[name] = Rows.of(map(tuple, changes[name]), name, rows.axes, rows.counts)
        return State(values)

    def __repr__(self) -> str:
        return f"State({self.__dict__})"


class Rows(tuple[tuple[float, ...], ...]):
    """The value of a `Points` control: a tuple of (x, y) tuples, with its columns as arrays."""

    control: str
    axes: Mapping[str, Interval]
    counts: tuple[int, int]
    """The fewest rows and the most. These three let `Plot.points` edit them."""

    @classmethod
    def of(
        cls,
        rows: Iterable[tuple[float, ...]],
        control: str,
        axes: Mapping[str, Interval],
        counts: tuple[int, int],
    ) -> Rows:
        made = cls(rows)
        made.control, made.axes, made.counts = control, axes, counts
        return made

    @property
    def x(self) -> NDArray[np.float64]:
        return np.array([row[0] for row in self], float)

    @property
    def y(self) -> NDArray[np.float64]:
        return np.array([row[1] for row in self], float)
