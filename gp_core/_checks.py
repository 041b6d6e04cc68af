"""Turn what a caller passes into arrays and numbers, or say what is wrong with it."""

from __future__ import annotations

import math
import operator
import os
import sys
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Array: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[np.float64]]


def finite(name: str, value: ArrayLike) -> Array:
    """A new float array with no NaN or infinity in it."""
    try:
        masked = hasattr(value, "_mask") and np.any(value._mask)  # numpy.ma is slow to import
        if value is None or masked or np.iscomplexobj(value):
            raise TypeError("found None, complex or masked values")
        if np.asarray(value).dtype.kind in "mM":
            raise TypeError("found dates or durations; divide them by a unit, such as one day")
        array = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold real numbers in a regular shape: {error}") from None
    if not np.isfinite(array).all():
        index = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        where = f"{name}{list(index)}" if index else "it"
        raise ValueError(f"{name} must be finite, but {where} is {array[index]}")
    return array


def points(name: str, value: ArrayLike, dimensions: int | None = None) -> Array:
    """Inputs as an (n, d) array. A flat array is n points in one dimension."""
    array = finite(name, value)
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] == 0):
        raise ValueError(f"{name} must have shape (n,) or (n, d), not {array.shape}")
    if array.size == 0 and dimensions:
        return array.reshape(0, dimensions)
    rows = array if array.ndim == 2 else array.reshape(-1, 1)
    if dimensions and rows.shape[1] != dimensions:
        raise ValueError(f"{name} must have shape (n, {dimensions}), not {array.shape}")
    return rows


def observations(x: ArrayLike, y: ArrayLike, dimensions: int | None = None) -> tuple[Array, Array]:
    """Inputs (n, d) and their outputs (n,)."""
    x, y = points("x", x, dimensions), np.atleast_1d(finite("y", y))
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(f"y must have shape ({len(x)},), one value per row of x, not {y.shape}")
    return x, y.reshape(-1)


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
    return operator.index(value)


def memory() -> int:
    """The bytes this process can hope for: the machine's, or its container's if that is less."""
    if sys.maxsize < 2**32:  # WebAssembly, for one
        return 2**31
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return 2**34
    try:
        with open("/sys/fs/cgroup/memory.max", encoding="ascii") as limit:
            return min(total, int(limit.read()))
    except (OSError, ValueError):
        return total


def room_for(n: int, matrices: int, remedy: str) -> None:
    """Refuse work that needs more n×n matrices than memory holds, before allocating any."""
    needed = 8 * n * n * matrices
    if needed > 2**28 and needed > memory():
        raise MemoryError(
            f"{n:,} points need about {needed / 1e9:,.1f} GB for their covariance, "
            f"and there is {memory() / 1e9:,.1f} GB. {remedy}"
        )
