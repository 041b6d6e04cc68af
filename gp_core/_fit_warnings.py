"""What to be wary of in a fitted model, as sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ._climbs import MOST_STEPS, Climbs
from ._ranges import unwrap
from .checks import Array
from .gp import GP
from .kernels import Constant, Kernel, Linear
from .linalg import noise_floor

_MEANINGS = {
    ("lengthscale", "lower"): "neighbouring points look unrelated, so f is being used as noise",
    ("lengthscale", "upper"): "f hardly changes along that input, which may be irrelevant",
    ("amplitude", "lower"): "this kernel explains almost none of the data",
    ("amplitude", "upper"): "the data may follow a trend that this kernel does not describe",
    ("noise", "lower"): "the model passes through every point, which is overfitting if y is noisy",
    ("noise", "upper"): "the data are being explained as noise",
    ("alpha", "upper"): "one length scale is enough, so RBF would do as well",
}


def warnings(given: GP, fitted: GP, climbs: Climbs, cancelled: bool) -> Iterator[str]:
    if cancelled:
        yield "The fit was cancelled: this is the best model so far."
    else:
        yield from _model_warnings(fitted, climbs)
    if fitted.mean != given.mean:
        yield f"The mean was moved to {fitted.mean:.9g}: no Constant can span so wide a gap."


def _undeclared(kernel: Kernel) -> list[str]:
    """The numbers that a class seems to mean as parameters, but has not made into fields."""
    fields = getattr(kernel, "__dataclass_fields__", {})
    numbers = [name for name, value in vars(type(kernel)).items() if isinstance(value, float)]
    return [name for name in numbers if name[0].islower() and name not in fields]


def _is_nearly_diagonal(gp: GP, x: Array) -> bool:
    """Whether the kernel leaves the points uncorrelated. Only the first 50 rows are checked."""
    k = np.abs(gp.kernel(x[:50], x))
    return bool(np.triu(k, 1).max() < 1e-3 * k.diagonal().min())


def _model_warnings(gp: GP, climbs: Climbs) -> Iterator[str]:
    (x, y, errors), count = climbs.data, len(climbs.names)
    if not len(y):
        yield "There are no observations, so the parameters are unchanged."
        return
    if len(y) <= count:
        yield (
            f"Too few observations ({len(y)}) to settle {count} parameters: very different values "
            "fit about as well, so a small change in the data can change the fit a lot. Add "
            "points, fix some parameters or give priors."
        )
    gap, leaves = y - gp.mean_at(x), [unwrap(leaf, x) for leaf in gp.kernel._leaves()]
    has_constant = any(isinstance(leaf, Constant) for leaf, _ in leaves)
    if len(y) > 1 and np.ptp(y) == 0:
        yield "Every y is the same, so the data say nothing about how f varies."
    elif len(y) > 2 and abs(gap.mean()) > 10 * gap.std() and not has_constant:
        yield (
            f"The data lie around {y.mean():.4g}, far from the GP's mean of "
            f"{np.mean(y - gap):.4g}, and the kernel has to explain that gap. Set the mean."
        )
    for leaf, inputs in leaves:
        for name in _undeclared(leaf):
            yield (
                f"{type(leaf).__name__}.{name} was not fitted. To make it a parameter, write "
                f"@dataclass(frozen=True) above the class, and `{name}: float` in it."
            )
        if isinstance(leaf, Linear):
            distance, spread = np.abs(inputs.mean(axis=0) - leaf.offset), inputs.std(axis=0)
            if np.any((distance > 1e3 * spread) & (spread > 0)):
                yield (
                    "The inputs lie so far from the linear kernel's offset that rounding can spoil "
                    f"the fit. Set offset={tuple(inputs.mean(axis=0).tolist())}."
                )
    for name, each in climbs.ranges.items():
        for side, bound in (("lower", each.low), ("upper", each.high)):
            near = 1e-2 * bound if each.low > 0 else 1e-6 * (each.high - each.low)
            if abs(gp.parameters[name] - bound) < near and not (name == "noise" and errors.all()):
                kind = name.rpartition(".")[2].partition("[")[0]
                meaning = _MEANINGS.get((kind, side), "the data push it further")
                if kind != "alpha" and each[:2] == (each.guess / 1e3, each.guess * 1e3):
                    meaning = "that is a thousandfold from its given value, so give a nearer one"
                yield f"{name} ended on its {side} bound, {bound:.3g}: {meaning}."
    if len(y) > 2 and _is_nearly_diagonal(gp, x):
        yield (
            "The kernel takes every point as unrelated to every other, so it can predict nothing. "
            "Check that its parameters start near the scale of x."
        )
    if "noise" in climbs.names and gp.noise**2 < noise_floor(gp.kernel.diagonal(x)):
        yield "The noise is too small beside the amplitude to measure: read it as zero."
    if any(scored.log_posterior == -np.inf for scored, _ in climbs.cache.values()):
        yield (
            "The kernel is not a valid covariance at some of the values that were tried, so a "
            "better fit may exist. Keep its parameters in range with parameter(bounds=...)."
        )
    if any(len(path) > MOST_STEPS for path in climbs.paths):
        yield f"A climb was stopped after {MOST_STEPS} steps, so a better fit may exist."
