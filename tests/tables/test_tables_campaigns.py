"""`suggest` with several results: goals, limits, rules, the verdict and the report."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path

import moocore
import numpy as np
import pytest

import gp_explainer
from gp_core import Optimizer, latin_hypercube
from gp_explainer._cli import main
from gp_explainer._tables import TableError
from gp_explainer._tables.planning import plan_file, rule_texts
from gp_explainer._tables.planning.columns import Input, Result
from gp_explainer._tables.planning.plan import Plan

WANTED = ["--goal", "Yield=max", "--goal", "Cost=min", "--limit", "Impurity<=1"]


def react(heat, load):
    made = 90 * np.exp(-(((heat - 95) / 40) ** 2)) * (1 - np.exp(-load))
    return made, 1 + load + heat / 100, np.exp((heat - 85) / 15)


@pytest.fixture
def runs(table):
    heat, load = latin_hypercube([(50, 120), (0.5, 4)], 20, 0).round(2).T
    made, cost, impurity = react(heat, load)
    made += np.random.default_rng(0).normal(0, 0.5, 20)
    return table("Heat,Load,Yield,Cost,Impurity", heat, load, made, cost, impurity)


def tried(found):
    return np.array([each["x"] for each in found["suggestions"]])


def said(found):
    return "\n".join(found["verdict"])


def test_the_front_is_within_the_limit_and_suggestions_add_to_it(runs, report):
    found = report("suggest", runs, *WANTED, "--count", 4)
    best = np.array([[*each["results"].values()] for each in found["best"]])
    assert (best[:, 2] <= 1).all()
    assert moocore.is_nondominated(best[:, :2], maximise=[True, False]).all()
    new = np.transpose(react(*tried(found).T))
    assert (new[:, 2] < 1.02).all()
    volumes = [
        moocore.hypervolume(each[:, :2] * [-1, 1], ref=[0, 7]) for each in (best, np.r_[best, new])
    ]
    assert volumes[1] > 1.04 * volumes[0]
    for each, truth in zip(found["suggestions"], new, strict=True):
        assert [r["mean"] for r in each["results"].values()] == pytest.approx(truth, rel=0.1)
        assert {"mean": each["mean"], "std": each["std"]} == each["results"]["Yield"]


def test_a_target_is_aimed_at_and_a_recorded_result_is_kept(runs, report, tmp_path):
    options = [
        "--goal",
        "impurity=0.5",
        "--record=Yield",
        "--record=Cost",
        "--save",
        tmp_path / "p.json",
    ]
    found = report("suggest", runs, *options)
    assert react(*tried(found).T)[2] == pytest.approx(0.5, abs=0.03)
    saved = plan_file.read((tmp_path / "p.json").read_bytes())
    assert saved.results == (Result("Impurity", 0.5), Result("Yield"), Result("Cost"))
    assert not np.isnan(saved.measured).any()


@pytest.mark.parametrize("rows", [9, 16, 60])
@pytest.mark.parametrize("inputs", ["a", "a,b,c"])
def test_suggest_expects_what_fit_predicts(table, report, rows, inputs):
    rng, count = np.random.default_rng(rows), len(inputs.split(","))
    x = rng.random((rows, count))
    y = np.exp(3 - 4 * ((x - 0.6) ** 2).sum(axis=1) + rng.normal(0, 0.05, rows))
    past = table(f"{inputs},y", *x.T, y)
    found = report("suggest", past, "--maximize", "--count", 3, "--bounds", "a=0:1.3")
    at = table(inputs, *tried(found).T, file="at.csv")
    pairs = zip(found["suggestions"], report("fit", past, "--at", at)["predictions"], strict=True)
    for ours, its in pairs:
        assert (ours["mean"], ours["std"]) == pytest.approx((its["mean"], its["std"]), rel=1e-6)


def test_a_count_stays_above_zero_and_a_percentage_below_a_hundred(table, predicted):
    x, rng = np.linspace(0, 10, 40), np.random.default_rng(0)
    counts = rng.poisson(20 * np.exp(-((x - 5) ** 2)))
    shares = np.minimum(100, 100 * (1 - np.exp(-x)) + rng.normal(0, 1, 40)).clip(0)
    for name, y, most in (("Colonies", counts, np.inf), ("Conversion (%)", shares, 100)):
        _, rows = predicted(table(f"x,{name}", x, y))
        values = np.array([[row[2], row[4], row[5]] for row in rows], float)
        assert 0 <= values.min() < values.max() <= most


def test_noise_that_differs_gets_bands_that_differ(table, report):
    x = np.linspace(0, 10, 120)
    y = np.sin(x) + np.where(x < 7, 0.05, 1) * np.random.default_rng(1).normal(size=120)
    found = report("fit", table("x,y", x, y), "--at", table("x", [3, 9], file="at.csv"))
    reaches = [(each["high"] - each["low"]) / 2 for each in found["predictions"]]
    assert reaches == pytest.approx([0.1, 2], rel=0.45)


def test_a_mistyped_row_is_named_and_left_out(table, report):
    x = np.linspace(0, 10, 31)
    y = 90 - (x - 7) ** 2 + np.random.default_rng(0).normal(0, 0.5, 31)
    y[6] = 645
    found = report("suggest", table("Dose,Growth", x, y), "--maximize")
    assert "Run 7 looks mistyped: Growth is 645" in said(found)
    assert [tried(found)[0, 0], *found["best"][0]["x"]] == pytest.approx([7, 7], abs=0.5)
    assert "unlikely to gain" in said(found)


@pytest.mark.parametrize("rows", [6, 10, 20])
def test_a_lost_decimal_point_is_named_in_a_small_table(table, report, rows):
    rng, x = np.random.default_rng(rows), latin_hypercube([(0, 1)] * 3, rows, rows)
    y = (30 + 50 * np.exp(-3 * ((x - 0.4) ** 2).sum(axis=1)) + rng.normal(0, 2, rows)).round(1)
    assert "mistyped" not in said(report("suggest", table("a,b,c,y", *x.T, y), "--maximize"))
    y[2] *= 10
    found = report("suggest", table("a,b,c,y", *x.T, y), "--maximize")
    assert re.findall(r"Run (\d+) looks mistyped", said(found)) == ["3"]


def test_a_large_value_that_the_others_predict_is_not_doubted(table, report):
    x = np.arange(8.0)
    y = 10**x * np.random.default_rng(0).lognormal(0, 0.05, 8)
    assert "mistyped" not in said(report("suggest", table("Day,Cells", x, y), "--maximize"))


def test_pure_noise_is_called_so(table, report):
    rng = np.random.default_rng(0)
    past = table("a,b,c,d,e,f,y", *rng.random((6, 40)), rng.normal(50, 5, 40))
    found = report("suggest", past, "--maximize")
    assert "No pattern is known in y" in said(found)
    (first,) = found["suggestions"]
    assert abs(first["mean"] - 50) < min(2, 2 * first["std"])
    assert first["reason"].startswith("Explores")


def test_a_bound_that_presses_is_named_until_it_is_widened(table, report):
    heat, time = latin_hypercube([(20, 60), (1, 9)], 16, 0).T
    past = table("Heat,Time,y", heat, time, 80 - ((heat - 90) / 10) ** 2 - (time - 5) ** 2 / 4)
    assert re.findall(
        r"(\w+) presses on its (\w+)", said(report("suggest", past, "--maximize"))
    ) == [("Heat", "upper")]
    wide = said(report("suggest", past, "--maximize", "--bounds", "Heat=20:120"))
    assert ("presses" in wide, "are likely to gain" in wide) == (False, True)


@pytest.mark.parametrize("option", ["--fixed", "--levels"])
def test_the_best_for_today_is_at_todays_value(table, report, option):
    rng = np.random.default_rng(0)
    wet, oven = rng.uniform([20, 100], [80, 200], (30, 2)).T
    y = 100 - wet - ((oven - 150) / 10) ** 2 + rng.normal(0, 0.3, 30)
    found = report("suggest", table("Wet,Oven,y", wet, oven, y), "--maximize", option, "Wet=70")
    assert tried(found)[0] == pytest.approx([70, 150], abs=6)
    assert (found["best"][0]["x"][0], found["best"][0]["results"]["y"]) == (
        70,
        pytest.approx(30, abs=1),
    )


def without(runs, cells, value=""):
    """The table with these (row, column) cells changed."""
    rows = [line.split(",") for line in Path(runs).read_text().splitlines()]
    for row, column in cells:
        rows[row][column] = value
    Path(runs).write_text("\n".join(map(",".join, rows)))
    return runs


ONE_GOAL = ["--x", "Heat", "Load", "--goal", "Yield=max", "--limit", "Impurity<=1"]


def test_a_result_with_one_value_is_named_and_never_predicted(runs, report):
    found = report("suggest", without(runs, [(row, 4) for row in range(2, 21)]), *ONE_GOAL)
    assert "ignores the limit of Impurity, which has 1 value" in found["verdict"][1]
    assert [*found["suggestions"][0]["results"]] == ["Yield"]


@pytest.mark.parametrize(("cell", "words"), [("", "lacks its Impurity"), ("9", "looks mistyped")])
def test_a_run_is_not_the_best_unless_it_was_measured_within_the_limit(runs, report, cell, words):
    best = report("suggest", runs, *ONE_GOAL)["best"][0]["run"]
    found = report("suggest", without(runs, [(best, 4)], cell), *ONE_GOAL)
    assert found["best"][0]["run"] != best
    assert re.search(f"Run {best} .*{words}", said(found))


def test_a_new_rule_keeps_a_saved_limit_and_no_run_outside_it_is_the_best(runs, report, tmp_path):
    report("suggest", runs, *ONE_GOAL, "--save", tmp_path / "plan.json")
    rules = ["--bounds", "Heat=20:120", "--limit", "Heat+Load<=45"]
    found = report("suggest", tmp_path / "plan.json", *rules)
    assert (found["limits"], found["best"]) == ({"Impurity": [None, 1]}, [])
    assert found["verdict"][0] == "No run so far keeps to the present bounds and rules."


def test_a_plate_keeps_to_its_sum_its_parts_and_its_inequality(table, report):
    shares = np.random.default_rng(0).dirichlet(np.ones(4), 14) * 100
    past = table("A,B,C,D,y", *shares.T, shares[:, 0] * shares[:, 1] / 30 + shares[:, 2] / 9)
    bounds = [word for name in "ABCD" for word in ("--bounds", f"{name}=0:100")]
    rules = ["--parts", "2", "--limit", "A+B<=70", "--count", 96]
    x = tried(report("suggest", past, "--maximize", *bounds, *rules))
    assert len(np.unique(x, axis=0)) == 96
    assert x.sum(axis=1) == pytest.approx(100)
    assert ((x > 0).sum(axis=1) <= 2).all()
    assert (x[:, 0] + x[:, 1] <= 70).all()


def test_the_summary_opens_with_the_verdict_and_each_reason_is_of_its_run(table, capsys):
    past = table("x,y", [1, 3, 5, 7, 9, 6], [2, 6, 8, 7, 3, "failed"])
    assert main(["suggest", past, "--maximize", "--count", "4"]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines()[1].startswith("Best so far, by the model: y 7.")
    assert "Spreads" not in printed
    assert len({*re.findall("expects (.*?),", printed)}) == 4


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("a+B <= 70", "A + B <= 70"),
        ("70 ≥ 2*A − 0,5 B", "2*A - 0.5*B <= 70"),
        ("A >= B", "A - B >= 0"),
        ("1 < n-Hexane (%) < 5", "n-Hexane (%) >= 1; n-Hexane (%) <= 5"),
        ("A + n-Hexane (%) = 100; At most 1 of a, b", "A, n-Hexane (%) = 100; at most 1 of A, B"),
    ],
)
def test_rules_are_read_as_they_are_typed_and_written_so_that_they_can_be(text, written):
    plan = Plan((Input("A"), Input("B"), Input("n-Hexane (%)")), (Result("y"),))
    rules = rule_texts.read(text, plan)
    assert "; ".join(rule.write() for rule in rules) == written
    assert rule_texts.read(written, plan) == rules
    with pytest.raises(TableError, match="“C” is not one of"):
        rule_texts.read(f"{text}; A + C <= 1", plan)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--goal", "Yield=high"], "--goal takes NAME=max"),
        (["--goal", "Yeld=max"], "no column “Yeld”"),
        (["--goal", "Yield=max", "--goal", "Yield=min"], "two different goals"),
        (["--limit", "Impurity<=1"], "Name the result to improve"),
        ([*WANTED, "--limit", "Impurity>=2"], "lower limit of “Impurity” must be below"),
        ([*WANTED, "--limit", "Heat+Load<=3"], "No point has values"),
        ([*WANTED, "--count", "97"], "1 to 96"),
    ],
)
def test_what_cannot_be_sought_is_refused(runs, refusal, options, message):
    assert message in refusal("suggest", runs, *options)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


NASTY = "<img src=x onerror=alert(1)>"


def test_a_report_is_one_small_page_in_which_names_stay_text(runs, report, refusal, tmp_path):
    path, past = tmp_path / "report.html", tmp_path / "nasty.csv"
    past.write_text((tmp_path / "table.csv").read_text().replace("Heat", NASTY))
    for _ in range(2):  # it may replace its own
        found = report("suggest", past, *WANTED, "--count", 2, "--report", path)
    page = Page(path.read_text("utf-8"))
    assert not {"img", "script", "a"} & {*page.tags}
    assert not {"src", "onerror"} & page.attributes
    assert page.tags.count("svg") == 2 + 1 + 3 * 2
    wanted = [NASTY, *found["verdict"], *(each["reason"] for each in found["suggestions"])]
    assert all(each in page.text for each in wanted)
    assert path.stat().st_size < 60_000
    front = path.read_text("utf-8").split("<table>")[1].split("</table>")[0]
    listed = {int(number) for number in re.findall(r"<tr><td>(\d+)", front)}
    assert listed == {each["run"] for each in found["best"]}
    path.write_text("<p>Mine</p>")
    assert "report.html" in refusal("suggest", past, *WANTED, "--report", path)
    assert path.read_text() == "<p>Mine</p>"


def test_an_optimizer_has_the_same_report(tmp_path):
    space = {NASTY: (50, 120), "load": (0.5, 4, "log"), "jar": ["glass", None]}
    chemist = Optimizer(space, goals={"y": "max", "c": "min"}, limits={"i": (None, 1)})
    for p in chemist.ask(12):
        chemist.tell(p, dict(zip("yci", react(p[NASTY], p["load"]), strict=True)))
    page = Page(gp_explainer.report(chemist)._repr_html_())
    assert (page.tags.count("svg"), "img" in page.tags, NASTY in page.text) == (12, False, True)

    plain = Optimizer([(0, 1)])
    with pytest.raises(ValueError, match="nothing to report"):
        gp_explainer.report(plain)
    plain.tell([[0.1], [0.5], [0.9]], [3, 1, 2])
    gp_explainer.report(plain).save(tmp_path / "plain.html")
    assert "Best so far: y = 1, at x[0] = 0.5" in (tmp_path / "plain.html").read_text("utf-8")


def test_a_saved_campaign_goes_on_with_a_missing_result(runs, report, tmp_path):
    path = tmp_path / "plan.json"
    first = report("suggest", runs, *WANTED, "--save", path)
    saved = json.loads(path.read_text("utf-8"))
    saved["runs"][-1]["y"] = {"Yield": react(*tried(first)[0])[0]}
    path.write_text(json.dumps(saved), "utf-8")
    again = report("suggest", path)
    assert (again["rows"], again["waiting"], again["limits"]) == (21, 0, {"Impurity": [None, 1]})
    assert 21 not in [each["run"] for each in again["best"]]
