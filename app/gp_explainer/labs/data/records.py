"""The JSON texts in which a state, and a browser's storage, hold chosen columns and fits.

The first version of each lacks its last field.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from gp_explainer._tables import MAX_INPUTS
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.choosing.roles import TRANSFORMS, Choice
from gp_explainer._tables.modelling.candidates import KERNELS, Candidate
from gp_explainer._tables.planning.plan import DIRECTIONS

KEPT_FITS = 6


class Columns(NamedTuple):
    table: str
    """The key of the table that the choice was made for."""
    choice: Choice
    names: tuple[str, ...] = ()
    """All its columns. The choice also holds for a later table that has the same."""
    direction: str | None = None
    """There is one if the reader has confirmed the choice for a plan."""


def read_columns(text: str) -> Columns:
    table, inputs, output, *rest = json.loads(text)
    (more,) = rest or [{"categories": [], "errors": None, "transform": "auto"}]
    if more["transform"] not in TRANSFORMS or more.get("direction") not in (*DIRECTIONS, None):
        raise ValueError("not a choice of columns")
    choice = Choice(
        None if inputs is None else tuple(map(str, inputs)),
        None if output is None else str(output),
        tuple(map(str, more["categories"])),
        None if more["errors"] is None else str(more["errors"]),
        more["transform"],
    )
    return Columns(
        str(table), choice, tuple(map(str, more.get("names", ()))), more.get("direction")
    )


def write_columns(columns: Columns) -> str:
    table, choice, names, direction = columns
    more = {"categories": choice.categories, "errors": choice.errors, "transform": choice.transform}
    return json.dumps([table, choice.x, choice.y, {**more, "names": names, "direction": direction}])


def _values(stored: Any) -> tuple[float, ...]:
    values = tuple(map(float, stored))
    if not (3 <= len(values) <= MAX_INPUTS + 3 and all(1e-99 < v < 1e99 for v in values)):
        raise ValueError("not a fit")
    return values


def _candidate(kernel: str, values: Any, evidence: Any, more: Any = None) -> Candidate | None:
    if kernel not in KERNELS or not _values(values):
        raise ValueError("not a kernel")
    if more is None:
        return None
    earlier = tuple(map(_values, more["earlier"]))
    log, retuned, rough = bool(more["log"]), bool(more["retuned"]), bool(more.get("rough"))
    return Candidate(
        kernel, _values(values), float(evidence), log, earlier, retuned=retuned, rough=rough
    )


@lru_cache(maxsize=4)
def read_fits(text: str) -> dict[str, list[Candidate]]:
    """Rankings, by the key of the dataset. One of the first version is empty, and is made again."""
    return {
        key: [fitted for each in ranked if (fitted := _candidate(*each))]
        for key, (_, ranked) in json.loads(text or "{}").items()
    }


def _record(fitted: Candidate) -> list[Any]:
    more = {"log": fitted.log, "earlier": fitted.earlier, "retuned": fitted.retuned}
    return [fitted.kernel, fitted.values, fitted.evidence, {**more, "rough": fitted.rough}]


def with_fit(text: str, data: Dataset, ranked: Sequence[Candidate]) -> str:
    fits = {key: fit for key, fit in json.loads(text or "{}").items() if key != data.key}
    fits[data.key] = [len(data.inputs), [*map(_record, ranked)]]
    return json.dumps(dict(list(fits.items())[-KEPT_FITS:]))
