"""An optimiser's options, checked."""

from __future__ import annotations

from dataclasses import dataclass

from ..checks import number, whole
from ..gp import GP
from .scores import SCORES, Acquisition

ACQUISITIONS = (*SCORES, "hedge")
INCUMBENTS = ("mean", "observed")


@dataclass
class Settings:
    seed: int
    maximize: bool
    initial: int
    acquisition: str | Acquisition
    kappa: float
    xi: float
    noisy: bool
    gp: GP | None
    repeats: int | None
    incumbent: str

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
        self.maximize, self.noisy = bool(self.maximize), bool(self.noisy)
        self.seed, self.initial = whole("seed", self.seed), whole("initial", self.initial)
        self.kappa, self.xi = number("kappa", self.kappa, least=0), number("xi", self.xi)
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
