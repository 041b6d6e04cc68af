"""A lab's view: its Bokeh plots and its HTML, as `compiling` arranges them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from gp_explainer._engine.session import Reply
from gp_explainer._views.plot import Plot


@dataclass(frozen=True)
class Box:
    """Blocks in a `div` with classes from `lab.css`."""

    blocks: Sequence[Block]
    style: str
    when: str = ""
    part: str = ""
    name: str = ""
    """A chapter's figure may hide the box by this name."""
    across: bool = False
    """Whether its blocks stand side by side even in such a figure."""
    abreast: tuple[int, int, int] | None = None
    """For a grid: how many blocks share a row in a narrow lab, a middling one and a wide one."""


Block = Plot | Box | str


@dataclass(frozen=True)
class Brief:
    """The attributes that a lesson's figure has unless it gives its own. They fit on a phone."""

    controls: str
    hide: str = ""


@dataclass(frozen=True, kw_only=True)
class View:
    figure: Sequence[Block]
    hint: str
    """One line that says what to do."""
    controls: Mapping[str, Sequence[str]]
    """Headings, which may be empty, to the names of the controls below them."""
    details: Sequence[Block] = ()
    """Read-outs and formulas, below the buttons."""
    primary: str = ""
    """The action to try first."""
    reveal: str = "truth"
    """The toggle or choice that a presenter's reveal key switches, if the lab has it."""
    controls_first: bool = False
    """Its `css` puts the controls before the buttons, so the Tab key must reach them first."""
    css: str = ""
    """Rules for HTML that this view alone has."""
    scripts: Sequence[str] = ()
    """Modules in `static/parts/`, for what no plot or widget does. See `host/types.js`."""
    scripted_actions: Sequence[str] = ()
    """Actions whose buttons belong to those modules."""
    prerender: Callable[[str, Reply], str] | None = None
    """Writes into the frame's HTML what those modules would, for a page that is printed first."""
    cover: str = "main"
    """The plot that stands for the lab on the front page."""
    brief: Brief

    def _walk(self, keep: Callable[[Block], bool]) -> Iterator[Plot | Box]:
        def walk(blocks: Sequence[Block]) -> Iterator[Plot | Box]:
            for block in filter(keep, blocks):
                if not isinstance(block, str):
                    yield block
                if isinstance(block, Box):
                    yield from walk(block.blocks)

        return walk([*self.figure, *self.details])

    def plots(self, keep: Callable[[Block], bool] = bool) -> list[Plot]:
        return [block for block in self._walk(keep) if isinstance(block, Plot)]

    def parts(self) -> list[str]:
        """The optional parts, which an element's `controls` attribute may list."""
        boxes = (block for block in self._walk(bool) if isinstance(block, Box))
        return list(dict.fromkeys(box.part for box in boxes if box.part))

    def names(self) -> set[str]:
        """The names of all that a chapter's figure can hide: plots, boxes, marks and axes."""
        bound = (names for plot in self.plots() for _, names in plot.bindings.names)
        return set(" ".join(bound).split()) | {
            block.name for block in self._walk(bool) if block.name
        }
