"""No command replaces a file that holds results which the new file would lack."""

import json
from pathlib import Path

import pytest

from gp_explainer._tables.modelling import ranking
from gp_explainer._tables.planning import planner

RUNS = "Metal,Heat,Yield\nPd,40,31\nPd,70,62.5\n=Ni,40,22\n=Ni,70,48\nPd,100,failed\nPd,55,0.1\n"
SAVE = ["suggest", "runs.csv", "--maximize", "--save", "out"]
EXPORT = ["suggest", "runs.csv", "--maximize", "--csv", "out"]
PREDICT = ["fit", "runs.csv", "--at", "new.csv", "--csv", "out"]
OUT = Path("out")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("runs.csv").write_text(RUNS)
    Path("new.csv").write_text("Metal,Heat\nPd,90\n")


@pytest.fixture
def kept(refusal, monkeypatch):
    """Runs a command that must be refused before its long work, with the file unchanged."""

    def run(*command):
        before = OUT.read_bytes()
        with monkeypatch.context() as patch:
            patch.delattr(planner, "suggest")
            patch.delattr(ranking, "rank")
            message = refusal(*command)
        assert OUT.read_bytes() == before
        assert "out was not replaced" in message
        return message

    return run


def change_last_run(**fields):
    plan = json.loads(OUT.read_text("utf-8"))
    plan["runs"][-1] |= fields
    OUT.write_text(json.dumps(plan))
    return plan["runs"][-1]


@pytest.mark.parametrize("command", [SAVE, EXPORT, PREDICT])
def test_a_command_may_replace_its_own_output(command, report):
    report(*command)
    report(*command)
    Path("runs.csv").write_text(RUNS + "Pd,85,70\n")
    report(*command)
    assert report(*command, "--x", "Heat")["rows"] == 6


@pytest.mark.parametrize("typed", [{"y": 71.5}, {"failed": True}])
def test_a_plan_keeps_what_was_typed_into_it(typed, report, kept):
    report(*SAVE)
    run = change_last_run(**typed)
    assert "gp-explainer suggest out --save out" in kept(*SAVE)
    kept(*EXPORT)
    kept(*PREDICT)
    report("suggest", "out", "--save", "out")
    Path("runs.csv").write_text(f"{RUNS}{run['x'][0]},{run['x'][1]},{typed.get('y', 'failed')}\n")
    report(*SAVE)


def test_a_replicate_is_a_result_of_its_own(report, kept):
    report(*SAVE)
    change_last_run(x=["Pd", 40], y=31)
    assert "holds 1 result that" in kept(*SAVE)


def test_a_plan_that_is_being_edited_is_kept(report, kept):
    report(*SAVE)
    OUT.write_bytes(OUT.read_bytes().replace(b"null", b"71,5"))
    assert "damaged" in kept(*SAVE)


@pytest.mark.parametrize("command", [EXPORT, PREDICT])
@pytest.mark.parametrize("typed", [(b",,", b",71.5,"), (b"\r\n", b",2\r\n")])
def test_an_export_keeps_what_was_typed_into_it(command, typed, report, kept):
    report(*command)
    before, _, after = OUT.read_bytes().rpartition(typed[0])
    OUT.write_bytes(before + typed[1] + after)
    kept(*command)


@pytest.mark.parametrize("command", [SAVE, EXPORT, PREDICT])
@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"PK\x03\x04\xff\x00", b"\nnotes", b"{}"])
def test_another_file_is_kept(command, content, kept):
    OUT.write_bytes(content)
    kept(*command)


def test_neither_file_is_written_if_one_is_refused(kept):
    OUT.write_text(RUNS)
    kept(*EXPORT, "--save", "plan.json")
    assert not Path("plan.json").exists()
