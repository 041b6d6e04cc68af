"""The HTML round the editor. An exercise's words show while the flag `of=<task>` is raised."""

import re

from gp_explainer._figures.markup import escape, slot, tag, tex
from gp_explainer.labs.exercises.catalogue import EXERCISES

NEXT = '<button type="button" data-job="next" hidden>Next exercise</button>'


def _html(text: str) -> str:
    pieces = re.split(r"(`.*?`|\$.*?\$)", text)
    marked = {"`": lambda inner: tag("code", escape(inner)), "$": tex}
    return "".join(marked[p[0]](p[1:-1]) if i % 2 else escape(p) for i, p in enumerate(pieces))


def statements() -> str:
    return "".join(
        tag("p", _html(exercise.statement), class_="statement", data_when=f"of={task}")
        for task, exercise in EXERCISES.items()
    )


def help_folds() -> str:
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
    return tag(
        "div", folds + tag("details", solution, data_when="has-solution") + kept, class_="help"
    )
