"""A kernel made of up to three others, A, B and C, and the controls that describe it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial, reduce
from operator import add, mul
from typing import Any

from gp_core import Kernel
from gp_core.kernels import named
from gp_explainer import Choice, State
from gp_explainer._engine.controls import Control, Interval
from gp_explainer.labs.shared import kernel_menu

COMBINATIONS = {
    "single": "A",
    "sum": "A + B",
    "product": "A × B",
    "sum3": "A + B + C",
    "mixed": "A × B + C",
    "product3": "A × B × C",
}
TERMS = {
    name: [term.split(" × ") for term in text.split(" + ")] for name, text in COMBINATIONS.items()
}
"""The letters of each combination, as a sum of products."""
COMBINED = " ".join(f"combine={name}" for name in COMBINATIONS if name != "single")
SUFFIXES = {"A": "", "B": "2", "C": "3"}
"""B's controls are `kernel2`, `lengthscale2` and so on."""

_STARTS = {"A": ("rbf", 2.0, 1.0), "B": ("periodic", 1.2, 0.7), "C": ("matern12", 0.5, 0.3)}
_SETTINGS = ("lengthscale", "amplitude", "period", "alpha", "offset")
_SHAPES = {
    "linear": ("offset",),
    "periodic": ("lengthscale", "period"),
    "rq": ("lengthscale", "alpha"),
}


def matters(letter: str, setting: str, s: State) -> bool:
    """Whether a control is in use. A product needs one amplitude, and takes its first factor's."""
    if setting == "amplitude":
        return any(letter == term[0] for term in TERMS[s.combine])
    if letter not in COMBINATIONS[s.combine]:
        return False
    shape = _SHAPES.get(s["kernel" + SUFFIXES[letter]], ("lengthscale",))
    return setting == "kernel" or setting in shape


def controls(offsets: Interval) -> dict[str, Control]:
    """Each shows while it matters."""
    made: dict[str, Control] = {
        "combine": Choice(
            COMBINATIONS,
            default="sum",
            label="Combination",
            help="How the kernels are put together. Sums and products of kernels are kernels.",
        )
    }
    for letter, (kind, lengthscale, amplitude) in _STARTS.items():
        own: dict[str, Control] = {
            "kernel": kernel_menu.kernel(default=kind),
            "lengthscale": kernel_menu.lengthscale(lengthscale, (0.1, 10)),
            "amplitude": kernel_menu.amplitude(amplitude, (0.1, 2)),
            **kernel_menu.own_sliders(period=1.5, periods=(0.5, 4), offsets=offsets),
        }
        for setting, control in own.items():
            is_menu = setting == "kernel"
            label = f"Kernel {letter}" if is_menu else f"{letter}: {control.label.lower()}"
            changes: dict[str, Any] = {
                "label": label,
                # A kernel that is alone needs no letter.
                "labels": {"combine=single": control.label, COMBINED: label},
                "when": partial(matters, letter, setting),
                "enabled": None,
            }
            made[setting + SUFFIXES[letter]] = replace(control, **changes)
    return made


def factors(s: State) -> dict[str, Kernel]:
    """The kernels in use, by letter."""
    made = {}
    for letter, suffix in SUFFIXES.items():
        if matters(letter, "kernel", s):
            settings = {n: s[n + suffix] if matters(letter, n, s) else 1.0 for n in _SETTINGS}
            made[letter] = named.make_kernel(s["kernel" + suffix], **settings)
    return made


def parts(s: State) -> tuple[Kernel, ...]:
    """The kernels that are added up."""
    made = factors(s)
    return tuple(reduce(mul, (made[letter] for letter in term)) for term in TERMS[s.combine])


def total(parts: tuple[Kernel, ...]) -> Kernel:
    return reduce(add, parts)


def in_words(s: State) -> str:
    """Such as "RBF × Periodic + Linear"."""
    names = {letter: named.KERNELS[s["kernel" + end]] for letter, end in SUFFIXES.items()}
    return " + ".join(" × ".join(names[letter] for letter in term) for term in TERMS[s.combine])
