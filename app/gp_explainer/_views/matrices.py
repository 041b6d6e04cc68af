"""Matrices and vectors of live numbers, to stand between the typeset parts of a formula."""

from collections.abc import Sequence

from gp_explainer._figures.markup import tag

CSS = """
.equation { display: flex; align-items: center; gap: 5px; white-space: nowrap; }
.equation .value, .matrix { font-family: GPKaTeX-Main, var(--font); }
.matrix {
  --serifs: linear-gradient(90deg, currentColor 4px, #0000 0 calc(100% - 4px), currentColor 0);
  flex: none;
  padding: 2px 5px 2px 0;
  border-inline: 1px solid;
  background: var(--serifs) top / 100% 1px no-repeat, var(--serifs) bottom / 100% 1px no-repeat;
  font-size: 14px;
  line-height: 18px;
}
.matrix > span { display: flex; }
.matrix > span > span { width: var(--cell); text-align: right; }
"""
"""For the `css` of a view that uses these."""


def matrix(name: str, rows: Sequence[Sequence[str]], cell: float, when: Sequence[str] = ()) -> str:
    """Rows of HTML in square brackets. `name` is for screen readers, and `cell` a width in ems.

    With `when`, row i shows under the flag `when[i]`, and so does column i.
    """

    def flag(index: int) -> str:
        return when[index] if when else ""

    def line(entries: Sequence[str]) -> str:
        return "".join(
            tag("span", entry, role="cell", data_when=flag(j)) for j, entry in enumerate(entries)
        )

    body = "".join(tag("span", line(r), role="row", data_when=flag(i)) for i, r in enumerate(rows))
    return tag(
        "span", body, class_="matrix", role="table", aria_label=name, style=f"--cell:{cell}em"
    )


def vector(name: str, entries: Sequence[str], cell: float, when: Sequence[str] = ()) -> str:
    return matrix(name, [[entry] for entry in entries], cell, when)


def equation(*parts: str, when: str = "") -> str:
    """Formulas, matrices and slots on one line, centred on each other."""
    return tag("div", "".join(parts), class_="equation", data_when=when)
