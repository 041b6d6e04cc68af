"""Pieces of HTML for a view's text. Hosts fill the slots and show or hide the conditionals."""

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#x27;"})


def escape(text: str) -> str:
    """As `html.escape`, whose module would add its table of entities to every page's download."""
    return text.translate(_ENTITIES)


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


def only(when: str, content: str) -> str:
    """Content that shows while one of the space-separated flags is raised."""
    return tag("span", content, data_when=when)
