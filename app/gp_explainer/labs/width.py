"""Random networks that widen into a Gaussian process, and three bands for one set of data."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from gp_core import GP
from gp_core.checks import Array
from gp_core.dropout import Dropout, last_layer
from gp_core.kernels import ArcCosine
from gp_core.wide import RandomNetworks
from gp_explainer import (
    Axis,
    Button,
    Choice,
    Page,
    Plot,
    Readout,
    Slider,
    State,
    figure,
    part,
    row,
)

WIDEST, BIAS, PROBE, NETWORKS = 256, 1.0, 1.0, 1000
X_AXIS, Y_AXIS = (-3.0, 3.0), (-4.0, 4.0)
GRID, EDGES = np.linspace(*X_AXIS, 81), np.linspace(*Y_AXIS, 32)
KERNEL = ArcCosine(bias=BIAS)
NOISE, AMPLITUDE, TRAINING_STEPS = 0.1, 3.0, 600
X = np.r_[np.linspace(-1.9, -0.9, 7), np.linspace(0.9, 1.9, 7)]
Y = np.sin(1.8 * X) + NOISE * np.random.default_rng(3).standard_normal(len(X))


@lru_cache(maxsize=1)
def crowd(seed: int) -> RandomNetworks:
    return RandomNetworks(NETWORKS, WIDEST, bias=BIAS, seed=seed)


@lru_cache(maxsize=2)
def few(seed: int) -> RandomNetworks:
    return RandomNetworks(5, WIDEST, bias=BIAS, seed=seed + 1)


@lru_cache(maxsize=12)
def band_of(method: str, chance: float, seed: int) -> tuple[Array, Array]:
    if method == "gp":
        return GP(ArcCosine(AMPLITUDE, BIAS), NOISE).condition(X, Y).predict(GRID)
    network = Dropout(X, Y, chance if method == "dropout" else 0, seed=seed)
    network.train(TRAINING_STEPS)
    if method == "dropout":
        return network.predict(GRID)
    return last_layer(network, NOISE, AMPLITUDE / 32**0.5).predict(GRID)


def draws_plot(s: State) -> Plot:
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", Y_AXIS, ticks=4),
        height=230,
        about="Five networks with random weights, and the band of the GP that they tend to.",
        summary=f"Hidden units in each network: {s.units}.",
    )
    reach = 1.96 * np.sqrt(KERNEL.diagonal(GRID))
    plot.band(GRID, -reach, reach, name="prior", key="The GP's 95% band")
    plot.line(GRID, few(s.seed)(GRID, s.units), name="samples", width=1.5, key="Networks")
    plot.rule(x=PROBE, name="probe", width=1)
    plot.overflow()
    return plot


def histogram_plot(values: Array) -> Plot:
    plot = Plot(
        Axis("f(1)", Y_AXIS),
        Axis("Density", (0, 1), ticks=3),
        name="histogram",
        height=230,
        about=f"The outputs of {NETWORKS:,} networks at one input, and the GP's normal curve.",
        summary=f"{np.mean(np.abs(values) < 0.13):.0%} of the outputs are near zero.",
    )
    density = np.histogram(values, EDGES)[0] / (len(values) * (EDGES[1] - EDGES[0]))
    plot.bars(EDGES, density, name="outputs", colour="sample", key=f"{NETWORKS:,} networks")
    f, variance = np.linspace(*Y_AXIS, 81), KERNEL.diagonal([PROBE])[0]
    normal = np.exp(-(f**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
    plot.line(f, normal, name="normal", colour="mean", key="The GP")
    plot.overflow((EDGES[1:] + EDGES[:-1]) / 2, density)
    return plot


def bands_plot(s: State) -> Plot:
    plot = Plot(
        Axis("Input x", X_AXIS),
        Axis("Output f(x)", (-3, 3), ticks=4),
        name="bands",
        height=250,
        about="Fourteen observations, with the band of the GP and that of a trained network.",
    )
    plot.posterior(GRID, *band_of("gp", 0, 0), name="posterior", key="The GP")
    mean, std = band_of(s.rival, s.chance, s.seed)
    dotted: dict[str, Any] = {"colour": "other", "width": 1.5, "dash": "dotted"}
    plot.line(GRID, mean, name="rival.mean", colour="other", key="The network")
    plot.line(GRID, mean - 1.96 * std, name="rival.lower", key="Its 95% band", **dotted)
    plot.line(GRID, mean + 1.96 * std, name="rival.upper", **dotted)
    plot.dots(X, Y, name="points", size=8)
    return plot


@figure(
    units=Slider(
        2,
        (1, WIDEST),
        whole=True,
        log=True,
        label="Hidden units",
        help="The width of each network.",
    ),
    rival=Choice(
        {"dropout": "Dropout", "last": "Last layer"},
        label="The network's band",
        help="Drop units at random, or be Bayesian about the last layer's weights.",
    ),
    chance=Choice(
        {0.02: "2%", 0.1: "10%", 0.3: "30%"},
        default=0.1,
        label="Units dropped",
        help="The chance that dropout removes a unit.",
        enabled=lambda s: s.rival == "dropout",
    ),
    seed=Slider(0, (0, 999), whole=True, help="Fixes the networks' random weights."),
    resample=Button(lambda s: {"seed": (s.seed + 1) % 1000}, help="Draw other networks."),
)
def width(s: State) -> Page:
    """Wide networks

    Widen a random neural network until it is a Gaussian process, and compare their bands.
    """
    values = crowd(s.seed)([PROBE], s.units)[:, 0]
    numbers = part(
        "numbers",
        Readout("Variance", "{variance:.2f}", variance=np.mean(values**2)),
        Readout(
            "Kurtosis (normal: 3)",
            "{kurtosis:.1f}",
            kurtosis=np.mean(values**4) / np.mean(values**2) ** 2,
        ),
    )
    return Page(
        row(draws_plot(s), histogram_plot(values)),
        bands_plot(s),
        details=numbers,
        hint="Widen the networks above. Below, compare a trained network's band with the GP's.",
        values={"rival.std": band_of(s.rival, s.chance, s.seed)[1]},
        brief="units resample",
        brief_hides="bands",
        controls={"Random networks": "units", "A trained network": "rival chance"},
    )


@width.script
def script(s: State) -> str:
    return f"""\
import numpy as np

from gp_core.wide import RandomNetworks

networks = RandomNetworks({NETWORKS}, {WIDEST}, bias={BIAS}, seed={s.seed})
values = networks([{PROBE}], width={s.units})[:, 0]
print("variance =", np.mean(values**2))
print("kurtosis =", np.mean(values**4) / np.mean(values**2) ** 2)
"""
