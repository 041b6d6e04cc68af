"""An exception in a figure's code, as a message with its file, its line and any known cure."""

from __future__ import annotations

import re
from pathlib import PurePath

from gp_explainer._figures import FigureError, Place

_CURES = {
    r"Plot\.\w+\(\) .* argument '(color|c)'": "Write colour=.",
    r"Plot\.\w+\(\) .* argument '(label|legend|legend_label)'": "A legend's entry is key=.",
    r"Plot\.\w+\(\) .* argument '(lw|linewidth|line_width)'": "Write width=.",
    r"Plot\.\w+\(\) .* argument '(ls|linestyle|line_dash)'": 'Write dash="dashed".',
    r"Plot\.\w+\(\) .* argument 'marker'": "Write symbol=.",
    r"Plot\.\w+\(\) .* argument 'cmap'": 'Give a ramp, as in colour="paper mean".',
    r"'Plot' object has no attribute": (
        "The marks are line, posterior, points, dots, band, area, rule, segments, bars, text "
        "and map."
    ),
    r"'Pointer' object has no attribute": "Its place is x, y = pointer.at.",
    r"Slider\(\) (takes|missing)": "Give a default and a pair of limits: Slider(1, (0, 5)).",
    r"'float' object cannot be interpreted as an integer": "A Slider of a count needs whole=True.",
}
"""By the start of Python's own message."""


def describe(error: BaseException, file: str) -> str:
    """The line is one of the author's file, or of one beside it."""
    place: Place | None = getattr(error, "place", None)
    trace, folder = error.__traceback__, PurePath(file).parent
    while trace and not getattr(error, "place", None):
        at = trace.tb_frame.f_code.co_filename
        if at == file or (PurePath(at).parent == folder and place):
            place = at, trace.tb_lineno
        trace = trace.tb_next
    where = f"{PurePath(place[0]).name}, line {place[1]}" if place else PurePath(file).name
    if isinstance(error, FigureError):
        return f"{where}: {error}"
    message = f"{where}: {type(error).__name__}: {error}"
    cure = next((cure for start, cure in _CURES.items() if re.match(start, str(error))), None)
    return f"{message.rstrip('.')}. {cure}" if cure else message
