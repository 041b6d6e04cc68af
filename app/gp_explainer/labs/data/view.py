from html import escape
from pathlib import Path
from typing import Any

from gp_explainer._engine.session import Reply
from gp_explainer._figures.markup import only, slot, tag, tex
from gp_explainer._tables.planning.plan import written
from gp_explainer._views import shelf
from gp_explainer._views.layout import Box, Brief, View, named, optional, readout, readouts
from gp_explainer._views.plot import Axis, Plot
from gp_explainer.labs.data.charts import PANELS, source_name


def _button(label: str, job: str, when: str = "") -> str:
    return tag("button", label, type="button", class_="plain", data_job=job, data_when=when)


def _labelled(plot: Plot, when: str = "") -> Box:
    """The title and the x axis are HTML, because they hold the reader's names and dates."""
    title = tag("div", class_="caption title", data_title=plot.name)
    below = tag("div", class_="caption ticks", aria_hidden="true", data_ticks=plot.name)
    if plot.name == "main":
        below += tag("div", class_="caption axis-name", data_axis=plot.name)
    return Box([title, plot, below], "labelled", when, name=plot.name)


def _runs_as_text(plan: dict[str, Any]) -> str:
    """The rows of `parts/tables/plan-editor.js`, the newest first, but without their fields."""

    def row(run: dict[str, Any]) -> str:
        values = [*run["x"], "failed" if run["failed"] else run["y"]]
        cells = (tag("td", "" if value is None else escape(written(value))) for value in values)
        return tag("tr", tag("th", str(run["number"]), scope="row") + "".join(cells))

    names = ["Run", *(each["name"] for each in plan["inputs"]), plan["output"]]
    head = tag("tr", "".join(tag("th", escape(name), scope="col") for name in names))
    return tag("thead", head) + tag("tbody", "".join(map(row, reversed(plan["runs"]))))


def _prerender(html: str, reply: Reply) -> str:
    """Fill in the runs of a plan, and the titles and ticks of `parts/tables/chart-labels.js`."""
    if plan := reply["data"].get("plan"):
        html = html.replace('<table class="runs">', '<table class="runs">' + _runs_as_text(plan))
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


def _plot(name: str, description: str, height: int, y_ticks: int) -> Plot:
    plot = Plot(name, description, Axis("", ticks=0), Axis("", ticks=y_ticks), height=height)
    plot.figure.min_border_bottom = 6
    plot.vertical(source_name(name, "grid"), "grid", width=1)
    return plot


def _by_level(plot: Plot, source: str, size: int, key: str = "", when: str = "") -> None:
    plot.segments(source, "mean", y=("lower", "upper"), width=size, alpha=0.3, when=when)
    plot.dots(source, "mean", y="mean", symbol="square", size=size, key=key, when=when)


def _main() -> Plot:
    plot = _plot("main", "The table's rows and their fit, or the results of a plan.", 230, 5)
    plot.band("predictive", "mean", alpha=0.1, key="95% band of a new value", when="curve")
    plot.band("posterior", "mean", alpha=0.2, key=f"95% band of {tex('f')}", when="curve")
    plot.line("equal", "truth", width=1.5, dash="dashed", key="A perfect prediction", when="slices")
    plot.steps("best", "best", key="Best so far", when="mode=plan")
    plot.vertical("next", "next", width=1.5, dash="dashed", key="Awaited", when="mode=plan")
    plot.dots("points", "ink", size=3, alpha=0.7, when="many")
    plot.line("posterior", "mean", y="mean", width=1.5, key="Mean", when="curve")
    _by_level(plot, "levels", 9, key=f"Mean, and 95% band of {tex('f')}", when="by_level")
    plot.dots("points", "ink", size=8, when="few")
    plot.key("Rows", "ink", '<circle cx="11" cy="7" r="3"/>', when="mode=fit")
    plot.dots("misses", "next", symbol="cross", size=7, key="Outside its 95% band", when="slices")
    plot.dots("later", "next", size=3.5, key="What came later", when="later")
    plot.vertical("edge", "muted", width=1, dash="dashed", key="Last row", when="ahead")
    return plot


def _panel(name: str) -> Plot:
    plot = _plot(name, "One input, or one part of the fit.", 112, 4)
    plot.figure.min_border_left = 44
    plot.band(f"{name}_posterior", "mean")
    plot.dots(f"{name}_points", "ink", size=5, alpha=0.45, when="few")
    plot.dots(f"{name}_points", "ink", size=2.5, alpha=0.3, when="many")
    plot.line(f"{name}_posterior", "mean", y="mean", width=1.5)
    _by_level(plot, f"{name}_levels", 6)
    plot.vertical(f"{name}_next", "next", width=1.5, dash="dashed")
    return plot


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


def _findings() -> Box:
    backtest = slot("backtest_coverage", "1f") + "%"
    numbers = readouts(
        readout("Rows", slot("rows", "0f")),
        readout("Left out", slot("left_out", "0f")),
        readout("Noise " + tex(r"\sigma_n"), slot("noise")),
        readout("Log evidence", slot("log_marginal_likelihood", "1f")),
        readout("Leave-one-out coverage", slot("coverage", "1f") + "%", wide=True),
        readout("Backtest coverage", backtest, wide=True, when="backtested"),
    )
    words = tag("p", slot("sentence"), class_="sentence") + tag("ul", class_="warnings")
    method = tag("p", slot("method"), class_="method")
    return Box(
        [
            named("findings", tag("div", words), numbers, method, when="modelled"),
            named("ranking", tag("table", class_="ranking"), when="ranked"),
        ],
        "column",
        "mode=fit",
    )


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


def _editor() -> Box:
    settings = tag("div", class_="goal") + _scrolling("bounds", "The inputs and their bounds")
    settings += tag("div", class_="sums")
    jobs = _button("Add an input", "add-input") + _button("Choose candidates", "candidates")
    jobs += _button("Remove the candidates", "no-candidates") + _chooser("candidates")
    setup = _folded("setup", "Goal and bounds", settings + tag("div", jobs, class_="jobs"), "")
    return Box(
        [
            optional("setup", setup),
            tag("ul", class_="notes remarks"),
            _scrolling("runs", "The runs"),
        ],
        "column",
        "mode=plan",
        name="editor",
    )


def view() -> View:
    question = tag("div", tag("p") + tag("div"), class_="question warning")
    details = _scrolling("cells", "The first rows, as they were read")
    details += tag("ul", class_="notes") + tag("div", class_="options")
    preview = _folded("preview", "How it was read", question + details, "mode=fit")
    slices = (
        "Slices, with 95% bands and the other inputs at typical values. Percentages: relevance."
    )
    slices += only("more_inputs", " Only the six most relevant inputs are drawn.")
    panels = Box(
        [_labelled(_panel(name), name) for name in PANELS], "panels", "panels", across=True
    )
    aim = tag("b", only("minimize", "lowest") + only("maximize", "highest"))
    aiming = f"Suggest looks for the {aim} result. To change that, see Goal below."
    plans = shelf.fold("Your plans", _button("Open the example", "example"), "mode=plan")
    files = [
        _button("Download predictions", "predictions", "modelled"),
        _button("Add a run", "add-run", "mode=plan"),
        _button("Download as CSV", "runs", "mode=plan"),
        _button("Save the plan", "plan", "mode=plan"),
        _button("Forget my data", "forget"),
    ]
    advice = tag("p", class_="advice warning", role="status", data_when="mode=plan")
    return View(
        figure=[
            optional("files", _intake(), plans),
            _direction(),
            optional("preview", preview),
            _labelled(_main()),
            optional(
                "panels", panels, named("key", tag("p", slices, class_="aside"), when="slices")
            ),
        ],
        hint=only("mode=fit", "Fit ranks the kernels. Point at a curve to read its value.")
        + only("minimize maximize", aiming)
        + only("undirected", "Say above which is better, and set the bounds below."),
        brief=Brief("fit", hide="findings ranking"),
        controls={"": ["mode", "source", "kernel", "forecast", "origin", "batch"]},
        details=[
            _findings(),
            optional("ask", _form()),
            _editor(),
            optional("files", Box(files, "jobs"), advice),
        ],
        primary="fit",
        prerender=_prerender,
        css=shelf.CSS + Path(__file__).with_name("view.css").read_text("utf-8"),
        scripts=[
            "tables/chart-labels",
            "tables/table-import",
            "tables/fit-report",
            "tables/prediction-form",
            "tables/plan-editor",
            "tables/confirm-columns",
            "tables/stored-data",
        ],
    )
