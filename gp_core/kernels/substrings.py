"""A kernel for texts, such as SMILES: the spectrum kernel of Leslie, Eskin and Noble (2002)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..checks import Array, ArrayLike, points, whole
from ..linalg import dot_products
from .base import Kernel


@dataclass(frozen=True)
class Substrings(Kernel):
    """How many pairs of equal substrings two texts have, of up to `longest` characters.

    So f adds up an effect for each substring, as often as it occurs. `encode` makes the inputs.
    """

    amplitude: float = 1.0
    longest: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("longest", self.longest, least=1)

    @staticmethod
    def encode(texts: Iterable[str], width: int = 200) -> Array:
        """A row of character codes for each text, filled up with zeros to this `width`."""
        texts = [texts] if isinstance(texts, str) else list(texts)
        x = np.zeros((len(texts), whole("width", width, least=1)))
        for row, text in zip(x, texts, strict=True):
            if not isinstance(text, str) or len(text) > width:
                raise ValueError(f"texts must be strings of up to width={width}, not {text!r:.60}")
            row[: len(text)] = [ord(character) for character in text]
        return x

    def _counts(self, row: Array) -> Counter[tuple[float, ...]]:
        text, sizes = tuple(row[row != 0].tolist()), range(1, self.longest + 1)
        return Counter(text[i : i + size] for size in sizes for i in range(len(text) - size + 1))

    def matrix(self, a: Array, b: Array) -> Array:
        """σ_f² Σ over substrings s of (the count of s in a) × (the count of s in b)."""
        in_a, in_b = ([self._counts(row) for row in x] for x in (a, b))
        shared = {s: at for at, s in enumerate(set().union(*in_a) & set().union(*in_b))}
        counts = np.zeros((len(a) + len(b), len(shared)))
        for row, found in zip(counts, in_a + in_b, strict=True):
            for s in found.keys() & shared.keys():
                row[shared[s]] = found[s]
        return self.amplitude**2 * dot_products(counts[: len(a)], counts[len(a) :])

    def diagonal(self, a: ArrayLike) -> Array:
        squares = [sum(n**2 for n in self._counts(row).values()) for row in points("a", a)]
        return self.amplitude**2 * np.array(squares, float)
