"""GP Explainer's labs, and the builder of its site.

The public interface is the names below, the `gp-explainer` command and the site that it writes. The
modules in this package are internal. `docs/figures.md` shows how to write a figure.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from gp_explainer._engine.controls import Changes
from gp_explainer._engine.model import Pointer
from gp_explainer._figures.declarations import (
    Auto,
    Button,
    Choice,
    Memory,
    Points,
    Progress,
    Refuse,
    Slider,
    Toggle,
    Work,
)
from gp_explainer._figures.figure import Figure, figure
from gp_explainer._figures.page import Page, column, part, row
from gp_explainer._figures.plot import Axis, Plot
from gp_explainer._figures.state import State
from gp_explainer._figures.text import Matrix, Readout, Text

if TYPE_CHECKING:
    from gp_core import Optimizer
    from gp_explainer._notebook.component import Lab
    from gp_explainer._tables.door import Report

__all__ = [
    "Auto",
    "Axis",
    "Button",
    "Changes",
    "Choice",
    "Figure",
    "Matrix",
    "Memory",
    "Page",
    "Plot",
    "Pointer",
    "Points",
    "Progress",
    "Readout",
    "Refuse",
    "Slider",
    "State",
    "Text",
    "Toggle",
    "Work",
    "column",
    "figure",
    "lab",
    "part",
    "report",
    "row",
]


def lab(id: str | Figure, **controls: object) -> Lab:
    """A lab as a live Panel object, for Jupyter or `panel serve`, opened with these values.

        gp_explainer.lab("optimize", acquisition="ucb")

    The result has `state`, `frame`, `set(**controls)` and `act(name)`. An unknown lab, control or
    value raises a ValueError that says what is allowed.
    """
    # This package is also imported in the browser, where there is no Panel.
    from gp_explainer._notebook import javascript
    from gp_explainer._notebook.component import Lab

    made = Lab(id, controls)
    javascript.provide()
    return made


def report(optimizer: Optimizer) -> Report:
    """Plots of a search: the best so far, the front, and each input's partial dependence.

    A notebook shows the result. Its `save(path)` writes a page that needs no network.
    """
    from gp_explainer._tables import door

    return door.report(optimizer)


Figure.open_in_notebook = staticmethod(lab)
