"""The kernels that labs offer by name, and the controls of a GP built on one of them."""

from __future__ import annotations

from collections.abc import Callable

from gp_core import GP
from gp_core.kernels.named import KERNELS, make_kernel
from gp_explainer import Choice, Slider, State
from gp_explainer._engine import controls
from gp_explainer._engine.controls import Interval, Number

Limits = Interval | Callable[[State], Interval]


def make_gp(state: controls.State) -> GP:
    """The prior of a state that has `kernel`, `lengthscale`, `amplitude` and `noise`.

    Its mean is zero, or the middle of the state's `yrange`.
    """
    extras = {name: state[name] for name in ("period", "alpha", "offset") if name in state}
    kernel = make_kernel(state["kernel"], state["lengthscale"], state["amplitude"], **extras)
    low, high = state.get("yrange", (0, 0))
    return GP(kernel, noise=state["noise"], mean=(low + high) / 2)


def kernel(*names: str, default: str = "rbf") -> controls.Choice:
    """A choice among the named kernels, or among all."""
    return Choice(
        {name: KERNELS[name] for name in names or KERNELS},
        default,
        label="Kernel",
        help="How alike the function's values are assumed to be at two inputs.",
    )


def lengthscale(default: float, limits: Limits) -> Number:
    return Slider(
        default,
        limits,
        log=True,
        label="Length scale",
        symbol=r"\ell",
        help="How far the input must move before the function changes much.",
        enabled=lambda s: s.get("kernel") != "linear",
    )


def amplitude(default: float, limits: Limits) -> Number:
    return Slider(
        default,
        limits,
        step=0.05,
        label="Amplitude",
        symbol=r"\sigma_f",
        help="The prior's standard deviation: how far the function strays from its mean.",
    )


def noise(default: float, limits: Limits, log: bool = False) -> Number:
    return Slider(
        default,
        limits,
        log=log,
        step=0.02 if log else 0.01,
        label="Noise",
        symbol=r"\sigma_n",
        help="The standard deviation of the error assumed in each observation.",
    )


def own_sliders(period: float, periods: Limits, offsets: Limits) -> dict[str, Number]:
    """The sliders that one kernel each has to itself."""
    return {
        "period": Slider(
            period,
            periods,
            step=0.01,
            symbol="p",
            label="Period",
            help="The distance after which the periodic kernel's functions repeat.",
            when=lambda s: s.kernel == "periodic",
        ),
        "alpha": Slider(
            1.0,
            (0.1, 10),
            log=True,
            symbol=r"\alpha",
            label="Mixture",
            help="Small values mix many length scales; large ones approach the RBF kernel.",
            when=lambda s: s.kernel == "rq",
        ),
        "offset": Slider(
            0.0,
            offsets,
            step=0.01,
            symbol="c",
            label="Offset",
            help="The input at which all the linear kernel's lines cross zero.",
            when=lambda s: s.kernel == "linear",
        ),
    }
