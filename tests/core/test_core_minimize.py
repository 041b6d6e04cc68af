"""`minimize` with earlier results, a callback, failures and executors."""

import os
import pickle
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gp_core import GP, RBF, ObjectiveError, minimize
from gp_core.objectives import forrester

LINE = [(0, 1)]
QUICK = {"gp": GP(RBF(0.15, 8), 1e-3)}


def test_earlier_results_are_carried_on_from_and_cost_no_budget():
    whole = minimize(forrester, LINE, 9, **QUICK)
    rest = minimize(forrester, LINE, 3, evaluated=(whole.xs[:6], whole.ys[:6]), **QUICK)
    assert_array_equal(rest.xs, whole.xs)


def test_earlier_failures_are_skipped_only_on_request():
    evaluated = [{"a": 0.2}, {"a": 0.4}, {"a": 0.9}], [np.nan, 1, None]
    result = minimize(lambda p: p["a"], {"a": (0, 1)}, 1, evaluated=evaluated, on_failure="skip")
    assert result.failures == [{"a": 0.2}, {"a": 0.9}]
    with pytest.raises(ValueError, match=r"y\[0\] is nan"):
        minimize(lambda p: p["a"], {"a": (0, 1)}, evaluated=evaluated)


def test_a_callback_sees_each_result_and_can_stop_the_search():
    seen = []
    result = minimize(forrester, LINE, callback=lambda r: seen.append(r) or len(r.ys) == 7, **QUICK)
    assert [len(each.ys) for each in seen] == [1, 2, 3, 4, 5, 6, 7]
    assert_array_equal([each.y for each in seen], np.minimum.accumulate(result.ys))


def test_a_callback_that_raises_loses_nothing():
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(forrester, LINE, callback=lambda r: 0 / (3 - len(r.ys)), **QUICK)
    assert len(caught.value.result.ys) == 3


def test_skipped_failures_count_against_the_budget():
    answers = iter([1.0, None, np.inf, "none", 2.0])
    result = minimize(lambda x: next(answers), LINE, 6, on_failure="skip", **QUICK)
    assert (result.ys.tolist(), len(result.failures)) == ([1, 2], 4)


def test_if_every_call_fails_the_last_cause_is_given():
    with pytest.raises(ObjectiveError, match=r"all 7 points.*ZeroDivisionError") as caught:
        minimize(lambda x: 1 / 0, LINE, 7, on_failure="skip")
    assert len(caught.value.result.failures) == 7


@pytest.mark.parametrize("threads", [False, True])
def test_ctrl_c_is_never_skipped_and_keeps_the_work(threads):
    calls = []

    def f(x):
        calls.append(x)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return forrester(x)

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt) as caught:
        minimize(f, LINE, on_failure="skip", executor=pool if threads else None, workers=1)
    assert_array_equal(caught.value.result.xs, calls[:3])


def test_a_result_and_an_error_can_be_pickled():
    with pytest.raises(ObjectiveError) as caught:
        minimize(lambda p: 1 / (p["n"] != 3), {"n": (1, 9, "int"), "kind": ["x", "y"]}, **QUICK)
    result, copy = caught.value.result, pickle.loads(pickle.dumps(caught.value)).result
    assert (copy.x, copy.xs) == (result.x, result.xs)
    assert copy.optimizer.ask(2) == result.optimizer.ask(2)


def test_the_objective_may_change_its_argument():
    result = minimize(lambda p: p.pop("a"), {"a": (0, 1)}, 3)
    assert [p["a"] for p in result.xs] == result.ys.tolist()


def test_a_slow_call_holds_up_no_other_worker():
    others_done, calls = threading.Event(), []

    def f(x):
        calls.append(x)
        if calls[0] is x:
            assert others_done.wait(30)
        return forrester(x)

    def release(result):
        if len(result.ys) == 7:
            others_done.set()

    with ThreadPoolExecutor(2) as pool:
        result = minimize(f, LINE, 8, executor=pool, workers=2, callback=release, **QUICK)
    assert result.xs[-1] == calls[0]


def test_a_failure_waits_for_the_calls_that_have_begun():
    all_begun = threading.Barrier(3, timeout=30)

    def f(x):
        if all_begun.wait() == 0:
            raise OSError("the oven broke")
        time.sleep(0.1)
        return forrester(x)

    with ThreadPoolExecutor(3) as pool, pytest.raises(ObjectiveError, match="oven") as caught:
        minimize(f, LINE, 3, executor=pool, workers=3)
    assert len(caught.value.result.ys) == 2


def test_a_process_pool_evaluates_and_its_death_is_no_failed_point():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        result = minimize(forrester, LINE, 16, executor=pool, workers=2, **QUICK)
        assert_allclose(result.ys, forrester(result.xs))
        assert len(np.unique(result.xs)) == 16
        assert result.y < forrester.optimum + 0.5
        pool.submit(os._exit, 1).exception()
        with pytest.raises(BrokenExecutor) as caught:
            minimize(forrester, LINE, executor=pool, on_failure="skip", evaluated=([0.5], [1]))
    assert (len(caught.value.result.ys), len(caught.value.result.failures)) == (1, 0)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=4,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )
    with cluster, distributed.Client(cluster) as connected:
        yield connected


@pytest.mark.parametrize("wrap", [lambda client: client, lambda client: client.get_executor()])
def test_dask_evaluates_and_skips_failures(client, wrap):
    def f(p):
        return p["a"] / (p["kind"] == "good")

    space = {"a": (0, 1), "kind": ["good", "bad"]}
    result = minimize(f, space, 10, executor=wrap(client), on_failure="skip", **QUICK)
    assert len(result.xs) + len(result.failures) == 10
    assert [p["a"] for p in result.xs] == result.ys.tolist()
    assert {p["kind"] for p in result.failures} == {"bad"}


def test_dask_measures_a_repeated_point_again(client):
    result = minimize(lambda x: time.perf_counter(), [(1, 1)], 4, executor=client, noisy=True)
    assert len(set(result.ys)) == 4


def test_stopping_keeps_what_dask_has_begun(client):
    def f(x):
        time.sleep(x.item() / 2)
        return x

    assert len(minimize(f, LINE, executor=client, callback=lambda result: True).ys) == 4


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"on_failure": "ignore"}, ValueError, "on_failure"),
        ({"callback": 1}, TypeError, "callback"),
        ({"executor": 4}, TypeError, "executor"),
        ({"workers": 4}, ValueError, "workers needs an executor"),
        ({"evaluated": [0.5]}, ValueError, r"evaluated must be \(xs, ys\)"),
        ({"evaluated": ([0.5], [1, 2]), "on_failure": "skip"}, ValueError, "1 points, but 2"),
        ({"evaluated": ([0.5], ["n/a"]), "on_failure": "skip"}, ValueError, "evaluated must"),
    ],
)
def test_bad_options_are_named_before_any_call(options, kind, message):
    with pytest.raises(kind, match=message):
        minimize(lambda x: pytest.fail("f was called"), LINE, **options)


def test_a_noisy_search_of_a_few_options_settles_on_the_best():
    rng, heights = np.random.default_rng(0), {"a": 0, "b": 5, "c": 10}
    result = minimize(
        lambda p: heights[p["k"]] + 0.1 * rng.normal(), {"k": list(heights)}, noisy=True, budget=30
    )
    tried = [point["k"] for point in result.xs]
    assert tried.count("a") >= 20
    assert tried[-1] == result.x["k"] == "a"
