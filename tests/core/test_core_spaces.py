"""Named, categorical, listed and fixed inputs, pools of candidates, and linear constraints."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gp_core import GP, RBF, Optimizer, latin_hypercube, minimize
from gp_core import acquisition as acq
from gp_core.optimizer import NoPointsLeft

SPACE = {
    "rate": (1e-4, 1, "log"),
    "layers": (1, 6, "int"),
    "solver": ["adam", "sgd", None],
    "batch": [16, 64, 256],
    "decay": (0.5, 0.5),
}
POINT = {"rate": 0.01, "layers": 2, "solver": "sgd", "batch": 64, "decay": 0.5}


def loss(p):
    solver = {"adam": 1, "sgd": 0, None: 2}[p["solver"]]
    return (np.log10(p["rate"]) + 2) ** 2 + (p["layers"] - 2) ** 2 / 4 + solver + (p["batch"] != 64)


def test_a_mixed_space_gives_plain_values_and_its_optimum_is_found():
    result = minimize(loss, SPACE, 28)
    for point in result.xs:
        assert list(point) == list(SPACE)
        assert [type(point[name]) for name in ("rate", "layers", "batch")] == [float, int, int]
        assert point["batch"] in SPACE["batch"]
        assert point["decay"] == 0.5
    assert result.x | {"rate": 0.01} == POINT
    assert result.y == loss(result.x) < 0.05


def test_a_hypercube_shares_out_the_listed_values_evenly():
    points = latin_hypercube(SPACE, 6)
    for name in ("solver", "batch"):
        assert [[p[name] for p in points].count(value) for value in SPACE[name]] == [2, 2, 2]


def test_names_change_nothing_but_how_points_are_written():
    named, plain = Optimizer({"a": (0, 1), "b": (1, 9, "int")}), Optimizer([(0, 1), (1, 9, "int")])
    for _ in range(7):
        (point,), (row,) = named.ask(), plain.ask()
        assert list(point.values()) == row.tolist()
        named.tell(dict(reversed(point.items())), row.sum())
        plain.tell(row, row.sum())


def test_the_order_of_categories_means_nothing_to_the_model():
    told = [{"x": x, "kind": kind} for x in (0.1, 0.5, 0.8) for kind in "abc"][:-1]
    predictions = []
    for order in ("abc", "bca"):
        optimizer = Optimizer({"x": (0, 1), "kind": list(order)})
        optimizer.tell(told, [p["x"] ** 2 + "acb".index(p["kind"]) for p in told])
        predictions.append(optimizer.predict({"x": 0.8, "kind": "c"}))
    assert_allclose(*predictions, rtol=1e-6)


def test_true_and_one_are_different_categories():
    asked = Optimizer({"flag": [True, 1, "1"]}).ask(3)
    assert sorted(repr(point["flag"]) for point in asked) == ["'1'", "1", "True"]


def test_a_fixed_input_is_held_and_may_be_left_out():
    result = minimize(lambda x: (x[0] - 0.3) ** 2, [(0, 1), (7, 7), (0.1, 0.1, "log")], 10)
    assert (result.xs[:, 1:] == [7, 0.1]).all()
    assert result.x[0] == pytest.approx(0.3, abs=0.02)
    assert len(minimize(np.sum, [(1, 1)]).xs) == 1
    optimizer = Optimizer(SPACE)
    optimizer.tell({name: POINT[name] for name in list(POINT)[:-1]}, 1)
    assert optimizer.xs == [POINT]


@pytest.mark.parametrize(
    ("point", "message"),
    [
        (POINT | {"solver": "Adam"}, r"x\['solver'\] must be one of \['adam'"),
        (POINT | {"rte": 1}, "x has 'rte'"),
        (POINT | {"rate": "fast"}, r"x\['rate'\] must hold real numbers"),
        ({"rate": 0.1}, "x lacks 'layers'"),
        (list(POINT.values()), "x must be a dictionary"),
    ],
)
def test_a_bad_point_is_named_and_changes_nothing(point, message):
    optimizer = Optimizer(SPACE)
    with pytest.raises(ValueError, match=message):
        optimizer.tell([POINT, point], [1, 2])
    with pytest.raises(ValueError, match=message):
        optimizer.tell_failure([POINT, point])
    assert optimizer.xs == optimizer.failures == []


@pytest.mark.parametrize("side", [("adam", "sgd"), (16, 32, 64)])
def test_values_in_round_brackets_are_pointed_to_square_ones(side):
    with pytest.raises(ValueError, match="square brackets"):
        Optimizer({"a": side})


def test_a_pool_is_searched_by_scoring_every_candidate():
    gp, pool = GP(RBF(0.3), 1e-3), np.random.default_rng(0).random((300, 2))
    optimizer = Optimizer([(0, 1)] * 2, gp=gp, candidates=pool, incumbent="observed")
    x, y = pool[:6], np.sin(5 * pool[:6]).sum(axis=1)
    optimizer.tell(x, y)
    scores = acq.expected_improvement(*gp.condition(x, y).predict(pool), y.min())
    assert_array_equal(optimizer.ask()[0], pool[scores.argmax()])


@pytest.mark.parametrize("name", ["ei", "thompson", "kg", "hedge", "qei"])
def test_a_pool_is_used_up_once_each(name):
    pool = np.random.default_rng(1).random((9, 2))
    options = {"candidates": np.vstack([pool, pool[:2], [[2, 2]]]), "gp": GP(RBF(0.3))}
    result = minimize(np.sum, [(0, 1)] * 2, 20, acquisition=name, **options)
    assert sorted(result.xs.tolist()) == sorted(pool.tolist())
    with pytest.raises(NoPointsLeft):
        result.optimizer.ask()


def test_candidates_that_the_inputs_cannot_take_are_left_out():
    optimizer = Optimizer(SPACE, candidates=[POINT | {"layers": 2.5}, POINT | {"batch": 50}, POINT])
    assert optimizer.ask() == [POINT]
    with pytest.raises(NoPointsLeft, match="only 1 point"):
        optimizer.ask(2)


def test_a_mixture_sums_to_its_total_and_finds_the_constrained_optimum():
    def f(p):
        return (p["a"] - 50) ** 2 + (p["b"] - 40) ** 2 + (p["c"] - 40) ** 2

    constraints = [({"a": 1, "b": 1, "c": 1}, "==", 100), ({"a": 1}, "<=", 30)]
    result = minimize(f, dict.fromkeys("abc", (0, 100)), 14, constraints=constraints)
    rows = np.array([list(point.values()) for point in result.xs])
    assert_allclose(rows.sum(axis=1), 100, atol=1e-6)
    assert rows[:, 0].max() < 30 + 1e-6
    assert rows.min() >= 0
    assert result.x == pytest.approx({"a": 30, "b": 35, "c": 35}, abs=1.5)


@pytest.mark.parametrize("name", ["ei", "thompson", "kg"])
def test_whole_numbers_meet_an_equality_exactly(name):
    options = {"constraints": [([1, 2, 3], "==", 200)], "gp": GP(RBF(40.0, 50), mean=100)}
    xs = minimize(np.sum, [(0, 99, "int")] * 3, 8, acquisition=name, **options).xs
    assert_array_equal(xs.round() @ [1, 2, 3], 200)
    assert_array_equal(xs, xs.round())
    assert len(np.unique(xs, axis=0)) == 8


def test_a_small_constrained_space_is_exactly_its_allowed_points():
    options = {"constraints": [([1, 1], ">=", 4)], "gp": GP(RBF())}
    xs = minimize(np.sum, [(0, 3, "int")] * 2, 20, **options).xs
    allowed = [list(p) for p in itertools.product(range(4), repeat=2) if sum(p) >= 4]
    assert sorted(xs.tolist()) == allowed


def test_constraints_that_leave_one_point_ask_for_it_once():
    constraints = [([1, 1], "==", 1), ([1, -1], "==", 0.2)]
    assert_allclose(minimize(np.sum, [(0, 1)] * 2, constraints=constraints).xs, [[0.6, 0.4]])


@pytest.mark.parametrize("noisy", [False, True])
def test_the_best_point_is_an_allowed_one(noisy):
    optimizer = Optimizer([(0, 4)], constraints=[([1], "<=", 3)], noisy=noisy)
    optimizer.tell([-2, 1, 2, 3.5], [-9, 1, 4, -9])
    assert optimizer.best[0].item() in ((1, 2) if noisy else (1,))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": "a + b <= 1"}, "constraints must be a list"),
        ({"constraints": ({"a": 1}, "<=", 1)}, r"constraints\[0\] must be like"),
        ({"constraints": [({"a": 1}, "<", 1)]}, "in the middle"),
        ({"constraints": [({"z": 1}, "<=", 1)]}, "names 'z'"),
        ({"constraints": [({"kind": 1}, "<=", 1)]}, "on a category"),
        ({"constraints": [([1], "<=", 1)]}, "a weight for each of 2"),
        ({"constraints": [({"a": 1}, ">=", 2)]}, "no point was found"),
        ({"candidates": []}, "candidates must hold a point"),
        ({"candidates": [{"a": 5, "kind": "x"}]}, "candidates must hold a point"),
        ({"candidates": [{"a": 1}]}, "candidates lacks 'kind'"),
    ],
)
def test_bad_pools_and_constraints_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        Optimizer({"a": (0, 1), "kind": ["x", "y"]}, **options)


@pytest.mark.parametrize(
    ("side", "near", "far"),
    [((0, 1000, "int"), (55, 45), (55, 46)), ((0, 1000), (55, 44), (55, 54))],
)
def test_loose_bounds_do_not_loosen_an_equality(side, near, far):
    optimizer = Optimizer([side, side], constraints=[([1, 1], "==", 100)])
    optimizer.tell([near, far], [2, 1])
    assert_array_equal(optimizer.best[0], near)


@pytest.mark.parametrize("values", [[None, "x", "y"], [None, 3, 5]])
def test_a_category_of_none_survives_a_data_frame(values):
    optimizer = Optimizer({"d": values})
    asked = optimizer.ask(3)
    optimizer.tell(pd.DataFrame(asked), [1, 2, 3])
    assert optimizer.xs == asked
