"""A kernel made of up to three others, A, B and C, and the controls that describe it."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from operator import add, mul
from typing import Any

from gp_core import Kernel
from gp_explainer._engine.controls import Choice, Control, Interval, State
from gp_explainer.labs.shared import kernel_menu

COMBINATIONS = {
    "single": "A",
    "sum": "A + B",
    "product": "A × B",
    "sum3": "A + B + C",
    "mixed": "A × B + C",
    "product3": "A × B × C",
}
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


def controls(offsets: Interval) -> list[Control]:
    """Each shows under a flag of its own name, which `in_use` gives."""
    made: list[Control] = [
        Choice(
            name="combine",
            label="Combination",
            help="How the kernels are put together. Sums and products of kernels are kernels.",
            options=COMBINATIONS,
            default="sum",
        )
    ]
    for letter, (kind, lengthscale, amplitude) in _STARTS.items():
        for control in (
            kernel_menu.kernel(default=kind),
            kernel_menu.lengthscale(lengthscale, (0.1, 10)),
            kernel_menu.amplitude(amplitude, (0.1, 2)),
            *kernel_menu.extras(period=1.5, periods=(0.5, 4), offsets=offsets),
        ):
            name = control.name + SUFFIXES[letter]
            is_menu = isinstance(control, Choice)
            label = f"Kernel {letter}" if is_menu else f"{letter}: {control.label.lower()}"
            # A kernel that is alone needs no letter.
            labels = {"combine=single": control.label, COMBINED: label}
            changes: dict[str, Any] = {"label": label, "labels": labels, "enabled": None}
            made.append(replace(control, name=name, when=name, **changes))
    return made


def terms(state: State) -> list[list[str]]:
    """The letters, as a sum of products."""
    return [term.split(" × ") for term in COMBINATIONS[state["combine"]].split(" + ")]


def in_use(state: State) -> list[str]:
    """The controls that matter. A product needs one amplitude, and takes its first factor's."""
    names = []
    for term in terms(state):
        for letter in term:
            suffix = SUFFIXES[letter]
            shape = _SHAPES.get(state["kernel" + suffix], ("lengthscale",))
            own = ["kernel", *shape]
            if letter == term[0]:
                own.append("amplitude")
            names += [name + suffix for name in own]
    return names


def factors(state: State) -> dict[str, Kernel]:
    """The kernels in use, by letter."""
    used, made = in_use(state), {}
    for letter, suffix in SUFFIXES.items():
        if "kernel" + suffix in used:
            settings = {n: state[n + suffix] if n + suffix in used else 1.0 for n in _SETTINGS}
            made[letter] = kernel_menu.make_kernel(state["kernel" + suffix], **settings)
    return made


def parts(state: State) -> tuple[Kernel, ...]:
    """The kernels that are added up."""
    made = factors(state)
    return tuple(reduce(mul, (made[letter] for letter in term)) for term in terms(state))


def total(parts: tuple[Kernel, ...]) -> Kernel:
    return reduce(add, parts)


def in_words(state: State) -> str:
    """Such as "RBF × Periodic + Linear"."""
    names = {letter: kernel_menu.KERNELS[state["kernel" + s]] for letter, s in SUFFIXES.items()}
    return " + ".join(" × ".join(names[letter] for letter in term) for term in terms(state))
