"""All that the rest of the package uses of the table tools, but for their own lab, `labs/data/`."""

from __future__ import annotations

import argparse
from collections.abc import Callable

from gp_explainer._tables import TableError
from gp_explainer._tables.reading.delimited import decode
from gp_explainer._tables.reporting.of_optimizer import report
from gp_explainer._tables.reporting.page import Report
from gp_explainer._tables.terminal.fit import fit
from gp_explainer._tables.terminal.options import add_fit, add_suggest
from gp_explainer._tables.terminal.suggest import suggest

__all__ = ["Report", "TableError", "add_commands", "decode", "report"]


def add_commands(add_parser: Callable[..., argparse.ArgumentParser]) -> None:
    """`fit` and `suggest`. The options that they parse have the function to `run`."""
    for name, purpose, add_options, run in (
        ("fit", "fit a Gaussian process to a table", add_fit, fit),
        ("suggest", "say which experiment to run next", add_suggest, suggest),
    ):
        parser = add_parser(name, help=purpose)
        add_options(parser)
        parser.set_defaults(run=run)
