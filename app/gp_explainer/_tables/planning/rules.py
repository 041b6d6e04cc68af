"""What a run's inputs must keep to, besides their bounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gp_explainer._tables import TableError, listed, quoted
from gp_explainer._tables.planning.columns import (
    check_choice,
    check_name,
    check_number,
    written,
)


def _check_inputs(what: str, names: tuple[str, ...], least: int) -> None:
    for name in names:
        check_name(name)
    if len(set(names)) < max(len(names), least):
        count = "two inputs or more" if least > 1 else "an input or more"
        raise TableError(f"{what} needs {count}, each named once.")


@dataclass(frozen=True)
class Total:
    """Inputs that must sum to a constant, as the shares of a mixture do."""

    inputs: tuple[str, ...]
    total: float

    def __post_init__(self) -> None:
        check_number("A sum's total", self.total)
        _check_inputs("A sum", self.inputs, least=2)

    def constraint(self) -> tuple[Any, ...]:
        """In the form that an `Optimizer` takes."""
        return dict.fromkeys(self.inputs, 1), "==", self.total

    def holds(self, point: dict[str, Any]) -> bool:
        """Shares that were rounded still count."""
        shares = [point[name] for name in self.inputs]
        return bool(abs(sum(shares) - self.total) <= 0.015 * sum(map(abs, shares)))

    def write(self) -> str:
        """In the form that `rule_texts.read` takes."""
        return f"{', '.join(self.inputs)} = {written(self.total)}"

    def describe(self) -> str:
        return f"{listed([quoted(name) for name in self.inputs], 20)} sum to {written(self.total)}"


@dataclass(frozen=True)
class Inequality:
    """A weighted sum of inputs that is at most, or at least, `total`."""

    inputs: tuple[str, ...]
    weights: tuple[float, ...]
    relation: str
    total: float

    def __post_init__(self) -> None:
        _check_inputs("An inequality", self.inputs, least=1)
        check_choice("An inequality's relation", self.relation, ("<=", ">="))
        for number in (*self.weights, self.total):
            check_number("A number in an inequality", number)
        if len(self.weights) != len(self.inputs) or not all(self.weights):
            raise TableError("An inequality needs a weight, other than 0, for each of its inputs.")

    def constraint(self) -> tuple[Any, ...]:
        return dict(zip(self.inputs, self.weights, strict=True)), self.relation, self.total

    def holds(self, point: dict[str, Any]) -> bool:
        terms = [w * point[name] for name, w in zip(self.inputs, self.weights, strict=True)]
        excess = (sum(terms) - self.total) * (1 if self.relation == "<=" else -1)
        return bool(excess <= 1e-12 * max(map(abs, terms)))

    def write(self) -> str:
        terms = (
            f"{'-' if w < 0 else '+'} {'' if abs(w) == 1 else f'{abs(w):.12g}*'}{name}"
            for name, w in zip(self.inputs, self.weights, strict=True)
        )
        return f"{' '.join(terms).removeprefix('+ ')} {self.relation} {written(self.total)}"

    describe = write


@dataclass(frozen=True)
class Parts:
    """Inputs of which a run may use only a few. The others are zero."""

    inputs: tuple[str, ...]
    most: int

    def __post_init__(self) -> None:
        _check_inputs("A most number of parts", self.inputs, least=2)
        if type(self.most) is not int or not 1 <= self.most <= len(self.inputs):
            raise TableError(
                f"A blend of {len(self.inputs)} inputs may have from 1 to {len(self.inputs)} "
                f"parts, not {quoted(self.most)}."
            )

    def constraint(self) -> tuple[Any, ...]:
        return dict.fromkeys(self.inputs, 1), "count<=", self.most

    def holds(self, point: dict[str, Any]) -> bool:
        return sum(point[name] != 0 for name in self.inputs) <= self.most

    def write(self) -> str:
        return f"at most {self.most} of {', '.join(self.inputs)}"

    def describe(self) -> str:
        verb = "is" if self.most == 1 else "are"
        return f"at most {self.most} of {listed([*map(quoted, self.inputs)], 20)} {verb} used"


Rule = Total | Inequality | Parts
