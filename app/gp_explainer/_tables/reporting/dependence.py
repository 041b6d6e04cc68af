"""Charts of each input's partial dependence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gp_core.diagnostics import partial_dependence
from gp_explainer._steps import Steps
from gp_explainer._tables import Array
from gp_explainer._tables.choosing.dataset import shuffled
from gp_explainer._tables.reporting.svg import Chart, Mark

AVERAGED_RUNS, STEPS = 24, 21


class Side(NamedTuple):
    name: str
    levels: Sequence[str] = ()
    """Of a category. A run has its level's place."""
    log: bool = False


def charts(
    name: str, predict: Callable[[Array], Array], x: Array, sides: Sequence[Side]
) -> Steps[list[Chart]]:
    """For one result, over the values that the runs x have had. They share their y axis."""
    sample, found = x[shuffled(len(x))[:AVERAGED_RUNS]], []
    for at, side in enumerate(sides):
        grid = np.unique(x[:, at])
        if len(grid) < 2:
            continue
        if not side.levels:
            grid = (np.geomspace if side.log else np.linspace)(grid[0], grid[-1], STEPS)
        means = partial_dependence(predict, sample, at, grid)
        if side.levels:
            mark = Mark("level", grid, means, [side.levels[int(code)] for code in grid])
        else:
            mark = Mark("curve", np.log10(grid) if side.log else grid, means)
        found.append(
            Chart(f"log₁₀ {side.name}" if side.log else side.name, name, [mark], side.levels)
        )
        yield at / len(sides)
    # Beside the spread of the runs themselves, a slight effect looks slight.
    reach = np.concatenate([predict(sample), *(chart.marks[0].y for chart in found)])
    return [replace(chart, y_range=(reach.min(), reach.max())) for chart in found]
