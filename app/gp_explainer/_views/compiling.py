"""A figure's first frame as a view: Bokeh figures, and the HTML round them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from pathlib import Path

from gp_explainer import _assets
from gp_explainer._engine.controls import Choice, Number, Toggle
from gp_explainer._figures import ALWAYS, FigureError, page, recording
from gp_explainer._figures import plot as plots
from gp_explainer._figures.figure import Figure
from gp_explainer._figures.marks import Key
from gp_explainer._figures.markup import escape, slot, tag, tex
from gp_explainer._figures.text import Html, Matrix, Piece, Readout, Words, pieces
from gp_explainer._views.layout import Block, Box, Brief, View
from gp_explainer._views.plot import Plot


def _flag(id: str, when: object) -> str:
    return "" if when is ALWAYS else id


class _Compiler:
    """It walks the page as `Recording` does, and so gives each block the same number."""

    def __init__(self, figure: Figure) -> None:
        self._first, self._is_open = figure.first, not figure.is_built_in
        self._ids = (f"b{number}" for number in count(1))
        self._names = iter(self._first.plots)
        self.has_matrix = False

    def _phrase(self, parts: Sequence[Piece], id: str) -> str:
        """Plain words go in elements that a host fills. A built-in lab's gaps have none."""
        html = ""
        for at, piece in enumerate(parts):
            if piece.kind == "tex":
                html += tex(piece.text)
            elif piece.kind == "slot":
                is_count = isinstance(self._first.readouts.get(piece.text), int)
                html += slot(piece.text, piece.digits or ("3n" if is_count else "3g"))
            elif piece.text or self._is_open or len(parts) == 1:
                html += tag("span", escape(piece.text), data_text=f"{id}-{at // 2}")
        return html

    def words(self, words: Words, id: str) -> str:
        if isinstance(words, Html):
            return words.html
        if isinstance(words, str):
            return self._phrase(pieces(words), f"{id}-0")
        cases = [self._phrase(each, f"{id}-{at}") for at, each in enumerate(words.cases)]
        if not words.has_cases:
            return cases[0]
        return "".join(tag("span", c, data_when=f"{id}c{at}") for at, c in enumerate(cases))

    def _paragraph(self, words: Words, id: str) -> str:
        html = self.words(words, id)
        if isinstance(words, Html):
            return html
        style, when = ("", ALWAYS) if isinstance(words, str) else (words.style, words.when)
        if style == "inline":
            return tag("span", html, data_when=_flag(id, when))
        return tag("div" if style else "p", html, class_=style or "text", data_when=_flag(id, when))

    def _readout(self, readout: Readout, id: str) -> str:
        label, value = self.words(readout.label, f"{id}l"), self.words(readout.value, f"{id}v")
        pair = tag("dt", label) + tag("dd", value)
        return tag(
            "div", pair, class_="wide" if readout.wide else "", data_when=_flag(id, readout.when)
        )

    def _matrix(self, matrix: Matrix, id: str) -> str:
        self.has_matrix, numbers, rows = True, range(1, matrix.size + 1), ""
        for i in numbers:
            cells = ""
            for j in numbers if matrix.array.ndim == 2 else [0]:
                entry = slot(f"{matrix.name}{i}{j or ''}", matrix.digits)
                if matrix.triangular and j > i:
                    entry = tag("span", "0", class_="zero")
                cells += tag("span", entry, role="cell", data_when=f"{id}c{j}" if j else "")
            rows += tag("span", cells, role="row", data_when=f"{id}r{i}")
        described = {
            "role": "table",
            "aria_label": matrix.about,
            "style": f"--cell:{matrix.cell}em",
        }
        when = _flag(id, matrix.when)
        if not self._is_open:  # it stands in an equation of the lab's own
            return tag("span", rows, class_="matrix", data_when=when, **described)
        symbol = (
            rf"\text{{{matrix.symbol}}}"
            if re.fullmatch(r"[A-Za-z ]{3,}", matrix.symbol)
            else matrix.symbol
        )
        html = tex(f"{symbol} =") + tag("span", rows, class_="matrix", **described)
        return tag("div", html, class_="equation", data_when=when)

    def _key(self, key: Key, id: str, names: str, when: str) -> str:
        text = tag("span", self.words(key.text, f"{id}l"))
        if key.swatch:
            style = f"color:var(--{key.colour})"
            swatch = tag("svg", key.swatch, viewBox="0 0 22 14", aria_hidden="true", style=style)
            return tag("li", swatch + text, data_when=when, data_of=names)
        if not key.end:
            return tag("li", text, data_when=when)
        stops = ",".join(f"var(--{colour})" for colour in key.colour.split())
        bar = tag("i", class_="ramp", style=f"background:linear-gradient(90deg,{stops})")
        return tag("li", text + bar + tag("span", self.words(key.end, f"{id}e")), data_when=when)

    def _plot(self, drawn: plots.Plot) -> Plot:
        name = next(self._names)
        is_first = name == next(iter(self._first.plots))
        limits = self._first.ranges[f"{name}.x"], self._first.ranges[f"{name}.y"]
        plot = Plot(drawn, name, limits)
        if drawn.hover:
            source = recording.source_of(drawn.hover.source, name, is_first)
            plot.hover = drawn.hover._replace(source=source)
        for index, mark in enumerate(drawn.marks):
            id = f"{name}-{index}"
            source = recording.source_of(mark.source, name, is_first) or f"_{id}"
            plot.add(mark.look, source, id if self._is_open else _flag(id, mark.when))
            for number, key in enumerate(mark.keys):
                key_id, names = f"{id}k{number}", " ".join(plot.marks[-1].names)
                when = key_id if self._is_open else _flag(key_id, key.when)
                plot.keys.append(self._key(key, key_id, names, when))
        if self._is_open:
            plot.allow_extra_marks(has_templates=is_first)
        return plot

    def _block(self, block: page.Block) -> Block:
        id = next(self._ids)
        if isinstance(block, plots.Plot):
            return self._plot(block)
        if isinstance(block, page.Box):
            inner, when = list(self.blocks(block.blocks)), _flag(id, block.when)
            style = f"{block.style} own" if self._is_open else block.style
            return Box(inner, style, when, block.part, block.name, block.across, block.abreast)
        if isinstance(block, Readout):
            return self._readout(block, id)
        return self._matrix(block, id) if isinstance(block, Matrix) else self._paragraph(block, id)

    def blocks(self, blocks: Sequence[page.Block]) -> Iterator[Block]:
        """Read-outs that follow each other share one list."""
        for are_readouts, some in groupby(blocks, lambda block: isinstance(block, Readout)):
            made = [self._block(block) for block in some]
            if are_readouts:
                yield tag(
                    "dl",
                    "".join(map(str, made)),
                    class_="readouts own" if self._is_open else "readouts",
                )
            else:
                yield from made


def _check_names(figure: Figure, groups: dict[str, list[str]], with_widgets: list[str]) -> None:
    shown = figure.first.page
    buttons = [action.name for action in figure.model.actions]
    for keyword, names, known in (
        ("controls", [name for group in groups.values() for name in group], with_widgets),
        ("primary", shown.primary.split(), buttons),
        ("cover", shown.cover.split(), list(figure.first.plots)),
    ):
        if unknown := [name for name in names if name not in known]:
            choices = ", ".join(known) or "nothing"
            raise FigureError(f"{keyword} names {unknown[0]}, and may name {choices}.", shown.place)
    if not figure.first.plots:
        raise FigureError("a figure needs a Plot.", shown.place)


def _brief(figure: Figure, groups: dict[str, list[str]]) -> Brief:
    """All of a lab's controls would leave a lesson's figure no room for its plots."""
    shown = figure.first.page
    if shown.brief is not None:
        return Brief(shown.brief, shown.brief_hides)
    widgets = [name for group in groups.values() for name in group]
    others = [] if figure.is_built_in else [action.name for action in figure.model.actions]
    buttons = list(dict.fromkeys([*shown.primary.split(), *others]))
    return Brief(" ".join(widgets[:2] + buttons[:2]))


def view(figure: Figure) -> View:
    """New Bokeh figures for a figure, with its HTML."""
    shown, hooks, compiler = figure.first.page, figure.hooks, _Compiler(figure)
    with_widgets = [
        c.name for c in figure.model.controls if isinstance(c, Number | Choice | Toggle)
    ]
    groups = {"": with_widgets}
    if shown.controls is not None:
        groups = {heading: names.split() for heading, names in shown.controls.items()}
    _check_names(figure, groups, with_widgets)
    above, below = list(compiler.blocks(shown.blocks)), list(compiler.blocks(shown.details))
    hint = recording.hint_of(shown, list(figure.first.plots.values()))
    css = _assets.stylesheet(*hooks.styles, *["matrix"] * compiler.has_matrix)
    own_rules = Path(figure.file).with_suffix(".css")
    if figure.is_built_in and own_rules.exists():
        css += own_rules.read_text("utf-8")
    return View(
        figure=above,
        details=below,
        hint=compiler.words(hint, "hint") if hint != "" or not figure.is_built_in else "",
        controls=groups,
        primary=shown.primary,
        reveal=shown.reveal,
        controls_first=hooks.controls_first,
        css=css,
        scripts=hooks.scripts,
        scripted_actions=hooks.scripted_actions,
        prerender=hooks.prerender,
        cover=shown.cover or next(iter(figure.first.plots)),
        brief=_brief(figure, groups),
    )
