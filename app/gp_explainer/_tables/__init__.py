"""Reading a table, fitting it and planning experiments: behind the `data` lab and the commands.

It needs only NumPy, `gp_core` and `_steps`, with openpyxl for workbooks and Beautiful Soup for
encodings. All of those run in the browser, so both give the same numbers.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
MAX_INPUTS = 20
MAX_LEVELS = 100
"""The most levels in a category, or values in a list of allowed numbers."""
MAX_MAGNITUDE = 1e50
"""Beyond this size, and below its inverse, the squares in a kernel are not safe."""


class TableError(ValueError):
    """A file or a request that cannot be used. The message is written for its owner."""


def printable(text: str, limit: int = 80) -> str:
    """Someone's text on one short line, without the codes that would steer a terminal."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text[: 20 * limit])
    line = unicodedata.normalize("NFC", " ".join("".join(kept).split()))
    return line if len(line) <= limit else line[: limit - 1] + "…"


def quoted(text: object) -> str:
    return f"“{printable(str(text), 40)}”"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[object], limit: int = 6) -> str:
    text = ", ".join(map(str, items[:limit]))
    return f"{text}, …" if len(items) > limit else text


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise TableError(f"{what} is larger than 20 MB. Keep fewer rows or columns.")


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise TableError(f"The table has more than {MAX_ROWS:,} rows. Keep a sample of them.")
