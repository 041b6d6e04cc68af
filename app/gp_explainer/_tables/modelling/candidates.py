"""The kernels that a table is fitted with, and a fitted one as a few numbers that can be stored."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gp_core import GP, RBF, Constant, Kernel, Linear, Matern
from gp_core.forecasting import Season, WanderingTrend
from gp_core.kernels import Categorical, named
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset

KERNELS = {
    **{name: named.KERNELS[name] for name in ("linear", "rbf", "matern52", "matern32", "matern12")},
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
    """The values of `GP.parameters`, for inputs scaled by `Dataset.unit`, as they are stored.

    Only `_filled` reads them by position. All else asks the GP, by name or by kind.
    """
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

    def lengthscale(self, data: Dataset) -> float:
        """An RBF or Matérn kernel's length scale along the first numeric input."""
        return next(iter(self.gp(data).parameters_of("length").values()))

    @property
    def period(self) -> float:
        """The seasonal kernel's period, as a share of the input's range."""
        return self.periods[0]

    @property
    def periods(self) -> list[float]:
        """That period, and that of a second season if there is one."""
        return [*_filled(self._series_forms(), self.values).parameters_of("period").values()]

    def observations(self, data: Dataset) -> tuple[Array, Array, Array]:
        """x, y and the errors, as the model sees them."""
        scale = Scale.of(data, self.log)
        return data.unit(data.x), scale.apply(data.y), data.errors * scale.slope(data.y)

    def gp(self, data: Dataset) -> GP:
        mean = float(Scale.of(data, self.log).apply(data.y).mean())
        return replace(_filled(self._forms(data), self.values), mean=mean)

    def _series_forms(self) -> list[Kernel]:
        if self.kernel == "trend":
            return [WanderingTrend(), WanderingTrend() + Matern(nu=0.5)]
        seasonal = WanderingTrend() + Season() * RBF() + Matern(nu=0.5 if self.rough else 1.5)
        return [seasonal, seasonal + Season()]

    def _forms(self, data: Dataset) -> list[Kernel]:
        """What its kernel may be built of. No two forms have equally many parameters."""
        if self.kernel in ("seasonal", "trend"):
            return self._series_forms()
        kernel: Kernel = Constant()
        if self.kernel not in ("linear", "categorical"):
            lengths = 1.0 if len(data.numbers) == 1 else [1.0] * len(data.numbers)
            kernel = _on_numbers(named.make_kernel(self.kernel, lengths, 1.0), data)
        for column in data.categories:
            kernel *= Categorical().on(column)
        if self.kernel == "linear":  # one plane, at a height of its own for each level
            return [_on_numbers(Linear(offset=0.5), data) + kernel]
        return [kernel]

    def suits(self, data: Dataset) -> bool:
        """Whether its numbers, which may come from a browser's storage, can be used on the data."""
        if self.kernel not in kernels_for(data) or (self.log and data.y.min() <= 0):
            return False
        counts = [len(GP(form).parameters) for form in self._forms(data)]
        return all(len(values) in counts for values in (self.values, *self.earlier))


def _filled(forms: list[Kernel], values: tuple[float, ...]) -> GP:
    """The GP of the form that has so many parameters, with these values."""
    (gp,) = (gp for gp in map(GP, forms) if len(gp.parameters) == len(values))
    return gp.with_parameters(dict(zip(gp.parameters, values, strict=True)))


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
