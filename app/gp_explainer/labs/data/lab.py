"""A table of the reader's own, or an example: its fit, and a planner of experiments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gp_explainer import (
    Auto,
    Button,
    Choice,
    Memory,
    Page,
    Readout,
    Slider,
    State,
    Toggle,
    column,
    figure,
    part,
)
from gp_explainer._engine.controls import UNSAVED, Control, SavedAs
from gp_explainer._figures.figure import Hooks
from gp_explainer._figures.page import Box
from gp_explainer._tables import examples, export
from gp_explainer._tables.modelling import backtests
from gp_explainer._tables.modelling.analysis import FORECAST, MAX_FORECAST
from gp_explainer._tables.modelling.candidates import KERNELS
from gp_explainer._tables.planning import plan_file
from gp_explainer._tables.planning.plan import MAX_BATCH
from gp_explainer.labs.data import (
    actions,
    choosing,
    content,
    given,
    judging,
    markup,
    plan_content,
    planning,
    plots,
    records,
    scripts,
    store,
)
from gp_explainer.labs.data.actions import for_engine
from gp_explainer.labs.data.store import File, Record
from gp_explainer.labs.shared import shelf

HOOKS = Hooks(
    styles=shelf.STYLES,
    scripts=[
        "tables/chart-labels",
        "tables/table-import",
        "tables/fit-report",
        "tables/prediction-form",
        "tables/plan-editor",
        "tables/verdict",
        "tables/confirm-columns",
        "tables/stored-data",
    ],
    messages={
        "open": for_engine(actions.open_file),
        "reread": for_engine(actions.reread),
        "role": for_engine(choosing.assign_role),
        "transform": for_engine(choosing.set_transform),
        "candidates": for_engine(actions.open_candidates),
        "at": for_engine(actions.predict_one),
        "edit": for_engine(planning.edit),
        "confirm": for_engine(planning.confirm),
        "hold": for_engine(actions.hold_file),
        "predict": actions.predict,
        "report": lambda s, _: actions.declining(planning.report(s)),
        "pair": lambda s, names: {"pair": tuple(map(str, names[:2]))},
    },
    files={
        "table": actions.own_file,
        "predictions": lambda s: s.predictions,
        "report": lambda s: s.report,
        "runs": lambda s: export.runs(store.read_plan(s.plan)),
        "plan": lambda s: plan_file.write(store.read_plan(s.plan)),
    },
    prerender=markup.prerender,
)


def is_fitting(s: State) -> bool:
    return bool(s.mode == "fit")


def is_planning(s: State) -> bool:
    return bool(s.mode == "plan")


def has_rows(s: State) -> bool:
    return is_fitting(s) and store.selection(s).data is not None


def can_adopt(s: State) -> bool:
    has_table = is_fitting(s) and store.selection(s).table is not None
    return has_table and not s.source.startswith("co2")


def is_ranked(s: State) -> bool:
    data = store.selection(s).data if is_fitting(s) else None
    return bool(data and store.ranked(s, data))


def was_fitted(s: State) -> bool:
    return bool(s.fits) and store.is_linkable(s) and is_ranked(s | {"fitted": False})


def with_a_curve(control: Control) -> Control:
    """It shows by a flag, because only the frame has the analysis at hand."""
    return replace(control, when="curve")


def is_simulated(s: State) -> bool:
    return is_planning(s) and examples.is_simulated(store.read_plan(s.plan))


def numbers(values: dict[str, Any]) -> list[Readout]:
    coverage, backtest = values["coverage"], values["backtest_coverage"]
    return [
        Readout("Rows", "{rows:.0f}", rows=values["rows"]),
        Readout("Left out", "{left_out:.0f}", left_out=values["left_out"]),
        Readout(r"Noise $\sigma_n$", "{noise}", noise=values["noise"]),
        Readout(
            "Log evidence",
            "{log_marginal_likelihood:.1f}",
            log_marginal_likelihood=values["log_marginal_likelihood"],
        ),
        Readout("Leave-one-out coverage", "{coverage:.1f}%", coverage=coverage),
        Readout(
            "Backtest coverage",
            "{backtest_coverage:.1f}%",
            backtest_coverage=backtest,
            when=backtest is not None,
        ),
    ]


def own_words(data: Mapping[str, Any]) -> list[str]:
    """The reader's names and levels, which a page in another language must leave as they are."""
    preview, plan = data.get("preview") or {}, data.get("plan") or {}
    columns = [*preview.get("columns", ()), *plan.get("inputs", ()), *plan.get("results", ())]
    cells = [
        *(each.get("cells", ()) for each in columns),
        *(run["x"] for run in plan.get("runs", ())),
    ]
    found = {column["name"] for column in columns} | {cell for row in cells for cell in row}
    # Here "Run" is a noun, and its entry in a catalogue is the button's.
    return ["Run", *sorted(each for each in found if isinstance(each, str) and each[:1].isalpha())]


@figure(
    HOOKS,
    table=given.TABLE,
    mode=Choice(
        {"fit": "Fit a table", "plan": "Plan runs"},
        label="Task",
        help="Fit a table, or plan experiments.",
    ),
    source=Choice(
        {
            "co2": "Mauna Loa CO₂",
            "co2-early": "CO₂, up to 1993",
            "experiment": "Simulated experiment",
            "catalysts": "Simulated catalysts",
            "own": "Your own table",
            "plan": "The planner's runs",
        },
        label="Table",
        help="An example, the file that you brought, or the runs in the planner.",
        when=is_fitting,
        loads=lambda s: {"kernel": "best", "origin": "end", "fitted": was_fitted(s)},
    ),
    fitted=Toggle(
        help="Whether an example, or a page's table, is fitted. It is fitted again if need be.",
    ),
    kernel=Choice(
        {"best": "Best by evidence", **KERNELS},
        help="Which of the fitted kernels to show.",
        when=is_fitting,
        enabled=is_ranked,
    ),
    forecast=with_a_curve(
        Slider(
            round(100 * FORECAST),
            (0, 100 * MAX_FORECAST),
            whole=True,
            label="Forecast, % of range",
            help="How far past the last row to predict, for a table with one input.",
            enabled=lambda s: s.origin == "end",
        )
    ),
    origin=with_a_curve(
        Choice(
            {
                "end": "The last row",
                **{f"{100 * at:.0f}": f"Backtest at {at:.0%}" for at in backtests.ORIGINS},
            },
            label="Forecast from",
            help="A backtest forecasts from a point in the table's past, and shows what followed.",
            enabled=is_ranked,
        )
    ),
    batch=Slider(
        1,
        (1, MAX_BATCH),
        log=True,
        whole=True,
        label="Runs at a time",
        help="How many runs to suggest at once.",
        when=is_planning,
    ),
    file=Record(name="file", label="File", help="Your file, and how it is read.", read=File.read),
    columns=Record(
        name="columns",
        label="Columns",
        help="The inputs and the output that you chose.",
        read=records.read_columns,
    ),
    fits=Record(name="fits", label="Fits", help="The last few fits.", read=records.read_fits),
    saved_as=SavedAs(loads=lambda s: {"plan": ""}),
    plan=Record(
        name="plan",
        label="Plan",
        help="The plan, as it is saved.",
        read=store.read_plan,
        loads=lambda s: {"saved_as": UNSAVED},
    ),
    fit=Button(
        for_engine(actions.fit),
        help="Fit each kernel, rank them by evidence, and show the best.",
        when=is_fitting,
        enabled=has_rows,
    ),
    adopt=Button(
        for_engine(planning.adopt),
        label="Plan from this table",
        help="Begin a new plan with these rows as its first runs.",
        when=is_fitting,
        enabled=can_adopt,
    ),
    suggest=Button(
        lambda s: actions.declining(planning.suggest(s)),
        help="Add the runs that promise most to the table.",
        when=is_planning,
        enabled=is_planning,
    ),
    simulate=Button(
        for_engine(planning.simulate),
        label="Simulate results",
        help="Make the awaited runs of the invented reaction.",
        when=is_simulated,
        enabled=planning.can_simulate,
    ),
    clear=Button(
        for_engine(planning.new_plan),
        label="New plan",
        help="Begin an empty plan, beside those that you have.",
        when=is_planning,
    ),
    analyse=Auto(actions.analyse_in_background, due=actions.awaits_analysis, button="fit"),
    analysed=Memory(),
    judge=Auto(judging.in_background, due=judging.is_due),
    judged=Memory(),
    pair=Memory(),
    report=Memory(""),
    predictions=Memory(""),
    answer=Memory(),
    confirming=Memory(),
    plan_name=Memory(""),
)
def data(s: State) -> Page:
    """Your own data

    Bring a table, fit it, and ask what to try next. It never leaves your browser.
    """
    shown = content.of_fit(s) if is_fitting(s) else plan_content.of_plan(s)
    is_modelled, used_panels = shown.fit_as is not None, len(shown.charts) - 1
    main, panels = plots.main(shown, is_planning(s)), plots.panels(shown)
    labelled = [panel.labelled(when=at < used_panels) for at, panel in enumerate(panels)]
    findings = column(
        column(
            markup.FINDINGS,
            *numbers(shown.readouts),
            markup.METHOD,
            name="findings",
            when=is_modelled,
        ),
        column(markup.RANKING, name="ranking", when=shown.is_ranked),
        when=is_fitting(s),
    )
    editor = column(
        part("setup", markup.SETUP), markup.REMARKS, markup.RUNS, name="editor", when=is_planning(s)
    )

    values, labels = dict(shown.readouts), {}
    for drawn in main, *panels:
        values |= drawn.bands
        labels[drawn.name] = drawn.labels
    # Pieces of the markup, and two controls, show by these.
    flags = [shown.goal] if shown.goal else []
    if is_modelled:
        flags.append("modelled")
    if shown.fit_as == "curve":
        flags.append("curve")
    if shown.has_more_inputs:
        flags.append("more_inputs")
    return Page(
        part("files", markup.INTAKE, markup.PLANS),
        markup.DIRECTION,
        part("preview", markup.PREVIEW),
        part("verdict", markup.VERDICT),
        part("pair", markup.PAIR),
        main.labelled(),
        part(
            "panels",
            Box("panels", labelled, when=used_panels > 0, across=True),
            column(markup.SLICES, name="key", when=shown.fit_as == "slices"),
        ),
        details=[
            findings,
            part("ask", markup.FORM),
            editor,
            part("files", Box("jobs", [markup.FILES]), markup.ADVICE),
        ],
        hint=markup.HINT,
        note=shown.note,
        values=values,
        controls="mode source kernel forecast origin batch",
        primary="fit",
        brief="fit",
        brief_hides="findings ranking",
        flags=flags,
        data={"labels": labels, "verbatim": own_words(shown.data), **shown.data},
    )


data.script(scripts.script)
