"""An optimiser's options, checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..checks import Array, number, whole
from ..gp import GP
from ..kernels import Kernel
from .scores import SCORES, Acquisition

Modeller: TypeAlias = Callable[[Array, Array], Any]
"""A user's function of x and y, which gives a `Belief`, a `Model`, a `GP` or a `Fit`."""

ACQUISITIONS = (*SCORES, "hedge")
INCUMBENTS = ("mean", "observed")


@dataclass
class Settings:
    seed: int
    maximize: bool
    initial: int
    acquisition: str | Acquisition
    kappa: float | str
    xi: float
    noisy: bool
    gp: GP | None
    repeats: int | None
    incumbent: str
    model: Modeller | Mapping[str, Modeller] | None = None

    def __post_init__(self) -> None:
        if not callable(self.acquisition) and self.acquisition not in ACQUISITIONS:
            raise ValueError(
                f"acquisition must be one of {ACQUISITIONS} or a function, not {self.acquisition!r}"
            )
        if self.incumbent not in INCUMBENTS:
            raise ValueError(f"incumbent must be one of {INCUMBENTS}, not {self.incumbent!r}")
        for name, flag in (("maximize", self.maximize), ("noisy", self.noisy)):
            if flag not in (True, False):
                raise ValueError(f"{name} must be True or False, not {flag!r}")
        if self.gp is not None and not isinstance(self.gp, GP):
            raise TypeError(f"gp must be a GP, such as GP(RBF()), not {self.gp!r}")
        if self.model is not None:
            models = self.model.values() if isinstance(self.model, Mapping) else [self.model]
            if not all(callable(each) and not isinstance(each, Kernel) for each in models):
                raise TypeError(
                    "model must be a function such as lambda x, y: fit(GP(RBF()), x, y), "
                    f"not {self.model!r}"
                )
            if self.gp is not None:
                raise ValueError("give gp or model, but not both")
        self.maximize, self.noisy = bool(self.maximize), bool(self.noisy)
        self.seed, self.initial = whole("seed", self.seed), whole("initial", self.initial)
        if not (isinstance(self.kappa, str) and self.kappa == "srinivas"):
            if isinstance(self.kappa, str) and self.kappa.isalpha():
                raise ValueError(f'kappa must be a number or "srinivas", not {self.kappa!r}')
            self.kappa = number("kappa", self.kappa, least=0)
        self.xi = number("xi", self.xi)
        if self.repeats is not None:
            self.repeats = whole("repeats", self.repeats, least=1)

    @property
    def sign(self) -> float:
        """sign·y is what is minimised."""
        return -1.0 if self.maximize else 1.0

    @property
    def most_repeats(self) -> int:
        """How often one point is evaluated while new ones remain."""
        return self.repeats or (3 if self.noisy else 1)
