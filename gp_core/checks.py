"""Turn what a caller passes into arrays and numbers, or say what is wrong with it."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ._memory import room_for

__all__ = [
    "Array",
    "ArrayLike",
    "column_names",
    "finite",
    "moments",
    "number",
    "observations",
    "per_dimension",
    "points",
    "positive",
    "room_for",
    "whole",
]

Array: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]
ArrayLike: TypeAlias = Any
"""Numbers in any container that NumPy reads, data frames included. `finite` checks them."""

_TIMES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)


def all_finite(array: Array) -> bool:
    """Whether no entry is NaN or infinite. A finite sum of squares shows that quickly."""
    return math.isfinite(np.vdot(array, array)) or bool(np.isfinite(array).all())


def finite(name: str, value: ArrayLike) -> Array:
    """A new float array with no NaN or infinity in it."""
    if type(value) is np.ndarray and value.dtype == float and all_finite(value):
        return value.copy()  # the usual case, in a third of the time
    try:
        raw = np.asarray(value)
        masked = hasattr(value, "_mask") and np.any(value._mask)  # numpy.ma is slow to import
        if value is None or masked or raw.dtype.kind == "c":
            raise TypeError("found None, complex or masked values")
        # Dates with a time zone, or beside other columns, arrive as objects.
        if raw.dtype.kind in "mMO" and any(isinstance(each, _TIMES) for each in raw.flat):
            raise TypeError("found dates or durations; divide them by a unit, such as one day")
        array = raw.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold real numbers in a regular shape: {error}") from None
    if not np.isfinite(array).all():
        index = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        where = f"{name}{list(index)}" if index else "it"
        raise ValueError(f"{name} must be finite, but {where} is {array[index]}")
    return array


def column_names(value: ArrayLike) -> list[Any]:
    """The names of a data frame's columns. Other containers have none."""
    return list(getattr(value, "columns", ()))


def points(
    name: str, value: ArrayLike, dimensions: int | None = None, columns: Sequence[Any] = ()
) -> Array:
    """Inputs as an (n, d) array. A flat array is n points in one dimension.

    Where `columns` is given, a data frame must have those, and is put in their order.
    """
    array, given = finite(name, value), column_names(value)
    if columns and given and given != list(columns):
        if set(given) != set(columns) or len(set(given)) < len(given):
            raise ValueError(f"{name} must have the columns {list(columns)}, not {given}")
        array = array[:, [given.index(column) for column in columns]]
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] == 0):
        raise ValueError(f"{name} must have shape (n,) or (n, d), not {array.shape}")
    if array.size == 0 and dimensions:
        return array.reshape(0, dimensions)
    rows = array if array.ndim == 2 else array.reshape(-1, 1)
    if dimensions and rows.shape[1] != dimensions:
        raise ValueError(f"{name} must have shape (n, {dimensions}), not {array.shape}")
    return rows


def per_dimension(name: str, value: float | Sequence[float], x: Array) -> Sequence[float]:
    """A value for each column of x, from one for all of them or from one for each."""
    if not isinstance(value, Sequence):
        return [value] * x.shape[1]
    if len(x) and len(value) != x.shape[1]:
        raise ValueError(f"{name} has {len(value)} values, but the inputs have shape {x.shape}")
    return value


def observations(
    x: ArrayLike, y: ArrayLike, errors: ArrayLike | None = None
) -> tuple[Array, Array, Array]:
    """Inputs (n, d), their outputs (n,), and each output's own standard deviation (n,)."""
    x, y = points("x", x), np.atleast_1d(finite("y", y))
    n = len(x)
    if y.shape not in ((n,), (n, 1)):
        raise ValueError(f"y must have shape ({n},), one value per row of x, not {y.shape}")
    if errors is None:
        return x, y.reshape(-1), np.zeros(n)
    errors = finite("errors", errors)
    if errors.shape not in ((), (n,), (n, 1)):
        raise ValueError(f"errors must be one number or have shape ({n},), not {errors.shape}")
    if ((errors < 0) | (errors > 1e150)).any():
        raise ValueError("errors must be standard deviations, from 0 to 1e150")
    return x, y.reshape(-1), np.zeros(n) + errors.reshape(-1)


def moments(mean: ArrayLike, std: ArrayLike) -> tuple[Array, Array]:
    """A prediction's means and standard deviations, of which either may be one number."""
    mean, std = finite("mean", mean), finite("std", std)
    if mean.ndim and std.ndim and mean.shape != std.shape:
        raise ValueError(f"mean and std must have one shape, not {mean.shape} and {std.shape}")
    if (std < 0).any():
        raise ValueError(f"std must be at least 0, not {std.min():g}")
    return mean, std


def updated(name: str, known: dict[str, float], changes: Mapping[str, float]) -> dict[str, float]:
    """`known` with the `changes` made, which may name nothing new."""
    if not isinstance(changes, Mapping):
        raise TypeError(f"{name} must be given by parameter name, not as {changes!r}")
    for key in changes:
        if key not in known:
            raise ValueError(f"{name} names {key!r}; the parameters are {list(known)}")
    return {**known, **changes}


def number(name: str, value: Any, least: float = -math.inf) -> float:
    """One finite number, no less than `least`."""
    if not (isinstance(value, float) and math.isfinite(value)):
        value = finite(name, value)
        if value.ndim:
            raise ValueError(f"{name} must be one number, not an array of shape {value.shape}")
    if value < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value:g}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """One number above zero, whose square a float can hold."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be positive, not {result:g}")
    if not 1e-150 <= result <= 1e150:
        raise ValueError(f"{name} must be between 1e-150 and 1e150, not {result:g}: change units")
    return result


def whole(name: str, value: Any, least: int = 0) -> int:
    """A count or a seed."""
    if isinstance(value, float) and value.is_integer():  # as some JSON writers spell it
        value = int(value)
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(value)
