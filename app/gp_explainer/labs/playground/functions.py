"""The reader's four functions: their sliders, and `gp_core`'s objects made of them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, make_dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from gp_core import GP, RBF, Kernel, parameter
from gp_explainer._engine.controls import Interval
from gp_explainer._engine.programs import Mistake, Program
from gp_explainer.labs.shared.common import Array

INPUTS = {
    "kernel": ("a", "b"),
    "mean": ("x",),
    "objective": ("x",),
    "acquisition": ("mean", "std", "best"),
}
MAX_SLIDERS = 8
LARGEST = 1e100
"""Beyond it, squares and sums would overflow."""


@dataclass(frozen=True)
class Slider:
    function: str
    argument: str
    default: float
    whole: bool

    @property
    def name(self) -> str:
        return f"{self.function}.{self.argument}"

    @property
    def log(self) -> bool:
        return self.default > 0 and not self.whole

    @property
    def limits(self) -> Interval:
        if self.log:
            return self.default / 10, self.default * 10
        reach = 3 * (abs(self.default) or 1)
        return (1 if self.default > 0 else -reach), reach

    def value(self, chosen: Mapping[str, float]) -> float:
        low, high = self.limits
        value = min(max(chosen.get(self.name, self.default), low), high)
        return round(value) if self.whole else value


def _sliders_of(name: str, function: Any) -> list[Slider]:
    inputs = INPUTS[name]
    try:
        signature = inspect.signature(function)
        signature.bind(*inputs)
    except TypeError:
        raise Mistake(
            f"{name} must be a function that can be called as {name}({', '.join(inputs)}). "
            "Give any other argument a number as its default."
        ) from None
    except ValueError:  # one of NumPy's own functions, which need not say what it takes
        return []
    return [
        Slider(name, each.name, each.default, each.annotation in (int, "int"))
        for each in list(signature.parameters.values())[len(inputs) :]
        if isinstance(each.default, int | float)
        and not isinstance(each.default, bool)
        and abs(each.default) < LARGEST
    ]


@lru_cache(maxsize=8)
def sliders(program: Program) -> list[Slider]:
    defined = [name for name in INPUTS if name in program.names]
    found = [each for name in defined for each in _sliders_of(name, program.names[name])]
    if len(found) > MAX_SLIDERS:
        raise Mistake(f"There is room for {MAX_SLIDERS} sliders, and this code has {len(found)}.")
    return found


class NotFinite(Mistake, ValueError):
    """As a `ValueError`, it makes a fit back away from the sliders' values that gave it."""


def _checked(name: str, result: object, shape: tuple[int, ...]) -> Array:
    if result is None:
        raise Mistake(f"{name} returned nothing. End it with a line that begins with return.")
    values = np.asarray(result)
    if values.dtype.kind not in "biuf":
        raise Mistake(f"{name} must return real numbers, not {type(result).__name__}.")
    if values.shape not in (shape, ()):
        inputs = "a is a column and b is a row, so " if name == "kernel" else ""
        raise Mistake(f"{inputs}{name} must return the shape {shape} here, not {values.shape}.")
    if not (np.abs(values) < LARGEST).all():
        raise NotFinite(
            f"{name} returned NaN or a vast number. Does it divide by zero, or take the root or "
            "the logarithm of a negative number?"
        )
    return np.broadcast_to(values, shape).astype(float)


@lru_cache(maxsize=8)
def _kernel_class(program: Program) -> tuple[type[Kernel], dict[str, Slider]]:
    """A kernel whose parameters are its sliders, by their numbers, so that `fit` can move them."""
    own = {f"slider{i}": s for i, s in enumerate(sliders(program)) if s.function == "kernel"}

    def matrix(self: Kernel, a: Array, b: Array) -> Array:
        values = {slider.argument: getattr(self, name) for name, slider in own.items()}
        result = program.names["kernel"](a.copy(), b.T.copy(), **values)
        return _checked("kernel", result, (len(a), len(b)))

    fields: list[tuple[str, Any, Any]] = [
        (name, int, field(default=s.default))
        if s.whole
        else (name, float, parameter(s.default, bounds=s.limits))
        for name, s in own.items()
    ]
    made = make_dataclass(
        "YourKernel", fields, bases=(Kernel,), namespace={"matrix": matrix}, frozen=True
    )
    return made, own


@dataclass(frozen=True)
class Functions:
    """A program, with its sliders at the `chosen` values or else at their defaults."""

    program: Program
    chosen: Mapping[str, float]

    def bound(self, name: str) -> Callable[..., Array] | None:
        """One of the functions of a single array, which then takes only its inputs."""
        if name not in self.program.names:
            return None
        own = [slider for slider in sliders(self.program) if slider.function == name]
        values = {slider.argument: slider.value(self.chosen) for slider in own}

        def call(first: Array, *others: Any) -> Array:
            result = self.program.names[name](np.ravel(first).copy(), *others, **values)
            return _checked(name, result, (len(first),))

        return call

    def gp(self, noise: float) -> GP:
        kernel: Kernel = RBF()
        if "kernel" in self.program.names:
            made, own = _kernel_class(self.program)
            kernel = made(**{name: slider.value(self.chosen) for name, slider in own.items()})
        return GP(kernel, noise, self.bound("mean") or 0.0)

    def sliders_to_fit(self) -> dict[str, Slider]:
        """The kernel's sliders but for those of whole numbers, by their names in `gp`."""
        if "kernel" not in self.program.names:
            return {}
        _, own = _kernel_class(self.program)
        return {name: slider for name, slider in own.items() if not slider.whole}
