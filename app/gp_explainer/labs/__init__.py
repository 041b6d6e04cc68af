"""The registry. A lab is a package here with `model.MODEL` and `view.view()`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from gp_explainer.engine.controls import InputError, quote
from gp_explainer.engine.model import Model

if TYPE_CHECKING:
    from gp_explainer.views.layout import View

LABS = {
    "regression": "gp_explainer.labs.regression",
    "likelihood": "gp_explainer.labs.likelihood",
    "calibration": "gp_explainer.labs.calibration",
    "optimize": "gp_explainer.labs.optimize",
    "scaling": "gp_explainer.labs.scaling",
}


def _package(lab: str) -> str:
    if lab not in LABS:
        raise InputError(f"there is no lab {quote(lab)}; the labs are {', '.join(LABS)}")
    return LABS[lab]


def model(lab: str) -> Model:
    found: Model = import_module(f"{_package(lab)}.model").MODEL
    return found


def view(lab: str) -> View:
    """New Panel widgets and Bokeh figures for a lab."""
    made: View = import_module(f"{_package(lab)}.view").view()
    return made
