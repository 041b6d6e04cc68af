import ast

import pytest

from gp_explainer._assets import PACKAGE
from gp_explainer._engine.controls import InputError
from gp_explainer._engine.model import TaskUpdate
from gp_explainer._site.runtime import packs
from gp_explainer._steps import (
    Relay,
    as_task,
    cancel_on_change,
    evaluations_per_step,
    finish,
    map_yields,
    portion,
)


def work(result, *shares):
    yield from shares
    return result


def test_a_relay_gives_the_yields_and_then_the_result():
    relay = Relay(work("done", 0.25, 0.5))
    assert list(relay) == [0.25, 0.5]
    assert relay.result == "done"


@pytest.mark.parametrize("shares", [(), (0.1, 0.9)])
def test_finish_returns_the_result(shares):
    assert finish(work("done", *shares)) == "done"


def test_mapping_converts_each_yield_and_keeps_the_result():
    relay = Relay(map_yields(work("done", 1, 2), str))
    assert (list(relay), relay.result) == (["1", "2"], "done")


def test_a_portion_lies_between_its_two_shares():
    relay = Relay(portion(work("done", 0, 0.5, 1), 0.5, 0.75))
    assert (list(relay), relay.result) == ([0.5, 0.625, 0.75], "done")


def test_no_work_is_done_before_it_is_asked_for_and_its_errors_come_through():
    def failing():
        yield 0.5
        raise ValueError("broken")

    task = as_task(portion(failing(), 0, 1))
    assert next(task) == TaskUpdate(0.5)
    with pytest.raises(ValueError, match="broken"):
        task.send({})


def test_a_fit_pauses_more_often_the_more_rows_it_has():
    assert [evaluations_per_step(rows, 400) for rows in (0, 10, 100, 5000)] == [12, 12, 4, 1]


def test_only_the_last_update_of_a_task_ends_it_and_that_one_has_the_changes():
    updates = list(as_task(work({"noise": 0.2}, 0.5, 1.0)))
    assert updates == [TaskUpdate(0.5), TaskUpdate(0.99), TaskUpdate(1, {"noise": 0.2})]


def test_a_task_is_cancelled_by_a_change_of_the_named_controls_alone():
    state = {"points": (1, 2), "noise": 0.1}
    task = cancel_on_change(as_task(work({}, 0.1, 0.2, 0.3)), state, ["points"], "Stopped.")
    assert next(task).done == 0.1
    assert task.send({**state, "noise": 0.5}).done == 0.2
    with pytest.raises(InputError, match=r"^Stopped\.$"):
        task.send({**state, "points": (1,)})


def test_a_task_that_can_be_cancelled_sees_each_state_and_may_end_early():
    seen = []

    def inner():
        seen.append((yield TaskUpdate(0.5)))

    task = cancel_on_change(inner(), {"a": 1, "b": 1}, ["a"], "Stopped.")
    next(task)
    with pytest.raises(StopIteration):
        task.send({"a": 1, "b": 2})
    assert seen == [{"a": 1, "b": 2}]


def test_the_browser_is_sent_the_module():
    assert "gp_explainer/_steps.py" in packs.project_sources()


def test_only_the_relay_and_the_session_catch_the_end_of_a_generator():
    catching = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Name) and node.id == "StopIteration"
    }
    assert catching == {"_steps.py", "_engine/session.py"}
