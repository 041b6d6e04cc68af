"""A campaign's report. Every name and value from a user is escaped here or in `svg`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from os import PathLike

import numpy as np

from gp_core.files import write_whole
from gp_explainer._tables import Array
from gp_explainer._tables.planning import standing
from gp_explainer._tables.planning.columns import Result
from gp_explainer._tables.reading import numerals
from gp_explainer._tables.reporting.svg import Chart, Mark, draw

MOST_LISTED = 50
GENERATOR = '<meta name="generator" content="gp-explainer report">'
_STYLE = """
.gp-report{--paper:#fdfcfa;--ink:#1d2129;--muted:#5c6370;--grid:#e4e2de;--mean:#0b68b0;
--best:#007a5a;--next:#b84e00;background:var(--paper);color:var(--ink);max-width:1040px;
margin:auto;padding:16px;font:16px/1.45 system-ui,sans-serif;overflow-wrap:anywhere}
@media screen and (prefers-color-scheme:dark){.gp-report{--paper:#15171c;--ink:#e9e7e2;
--muted:#a2a8b3;--grid:#2c3039;--mean:#62b3f2;--best:#3ccfa0;--next:#f5a142}}
.gp-report h1{font-size:24px;line-height:1.25;margin:8px 0 12px}
.gp-report h2{font-size:18px;margin:28px 0 2px}
.gp-report p{margin:6px 0;max-width:52em}
.gp-report .warning{border-left:3px solid var(--next);padding-left:10px}
.gp-report :is(.about,figcaption){color:var(--muted);font-size:14px}
.gp-report .plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(290px,1fr));
gap:8px 16px}
.gp-report .large{grid-template-columns:repeat(auto-fill,minmax(min(100%,480px),1fr))}
.gp-report figure{margin:0;break-inside:avoid}
.gp-report svg{display:block;width:100%}
.gp-report text{fill:var(--muted);font-size:12px;text-anchor:middle}
.gp-report .end{text-anchor:end}
.gp-report :is(path,polyline){fill:none}
.gp-report .grid{stroke:var(--grid)}.gp-report .axis{stroke:var(--muted)}
.gp-report .run{fill:var(--ink);opacity:.75}.gp-report .level{fill:var(--mean)}
.gp-report .outside{fill:var(--next);opacity:.45}
.gp-report .front{fill:transparent;stroke:var(--best);stroke-width:1.5}
.gp-report .steps{stroke:var(--best);stroke-width:2}
.gp-report .curve{stroke:var(--mean);stroke-width:2}
.gp-report .scrolling{overflow:auto}
.gp-report h2+.scrolling td:last-child{min-width:15em}
.gp-report table{border-collapse:collapse;font-size:14px;overflow-wrap:normal}
.gp-report :is(th,td){padding:3px 14px 3px 0;border-bottom:1px solid var(--grid);text-align:left}
"""


@dataclass(frozen=True)
class Campaign:
    """What a report shows. The arrays have a row for each run, and NaN for a missing result."""

    title: str
    verdict: Sequence[str]
    warnings: Sequence[str]
    results: Sequence[Result]
    numbers: Array
    recipes: Sequence[str]
    values: Array
    front: Sequence[int]
    """The places of the best runs."""
    dependence: Sequence[Sequence[Chart]]
    """For each result, a chart for each input."""
    next_runs: Sequence[Sequence[str]] = ()
    """A table, with its heading first."""


@dataclass(frozen=True, repr=False)
class Report:
    """A notebook shows it. `html` is a whole page, which `save` writes to a file."""

    _title: str
    _body: str

    @property
    def html(self) -> str:
        return (
            f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{GENERATOR}'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
            f'<link rel="icon" href="data:,"><title>{escape(self._title)}</title>'
            "<style>html{background:#fdfcfa}body{margin:0}"
            "@media screen and (prefers-color-scheme:dark){html{background:#15171c}}</style>"
            f"{self._body}</html>\n"
        )

    def save(self, path: str | PathLike[str]) -> None:
        write_whole(path, self.html)

    def _repr_html_(self) -> str:
        return self._body

    def __repr__(self) -> str:
        return f"<Report: {self._title}>"


def _dots(campaign: Campaign, x: Array, y: Array, rings: bool = True) -> Iterator[Mark]:
    misses = standing.misses_a_limit(campaign.results, campaign.values)
    on_front = np.isin(np.arange(len(x)), campaign.front)
    for kind, is_kind in (("outside", misses), ("run", ~misses), ("front", on_front & rings)):
        rows = np.flatnonzero(is_kind & ~np.isnan(x + y))
        tips = [
            f"Run {campaign.numbers[row]:.0f}: {campaign.recipes[row]}" for row in rows.tolist()
        ]
        yield Mark(kind, x[rows], y[rows], tips)


def _section(title: str, about: str, charts: Sequence[Chart], size: str = "") -> str:
    plots = f'<div class="plots {size}">{"".join(map(draw, charts))}</div>'
    return f'<h2>{escape(title)}</h2><p class="about">{escape(about)}</p>{plots}' if charts else ""


def _table(rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = line(rows[0], "th") + "".join(line(row, "td") for row in rows[1:])
    return f'<div class="scrolling" tabindex="0"><table>{body}</table></div>'


def _front_table(campaign: Campaign) -> str:
    """The recipes, for paper and for a phone, where nothing can be pointed at."""
    rows = [["Run", *(each.name for each in campaign.results), "Recipe"]]
    for row in campaign.front[:MOST_LISTED]:
        values = ["" if np.isnan(v) else numerals.write(v, 6) for v in campaign.values[row]]
        rows.append([f"{campaign.numbers[row]:.0f}", *values, campaign.recipes[row]])
    more = len(campaign.front) - MOST_LISTED
    return _table(rows) + (f'<p class="about">The front has {more:,} more.</p>' if more > 0 else "")


def _plots(campaign: Campaign) -> Iterator[str]:
    results, numbers, values = campaign.results, campaign.numbers, campaign.values
    goals = [at for at, each in enumerate(results) if each.goal is not None]
    key = "Point at a run to see its recipe."
    if any(each.is_limited for each in results):
        key += " A pale orange run misses a limit."
    progress = [
        Chart(
            "Run",
            results[at].name,
            [
                Mark("steps", *standing.best_so_far(results, at, numbers, values)),
                *_dots(campaign, numbers, values[:, at], rings=len(goals) == 1),
            ],
            counts=True,
        )
        for at in goals
    ]
    rings = "" if len(goals) > 1 else " A ring marks the best run."
    yield _section(
        "The best so far", f"The line is the best that was measured.{rings} {key}", progress
    )
    fronts = [
        Chart(results[b].name, results[a].name, [*_dots(campaign, values[:, b], values[:, a])])
        for a in goals
        for b in goals
        if a < b
    ]
    yield _section(
        "The front",
        "By the model, no other run beats a ringed one in every goal. The dots are as measured. "
        + key,
        fronts,
        "large",
    )
    if fronts and campaign.front:
        yield _front_table(campaign)
    for charts in filter(None, campaign.dependence):
        about = "The model's prediction with one input set, averaged over the runs' other inputs."
        yield _section(f"What {charts[0].y_name} depends on", about, charts)


def write(campaign: Campaign) -> Report:
    parts = [f"<h1>{escape(campaign.title)}</h1>"]
    parts += [f"<p>{escape(line)}</p>" for line in campaign.verdict]
    parts += [f'<p class="warning">{escape(line)}</p>' for line in campaign.warnings]
    if len(campaign.numbers):
        parts += _plots(campaign)
    if len(campaign.next_runs) > 1:
        parts += ["<h2>The next runs</h2>", _table(campaign.next_runs)]
    # A notebook would otherwise typeset a name that holds dollar signs.
    body = "\n".join(parts)
    return Report(
        campaign.title,
        f'<style>{_STYLE}</style><div class="gp-report tex2jax_ignore mathjax_ignore">{body}</div>',
    )
