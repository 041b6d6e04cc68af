"""The table that a page or a lesson gives the lab. It is opened as a reader's own file is."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from typing import Any

from gp_explainer._engine.controls import Changes, FileText, InputError, State
from gp_explainer._steps import finish
from gp_explainer._tables.reading import delimited
from gp_explainer._tables.reading.reader import Reading
from gp_explainer.labs.data import store

TITLE = "This page's table"
_FETCHED = "data:;base64,"
"""What `host/attributes.js` puts before the bytes of a file that an attribute names."""


@dataclass(frozen=True, kw_only=True)
class _Table(FileText):
    def check(self, value: Any, state: State) -> str:
        if isinstance(value, str) and value.startswith(_FETCHED):
            try:
                value = delimited.decode(base64.b64decode(value.removeprefix(_FETCHED)), "", [])
            except ValueError:
                raise InputError("table could not be read: its file is not text") from None
        text = super().check(value, state)
        if text:
            content = store.given_content(text)
            found = finish(store.reading_steps(store.put_file(content), content, Reading()))
            if isinstance(found, str):
                raise InputError(f"table could not be read: {found.removesuffix('.')}")
        return text


def _open(state: State) -> Changes:
    if not state["table"]:
        return {"source": "co2", "file": "", "columns": ""}
    file = store.File(store.put_file(store.given_content(state["table"])), TITLE, Reading())
    return {"mode": "fit", "source": "own", "kernel": "best", "file": file.write(), "columns": ""}


TABLE = _Table(
    name="table",
    label="Table",
    help="A table to open with: its rows, or in an attribute the address of its file.",
    default="",
    example="x,y\n1,2\n2,3\n3,5\n4,4\n5,7",
    loads=_open,
)
