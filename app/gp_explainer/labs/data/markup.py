"""The HTML that the scripts in `parts/tables/` fill in and listen to."""

from typing import Any

from gp_explainer._engine.session import Reply
from gp_explainer._figures.markup import escape, only, slot, tag
from gp_explainer._figures.text import Html
from gp_explainer._tables.planning.columns import written
from gp_explainer.labs.shared import shelf


def _button(label: str, job: str, when: str = "") -> str:
    return tag("button", label, type="button", class_="plain", data_job=job, data_when=when)


def captions(plot: str) -> tuple[str, str]:
    """A plot's title and its x axis are HTML, because they hold the reader's names and dates."""
    title = tag("div", class_="caption title", data_title=plot)
    below = tag("div", class_="caption ticks", aria_hidden="true", data_ticks=plot)
    if plot == "main":
        below += tag("div", class_="caption axis-name", data_axis=plot)
    return title, below


def _runs_as_text(plan: dict[str, Any]) -> str:
    """The rows of `parts/tables/plan-editor.js`, the newest first, but without their fields."""

    def row(run: dict[str, Any]) -> str:
        values = [*run["x"], "failed" if run["failed"] else run["y"][0], *run["y"][1:]]
        cells = (tag("td", "" if value is None else escape(written(value))) for value in values)
        return tag("tr", tag("th", str(run["number"]), scope="row") + "".join(cells))

    names = ["Run", *(each["name"] for each in plan["inputs"] + plan["results"])]
    head = tag("tr", "".join(tag("th", escape(name), scope="col") for name in names))
    return tag("thead", head) + tag("tbody", "".join(map(row, reversed(plan["runs"]))))


def prerender(html: str, reply: Reply) -> str:
    """Fill in a plan, and the titles and ticks of `parts/tables/chart-labels.js`."""
    if plan := reply["data"].get("plan"):
        html = html.replace('<table class="runs">', '<table class="runs">' + _runs_as_text(plan))
        verdict = reply["data"]["verdict"]
        lines = "".join(tag("li", escape(line)) for line in verdict["lines"])
        for name, text in (("heading", escape(verdict["heading"])), ("lines", lines)):
            html = html.replace(f'data-verdict="{name}">', f'data-verdict="{name}">{text}')
    for plot, labels in reply["data"]["labels"].items():
        ticks = labels["ticks"] if plot == "main" or labels["levels"] else labels["ticks"][::2]
        contents = {
            "title": escape(labels["title"]),
            "axis": escape(labels["names"][0]),
            "ticks": "".join(tag("span", escape(t), style=f"left:{at:.1%}") for at, t in ticks),
        }
        for kind, content in contents.items():
            html = html.replace(f'data-{kind}="{plot}">', f'data-{kind}="{plot}">{content}')
    return html


def _chooser(name: str) -> str:
    return f'<input type="file" hidden data-chooser="{name}" accept=".csv,.tsv,.txt,.dat,.xlsx">'


def _intake() -> str:
    chooser = '<input type="file" hidden accept=".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.json">'
    paste = '<input class="paste" placeholder="or paste cells here" aria-label="Paste cells here">'
    words = tag("span", "Drop a CSV, TSV or xlsx file, or a saved plan.", class_="invitation")
    busy = tag("span", class_="reading", role="status") + _button("Stop", "stop")
    drop = words + _button("Choose a file", "choose") + chooser + paste
    refusal = (
        tag("p", role="alert") + _button("Open it anyway", "anyway") + _button("Close", "close")
    )
    return (
        tag("div", drop + tag("div", busy, class_="busy", hidden="hidden"), class_="intake")
        + tag("div", refusal, class_="refusal warning", hidden="hidden")
        + tag("p", class_="storage warning", role="status")
    )


def _folded(name: str, summary: str, body: str, when: str) -> str:
    head = tag("summary", summary + tag("span", class_="headline"))
    return tag("details", head + tag("div", body, class_="unfolded"), class_=name, data_when=when)


def _scrolling(name: str, label: str) -> str:
    place = {"tabindex": "0", "role": "region", "aria_label": label}
    return tag("div", tag("table", class_=name), class_="scrolling", **place)


def _form() -> str:
    ask = tag("button", "Predict", type="submit", class_="plain")
    jobs = ask + _button("Predict at the rows of a file", "at-file") + _chooser("at")
    form = tag("form", tag("div", class_="fields") + tag("div", jobs, class_="jobs"))
    return _folded("ask", "Predict at your own inputs", form + tag("p", role="status"), "modelled")


def _direction() -> str:
    """The question that a plan without a direction opens with."""
    answers = _button("Higher is better", "maximize") + _button("Lower is better", "minimize")
    question = tag("p", "Should the planner look for a higher result, or a lower one?")
    return tag("div", question + answers, class_="direction warning", data_when="undirected")


def _setup() -> str:
    results = _scrolling("goals", "The results, with their goals and limits")
    results += tag(
        "div",
        _button("Add a result", "add-result") + tag("span", class_="noise"),
        class_="jobs goal",
    )
    inputs = _scrolling("bounds", "The inputs and their bounds") + tag("div", class_="rules")
    jobs = _button("Add an input", "add-input") + _button("Choose candidates", "candidates")
    jobs += _button("Remove the candidates", "no-candidates") + _chooser("candidates")
    body = results + inputs + tag("div", jobs, class_="jobs")
    return _folded("setup", "Goal and bounds", body, "")


def _verdict() -> str:
    lines = tag("ul", data_verdict="lines") + tag("ul", class_="doubts", data_verdict="warnings")
    body = tag("p", data_verdict="heading") + lines
    return tag("div", body, class_="verdict", role="status", data_when="minimize maximize several")


def _preview() -> str:
    question = tag("div", tag("p") + tag("div"), class_="question warning")
    details = _scrolling("cells", "The first rows, as they were read")
    details += tag("ul", class_="notes") + tag("div", class_="options")
    return _folded("preview", "How it was read", question + details, "mode=fit")


def _slices() -> str:
    slices = (
        "Slices, with 95% bands and the other inputs at typical values. Percentages: relevance."
    )
    slices += only("more_inputs", " Only the six most relevant inputs are drawn.")
    return tag("p", slices, class_="aside")


def _hint() -> str:
    aim = tag("b", only("minimize", "lowest") + only("maximize", "highest"))
    aiming = f"Suggest looks for the {aim} result. To change that, see Goal below."
    return (
        only("mode=fit", "Fit ranks the kernels. Point at a curve to read its value.")
        + only("minimize maximize", aiming)
        + only("several", "Point at a run to see its recipe. Goals and limits are set below.")
        + only("undirected", "Say above which is better, and set the bounds below.")
    )


def _files() -> str:
    files = [
        _button("Download predictions", "predictions", "modelled"),
        _button("Add a run", "add-run", "mode=plan"),
        _button("Download as CSV", "runs", "mode=plan"),
        _button("Download a report", "report", "mode=plan"),
        _button("Save the plan", "plan", "mode=plan"),
        _button("Forget my data", "forget"),
    ]
    return "".join(files)


INTAKE, DIRECTION, PREVIEW = Html(_intake()), Html(_direction()), Html(_preview())
PLANS = Html(shelf.fold("Your plans", _button("Open the example", "example"), "mode=plan"))
VERDICT, PAIR = Html(_verdict()), Html(tag("div", class_="pair", data_when="mode=plan"))
SLICES, HINT = Html(_slices()), Html(_hint())
FINDINGS = Html(
    tag("div", tag("p", slot("sentence"), class_="sentence") + tag("ul", class_="warnings"))
)
METHOD = Html(tag("p", slot("method"), class_="method"))
RANKING = Html(tag("table", class_="ranking"))
FORM, SETUP, FILES = Html(_form()), Html(_setup()), Html(_files())
REMARKS, RUNS = Html(tag("ul", class_="notes remarks")), Html(_scrolling("runs", "The runs"))
ADVICE = Html(tag("p", class_="advice warning", role="status", data_when="mode=plan"))
