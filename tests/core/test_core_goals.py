"""An optimiser with goals and limits."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import moocore
import numpy as np
import pandas as pd
import pytest

from gp_core import GP, RBF, Matern, ObjectiveError, Optimizer, minimize
from gp_core.optimizer import NoPointsLeft

SQUARE = [(0, 1), (0, 1)]
BOTH = {"a": "min", "b": "min"}
PRIOR = GP(Matern(0.5), noise=1e-4)


def bowls(x):
    """The front is the diagonal from (0.2, 0.2) to (0.8, 0.8), where √a + √b = √0.72."""
    return {"a": np.sum((x - 0.2) ** 2), "b": np.sum((x - 0.8) ** 2)}


def share_of_best_volume(xs):
    """Up to the front's own ends, the best volume is 5/6 of the square."""
    values = [[*bowls(x).values()] for x in xs]
    return moocore.hypervolume(values, ref=[0.72, 0.72]) / (0.72**2 * 5 / 6)


def told(xs, results, **options):
    optimizer = Optimizer([(0, 1)], **options)
    optimizer.tell(np.reshape(xs, (-1, 1)), results)
    return optimizer


def places(front):
    return [float(x[0]) for x, _ in front]


def test_the_search_covers_the_front_far_better_than_chance():
    found = minimize(bowls, SQUARE, 22, goals=BOTH)
    assert share_of_best_volume([x for x, _ in found.front]) > 0.94
    assert share_of_best_volume(np.random.default_rng(0).random((22, 2))) < 0.9
    assert (found.x.tolist(), found.y) == (found.front[0][0].tolist(), found.front[0][1])
    assert found.y["a"] == min(each["a"] for each in found.ys)


@pytest.mark.parametrize("count", [3, 4])
def test_more_goals_keep_to_the_hull_of_their_optima(count):
    corners = dict(
        zip("abcd", [(0.3, 0.3), (0.6, 0.3), (0.3, 0.6), (0.6, 0.6)][:count], strict=False)
    )

    def f(x):
        return {name: -np.sum((x - corner) ** 2) for name, corner in corners.items()}

    found = minimize(f, SQUARE, 18, goals=dict.fromkeys(corners, "max"))
    assert np.mean(np.abs(found.xs[8:] - 0.45).max(axis=1) < 0.2) >= 0.8


def test_the_score_is_the_volume_that_draws_add_within_the_limits():
    goals = {"up": "max", "near": 0.5, "down": "min"}
    limits = {"up": (-1, None), "near": (-0.5, 1.5), "down": (None, 1), "other": (-0.3, 0.8)}
    values = np.array([[0.2, 0.9, 0.1, 0], [-0.4, 0.4, -0.5, 0.3], [0.9, 0.5, -0.9, 2]])
    results = [dict(zip(limits, row, strict=True)) for row in values]
    optimizer = told([0, 0.4, 1], results, goals=goals, limits=limits, gp=GP(RBF(0.2), 0))

    def volume(rows):
        kept = rows[(rows[:, 3] >= -0.3) & (rows[:, 3] <= 0.8)]
        return moocore.hypervolume(np.c_[-kept[:, 0], abs(kept[:, 1] - 0.5), kept[:, 2]], ref=1)

    mean, std = np.array([*optimizer.predict([0.25]).values()])[:, :, 0].T
    draws = np.random.default_rng(0).normal(mean, std, (8000, 4))
    gains = np.array([volume(np.vstack([values, each])) for each in draws]) - volume(values)
    error = gains.std() / np.sqrt(len(gains))
    assert abs(np.exp(optimizer.score([0.25])[0]) - gains.mean()) < 4 * error < 0.2 * gains.mean()


def test_a_target_is_reached():
    found = minimize(lambda x: {"ph": 2 + 10 * x[0] ** 2}, [(0, 1)], 10, goals={"ph": 7})
    assert found.y["ph"] == pytest.approx(7, abs=0.02)
    assert found.optimizer.best[1] == found.y


def test_a_small_allowed_region_is_found_and_then_its_best_edge():
    def f(x):
        return {"sum": x.sum(), "miss": np.sum((x - [0.8, 0.7]) ** 2)}

    options = {"goals": {"sum": "min"}, "limits": {"miss": (None, 0.05**2)}}
    early = minimize(f, SQUARE, 5, **options)
    assert (early.x, early.y, early.front) == (None, None, [])
    with pytest.raises(ValueError, match="no run is known to be within the limits"):
        _ = early.optimizer.best
    found = minimize(f, SQUARE, 20, evaluated=(early.xs, early.ys), **options)
    assert found.y["sum"] == pytest.approx(1.5 - 0.05 * np.sqrt(2), abs=0.01)


def test_a_limit_on_a_goal_keeps_the_search_to_that_part_of_the_front():
    found = minimize(bowls, SQUARE, 18, goals=BOTH, limits={"a": (None, 0.1)})
    assert np.mean([each["a"] <= 0.105 for each in found.ys[8:]]) >= 0.9
    assert max(y["a"] for _, y in found.front) <= 0.1


def test_a_limit_on_a_goals_good_side_is_approached_and_not_chased_past():
    options = {"goals": {"y": "max"}, "limits": {"y": (None, 0.6)}}
    assert 0.59 < minimize(lambda x: {"y": x[0]}, [(0, 1)], 10, **options).y["y"] <= 0.6


def test_the_front_has_the_allowed_runs_that_no_other_beats():
    rows = [(5, 7.5, 1), (6, 6, 0), (4, 7.5, 0), (9, 7, 1.1), (9, 7, None), (None, 7, 0), (3, 7, 0)]
    results = [dict(zip(["yield", "ph", "dirt"], row, strict=True)) for row in [*rows, (9, 7, 0)]]
    options = {"goals": {"yield": "max", "ph": 7}, "limits": {"dirt": (None, 1)}}
    optimizer = told([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 2], results, **options)
    assert places(optimizer.front) == [0.2, 0.1, 0.7]
    assert optimizer.ys == results
    optimizer.tell([0.5], {"yield": None, "ph": None, "dirt": 0.5})  # the assay came late
    [(x, y)] = optimizer.front
    assert (x[0], y) == (0.5, {"yield": 9, "ph": 7, "dirt": 0.5})
    with pytest.raises(ValueError, match="see the optimizer's front"):
        _ = optimizer.best


def test_each_model_has_the_runs_that_measured_its_result():
    results = pd.DataFrame({"note": list("xyz"), "b": [None, 5, 6], "a": [1, 2, None]})
    optimizer = told([0.1, 0.5, 0.9], results, goals=BOTH, gp=PRIOR)
    for name, x, y in ("a", [0.1, 0.5], [1, 2]), ("b", [0.5, 0.9], [5, 6]):
        expected = PRIOR.condition(x, y).predict([0.3])
        np.testing.assert_allclose(optimizer.predict([0.3])[name], expected)
        assert optimizer.posterior[name].y.tolist() == y


def test_a_result_that_cannot_be_measured_somewhere_does_not_hold_the_search_there():
    def f(x):
        return bowls(x) | ({"b": None} if x[0] < 0.3 else {})

    found = minimize(f, SQUARE, 22, goals=BOTH)
    assert np.sum(found.xs[:, 0] < 0.3) <= 8
    assert share_of_best_volume([x for x, _ in found.front]) > 0.88


def test_points_are_spread_out_until_every_result_has_been_measured():
    optimizer = told([0, 0.1, 1], [{"a": 1, "b": None}] * 3, goals=BOTH, initial=2)
    assert optimizer.ask()[0, 0] == pytest.approx(0.55, abs=0.01)


def test_with_noise_the_front_goes_by_the_means():
    rng = np.random.default_rng(0)

    def f(x):
        return {name: value + rng.normal(0, 0.05) for name, value in bowls(x).items()}

    found = minimize(f, SQUARE, 30, goals=BOTH, noisy=True)
    assert share_of_best_volume([x for x, _ in found.front]) > 0.88
    misses = [y[name] - bowls(x)[name] for x, y in found.front for name in BOTH]
    assert np.sqrt(np.mean(np.square(misses))) < 0.035


def test_a_batch_spreads_along_the_front_and_is_what_pending_points_give():
    optimizer = minimize(bowls, SQUARE, 12, goals=BOTH).optimizer
    batch = optimizer.ask(4)
    assert np.diff(np.sort(batch.sum(axis=1))).min() > 0.05
    np.testing.assert_array_equal(optimizer.ask(2, pending=batch[:2]), batch[2:])


def test_an_executor_skips_failures_and_learns_to_avoid_them():
    def f(x):
        if x[0] > 0.6:
            raise RuntimeError("no")
        return bowls(x)

    class InOrder(ThreadPoolExecutor):
        """Each call has ended when it is handed over, so the seed fixes the search."""

        def submit(self, *arguments):
            (future := super().submit(*arguments)).exception()
            return future

    with InOrder() as pool:
        found = minimize(f, SQUARE, 24, goals=BOTH, on_failure="skip", executor=pool, workers=3)
    assert len(found.ys) + len(found.failures) == 24
    assert 0 < len(found.failures) <= 9
    assert share_of_best_volume(found.xs) > 0.85


def test_an_error_keeps_the_work_so_far():
    answers = iter([{"a": 1, "b": 2}, {"a": 2, "b": 1}, {"a": 0}])
    with pytest.raises(ObjectiveError, match="lacks 'b'") as caught:
        minimize(lambda x: next(answers), SQUARE, goals=BOTH)
    assert [y for _, y in caught.value.result.front] == [{"a": 1, "b": 2}, {"a": 2, "b": 1}]


def test_an_earlier_run_with_no_result_is_a_failure_if_failures_are_skipped():
    earlier = [[0, 0], [1, 1]], [{"a": None, "b": np.nan}, {"a": 1, "b": None}]
    found = minimize(bowls, SQUARE, 1, goals=BOTH, evaluated=earlier, on_failure="skip")
    assert (found.failures.tolist(), found.ys[0]) == ([[0, 0]], {"a": 1, "b": None})


def test_the_better_category_is_found():
    def f(p):
        extra = {"u": 1, "v": 0, "w": 0.5}[p["kind"]]
        return {"a": p["x"] + extra, "b": (1 - p["x"]) ** 2 + extra}

    found = minimize(f, {"x": (0, 1), "kind": ["u", "v", "w"]}, 16, goals=BOTH)
    assert sum(p["kind"] == "v" for p in found.xs[8:]) >= 7


def test_a_pool_gives_its_front_first_and_then_runs_out():
    pool = np.random.default_rng(1).random((60, 2))
    best = share_of_best_volume(pool)
    assert share_of_best_volume(minimize(bowls, SQUARE, 18, goals=BOTH, candidates=pool).xs) > (
        0.98 * best
    )
    few = minimize(bowls, SQUARE, 20, goals=BOTH, candidates=pool[:7])
    assert sorted(few.xs.tolist()) == sorted(pool[:7].tolist())
    with pytest.raises(NoPointsLeft):
        few.optimizer.ask()


def test_constant_and_perfect_results_still_give_new_points():
    options = {"goals": {"a": 7, "b": "max"}, "limits": {"b": (0, 1), "c": (0, None)}}
    found = minimize(lambda x: {"a": 7, "b": 1, "c": 0}, SQUARE, 8, **options)
    assert len(np.unique(found.xs, axis=0)) == len(found.front) == 8


def test_units_and_direction_do_not_change_the_search():
    def other(x):
        return {"a": 5e6 - 1e6 * bowls(x)["a"], "b": 1e-6 * bowls(x)["b"]}

    turned = minimize(other, SQUARE, 7, goals={"a": "max", "b": "min"})
    np.testing.assert_allclose(turned.xs, minimize(bowls, SQUARE, 7, goals=BOTH).xs, atol=0.02)


def saved():
    goals, limits = {"z": "max", "a": 0.5}, {"z": (0.1, None), "m": (None, 2)}
    optimizer = Optimizer({"x": (0, 1)}, goals=goals, limits=limits, initial=2, noisy=True)
    for x, m in (0.1, 1), (0.5, None), (0.9, 0.5):
        optimizer.tell({"x": x}, {"z": x, "a": 1 - x, "m": m})
    optimizer.tell_failure({"x": 0.3})
    return optimizer


def test_a_saved_optimizer_goes_on_as_it_would_have():
    optimizer = saved()
    data = json.loads(optimizer.to_json())
    assert (data["version"], data["goals"]) == (3, [["z", "max"], ["a", 0.5]])
    assert data["evaluations"][1] == {"x": {"x": 0.5}, "y": {"z": 0.5, "a": 0.5, "m": None}}
    sorted_text = json.dumps(data, sort_keys=True)
    for twin in Optimizer.from_json(sorted_text), pickle.loads(pickle.dumps(optimizer)):
        assert (twin.ask(2), twin.front) == (optimizer.ask(2), optimizer.front)
        assert twin.to_json() == optimizer.to_json()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 3', '"version": 2', "unknown fields"),
        ('["a", 0.5]', '["z", 0.5]', "'z' is given twice"),
        ('["a", 0.5]', '"a"', "goals must be a list of"),
        ('"m": null', '"n": null', r"evaluations\[1\], y has 'n'"),
    ],
)
def test_damage_to_goals_is_named(old, new, message):
    with pytest.raises(ValueError, match=message):
        Optimizer.from_json(saved().to_json().replace(old, new))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goals": {}}, "1 to 4 results, not 0"),
        ({"goals": dict.fromkeys("abcde", "min")}, "1 to 4 results, not 5"),
        ({"goals": ["a", "b"]}, "goals must name results"),
        ({"goals": {"a": "maximum"}}, '"min", "max" or a number'),
        ({"goals": {"a": True}}, '"min", "max" or a number'),
        ({"goals": {"a": np.nan}}, "must be finite"),
        ({"goals": None, "limits": {"a": (0, 1)}}, "limits needs goals"),
        ({"limits": {"a": 1}}, r"must be \(low, high\)"),
        ({"limits": {"a": (None, np.inf)}}, "a low limit, a high one or both"),
        ({"limits": {"a": (1, 1)}}, "low below high"),
        ({"goals": {"a": 7}, "limits": {"a": (0, 1)}}, "lies outside its limits"),
        ({"maximize": True}, "leave out maximize"),
        ({"acquisition": "ucb"}, "leave out acquisition"),
        ({"model": {"c": print}}, "model names 'c'"),
    ],
)
def test_bad_goals_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        Optimizer(SQUARE, **{"goals": BOTH} | options)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (3.0, "y must be a dictionary"),
        ({"a": 1}, "lacks 'b': give None"),
        ({"a": 1, "b": 1, "B": 1}, "y has 'B'"),
        ({"a": 1, "b": np.inf}, r"y\['b'\] must be finite"),
        ({"a": 1, "b": "high"}, r"y\['b'\] must hold real numbers"),
        ({"a": 1, "b": [1, 2]}, "must be one number"),
        ({"a": 1, "b": 1e200}, "within ±1e99"),
        ({"a": None, "b": None}, "use tell_failure"),
    ],
)
def test_bad_results_are_refused_and_change_nothing(second, message):
    optimizer = told([0.5], {"a": 1, "b": 2}, goals=BOTH)
    before = optimizer.to_json()
    with pytest.raises(ValueError, match=message):
        optimizer.tell([[0.1], [0.2]], [{"a": 1, "b": 1}, second])
    with pytest.raises(ValueError, match="each of 2 points, not 1"):
        optimizer.tell([[0.1], [0.2]], {"a": 1, "b": 1})
    assert optimizer.to_json() == before


def test_a_batch_stays_near_a_limit_that_no_run_has_met():
    optimizer = Optimizer(SQUARE, goals={"a": "max"}, limits={"b": (None, 0.05)}, noisy=True)
    rng = np.random.default_rng(0)
    for x in rng.random((12, 2)):
        optimizer.tell(x, {"a": x[0], "b": 0.1 + x.sum() + rng.normal(0, 0.02)})
    assert optimizer.ask(4).sum(axis=1).max() < 0.3
