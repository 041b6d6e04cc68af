"""A molecule as HTML: its skeleton, its name, and its fingerprint or its SMILES."""

from __future__ import annotations

import math
import re

import numpy as np

from gp_explainer._figures.markup import escape
from gp_explainer.labs.molecules import table

WIDTH, HEIGHT = 120, 70
"""Of a drawing. A large molecule is shrunk to fit."""
_SCRIPTS = str.maketrans("234+-", "₂₃₄⁺⁻")


def skeleton(index: int) -> str:
    """As chemists draw it: an unmarked corner is a carbon atom, whose hydrogens are left out."""
    atoms, bonds = table.drawing(index)
    wide, high = max(atom.x for atom in atoms), max(atom.y for atom in atoms)
    scale = min(20, WIDTH / (wide + 1.5), HEIGHT / (high + 0.8))
    places = [complex(atom.x - wide / 2, high / 2 - atom.y) * scale for atom in atoms]
    lines = ""
    for start, end, order in bonds:
        along = (places[end] - places[start]) / abs(places[end] - places[start]) * scale
        # A bond stops short of a letter.
        a = places[start] + 0.36 * along * (atoms[start].label != "C")
        b = places[end] - 0.36 * along * (atoms[end].label != "C")
        for line in range(order):
            aside = 0.17j * along * (line - (order - 1) / 2)
            first, last = a + aside, b + aside
            lines += f"M{first.real:.1f} {first.imag:.1f}L{last.real:.1f} {last.imag:.1f}"
    letters, size = "", 0.6 * scale
    for atom, at in zip(atoms, places, strict=True):
        if atom.label != "C":
            # The element's own letter stands at the atom, and its hydrogens go on the outer side.
            element, rest = re.split("(?=[H+-]|$)", atom.label, maxsplit=1)
            rest, side = rest.translate(_SCRIPTS), math.copysign(1, at.real)
            text = rest + element if side < 0 and rest.startswith("H") else element + rest
            shift = 0.27 * size * len(rest) * (1 if text.startswith(element) else -1)
            letters += f'<text x="{at.real + shift:.1f}" y="{at.imag:.1f}">{text}</text>'
    box = f"{-WIDTH / 2} {-HEIGHT / 2} {WIDTH} {HEIGHT}"
    drawn = f'<path d="{lines}"/><g font-size="{size:.1f}">{letters}</g>'
    return f'<svg class="skeleton" viewBox="{box}" aria-hidden="true">{drawn}</svg>'


def barcode(index: int, chosen: int) -> str:
    """A line for each bit that is set. It is taller, and coloured, if `chosen` has it too."""
    own, other = table.load().fingerprints[[index, chosen]]
    shared = "".join(f"M{bit} 0v10" for bit in np.flatnonzero(own * other))
    alone = "".join(f"M{bit} 5v5" for bit in np.flatnonzero(own * (1 - other)))
    box = f'viewBox="0 0 {len(own)} 10" preserveAspectRatio="none"'
    drawn = f'<path d="{alone}"/><path class="shared" d="{shared}"/>'
    return f'<svg class="barcode" {box} aria-hidden="true">{drawn}</svg>'


def card(index: int, chosen: int, heading: str, kernel: str) -> str:
    molecules = table.load()
    name = escape(molecules.names[index])
    energy = f"{molecules.measured[index]:.1f} kcal/mol".replace("-", "−")
    smiles = escape(molecules.smiles[index])
    text = f'<span class="smiles" title="{smiles}">{smiles}</span>'
    described = barcode(index, chosen) if kernel == "tanimoto" else text
    return (
        f'<li><b>{heading}</b>{skeleton(index)}<span title="{name}">{name}</span>'
        f"{described}<span>{energy}</span></li>"
    )
