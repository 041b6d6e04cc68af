"""The JSON texts in which a state, and a browser's storage, hold chosen columns and fits.

Release 0.1.0 wrote each without its last field, and those are still read.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from gp_explainer._tables import MAX_INPUTS
from gp_explainer._tables.modelling.candidates import KERNELS, Candidate
from gp_explainer._tables.reading.dataset import Dataset
from gp_explainer._tables.reading.roles import TRANSFORMS, Choice

KEPT_FITS = 6


def read_columns(text: str) -> tuple[str, Choice]:
    """The table that a choice was made for, and the choice."""
    table, inputs, output, *rest = json.loads(text)
    (more,) = rest or [{"categories": [], "errors": None, "transform": "auto"}]
    if more["transform"] not in TRANSFORMS:
        raise ValueError("not a transform")
    return str(table), Choice(
        None if inputs is None else tuple(map(str, inputs)),
        None if output is None else str(output),
        tuple(map(str, more["categories"])),
        None if more["errors"] is None else str(more["errors"]),
        more["transform"],
    )


def write_columns(table: str, choice: Choice) -> str:
    more = {"categories": choice.categories, "errors": choice.errors, "transform": choice.transform}
    return json.dumps([table, choice.x, choice.y, more])


def _values(stored: Any) -> tuple[float, ...]:
    values = tuple(map(float, stored))
    if not (3 <= len(values) <= MAX_INPUTS + 3 and all(1e-99 < v < 1e99 for v in values)):
        raise ValueError("not a fit")
    return values


def _candidate(kernel: str, values: Any, evidence: Any, more: Any = None) -> Candidate:
    if kernel not in KERNELS:
        raise ValueError("not a kernel")
    if more is None:
        return Candidate(kernel, _values(values), float(evidence), outdated=True)
    earlier = tuple(map(_values, more["earlier"]))
    log, retuned = bool(more["log"]), bool(more["retuned"])
    return Candidate(kernel, _values(values), float(evidence), log, earlier, retuned=retuned)


@lru_cache(maxsize=4)
def read_fits(text: str) -> dict[str, list[Candidate]]:
    """Rankings, by the key of the dataset."""
    stored = json.loads(text or "{}")
    return {key: [_candidate(*each) for each in ranked] for key, (_, ranked) in stored.items()}


def _record(fitted: Candidate) -> list[Any]:
    more = {"log": fitted.log, "earlier": fitted.earlier, "retuned": fitted.retuned}
    return [fitted.kernel, fitted.values, fitted.evidence, more]


def with_fit(text: str, data: Dataset, ranked: Sequence[Candidate]) -> str:
    fits = {key: fit for key, fit in json.loads(text or "{}").items() if key != data.key}
    fits[data.key] = [len(data.inputs), [*map(_record, ranked)]]
    return json.dumps(dict(list(fits.items())[-KEPT_FITS:]))
