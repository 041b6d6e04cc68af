"""A program that uses `gp_explainer.lab`, the table commands and their files, as in 0.1.0."""

import csv
import io
import json
import runpy
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np
import openpyxl
import panel
from compat_tools import TESTS, Roughly, both, form, inside, raised

import gp_explainer

STORED = json.loads((TESTS / "labs/stored/v1.json").read_text("utf-8"))
PLAN = TESTS / "tables/plan-v1.json"
WAVE = [
    (x / 2, round(float(10 + 3 * np.sin(x / 2) + noise), 2))
    for x, noise in enumerate(np.random.default_rng(0).normal(0, 0.3, 24))
]
RUNS = [
    ("Heat", "Time", "Yield"),
    *[(20, 10, 31.5), (80, 15, 48.2), (50, 30, 66.9), (35, 55, 52.4), (65, 45, 70.3)],
    *[(25, 35, 45.1), (75, 60, 55.8), (45, 12, 47.6), (60, 22, 61.7), (40, 42, 62.2)],
]


def labs():
    yield "__all__", dict.fromkeys(gp_explainer.__all__, True)
    yield "id", [repr(each) for each in both(gp_explainer.lab, id="by-hand")]
    for name in dict.fromkeys(stored["lab"] for stored in STORED):
        lab = gp_explainer.lab(name)
        yield name, [isinstance(lab, panel.viewable.Viewable), callable(lab.servable), lab.state]

    points = np.array([(-2, -1), (-1, 0.2), (0, 0.9), (1, 0.7), (2, -0.3), (3, -1.1)])
    lab = gp_explainer.lab("regression", lengthscale=np.float64(0.5), points=points)
    yield "opened with values", lab.state
    yield "set", [lab.set(noise=0.3, kernel="matern32"), lab.state]
    yield (
        "undo and redo",
        [lab.act("undo"), lab.state["noise"], lab.act(name="redo"), lab.state["noise"]],
    )
    lab.act("fit")
    yield "fit", [form(lab.state["lengthscale"]), lab.state["lengthscale"] != 0.5]
    lab.act("resample")
    yield "resample", lab.state["seed"] != 0
    lab.act("clear")
    yield "clear", len(lab.state["points"])
    lab.act("reset")
    yield "reset", lab.state
    for name in ("optimize", "optimize-2d"):
        lab = gp_explainer.lab(name, acquisition="ucb")
        lab.act("step")
        yield f"{name}: step", np.shape(lab.state["points"])

    yield "an unknown lab", raised(gp_explainer.lab, "no-such-lab")
    yield "an unknown control", [raised(gp_explainer.lab, "by-hand", hue=1), raised(lab.set, hue=1)]
    yield "a bad value", [raised(lab.set, kappa=3, acquisition="best"), lab.state["kappa"]]
    yield "an unknown action", raised(lab.act, "dance")


def stored_states():
    """Links and files have no Python interface, so these go in as the page sends them."""
    from gp_explainer._engine import bridge

    def opened(**event):
        parcel = bridge.respond(1, json.dumps(event))
        reply = json.loads(parcel[4 : 4 + int.from_bytes(parcel[:4], "little")])
        return {"ignored": reply["ignored"], "state": reply["state"]}

    for stored in STORED:
        name = f"{stored['lab']}#{stored['link']}"
        yield f"link: {name}", opened(type="open", lab=stored["lab"], texts={}, link=stored["link"])
        opened(type="open", lab=stored["lab"], texts={})
        yield f"file: {name}", opened(type="saved", contents=json.dumps(stored["file"]))


def _command(*words, given=b""):
    """The status, standard output and standard error of `gp-explainer`."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch("sys.argv", ["gp-explainer", *map(str, words)]),
        mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(given))),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        status = 0
        try:
            runpy.run_module("gp_explainer", run_name="__main__")
        except SystemExit as stop:
            status = stop.code
    return status, out.getvalue(), err.getvalue()


def _report(*words, **keywords):
    status, out, err = _command(*words, "--json", **keywords)
    assert status == 0, err
    return json.loads(out)


def _write(name, rows, separator=",", encoding="utf-8"):
    text = "".join(separator.join(map(str, row)) + "\n" for row in rows)
    Path(name).write_bytes(text.encode(encoding))
    return name


def _read(name):
    """The header and rows of a CSV that a command wrote, which starts with a byte-order mark."""
    text = Path(name).read_text("utf-8")
    assert text.startswith("\ufeff")
    return list(csv.reader(io.StringIO(text[1:])))


def _pick(report, *keys):
    return {key: report[key] for key in keys}


def _are_sentences(texts):
    return isinstance(texts, list) and all(isinstance(text, str) and text for text in texts)


def fit_command():
    wave, runs = _write("wave.csv", [("Time", "Level"), *WAVE]), _write("runs.csv", RUNS)
    facts = ("rows", "left_out", "x", "y", "kernel", "method", "tuning_rows")
    report = _report("fit", wave, "--kernel", "rbf", "--forecast", 10, "--csv", "out.csv")
    fitted = _pick(report, "noise", "parameters", "log_marginal_likelihood", "forecast")
    yield "one input", [_pick(report, *facts, "relevance"), Roughly(fitted)]
    yield "its other fields", form(_pick(report, "coverage", "summary"))
    yield "its sentences", [_are_sentences(report[key]) for key in ("warnings", "notes")]
    evidence = {each["kernel"]: each["evidence"] for each in report["ranking"]}
    ranked = list(evidence.values()) == sorted(evidence.values(), reverse=True)
    yield "its ranking", [form(evidence), ranked, Roughly(_pick(evidence, "rbf", "matern52"))]
    header, *rows = _read("out.csv")
    yield "its CSV", [header, [row[:2] for row in rows[:24]], rows[-1][1]]
    numbers = [[float(cell) for cell in (row[0], *row[2:])] for row in (rows[0], rows[-1])]
    yield "its CSV's numbers", Roughly(numbers)

    short = _write("short.csv", [("Time", "Level"), *WAVE[:8], (4, "NA")])
    for kernel in ("linear", "matern52", "matern32", "matern12", "seasonal"):
        report = _report("fit", wave if kernel == "seasonal" else short, "--kernel", kernel)
        yield f"--kernel {kernel}", [_pick(report, *facts), list(report["parameters"])]
    report = _report("fit", short, "--forecast", 0, "--csv", "out.csv")
    yield "the best kernel", report["kernel"] == report["ranking"][0]["kernel"]
    yield "no forecast", [report["forecast"]["x"], len(_read("out.csv"))]
    status, out, _ = _command("fit", short)
    yield "a summary", [status, "Level" in out]

    report = _report(
        "fit", runs, "--x", "Heat", "Time", "--y", "Yield", "--kernel", "rbf", "--csv", "out.csv"
    )
    yield (
        "two inputs",
        [_pick(report, *facts, "forecast"), form(_pick(report, "parameters", "relevance"))],
    )
    yield "their CSV", [_read("out.csv")[0], len(_read("out.csv"))]
    yield (
        "columns by place",
        _pick(_report("fit", runs, "--x", 3, "--x", "time", "--y", 1), "x", "y"),
    )
    yield "standard input", _report("fit", "-", given=Path(short).read_bytes())["rows"]
    dated = _write(
        "dated.csv",
        [("Day", "Level"), *((f"0{i + 1}/02/2020", y) for i, (_, y) in enumerate(WAVE[:5]))],
    )
    for order in ("dmy", "mdy"):
        yield f"--dates {order}", _report("fit", dated, "--dates", order)["forecast"]["x"]
    dated = _write(
        "dated.csv",
        [("Day", "Level"), *((f"20/02/0{i + 1}", y) for i, (_, y) in enumerate(WAVE[:5]))],
    )
    yield "--dates ymd", _report("fit", dated, "--dates", "ymd")["forecast"]["x"]
    _report("suggest", runs, "--save", "plan.json")
    yield "a plan as the table", _pick(_report("fit", "plan.json"), "rows", "x", "y")


def reading_options():
    """Both commands take these. `suggest` shows what was read in its bounds."""
    rows = [("Wärme", "Yield"), (1.5, 4), (2.5, 6), (3.5, 5)]

    def read(*words):
        return _pick(_report("suggest", *words), "rows", "x", "y", "bounds")

    separators = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "gaps": "  "}
    for name, separator in {**separators, "spaces": " "}.items():
        yield f"--separator {name}", read(_write("t.txt", rows, separator), "--separator", name)
    for code, word in {
        **dict.fromkeys(("utf-8", "cp1252", "cp1250", "cp1254", "mac-roman"), "Wärme"),
        **dict.fromkeys(("cp932", "gbk", "cp950", "cp949"), "時間"),
        "cp1251": "Время",
        "cp1253": "Χρόνος",
    }.items():
        table = _write("t.txt", [(word, "Yield"), *rows[1:]], encoding=code)
        yield f"--encoding {code}", read(table, "--encoding", code)["x"]
    table = _write("t.txt", [rows[0], ("1,250", 4), ("2,500", 6), ("3,125", 5)], ";")
    for mark in ("point", "comma"):
        yield f"--decimal {mark}", read(table, "--decimal", mark)
    for answer in ("yes", "no"):
        yield f"--header {answer}", read(_write("t.txt", [(0.5, 9), *rows[1:]]), "--header", answer)
    book = openpyxl.Workbook()
    for sheet, its_rows in ((book.active, RUNS), (book.create_sheet("Second"), rows)):
        for row in its_rows:
            sheet.append(row)
    book.save("book.xlsx")
    yield "--sheet", [read("book.xlsx"), read("book.xlsx", "--sheet", "Second")]
    words = ["--decimal", "comma", "--header", "yes", "--separator", "semicolon", "--encoding"]
    table = _write("t.txt", [rows[0], ("1,250", 4), ("2,500", 6), ("3,125", 5)], ";", "cp1252")
    yield "the same for fit", _report("fit", table, *words, "cp1252")["forecast"]["x"]
    yield "a sheet for fit", _report("fit", "book.xlsx", "--sheet", "Second")["x"]


def _suggested(report):
    """All of a report but where it suggests going, and the wording."""
    return {
        **_pick(report, "rows", "waiting", "x", "y", "direction", "bounds"),
        "notes": _are_sentences(report["notes"]),
        "suggestions": [
            form(_pick(each, "reason", "mean", "std")) for each in report["suggestions"]
        ],
        "inside": inside([each["x"] for each in report["suggestions"]], report["bounds"]),
    }


def suggest_command():
    runs = _write("runs.csv", [*RUNS, (70, 30, "")])
    yield "by default", _suggested(_report("suggest", runs))
    yield "--minimize --exact", _suggested(_report("suggest", runs, "--minimize", "--exact"))
    yield "--x --y", _suggested(_report("suggest", runs, "--x", "Time", "--y", "Heat"))
    yield "standard input", _suggested(_report("suggest", "-", given=Path(runs).read_bytes()))
    yield (
        "a linear scale",
        _suggested(
            _report("suggest", runs, "--bounds", "Heat=0:99:linear", "--bounds", "Time=5:70")
        ),
    )
    status, out, _ = _command("suggest", runs)
    yield "a summary", [status, "Heat" in out]

    words = [
        "--maximize",
        "--count",
        3,
        "--bounds",
        "Heat=10:90:log",
        "--bounds",
        "Time=5:70:integer",
    ]
    report = _report("suggest", runs, *words, "--exact", "--save", "plan.json", "--csv", "out.csv")
    points = [each["x"] for each in report["suggestions"]]
    yield "every option", [_suggested(report), inside(points, [(10, 90), (5, 70, "int")])]
    header, *rows = _read("out.csv")
    yield "its CSV", [header, [[float(cell) for cell in row[:3]] for row in rows[:10]]]
    yield (
        "its CSV's new rows",
        [
            [[float(cell) for cell in row[:2]] for row in rows[11:]] == points,
            [row[2] for row in rows[10:]],
        ],
    )
    plan = json.loads(Path("plan.json").read_text("utf-8"))
    yield (
        "its plan",
        [_pick(plan, "format", "inputs", "output", "direction", "noisy"), plan["runs"][:11]],
    )
    yield "its plan, reopened", _suggested(_report("suggest", "plan.json", "--save", "plan.json"))


def stored_plan():
    yield "opened", _suggested(_report("suggest", PLAN, "--save", "plan.json", "--csv", "out.csv"))
    plan = json.loads(Path("plan.json").read_text("utf-8"))
    yield "whole", [_pick(plan, "inputs", "output", "direction", "noisy"), plan["runs"][:2]]
    yield "as CSV", _read("out.csv")[:3]
    Path("new.json").write_text(json.dumps(json.loads(PLAN.read_text("utf-8")) | {"runs": []}))
    report = _report("suggest", "new.json", "--count", 5)
    yield "the first points", [each["x"] for each in report["suggestions"]]


def refused_commands():
    runs = _write("runs.csv", RUNS)
    for words in [
        ["fit"],
        ["fit", "missing.csv"],
        ["fit", runs, "--y", "Colour"],
        ["fit", runs, "--kernel", "best-of-all"],
        ["fit", runs, "--kernel", "seasonal"],
        ["fit", runs, "--forecast", "-1"],
        ["fit", runs, "--csv", runs],
        ["suggest", runs, "--maximize", "--minimize"],
        ["suggest", runs, "--bounds", "Heat=9"],
        ["suggest", runs, "--bounds", "Colour=0:1"],
        ["suggest", runs, "--count", "0"],
        ["suggest", runs, "--save", runs],
    ]:
        status, out, err = _command(*words)
        yield " ".join(words), [status, out, bool(err)]


SECTIONS = [
    labs,
    stored_states,
    fit_command,
    reading_options,
    suggest_command,
    stored_plan,
    refused_commands,
]
