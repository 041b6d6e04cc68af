"""The plot of each method's time against the number of observations."""

from __future__ import annotations

from functools import lru_cache

from gp_explainer import Axis, Plot
from gp_explainer.labs.scaling import timing
from gp_explainer.labs.scaling.timing import Timing

COUNT_AXIS, SECONDS_AXIS = (80.0, 130_000.0), (1e-4, 3.0)
COUNT_TICKS: dict[float, str] = {10**power: f"{10**power:,}" for power in range(2, 6)}
SECONDS_TICKS = {0.001: "1 ms", 0.01: "10 ms", 0.1: "0.1 s", 1: "1 s"}
TIMED: dict[str, tuple[str, str, str, float, str]] = {
    "exact": ("Exact", "mean", "circle", 10, "solid"),
    "vfe": ("VFE", "other", "triangle", 12, "solid"),
    "fitc": ("FITC", "next", "cross", 8, "solid"),
    "rff": ("Features", "ink", "square", 8, "dashed"),
    "svgp": ("SVGP", "next", "diamond", 13, "solid"),
    "ski": ("SKI", "ink", "ring", 7, "dashed"),
    "local": ("Local", "sample", "square", 8, "solid"),
}
"""Each method's label, colour, symbol, symbol's size and dash. None shown together are alike."""
LABELS = {
    "cubic_label": (300, 1.0, "mean", "Exact: n³/3"),
    "linear_label": (20_000, 0.008, "other", "VFE: 2nm²"),
    "speed_label": (4500, 2.5e-4, "muted", "Estimated at a billion operations/s"),
}
"""Where and how the plot explains its estimates, until it has measurements."""


@lru_cache(maxsize=2)
def timing_plot(timings: tuple[Timing, ...], shown: tuple[str, ...]) -> Plot:
    """Each method's measurements, and a line of each slope through the last, or an estimate.

    No slider changes it, so it is kept from frame to frame.
    """
    last = {each.method: each for each in timings}
    largest = [last[name] for name in shown if name in last]
    said = [f"{t.method}: {timing.in_words(t.seconds)} for {t.n:,} points" for t in largest]
    untimed = "Not timed yet. The lines are estimates, from the number of operations."
    plot = Plot(
        Axis(f"Observations n, with m = {timing.BASIS}", COUNT_AXIS, log=True, names=COUNT_TICKS),
        Axis("Time", SECONDS_AXIS, log=True, names=SECONDS_TICKS),
        name="timing",
        about="The time that each method takes to condition, against the number of observations.",
        summary=f"The largest runs were {'; '.join(said)}." if said else untimed,
        height=270,
    )
    for method, (key, colour, symbol, size, dash) in TIMED.items():
        own = [each for each in timings if each.method == method]
        x, y = [each.n for each in own], [each.seconds for each in own]
        name, when = f"time_{method}", method in shown
        plot.line(x, y, name=name, colour=colour, width=1.2, dash=dash, alpha=0.55, when=when)
        plot.dots(x, y, name=name, colour=colour, symbol=symbol, size=size, key=key, when=when)
    for name, method, colour, key in (
        ("cubic", "exact", "mean", "Slope of $n^3$"),
        ("linear", "vfe", "other", "Slope of $n$"),
    ):
        through = last.get(method, timing.estimate(method))
        seconds = [through.extended_to(n) for n in COUNT_AXIS]
        plot.line(COUNT_AXIS, seconds, name=name, colour=colour, width=1.6, dash="dotted", key=key)
    for name, (count, height, colour, words) in LABELS.items():
        plot.text([] if timings else [count], height, words, name=name, colour=colour, size=13)
    return plot
