"""What a user can bring to the optimiser: a model, fixed inputs and rules as functions."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, truncnorm

from gp_core import GP, RBF, Linear, Matern, Optimizer, acquisition, fit, minimize, objectives
from gp_core.entropy import max_value_entropy
from gp_core.gp import Belief
from gp_core.likelihoods import Laplace, StudentT
from gp_core.optimizer import NoPointsLeft, constraints
from gp_core.optimizer.settings import ACQUISITIONS

PRIOR = GP(Matern(0.3, 5.0), noise=0.1)


class Wrapped(Belief):
    """The exact posterior, behind nothing but the two methods of any belief."""

    def __init__(self, x, y):
        super().__init__(PRIOR, x, y)
        self.exact = PRIOR.condition(x, y)

    def marginals(self, grid):
        return self.exact.marginals(grid)

    def joint(self, grid):
        return self.exact.joint(grid)


@pytest.mark.parametrize("name", ACQUISITIONS)
def test_any_belief_gives_what_the_exact_posterior_does(name):
    asked, x = [], np.array([0.05, 0.3, 0.5, 0.62, 0.95])
    for options in {"gp": PRIOR}, {"model": Wrapped}:
        optimizer = Optimizer([(0, 1)], acquisition=name, candidates=np.arange(41) / 40, **options)
        optimizer.tell(x, objectives.forrester(x[:, None]))
        optimizer.tell_failure([0.15])
        asked.append(optimizer.ask(3))
    np.testing.assert_array_equal(*asked)


def test_a_model_may_be_a_fit_and_is_made_once_after_each_tell():
    sizes = []

    def model(x, y):
        sizes.append(len(y))
        return fit(GP(RBF(0.5)), x, y, restarts=0)

    found = minimize(lambda x: (x[0] - 0.3) ** 2, [(0, 1)], 9, model=model)
    assert found.x[0] == pytest.approx(0.3, abs=0.01)
    assert sizes == [5, 6, 7, 8]
    assert isinstance(found.optimizer.posterior.gp.kernel, RBF)


def test_a_robust_model_ignores_wild_values_even_in_a_batch():
    rng = np.random.default_rng(2)
    x = rng.random((30, 1))
    y = 40 + 10 * (x[:, 0] - 0.7) ** 2 + rng.normal(0, 0.2, 30)
    y[np.abs(x[:, 0] - 0.7).argsort()[:2]] += 90
    gp = GP(RBF(0.7, 3), noise=0.2, mean=41)
    optimizer = Optimizer([(0, 1)], noisy=True, model=lambda x, y: Laplace(gp, x, y, StudentT()))
    optimizer.tell(x, y)
    assert optimizer.best[0][0] == pytest.approx(0.7, abs=0.1)
    assert np.abs(optimizer.ask(2) - 0.7).max() < 0.2


def test_one_result_may_have_a_model_of_its_own():
    line = GP(Linear(10), noise=1e-3)
    goals = {"cost": "min", "yield": "max"}
    optimizer = Optimizer([(0, 10)], goals=goals, model={"cost": line.condition})
    optimizer.tell([1, 2], [{"cost": 3, "yield": 1}, {"cost": 6, "yield": 2}])
    assert optimizer.predict([10])["cost"][0] == pytest.approx(30, abs=0.01)
    assert isinstance(optimizer.posterior["yield"].gp.kernel.parts[0], Matern)


def test_a_bad_model_is_refused():
    for model in PRIOR, RBF(), {"y": Wrapped}:
        with pytest.raises(TypeError, match=r"model must be (a|one) function"):
            Optimizer([(0, 1)], model=model)
    with pytest.raises(ValueError, match="gp or model"):
        Optimizer([(0, 1)], model=Wrapped, gp=PRIOR)
    optimizer = Optimizer([(0, 1)], model=lambda x, y: y.fill(0), initial=1)
    optimizer.tell(0.5, 2.0)
    with pytest.raises(TypeError, match="must return a Belief"):
        optimizer.ask()
    assert optimizer.ys.tolist() == [2]


def bakery(**options):
    """Dry days are far better, and the best oven is at 80 + humidity."""
    rng = np.random.default_rng(0)
    runs = pd.DataFrame(rng.uniform([20, 100], [80, 200], (30, 2)), columns=["humidity", "oven"])
    y = 100 - runs.humidity - ((runs.oven - 80 - runs.humidity) / 10) ** 2 + rng.normal(0, 0.3, 30)
    optimizer = Optimizer({"humidity": (20, 80), "oven": (100, 200)}, noisy=True, **options)
    optimizer.tell(runs, y.to_frame("y") if "goals" in options else y)
    return optimizer


@pytest.mark.parametrize("options", [{"maximize": True}, {"goals": {"y": "max"}}])
def test_the_best_run_is_found_for_what_cannot_be_chosen(options):
    optimizer = bakery(**options)
    free = optimizer.ask()
    for humidity in 40, 70, 82:
        [point] = optimizer.ask(fixed={"humidity": humidity}, pending=free)
        assert point == {"humidity": humidity, "oven": pytest.approx(80 + humidity, abs=10)}
    assert optimizer.ask() == free == optimizer.ask(fixed={})


@pytest.mark.parametrize("name", ACQUISITIONS)
def test_every_kind_of_input_can_be_fixed(name):
    space = {"a": (1e-3, 1, "log"), "n": (1, 9, "int"), "m": [2, 4], "c": ["u", "v"], "x": (0, 1)}
    fixed = {"a": 0.037, "n": 3, "m": 4, "c": "v"}
    optimizer = Optimizer(space, acquisition=name, initial=3)
    for count in 3, 2:
        points = optimizer.ask(count, fixed=fixed)
        assert [repr({key: p[key] for key in fixed}) for p in points] == [repr(fixed)] * count
        optimizer.tell(points, [p["x"] for p in points])
    assert len({p["x"] for p in optimizer.xs}) == 5


def test_fixed_inputs_keep_to_constraints_and_pools():
    mixture = Optimizer([(0, 100)] * 3, constraints=[([1, 1, 1], "==", 100), lambda p: p[1] < 20])
    points = mixture.ask(4, fixed={0: 30})
    np.testing.assert_allclose([points[:, 0], points.sum(axis=1)], [[30] * 4, [100] * 4])
    assert points[:, 1].max() < 20
    with pytest.raises(ValueError, match="with the fixed values, no point"):
        mixture.ask(fixed={0: 70, 2: 70})
    pool = Optimizer([(0, 9)] * 2, candidates=pd.DataFrame({"p": [1, 1, 2], "q": [3, 4, 5]}))
    assert sorted(pool.ask(2, fixed={"p": 1}).tolist()) == [[1, 3], [1, 4]]
    with pytest.raises(NoPointsLeft):
        pool.ask(2, fixed={"p": 2})
    with pytest.raises(ValueError, match="no allowed candidate"):
        pool.ask(fixed={"p": 3})


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"z": 1}, "fixed has 'z'"),
        ([1], "fixed must be a dictionary"),
        ({"a": 0}, "must be positive"),
        ({"a": np.nan}, "must be finite"),
        ({"c": "w"}, "must be one of"),
    ],
)
def test_bad_fixed_values_are_refused(fixed, message):
    with pytest.raises(ValueError, match=message):
        Optimizer({"a": (1, 9, "log"), "c": ["u", "v"]}).ask(fixed=fixed)


def test_a_function_keeps_every_point_allowed_and_its_edge_is_reached():
    space, rules = {"w": (1, 10), "h": (1, 10)}, [lambda p: p["w"] * p["h"] <= 20]
    found = minimize(lambda p: 1 / p["w"] + 1 / p["h"], space, 20, constraints=rules)
    assert all(map(rules[0], found.xs))
    assert found.y == pytest.approx(2 / np.sqrt(20), rel=0.01)
    found.optimizer.tell({"w": 10, "h": 10}, 0.2)
    assert found.optimizer.best[0] == found.x


def test_a_function_may_allow_very_little_and_sees_points_as_the_user_writes_them():
    def rule(p):
        return p["kind"] == "v" and (p["x"] - 0.7) ** 2 + (p["y"] - 0.2) ** 2 < 0.02**2

    space = {"x": (0, 1), "y": (0, 1), "kind": ["u", "v"]}
    found = minimize(lambda p: p["x"], space, 8, constraints=[rule])
    assert sum(map(rule, found.xs)) == 8
    finite = Optimizer({"n": (1, 9, "int")}, constraints=[lambda p: p["n"] % 4 == 0])
    assert sorted(p["n"] for p in finite.ask(2)) == [4, 8]


@pytest.mark.parametrize(
    ("rule", "message"),
    [(lambda p: p[0] - 1, "must return True or False"), (lambda p: p[0] > 2, "no point was found")],
)
def test_a_bad_function_is_refused_at_once(rule, message):
    with pytest.raises(ValueError, match=message):
        Optimizer([(0, 1)], constraints=[rule])


@pytest.mark.parametrize("options", [{"model": Wrapped}, {"constraints": [lambda p: True]}])
def test_functions_are_not_saved_and_leave_an_earlier_file(options, tmp_path):
    (path := tmp_path / "run.json").write_text("earlier")
    with pytest.raises(ValueError, match="is a function, and a file holds only data"):
        Optimizer([(0, 1)], **options).save(path)
    assert path.read_text() == "earlier"


def test_kernels_can_be_summed():
    assert sum([RBF(), Linear(), Matern()]) == RBF() + Linear() + Matern()
    assert sum([RBF()]) == RBF()
    with pytest.raises(TypeError, match="use Constant"):
        1 + RBF()


def test_max_value_entropy_is_what_truncating_the_normal_takes_away():
    mean, std, minima = [0, 1, -2], [1, 0.5, 2], [-1, -2.5]
    expected = [
        np.mean([norm.entropy() - truncnorm((least - m) / s, 40).entropy() for least in minima])
        for m, s in zip(mean, std, strict=True)
    ]
    np.testing.assert_allclose(max_value_entropy(mean, std, minima), expected, rtol=1e-6)
    assert max_value_entropy([-1, 5], [0, 1e-200], [-1]).tolist() == [0, 0]


def test_srinivas_schedule_spends_exactly_delta_on_all_steps_and_candidates():
    """A bound fails with a chance of at most exp(−κ²/2), and those chances add up to δ."""
    kappas = np.array([acquisition.srinivas_kappa(t, 50, 0.2) for t in range(1, 5000)])
    assert 50 * np.exp(-(kappas**2) / 2).sum() == pytest.approx(0.2, rel=1e-3)
    with pytest.raises(ValueError, match="delta must be between"):
        acquisition.srinivas_kappa(1, 1, 1)
    with pytest.raises(ValueError, match='a number or "srinivas"'):
        Optimizer([(0, 1)], kappa="auto")


def test_the_optimizer_follows_the_schedule():
    optimizer = Optimizer([(0, 9, "int")], gp=PRIOR, acquisition="ucb", kappa="srinivas")
    optimizer.tell([1, 5], [0, 1])
    mean, std = optimizer.predict([3])
    assert optimizer.score([3]) == pytest.approx(acquisition.srinivas_kappa(3, 10) * std - mean)


@pytest.mark.parametrize(
    "options", [{"acquisition": "mes"}, {"acquisition": "ucb", "kappa": "srinivas"}]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_they_find_an_optimum_and_can_be_saved(options, sign):
    def f(x):
        return sign * objectives.branin(x)

    found = minimize(f, objectives.branin.bounds, 30, maximize=sign < 0, **options)
    assert sign * found.y < 0.45
    text = found.optimizer.to_json()
    assert json.loads(text)["version"] == 3
    np.testing.assert_array_equal(Optimizer.from_json(text).ask(), found.optimizer.ask())


def test_ordered_whole_numbers_take_little_more_work_than_real_ones(monkeypatch):
    rules = [(np.eye(8)[d] - np.eye(8)[d + 1], "<=", -50) for d in range(7)]
    gap, calls = constraints._Rule.gap, []
    monkeypatch.setattr(constraints._Rule, "gap", lambda *given: calls.append(0) or gap(*given))
    work = []
    for side in (100, 5000), (100, 5000, "int"):
        optimizer = Optimizer([side] * 8, constraints=rules, initial=8, gp=GP(RBF(3000)))
        x = optimizer.ask(8)
        optimizer.tell(x, np.sum((x / 5000 - np.arange(8) / 8) ** 2, axis=1))
        calls.clear()
        x = np.vstack([x, optimizer.ask()])
        work.append(len(calls))
    assert (x == x.round()).all()
    assert np.diff(x).min() >= 50
    assert work[1] < 2 * work[0]
