"""A plot of curves beside a square one, whose two axes have the same scale."""

from gp_explainer._views.layout import Box
from gp_explainer._views.plot import Plot

LEFT, BOTTOM = 50, 46
"""With 12 pixels to the right and 8 above, these leave a square in a box 8 wider than high."""

CSS = """
.pair-room { container-type: inline-size; }
.pair { --side: min(100cqw, 350px); display: grid; gap: 14px; }
.pair > .chart + .chart { justify-self: center; width: var(--side); }
.pair > .chart + .chart .plot { height: calc(var(--side) - 8px); }
@container (min-width: 560px) {
  .pair { --side: min(50cqw, 350px); display: flex; align-items: end; }
  .pair > .chart:first-child { flex: 1; min-width: 0; }
  .pair .plot { height: calc(var(--side) - 8px); }
}
:is(.fitted, .presenting) .pair-room { container-type: size; flex: 300 1 200px; }
.room .lab:is(.fitted, .presenting) .stage .pair {
  --side: min(50cqw, 100cqh - 16px);
  display: flex;
  flex: none;
  flex-direction: row;
  align-items: end;
  gap: 0;
  margin-block: auto;
  & > .chart { flex: 1; min-width: 0; }
  & > .chart + .chart { flex: none; }
  & .plot { flex: none; height: calc(var(--side) - 8px); }
}
"""
"""For the `css` of a view that uses this."""


def pair(curves: Plot, square: Plot) -> Box:
    """They are level, so that a height can be read across."""
    for plot in (curves, square):
        plot.figure.update(min_border_left=LEFT, min_border_bottom=BOTTOM)
    return Box([Box([curves, square], "pair")], "pair-room")
