"""Errors that name the line of the file that caused them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gp_explainer._engine.controls import InputError
from gp_explainer._site import BuildError


class Mistake(BuildError):
    """It knows its line, counted from 0 as markdown-it does, but not yet its file."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(str(cause))
        self.line = line


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """Whatever fails inside is a mistake in this line, unless it has named another."""
    try:
        yield
    except Mistake:
        raise
    except (BuildError, InputError) as error:
        raise Mistake(line, error) from error


@contextmanager
def in_file(file: Path) -> Iterator[None]:
    """The message gets the form `file:line:`, which editors and terminals make a link of."""
    try:
        yield
    except Mistake as mistake:
        raise BuildError(f"{file}:{mistake.line + 1}: {mistake}") from mistake
