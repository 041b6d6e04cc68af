"""What the two commands share: reading and writing files, and showing progress."""

from __future__ import annotations

import os
import re
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import TypeVar

from gp_core.files import write_whole
from gp_explainer._steps import Relay, Steps
from gp_explainer._tables import MAX_BYTES, TableError, quoted
from gp_explainer._tables.choosing.roles import Choice, NoOutput
from gp_explainer._tables.reading import reader
from gp_explainer._tables.reading.columns import Ambiguous
from gp_explainer._tables.reading.reader import Reading, Table

T = TypeVar("T")

PROGRESS_INTERVAL = 2.0
"""Seconds before progress is first shown, and between its lines."""


def run_with_progress(label: str, steps: Steps[T]) -> T:
    relay, last = Relay(steps), time.monotonic()
    for share in relay:
        if time.monotonic() - last >= PROGRESS_INTERVAL:
            last = time.monotonic()
            print(f"{label}: {share:.0%}", file=sys.stderr, flush=True)
    return relay.result


def content_of(file: str) -> bytes:
    """Read a file up to one byte past the limit, which is enough for it to be refused."""
    if file == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with open(file, "rb") as opened:
            return opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise TableError(f"{file} could not be read: {error.strerror}.") from None


def write(path: Path, text: str) -> None:
    try:
        write_whole(path, text)
    except OSError as error:
        raise TableError(f"{path} could not be written: {error.strerror}.") from None


def check_not_the_input(path: Path | None, *files: str | None) -> None:
    existing = [file for file in files if file and file != "-" and os.path.exists(file)]
    if path and path.exists() and any(map(path.samefile, existing)):
        raise TableError(
            f"Writing {path} would replace the file that is read. Choose another name."
        )


def with_option(message: str) -> str:
    """Name the option in advice that is worded for the lab too."""
    return re.sub(r"\b(the|another) missing value\b(?! \()", r"\g<0> (--missing=VALUE)", message)


@contextmanager
def naming_options() -> Iterator[None]:
    """Add to a question about a table the options that answer it."""
    try:
        yield
    except Ambiguous as error:
        ways = " or ".join(f"--{error.option} {way}" for way in error.choices)
        raise TableError(f"{error} Say which, with {ways}.") from None
    except NoOutput as error:
        raise TableError(f"{error} Give their places from 1, with --y and --x.") from None
    except TableError as error:
        raise TableError(with_option(str(error))) from None


@contextmanager
def naming_file(option: str, file: str) -> Iterator[None]:
    """Name a second file in its errors, so that they are not taken for the table's."""
    try:
        with naming_options():
            yield
    except TableError as error:
        raise TableError(f"{option} {file}: {error}") from None


def _reading(options: Namespace) -> Reading:
    given = {field.name: getattr(options, field.name) for field in fields(Reading)}
    return Reading(**{**given, "missing": "\n".join(options.missing)})


def table_of(content: bytes, options: Namespace) -> Table:
    return run_with_progress("Reading", reader.read_steps(content, _reading(options)))


def table_of_points(file: str, options: Namespace) -> Table:
    """Read a second file with the table's options for numbers and dates, but not for layout."""
    if file == "-" == options.file:
        raise TableError("Only one file can come from standard input.")
    reading = replace(_reading(options), header="", separator="", sheet="")
    return run_with_progress("Reading", reader.read_steps(content_of(file), reading, True))


def choice_of(options: Namespace) -> Choice:
    output, *others = dict.fromkeys(options.y or [None])
    if others:
        names = " and ".join(map(quoted, options.y))
        several = ", or give each with --goal" if "goal" in options else ""
        raise TableError(
            f"--y takes one output, and was given {names}. Choose one of them{several}."
        )
    return Choice(options.x and tuple(options.x), output, tuple(options.category))
