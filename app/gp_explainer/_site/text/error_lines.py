"""Errors that name the line of the Markdown file that caused them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gp_explainer._engine.controls import InputError
from gp_explainer._site import BuildError


def in_line(file: Path, line: int, cause: object) -> BuildError:
    """The message has the form `file:line:`, which editors and terminals make a link of."""
    return BuildError(f"{file}:{line}: {cause}")


@contextmanager
def at(file: Path, text: str, position: int) -> Iterator[None]:
    """Report whatever fails inside as an error at this position in the file's text."""
    try:
        yield
    except (BuildError, InputError) as error:
        raise in_line(file, text.count("\n", 0, max(position, 0)) + 1, error) from error


def find_line(text: str, convert: Callable[[str], object], error: Exception) -> int:
    """The first line of the first short excerpt on which `convert` fails as it did on the whole.

    Markdown is converted in several passes that keep no line numbers. This works for all of them.
    """
    lines = text.splitlines(keepends=True)

    def fails(start: int, end: int) -> bool:
        try:
            convert("".join(lines[start:end]))
        except (BuildError, InputError) as other:
            return str(other) == str(error)
        return False

    written = [number for number, line in enumerate(lines) if line.strip()]
    last = next((number for number in written if fails(0, number + 1)), len(lines))
    starts = (number for number in reversed(written) if number <= last)
    return next((number for number in starts if fails(number, last + 1)), 0) + 1
