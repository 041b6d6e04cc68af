import base64
import json
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from gp_explainer import labs
from gp_explainer._engine import sharing
from gp_explainer._engine.codec import encode
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.session import Session
from gp_explainer._tables import examples, ticks
from gp_explainer._tables.planning import plan, plan_file
from gp_explainer._tables.planning.columns import SCALES, Input, Result

TABLE = "secret,b,y\n1,5,2\n2,3,3\n3,9,5\n4,1,4\n"
SCREEN = "Metal,Heat,Yield\n" + "".join(
    f"{metal},{heat},{base + heat / 10 + (-1) ** (heat // 15) / 10}\n"
    for metal, base in (("Pd", 70), ('"""Ni\'s"""', 10))
    for heat in range(40, 101, 15)
)
TABLES = Path(__file__).parents[1] / "tables"


@pytest.fixture
def session():
    return Session(labs.model("data"), {"source": "experiment"})


def handle(session, **event):
    reply = session.handle(event)
    while reply["task"]:
        reply = session.handle({"type": "tick"})
    encode(reply)
    return reply


def tell(session, name, /, **content):
    return handle(session, type="message", name=name, content=content)


def recall(session, **values):
    return handle(session, type="recall", values=values)


def confirm(session, direction="maximize", **changed):
    """Presses "Plan from this table", and answers its question."""
    columns = handle(session, type="act", name="adopt")["data"]["confirming"]["columns"]
    roles = {each["name"]: each["role"] for each in columns} | changed
    return tell(session, "confirm", roles=list(roles.items()), direction=direction)


def bring(session, text, **more):
    content = base64.b64encode(text.encode()).decode()
    return tell(session, "open", name="mine.csv", content=content, **more)


def test_a_failed_import_leaves_the_table_unless_it_is_wanted_anyway(session):
    before, bad = bring(session, TABLE)["state"], TABLE.replace("9", "nine")
    for number in range(12):
        with pytest.raises(InputError, match="Row 4, column “b”"):
            bring(session, bad + "\n" * number)
    assert handle(session, type="set", values={"forecast": 25, "batch": 2})["readouts"]["rows"] == 4
    assert session.state["file"] == before["file"]
    assert "Row 4" in bring(session, bad, anyway=True)["data"]["preview"]["problem"]
    assert tell(session, "role", name="b", role="")["readouts"]["rows"] == 4


def test_no_link_or_shared_state_holds_the_readers_data(session):
    bring(session, TABLE)
    tell(session, "role", name="secret", role="output")
    handle(session, type="act", name="fit")
    confirm(session)
    assert all(session.state[name] for name in ("file", "columns", "fits", "plan"))
    assert sharing.share_data("data", session)["fragment"] == "v=1&mode=plan&source=own"


def test_a_long_table_is_analysed_in_the_background_and_its_parts_add_up(session):
    x = np.arange(1100)
    y = x / 200 + np.sin(2 * np.pi * x / 100) + 0.1 * np.random.default_rng(0).normal(size=1100)
    bring(session, "\n".join(f"{a},{b:.4f}" for a, b in zip(x, y, strict=True)))
    reply = handle(session, type="act", name="fit")
    assert reply["readouts"]["period"] == pytest.approx(100, rel=0.01)
    assert reply["readouts"]["method"].startswith("A sparse GP")
    whole, *parts = (
        reply["sources"][f"{p}posterior"] for p in ("", "panel1_", "panel2_", "panel3_")
    )
    at = parts[1]["x"]
    total = sum(np.interp(at, part["x"], part["mean"]) for part in parts)
    np.testing.assert_allclose(total, np.interp(at, whole["x"], whole["mean"]), atol=1e-3)
    assert session.handle({"type": "set", "values": {"kernel": "linear"}})["task"]["background"]
    assert handle(session, type="tick")["readouts"]["kernel"] == "linear"


def test_a_plan_is_edited_cell_by_cell(session):
    handle(session, type="act", name="clear")
    tell(session, "edit", result=0, field="goal", text="minimize")
    tell(session, "edit", add="input")
    assert "must be below" in tell(session, "edit", input=1, field="low", text="100")["note"]
    tell(session, "edit", input=1, field="high", text="200")
    handle(session, type="act", name="suggest")
    for text, message in (("lots", "is not a number"), ("1,234", "could be 1234 or 1.234")):
        with pytest.raises(InputError, match=f"Run 1, column “Result”: .*{message}"):
            tell(session, "edit", run=1, column="Result", text=text)
    assert tell(session, "edit", run=1, column="Result", text="−2,5")["readouts"]["best"] == -2.5
    (run,) = tell(session, "edit", remove="input", at=0)["data"]["plan"]["runs"]
    assert 100 <= run["x"][0] <= 200
    assert "missing input: 1 run" in tell(session, "edit", add="run")["note"]


@pytest.mark.parametrize("results", [0, 3, 8])
@pytest.mark.parametrize("awaited", [0, 2])
def test_the_plans_script_suggests_what_the_lab_does(session, results, awaited):
    inputs = Input("Heat", 20, 80), Input("Rate", 0.01, 1, "log")
    rng = np.random.default_rng(0)
    points = rng.uniform([20, 0.01], [80, 1], (results, 2)).tolist()
    runs = [plan.Run((a, b), ((a / 30 - 2) ** 2 + b + rng.normal(0, 0.05),)) for a, b in points]
    stored = plan_file.write(plan.Plan(inputs, (Result("Cost", "minimize"),), runs=tuple(runs)))
    recall(session, plan=stored)
    handle(session, type="set", values={"mode": "plan", "batch": 2})
    if awaited:
        handle(session, type="act", name="suggest")

    names = {}
    exec(session.model.script(session.whole_state), names)
    handle(session, type="act", name="suggest")
    after = plan_file.read(session.state["plan"].encode())
    suggested = after.points(after.waiting)
    assert len(np.unique(suggested, axis=0)) == awaited + 2
    scripted = [[*point.values()] for point in (*names["awaited"], *names["suggestions"])]
    np.testing.assert_allclose(scripted, suggested, rtol=5e-3)


@pytest.mark.parametrize(
    ("file", "tolerance"), [("storage-v1.json", 0.03), ("storage-v1-with-plan-v2.json", 0.03)]
)
def test_what_earlier_releases_stored_opens_whole(session, file, tolerance):
    """Their kernels had other forms, so their fits are made again."""
    stored, shown = json.loads((TABLES / file).read_text("utf-8")).values()
    values = {name: stored[name] for name in ("file", "columns", "fits", "plan")}
    handle(session, type="message", name="hold", content=stored["content"])
    reply = recall(session, **values, **json.loads(stored["view"]))
    found = {**reply["readouts"], "forecast": reply["sources"]["posterior"]["mean"][-1]}
    assert found["kernel"] == shown.pop("kernel")
    assert {name: found[name] for name in shown} == pytest.approx(shown, rel=tolerance)
    assert reply["readouts"]["backtest_coverage"] > 80
    assert ("undo" in reply["disabled"], session.state["fits"]) == (True, stored["fits"])
    runs = handle(session, type="set", values={"mode": "plan"})["data"]["plan"]["runs"]
    written = json.loads(stored["plan"])["runs"]
    assert [(list(run["x"]), *run["y"], run["failed"]) for run in runs] == [
        (run["x"], run["y"], run.get("failed", False)) for run in written
    ]


def cells(rows, seed=0):
    """Solar cells: two settings, and three results that follow from them."""
    rng = np.random.default_rng(seed)
    heat, time = rng.uniform([80, 5], [180, 40], (rows, 2)).round().T
    current = 24 - ((heat - 130) / 20) ** 2 + rng.normal(0, 0.1, rows)
    voltage = 1.1 - ((time - 20) / 40) ** 2 + rng.normal(0, 0.005, rows)
    table = np.c_[heat, time, current, voltage, current * voltage].round(3)
    lines = (",".join(map(str, row)) for row in table)
    return "\n".join(["Heat,Time,Jsc,Voc,Power", *lines])


def test_a_table_becomes_a_plan_only_once_its_roles_and_direction_are_confirmed(session):
    def asked():
        question = handle(session, type="act", name="adopt")["data"]["confirming"]
        marked = [each["name"] for each in question["columns"] if each["doubtful"]]
        return [each["role"] for each in question["columns"]], marked, question["direction"]

    bring(session, cells(30))
    tell(session, "role", name="Time", role="input")  # which settles the fit's columns alone
    roles, marked, direction = asked()
    assert (roles, direction) == (["input", "input", "", "", "output"], None)
    assert {"Jsc", "Voc"} <= set(marked)
    assert session.state["plan"] == ""
    with pytest.raises(InputError, match="Choose one column as the main result"):
        confirm(session, Power="")
    shown = confirm(session, "minimize", Power="", Voc="output")["data"]["plan"]
    assert [each["name"] for each in shown["inputs"]] == ["Heat", "Time"]
    assert [(each["name"], each["goal"]) for each in shown["results"]] == [("Voc", "minimize")]

    bring(session, cells(36, seed=1))  # the same file, with more rows
    assert asked() == (["input", "input", "", "output", ""], [], "minimize")


def test_a_campaign_with_two_goals_and_a_limit(session):
    bring(session, cells(14))
    confirm(session, Jsc="maximize", Voc="output", Power="record")
    reply = tell(session, "edit", result=2, field="low", text="20")
    plan_now = plan_file.read(session.state["plan"].encode())
    voltage, current, power = plan_now.measured.T
    assert reply["data"]["pair"] == ["Voc", "Jsc"]
    assert reply["sources"]["outside"]["x"].tolist() == current[power < 20].tolist()
    for x, y in zip(*reply["sources"]["front"].values(), strict=True):
        assert not ((current > x + 0.5) & (voltage > y + 0.03) & (power > 21)).any()
    assert reply["data"]["labels"]["main"]["tips"][0][2].startswith("Run 1: Voc ")
    by_run = handle(session, type="message", name="pair", content=["Power", ""])["sources"]
    assert by_run["y_limits"]["y"].tolist() == [20]

    names = {}
    handle(session, type="set", values={"batch": 2})
    exec(session.model.script(session.whole_state), names)
    *_, first, second = handle(session, type="act", name="suggest")["data"]["plan"]["runs"]
    assert [first["x"], second["x"]] == [tuple(each.values()) for each in names["suggestions"]]

    def heading(**change):
        return tell(session, "edit", **change)["data"]["verdict"]["heading"]

    assert heading(run=15, column=None, text="1.05").startswith("Verdict, from 14 results. ")
    assert heading(run=16, column=None, text="1.08") == "Verdict, from 16 results"
    handle(session, type="message", name="report")
    assert "after 16 runs" in session.model.files["report"](session.whole_state)

    bring(session, cells(20))  # the roles are remembered
    columns = handle(session, type="act", name="adopt")["data"]["confirming"]["columns"]
    assert [each["role"] for each in columns[2:]] == ["maximize", "output", "record"]


def test_a_downloaded_table_comes_back_with_its_plans_goals_and_rules(session):
    recall(session, mode="plan", plan=(TABLES / "plan-v3.json").read_text("utf-8"))
    for number in range(5, 11):
        handle(session, type="act", name="suggest")
        reply = tell(session, "edit", run=number, column="pH", text=f"6.{number}")
        assert reply["data"]["plan"]["runs"][-1]["awaited"]  # until it has its yield
        tell(session, "edit", run=number, column=None, text=f"{number}0")
    before = plan_file.read(session.state["plan"].encode())
    bring(session, session.model.files["runs"](session.whole_state), anyway=True)
    confirm(session)
    after = plan_file.read(session.state["plan"].encode())
    assert (after.inputs, after.results, after.rules) == (
        before.inputs,
        before.results,
        before.rules,
    )
    assert [(r.number, r.x, r.y) for r in after.runs] == [(r.number, r.x, r.y) for r in before.runs]


def test_pasted_results_fill_the_runs_in_order_and_overwrite_none(session):
    handle(session, type="set", values={"mode": "plan", "batch": 3})
    tell(session, "edit", add="result")
    handle(session, type="act", name="suggest")
    for run, pasted, message in (
        (8, "1\n2", "Run 8 has its"),
        (10, "1\n2\n3", "3 rows, and 2 runs"),
        (9, "1\t2\t3", "too many columns"),
        (9, "1\nx", "Run 10, column"),
    ):
        with pytest.raises(InputError, match=message):
            tell(session, "edit", run=run, column=None, pasted=pasted)
    reply = tell(session, "edit", run=9, column=None, pasted="70,5\t1\r\nfailed\t\r\n\t3\r\n")
    assert [(run["y"], run["failed"]) for run in reply["data"]["plan"]["runs"][8:]] == [
        ((70.5, 1), False),
        ((None, None), True),
        ((None, 3), False),
    ]


def test_the_last_output_stays_a_result_when_another_is_chosen(session):
    bring(session, cells(30))
    columns = tell(session, "role", name="Voc", role="output")["data"]["preview"]["columns"]
    assert [each["role"] for each in columns[-2:]] == ["output", ""]


def test_only_an_edit_is_reported_as_one_and_a_new_plan_has_no_entry_yet(session):
    stored = (TABLES / "plan-v2.json").read_text("utf-8")
    reply = recall(session, saved_as="mine", plan=stored, mode="plan")
    assert (reply["edited"], "undo" in reply["disabled"]) == ([], True)
    reply = tell(session, "edit", add="run", of="mine")
    assert ("plan" in reply["edited"], reply["state"]["saved_as"]) == (True, "mine")
    with pytest.raises(InputError, match="no longer open"):
        tell(session, "edit", add="run", of="another")
    for name in ("reset", "undo", "redo", "undo"):
        assert handle(session, type="act", name=name)["edited"] == []
    assert handle(session, type="act", name="clear")["state"]["saved_as"] == "new"


def test_a_result_that_is_entered_while_suggest_works_is_used_by_it(session):
    def suggested(interrupted):
        recall(session, mode="plan", plan="", batch=3)
        if not interrupted:
            tell(session, "edit", run=1, column=examples.YIELD, text="99")
        assert session.handle({"type": "act", "name": "suggest"})["task"]
        if interrupted:
            tell(session, "edit", run=1, column=examples.YIELD, text="99")
        return handle(session, type="tick")["data"]["plan"]["runs"]

    runs = suggested(interrupted=True)
    assert (len(runs), runs[0]["y"]) == (11, (99,))
    assert runs == suggested(interrupted=False)


def test_a_backtest_is_drawn_with_the_rows_that_its_band_held(session):
    t = np.arange(60)
    y = np.abs(t - 38) + np.random.default_rng(0).normal(0, 0.3, 60)
    bring(session, "\n".join(f"{a},{b:.4f}" for a, b in zip(t, y, strict=True)))
    overall, held = handle(session, type="act", name="fit")["readouts"]["backtest_coverage"], []
    for origin in (50, 60, 70, 80):
        reply = handle(session, type="set", values={"origin": str(origin)})
        past, later, band = (reply["sources"][name] for name in ("points", "later", "predictive"))
        assert past["x"].max() <= 0.59 * origin < later["x"].min()
        low, high = (np.interp(later["x"], band["x"], band[edge]) for edge in ("lower", "upper"))
        held.append(100 * np.mean((low < later["y"]) & (later["y"] < high)))
        assert reply["readouts"]["later_coverage"] == pytest.approx(held[-1])
    assert min(held) < 50 < max(held)
    assert overall == pytest.approx(np.mean(held))


def test_a_category_is_plotted_by_level_predicted_from_the_form_and_scripted(session):
    bring(session, SCREEN)
    reply = handle(session, type="act", name="fit")
    assert [text for _, text in reply["data"]["labels"]["panel1"]["ticks"]] == ['"Ni\'s"', "Pd"]
    assert reply["sources"]["panel1_levels"]["mean"] == pytest.approx([17, 77], abs=0.2)
    answer = handle(session, type="message", name="at", content=["Pd", "120"])["data"]["form"]
    assert answer["answer"].startswith("Yield: 82")
    assert "beyond the table's rows in Heat" in answer["answer"]
    with pytest.raises(InputError, match="“Heat”: “hot” is not a number"):
        handle(session, type="message", name="at", content=["Pd", "hot"])
    names = {}
    exec(session.model.script(session.whole_state), names)
    likelihood = reply["readouts"]["log_marginal_likelihood"]
    assert names["posterior"].log_marginal_likelihood == pytest.approx(likelihood)

    confirm(session)
    exec(session.model.script(session.whole_state), names)
    *_, run = handle(session, type="act", name="suggest")["data"]["plan"]["runs"]
    assert run["x"] == tuple(names["suggestions"][0].values())


def test_any_edits_leave_a_plan_that_can_be_saved_and_planned_or_get_a_message(session):
    rng, suggestions = random.Random(0), 0
    texts = ["", "0", "5", "-1", "0.5", "1e60", "flax", "a, b", "80, 120", "failed", "Resin"]
    rules = ["", "Resin, Filler = 100", "Resin, Oven = 150", "Oven, Fibre = 1", "Resin = 1", "="]
    rules += ["Resin - 2*Filler >= 5", "at most 1 of Resin, Filler", "Resin <= -1", "Fibre < 3"]
    for _ in range(40):
        recall(session, plan=(TABLES / "plan-v2.json").read_text("utf-8"))
        handle(session, type="set", values={"mode": "plan"})
        for _ in range(5):
            at, text = rng.randrange(5), rng.choice(texts)
            column = ["Resin", "Filler", "Oven", "Fibre", "Strength"][at]
            changes = [
                {"input": at, "field": "scale", "text": rng.choice(SCALES)},
                {
                    "input": at,
                    "field": rng.choice(["name", "low", "high", "values", "fixed"]),
                    "text": text,
                },
                {"run": rng.randint(1, 3), "column": column, "text": text},
                {"field": "rules", "text": rng.choice(rules)},
                {
                    "result": at % 2,
                    "field": rng.choice(["name", "target", "low", "high"]),
                    "text": text,
                },
                {"result": at % 2, "field": "goal", "text": rng.choice(["", "target", "minimize"])},
                {
                    "remove": rng.choice(["input", "result", "run", "candidates", "candidates"]),
                    "at": at,
                },
                {"add": rng.choice(["input", "result", "run"])},
            ]
            with suppress(InputError):
                tell(session, "edit", **rng.choice(changes))
            with suppress(InputError):
                handle(session, type="act", name="suggest")
                suggestions += 1
            assert plan_file.write(plan_file.read(saved := session.state["plan"].encode())) == (
                saved.decode()
            )
    assert 50 < suggestions < 200


@pytest.mark.parametrize("name", ["file", "columns", "fits", "plan"])
def test_damaged_storage_is_declined(session, name):
    for junk in ("{", "[1]", '{"k": [1, [["rbf", {"a": 1}, 0]]]}', json.dumps([[], 1, 2]), 5):
        with pytest.raises(InputError, match=name):
            recall(session, **{name: junk})


@pytest.mark.parametrize(
    ("days", "labels"),
    [
        (0.2, ["1 Jan", "03:00"]),
        (3, ["1 Jan", "2 Jan", "3 Jan", "4 Jan"]),
        (300, ["Apr 2020", "Jul 2020", "Oct 2020"]),
        (7000, ["2025", "2030", "2035"]),
    ],
)
def test_date_ticks_suit_the_range(days, labels):
    assert [label for _, label in ticks.for_dates(18262, 18262 + days, 4)] == labels
