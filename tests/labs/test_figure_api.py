"""The public API, as an author would use it."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gp_explainer import (
    Axis,
    Button,
    Choice,
    Figure,
    Matrix,
    Page,
    Plot,
    Points,
    Progress,
    Readout,
    Slider,
    Text,
    Toggle,
    column,
    figure,
)
from gp_explainer._engine.codec import encode
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.sample_events import sample_events
from gp_explainer._engine.session import Session
from gp_explainer._site.rendering import figures, stills
from gp_explainer._views import compiling
from gp_explainer._views.frame import assemble
from support.manual import DOCS

EXAMPLES = Path(__file__).parents[2] / "examples/figures"
MANUAL = re.findall(r"```python\n(.*?)```", (DOCS / "figures.md").read_text("utf-8"), re.DOTALL)
X = np.linspace(0, 1, 5)


def figure_in(file):
    (found,) = (each for each in runpy.run_path(str(file)).values() if isinstance(each, Figure))
    return found


def finish(session, **event):
    reply = session.handle(event)
    while reply["task"] and not reply["task"]["endless"]:
        reply = session.handle({"type": "tick"})
    return reply


def frame(drawn, **values):
    return Session(drawn.model).handle({"type": "set", "values": values})


def click(session, x, y, to=None):
    where = {"start": [x, y], "at": to or [x, y], "reach": [0.1, 0.1], "dragging": bool(to)}
    return session.handle({"type": "pointer", "plot": "main", **where})


def html_of(drawn, reply):
    return figures._with_text(assemble(drawn.model, compiling.view(drawn))[0], reply)


def assert_works(drawn):
    session, view = Session(drawn.model), compiling.view(drawn)
    for event in sample_events(drawn.model):
        encode(reply := finish(session, **event))
    assert all("<path" in stills.with_axes(plot, reply, (), "") for plot in view.plots())
    assert drawn.title in html_of(drawn, reply).replace("&#x27;", "'")


@pytest.mark.parametrize("code", MANUAL, ids=lambda code: re.findall(r"def (\w+)", code)[-1])
def test_the_manuals_figures_work(code, tmp_path):
    (tmp_path / "mine.py").write_text(code, "utf-8")
    assert_works(figure_in(tmp_path / "mine.py"))


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.py")), ids=lambda file: file.stem)
def test_the_examples_work_and_are_short(file):
    assert_works(figure_in(file))
    assert len(file.read_text("utf-8").splitlines()) < 40


def test_the_manual_and_the_readme_show_the_smallest_example():
    smallest = (EXAMPLES / "safe.py").read_text("utf-8")
    assert MANUAL[0] == smallest
    assert smallest in (DOCS.parent / "README.md").read_text("utf-8")


def test_the_smallest_figures_points_are_added_dragged_and_removed():
    session = Session(figure_in(EXAMPLES / "safe.py").model)
    click(session, 2, -1)
    reply = click(session, 0, 1, to=[-1, 9])
    assert reply["state"]["seen"] == ((-1, 3), (2, -1))  # no further than the plot's edge
    band, x = reply["sources"]["posterior"], np.array([-1.0, 2.0])
    weights = np.linalg.solve(np.exp(-((x[:, None] - x) ** 2) / 2) + 0.01 * np.eye(2), [3, -1])
    expected = np.exp(-((band["x"][:, None] - x) ** 2) / 2) @ weights
    np.testing.assert_allclose(band["mean"], expected, atol=1e-9)
    assert len(reply["sources"]["overflow"]["x"]) > 0
    assert click(session, 2, -1)["state"]["seen"] == ((-1, 3),)


def test_the_api_imports_neither_panel_nor_bokeh():
    code = (
        "import sys, runpy, gp_explainer.labs as labs; [labs.find(lab) for lab in labs.LABS];"
        f"runpy.run_path({str(EXAMPLES / 'safe.py')!r})['safe'].first;"
        "print([m for m in sys.modules if m.startswith(('panel', 'bokeh', 'gp_explainer._views'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@figure(count=Slider(2, (0, 5), whole=True), labelled=Toggle())
def curves(s):
    plot = Plot()
    for power in range(s.count):
        plot.line(X, X**power, colour="other", key="A power")
    if s.labelled:
        plot.text([0.5], [0.5], ["<b>half</b>"])
    plot.dots(0.5, 0.25, name="probe")
    return plot


def test_marks_come_and_go_under_if_and_in_loops():
    fewer = frame(curves, count=0)
    assert (fewer["flags"], fewer["extra_marks"]) == (["main-2"], {})
    more = frame(curves, count=4, labelled=True)
    extras = more["extra_marks"]["main"]
    assert [(each["glyph"], each["after"], each["keys"]) for each in extras] == [
        ("line", 1, []),  # the legend has their key already
        ("line", 1, []),
        ("text", 1, []),
    ]
    np.testing.assert_allclose(more["sources"][extras[1]["source"]]["y"], X**3)
    assert b'{"words":["<b>half</b>"]}' in encode(more)
    still = stills.with_axes(compiling.view(curves).plots()[0], more, (), "")
    assert (still.count("var(--other)"), "&lt;b&gt;half" in still) == (4, True)


def test_limits_fit_what_is_drawn():
    @figure(top=Slider(37, (0, 100)))
    def fitted(s):
        plot = Plot(y=Axis("Height"))
        plot.line([2, 9], [3, s.top])
        return plot

    assert frame(fitted)["ranges"] == {"main.x": (2, 9), "main.y": (0, 40)}
    low, high = frame(fitted, top=3)["ranges"]["main.y"]
    assert low < 3 < high


def test_plain_words_stay_text_and_may_change_round_formulas_and_slots():
    @figure(n=Slider(1, (0, 3), whole=True), nu=Choice([0.5, 1.5]))
    def wordy(s):
        plot = Plot()
        plot.line(X, X, key=f"<i>{s.n}</i>")
        return Page(
            plot,
            f"<b>{s.n}</b> costs $5 or $6, in {{a, b}}",
            Text(
                f"$x_i$ is {s.n}: {{root:.2f}}",
                root=np.sqrt(s.n) if s.n else None,
                otherwise="none",
            ),
            Readout("Twice ν", 2 * s.nu),
            Matrix("K", np.eye(s.n + 1), up_to=4),
        )

    reply = frame(wordy, n=2, nu=1.5)
    html = html_of(wordy, reply)
    for text in (
        "&lt;b&gt;2&lt;/b&gt; costs $5 or $6, in {a, b}",
        "&lt;i&gt;2",
        " is 2: ",
        ">1.41<",
    ):
        assert text in html
    assert html.count("<x-tex>") == 2  # the other is the name of the matrix
    assert (reply["readouts"]["twice_ν"], reply["readouts"]["K33"], reply["state"]["nu"]) == (
        3,
        1,
        "1.5",
    )
    assert "none" in frame(wordy, n=0)["texts"].values()


def test_long_work_may_return_its_changes_and_give_numpys_numbers():
    def work(s):
        yield Progress(0.5, {"n": np.int64(3)})
        return {"rows": np.ones((2, 2))}

    @figure(n=Slider(0, (0, 5), whole=True), rows=Points(), go=Button(work))
    def worked(s):
        return Plot()

    state = finish(Session(worked.model), type="act", name="go")["state"]
    assert state == {"n": 3, "rows": ((1, 1), (1, 1))}


def test_an_exception_names_its_line_and_the_figure_goes_on():
    @figure(n=Slider(1, (0, 2), whole=True))
    def fragile(s):
        plot = Plot()
        plot.rule(y=1 // s.n, name="inverse")
        return plot

    session, line = Session(fragile.model), fragile.draw.__code__.co_firstlineno + 3
    with pytest.raises(InputError, match=f"test_figure_api.py, line {line}: ZeroDivisionError"):
        session.handle({"type": "set", "values": {"n": 0}})
    assert session.reply()["sources"]["inverse"]["y"] == [1]
    assert session.handle({"type": "set", "values": {"n": 2}})["sources"]["inverse"]["y"] == [0]


def drawing(mark):
    def draw(s):
        plot = Plot()
        mark(plot, s)
        return plot

    return draw


def closing_over(s):
    return Plot(on_click=lambda _, pointer: {"on": not s.on})


@pytest.mark.parametrize(
    ("draw", "cure"),
    [
        (lambda s: Page(Plot(), *["More"] * s.on), "hide one with when="),
        (lambda s: Page(Plot(), f"$x = {s.on}$"), "outside \\$…\\$"),
        (lambda s: Page(Plot(), [Plot()]), "Spread a list"),
        (lambda s: Page(Plot(), Text("{n:>9}", n=1)), "is not one of .2f"),
        (lambda s: Page(Plot(), Text("$\theta$")), "put an r before"),
        (lambda s: (Plot(), Plot()), "Page.first, second."),
        (drawing(lambda plot, s: plot.line(X, X, color="mean")), "Write colour="),
        (drawing(lambda plot, s: plot.line(X, X, label="A")), "entry is key="),
        (drawing(lambda plot, s: plot.scatter(X, X)), "The marks are line"),
        (drawing(lambda plot, s: plot.map(np.eye(5), x=X**2)), "evenly spaced centres"),
        (lambda s: None, "returns nothing"),
        (closing_over, "Define it outside"),
        (
            drawing(lambda plot, s: plot.line(X, X[1:])),
            "x has the shape .5,. and y has the shape .4",
        ),
        (drawing(lambda plot, s: plot.line(X, np.ones((5, 3)))), "y.T is meant"),
        (drawing(lambda plot, s: plot.dots(X, X, colour="red")), "Choose from mean"),
        (drawing(lambda plot, s: plot.points([(0, 1)])), "plot.dots"),
        (drawing(lambda plot, s: plot.rule(y=s.off)), "declares no off. It has on"),
        (drawing(lambda plot, s: [plot.line(X, X * n, name="a") for n in (1, 2)]), "Rename one"),
    ],
)
def test_a_mistake_is_named_with_its_file_its_line_and_its_cure(draw, cure):
    with pytest.raises(InputError, match=rf"test_figure_api.py, line \d+: .*{cure}"):
        frame(figure(on=Toggle())(draw), on=True)


def test_a_hidden_box_keeps_its_place():
    @figure(on=Toggle())
    def optional(s):
        return Page(Plot(), column(Plot(), when=s.on))

    hidden, shown = (html_of(optional, frame(optional, on=on)) for on in (False, True))
    assert ('"b2" hidden' in hidden, '"b2" hidden' in shown) == (True, False)


@pytest.mark.parametrize(
    ("declare", "cure"),
    [
        (lambda: {"height": Toggle()}, "used by HTML"),
        (lambda: {"N": Toggle()}, "small letters"),
        (lambda: {"n": 3}, "must be a Slider"),
        (lambda: {"n": Slider(9, (0, 5))}, "default of n must be a number from 0 to 5"),
        (lambda: {"n": Slider(1, (0, 5), log=True)}, "above zero"),
        (lambda: {"n": Choice([np.sin, np.cos])}, "texts or numbers"),
    ],
)
def test_a_bad_declaration_is_refused(declare, cure):
    with pytest.raises(ValueError, match=cure):
        figure(**declare())(lambda s: Plot())


def test_a_slider_stops_at_its_ends_and_a_pointer_gives_it_round_values():
    @figure(
        reach=Slider(1, (0, 3)),
        count=Slider(9, (0, 10), whole=True),
        seen=Points([(0, 0)], count=1),
        more=Button(lambda s: {"count": s.count + 2.2}),
        add=Button(lambda s: {"seen": [*s.seen, (1, 1)]}),
        slip=Button(lambda s: {"cont": 1}),
    )
    def limited(s):
        return Plot((0, 9), (0, 9), on_drag=lambda s, pointer: {"reach": np.hypot(*pointer.at)})

    session = Session(limited.model)
    assert click(session, 1, 1)["state"]["reach"] == 1.4142
    assert click(session, 5, 5)["state"]["reach"] == 3
    assert finish(session, type="act", name="more")["state"]["count"] == 10
    with pytest.raises(InputError, match=r"holds up to 1 point\."):
        finish(session, type="act", name="add")
    with pytest.raises(InputError, match=r"line \d+: the figure declares no cont. It has reach"):
        finish(session, type="act", name="slip")


def test_a_slider_stays_within_limits_that_move():
    @figure(
        count=Slider(9, (1, 9), whole=True),
        chosen=Slider(7, lambda s: (0, s.count - 0.5), whole=True),
    )
    def choice(s):
        return Plot((0, 9), (0, 9))

    session = Session(choice.model)
    assert finish(session, type="set", values={"count": 3})["state"] == {"count": 3, "chosen": 2}
    assert finish(session, type="act", name="undo")["state"] == {"count": 9, "chosen": 7}


def test_a_click_moves_the_nearest_of_a_fixed_number_of_points():
    @figure(ends=Points([(1, 1), (8, 8)], count=(2, 2)))
    def segment(s):
        plot = Plot((0, 9), (0, 9))
        plot.points(s.ends)
        return plot

    session = Session(segment.model)
    for _ in range(2):  # the second click is on the point, and must not remove it
        assert np.array_equal(click(session, 6, 7)["state"]["ends"], [(1, 1), (6, 7)])


def test_a_changed_state_has_points_with_columns():
    drawn = figure(seen=Points())(
        lambda s: Page(Plot(), values={"y": (s | {"seen": [[1, 2]]}).seen.y[0]})
    )
    assert frame(drawn)["readouts"]["y"] == 2


@pytest.mark.parametrize(
    ("axis", "heights", "limits"),
    [("Count", [3, 38], (0, 40)), ("Count", [0, 0], (0, 0.6)), ((None, 9), [3, 38], (0, 9))],
)
def test_bars_stand_on_their_axis_and_take_words(axis, heights, limits):
    @figure
    def tally(s):
        plot = Plot(y=axis)
        plot.bars(["Heads", "Tails"], heights)
        return plot

    assert frame(tally)["ranges"]["main.y"] == pytest.approx(limits)
    assert compiling.view(tally).plots()[0].x.names == {0: "Heads", 1: "Tails"}


def test_a_map_takes_the_centres_of_its_cells():
    reply = frame(figure(drawing(lambda plot, s: plot.map(np.eye(5), x=X, y=(0, 2), smooth=True))))
    assert (reply["ranges"]["main.x"], reply["ranges"]["main.y"]) == ((-0.125, 1.125), (0, 2))


def test_numbers_and_formulas_are_written_as_an_author_would_expect():
    @figure(n=Slider(3, (0, 9), whole=True))
    def written(s):
        said = Text("{n} of {half}, {p:.1%}", n=s.n, half=s.n / 2 if s.n > 3 else 0, p=0.1234)
        return Page(Plot(), said, "$$a^2$$", Matrix(r"\Sigma", np.eye(2)))

    reply = frame(written, n=5)
    text = re.sub("<.*?>", "", html_of(written, reply))
    assert r"5 of 2.50, 12.3%\displaystyle a^2\Sigma =1.000" in text
    assert reply["readouts"]["Sigma22"] == 1
