"""The exercises as a Jupyter notebook, whose checks need only NumPy. The page adds the answers."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from gp_explainer.labs.exercises.catalogue import EXERCISES
from gp_explainer.labs.exercises.exercise import Exercise
from gp_explainer.labs.shared.workbench import GIVEN_AS_SOURCE

INTRODUCTION = """\
# Gaussian processes and Bayesian optimisation: exercises

Name:

Run all the cells. Below each exercise, a check compares your function with a known answer."""

TOOLS = f'''\
import math

import numpy as np


{GIVEN_AS_SOURCE}

def objective(x):
    return np.sin(1.5 * x) + 0.06 * (x - 1) ** 2 - 0.4


def predict(xs, ys, grid):
    """A Gaussian process with a Matérn 5/2 kernel."""

    def kernel(a, b):
        s = math.sqrt(5) * abs(a[:, None] - b) / 1.3
        return 1.5**2 * (1 + s + s**2 / 3) * np.exp(-s)

    k_star = kernel(xs, grid)
    solved = np.linalg.solve(kernel(xs, xs) + 0.05**2 * np.eye(len(xs)), k_star)
    return solved.T @ ys, np.sqrt(1.5**2 - np.sum(k_star * solved, axis=0))


def verdict(name, arguments, expected):
    arguments = [np.array(each) if isinstance(each, list) else each for each in arguments]
    try:
        answer = np.asarray(globals()[name](*arguments), dtype=float)
    except Exception as error:
        return f"not solved ({{error}})"
    is_right = answer.shape == np.shape(expected) and np.allclose(answer, expected, 1e-4, 1e-4)
    return "right" if is_right else "wrong"
'''


def _cell(kind: str, name: str, source: str, **metadata: Any) -> dict[str, Any]:
    outputs: dict[str, Any] = {"outputs": [], "execution_count": None} if kind == "code" else {}
    return {"cell_type": kind, "id": name, "metadata": metadata, "source": source, **outputs}


def _verdict(exercise: Exercise) -> str:
    """An expression that judges the reader's function by one known answer."""
    inputs = (exercise.short_inputs or exercise.inputs)(np.random.default_rng(0)).values()
    rounded = [each if callable(each) else np.round(each, 3) for each in inputs]
    expected = np.round(exercise.right(*rounded), 6).tolist()
    texts = (each.__name__ if callable(each) else repr(each.tolist()) for each in rounded)
    return f'verdict("{exercise.name}", [{", ".join(texts)}], {expected})'


def script(exercise: Exercise, code: str) -> str:
    return f'{TOOLS}\n\n{code}\n\nprint("solved =", int({_verdict(exercise)} == "right"))\n'


def blank() -> str:
    """Each exercise's cell has that exercise's id."""
    cells = [_cell("markdown", "introduction", INTRODUCTION), _cell("code", "tools", TOOLS)]
    for number, (task, exercise) in enumerate(EXERCISES.items(), start=1):
        words = f"## {number}. {exercise.title}\n\n{exercise.statement}"
        check = f'print("{exercise.name}:", {_verdict(exercise)})'
        cells += [
            _cell("markdown", f"{task}-statement", words),
            _cell("code", task, exercise.starter),
            _cell("code", f"{task}-check", check, jupyter={"source_hidden": True}),
        ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return json.dumps(
        {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}, "cells": cells}
    )
