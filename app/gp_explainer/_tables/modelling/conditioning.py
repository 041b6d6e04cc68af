"""Giving a fitted kernel all of a table's rows, by the cheapest method that loses little."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gp_core import GP, Posterior
from gp_core.modelling.uneven import UnevenNoise, find_uneven_noise
from gp_core.patches import Patches
from gp_core.sparse import VFE
from gp_explainer._steps import Steps, portion
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset
from gp_explainer._tables.modelling.candidates import TUNING_ROWS, Candidate

ALWAYS_EXACT_ROWS = 1000
MAX_EXACT_ROWS = 2000
INDUCING = 300
CHECKED_ROWS = 2000
CHECKED_PATCHES = 6
TOLERATED = 0.1
"""The variance that inducing points may miss, as a share of the noise's."""
Z95 = 1.96

Model = Posterior | VFE | Patches


class Check(NamedTuple):
    """Rows as the other rows predict them, on the model's scale. `std` includes the noise."""

    y: Array
    mean: Array
    std: Array

    @property
    def inside(self) -> NDArray[np.bool_]:
        return np.asarray(np.abs(self.y - self.mean) <= Z95 * self.std)

    @property
    def is_too_narrow(self) -> bool:
        """Whether the 95% bands hold clearly fewer rows than that, and not by chance."""
        by_chance = 2 * np.sqrt(0.95 * 0.05 / len(self.y))
        return bool(self.inside.mean() < 0.95 - max(0.03, by_chance))


def pieces(model: Model, x: Array) -> Iterator[tuple[NDArray[np.intp], Posterior | VFE]]:
    """The places of some of the points x, and the GP that predicts them, until all are covered."""
    if isinstance(model, Patches):
        yield from model.pieces(x)
    else:
        yield np.arange(len(x)), model


def patch_size(rows: int) -> int:
    """A patch's rows: `MAX_EXACT_ROWS` at first, and fewer in a longer table, to save time."""
    return max(600, round(MAX_EXACT_ROWS * (MAX_EXACT_ROWS / rows) ** 0.5))


def scales(gp: GP, candidate: Candidate, data: Dataset) -> tuple[float, ...]:
    """The distance along each input over which the kernel's correlation fades."""
    lengths = np.ones(len(data.inputs))
    if not data.is_series and candidate.kernel != "linear":
        of_inputs = list(gp.parameters_of("length", "category").values())
        lengths[data.numbers + data.categories] = of_inputs
    return tuple(lengths.tolist())


def _misses_little(sparse: VFE, x: Array, errors: Array) -> bool:
    """Whether little variance of f at x is left once f is known at the inducing points."""
    known = GP(sparse.gp.kernel, noise=0).condition(sparse.inducing, np.zeros(len(sparse.inducing)))
    missed = np.mean(known.predict(x)[1] ** 2) - known.jitter
    return bool(missed <= TOLERATED * (sparse.gp.noise**2 + np.mean(errors**2)))


def _check_patches(model: Patches) -> Steps[Check]:
    count, checks = len(model.members), []
    chosen = np.linspace(0, count - 1, min(count, CHECKED_PATCHES)).round().astype(int).tolist()
    for patch in chosen:
        checks.append((model.y[model.members[patch]], *model.leave_one_out(patch)))
        yield len(checks) / len(chosen)
    return Check(*map(np.concatenate, zip(*checks, strict=True)))


def uneven_noise(candidate: Candidate, data: Dataset) -> UnevenNoise | None:
    """It is looked for in the tuning rows, unless the table gives each row's error itself."""
    if data.errors.any() or not data.noisy or candidate.evidence is None:
        return None
    (x, y, _), rows = candidate.observations(data), data.sample(TUNING_ROWS)
    return find_uneven_noise(candidate.gp(data).condition(x[rows], y[rows]), data.categories)


def with_noise(
    candidate: Candidate, data: Dataset, noise: UnevenNoise | None
) -> tuple[GP, Array, Array, Array]:
    """The GP, x, y and the errors. Of uneven noise, the GP has the least and the rows the rest."""
    gp, (x, y, errors) = candidate.gp(data), candidate.observations(data)
    if noise is None:
        return gp, x, y, errors
    each = noise(x)
    return replace(gp, noise=each.min()), x, y, np.sqrt(each**2 - each.min() ** 2)


def condition(
    candidate: Candidate, data: Dataset, noise: UnevenNoise | None = None
) -> Steps[tuple[Model, Check]]:
    gp, x, y, errors = with_noise(candidate, data, noise)
    if len(y) > ALWAYS_EXACT_ROWS:
        sparse = yield from portion(VFE.in_steps(gp, x, y, INDUCING, errors), 0, 0.5)
        rows = data.sample(CHECKED_ROWS)
        if _misses_little(sparse, x[rows], errors):
            return sparse, Check(y[rows], *sparse.leave_one_out(x[rows], y[rows], errors[rows]))
    if len(y) <= MAX_EXACT_ROWS:
        exact = gp.condition(x, y, errors)
        yield 0.7
        return exact, Check(y, *exact.leave_one_out())
    patches = Patches(gp, x, y, patch_size(len(y)), errors, scales(gp, candidate, data))
    return patches, (yield from portion(_check_patches(patches), 0.5, 1))
