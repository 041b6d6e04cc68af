"""Asking what a file leaves open, with the commands that answer it."""

from __future__ import annotations

import os
import re
import shlex
from argparse import Namespace
from collections.abc import Iterator, Sequence

from gp_explainer._tables import TableError, listed, quoted
from gp_explainer._tables.choosing.dataset import Dataset

IS_WINDOWS = os.name == "nt"
_SAFE_ON_WINDOWS = re.compile(r"[\w .,:=()\[\]/°+-]+")
"""Between double quotes, neither cmd nor PowerShell gives these a meaning."""


def for_shell(words: Sequence[str]) -> str:
    if not IS_WINDOWS:
        return shlex.join(words)
    return " ".join(w if re.fullmatch(r"[\w.:\\/-]+", w) else f'"{w}"' for w in words)


def command(words: Sequence[str]) -> str:
    return f"  gp-explainer {for_shell(words)}"


def _extended(options: Namespace, more: Sequence[str]) -> str:
    given = options.arguments
    end = given.index("--") if "--" in given else len(given)
    return command([*given[:end], *more, *given[end:]])


def _reference(data: Dataset, name: str) -> str:
    """A column's name, or its place if the name would be taken for an option or for code."""
    if name.startswith("-") or (IS_WINDOWS and not _SAFE_ON_WINDOWS.fullmatch(name)):
        return str(1 + [column.name for column in data.table.columns].index(name))
    return name


def _columns(options: Namespace, data: Dataset) -> list[str]:
    x = [] if options.x else ["--x", *(_reference(data, each.name) for each in data.inputs)]
    if data.errors.any() and not options.errors:  # --x ends the guessing of that column
        others = {*data.unused, *(each.name for each in (*data.inputs, data.output))}
        (errors,) = (each.name for each in data.table.columns if each.name not in others)
        x += ["--errors", _reference(data, errors)]
    return (
        x
        if options.y or getattr(options, "goal", None)
        else [*x, "--y", _reference(data, data.output.name)]
    )


def _doubts(data: Dataset) -> Iterator[str]:
    yield "The table does not settle which columns are the inputs and the output."
    doubtful = [column.name for column in data.table.columns if column.name in data.doubts]
    for why in dict.fromkeys(data.doubts[name] for name in doubtful):
        names = [quoted(name) for name in doubtful if data.doubts[name] == why]
        yield f"  {listed(names, 20)}: {why}."
    yield "Below, --x names the inputs and --y the output. Correct them if they are wrong."


def about(options: Namespace, data: Dataset | None, undirected: str | None = None) -> TableError:
    """One question for the doubtful columns, and for the output that lacks a direction."""
    lines, columns = [], []
    if data and data.doubts:
        lines, columns = [*_doubts(data)], _columns(options, data)
    if undirected is None:
        lines.append(_extended(options, columns))
    else:
        lines += [
            f"Say whether a higher or a lower {quoted(undirected)} is better. For higher:",
            _extended(options, [*columns, "--maximize"]),
            "For lower:",
            _extended(options, [*columns, "--minimize"]),
        ]
    if options.file == "-":
        lines.append("Send it the same standard input.")
    return TableError("\n".join(lines))
