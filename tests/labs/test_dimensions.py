import math

import pytest

from gp_explainer._engine.session import Session
from gp_explainer.labs.dimensions import dimensions


@pytest.mark.parametrize(("dropped", "gap"), [("", 1.5), ("2,4", 3), ("2,3", 4.5), ("1,2,3", None)])
def test_neighbours_are_the_closest_inputs_that_are_kept(dropped, gap):
    reply = Session(
        dimensions.model, {"count": "4", "lengthscale": "2", "dropped": dropped}
    ).reply()
    expected = gap and pytest.approx(math.exp(-(gap**2) / 8))
    assert reply["readouts"]["neighbours"] == expected
