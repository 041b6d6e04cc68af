"""Rules between inputs: linear ones, onto which points can be moved, and functions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..checks import Array, finite, number, whole
from ..space import Space

COUNT = "count<="
RELATIONS = ("<=", "==", ">=", COUNT)
EXACT = 1e-10
"""The tolerance for rounding error. Gaps are shares of the sum's range over the bounds."""
ROUNDED = 0.005
"""By how much a point that was rounded to be carried out may miss an equality."""


class _Rule(NamedTuple):
    """A linear constraint, with the range that its sum has over the bounds."""

    weights: Array
    relation: str
    total: float
    span: float

    def gap(self, x: Array) -> Array:
        """By how much each point's sum is too high, as a share of that range."""
        gap = (x @ self.weights - self.total) / self.span
        if self.relation == "==":
            return gap
        return np.maximum(gap, 0) if self.relation == "<=" else np.minimum(gap, 0)


class Constraints:
    """Each of `rows` is (weights, relation, total), and says how Σ_d weights_d · x_d is related.

    With the relation `COUNT`, at most `total` of the inputs that have a weight differ from zero.
    Each of `functions` says whether one point, as the user writes it, is allowed.
    """

    functions: Sequence[Callable[[Any], Any]] = ()

    def __init__(self, space: Space, given: Iterable[Any] | None) -> None:
        self._space = space
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable | None):
            raise ValueError(
                f"constraints must be a list of (weights, relation, total) or functions: {given!r}"
            )
        listed = list(() if given is None else given)
        self.functions = [each for each in listed if callable(each)]
        linear = ((i, each) for i, each in enumerate(listed) if not callable(each))
        self.rows = [_read(space, f"constraints[{i}]", each) for i, each in linear]
        self._involved = np.any([weights != 0 for weights, _, _ in self.rows], axis=0)
        counts = (row for row in self.rows if row[1] == COUNT)
        self._counts = [(np.flatnonzero(weights), int(most)) for weights, _, most in counts]

    @property
    def given(self) -> list[Any]:
        return [*self.rows, *self.functions]

    @cached_property
    def _rules(self) -> list[_Rule]:
        widths = self._space.high - self._space.low
        return [
            _Rule(weights, relation, total, np.abs(weights) @ widths or abs(total) or 1.0)
            for weights, relation, total in self.rows
            if relation != COUNT
        ]

    def hold(self, x: Array, slack: float = EXACT) -> Any:
        """For each point, whether it meets them all. `slack` is for the equalities."""
        met = self._rows_hold(x, slack)
        for function in self.functions:
            met[met] = [_verdict(function(point)) for point in self._space.write(x[met])]
        return met

    def _rows_hold(self, x: Array, slack: float) -> Any:
        met = np.ones(len(x), dtype=bool)
        for columns, most in self._counts:
            met &= np.count_nonzero(x[:, columns], axis=1) <= most
        for rule in self._rules:
            allowed = EXACT
            if rule.relation == "==" and not self._space.discrete[rule.weights != 0].all():
                # Loose bounds make the sum's range large, but the rounding is no coarser for that.
                scaled_total = abs(rule.total) / rule.span
                allowed = max(min(slack, 3 * slack * scaled_total or slack), EXACT)
            met &= np.abs(rule.gap(x)) <= allowed
        return met

    def project(self, x: Array, movable: Any = True) -> Array:
        """Nearby points within the bounds, by alternating projections. Integers are not kept."""
        is_kept, moves = self._largest_parts(x), []
        x = np.where(is_kept, x, 0.0)
        for rule in self._rules:
            if len(columns := np.flatnonzero(movable & (rule.weights != 0))):
                moves.append(self._mover(rule, columns, is_kept.T[columns]))
        for _ in range(200):
            if max([move(x) for move in moves], default=0) < EXACT / 100:
                break
        return x

    def _largest_parts(self, x: Array) -> Any:
        """False for each entry that must become zero, if a point is to have few enough parts."""
        is_kept, low, high = np.ones(x.shape, dtype=bool), self._space.low, self._space.high
        for columns, most in self._counts:
            sizes = np.abs(x[:, columns]) / np.maximum(high - low, 1e-300)[columns]
            sizes[:, ((low > 0) | (high < 0))[columns]] = np.inf
            is_kept[:, columns] &= (-sizes).argsort(axis=1).argsort(axis=1) < most
        return is_kept | (low > 0) | (high < 0)

    def _mover(self, rule: _Rule, columns: Any, is_kept: Any) -> Callable[[Array], float]:
        """A function that moves points onto the rule, in these columns, and gives the worst gap."""
        low, high = self._space.low[columns, None], self._space.high[columns, None]
        weights = rule.weights[columns] / rule.span
        pull = weights[:, None] * (high - low) ** 2

        def move(x: Array) -> float:
            gap = rule.gap(x)
            if not np.count_nonzero(gap):
                return 0.0
            part = x.T[columns]
            # An input stays still if it lies on the bound that it would have to cross.
            direction = pull * (is_kept & (part != np.where(pull * gap < 0, high, low)))
            reach = weights @ direction
            if np.count_nonzero(reach) < len(reach):
                gap[reach == 0], reach[reach == 0] = 0, 1
            part -= gap / reach * direction
            x.T[columns] = np.minimum(np.maximum(part, low), high)
            return float(np.abs(gap).max())

        return move

    def repair(self, x: Array, instead: Array | None = None) -> Array:
        """Nearby points of the space that meet them all.

        A point for which none is found is dropped, or replaced by its row of `instead`.
        """
        if not self.given:
            return x
        if self.rows:
            x = self._on_levels(self.project(x))
        met = self.hold(x)
        return np.asarray(x[met] if instead is None else np.where(met[:, None], x, instead))

    def _on_levels(self, x: Array) -> Array:
        """Projected points, with the discrete inputs of the rules at values that they can take."""
        columns = np.flatnonzero(self._space.discrete & self._involved).tolist()
        rounded, is_hard = x.copy(), np.ones(len(x), dtype=bool)
        if self._are_orderings:  # rounding keeps an order, except at a tie
            rounded[:, columns] = np.rint(x[:, columns])
            is_hard = ~self._rows_hold(rounded, EXACT)
        hard, movable = x[is_hard], np.ones(len(self._space), dtype=bool)
        for d in columns:
            # The inputs that are not yet rounded make up for this one's rounding.
            hard[:, d], movable[d] = self._space.nearest_level(d, hard[:, d]), False
            hard = self.project(hard, movable)
        rounded[is_hard] = hard
        return rounded

    @cached_property
    def _are_orderings(self) -> bool:
        """Whether every rule is on the difference of two whole numbers."""
        differences = (sorted(weights[weights != 0]) == [-1, 1] for weights, _, _ in self.rows)
        return (
            all(differences)
            and not self._counts
            and bool(self._space.integer[self._involved].all())
        )

    def spread(self, x: Array, rng: np.random.Generator) -> Array:
        """As `repair`, for points that should fill the allowed region and not line its edges."""
        if not self.rows:
            return self.repair(x)
        others = self.project(self._space.from_unit(rng.random(x.shape)))
        moved, share = self.project(x), rng.uniform(0, 0.6, (len(x), 1))
        inward = ~self._rows_hold(x, EXACT)[:, None] & self._involved
        return self.repair(np.where(inward, moved + share * (others - moved), x))


def _verdict(answer: Any) -> bool:
    """A number is refused, since libraries differ on which of its signs means "allowed"."""
    if not isinstance(answer, bool | np.bool_):
        raise ValueError(f"a constraint's function must return True or False, not {answer!r}")
    return bool(answer)


def _read(space: Space, name: str, given: Any) -> tuple[Array, str, float]:
    if not isinstance(given, tuple | list) or len(given) != 3 or not isinstance(given[1], str):
        raise ValueError(f'{name} must be like ({{"a": 1, "b": 1}}, "<=", 100), not {given!r}')
    weights, relation, total = given
    if relation not in RELATIONS:
        raise ValueError(f"{name} must have one of {RELATIONS} in the middle, not {relation!r}")
    if isinstance(weights, Mapping):
        if unknown := [key for key in weights if key not in space.names]:
            raise ValueError(f"{name} names {unknown[0]!r}, but the names are {space.names}")
        weights = [weights.get(key, 0) for key in space.names]
    weights = finite(name, weights)
    if weights.shape != (len(space),) or not weights.any():
        raise ValueError(f"{name} must have a weight for each of {len(space)} inputs, not all zero")
    if weights[space.category].any():
        raise ValueError(f"{name} has a weight on a category, which is not a number")
    if relation == COUNT:
        return weights, relation, whole(f"the count in {name}", total, least=1)
    return weights, relation, number(name, total)
