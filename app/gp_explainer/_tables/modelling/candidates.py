"""The kernels that a table is fitted with, and a fitted one as a few numbers that can be stored."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gp_core import GP, RBF, Constant, Kernel, Linear, Matern
from gp_core.forecasting import Season, WanderingTrend
from gp_core.kernels import Categorical
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset

KERNELS = {
    "linear": "Linear",
    "rbf": "RBF",
    "matern52": "Matérn 5/2",
    "matern32": "Matérn 3/2",
    "matern12": "Matérn 1/2",
    "trend": "Wandering trend",
    "seasonal": "Trend + season + residual",
    "categorical": "Categories alone",
}
PARTS = ("Trend", "Season", "Residual", "Second season")
"""Of the seasonal kernel. Most fits lack the last."""
MIN_TREND_ROWS = 12
MIN_SEASONAL_ROWS = 24
NEEDS = {
    "trend": f"one input, of numbers or dates, and at least {MIN_TREND_ROWS} rows",
    "seasonal": f"one input, of numbers or dates, and at least {MIN_SEASONAL_ROWS} rows",
    "categorical": "inputs that are all categories",
}

_SMOOTHNESS = {"matern52": 2.5, "matern32": 1.5, "matern12": 0.5}


class Seasonal(NamedTuple):
    """The parameters of the seasonal kernel, in the order of `GP.parameters`.

    A second season's length scale, amplitude and period may follow them.
    """

    trend_lengthscale: float
    trend_amplitude: float
    season_lengthscale: float
    season_amplitude: float
    period: float
    drift_lengthscale: float
    drift_amplitude: float
    residual_lengthscale: float
    residual_amplitude: float

    def kernel(self, rough: bool) -> Kernel:
        trend = WanderingTrend(self.trend_lengthscale, self.trend_amplitude)
        season = Season(self.season_lengthscale, self.season_amplitude, self.period)
        drift = RBF(self.drift_lengthscale, self.drift_amplitude)
        residual = Matern(self.residual_lengthscale, self.residual_amplitude, 0.5 if rough else 1.5)
        return trend + season * drift + residual


_SEASONAL_COUNT = len(Seasonal._fields)


class Scale(NamedTuple):
    """The output as the model sees it: itself, or g·log(y/g), where g is its geometric mean.

    With that factor, an amplitude or a noise is in the output's own units where y is near g.
    """

    typical: float | None = None
    """g, or None for no logarithm."""

    @classmethod
    def of(cls, data: Dataset, log: bool) -> Scale:
        return cls(float(np.exp(np.log(data.y).mean())) if log else None)

    def apply(self, y: Array) -> Array:
        return self.typical * np.log(y / self.typical) if self.typical else y

    def undo(self, z: Array) -> Array:
        return self.typical * np.exp(np.minimum(z / self.typical, 200)) if self.typical else z

    def slope(self, y: Array) -> Array:
        """The derivative of `apply` at y."""
        return self.typical / y if self.typical else np.ones(len(y))


@dataclass(frozen=True)
class Candidate:
    kernel: str
    values: tuple[float, ...]
    """The values of `GP.parameters`, for inputs scaled by `Dataset.unit`."""
    evidence: float | None = None
    """The log marginal likelihood of the tuning rows, less ½ log n for each fitted parameter."""
    log: bool = False
    """Whether it models the logarithm of the output."""
    earlier: tuple[tuple[float, ...], ...] = ()
    """The values that were fitted to the rows before each of the backtest's origins."""
    retuned: bool = False
    """Whether its values were fitted again, on more rows than its evidence was computed on."""
    rough: bool = False
    """Whether a seasonal kernel's residual is a Matérn 1/2, which can be a random walk."""

    @property
    def lengthscale(self) -> float:
        """An RBF or Matérn kernel's length scale along the first numeric input."""
        return self.values[0]

    @property
    def period(self) -> float:
        """The seasonal kernel's period, as a share of the input's range."""
        return Seasonal(*self.values[:_SEASONAL_COUNT]).period

    @property
    def periods(self) -> list[float]:
        """That period, and that of a second season if there is one."""
        *values, _noise = self.values
        return [self.period, values[-1]] if values[_SEASONAL_COUNT:] else [self.period]

    def observations(self, data: Dataset) -> tuple[Array, Array, Array]:
        """x, y and the errors, as the model sees them."""
        scale = Scale.of(data, self.log)
        return data.unit(data.x), scale.apply(data.y), data.errors * scale.slope(data.y)

    def gp(self, data: Dataset) -> GP:
        *values, noise = self.values
        mean = float(Scale.of(data, self.log).apply(data.y).mean())
        return GP(self._kernel(values, data), noise=noise, mean=mean)

    def _kernel(self, values: Sequence[float], data: Dataset) -> Kernel:
        if self.kernel == "seasonal":
            seasonal = Seasonal(*values[:_SEASONAL_COUNT]).kernel(self.rough)
            second = values[_SEASONAL_COUNT:]
            return seasonal + Season(*second) if second else seasonal
        if self.kernel == "trend":
            trend = WanderingTrend(values[0], values[1])
            return trend + Matern(values[2], values[3], 0.5) if values[2:] else trend
        count = len(values) - len(data.categories)
        own, category_scales = values[:count], zip(values[count:], data.categories, strict=True)
        kernel: Kernel = Constant(own[-1])
        if self.kernel not in ("linear", "categorical"):
            kernel = _on_numbers(_stationary(self.kernel, own), data)
        for lengthscale, column in category_scales:
            kernel *= Categorical(lengthscale).on(column)
        if self.kernel == "linear":  # one plane, at a height of its own for each level
            return _on_numbers(Linear(own[0], offset=0.5), data) + kernel
        return kernel

    def suits(self, data: Dataset) -> bool:
        """Whether its numbers, which may come from a browser's storage, can be used on the data."""
        counts = {"seasonal": [10, 13], "trend": [3, 5], "linear": [3 + len(data.categories)]}
        allowed = counts.get(self.kernel, [len(data.inputs) + 2])
        is_shaped = all(len(values) in allowed for values in (self.values, *self.earlier))
        is_positive = not self.log or data.y.min() > 0
        return bool(self.kernel in kernels_for(data) and is_shaped and is_positive)


def _stationary(name: str, values: Sequence[float]) -> Kernel:
    *lengths, amplitude = values
    scale = lengths[0] if len(lengths) == 1 else tuple(lengths)
    return RBF(scale, amplitude) if name == "rbf" else Matern(scale, amplitude, _SMOOTHNESS[name])


def _on_numbers(kernel: Kernel, data: Dataset) -> Kernel:
    return kernel.on(*data.numbers) if data.categories else kernel


def kernels_for(data: Dataset) -> list[str]:
    if not data.numbers:
        return ["categorical"]
    names = [name for name in KERNELS if name not in NEEDS]
    for name, least in (("trend", MIN_TREND_ROWS), ("seasonal", MIN_SEASONAL_ROWS)):
        if data.is_series and len(data.y) >= least:
            names.append(name)
    return names
