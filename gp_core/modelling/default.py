"""Choosing and fitting the default model: a quadratic trend, and a Matérn 5/2 for the rest."""

from __future__ import annotations

import math
from collections.abc import Collection, Generator
from dataclasses import replace
from typing import Any

import numpy as np

from ..checks import Array, ArrayLike, finite, observations, whole
from ..fitting import Progress, fit_steps
from ..gp import GP
from ..kernels import Categorical, Constant, Kernel, Matern, Quadratic
from .model import Model
from .warps import Compression, Warp
from .wild import without_wild_values

SIGNS = {"lower": 1.0, "higher": -1.0, None: 0.0}
WARP_MARGIN = 2.0
"""The lead in log evidence that a compression needs."""
FAINT = 0.2
"""Where no pattern is found, the amplitudes are this share of their priors' medians."""


def default_model(
    x: ArrayLike,
    y: ArrayLike,
    *,
    errors: ArrayLike | None = None,
    categories: Collection[int] = (),
    bounds: ArrayLike | None = None,
    noisy: bool = True,
    better: str | None = None,
    robust: bool = True,
) -> Model:
    """The model of a table of runs, chosen and fitted with no help. Needs SciPy.

    `categories` are the places of the inputs whose numbers are only names. `bounds` are the
    inputs' (low, high), if the rows do not reach that far. If "lower" or "higher" is `better`, the
    worse values may be compressed. If `noisy` and `robust`, wild values are left out.
    """
    options = {"errors": errors, "categories": categories, "bounds": bounds, "noisy": noisy}
    steps = default_model_steps(x, y, better=better, robust=robust, evaluations=10**6, **options)
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            model: Model = finished.value
            return model


def default_model_steps(
    x: ArrayLike,
    y: ArrayLike,
    *,
    errors: Any = None,
    categories: Any = (),
    bounds: Any = None,
    noisy: Any = True,
    better: str | None = None,
    robust: bool = True,
    evaluations: int = 5,
) -> Generator[Progress, None, Model]:
    """`default_model` in slices of so many `evaluations`, as `fit_steps` is of `fit`."""
    if better not in SIGNS:
        raise ValueError(f'better must be "lower", "higher" or None, not {better!r}')
    x, y, errors = observations(x, y, errors)
    box = _box(x, bounds)

    def of_rows(rows: Any) -> Generator[Progress, None, Model]:
        values = y[rows]
        if not len(values) or np.ptp(values) < 1e-90:
            gp = GP(default_kernel(box, categories), 1e-5, mean=values[0] if len(values) else 0.0)
            return Model(gp.condition(x[rows], values, errors[rows]), has_pattern=False)
        found = []
        for place, warp in enumerate(_warps(values, SIGNS[better])):
            slopes = warp.slope(values)
            data = x[rows], warp.apply(values), errors[rows] * slopes
            model, evidence = yield from _fit(data, box, categories, noisy, evaluations)
            found.append((evidence + np.log(slopes).sum() - place * WARP_MARGIN, model, warp))
        _, model, warp = max(found, key=lambda each: each[0])
        return replace(model, warp=warp)

    model = yield from of_rows(slice(None))
    if noisy and robust:
        return (yield from without_wild_values(model, x, y, of_rows))
    return model


def default_kernel(
    bounds: ArrayLike, categories: Collection[int] = (), spread: float = 1.0
) -> Kernel:
    """The default model's kernel at its priors' medians, for results that vary by `spread`.

    Distances grow with √d among d inputs, and so do the length scales.
    """
    low, high = finite("bounds", bounds).T
    places = sorted({whole("each of categories", column) for column in categories})
    if places and places[-1] >= len(low):
        raise ValueError(f"categories has {places[-1]}, but there are only {len(low)} inputs")
    numbers, root_d = [d for d in range(len(low)) if d not in places], math.sqrt(len(low))
    kernel: Kernel = Constant(0.7 * spread)
    if numbers:
        centre, width = (low + high)[numbers] / 2, (high - low)[numbers]
        kernel = Matern(tuple(0.25 * root_d * width), 0.7 * spread)
        trend: Kernel = Quadratic(0.3 * spread, tuple(centre), tuple(width))
    if numbers and places:
        kernel, trend = kernel.on(*numbers), trend.on(*numbers)
    for column in places:
        kernel *= Categorical(root_d).on(column)
    return kernel + trend if numbers else kernel


def _box(x: Array, bounds: Any) -> Array:
    """Each input's (low, high), which holds the rows and the bounds and has some width."""
    ends = np.empty((0, x.shape[1])) if bounds is None else finite("bounds", bounds).T
    if bounds is not None and (ends.shape[:-1] != (2,) or (len(x) and len(ends.T) != x.shape[1])):
        raise ValueError(f"bounds must have a (low, high) for each input, not {bounds!r}")
    if not len(x) and not len(ends):
        raise ValueError("a model needs some rows, or bounds")
    both = np.vstack([x, ends]) if len(x) else ends
    low, high = both.min(axis=0), both.max(axis=0)
    room = np.where(high > low, 0, np.maximum(np.abs(low), 1) / 2)
    return np.column_stack([low - room, high + room])


def _warps(y: Array, sign: float) -> list[Warp]:
    """The plain scale, and a compression if the worse half of sign·y has a long tail."""
    best, middle, worst = np.sort(sign * y)[[0, len(y) // 2, -1]].tolist()
    if middle - best > 1e-90 and worst - middle > 2 * (middle - best):
        return [Warp(), Compression(sign * middle, 2 * sign * (middle - best))]
    return [Warp()]


def _fit(
    data: tuple[Array, Array, Array], box: Array, categories: Any, noisy: bool, evaluations: int
) -> Generator[Progress, None, tuple[Model, float]]:
    """The model and its log posterior. A few rows cannot settle the parameters, so priors help."""
    x, y, errors = data
    spread, count = float(y.std()), len(y)
    gp = GP(default_kernel(box, categories, spread), 0.3 * spread, y.mean())
    medians, sizes = gp.parameters, gp.parameters_of("amplitude", "noise")
    priors = {name: (median, 1.0) for name, median in medians.items()}
    if not noisy:  # exact values can show that f is smoother, and larger, than noisy ones can
        factors = {"length": (2.0, 1.0), "category": (1.0, 1.0), "amplitude": (1.5, 2.0)}
        for name, kind in gp.kernel.kinds.items():
            priors[name] = (factors[kind][0] * medians[name], factors[kind][1])
        priors["noise"] = (1e-5 * spread, 3.0)
        gp = gp.with_parameters({k: v for k, (v, _) in priors.items()} | {"noise": 0.003 * spread})
    bounds = {name: (median / 300, 300 * median) for name, median in medians.items()}
    bounds |= dict.fromkeys(sizes, (1e-6 * spread, 3e3 * spread))
    # The priors leave one main optimum, so one climb is enough.
    options = {"priors": priors, "bounds": bounds, "starts": [{}], "rough": True}
    found = yield from fit_steps(gp, x, y, errors=errors, evaluations=evaluations, **options)
    fitted, _, evidence = found.optima[0]
    if not noisy:
        return Model(fitted.condition(*data)), evidence
    # Pure noise has this evidence. A pattern in it gains this margin about one time in ten.
    as_noise = -count * (math.log(2 * math.pi * spread**2) + 1) / 2
    margin = max(0.5, math.log(count) - 1.5)
    if evidence < as_noise + margin:
        faint = {name: FAINT * median for name, median in sizes.items()}
        flat = gp.with_parameters(faint | {"noise": spread}).condition(*data)
        return Model(flat, has_pattern=False), as_noise + margin
    # Each fitted parameter has soaked up some of the scatter, which new rows will show in full.
    wider = math.sqrt(1 + len(medians) / count)
    fitted = fitted.with_parameters({name: wider * fitted.parameters[name] for name in sizes})
    return Model(fitted.condition(*data)), evidence
