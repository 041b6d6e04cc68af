"""Optimizers that earlier releases saved open whole, and go on asking.

Each file in `stored/` was written by the commit that its name begins with. Never write one again.
"""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from gp_core import GP, RBF, Constant, Linear, Matern, Optimizer, Periodic, RationalQuadratic

STORED = Path(__file__).with_name("stored")
KERNEL = Matern((3, 1), 2, nu=1.5) * Periodic(period=7) + RBF(2) + RationalQuadratic(alpha=0.5)
MODEL = GP(KERNEL + Linear(0.1, offset=1) + Constant(3), noise=0.2, mean=0.5)
XS, YS = [[-2.5, 4], [7.25, 310], [1, 32], [12, 1]], [14.5, 22.75, 1 / 3, -4]


def the_saved_one(version, gp):
    options = {"seed": 11, "maximize": True, "initial": 3, "noisy": True, "gp": gp}
    options |= {"acquisition": "pi", "kappa": 3, "xi": 0.02}
    if version == 2:
        options |= {"repeats": 2, "incumbent": "observed", "constraints": [([1, 1], "<=", 900)]}
    optimizer = Optimizer([(-5, 10), (1, 1000, "log", "int")], **options)
    optimizer.tell(XS, YS)
    if version == 2:
        optimizer.tell_failure([3, 90])
    return optimizer


@pytest.mark.parametrize(("model", "gp"), [("no-gp", None), ("gp", MODEL)], ids=["no-gp", "gp"])
@pytest.mark.parametrize(("commit", "version"), [("b0ece69", 1), ("ce22740", 1), ("ce22740", 2)])
def test_a_stored_optimizer_opens_whole_and_goes_on_asking(commit, version, model, gp):
    path = STORED / f"{commit}-v{version}-{model}.json"
    loaded, twin = Optimizer.load(path), the_saved_one(version, gp)
    assert (loaded.xs.tolist(), loaded.ys.tolist()) == (XS, YS)
    assert loaded.to_json() == twin.to_json()

    then, now = json.loads(path.read_text("utf-8")), json.loads(loaded.to_json())
    assert (then.pop("version"), now.pop("version")) == (version, 2)
    assert {name: now[name] for name in then} == then

    for _ in range(2):
        assert_array_equal(x := loaded.ask(), twin.ask())
        loaded.tell(x, [5.0])
        twin.tell(x, [5.0])
