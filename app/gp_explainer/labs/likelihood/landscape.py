"""The lab's GP, and its log marginal likelihood over every length scale and noise level."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gp_core import GP, Kernel, Linear, diagnostics
from gp_core.kernels import named
from gp_core.spectra import Spectra
from gp_explainer import State
from gp_explainer._engine.model import Columns
from gp_explainer._figures import geometry
from gp_explainer.labs.shared import common
from gp_explainer.labs.shared.common import Array, Rows

KERNELS = {
    **{name: named.KERNELS[name] for name in ("rbf", "matern12", "matern32", "periodic")},
    "periodic-linear": "Periodic + linear",
}
LIMITS = {
    "lengthscale": (0.05, 50.0),
    "noise": (0.01, 3.0),
    "amplitude": (0.1, 4.0),
    "period": (0.5, 5.0),
    "slope": (0.01, 1.0),
}
PRIORS = {"lengthscale": (1.5, 0.5), "noise": (0.25, 0.5)}
"""Log-normal: the median, and the standard deviation of the logarithm."""

LENGTHSCALES = common.cells(LIMITS["lengthscale"], 54, log=True)
NOISES = common.cells(LIMITS["noise"], 44, log=True)
DEPTH = 15
"""How far below its highest point the map fades to nothing."""


class Landscape(NamedTuple):
    """All that the map depends on: everything but where on it the reader stands."""

    points: Rows
    kernel: str
    amplitude: float
    period: float
    slope: float
    prior: bool

    @classmethod
    def of(cls, s: State) -> Landscape:
        return cls(*(s[name] for name in cls._fields))

    def kernel_at(self, lengthscale: float) -> Kernel:
        name, _, trend = self.kernel.partition("-")
        kernel = named.make_kernel(name, lengthscale, self.amplitude, self.period)
        return kernel + Linear(amplitude=self.slope) if trend else kernel


def make_gp(s: State) -> GP:
    return GP(Landscape.of(s).kernel_at(s.lengthscale), noise=s.noise)


def log_prior(lengthscale: float | Array, noise: float | Array) -> Array:
    """The log density of (log ℓ, log σ_n), measured from its peak."""
    return diagnostics.log_prior({"lengthscale": lengthscale, "noise": noise}, PRIORS)


def prior_outline() -> Columns:
    """The ring that holds 95% of the prior."""
    angle, radius = np.linspace(0, 2 * np.pi, 61), np.sqrt(-2 * np.log(0.05))
    (x, x_spread), (y, y_spread) = PRIORS["lengthscale"], PRIORS["noise"]
    return {
        "x": x * np.exp(radius * x_spread * np.cos(angle)),
        "y": y * np.exp(radius * y_spread * np.sin(angle)),
    }


@lru_cache(maxsize=8)
def _spectra(landscape: Landscape) -> Spectra:
    kernels = [landscape.kernel_at(lengthscale) for lengthscale in LENGTHSCALES]
    return Spectra(kernels, *common.split(landscape.points))


@lru_cache(maxsize=8)
def picture(landscape: Landscape) -> Columns:
    """The map. Shading by the root of the drop spaces the contours of a round summit evenly."""
    data_fit, complexity, constant = _spectra(landscape).terms(NOISES)
    height = data_fit + complexity + constant
    if landscape.prior:
        height += log_prior(LENGTHSCALES, NOISES[:, None])
    axes = LIMITS["lengthscale"], LIMITS["noise"]
    shaded = geometry.picture(-np.sqrt(height.max() - height), *axes, (-(DEPTH**0.5), 0), smooth=5)
    return {**shaded, "value": height[None]}


def section(landscape: Landscape, noise: float) -> dict[str, Array]:
    """The likelihood and its terms along the length scale, at one noise level."""
    (data_fit,), (complexity,), constant = _spectra(landscape).terms(noise)
    total = data_fit + complexity + constant
    return {"x": LENGTHSCALES, "data_fit": data_fit, "complexity": complexity, "total": total}
