import csv
import json

import numpy as np
import pytest

from gp_explainer._cli import main


@pytest.fixture
def table(tmp_path):
    """Writes columns of numbers or texts under a line of names, and gives the file's path."""

    def write(names, *columns, file="table.csv"):
        with open(tmp_path / file, "w", encoding="utf-8", newline="") as opened:
            opened.write(f"{names}\n")
            cells = [c.tolist() if isinstance(c, np.ndarray) else c for c in columns]
            csv.writer(opened).writerows(zip(*cells, strict=True))
        return str(tmp_path / file)

    return write


@pytest.fixture
def report(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def refusal(capsys):
    def run(*arguments):
        assert main([*map(str, arguments)]) == 1
        out, err = capsys.readouterr()
        assert out == ""
        return err

    return run


@pytest.fixture
def predicted(report, tmp_path):
    """Gives the report of a fit, and the rows of its --csv."""

    def run(*arguments):
        (tmp_path / "predicted.csv").unlink(missing_ok=True)
        found = report("fit", *arguments, "--csv", tmp_path / "predicted.csv")
        _, *rows = csv.reader((tmp_path / "predicted.csv").read_text("utf-8-sig").splitlines())
        return found, rows

    return run
