"""The commands in docs/data.md run, in their order, and print what the page shows."""

import csv
import doctest
import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl

from gp_explainer._cli import main
from support.manual import DOCS

PAGE = (DOCS / "data.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_every_command_prints_what_is_shown(table, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (runs,) = blocks("csv")
    Path("runs.csv").write_text(runs)
    book = openpyxl.Workbook()
    for row in csv.reader(runs.splitlines()):
        book.active.append(row)
    book.save("runs.xlsx")
    table("Catalyst,Temperature", ["Pd", "Ni"], [90, 85], file="new.csv")
    months = [f"{year}-{month:02}" for year in (2023, 2024) for month in range(1, 11)]
    table("Month,Sales", months, np.arange(20) + np.sin(np.arange(20)), file="sales.csv")
    a, b = np.array([20, 50, 10, 40, 30, 60]), np.array([30, 30, 70, 10, 40, 20])
    results = [4, 6, 3, 7, 5, 6.5], a / 10 + b / 30, b / 50
    table("A,B,C,Strength,Cost,Shrinkage", a, b, 100 - a - b, *results, file="blends.csv")

    _, *recipes = "".join(blocks("console")).split("$ gp-explainer ")
    assert len(recipes) > 10
    for recipe in recipes:
        command, _, shown = recipe.partition("\n")
        assert main(shlex.split(command)) == 0, command
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown + "...", printed, doctest.ELLIPSIS), (
            printed
        )


def test_the_plan_file_opens(report, tmp_path):
    (plan,) = blocks("json")
    (tmp_path / "plan.json").write_text(plan)
    found = report("suggest", tmp_path / "plan.json")
    assert (found["rows"], found["failed"]) == (1, 1)
