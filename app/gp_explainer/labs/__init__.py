"""The registry: a lab is a package here with `model.MODEL` and `view.view()`. All is internal."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from gp_explainer._engine.controls import InputError, quote
from gp_explainer._engine.model import Model
from gp_explainer._figures.figure import Figure

if TYPE_CHECKING:
    from gp_explainer._views.layout import View

LABS = {
    "gaussian": "gp_explainer.labs.gaussian",
    "dimensions": "gp_explainer.labs.dimensions",
    "regression": "gp_explainer.labs.regression",
    "kernels": "gp_explainer.labs.kernels",
    "features": "gp_explainer.labs.features",
    "by-hand": "gp_explainer.labs.by_hand",
    "likelihood": "gp_explainer.labs.likelihood",
    "units": "gp_explainer.labs.units",
    "calibration": "gp_explainer.labs.calibration",
    "acquisition": "gp_explainer.labs.acquisition",
    "optimize": "gp_explainer.labs.optimize",
    "optimize-2d": "gp_explainer.labs.optimize_2d",
    "race": "gp_explainer.labs.race",
    "scaling": "gp_explainer.labs.scaling",
    "data": "gp_explainer.labs.data",
    "playground": "gp_explainer.labs.playground",
    "exercises": "gp_explainer.labs.exercises",
}
FURTHER = ("outliers", "classify", "hyperprior", "molecules", "deep", "tuning", "fidelity")
"""The labs of the further chapters. A browser fetches their code only when one of them opens."""
LABS |= {lab: f"gp_explainer.labs.{lab}" for lab in FURTHER}


def _package(lab: str) -> str:
    if lab not in LABS:
        raise InputError(f"there is no lab {quote(lab)}; the labs are {', '.join(LABS)}")
    return LABS[lab]


def find(lab: str | Figure) -> Figure:
    """A lab is a module here, or the `lab` module of a package, with a figure of its name."""
    if isinstance(lab, Figure):
        return lab
    module = import_module(_package(lab))
    if hasattr(module, "__path__"):
        module = import_module(f"{module.__name__}.lab")
    found: Figure = getattr(module, lab.replace("-", "_"))
    return found


def _is_old(lab: str | Figure) -> bool:
    if isinstance(lab, Figure):
        return False
    module = import_module(_package(lab))
    return hasattr(module, "__path__") and not find_spec(f"{module.__name__}.lab")


def model(lab: str) -> Model:
    return import_module(f"{_package(lab)}.model").MODEL if _is_old(lab) else find(lab).model  # type: ignore[no-any-return]


def view(lab: str) -> View:
    if _is_old(lab):
        return import_module(f"{_package(lab)}.view").view()  # type: ignore[no-any-return]
    return import_module("gp_explainer._views.compiling").view(find(lab))  # type: ignore[no-any-return]
