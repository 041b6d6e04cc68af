import re
from html import escape

from gp_explainer._figures.markup import slot, tag, tex
from gp_explainer._views import marks, workbench
from gp_explainer._views.layout import View
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.exercises.catalogue import EXERCISES

NEXT = '<button type="button" data-job="next" hidden>Next exercise</button>'


def _html(text: str) -> str:
    pieces = re.split(r"(`.*?`|\$.*?\$)", text)
    marked = {"`": lambda inner: tag("code", escape(inner)), "$": tex}
    return "".join(marked[p[0]](p[1:-1]) if i % 2 else escape(p) for i, p in enumerate(pieces))


def _help() -> str:
    folds = ""
    for task, exercise in EXERCISES.items():
        for number, hint in enumerate(exercise.hints):
            title = tag("summary", "Another hint" if number else "Hint")
            folds += tag("details", title + tag("p", _html(hint)), data_when=f"of={task}")
    solution = tag("summary", "Show the solution") + tag("pre", slot("solution"), tabindex="0")
    label = "Download all my work as a notebook"
    download = tag("button", label, type="button", class_="link-button", data_job="notebook")
    kept = tag(
        "p",
        tag("span", "This browser keeps your work.", class_="kept") + " " + download,
        class_="keeping",
    )
    return tag("div", folds + tag("details", solution) + kept, class_="help")


def view() -> View:
    first = EXERCISES["kernel"].figure
    plot = Plot(
        "main",
        "What your function gives, drawn over the right answer.",
        Axis(first.x_label, first.x_axis),
        Axis(first.y_label, first.y_axis),
        height=300,
    )
    plot.band("posterior", "mean", key="95% band", when="posterior")
    plot.line("posterior", "mean", y="mean", width=1.2, when="posterior")
    marks.truth(plot, when="truth")
    plot.line("right", "best", width=7, alpha=0.5, key="Right answer", when="curve")
    plot.dots("right", "best", symbol="ring", size=19, key="Right answer", when="dots")
    plot.line("yours", "other", key="Yours", when="curve")
    plot.dots("yours", "other", symbol="diamond", size=13, key="Yours", when="dots")
    plot.overflow()
    marks.points(plot, when="points")

    statements = "".join(
        tag("p", _html(exercise.statement), class_="statement", data_when=f"of={task}")
        for task, exercise in EXERCISES.items()
    )
    return View(
        figure=[statements, workbench.workbench([workbench.editor("Check", NEXT)], [plot], "set")],
        hint="",
        controls={"": ["task"]},
        controls_first=True,
        details=[_help()],
        css=workbench.CSS,
        scripts=("code/exercise",),
        scripted_actions=("run",),
        prerender=workbench.with_code,
    )
