"""The registry of labs: the built-in figures, and those of a teacher's lessons. All is internal."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from gp_explainer._engine.controls import InputError, quote
from gp_explainer._engine.lazy_imports import import_lesson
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
FURTHER = (
    *("outliers", "classify", "hyperprior", "molecules", "deep", "tuning", "fidelity"),
    *("active", "safe", "control", "outputs", "pareto", "many-inputs", "width", "attention"),
)
"""The labs of the further chapters. A browser fetches their code only when one of them opens."""
LABS |= {lab: f"gp_explainer.labs.{lab.replace('-', '_')}" for lab in FURTHER}
SET_ASIDE = "course-"
"""A teacher's figure may take the id of a further lab, which then has this before its own."""


class Added(NamedTuple):
    figure: Figure
    version: str
    """It changes with any file that the figure is made from."""


ADDED: dict[str, Added] = {}
"""The figures of a teacher's lessons by id, while the site is being built with them."""


def id_in_site(built_in: str) -> str:
    return SET_ASIDE + built_in if built_in in ADDED else built_in


def ids() -> list[str]:
    """Every lab's, with a teacher's own first."""
    return [*ADDED, *map(id_in_site, LABS)]


def version(lab: str) -> str:
    """What a cache must know of a lab beside its id. A built-in one is the same all along."""
    return ADDED[lab].version if lab in ADDED else ""


def find(lab: str | Figure) -> Figure:
    """A built-in lab is a module here, or a package's `lab` module, with a figure of its name."""
    if isinstance(lab, Figure):
        return lab
    if lab in ADDED:
        return ADDED[lab].figure
    if lab.removeprefix(SET_ASIDE) in FURTHER:
        lab = lab.removeprefix(SET_ASIDE)
    if lab not in LABS:
        raise InputError(f"there is no lab {quote(lab)}; the labs are {', '.join(ids())}")
    module = import_module(LABS[lab])
    if hasattr(module, "__path__"):
        module = import_module(f"{module.__name__}.lab")
    found: Figure = getattr(module, lab.replace("-", "_"))
    return found


def taught(lab: str) -> Figure:
    """In a browser, a teacher's figure."""
    names = vars(import_lesson(lab))
    return next(each for each in names.values() if isinstance(each, Figure) and each.id == lab)


def model(lab: str | Figure) -> Model:
    return find(lab).model


def view(lab: str | Figure) -> View:
    from gp_explainer._views import compiling  # it needs Bokeh, which a browser lacks

    return compiling.view(find(lab))
