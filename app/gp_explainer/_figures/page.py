"""How a figure's plots and words are arranged."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from gp_explainer._figures import ALWAYS, Place, caller
from gp_explainer._figures.plot import Plot
from gp_explainer._figures.text import Html, Matrix, Readout, Text, Words


@dataclass
class Box:
    """Blocks in a `div` with classes from `lab.css`, or from a built-in lab's own rules."""

    style: str
    blocks: Sequence[Block]
    _: KW_ONLY
    name: str = ""
    """A lesson's figure may hide the box by this name."""
    part: str = ""
    when: object = ALWAYS
    across: bool = False
    """Whether its blocks stand side by side even in such a figure."""
    abreast: tuple[int, int, int] | None = None
    """For a grid: how many blocks share a row in a narrow lab, a middling one and a wide one."""
    place: Place = ("", 0)


Block = Plot | Box | Text | Readout | Matrix | Html | str


def row(*blocks: Block, name: str = "", when: object = ALWAYS) -> Box:
    """Side by side, or stacked where the figure is narrow."""
    return Box("row", blocks, name=name, when=when, place=caller())


def column(*blocks: Block, name: str = "", when: object = ALWAYS) -> Box:
    """One above another."""
    return Box("column", blocks, name=name, when=when, place=caller())


def part(name: str, *blocks: Block, when: object = ALWAYS) -> Box:
    """Left out of an element whose `controls` attribute does not list the name."""
    return Box("column", blocks, part=name, when=when, place=caller())


class Page:
    """Blocks above the buttons, and `details` below them."""

    def __init__(
        self,
        *blocks: Block,
        details: list[Any] | tuple[Block, ...] | Block = (),
        hint: Words | None = None,
        note: str = "",
        values: Mapping[str, Any] | None = None,
        controls: Mapping[str, str] | str | None = None,
        primary: str = "",
        reveal: str = "truth",
        brief: str | None = None,
        brief_hides: str = "",
        cover: str = "",
        flags: Collection[str] = (),
        data: Any = None,
    ) -> None:
        """`docs/figures.md` describes the keywords, but for those of the built-in labs:

        `flags` are raised for the `data-when` of `Html` and of a lab's own rules, `data` goes to
        its scripts.
        """
        self.place, self.blocks = caller(), blocks
        self.details: list[Block] = [*details] if isinstance(details, (list, tuple)) else [details]
        self.hint, self.note, self.values = hint, note, values or {}
        self.controls = {"": controls} if isinstance(controls, str) else controls
        self.primary, self.reveal, self.cover = primary, reveal, cover
        self.brief, self.brief_hides, self.flags, self.data = brief, brief_hides, flags, data
