"""Write the manual's two generated pages: `python scripts/reference.py`."""

from __future__ import annotations

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from gp_explainer import labs
from gp_explainer._engine.controls import Choice, Control, Number, Points, Range, State, Toggle
from gp_explainer._engine.session import Session

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- `python scripts/reference.py` writes this page. -->"

MODULES = (
    *("", ".gp", ".kernels", ".fitting", ".acquisition", ".optimizer", ".objectives"),
    *(".modelling", ".modelling.uneven"),
    *(".pareto", ".entropy"),
    *(".diagnostics", ".validity", ".spectra", ".forecasting", ".cycles"),
    *(".sparse", ".patches", ".cells", ".features"),
    *(".likelihoods", ".averaging", ".training", ".multifidelity", ".networks"),
    *(".active", ".safety", ".control", ".embedding", ".wide", ".dropout", ".attention"),
    *(".linalg", ".checks", ".files"),
)
"""Of `gp_core`. A name is listed under the first that exports it."""


def _signature(name: str, thing: Any) -> str:
    """Without the annotations, which would triple its length."""
    signature = inspect.signature(thing)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    written = str(signature.replace(parameters=parameters, return_annotation=signature.empty))
    # Some defaults cannot be written out. From Python 3.15 on, one of them prints as MISSING.
    return name + re.sub(r"<[^<>]+>|\bMISSING\b", "…", written)


def _own_docstring(thing: Any) -> str:
    """A dataclass or a named tuple that has none would otherwise give its signature."""
    definition: Any = ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]
    return re.sub(r"(?<!`)\*(?!`)", r"\\*", ast.get_docstring(definition) or "")


def _members(owner: type) -> Iterator[str]:
    for name, member in vars(owner).items():
        is_property = isinstance(member, property | cached_property)
        function = member.fget if isinstance(member, property) else getattr(member, "func", member)
        function = getattr(function, "__func__", function)
        if inspect.isfunction(function) and not name.startswith("_") and function.__doc__:
            title = name if is_property else _signature(name, getattr(owner, name))
            yield f"- `{title}`: {' '.join(_own_docstring(function).split())}"


def _entry(name: str, thing: Any) -> str:
    if inspect.isfunction(thing):
        return f"### `{_signature(name, thing)}`\n\n{_own_docstring(thing)}".strip()
    is_made_by_users = not (inspect.isabstract(thing) or issubclass(thing, Exception))
    title = _signature(name, thing) if is_made_by_users else name
    bases = [each.__name__ for each in thing.__bases__ if each.__module__.startswith("gp_core")]
    kinds = [f"It is a `{base}`." for base in bases if not base.startswith("_")]
    parts = [f"### `{title}`", _own_docstring(thing), *kinds, "\n".join(_members(thing))]
    return "\n\n".join(filter(None, parts))


def _is_defined_here(thing: Any) -> bool:
    """Not a constant, nor an alias of another library's type, whose docstring is not ours."""
    is_code = inspect.isclass(thing) or inspect.isfunction(thing)
    return is_code and thing.__module__.startswith("gp_core")


def reference() -> str:
    parts = [
        "# gp_core reference",
        MARK,
        "These are the public names, with their docstrings. [The guide](gp_core.md) has examples.",
    ]
    seen = set()
    for suffix in MODULES:
        module = import_module(f"gp_core{suffix}")
        entries = []
        for name in module.__all__:
            thing = getattr(module, name)
            if _is_defined_here(thing) and thing not in seen:
                seen.add(thing)
                entries.append(_entry(name, thing))
        if entries:
            parts += [f"## `{module.__name__}`", inspect.getdoc(module) or "", *entries]
    return "\n\n".join(parts) + "\n"


def _values(control: Control, state: State) -> str:
    if isinstance(control, Choice):
        return ", ".join(f"`{option}`" for option in control.options)
    if isinstance(control, Toggle):
        return "`true`, `false`"
    if isinstance(control, Number):
        low, high = control.interval(state)
        remarks = ", whole" if control.integer else ""
        if callable(control.limits):
            remarks += "*"
        return f"{low:.10g} to {high:.10g}{remarks}"
    if isinstance(control, Points):
        axes = control.axes(state) if callable(control.axes) else control.axes
        return f"up to {control.max_count} of `{':'.join(axes)}`"
    if isinstance(control, Range):
        return "`low:high`"
    return "text"


def _section(lab: str) -> str:
    model = labs.model(lab)
    lines = [f"## `{lab}`", "", "| Attribute | Values | Default | Meaning |", "| --- " * 4 + "|"]
    for control in model.controls:
        if not control.private:
            default = control.write(control.default)
            shown = "see the lab" if len(default) > 32 else f"`{default}`" if default else "none"
            values = _values(control, model.default())
            lines.append(f"| `{control.name}` | {values} | {shown} | {control.help} |")
    view = labs.view(lab)
    actions = [action.name for action in model.actions if action.name != "reset"]
    lists = {"Actions": actions, "Optional parts": sorted(view.parts())}
    said = [f"{title}: `{'`, `'.join(names)}`." for title, names in lists.items() if names]
    if said:
        lines += ["", " ".join(said)]
    hidden = sorted(filter(None, view.names()))
    readouts = sorted(Session(model).reply()["readouts"], key=str.lower)
    for title, names in {"Read-outs": readouts, "Names for `data-hide`": hidden}.items():
        if names:
            lines += ["", f"{title}: `{'`, `'.join(names)}`."]
    return "\n".join(lines)


def attributes() -> str:
    opening = (
        "Each control is an attribute of [the element](embedding.md#the-element), a name in a "
        "link,\nand a keyword in [a notebook](notebook.md). A range marked * depends on another "
        "control, and\nthe one shown is for the default state. So are the read-outs, which a "
        "page's script and\n[a lesson](writing.md#numbers-and-checks) can ask for."
    )
    return "\n\n".join(["# The labs' attributes", MARK, opening, *map(_section, labs.LABS)]) + "\n"


PAGES = {"attributes.md": attributes, "reference.md": reference}

if __name__ == "__main__":
    for file, make in PAGES.items():
        (DOCS / file).write_text(make(), "utf-8")
