"""The reader's model as a program that needs only `gp_core`."""

from __future__ import annotations

import re

from gp_explainer._engine.controls import State
from gp_explainer.labs.playground.runs import functions_of, picture_of, shown_run
from gp_explainer.labs.shared import common, scripting, workbench


def script(state: State) -> str:
    functions, (x, y) = functions_of(state), common.split(state["points"])
    sliders = picture_of(state).sliders

    def call(name: str, inputs: str) -> str:
        own = [f"{s.argument}={s.value(functions.chosen)!r}" for s in sliders if s.function == name]
        return f"{name}({', '.join([inputs, *own])})"

    names = functions.program.names
    kernel = [
        "class Mine(Kernel):",
        "    def matrix(self, a, b):",
        f"        return np.zeros((len(a), len(b))) + {call('kernel', 'a, b.T')}",
        "",
    ]
    mean = f", mean=lambda x: {call('mean', 'x[:, 0]')}" if "mean" in names else ""
    is_drawn = picture_of(state).readouts["log_marginal_likelihood"] is not None
    body = [
        shown_run(state).code,
        *(kernel if "kernel" in names else []),
        scripting.array("x", x),
        scripting.array("y", y),
        f"gp = GP({'Mine' if 'kernel' in names else 'RBF'}(), noise={state['noise']}{mean})",
        scripting.show(n="len(x)"),
    ]
    if is_drawn:
        body.append(
            scripting.show(log_marginal_likelihood="gp.condition(x, y).log_marginal_likelihood")
        )
    imports = f"from gp_core import GP, {'Kernel' if 'kernel' in names else 'RBF'}"
    head = ["import numpy as np", imports, ""]
    if re.search(r"\b[cp]df\b", shown_run(state).code):
        head = ["import math", *head, workbench.GIVEN_AS_SOURCE]
    return "\n".join([*head, *body, ""])
