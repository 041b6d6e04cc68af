"""The manual's tables of attributes. `python -m gp_explainer._site.reference FILE` updates them."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from gp_explainer import labs
from gp_explainer._engine.controls import Choice, Control, Number, Points, Range, State, Toggle
from gp_explainer._views.frame import assemble

MARK = "<!-- Generated from the controls by `python -m gp_explainer._site.reference`. -->"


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
    lines = [f"### `{lab}`", "", "| Attribute | Values | Default | Meaning |", "| --- " * 4 + "|"]
    for control in model.controls:
        if not control.private:
            default = control.write(control.default)
            shown = "see the lab" if len(default) > 32 else f"`{default}`" if default else "none"
            values = _values(control, model.default())
            lines.append(f"| `{control.name}` | {values} | {shown} | {control.help} |")
    html, widgets = assemble(model, labs.view(lab))
    parts = set(re.findall(r'data-part="(.*?)"', html)) - {widget.name for widget in widgets}
    actions = [action.name for action in model.actions if action.name != "reset"]
    lists = {"Actions": actions, "Optional parts": sorted(parts)}
    said = [f"{title}: `{'`, `'.join(names)}`." for title, names in lists.items() if names]
    if said:
        lines += ["", " ".join(said)]
    return "\n".join(lines)


def regenerated(page: str) -> str:
    return "\n\n".join([page[: page.index(MARK)] + MARK, *map(_section, labs.LABS)]) + "\n"


if __name__ == "__main__":
    file = Path(sys.argv[1])
    file.write_text(regenerated(file.read_text("utf-8")), "utf-8")
