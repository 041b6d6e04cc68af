"""Predicting the energies of held-out molecules, by a Gaussian process and by three baselines."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gp_core import GP
from gp_core.diagnostics import best_scale
from gp_core.kernels import Substrings, Tanimoto
from gp_explainer.labs.molecules import table
from gp_explainer.labs.shared.common import Array

HELD_OUT = 128
NOISES = {"tanimoto": 0.1, "substrings": 1.0}
"""As a share of the amplitude. The scale of both is fitted."""
KERNELS = {"tanimoto": Tanimoto(), "substrings": Substrings()}

Indices = NDArray[np.intp]


class Study(NamedTuple):
    """The arrays have a row for each held-out molecule."""

    known: Indices
    held: Indices
    """From the lowest measured energy to the highest."""
    similarity: Array
    """To each of the known molecules, as the kernel's correlation."""
    measured: Array
    mean: Array
    std: Array
    """Of a measurement, so with the noise."""
    baselines: dict[str, Array]


def divide(split: str, count: int) -> tuple[Indices, Indices]:
    """`count` molecules to learn from, and those that are held out."""
    measured = table.load().measured
    order = ranked = np.random.default_rng(0).permutation(len(measured))
    if split == "largest":
        ranked = order[np.argsort(-table.sizes()[order], kind="stable")]
    held = ranked[:HELD_OUT]
    is_held = np.zeros(len(order), dtype=bool)
    is_held[held] = True
    return order[~is_held[order]][:count], held[np.argsort(measured[held], kind="stable")]


def described(kernel: str) -> Array:
    """Every molecule, as that kernel takes it."""
    molecules = table.load()
    return molecules.fingerprints if kernel == "tanimoto" else Substrings.encode(molecules.smiles)


@lru_cache(maxsize=12)
def study(split: str, count: int, kernel: str = "tanimoto") -> Study:
    molecules, (known, held) = table.load(), divide(split, count)
    x, y = described(kernel), molecules.measured[known]
    posterior = GP(KERNELS[kernel], NOISES[kernel], mean=y.mean()).condition(x[known], y)
    mean, std = posterior.predict(x[held])
    lengths = np.sqrt(KERNELS[kernel].diagonal(x))
    similarity = KERNELS[kernel](x[held], x[known]) / np.outer(lengths[held], lengths[known])
    baselines = {
        "nearest": y[similarity.argmax(axis=1)],
        "average": np.full(len(held), y.mean()),
        "simulation": molecules.simulated[held],
    }
    spread = best_scale(posterior) * np.hypot(std, NOISES[kernel])
    return Study(known, held, similarity, molecules.measured[held], mean, spread, baselines)
