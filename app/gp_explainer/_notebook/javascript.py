"""Keeping Panel's JavaScript in a notebook whose author has not loaded it.

It is saved in the output of one cell. Running that cell again clears the output, and deleting the
cell does too. The next lab then brings it back, or a reload of the page would find none.
"""

from __future__ import annotations

import sys
from typing import Any

import panel as pn
from panel.io.notebook import load_notebook

NOTICE = (
    '<p class="gp-lab-notice">If no lab appears here, Panel’s JavaScript is no longer in this '
    "notebook. Restart the kernel and run the cells again.</p>"
    "<style>div:has(> * > * > .bk-panel-models-esm-ReactiveESM) > .gp-lab-notice"
    "{display:none}</style>"
)
"""Follows a lab in a cell's output, and is hidden once Bokeh has drawn anything there."""


class _ScriptLoader:
    def __init__(self) -> None:
        self._cell: str | None = None
        self._is_lost = False

    def provide(self, shell: Any) -> None:
        request = shell.get_parent().get("metadata", {})
        if not pn.extension._loaded:
            pn.extension(inline=True)  # rather than from a CDN, which a classroom may not reach
            shell.events.register("pre_run_cell", lambda _: self._watch(shell))
        elif self._is_lost:
            load_notebook(inline=True)
        else:
            return
        self._cell, self._is_lost = request.get("cellId"), False

    def _watch(self, shell: Any) -> None:
        """Where the front end names no cells, any of them may be the one."""
        request = shell.get_parent().get("metadata", {})
        if self._cell in (request.get("cellId"), *request.get("deletedCells", ())):
            self._is_lost = True


_loader = _ScriptLoader()


def provide() -> None:
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and pn.state.curdoc is None:
        _loader.provide(shell)
