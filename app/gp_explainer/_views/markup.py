"""Pieces of HTML for a view's text. Hosts fill the slots and show or hide the conditionals."""

from decimal import ROUND_HALF_UP, Decimal
from html import escape

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tag(name: str, content: str = "", /, **attributes: object) -> str:
    """An element. `data_x` becomes `data-x`, `class_` `class`; empty attributes are left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value not in ("", None)
    )
    return f"<{name}{written}>{content}</{name}>"


def tex(source: str, display: bool = False) -> str:
    """A formula, for the build to typeset."""
    return tag("x-tex", escape(source), display="block" if display else "")


def slot(readout: str, digits: str = "3g") -> str:
    """A read-out's value. `digits` is `2f` for two decimals, `3g` for three significant."""
    return tag("span", class_="value", data_readout=readout, data_digits=digits)


def formatted(value: float | str | None, digits: str) -> str:
    """What such a slot shows. `format` in `host/text.js` gives the same."""
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    count, size, fixed = int(digits[:-1]), abs(value), digits.endswith("f")
    if size >= 1e6 or (not fixed and 0 < size < 1e-4):
        lead, power = f"{value:.1e}".split("e")
        return f"{lead}×10{str(int(power)).translate(_SUPERSCRIPTS)}".replace("-", "−")
    if not fixed:
        count = max(count - 1 - int(f"{value:.{count - 1}e}".split("e")[1]), 0)
    rounded = Decimal(float(value)).quantize(Decimal(10) ** -count, ROUND_HALF_UP)
    return f"{rounded:zf}".replace("-", "−")


def only(when: str, content: str) -> str:
    """Content that shows while one of the space-separated flags is raised."""
    return tag("span", content, data_when=when)
