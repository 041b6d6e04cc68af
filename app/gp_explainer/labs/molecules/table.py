"""The 642 molecules of FreeSolv, in the order of their names. `freesolv` has the credit."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from gp_core.checks import Array
from gp_explainer.labs.molecules.freesolv import BITS, TABLE


class Molecules(NamedTuple):
    """The energies are hydration free energies, in kcal/mol. The arrays are read-only."""

    names: tuple[str, ...]
    smiles: tuple[str, ...]
    measured: Array
    simulated: Array
    """By molecular dynamics, which makes a baseline from physics."""
    fingerprints: Array
    """A row of zeros and ones for each molecule."""


class Atom(NamedTuple):
    """A bond is about 1 long. A label is such as "OH" or "N+"; a chain's carbon is just "C"."""

    label: str
    x: float
    y: float


class Bond(NamedTuple):
    """It joins two atoms, given by their places in the list, with 1, 2 or 3 lines."""

    start: int
    end: int
    order: int


@cache
def _rows() -> list[list[str]]:
    return [line.split("|") for line in TABLE.strip().splitlines()]


@cache
def load() -> Molecules:
    names, smiles, measured, simulated, bits, _, _ = zip(*_rows(), strict=True)
    energies = np.array([measured, simulated], dtype=float)
    fingerprints = np.zeros((len(names), BITS))
    for row, listed in zip(fingerprints, bits, strict=True):
        row[[int(bit) for bit in listed.split()]] = 1
    energies.flags.writeable = fingerprints.flags.writeable = False
    return Molecules(names, smiles, energies[0], energies[1], fingerprints)


def drawing(index: int) -> tuple[list[Atom], list[Bond]]:
    """One molecule's skeleton, with its lower left corner at the origin."""
    atoms, bonds = ([each.split(",") for each in field.split()] for field in _rows()[index][-2:])
    return (
        [Atom(label, int(x) / 10, int(y) / 10) for label, x, y in atoms],
        [Bond(*map(int, each)) for each in bonds],
    )


def sizes() -> Array:
    """How many atoms each molecule has, besides its hydrogens."""
    return np.array([len(row[-2].split()) for row in _rows()], dtype=float)
