"""Text inside a plot."""

from typing import Any

from gp_explainer._views.plot import FONT, Plot


def label(
    plot: Plot, source: str, colour: str, text: Any, offset: tuple[Any, int], size: int = 14
) -> None:
    """Write beside each row of a source, `offset` pixels to the right of it and below it.

    `text` is the name of a column, or a `bokeh.core.properties.value`. The first offset may
    name a column too.
    """
    right, down = offset
    plot.mark(
        "text",
        source,
        "",
        {"text_color": colour},
        x="x",
        y="y",
        text=text,
        x_offset=right,
        y_offset=down,
        text_align="center",
        text_baseline="middle",
        text_font={"value": FONT},
        text_font_size=f"{size}px",
        level="annotation",
    )
