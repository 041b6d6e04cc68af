"""How the released programs make their calls, and how their results are stored and compared."""

import math
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np

TESTS = Path(__file__).resolve().parent.parent
EXACT = 1e-7
"""Room for another order of the same arithmetic, and no more."""
ERRORS = (ValueError, TypeError, AttributeError, MemoryError, OSError, RuntimeError)


@dataclass
class Roughly:
    """Numbers that come from a search for an optimum, which may stop a little sooner or later."""

    value: object
    tolerance: float = 0.02


def both(function, /, **arguments):
    """The results of two calls: with the arguments by position, and by keyword."""
    return [function(*arguments.values()), function(**arguments)]


def raised(function, /, *arguments, **keywords):
    """The name of the built-in exception that would catch this call's failure, or None."""
    try:
        function(*arguments, **keywords)
    except ERRORS as error:
        return next(kind.__name__ for kind in ERRORS if isinstance(error, kind))
    return None


def drain(steps):
    """What a generator yields, and what it returns."""
    yielded = []
    try:
        while True:
            yielded.append(next(steps))
    except StopIteration as finished:
        return yielded, finished.value


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def form(value):
    """The types and shapes of a result whose values are free to change."""
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{list(value.shape)}" + ("" if np.isfinite(value).all() else " or inf")
    if isinstance(value, dict):
        return {key: form(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return tuple(form(each) for each in value)
    if isinstance(value, list):
        return [form(each) for each in value]
    return type(value).__name__


def inside(points, bounds):
    """Whether every point is within the bounds, and whole where they say "int"."""
    return all(
        low <= value <= high and ("int" not in flags or value == round(value))
        for point in np.atleast_2d(points)
        for value, (low, high, *flags) in zip(point, bounds, strict=True)
    )


def plain(value):
    """A result as JSON's types. Arrays, tuples and lists stay distinct."""
    if isinstance(value, Roughly):
        return {"roughly": plain(value.value), "tolerance": value.tolerance}
    if isinstance(value, np.ndarray) and value.ndim:
        return {f"{value.dtype}{list(value.shape)}": plain(value.ravel().tolist())}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.item())
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return {"tuple": plain(list(value))}
    if isinstance(value, list):
        return [plain(each) for each in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else str(value)
    assert value is None or isinstance(value, int | str), f"{value!r} cannot be recorded"
    return value


def differences(then, now, where, tolerance=EXACT):
    """A line for each recorded result that no longer holds. A dictionary may gain keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        tolerance = then["tolerance"] if "roughly" in then else tolerance
        for key, value in then.items():
            if key in now:
                yield from differences(value, now[key], f"{where} / {key}", tolerance)
            else:
                yield f"{where}: {key!r} is missing from {list(now)!s:.200}"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for i, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{where}[{i}]", tolerance)
    elif not _same(then, now, tolerance):
        yield f"{where}: was {then!r:.200}, is {now!r:.200}"


def _same(then, now, tolerance):
    if {type(then), type(now)} <= {int, float}:
        return math.isclose(then, now, rel_tol=tolerance, abs_tol=tolerance / 10)
    return type(then) is type(now) and then == now
