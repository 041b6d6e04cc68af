"""A table of the reader's own, or an example: its fit, and a planner of experiments."""

from __future__ import annotations

from gp_explainer._engine.controls import UNSAVED, Choice, Number, SavedAs, State
from gp_explainer._engine.model import Action, BackgroundTask, Model
from gp_explainer._tables import export
from gp_explainer._tables.modelling import backtests
from gp_explainer._tables.modelling.analysis import FORECAST, MAX_FORECAST
from gp_explainer._tables.modelling.candidates import KERNELS
from gp_explainer._tables.planning import plan_file, planner
from gp_explainer.labs.data import (
    actions,
    choosing,
    frames,
    given,
    planning,
    records,
    scripts,
    store,
)
from gp_explainer.labs.data.actions import for_engine
from gp_explainer.labs.data.store import File, Record


def _has_rows(state: State) -> bool:
    return state["mode"] == "fit" and store.selection(state).data is not None


def _can_adopt(state: State) -> bool:
    has_table = state["mode"] == "fit" and store.selection(state).table is not None
    return has_table and not state["source"].startswith("co2")


def _is_ranked(state: State) -> bool:
    data = store.selection(state).data if state["mode"] == "fit" else None
    return bool(data and store.ranked(state, data))


MODEL = Model(
    title="Your own data",
    summary="Bring a table, fit it, and ask what to try next. It never leaves your browser.",
    controls=(
        given.TABLE,
        Choice(
            name="mode",
            label="Task",
            help="Fit a table, or plan experiments.",
            options={"fit": "Fit a table", "plan": "Plan runs"},
            default="fit",
        ),
        Choice(
            name="source",
            label="Table",
            help="An example, the file that you brought, or the runs in the planner.",
            options={
                "co2": "Mauna Loa CO₂",
                "co2-early": "CO₂, up to 1993",
                "experiment": "Simulated experiment",
                "catalysts": "Simulated catalysts",
                "own": "Your own table",
                "plan": "The planner's runs",
            },
            default="co2",
            when="mode=fit",
            loads=lambda state: {"kernel": "best", "origin": "end"},
        ),
        Choice(
            name="kernel",
            label="Kernel",
            help="Which of the fitted kernels to show.",
            options={"best": "Best by evidence", **KERNELS},
            default="best",
            when="mode=fit",
            enabled=_is_ranked,
        ),
        Number(
            name="forecast",
            label="Forecast, % of range",
            help="How far past the last row to predict, for a table with one input.",
            limits=(0, 100 * MAX_FORECAST),
            default=round(100 * FORECAST),
            step=1,
            integer=True,
            when="curve",
            enabled=lambda state: state["origin"] == "end",
        ),
        Choice(
            name="origin",
            label="Forecast from",
            help="A backtest forecasts from a point in the table's past, and shows what followed.",
            options={
                "end": "The last row",
                **{f"{100 * at:.0f}": f"Backtest at {at:.0%}" for at in backtests.ORIGINS},
            },
            default="end",
            when="curve",
            enabled=_is_ranked,
        ),
        Number(
            name="batch",
            label="Runs at a time",
            help="How many runs to suggest at once.",
            limits=(1, planner.MAX_BATCH),
            default=1,
            step=1,
            integer=True,
            when="mode=plan",
        ),
        Record(name="file", label="File", help="Your file, and how it is read.", read=File.read),
        Record(
            name="columns",
            label="Columns",
            help="The inputs and the output that you chose.",
            read=records.read_columns,
        ),
        Record(name="fits", label="Fits", help="The last few fits.", read=records.read_fits),
        SavedAs(loads=lambda state: {"plan": ""}),
        Record(
            name="plan",
            label="Plan",
            help="The plan, as it is saved.",
            read=store.read_plan,
            loads=lambda state: {"saved_as": UNSAVED},
        ),
    ),
    actions=(
        Action(
            name="fit",
            label="Fit",
            help="Fit each kernel, rank them by evidence, and show the best.",
            run=for_engine(actions.fit),
            available=_has_rows,
            when="mode=fit",
        ),
        Action(
            name="adopt",
            label="Plan from this table",
            help="Begin a new plan with these rows as its first runs.",
            run=for_engine(planning.adopt),
            available=_can_adopt,
            when="mode=fit",
        ),
        Action(
            name="suggest",
            label="Suggest",
            help="Add the runs that promise most to the table.",
            run=lambda state: actions.declining(planning.suggest(state)),
            available=lambda state: state["mode"] == "plan",
            when="mode=plan",
        ),
        Action(
            name="simulate",
            label="Simulate results",
            help="Make the awaited runs of the invented reaction.",
            run=for_engine(planning.simulate),
            available=planning.can_simulate,
            when="simulated",
        ),
        Action(
            name="clear",
            label="New plan",
            help="Begin an empty plan, beside those that you have.",
            run=for_engine(planning.new_plan),
            when="mode=plan",
        ),
    ),
    background_tasks=(
        BackgroundTask(name="fit", due=actions.awaits_analysis, run=actions.analyse_in_background),
    ),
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
    },
    files={
        "table": actions.own_file,
        "predictions": lambda state: state["predictions"],
        "runs": lambda state: export.runs(store.read_plan(state["plan"])),
        "plan": lambda state: plan_file.write(store.read_plan(state["plan"])),
    },
    transient={
        "analysed": None,
        "predictions": "",
        "answer": None,
        "confirming": None,
        "plan_name": "",
    },
    frame=frames.frame,
    script=scripts.script,
)
