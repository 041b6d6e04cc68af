"""A figure's page as a frame for a host, with the structure that every frame must share.

Each block is known by its place in one walk through the page, and each mark by its place in its
plot. Those numbers name their flags and their changing words, here and in `_views`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gp_explainer._engine.controls import Interval
from gp_explainer._engine.model import Frame
from gp_explainer._figures import ALWAYS, FigureError, Place, editing, geometry
from gp_explainer._figures.declarations import ANYWHERE
from gp_explainer._figures.marks import Key, Mark
from gp_explainer._figures.page import Block, Box, Page
from gp_explainer._figures.plot import OWN, Axis, Plot
from gp_explainer._figures.text import Html, Matrix, Readout, Text, Words, pieces

_ALONG = {
    "x": ("x", "xs", "x0", "x1", "x2", "left", "right"),
    "y": ("y", "ys", "y0", "y1", "y2", "top", "bottom"),
}
_CURVES = ("line", "step", "multi_line", "varea", "image")
_POINTS_HINT = "Click to add a point, drag to move it, click it again to remove it."


class Shape(NamedTuple):
    """What must be the same of one block in every frame."""

    what: str
    details: tuple[object, ...]
    place: Place


def source_of(name: str, plot: str, is_first: bool) -> str:
    return name.replace(OWN, "" if is_first else f"{plot}_")


def pointer_of(plot: Plot) -> str:
    if plot.on_drag or (plot.editable and not plot.on_click):
        return "drag"
    return "click" if plot.on_click else ""


def hint_of(page: Page, plots: Sequence[Plot]) -> Words:
    if page.hint is not None:
        return page.hint
    is_editable = any(plot.editable and not (plot.on_click or plot.on_drag) for plot in plots)
    return _POINTS_HINT if is_editable else ""


def _fixed_part(words: Words) -> object:
    """Formulas, slots and markup. The plain words between them may change."""
    if isinstance(words, Html):
        return words.html
    cases = [pieces(words)] if isinstance(words, str) else words.cases
    return tuple(each[1::2] for each in cases)


def _signature(mark: Mark) -> object:
    keys = [(_fixed_part(k.text), _fixed_part(k.end), k.colour, k.swatch) for k in mark.keys]
    return mark.look, mark.source, keys


def _plain(value: Any) -> float | str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, (int, np.integer, np.bool_)):
        return int(value)
    if np.size(value) != 1:
        raise FigureError(f"a read-out is one number, and this has the shape {np.shape(value)}.")
    number = float(np.ravel(value)[0])
    return number if math.isfinite(number) else None


def _limits(plot: Plot, side: str) -> Interval:
    axis: Axis = getattr(plot, side)
    if axis.limits:
        return float(axis.limits[0]), float(axis.limits[1])
    values, is_tight = [np.empty(0)], False
    for mark in (each for each in plot.marks if each.when):
        fields, glyph = mark.look.fields, mark.look.glyph
        values += [np.ravel(mark.columns[fields[each]]) for each in _ALONG[side] if each in fields]
        if glyph == "image":
            values.append(values[-1] + mark.columns["dw" if side == "x" else "dh"])
        is_tight |= glyph == "image" or (side == "x" and glyph in _CURVES)
    for rows, _ in plot.editable:
        if rows.axes[side] != ANYWHERE:
            values.append(np.array(rows.axes[side], float))
    start, end = plot.ends[side]
    given = np.array([each for each in (start, end) if each is not None], float)
    drawn = np.concatenate([*values, given])
    low, high = geometry.limits_round(
        np.clip(drawn, start, end) if len(given) else drawn, axis.log, is_tight
    )
    return low if start is None else float(start), high if end is None else float(end)


def _add_arrowheads(plot: Plot, x_limits: Interval) -> None:
    """For the bands and the points, unless the plot has said otherwise or fits them all."""
    bands = [mark for mark in plot.marks if mark.look.glyph == "varea"]
    if not (plot.overflows_by_itself and plot.y.limits and (bands or plot.editable)):
        return
    if plot.x.log or plot.y.log or x_limits[0] > x_limits[1] or plot.y.limits[0] > plot.y.limits[1]:
        return
    points = [row[:2] for rows, when in plot.editable if when for row in rows]
    for mark in (each for each in bands if each.when):
        x, *edges = (mark.columns[mark.look.fields[each]] for each in ("x", "y1", "y2"))
        for edge in edges:
            points += np.column_stack([x, edge])[
                (edge < plot.y.limits[0]) | (edge > plot.y.limits[1])
            ].tolist()
    plot.arrowheads(geometry.overflow(plot.y.limits, np.array(x_limits), points=points))


class Recording:
    """One frame of a figure.

    Given the recording of its `first` frame, this one is checked against that. Marks are then
    matched with the first frame's by their looks, and the others are left for the host to make.
    """

    def __init__(self, page: Page, first: Recording | None, is_checked: bool) -> None:
        self.page, self._first, self._is_checked = page, first, is_checked
        self.plots: dict[str, Plot] = {}
        self.shapes: list[Shape] = []
        self.signatures: dict[str, list[object]] = {}
        self.sources: dict[str, dict[str, Any]] = {}
        self.readouts: dict[str, float | str | None] = {}
        self.ranges: dict[str, Interval] = {}
        self.texts: dict[str, str] = {}
        self.flags = list(page.flags)
        self.extra_marks: dict[str, list[dict[str, Any]]] = {}
        self.unmatched: list[Mark] = []
        self._count = 0

        self._blocks(page.blocks)
        self._shape("the end of the blocks above the buttons", page.place)
        self._blocks(page.details)
        self._words(hint_of(page, list(self.plots.values())), "hint")
        self._shape("the hint", page.place, _fixed_part(page.hint or "") if is_checked else None)
        for name, value in page.values.items():
            self._value(name, value)
        if first:
            self._compare(first)

    def _shape(self, what: str, place: Place, *details: object) -> None:
        if self._is_checked:
            self.shapes.append(Shape(what, details, place))

    def _compare(self, first: Recording) -> None:
        for now, then in zip(self.shapes, first.shapes, strict=False):
            if now[:2] == then[:2]:
                continue
            change = (
                f"{now.what} stands where the first frame has {then.what}, of line {then.place[1]}"
            )
            cure = "Keep each plot, box and text in every frame, and hide one with when=."
            if now.what == then.what and now.place == then.place:
                change = f"{now.what} differs from the first frame's in more than its numbers"
                cure = (
                    "Only numbers, limits, labels, marks and plain words may change. Put a "
                    "changing number outside $…$, give Text a case for each formula, and hide "
                    "points with when=."
                )
            raise FigureError(f"{change}. {cure}", now.place)

    def _flag(self, name: str, when: object) -> None:
        if when is not ALWAYS and when:
            self.flags.append(name)

    def _blocks(self, blocks: Sequence[Block]) -> None:
        for block in blocks:
            self._count += 1
            id = f"b{self._count}"
            if isinstance(block, Plot):
                self._plot(block)
            elif isinstance(block, Box):
                marks = block.style, block.name, block.part, block.when is ALWAYS
                self._shape(f"a {block.style}", block.place, *marks)
                self._flag(id, block.when)
                self._blocks(block.blocks)
                self._shape(f"the end of a {block.style}", block.place)
            elif isinstance(block, Readout):
                self._words(block.label, f"{id}l")
                self._words(block.value, f"{id}v")
                self._flag(id, block.when)
                if self._is_checked:
                    fixed = _fixed_part(block.label), _fixed_part(block.value)
                    self._shape("a Readout", block.place, *fixed, block.when is ALWAYS)
            elif isinstance(block, Matrix):
                self._matrix(block, id)
            elif isinstance(block, (str, Text, Html)):
                self._words(block, id)
                if self._is_checked:
                    is_fixed = getattr(block, "when", ALWAYS) is ALWAYS
                    place = getattr(block, "place", self.page.place)
                    self._shape("a Text", place, _fixed_part(block), is_fixed)
            else:
                raise FigureError(
                    f"a page holds plots, texts, read-outs, rows and columns, not {block!r:.40}. "
                    "Spread a list with *, and hide a block with when=.",
                    self.page.place,
                )

    def _words(self, words: Words, id: str) -> None:
        if not isinstance(words, str):
            for name, value in words.values.items():
                self._readout(name, value, words.place)
        if isinstance(words, Html):
            return
        shown, cases = (
            (0, [pieces(words)]) if isinstance(words, str) else (words.shown, words.cases)
        )
        if isinstance(words, Text):
            self._flag(id, words.when)
            self._flag(f"{id}c{shown}", words.has_cases)
        if shown is not None:
            for at, piece in enumerate(cases[shown][::2]):
                if piece.text:
                    self.texts[f"{id}-{shown}-{at}"] = piece.text

    def _readout(self, name: str, value: Any, place: Place) -> None:
        try:
            value = _plain(value)
        except (TypeError, ValueError) as error:
            raise FigureError(f"{name} cannot be shown: {error}", place) from None
        if self.readouts.setdefault(name, value) != value:
            raise FigureError(f"two values are called {name}. Rename one of them.", place)

    def _value(self, name: str, value: Any) -> None:
        """A number, the column `source.column`, or a mapping of columns."""
        source, _, column = name.partition(".")
        if column or isinstance(value, Mapping):
            self._source(source, {column: value} if column else value, self.page.place)
        elif isinstance(value, (str, float, int)) or not np.ndim(value):
            self._readout(name, value, self.page.place)
        else:
            self._source(name, {"values": value}, self.page.place)

    def _source(self, name: str, columns: Mapping[str, Any], place: Place) -> None:
        known = self.sources.setdefault(name, {})
        for column, values in columns.items():
            earlier = known.setdefault(column, values)
            if not self._is_checked or earlier is values:
                continue
            is_numbers = np.asarray(values).dtype.kind == "f"
            if not np.array_equal(earlier, values, equal_nan=is_numbers):
                raise FigureError(
                    f"two marks are called {name}, and differ in {column}. Rename one of them.",
                    place,
                )

    def _matrix(self, matrix: Matrix, id: str) -> None:
        array, numbers = matrix.array, range(1, matrix.size + 1)
        self._shape(
            "a Matrix", matrix.place, matrix.name, array.ndim, matrix.size, matrix.when is ALWAYS
        )
        self._flag(id, matrix.when)
        self.flags += [f"{id}r{row}" for row in numbers[: len(array)]]
        if array.ndim == 2:
            self.flags += [f"{id}c{column}" for column in numbers[: array.shape[1]]]
        for row, entries in enumerate(array.tolist(), start=1):
            named = enumerate(entries, start=1) if array.ndim == 2 else [("", entries)]
            for column, entry in named:
                self._readout(f"{matrix.name}{row}{column}", entry, matrix.place)

    def _plot(self, plot: Plot) -> None:
        is_first = not self.plots
        name = plot.name or ("main" if is_first else f"plot{len(self.plots) + 1}")
        if name in self.plots or not name.isidentifier():
            raise FigureError(
                f"each plot needs a name of its own, of letters, not {name!r}.", plot.place
            )
        self.plots[name] = plot
        self.ranges[f"{name}.x"], self.ranges[f"{name}.y"] = _limits(plot, "x"), _limits(plot, "y")
        _add_arrowheads(plot, self.ranges[f"{name}.x"])
        if self._is_checked:
            axes = [(axis.log, axis.ticks, axis.names) for axis in (plot.x, plot.y)]
            input = pointer_of(plot), bool(plot.on_hover), plot.handles
            self._shape("a Plot", plot.place, name, plot.height, plot.is_square, axes, input)
            self.signatures[name] = [_signature(mark) for mark in plot.marks]
        seen: list[object] = []
        for index, mark, after in self._matched(name, plot):
            source = source_of(mark.source, name, is_first)
            keys = [key for key in mark.keys if _is_news(key, seen)]
            if index is None:
                self._extra(name, mark, source, keys, after)
                continue
            id = f"{name}-{index}"
            self._source(source or f"_{id}", mark.columns, mark.place)
            if mark.when:
                self.flags.append(id)
            for number, key in enumerate(mark.keys):
                if key.when and key in keys:
                    self.flags.append(f"{id}k{number}")
                self._words(key.text, f"{id}k{number}l")
                self._words(key.end, f"{id}k{number}e")

    def _matched(self, name: str, plot: Plot) -> Iterator[tuple[int | None, Mark, int]]:
        """Each mark with its place in the first frame, if it has one, and the last such place."""
        if self._first is None or name not in self._first.signatures:
            yield from ((index, mark, index) for index, mark in enumerate(plot.marks))
            return
        free, last = dict(enumerate(self._first.signatures[name])), -1
        for mark, signature in zip(plot.marks, self.signatures[name], strict=True):
            index = next((at for at, other in free.items() if other == signature), None)
            if index is not None:
                del free[index]
                last = index
            yield index, mark, last
        self.unmatched += [self._first.plots[name].marks[index] for index in free]

    def _extra(self, plot: str, mark: Mark, source: str, keys: list[Key], after: int) -> None:
        """A mark that the first frame lacks, as `host/plots/extra-marks.js` takes it."""
        self.unmatched.append(mark)
        extras = self.extra_marks.setdefault(plot, [])
        source = source or f"_{plot}-extra{len(extras)}"
        self._source(source, mark.columns, mark.place)
        if not mark.when:
            return
        entries = [
            {
                "text": _as_plain(key.text),
                "end": _as_plain(key.end),
                "colour": key.colour,
                "swatch": key.swatch,
            }
            for key in keys
            if key.when
        ]
        names = mark.look.names(source)
        place = {"source": source, "names": names, "keys": entries, "after": after}
        extras.append(mark.look._asdict() | place)

    def frame(self, adapt: Callable[[Callable[..., Any]], Callable[..., Any]]) -> Frame:
        """`adapt` makes one of the figure's functions take the engine's state."""
        pointers, hovers, labels, summaries = {}, {}, {}, {}
        for name, plot in self.plots.items():
            labels[f"{name}.x"], labels[f"{name}.y"] = plot.x.label, plot.y.label
            summaries[name] = plot.summary or plot.about
            if pointer_of(plot):
                editable = [rows.control for rows, when in plot.editable if when]
                axes = self.ranges[f"{name}.x"], self.ranges[f"{name}.y"]
                usual = partial(editing.edit_points, editable, *axes)
                pointers[name] = adapt(plot.on_drag or plot.on_click or usual)
            if plot.on_hover:
                hovers[name] = adapt(plot.on_hover)
        for name, columns in self._first.sources.items() if self._first else ():
            if name not in self.sources:  # a host looks for all that the first frame had
                self.sources[name] = {column: np.empty(0) for column in columns}
        return Frame(
            sources=self.sources,
            readouts=self.readouts,
            ranges=self.ranges,
            labels=labels,
            flags=self.flags,
            texts=self.texts,
            extra_marks=self.extra_marks,
            note=str(self.page.note or ""),
            summaries=summaries,
            data=self.page.data,
            pointers=pointers,
            hovers=hovers,
        )


def _is_news(key: Key, seen: list[object]) -> bool:
    """Marks in a loop may all have one key, and the legend shows it once."""
    if not key.when or not isinstance(key.text, str):
        return True
    entry = key.text, key.colour, key.swatch
    seen.append(entry)
    return seen.count(entry) == 1


def _as_plain(words: Words) -> str:
    """Only the first frame's formulas were typeset, so any other is spelt out in letters."""
    if isinstance(words, Html):
        return "95% band"
    parts = pieces(words) if isinstance(words, str) else words.cases[words.shown or 0]
    return "".join(spelt_out(each.text) if each.kind == "tex" else each.text for each in parts)


_LETTERS = "alpha beta gamma delta epsilon kappa lambda mu nu xi pi rho sigma tau phi theta omega"
_GREEK = {"ell": "ℓ", "pm": "±", **dict(zip(_LETTERS.split(), "αβγδεκλμνξπρστφθω", strict=True))}


def spelt_out(formula: str) -> str:
    letters = re.sub(r"\\([a-zA-Z]+)", lambda command: _GREEK.get(command[1], ""), formula)
    return re.sub(r"[{}\\]", "", letters)
