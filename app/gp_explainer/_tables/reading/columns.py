"""A table's column, once its cells have been read as numbers, dates or text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from gp_explainer._tables import MAX_LEVELS, Array, TableError, quoted
from gp_explainer._tables.reading import categories, dates

Kind = Literal["number", "date", "text", "category"]


class Ambiguous(TableError):
    """The cells can be read in several ways. `option` is the field of `Reading` that decides."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.option, self.choices = option, choices


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    kind: Kind
    values: Array
    """NaN where one is missing. Dates are days since the start of 1970."""
    first: Sequence[str]
    """The first few cells, as they were written."""
    problem: TableError | None = None
    """Why it cannot be used as it is."""
    note: str = ""
    levels: categories.Levels | None = None
    """Its cells as a category, if they can be one."""
    empty: Sequence[int] = ()
    """The indices of the cells that hold nothing at all."""
    failed: Sequence[int] = ()
    """The indices of the cells that say that their run failed."""

    @property
    def names(self) -> tuple[str, ...]:
        """The names of its levels."""
        return self.levels.names if self.levels else ()

    @property
    def words(self) -> str:
        """Its name, in the form in which it is compared with common ones."""
        return self.name.casefold().replace("_", " ").rstrip(".")

    def as_category(self) -> Column:
        if self.levels is None:
            message = (
                f"{quoted(self.name)} cannot be a category: that takes from 1 to {MAX_LEVELS} "
                f"different texts, of up to {categories.LONGEST} characters."
            )
            return replace(self, kind="category", problem=TableError(message))
        return replace(self, kind="category", values=self.levels.codes, problem=None)

    def write(self, value: float) -> str:
        if self.kind == "category":
            return self.names[int(value)]
        return dates.write(value) if self.kind == "date" else f"{value:.15g}"
