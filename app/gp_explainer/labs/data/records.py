"""The JSON texts in which a state, and a browser's storage, hold chosen columns and fits.

The first version of the columns lacks its last field. A fit that lists its values without their
names is of an earlier release, and is made again.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from gp_explainer._tables import MAX_INPUTS
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.choosing.roles import TRANSFORMS, Choice
from gp_explainer._tables.modelling.candidates import KERNELS, Candidate, Values
from gp_explainer._tables.planning.columns import DIRECTIONS

KEPT_FITS = 6
OTHER_RESULTS = (*DIRECTIONS, "record")
"""The roles of a plan's further results."""
_FLAGS = ("log", "retuned", "rough", "flat")


class Columns(NamedTuple):
    table: str
    """The key of the table that the choice was made for."""
    choice: Choice
    names: tuple[str, ...] = ()
    """All its columns. The choice also holds for a later table that has the same."""
    direction: str | None = None
    """There is one if the reader has confirmed the choice for a plan."""
    others: tuple[tuple[str, str], ...] = ()
    """The further results of that plan, with their roles."""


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
    names = tuple(map(str, more.get("names", ())))
    others = tuple((str(name), str(role)) for name, role in more.get("others", ()))
    return Columns(str(table), choice, names, more.get("direction"), others)


def write_columns(columns: Columns) -> str:
    table, choice, names, direction, others = columns
    more = {"categories": choice.categories, "errors": choice.errors, "transform": choice.transform}
    confirmed = {"names": names, "direction": direction, "others": others}
    return json.dumps([table, choice.x, choice.y, {**more, **confirmed}])


def _values(stored: Any) -> Values:
    values = {str(name): float(value) for name, value in stored.items()}
    if not (2 <= len(values) <= MAX_INPUTS + 3 and all(1e-99 < v < 1e99 for v in values.values())):
        raise ValueError("not a fit")
    return values


def _candidate(kernel: str, values: Any, evidence: Any, more: Any = None) -> Candidate | None:
    if kernel not in KERNELS:
        raise ValueError("not a kernel")
    if isinstance(values, list):
        return None
    flags = {name: bool(more[name]) for name in _FLAGS}
    earlier, wild = tuple(map(_values, more["earlier"])), tuple(map(int, more["wild"]))
    return Candidate(kernel, _values(values), float(evidence), earlier=earlier, wild=wild, **flags)


@lru_cache(maxsize=4)
def read_fits(text: str) -> dict[str, list[Candidate]]:
    """Rankings, by the key of the dataset. One that has to be made again is empty."""
    return {
        key: [fitted for each in ranked if (fitted := _candidate(*each))]
        for key, (_, ranked) in json.loads(text or "{}").items()
    }


def _record(fitted: Candidate) -> list[Any]:
    more = {name: getattr(fitted, name) for name in (*_FLAGS, "earlier", "wild")}
    return [fitted.kernel, fitted.values, fitted.evidence, more]


def with_fit(text: str, data: Dataset, ranked: Sequence[Candidate]) -> str:
    fits = {key: fit for key, fit in json.loads(text or "{}").items() if key != data.key}
    fits[data.key] = [len(data.inputs), [*map(_record, ranked)]]
    return json.dumps(dict(list(fits.items())[-KEPT_FITS:]))
