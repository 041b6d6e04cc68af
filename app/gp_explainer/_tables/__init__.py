"""Reading a table, fitting it and planning experiments: behind the `data` lab and the commands.

It needs only the standard library, NumPy, `gp_core` and `_steps`, so both give the same numbers.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gp_explainer._steps import finish as finish

Array = NDArray[np.float64]

MOST_BYTES = 20_000_000
MOST_ROWS = 200_000
MOST_COLUMNS = 1_000
MOST_INPUTS = 6
LARGEST = 1e50
"""Beyond this size, and below its inverse, the squares in a kernel are not safe."""


class TableError(ValueError):
    """A file or a request that cannot be used. The message is written for its owner."""


def printable(text: str, most: int = 80) -> str:
    """Someone's text on one short line, without the codes that would steer a terminal."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text[: 20 * most])
    line = unicodedata.normalize("NFC", " ".join("".join(kept).split()))
    return line if len(line) <= most else line[: most - 1] + "…"


def quoted(text: object) -> str:
    return f"“{printable(str(text), 40)}”"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[object], most: int = 6) -> str:
    text = ", ".join(map(str, items[:most]))
    return f"{text}, …" if len(items) > most else text


def check_size(size: int, what: str = "The file") -> None:
    if size > MOST_BYTES:
        raise TableError(f"{what} is larger than 20 MB. Keep fewer rows or columns.")


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise TableError(f"The table has more than {MOST_ROWS:,} rows. Keep a sample of them.")
