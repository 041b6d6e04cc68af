"""A teacher's exercises: what is right is marked right, and what is wrong is not."""

import json
import zlib

import numpy as np
import pytest

from gp_explainer._engine import programs
from gp_explainer._site import BuildError
from gp_explainer._site.text import exercises
from gp_explainer.labs.exercises import marking, written
from gp_explainer.labs.shared.workbench import GIVEN
from support.pages import to_html


def block(solution, commands=""):
    return f"::: exercise Mine\n{commands}\nWords.\n\n```python\n{solution}\n```\n:::\n"


def fold(markdown):
    (found,) = exercises.folds_in(to_html(markdown))
    return found.attributes


@pytest.fixture
def mark(monkeypatch):
    monkeypatch.setattr(programs, "is_sandbox", True)

    def run(markdown, answer):
        exercise = written.read(fold(markdown)["data-sheet"])
        return marking.mark(exercise, programs.run_typed(answer, **GIVEN), np.random.default_rng())

    return run


@pytest.mark.parametrize(
    ("arguments", "solution", "also_right", "wrong", "commands"),
    [
        ("x, degree=3", "(1 + x) ** degree", "np.prod([1 + x] * degree, 0)", "(1 + x) ** 3", ""),
        ("x, n=3", "sum(np.sin(k * x) for k in range(n))", None, "np.sin(x) + np.sin(2 * x)", ""),
        ("x, centre=0.0", "(x - centre) ** 2", None, "(x + centre) ** 2", ""),
        ("x, centre=0", "(x - centre) ** 2", None, "x ** 2", ""),
        ("x, rho=0.9", "x * np.sqrt(abs(1 - rho**2))", "x * np.sqrt(1 - rho**2)", "x * 0.436", ""),
        ("x, flip=False", "-x if flip else x", None, "x", ""),
        ("a, b", "np.subtract.outer(a, b)", "a[:, None] - b", "a - b[:, None]", ""),
        ("n: int, *, p=0.5", "n * p", None, "n / 2", ""),
        ("x", "1e-7 * x", "x / 1e7", "0 * x", ""),
        ("x", "x.mean(), np.outer(x, x)", None, "x.sum(), np.outer(x, x)", ""),
        ("x, name='sin'", "getattr(np, name)(x)", None, "np.sin(x)", "!try name='cos'"),
        ("x", "np.log(x)", None, "np.log10(x)", "!try x=np.linspace(1, 9, 5)"),
        ("f, x", "f(x) + 1", None, "x + 1", "!try np.exp\n!try lambda x: x**2"),
        (
            "mean, std",
            "mean - 2 * std > 0",
            None,
            "mean - std > 0",
            "!try std=rng.uniform(0, 2, 7)",
        ),
        ("K, y", "np.linalg.solve(K, y)", "np.linalg.inv(K) @ y", "K @ y", "!try K=np.eye(7) + 1"),
    ],
)
def test_it_marks_rightly(mark, arguments, solution, also_right, wrong, commands):
    def code(body):
        return f"def f({arguments}) -> np.ndarray:\n    return {body}"

    markdown = block(code(solution), commands)
    right = mark(markdown, code(also_right or solution))
    assert (right.verdict, right.problem) == ("", None)
    np.testing.assert_allclose(right.trace, written.read(fold(markdown)["data-sheet"]).right_trace)
    assert mark(markdown, code(wrong)).verdict


@pytest.mark.parametrize(
    ("answer", "advice"), [("2 * t", "use each argument."), ("k + t", "The plot may show why.")]
)
def test_a_reader_may_rename_arguments_and_is_sent_to_the_plot_if_it_helps(mark, answer, advice):
    markdown = block("def f(x, slope=2.0):\n    return slope * x")
    assert mark(markdown, f"def f(t, k=2.0): return {answer}").verdict.endswith(advice)


def test_a_hidden_solution_is_nowhere_in_the_page():
    solution = "import math\n\ndef f(\n    x,\n):\n    # Cube it.\n    return x * x * x * math.e"
    html = to_html(block(solution, "!hide-solution\n!required"))
    assert "x * x" not in html
    assert "Required exercise" in html
    exercise = written.read(exercises.folds_in(html)[0].attributes["data-sheet"])
    assert exercise.starter == solution.replace("x * x * x * math.e", "...\n")


def test_the_keys_of_stored_answers_stay_as_they_were():
    heading = "def f(x, a=1.0):\n    # A remark.\n"
    key = f"f-{zlib.crc32(heading.encode()):08x}"
    markdown = block(f"{heading}\n    # Another.\n    return a * x")
    assert fold(markdown)["data-key"] == key
    title = '"><summary><span class="eyebrow">Optional exercise</span> <span>Mine</span></summary>'
    twins = exercises.told_apart({"a.html": to_html(markdown), "b.html": to_html(markdown)})
    found = exercises.folds_in(twins["a.html"])[0].attributes["data-key"]
    assert found == f"{key}/{zlib.crc32(f'a.html{title}'.encode()):08x}"


@pytest.mark.parametrize(
    ("markdown", "message"),
    [
        ("::: exercise Mine\nWords.\n:::\n", "must end with its solution"),
        (block("x = 1"), "needs a def"),
        (block("def f():\n    return 1"), "needs an argument"),
        (block("def f(x):\n    return y"), "Line 2: NameError"),
        (block("def f(x):\n    return np.log(-abs(x))"), "NaN.*!try"),
        (block("def f(x):\n    return x > 9"), "gives 0 on every input"),
        (block("def f(x):\n    return x + np.random.rand()"), "two answers"),
        (block("def f(x):\n    return 'many'"), "real numbers"),
        (block("def f(x):\n    return x", "!try x=np.lin(3)"), "cannot compute x"),
        (block("def f(x):\n    return x", "!try x=rng.random(9000)"), "smaller arrays"),
    ],
)
def test_a_faulty_exercise_stops_the_build(markdown, message):
    with pytest.raises(BuildError, match=message):
        to_html(markdown)


def test_a_sheet_from_a_page_runs_nothing_outside_the_sandbox(tmp_path):
    sheet = json.loads(fold(block("def f(x):\n    return x"))["data-sheet"])
    sheet["trials"][0][0]["arguments"]["x"] = f"open({str(tmp_path / 'ran')!r}, 'w')"
    with pytest.raises(programs.NeedsSandbox):
        written.read(json.dumps(sheet)).trials(np.random.default_rng(), 12)
    assert not (tmp_path / "ran").exists()
