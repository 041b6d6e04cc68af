"""What all kernels share, and the three ways to combine them: `+`, `*` and `on`."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..checks import Array, ArrayLike, all_finite, column_names, points, whole
from ..linalg import blocks
from .parameters import Rule, rules


class Kernel(ABC):
    """To write a kernel, make a frozen dataclass of this class and give it `matrix`.

    Its `float` fields are positive parameters that `fit` can change; `parameter` declares others.
    Overriding `diagonal` and `derivatives` is optional, and only saves time.
    """

    @abstractmethod
    def matrix(self, a: Array, b: Array) -> Array:
        """The (n, m) values k(aᵢ, bⱼ), where a is (n, d) and b is (m, d)."""

    def __call__(self, a: ArrayLike, b: ArrayLike | None = None) -> Array:
        """`matrix`, with its inputs and result checked. Inputs may be (n,); b defaults to a."""
        a, columns = points("a", a), column_names(a)
        b = a if b is None else points("b", b, a.shape[1] if len(a) else None, columns)
        if not len(a) or not len(b):
            return np.empty((len(a), len(b)))
        k, name = np.asarray(self._fill(a, b)), type(self).__name__
        if k.shape != (len(a), len(b)):
            raise ValueError(f"{name}.matrix must give shape {len(a), len(b)} here, not {k.shape}")
        if np.iscomplexobj(k) or not all_finite(k):
            raise ValueError(f"{self} is not finite and real here: check its formula and x's scale")
        return k.astype(float, copy=False)

    def _fill(self, a: Array, b: Array) -> Array:
        return self.matrix(a, b)

    def diagonal(self, a: ArrayLike) -> Array:
        """The (n,) prior variances k(aᵢ, aᵢ), without the rest of the matrix."""
        a = points("a", a)
        return np.concatenate([[], *(self(a[rows]).diagonal() for rows in blocks(len(a), 50))])

    def derivatives(self, x: Array) -> Iterator[Array]:
        """Yield K = k(x, x), and then ∂K/∂θ for each θ of `parameters`, in their order.

        This version takes central differences of `matrix`.
        """
        yield self(x)
        values = self.parameters
        for name, (value, rule) in self._declared().items():
            step = 1e-6 * (max(abs(value), 1e-3) if rule.signed else value)
            ends = np.clip([value - step, value + step], *(rule.bounds or (-np.inf, np.inf)))
            below, above = (self._with(iter({**values, name: end}.values()))(x) for end in ends)
            yield (above - below) / (ends[1] - ends[0])

    @property
    def parameters(self) -> dict[str, float]:
        """The values that `fit` can change, by name."""
        return {name: value for name, (value, _) in self._declared().items()}

    @property
    def kinds(self) -> dict[str, str]:
        """What each of `parameters` is, such as a "length" or an "amplitude": see `parameter`."""
        return {name: rule.kind for name, (_, rule) in self._declared().items()}

    def on(self, *columns: int) -> Kernel:
        """This kernel on the chosen columns of the inputs, counted from 0."""
        return OnColumns(self, columns)

    def __add__(self, other: Kernel) -> Sum:
        return Sum((self, other))

    def __mul__(self, other: Kernel) -> Product:
        return Product((self, other))

    def __radd__(self, other: Any) -> Kernel:
        """`sum(kernels)` starts from 0, which adds nothing."""
        return self if isinstance(other, int) and other == 0 else Sum((other, self))

    __rmul__ = __mul__  # so that 2 * kernel is refused as kernel * 2 is

    def __init_subclass__(cls) -> None:
        # A class that replaces its parent's formula or fields cannot keep what followed from them.
        inherited = next(vars(each)["matrix"] for each in cls.__mro__[1:] if "matrix" in vars(each))
        had_formula = not getattr(inherited, "__isabstractmethod__", False)
        if had_formula and vars(cls).keys() & {"matrix", *getattr(cls, "__dataclass_fields__", ())}:
            for name in {"diagonal", "derivatives", "_fill"} - vars(cls).keys():
                setattr(cls, name, getattr(Kernel, name))

    def __post_init__(self) -> None:
        for name, rule in rules(type(self)).items():
            if not isinstance(value := getattr(self, name), Kernel):
                object.__setattr__(self, name, rule.check(name, value))

    def _free_fields(self) -> Iterator[tuple[str, Any, Rule]]:
        """The fields that hold parameters: numbers, tuples of them, and inner kernels."""
        declared = rules(type(self))
        for name in getattr(self, "__dataclass_fields__", ()):
            value, rule = getattr(self, name, None), declared.get(name, Rule())
            if (name in declared or isinstance(value, Kernel)) and not rule.fixed:
                yield name, value, rule

    def _declared(self) -> dict[str, tuple[float, Rule]]:
        found: dict[str, tuple[float, Rule]] = {}
        for name, value, rule in self._free_fields():
            if isinstance(value, Kernel):
                found |= {f"{name}.{inner}": each for inner, each in value._declared().items()}
            elif isinstance(value, tuple):
                found |= {f"{name}[{d}]": (each, rule) for d, each in enumerate(value)}
            else:
                found[name] = value, rule
        return found

    def _with(self, values: Iterator[float]) -> Self:
        """A copy that takes its parameters from `values`, in the order of `parameters`."""
        changes: dict[str, Any] = {}
        for name, old, _ in self._free_fields():
            if isinstance(old, Kernel):
                changes[name] = old._with(values)
            else:
                changes[name] = [next(values) for _ in old] if np.iterable(old) else next(values)
        return replace(self, **changes) if changes else self  # type: ignore[type-var]

    def _leaves(self) -> list[Kernel]:
        return [self]


@dataclass(frozen=True)
class OnColumns(Kernel):
    """`kernel`, which sees only these `columns` of the inputs. Made by `kernel.on(0, 2)`."""

    kernel: Kernel
    columns: tuple[int, ...]

    def __post_init__(self) -> None:
        columns = tuple(whole("each of columns", column) for column in self.columns)
        if not columns or len(set(columns)) < len(columns):
            raise ValueError(f"columns must name one column or more, each once, not {columns}")
        object.__setattr__(self, "columns", columns)

    def _chosen(self, x: Array) -> Array:
        if len(x) and max(self.columns) >= x.shape[1]:
            raise ValueError(f"columns are {self.columns}, but the inputs have shape {x.shape}")
        return x[:, self.columns] if len(x) else x

    def matrix(self, a: Array, b: Array) -> Array:
        return self.kernel(self._chosen(a), self._chosen(b))

    def diagonal(self, a: ArrayLike) -> Array:
        return self.kernel.diagonal(self._chosen(points("a", a)))

    def derivatives(self, x: Array) -> Iterator[Array]:
        return self.kernel.derivatives(self._chosen(x))

    def _declared(self) -> dict[str, tuple[float, Rule]]:
        return self.kernel._declared()


@dataclass(frozen=True)
class _Combination(Kernel):
    parts: tuple[Kernel, ...]

    def __post_init__(self) -> None:
        flat: list[Kernel] = []
        for part in self.parts:
            if not isinstance(part, Kernel):
                raise TypeError(f"parts must be kernels, not {part!r}: use Constant(amplitude)")
            flat += part.parts if isinstance(part, type(self)) else [part]
        if not flat:
            raise ValueError("parts must hold at least one kernel")
        object.__setattr__(self, "parts", tuple(flat))

    def on(self, *columns: int) -> Kernel:
        return replace(self, parts=tuple(part.on(*columns) for part in self.parts))

    def _leaves(self) -> list[Kernel]:
        return [leaf for part in self.parts for leaf in part._leaves()]

    def _declared(self) -> dict[str, tuple[float, Rule]]:
        leaves = enumerate(self._leaves())
        return {f"{i}.{k}": each for i, leaf in leaves for k, each in leaf._declared().items()}

    def _with(self, values: Iterator[float]) -> Self:
        return replace(self, parts=tuple([part._with(values) for part in self.parts]))


class Sum(_Combination):
    """k₁ + k₂ + …, made by `+`: f is a sum of independent functions, one for each of `parts`."""

    def matrix(self, a: Array, b: Array) -> Array:
        return np.asarray(sum(part(a, b) for part in self.parts))

    def diagonal(self, a: ArrayLike) -> Array:
        return np.asarray(sum(part.diagonal(a) for part in self.parts))

    def derivatives(self, x: Array) -> Iterator[Array]:
        streams = [part.derivatives(x) for part in self.parts]
        yield np.asarray(sum(next(stream) for stream in streams))
        for stream in streams:
            yield from stream


class Product(_Combination):
    """k₁ × k₂ × …, made by `*`: two values are alike only if all of `parts` find them so."""

    def matrix(self, a: Array, b: Array) -> Array:
        return np.asarray(math.prod(part(a, b) for part in self.parts))

    def diagonal(self, a: ArrayLike) -> Array:
        return np.asarray(math.prod(part.diagonal(a) for part in self.parts))

    def derivatives(self, x: Array) -> Iterator[Array]:
        streams = [part.derivatives(x) for part in self.parts]
        factors = [next(stream) for stream in streams]
        yield np.asarray(math.prod(factors))
        for i, stream in enumerate(streams):  # the product rule
            others = math.prod(factors[:i] + factors[i + 1 :])
            yield from (others * derivative for derivative in stream)
