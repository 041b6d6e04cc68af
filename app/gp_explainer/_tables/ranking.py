"""Fitting several kernels to a dataset, and ranking them by their evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gp_core import GP, RBF, Constant, Kernel, Linear, Matern, Periodic, diagnostics
from gp_core.fitting import Fit, fit_steps
from gp_explainer._steps import Steps, evaluations_per_step, map_yields, portion
from gp_explainer._tables import Array
from gp_explainer._tables.dataset import Dataset

KERNELS = {
    "linear": "Linear",
    "rbf": "RBF",
    "matern52": "Matérn 5/2",
    "matern32": "Matérn 3/2",
    "matern12": "Matérn 1/2",
    "seasonal": "Trend + season + residual",
}
PARTS = ("Trend", "Season", "Residual")
TUNING_ROWS = 250
"""Hyperparameters are chosen on this many rows at most: the time goes with their cube."""
MIN_SEASONAL_ROWS = 24
MIN_NOISE = 1e-4
"""As a share of the output's standard deviation."""

_SMOOTHNESS = {"matern52": 2.5, "matern32": 1.5, "matern12": 0.5}
_UNKNOWN = 1e-30
"""Out of bounds, so that `fit` puts its own guess there. For a period that is the periodogram's."""


class _Seasonal(NamedTuple):
    """The parameters of the seasonal kernel, in the order of `GP.parameters`."""

    trend_lengthscale: float
    trend_amplitude: float
    season_lengthscale: float
    season_amplitude: float
    period: float
    drift_lengthscale: float
    drift_amplitude: float
    residual_lengthscale: float
    residual_amplitude: float

    def kernel(self) -> Kernel:
        trend = RBF(self.trend_lengthscale, self.trend_amplitude)
        season = Periodic(self.season_lengthscale, self.season_amplitude, self.period)
        drift = RBF(self.drift_lengthscale, self.drift_amplitude)
        residual = Matern(self.residual_lengthscale, self.residual_amplitude, 1.5)
        return trend + season * drift + residual


@dataclass(frozen=True)
class Candidate:
    kernel: str
    values: tuple[float, ...]
    """Those of `GP.parameters`, for inputs scaled by `Dataset.unit`."""
    evidence: float | None = None
    """The log marginal likelihood of the tuning rows, less ½ log n for each fitted parameter."""

    @property
    def lengthscale(self) -> float:
        """Of an RBF or Matérn kernel, along the first input."""
        return self.values[0]

    @property
    def period(self) -> float:
        """Of the seasonal kernel, as a share of the input's range."""
        *values, _noise = self.values
        return _Seasonal(*values).period

    def gp(self, data: Dataset) -> GP:
        *values, noise = self.values
        return GP(_kernel(self.kernel, values), noise=noise, mean=float(data.y.mean()))


def _kernel(name: str, values: Sequence[float]) -> Kernel:
    if name == "linear":
        slope, level = values
        return Linear(slope, offset=0.5) + Constant(level)
    if name == "seasonal":
        return _Seasonal(*values).kernel()
    *lengths, amplitude = values
    scale = lengths[0] if len(lengths) == 1 else tuple(lengths)
    return RBF(scale, amplitude) if name == "rbf" else Matern(scale, amplitude, _SMOOTHNESS[name])


def parameter_count(kernel: str, inputs: int) -> int:
    return {"linear": 3, "seasonal": 10}.get(kernel, inputs + 2)


def kernels_for(data: Dataset) -> list[str]:
    seasonal = len(data.inputs) == 1 and len(data.y) >= MIN_SEASONAL_ROWS
    return [name for name in KERNELS if seasonal or name != "seasonal"]


def _plan(name: str, data: Dataset) -> tuple[Candidate, dict[str, Any]]:
    """Where a kernel's fit starts, and its options."""
    spread, inputs = float(data.y.std()), len(data.inputs)
    options: dict[str, Any] = {"bounds": {"noise": (MIN_NOISE * spread, 10 * spread)}}
    values: tuple[float, ...]
    if name == "linear":
        values, options["starts"] = (spread, spread), [{}]
    elif name == "seasonal":
        # A residual that is shorter than the gap between rows would take the noise for signal.
        gap = 1 / min(len(data.y), TUNING_ROWS)
        values = _Seasonal(
            trend_lengthscale=1,
            trend_amplitude=spread,
            season_lengthscale=1,
            season_amplitude=spread / 3,
            period=_UNKNOWN,
            drift_lengthscale=2,
            drift_amplitude=1,
            residual_lengthscale=max(0.03, 2 * gap),
            residual_amplitude=spread / 10,
        )
        options["starts"] = [{}]
        # Without these, the three parts could swap their jobs.
        options["bounds"] |= {"0.lengthscale": (0.2, 100), "2.lengthscale": (0.2, 100)}
        options["bounds"] |= {"1.lengthscale": (0.3, 10), "3.lengthscale": (gap, 0.1)}
    else:
        values, options["starts"] = (*[0.5] * inputs, spread), [{}, {"lengthscale": 0.2}]
        if inputs == 1:
            options["starts"] = [{"lengthscale": 0.3}, {"lengthscale": 0.02}]
        else:  # a few rows cannot settle a length scale for each input
            options["priors"] = {"lengthscale": (1.0, 1.5)}
    return Candidate(name, (*values, spread / 10)), options


def _climb(gp: GP, x: Array, y: Array, **options: Any) -> Steps[Fit]:
    steps = fit_steps(gp, x, y, evaluations=evaluations_per_step(len(y), 500), **options)
    return map_yields(steps, lambda now: now.evaluations / (now.evaluations + 20))


def _fit(name: str, data: Dataset, x: Array, y: Array) -> Steps[list[Fit]]:
    """The result of each turn at fitting one kernel to the tuning rows."""
    start, options = _plan(name, data)
    gp = start.gp(data)
    turns: list[list[str]] = [[]]
    if name == "seasonal":
        # The period's peak is so narrow that a climb in all parameters at once would crawl.
        others = [each for each in gp.parameters if each != "1.period"]
        turns = [others, ["1.period"], others]
    results = []
    for turn, fixed in enumerate(turns):
        steps = _climb(gp, x, y, fixed=fixed, **options)
        result = yield from portion(steps, turn / len(turns), (turn + 1) / len(turns))
        gp = result.gp
        results.append(result)
    return results


def rank(data: Dataset) -> Steps[list[Candidate]]:
    """Every kernel that suits the data, fitted, the best first. It needs SciPy."""
    data.check_fittable()
    rows = data.sample(TUNING_ROWS)
    x, y = data.unit(data.x[rows]), data.y[rows]
    names, fits = kernels_for(data), {}
    shares = len(names)
    if "seasonal" in names:
        shares += 2  # it is fitted in three turns
    for place, name in enumerate(names):
        end = 1 if name == names[-1] else (place + 1) / shares
        fits[name] = yield from portion(_fit(name, data, x, y), place / shares, end)
    return [
        Candidate(name, tuple(fits[name][-1].gp.parameters.values()), evidence)
        for name, evidence in diagnostics.rank(fits, len(y)).items()
    ]
