"""The kernels that a table is fitted with, and a fitted one as a few numbers that can be stored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gp_core import GP, RBF, Constant, Kernel, Linear, Matern
from gp_core.forecasting import Season, WanderingTrend
from gp_core.kernels import Categorical, named
from gp_core.modelling import Logarithm, Model, Warp, default_kernel
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import Dataset

Values = Mapping[str, float]
"""`GP.parameters`, for inputs that `Dataset.unit` has scaled."""

KERNELS = {
    "default": "Default model",
    **{name: named.KERNELS[name] for name in ("linear", "rbf", "matern52", "matern32", "matern12")},
    "trend": "Wandering trend",
    "seasonal": "Trend + season + residual",
    "categorical": "Categories alone",
}
PARTS = ("Trend", "Season", "Residual", "Second season")
"""Of the seasonal kernel. Most fits lack the last."""
TUNING_ROWS = 250
"""Hyperparameters are chosen on this many rows at most: the time goes with their cube."""
MIN_TREND_ROWS = 12
MIN_SEASONAL_ROWS = 24
NEEDS = {
    "default": f"at most {TUNING_ROWS} rows, or under {MIN_TREND_ROWS} of a series with a pattern",
    "trend": f"one input, of numbers or dates, and at least {MIN_TREND_ROWS} rows",
    "seasonal": f"one input, of numbers or dates, and at least {MIN_SEASONAL_ROWS} rows",
    "categorical": "inputs that are all categories",
}


def scale_of(data: Dataset, log: bool) -> Warp:
    """How a model sees the output: as it is, or as a logarithm about its geometric mean."""
    return Logarithm(float(np.exp(np.log(data.y).mean()))) if log else Warp()


@dataclass(frozen=True)
class Candidate:
    """A fitted kernel. Its methods take a table's rows without the `wild` ones."""

    kernel: str
    values: Values = field(hash=False)
    evidence: float | None = None
    """The log marginal likelihood of the tuning rows, less ½ log n for each fitted parameter.

    The default model is spared that charge, because its priors hold its parameters in.
    """
    log: bool = False
    """Whether it models the logarithm of the output."""
    earlier: tuple[Values, ...] = field(default=(), hash=False)
    """The values that were fitted to the rows before each of the backtest's origins."""
    retuned: bool = False
    """Whether its values were fitted again, on more rows than its evidence was computed on."""
    rough: bool = False
    """Whether a seasonal kernel's residual is a Matérn 1/2, which can be a random walk."""
    wild: tuple[int, ...] = ()
    """The indices of the rows that it leaves out, because the others contradict them."""
    flat: bool = False
    """Whether it is a default model that found no pattern."""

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
        gp = _filled(_series_forms(self.kernel, self.rough), self.values)
        return [*gp.parameters_of("period").values()]

    def observations(self, data: Dataset) -> tuple[Array, Array, Array]:
        """x, y and the errors, as the model sees them."""
        scale = scale_of(data, self.log)
        return data.unit(data.x), scale.apply(data.y), data.errors * scale.slope(data.y)

    def gp(self, data: Dataset) -> GP:
        mean = float(scale_of(data, self.log).apply(data.y).mean())
        return replace(_filled(forms(self.kernel, data, self.rough), self.values), mean=mean)

    def model(self, data: Dataset) -> Model:
        """The exact posterior, with even noise."""
        return Model(self.gp(data).condition(*self.observations(data)), scale_of(data, self.log))

    def suits(self, data: Dataset) -> bool:
        """Whether it can be used on all these rows. It may come from a browser's storage."""
        if not set(self.wild) < set(range(len(data.y))):
            return False
        data = data.without(self.wild)
        if self.kernel not in kernels_for(data) or (self.log and data.y.min() <= 0):
            return False
        names = [GP(form).parameters.keys() for form in forms(self.kernel, data, self.rough)]
        return all(values.keys() in names for values in (self.values, *self.earlier))


def _series_forms(name: str, rough: bool) -> list[Kernel]:
    if name == "trend":
        return [WanderingTrend(), WanderingTrend() + Matern(nu=0.5)]
    seasonal = WanderingTrend() + Season() * RBF() + Matern(nu=0.5 if rough else 1.5)
    return [seasonal, seasonal + Season()]


def forms(name: str, data: Dataset, rough: bool = False) -> list[Kernel]:
    """What the kernel of that name may be built of."""
    if name in ("seasonal", "trend"):
        return _series_forms(name, rough)
    if name == "default":
        return [default_kernel([(0, 1)] * len(data.inputs), data.categories)]
    kernel: Kernel = Constant()
    if name not in ("linear", "categorical"):
        lengths = 1.0 if len(data.numbers) == 1 else [1.0] * len(data.numbers)
        kernel = _on_numbers(named.make_kernel(name, lengths, 1.0), data)
    for column in data.categories:
        kernel *= Categorical().on(column)
    if name == "linear":  # one plane, at a height of its own for each level
        return [_on_numbers(Linear(offset=0.5), data) + kernel]
    return [kernel]


def _filled(kernels: list[Kernel], values: Values) -> GP:
    """The GP of the form that has these parameters, with their values."""
    (gp,) = (gp for gp in map(GP, kernels) if gp.parameters.keys() == values.keys())
    return gp.with_parameters(values)


def _on_numbers(kernel: Kernel, data: Dataset) -> Kernel:
    return kernel.on(*data.numbers) if data.categories else kernel


def seasonal_values(spread: float, period: float, residual: float) -> dict[str, float]:
    """Typical values for the seasonal kernel, given its period and its residual's length scale."""
    trend = {"0.lengthscale": 1.0, "0.amplitude": spread}
    season = {"1.lengthscale": 1.0, "1.amplitude": spread / 3, "1.period": period}
    drift = {"2.lengthscale": 2.0, "2.amplitude": 1.0}
    rest = {"3.lengthscale": residual, "3.amplitude": spread / 10, "noise": spread / 10}
    return trend | season | drift | rest


def kernels_for(data: Dataset) -> list[str]:
    names = ["default"] if len(data.y) <= TUNING_ROWS else []
    if names and not data.noisy:
        return names
    if not data.numbers:
        return [*names, "categorical"]
    names += [name for name in KERNELS if name not in NEEDS]
    for name, least in (("trend", MIN_TREND_ROWS), ("seasonal", MIN_SEASONAL_ROWS)):
        if data.is_series and len(data.y) >= least:
            names.append(name)
    return names
