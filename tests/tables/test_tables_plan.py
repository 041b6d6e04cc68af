import copy
import itertools
import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gp_explainer._steps import finish
from gp_explainer._tables import TableError, examples, export
from gp_explainer._tables.planning import plan_file, planner
from gp_explainer._tables.planning.columns import DIRECTIONS, Input, Result
from gp_explainer._tables.planning.plan import Plan, Run
from gp_explainer._tables.reading import reader

SAVED = Path(__file__).with_name("plan-v1.json").read_bytes()
THIRD = Path(__file__).with_name("plan-v3.json").read_bytes()
SECOND = Path(__file__).with_name("plan-v2.json").read_bytes()


def suggested(current, count=1):
    return planner.with_suggestions(current, finish(planner.suggest(current, count)))


def migrated(saved):
    """An earlier file as it is written today: the same, with its runs numbered."""
    fields = json.loads(saved)
    runs = [{"number": number, **run} for number, run in enumerate(fields["runs"], start=1)]
    return {**fields, "version": 3, "runs": runs}


def test_the_first_version_is_read_whole():
    found = plan_file.read(SAVED)
    assert found.inputs == (Input("Rate", 1e-4, 1, "log"), Input("Layers", 1, 8, "integer"))
    assert (found.results, found.done, found.waiting) == (
        (Result("Accuracy", "maximize"),),
        [0],
        [1],
    )
    assert json.loads(plan_file.write(found)) == migrated(SAVED)
    for encoding in ("utf-8-sig", "utf-16"):
        content = SAVED.decode().encode(encoding)
        assert plan_file.looks_like_one(content)
        assert plan_file.read(content) == found


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version": 1', b'"version": 4', "has version “4”"),
        (b"gp-explainer plan", b"other", "not a saved plan"),
        (b"0.91", b"NaN", "Run 1, column “Accuracy”, must be a number"),
        (b'"noisy"', b'"nosy"', "unknown field “nosy”"),
        (b'"noisy"', b'"output"', "given twice"),
        (b"[0.01, 2]", b"[0.01]", "Run 1 must have a value for each input"),
        (b"\n}", b"", "damaged or cut short"),
    ],
)
def test_a_damaged_plan_is_refused_with_the_cause(old, new, message):
    with pytest.raises(TableError, match=message):
        plan_file.read(SAVED.replace(old, new))


def test_the_second_version_is_read_whole_and_kept_to():
    found = plan_file.read(SECOND)
    assert json.loads(plan_file.write(found)) == migrated(SECOND)
    assert (found.done, found.failed, found.waiting) == ([0], [1], [])
    assert {run.x for run in suggested(found, 2).runs[2:]} == set(found.candidates[1:])
    for resin, filler, oven, fibre in (
        r.x for r in suggested(replace(found, candidates=()), 4).runs
    ):
        assert resin + filler == pytest.approx(100)
        assert (oven, fibre) in itertools.product([80, 120], ["glass", "flax"])


def test_the_third_version_is_written_as_it_was_read():
    found = plan_file.read(THIRD)
    assert json.loads(plan_file.write(found)) == json.loads(THIRD)
    assert (found.done, found.failed, found.waiting) == ([0], [1], [2])


@pytest.mark.parametrize(
    "saved", [SAVED, SECOND, THIRD], ids=["version 1", "version 2", "version 3"]
)
def test_any_damage_gives_a_usable_plan_or_a_clear_error(saved):
    rng, outcomes = random.Random(0), set()
    junk = [None, True, -1, 0, 0.5, 1e300, 10**400, "", "log", "\ud800", [], [[]], {}, [1, 2]]
    junk += ["category", "levels", "integer", "Oven", "flax", ["flax"]]

    def spoil(value):
        if not isinstance(value, dict | list) or not value or rng.random() < 0.15:
            return copy.deepcopy(rng.choice(junk))
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = spoil(value[key])
        return value

    for _ in range(700):
        content, at = json.dumps(spoil(json.loads(saved))).encode(), rng.randrange(len(saved))
        if rng.random() < 0.3:
            content = saved[:at] + rng.randbytes(rng.randrange(2)) + saved[at + 1 :]
        try:
            found = suggested(plan_file.read(content))
        except TableError as error:
            outcomes.add(str(error)[:12])
        else:
            assert plan_file.read(plan_file.write(found).encode()) == found
            outcomes.add("used")
    assert "used" in outcomes
    assert len(outcomes) > 10


def test_suggestions_keep_to_their_scales_and_never_repeat_an_awaited_run():
    current = suggested(suggested(plan_file.read(SAVED), 2), 3)
    points = current.points(current.waiting)
    assert len(np.unique(points, axis=0)) == 6
    assert ((points >= [1e-4, 1]) & (points <= [1, 8])).all()
    assert (points[:, 1] % 1 == 0).all()
    assert "needs 5 results in all" in current.runs[-1].reason


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_the_loop_finds_the_best_of_the_simulated_reaction(direction):
    sign = 1 if direction == "maximize" else -1
    current = replace(examples.experiment(0), results=(Result("y", direction),))
    for _ in range(9):
        current = suggested(current, 2)
        runs = (
            Run(run.x, (sign * examples.measure(run.x, i),)) for i, run in enumerate(current.runs)
        )
        current = replace(current, runs=tuple(runs))
    assert examples.true_yield(current.points(current.done)).max() > 88  # the peak is 90


def test_a_run_keeps_its_number_and_no_number_is_given_twice():
    current = examples.experiment(4)
    thinned = replace(current, runs=current.runs[1:3])
    reopened = plan_file.read(plan_file.write(thinned).encode())
    assert [run.number for run in suggested(reopened, 2).runs] == [2, 3, 5, 6]

    saved = json.loads(plan_file.write(thinned))
    saved["runs"].insert(0, {"x": [50, 20, 300], "y": 31})  # as someone adds a run by hand
    assert [run.number for run in plan_file.read(json.dumps(saved).encode()).runs] == [5, 2, 3]
    saved["runs"][0]["number"] = 3
    with pytest.raises(TableError, match="Two runs have the number 3"):
        plan_file.read(json.dumps(saved).encode())


def test_bounds_that_differ_are_written_differently():
    assert Input("λ", 1550.10064, 1550.1034).describe() == "λ 1550.10064 to 1550.1034"


def test_what_cannot_be_planned_is_named():
    used_up = Plan(
        (Input("n", 1, 2, "integer"),), (Result("y", "minimize"),), False, (Run((1,), (3.0,)),)
    )
    with pytest.raises(TableError, match="whether a higher or a lower “y” is better"):
        suggested(replace(used_up, results=(Result("y"),)))
    with pytest.raises(TableError, match="Too few untried whole numbers"):
        suggested(used_up, 2)
    with pytest.raises(TableError, match="lower bound of “n” must be below"):
        suggested(replace(used_up, inputs=(Input("n", 2, 1),)))


def test_names_stay_text_in_a_spreadsheet_and_numbers_come_back():
    inputs = (Input("=1+1", -1, 1), Input("@a;=b", 0, 1), Input("2020", 0, 1))
    runs = (Run((-0.5, 0.25, 1), (1 / 3,)), Run((1, 1, 0), (2,)))
    text = export.runs(Plan(inputs, (Result('-y, "z"'),), runs=runs))
    assert text.splitlines()[0] == '\ufeff"\'=1+1","\'@a;=b","\'2020","\'-y, ""z""","reason","run"'
    *columns, _reasons, numbers = reader.read(text.encode()).columns
    assert [column.values[0] for column in columns] == [-0.5, 0.25, 1, 1 / 3]
    assert numbers.values.tolist() == [1, 2]


def test_a_plan_survives_an_editors_spaces_and_accents_and_a_wrong_encoding_is_named():
    text = plan_file.write(Plan((Input("Dur\xe9e totale", 0, 1),), (Result("y"),)))
    edited = text.replace("\xe9e ", "e\u0301e\xa0")
    assert plan_file.read(edited.encode()) == plan_file.read(text.encode())
    with pytest.raises(TableError, match="Save it as UTF-8"):
        plan_file.read(text.encode("cp1252"))
    with pytest.raises(TableError, match="without quotation marks"):
        plan_file.read(text.replace('"version": 3', '"version": "3"').encode())
