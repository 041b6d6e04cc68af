"""The exercises' solutions, their marking, and the notebook that is handed in."""

import json
import re
import subprocess
from pathlib import Path

import moocore
import numpy as np
import pytest
from scipy import stats
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from gp_core import active
from gp_explainer._engine import programs
from gp_explainer.labs.exercises import marking, notebook
from gp_explainer.labs.exercises.catalogue import EXERCISES
from gp_explainer.labs.shared.workbench import GIVEN
from support.work import TEXTBOOK_EI

ROOT = Path(__file__).parents[2]
SLIPS = [(task, slip) for task, exercise in EXERCISES.items() for slip in exercise.slips]


def mark(task, code, seed=0):
    program = programs.run_own(code, **GIVEN)
    return marking.mark(EXERCISES[task], program, np.random.default_rng(seed))


def test_expected_improvement_is_right_as_textbooks_write_it():
    assert mark("improvement", TEXTBOOK_EI).is_right
    for_maximising = TEXTBOOK_EI.replace("best - mu", "mu - best")
    assert "wrong sign" in mark("improvement", for_maximising).verdict


def test_the_solutions_agree_with_scikit_learn_and_scipy():
    right = {task: exercise.right for task, exercise in EXERCISES.items()}
    rng = np.random.default_rng(0)
    x, new, y = rng.normal(size=(6, 1)), rng.normal(size=(4, 1)), rng.normal(size=6)
    kernel = kernels.ConstantKernel(1.7**2) * kernels.RBF(0.6)
    peer = GaussianProcessRegressor(kernel, alpha=0.3**2, optimizer=None).fit(x, y)
    mean, std = peer.predict(new, return_std=True)
    k, k_star, close = kernel(x), kernel(x, new), np.testing.assert_allclose
    close(right["kernel"](x, new.T, 0.6, 1.7), k_star)
    close(right["mean"](k, k_star, y, 0.3), mean)
    close(right["variance"](k, k_star, kernel.diag(new), 0.3), std**2)
    close(right["evidence"](k, y, 0.3), peer.log_marginal_likelihood_value_)
    root = right["draw"](k, np.eye(6))
    close(root @ root.T, k)
    close(right["bound"](mean, std, 2), stats.norm(mean, std).ppf(stats.norm.cdf(-2)))
    gains = [
        stats.norm(m, s).expect(lambda f: 0.2 - f, ub=0.2) for m, s in zip(mean, std, strict=True)
    ]
    close(right["improvement"](mean, std, 0.2), gains, atol=1e-7)
    held_out = rng.normal(0, 0.5, 100_000)
    close(right["coverage"](held_out, 0, 0.3, 0.4, 1.96), 0.95, atol=0.003)
    # The first of two values is the lower with the probability Φ(0.5 / 1).
    pair = np.array([[1, 0.5], [0.5, 1]])
    votes = [
        right["thompson"](np.array([1, 0]), [0, 0.5], pair, z) for z in rng.normal(size=(4000, 2))
    ]
    close(np.mean(votes), stats.norm.cdf(0.5), atol=0.02)
    close(right["straddle"](mean, std, 0.2), active.straddle(mean, std, 0.2))
    front = np.array([[1.0, 8], [3, 4], [6, 3]])
    close(right["hypervolume"](*front.T, 9), moocore.hypervolume(front, ref=[9, 9]))
    each = [kernels.RBF(0.6)([[a]], [[b]]) for a, b in zip(y, x[:, 0], strict=True)]
    close(right["additive"](y, x[:, 0], 0.6), np.mean(each))
    close(right["attention"](new[:, 0], x[:, 0], y, 0.6), y @ k_star / k_star.sum(axis=0))
    moments = np.array([0.0, 1, 2]), np.array([0.0, 1, 1.1])
    assert right["step"](x, y, np.array([7, 8, 9]), lambda *_: moments, np.square) == (8, 64)


@pytest.mark.parametrize("task", EXERCISES)
def test_the_solution_is_right_and_in_view_and_the_starter_is_neither(task):
    exercise = EXERCISES[task]
    marked = mark(task, exercise.solution)
    assert marked.is_right
    low, high = exercise.figure.y_axis
    assert np.mean((low <= marked.trace[1]) & (marked.trace[1] <= high)) > 0.95
    assert np.ptp(marked.trace[1]) > 0.2 * (high - low)
    assert "three dots" in mark(task, exercise.starter).problem.message
    assert len(exercise.body.splitlines()) <= 5


@pytest.mark.parametrize(("task", "slip"), SLIPS, ids=lambda each: getattr(each, "wrong", each))
def test_each_slip_gets_its_own_reply_and_can_be_seen(task, slip):
    exercise = EXERCISES[task]
    assert exercise.body.count(slip.right) == 1
    marks = [mark(task, exercise.with_slip(slip), seed) for seed in range(3)]
    assert {marked.verdict for marked in marks} == {slip.reply}
    assert not np.array_equal(marks[0].trace, exercise.figure.trace(exercise.right))


@pytest.mark.parametrize(
    ("task", "body", "reply"),
    [
        ("kernel", "return np.exp(-(a - b).T**2)", r"shape \(3, 4\), and needs .*transposed"),
        (
            "variance",
            "return prior - k_star.T @ k_star",
            r"shape \(3, 3\), and needs the shape \(3,",
        ),
        ("evidence", "return y", r"shape \(5,\), and needs one number"),
        ("bound", "return kappa * std - mean", "the right answer, negated"),
        ("bound", "return np.log(-std)", "NaN"),
        ("bound", "return mean", "yours gave .* where .* is right"),
    ],
)
def test_other_mistakes_are_named(task, body, reply):
    assert re.search(reply, mark(task, f"{EXERCISES[task].heading}    {body}\n").verdict)


def test_another_right_answer_passes_even_if_it_changes_its_arguments():
    body = """\
    for i in range(len(y)):
        K[i, i] += noise * noise + 1e-8
    y[:] = np.linalg.inv(K) @ y
    return [column @ y for column in k_star.T]
"""
    assert mark("mean", EXERCISES["mean"].heading + body).is_right


@pytest.mark.parametrize(("version", "verdict"), [("solution", "right"), ("starter", "not solved")])
def test_the_notebook_runs_and_checks_each_cell(version, verdict, capsys):
    names = {}
    for cell in json.loads(notebook.blank())["cells"]:
        if cell["cell_type"] == "code":
            is_exercise = cell["id"] in EXERCISES
            exec(getattr(EXERCISES[cell["id"]], version) if is_exercise else cell["source"], names)
    lines = capsys.readouterr().out.splitlines()
    assert [line.partition(": ")[2][: len(verdict)] for line in lines] == [verdict] * len(EXERCISES)


def test_the_editor_and_its_notice_are_those_of_the_locked_packages(tmp_path):
    subprocess.run(["node", "scripts/codemirror.mjs", tmp_path], cwd=ROOT, check=True)
    for name in ("vendor/codemirror.js", "licences/CodeMirror.txt"):
        assert (tmp_path / name).read_text("utf-8") == (ROOT / "static" / name).read_text("utf-8")
