"""The built-in tables, each with rough settings to show it by until it is fitted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gp_core import latin_hypercube
from gp_explainer._tables import Array, export, mauna_loa
from gp_explainer._tables.modelling.candidates import Candidate, seasonal_values
from gp_explainer._tables.planning.columns import Input, Result
from gp_explainer._tables.planning.plan import Plan, Run

NOISE = 1.0
REACTION = (
    Input("Temperature (°C)", 40.0, 120.0),
    Input("Time (min)", 10.0, 90.0),
    Input("Stirring (rpm)", 200.0, 800.0),
)
CATALYSTS = {"Cu": 0.6, "Fe": 0.35, "Ni": 0.85, "Pd": 1.0}
YIELD = "Simulated yield (%)"


class Example(NamedTuple):
    content: bytes
    credit: str
    rough: Candidate
    later: bytes = b""
    """Rows that came afterwards, against which a forecast can be seen."""


def true_yield(x: Array) -> Array:
    """An invented reaction. Heat and time partly stand in for each other; stirring does nothing."""
    heat, time = (x[:, 0] - 92) / 30, (x[:, 1] - 38) / 50
    return np.asarray(20 + 70 * np.exp(-(heat**2 + time**2 + 0.7 * heat * time)))


def measure(x: tuple[float | None, ...], run: int) -> float:
    """The invented reaction's yield, with the noise of that run."""
    error = NOISE * np.random.default_rng([8, run]).standard_normal()
    return round(float(true_yield(np.array([x], float))[0] + error), 1)


def experiment(count: int = 20, seed: int = 3) -> Plan:
    design = latin_hypercube([each.bounds() for each in REACTION], count, seed).round().tolist()
    runs = tuple(Run(tuple(x), (measure(tuple(x), run),)) for run, x in enumerate(design))
    return Plan(REACTION, (Result(YIELD, "maximize"),), runs=runs)


def is_simulated(plan: Plan) -> bool:
    has_categories = any(each.is_category for each in plan.inputs)
    return plan.names == [*(each.name for each in REACTION), YIELD] and not has_categories


def _screen() -> bytes:
    """The same reaction at its best time, with four catalysts that each scale its yield."""
    rng, lines = np.random.default_rng(2), [f"Catalyst,{REACTION[0].name},{YIELD}"]
    for catalyst, activity in CATALYSTS.items():
        # Nickel was tried only when it was far too cold.
        for heat in (45, 55) if catalyst == "Ni" else range(45, 120, 12):
            value = activity * true_yield(np.array([[heat, 38.0]]))[0] + rng.normal(0, NOISE)
            lines.append(f"{catalyst},{heat},{value:.1f}")
    return "\n".join(lines).encode()


def _co2(years: range) -> bytes:
    lines = ["Date,CO₂ (ppm)"]
    for year, *months in map(str.split, mauna_loa.MONTHLY.strip().splitlines()):
        if int(year) in years:
            lines += [f"{year}-{m:02}-15,{ppm}" for m, ppm in enumerate(months, 1) if ppm != "-"]
    return "\n".join(lines).encode()


def _rough_co2(years: float, trend: float, drift: float, residual: float) -> Candidate:
    """For a table that spans so many years, one of which is the period."""
    values = seasonal_values(trend, 1 / years, residual)
    values |= {"0.lengthscale": 1.5, "1.lengthscale": 1.5, "1.amplitude": 2, "2.lengthscale": drift}
    return Candidate("seasonal", values | {"3.amplitude": 0.5, "noise": 0.25})


EXAMPLES = {
    "co2": Example(
        _co2(range(1958, 2002)),
        "Mauna Loa, Hawaii: monthly means of the measurements of C. D. Keeling and T. P. Whorf.",
        _rough_co2(years=43.75, trend=30, drift=3, residual=0.03),
    ),
    "co2-early": Example(
        _co2(range(1958, 1994)),
        "Mauna Loa, Hawaii, up to 1993: from the measurements of C. D. Keeling and T. P. Whorf.",
        _rough_co2(years=35.75, trend=25, drift=4, residual=0.04),
        later=_co2(range(1994, 2002)),
    ),
    "experiment": Example(
        export.runs(experiment(), reasons=False).encode(),
        "Simulated: an invented reaction with noise added. Nothing here was measured.",
        Candidate(
            "matern52",
            {**{f"lengthscale[{d}]": 0.5 for d in range(3)}, "amplitude": 20, "noise": 2},
        ),
    ),
    "catalysts": Example(
        _screen(),
        "Simulated: an invented screen of catalysts with noise added. Nothing here was measured.",
        Candidate(
            "matern52", {"0.lengthscale": 0.5, "0.amplitude": 30, "1.lengthscale": 1, "noise": 2}
        ),
    ),
}
