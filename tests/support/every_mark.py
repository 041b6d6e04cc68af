"""A figure in which every kind of mark comes and goes, with a look at what Bokeh makes of it."""

from playwright.sync_api import expect

SOURCE = '''
import numpy as np
from gp_explainer import Plot, Points, figure

@figure(seen=Points([(-4, -2)]))
def marks(s):
    """Every mark"""
    plot, x = Plot((-5, 5), (-3, 3)), np.linspace(-4, 4, 9)
    if s.seen.x[0] > 0:
        plot.map(np.add.outer(x, x), x=(-5, -3), y=(1, 3), key="Sum")
        plot.band(x, -2.8, np.sin(x) / 3 - 2.4, colour="best", key="<b>Band</b>")
        plot.band([0, 1, 2], 4, [4.5, 5, 4.5], sideways=True)
        plot.area([-2, -1, -1.5], [2, 2, 3], colour="other")
        plot.bars([0, 1, 2], [2.2, 2.6, 3], 2)
        plot.segments([-3, -2], 0.5, [-2.5, -1], 1.5, dash="dotted")
        plot.rule(x=3.5)
        plot.rule(y=-1.5)
        plot.line(x, x / 9, steps=True)
        plot.line(x, [x / 5, -x / 5], width=1 + s.seen.x[0])
        plot.dots(x, -1, shade=(x + 4) / 8, colour="paper next")
        plot.text(0, 1.5, "Words")
    for point in s.seen[: int(s.seen.x[0] > 0)]:
        plot.line([0, point[0]], [0, point[1]], colour="next", key=r"To $\\mu$")
    plot.points(s.seen)
    return plot
'''

_DRAWN = """const { model } = (await views()).find((view) => view.model.name === "plot:main");
    return model.renderers.filter((each) => each.visible).map(({ glyph, data_source }) => ({
        type: glyph.type,
        x: Array.from(data_source.data.x ?? []),
        colour: glyph.line_color?.value,
    }));"""
KINDS = [
    "Image",
    "VArea",
    "HArea",
    "Patch",
    "Quad",
    "Segment",
    "VSpan",
    "HSpan",
    "Step",
    "MultiLine",
    "Scatter",
    "Text",
    "Line",
]


def assert_marks_follow_a_drag(lab):
    """The marks appear in the middle of the drag, which must go on."""
    lab.drag((-4, -2), (1, 1), release=False)
    expect(lab.find(".legend")).to_contain_text("<b>Band</b>")
    lab.page.mouse.move(*lab.pixel(3, 2), steps=3)
    lab.page.mouse.up()
    lab.wait_until(_DRAWN, lambda drawn: len(drawn) > 12 and abs(drawn[12]["x"][1] - 3) < 0.05)
    drawn = lab.js(_DRAWN)
    assert [each["type"] for each in drawn] == [*KINDS, "Scatter", "Scatter"]
    assert drawn[12]["colour"] == "rgb(184, 78, 0)"
    expect(lab.find(".legend")).to_contain_text("To μ")

    lab.drag((3, 2), (-2, 0))
    lab.wait_until(_DRAWN, lambda drawn: len(drawn) == 2)
    expect(lab.find(".legend li")).to_have_text(["Observations"])
