"""The options of `gp-explainer fit` and `gp-explainer suggest`."""

from __future__ import annotations

import argparse
from pathlib import Path

from gp_explainer._tables.choosing.roles import TRANSFORMS
from gp_explainer._tables.modelling.analysis import FORECAST
from gp_explainer._tables.modelling.candidates import KERNELS
from gp_explainer._tables.reading.reader import OPTIONS


def _add_table_options(command: argparse.ArgumentParser, written: str) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="CSV, TSV, xlsx or a saved plan; - for standard input")
    add("--x", nargs="+", action="extend", metavar="COL", help="up to 20 inputs, by name or place")
    add(
        "--y",
        action="append",
        metavar="COL",
        help="the output (default: the last column of numbers)",
    )
    add(
        "--category",
        nargs="+",
        action="extend",
        default=[],
        metavar="COL",
        help="inputs whose values are names with no order, even if they are numbers",
    )
    add("--json", action="store_true", help="print JSON instead of a summary")
    add("--csv", type=Path, metavar="OUT", help=f"also write {written} to this file")
    reading = command.add_argument_group("reading a table (default: worked out from the file)")
    for option, choices in OPTIONS.items():
        reading.add_argument(f"--{option}", choices=list(choices), default="")
    reading.add_argument("--sheet", default="", metavar="NAME")
    reading.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="TEXT",
        help="what stands for a missing value, besides the usual; it may be repeated",
    )


def add_fit(command: argparse.ArgumentParser) -> None:
    _add_table_options(command, "the predictions")
    command.add_argument("--kernel", choices=list(KERNELS), help="default: the best by evidence")
    command.add_argument("--at", metavar="FILE", help="a table of inputs to predict at")
    command.add_argument("--errors", metavar="COL", help="each output's own standard deviation")
    command.add_argument(
        "--transform",
        choices=TRANSFORMS,
        default="auto",
        help="whether to model the output's logarithm (default: if the evidence prefers it)",
    )
    command.add_argument(
        "--forecast",
        type=float,
        default=100 * FORECAST,
        metavar="PERCENT",
        help="how far past the last row to look, of a single input's range (default: %(default)g)",
    )


def add_suggest(command: argparse.ArgumentParser) -> None:
    _add_table_options(command, "the runs and the suggestions")
    goal = command.add_mutually_exclusive_group()
    for name, better in (("maximize", "higher"), ("minimize", "lower")):
        goal.add_argument(
            f"--{name}",
            dest="direction",
            action="store_const",
            const=name,
            help=f"{better} is better: the short form of one goal, for --y",
        )
    add = command.add_argument
    for option, metavar, about in (
        ("--goal", "NAME=max|min|TARGET", "a result to improve; up to four"),
        ("--limit", "RULE", 'on a result, as "Impurity<=1", or on inputs, as "A+2*B<=70"'),
        ("--record", "COL", "a result that is only kept"),
        ("--fixed", "NAME=VALUE", "an input that cannot be chosen today"),
        (
            "--parts",
            "A,B,C=MOST",
            "how many of these inputs a run may use; MOST alone is for a sum",
        ),
    ):
        add(option, action="append", default=[], metavar=metavar, help=about)
    add(
        "--bounds",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH[:SCALE]",
        help="once for each input; SCALE is linear, log or integer (default: the table's range)",
    )
    add(
        "--levels",
        action="append",
        default=[],
        metavar="NAME=A,B,C",
        help="the only values that an input may take",
    )
    add(
        "--sum",
        action="append",
        default=[],
        metavar="A,B,C=TOTAL",
        help="inputs with a constant sum, or none (default: those that have one in every row)",
    )
    add("--candidates", metavar="FILE", help="a table of the only runs that may be suggested")
    add("--count", type=int, default=1, help="how many runs to suggest, up to 96 (default: 1)")
    add("--exact", action="store_true", help="the results have no noise")
    add("--save", type=Path, metavar="PLAN", help="write the plan, with the suggestions, as JSON")
    add("--report", type=Path, metavar="FILE.html", help="write the verdict and plots as one page")
