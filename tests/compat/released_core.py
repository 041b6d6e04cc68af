"""A program that makes every public call of `gp_core` 0.1.0 (commit b0ece69).

Each section yields named results, which `released.json` holds as that release gave them. What a
search is free to improve is reduced to its types, shapes and bounds before it is yielded.
"""

import copy
import json
from dataclasses import asdict, replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
from compat_tools import TESTS, Roughly, both, drain, form, inside, pickled, raised

import gp_core
from gp_core import acquisition, objectives
from gp_core.features import RandomFeatures
from gp_core.fitting import Fit, Optimum, Progress, fit, fit_steps
from gp_core.gp import GP, Posterior
from gp_core.kernels import (
    RBF,
    Constant,
    Kernel,
    Linear,
    Matern,
    Periodic,
    Product,
    RationalQuadratic,
    Sum,
)
from gp_core.optimizer import ObjectiveError, Optimizer, Result, minimize
from gp_core.space import latin_hypercube
from gp_core.sparse import FITC, RFF, VFE

MODULES = ["acquisition", "features", "fitting", "gp", "kernels", "objectives", "optimizer"]
MODULES = ["gp_core", *(f"gp_core.{name}" for name in [*MODULES, "space", "sparse"])]

X, Y, GRID = [0, 1, 3, 4.5], [0, 0.9, -0.4, 0.3], [-0.5, 2, 3.7]
X2, GRID2 = [[0, 1], [1, 0.5], [3, -1], [2.5, 2]], [[0.4, 0.3], [2, -0.6]]
MODEL = GP(RBF(1.5, 1.2), 0.2, 0.3)
WAVE_X = np.linspace(-5, 5, 40)
WAVE_Y = np.sin(WAVE_X) + 0.2 * np.random.default_rng(0).normal(size=40)
BOX = [(-1, 1), (0.001, 10, "log"), (1, 20, "int")]
ACQUISITIONS = ("ei", "ucb", "pi", "thompson", "kg", "variance")


def imports():
    for name in MODULES:
        starred = {}
        exec(f"from {name} import *", starred)
        yield name, {each: each in starred for each in import_module(name).__all__}
    homes = [GP, RBF, Constant, Kernel, Linear, Matern, ObjectiveError, Optimizer, Periodic]
    homes += [Posterior, RationalQuadratic, fit, latin_hypercube, minimize]
    yield "the same objects", [getattr(gp_core, each.__name__) is each for each in homes]
    modules = [gp_core.acquisition, gp_core.features, gp_core.objectives, gp_core.sparse]
    yield "modules as attributes", [module.__name__ for module in modules]


def kernels():
    for kind, arguments in [
        (RBF, {"lengthscale": 2, "amplitude": 3}),
        (Matern, {"lengthscale": 2, "amplitude": 3, "nu": 1.5}),
        (RationalQuadratic, {"lengthscale": 2, "amplitude": 3, "alpha": 0.5}),
        (Periodic, {"lengthscale": 2, "amplitude": 3, "period": 1.7}),
        (Linear, {"amplitude": 3, "offset": -1}),
        (Constant, {"amplitude": 3}),
    ]:
        name, (kernel, twin) = kind.__name__, both(kind, **arguments)
        yield f"{name}: defaults", [repr(kind()), kind()([0, 0.3])]
        yield f"{name}: repr", [repr(kernel), repr(twin)]
        yield f"{name}: fields", [asdict(kernel), form([getattr(kernel, a) for a in arguments])]
        yield f"{name}: matrices", [*both(kernel, a=X[:2], b=GRID), *both(kernel, a=GRID2)]
        yield f"{name}: b=None, and no points", [kernel(X[:2], None), kernel([], GRID)]
        yield f"{name}: diagonal", both(kernel.diagonal, a=GRID2)
        yield f"{name}: parameters", list(GP(kernel).parameters.items())
        yield f"{name}: is a Kernel", isinstance(kernel, Kernel)
        yield f"{name}: equality", [kernel == twin, kernel == kind(), len({kernel, twin, kind()})]
        yield f"{name}: copies", [pickled(kernel) == kernel, copy.deepcopy(kernel) == kernel]
        yield f"{name}: replace", repr(replace(kernel, amplitude=2))
        yield f"{name}: immutable", raised(setattr, kernel, "amplitude", 2)
    yield "kinds differ", RBF() == Matern()
    for nu in (0.5, 1.5, 2.5, 0.8, 4, 1000):
        yield f"Matern: nu = {nu}", Matern(2, nu=nu)(X[:2], [0, 2])
    for kernel in [
        RBF([1, 2]),
        Matern((1, 2)),
        RationalQuadratic(np.array([1, 2])),
        Periodic([1, 2], period=3.3),
        Linear(offset=[1, -2]),
    ]:
        results = [kernel(X2[:2], GRID2), list(GP(kernel).parameters), pickled(kernel) in {kernel}]
        yield f"by dimension: {kernel!r}", results
    yield "a list of one", [repr(RBF([2])), RBF([2]) == RBF(2), list(GP(RBF([2])).parameters)]
    yield "NumPy's numbers", repr(RBF(np.float32(2), np.int64(3)))
    match Matern(2, 3, 1.5):
        case Matern(lengthscale, amplitude, nu):
            yield "match", [lengthscale, amplitude, nu]


def combinations():
    a, b, c = RBF(2), Periodic(period=3), Linear(0.5, 1)
    for name, kernel in {
        "a + b + c": a + b + c,
        "a * (b * c)": a * (b * c),
        "a * b + c": a * b + c,
        "(a + b) * c": (a + b) * c,
    }.items():
        yield f"{name}: parts", [repr(kernel), form(kernel.parts), isinstance(kernel, Kernel)]
        yield f"{name}: values", [kernel(X[:2], GRID), kernel.diagonal(GRID)]
        yield f"{name}: parameters", list(GP(kernel).parameters.items())
        yield f"{name}: pickled", pickled(kernel) in {kernel}
    yield "Sum", [each == a + b for each in both(Sum, parts=[a, b])]
    yield "Product", [each == a * b for each in both(Product, parts=(a, b))]
    yield "types", [isinstance(a + b, Sum), isinstance(a * b, Product), isinstance(a * b, Sum)]
    yield "equality", [a + b == a * b, a + b == b + a, (a + b) + c == a + (b + c)]
    yield "replace", repr(replace(a + b, parts=(b, c)))
    yield "names by dimension", list(GP(RBF([1, 2]) + Constant()).parameters)


def _predictions(model, grid):
    """What priors, posteriors and sparse models can all do."""
    return {
        "predict": both(model.predict, grid=grid),
        "covariance": both(model.covariance, grid=grid),
        "sample": [model.sample(grid), *both(model.sample, grid=grid, count=2, seed=7)],
        "nothing": [model.predict([]), model.sample(grid, 0)],
    }


def regression():
    gp, twin = both(GP, kernel=RBF(1.5, 1.2), noise=0.2, mean=0.3)
    yield "repr", [repr(gp), repr(twin), repr(GP(RBF())), repr(GP(RBF(), 0, 1))]
    yield "fields", [repr(gp.kernel), gp.noise, gp.mean, form([gp.noise, GP(RBF(), 1, 2).mean])]
    yield "parameters", [form(gp.parameters), list(gp.parameters.items())]
    yield "equality", [gp == twin, len({gp, twin, GP(RBF())}), pickled(gp) == gp]
    yield "replace", repr(replace(gp, kernel=Matern(), noise=1, mean=-1))
    yield "immutable", raised(setattr, gp, "noise", 1)
    yield "prior", _predictions(gp, GRID)
    yield "Posterior", [each.alpha for each in both(Posterior, gp=gp, x=X, y=Y)]
    yield "condition", [isinstance(each, Posterior) for each in both(gp.condition, x=X, y=Y)]

    for name, posterior, grid in [
        ("one input", gp.condition(X, Y), GRID),
        ("a sum, two inputs", GP(Matern([1, 2]) + Linear(), mean=1).condition(X2, Y), GRID2),
        ("no points", gp.condition([], []), GRID2),
    ]:
        data_fit, complexity, constant = terms = posterior.terms
        arrays = [posterior.x, posterior.y, posterior.cholesky, posterior.alpha]
        numbers = [posterior.log_marginal_likelihood, posterior.jitter]
        yield f"{name}: predictions", _predictions(posterior, grid)
        yield f"{name}: components", both(posterior.components, grid=grid)
        yield f"{name}: leave_one_out", posterior.leave_one_out()
        yield f"{name}: terms", [terms.data_fit, terms.complexity, terms.constant, terms._asdict()]
        yield f"{name}: terms, unpacked", [data_fit, complexity, constant]
        yield f"{name}: attributes", [repr(posterior.gp), *arrays, *numbers, form(numbers)]
        yield f"{name}: writeable", [array.flags.writeable for array in arrays]
        yield f"{name}: pickled", pickled(posterior).predict(grid)

    posterior, held_out = gp.condition(X, Y), [-0.9, 0.5, 0.8]
    yield "coverage", posterior.coverage(GRID, held_out)
    yield "coverage at levels", both(posterior.coverage, x=GRID, y=held_out, levels=[0.5, 0.99])
    yield "columns", gp.condition(np.c_[X], np.c_[Y]).predict(np.c_[GRID])
    yield "bare numbers", gp.condition(1, 2).predict(1.5)
    yield "whole floats as counts", posterior.sample(GRID, 2.0, np.int64(7))
    yield "more draws on more points", posterior.sample([*GRID, 5], 3, 7)
    yield "a long grid", posterior.sample(np.linspace(0, 30, 70), 2, 1)[:, ::23].round(4)
    repeated = GP(RBF(1, 2), noise=0).condition([0, 0, 1], [1, 1, 2])
    yield "jitter", [repeated.jitter * 1e10, repeated.predict([0.5])]
    x, y = np.array(X), np.array(Y)
    posterior = gp.condition(x, y)
    x[0] = y[0] = 9
    yield "the data are copied", [posterior.x, posterior.y]


def _fitted(result):
    return Roughly([result.gp.parameters, result.gp.mean, result.log_marginal_likelihood])


def fitting():
    gp = GP(RBF(), 0.3)
    fit_wave = partial(fit, gp, WAVE_X, WAVE_Y)
    result, twin = both(fit, gp=gp, x=WAVE_X, y=WAVE_Y)
    yield "defaults", [_fitted(result), _fitted(twin), result.gp == twin.gp]
    yield "types", [isinstance(result, Fit), isinstance(result.gp, GP), form(result.gp.parameters)]
    yield "scalars", form([result.log_marginal_likelihood, result.evaluations, result.cancelled])
    yield "outcome", [result.warnings, result.cancelled, result.evaluations > 0]
    yield "containers", [type(each).__name__ for each in (result.optima, result.paths)]
    yield "paths", [list(result.paths[0]), [each.ndim for each in result.paths[0].values()]]
    yield "the first climb starts from gp", [each[0] for each in result.paths[0].values()]
    yield "copies", [pickled(result).gp == result.gp, replace(result, cancelled=True).cancelled]
    yield "immutable", [raised(setattr, result, "gp", gp), result in {result}]
    model, likelihood, log_posterior = best = result.optima[0]
    yield "optimum", [isinstance(best, Optimum), model == best.gp == result.gp]
    scores = [likelihood, log_posterior, best.log_marginal_likelihood, best.log_posterior]
    yield "its scores", Roughly(scores, 1e-4)
    made = both(Optimum, gp=gp, log_marginal_likelihood=-1.0, log_posterior=-2.0)
    yield "Optimum", [each == (gp, -1, -2) for each in made]
    made = both(Progress, start=0, starts=5, evaluations=1, best=best)
    yield "Progress", [each == (0, 5, 1, best) for each in made]
    fields = {"gp": gp, "log_marginal_likelihood": -1.0, "optima": (), "paths": ()}
    made = both(Fit, **fields, warnings=("a",), evaluations=3, cancelled=False)
    yield "Fit", [[each.warnings, each.evaluations, each.cancelled] for each in made]

    for name, options in {
        "restarts": {"restarts": 1, "seed": 3},
        "no restarts": {"restarts": 0, "starts": None, "bounds": None, "priors": None},
        "starts": {"starts": [{"lengthscale": 2}, {"noise": 0.5}], "progress": None},
        "bounds": {"bounds": {"noise": (0.4, 1)}},
        "fixed": {"fixed": ["noise", "amplitude"]},
        "fixed, one name": {"fixed": "lengthscale"},
        "priors": {"priors": {"lengthscale": (1, 0.2)}},
    }.items():
        found = fit_wave(**options)
        yield name, [_fitted(found), list(found.paths[0]), bool(found.warnings)]
    yield "a path for each start", len(fit_wave(starts=[{}, {"noise": 0.5}]).paths)
    yield "nothing free", fit_wave(fixed=list(gp.parameters)).gp == gp
    empty = fit(gp, [], [])
    yield (
        "no points",
        [empty.gp == gp, empty.log_marginal_likelihood, set(map(type, empty.warnings)) == {str}],
    )

    seen = []
    fit_wave(progress=seen.append)
    start, starts, evaluations, best = last = seen[-1]
    yield "progress", [isinstance(last, Progress), isinstance(best, Optimum), start < starts]
    yield "its fields", form([last.start, last.starts, last.evaluations, last.best.log_posterior])
    yield "its count", [seen[0].start, seen[0].evaluations, evaluations == len(seen)]
    stopped = fit_wave(progress=lambda progress: progress.evaluations == 3)
    yield "cancelled", [stopped.cancelled, stopped.evaluations, bool(stopped.warnings)]
    for steps in both(fit_steps, gp=gp, x=WAVE_X, y=WAVE_Y):
        reports, found = drain(steps)
        assert isinstance(reports[0], Progress)
    yield "fit_steps", [reports[0].evaluations, found.gp == result.gp]
    options = {"seed": 1, "restarts": 2, "starts": None, "fixed": ["noise"]}
    options |= {"bounds": {"amplitude": (0.1, 5)}, "priors": {"lengthscale": (1, 1)}}
    reports, found = drain(fit_steps(gp, WAVE_X, WAVE_Y, evaluations=2, **options))
    yield "fit_steps, with options", [reports[0].evaluations, found.gp == fit_wave(**options).gp]


def fitting_other_kernels():
    found = fit(GP(Matern(nu=1.5), mean=0.5), WAVE_X, WAVE_Y)
    yield "Matern", [_fitted(found), found.gp.kernel.nu]
    found = fit(GP(RationalQuadratic(alpha=2)), WAVE_X, WAVE_Y, fixed=["alpha"])
    yield "RationalQuadratic", _fitted(found)
    found = fit(GP(RBF() * Constant(2)), WAVE_X, WAVE_Y)
    yield "a product fits its first amplitude", _fitted(found)
    found = fit(GP(Linear(offset=1) + Constant()), WAVE_X, WAVE_Y + 2 * WAVE_X + 5)
    yield "Linear and Constant", [_fitted(found), found.gp.kernel.parts[0].offset]

    rng = np.random.default_rng(0)
    x = np.linspace(0, 20, 80)
    y = np.sin(2 * np.pi * x / 3) + 0.2 * x + 0.1 * rng.normal(size=80)
    found = fit(GP(Periodic() + Linear()), x, y, seed=0).gp.parameters
    yield "the manual's period", Roughly([found["0.period"], found["noise"]])

    x = rng.uniform(-3, 3, (50, 2))
    y = np.sin(2 * x[:, 0]) + np.cos(x[:, 1]) + 0.1 * rng.normal(size=50)
    yield "two inputs", _fitted(fit(GP(RBF([1, 1])), x, y))
    for name in ("lengthscale", "0.lengthscale", "lengthscale[1]", "0.lengthscale[1]", "amplitude"):
        found = fit(GP(RBF([1, 1]) + Constant()), x[:15], y[:15], fixed=[name], restarts=0)
        yield f"free, with {name} fixed", list(found.paths[0])


def acquisitions():
    mean, std = [0.2, -0.5, 1, 0, -1], [0.5, 0.1, 2, 0, 0]
    for function in (
        acquisition.expected_improvement,
        acquisition.log_expected_improvement,
        acquisition.probability_of_improvement,
        acquisition.log_probability_of_improvement,
    ):
        name = function.__name__
        yield name, [function(mean, std, 0), *both(function, mean=mean, std=std, best=0.1, xi=0.3)]
        yield f"{name}: far out", function([40], [1], 0)
        yield f"{name}: shapes", [function(0, 1, 0), function([[0], [1]], 1, 0)]
    bound = acquisition.lower_confidence_bound
    yield "lower_confidence_bound", [bound(mean, std), *both(bound, mean=mean, std=std, kappa=1)]
    yield "variance", both(acquisition.variance, std=std)
    posterior = MODEL.condition(X, Y)
    joint = {"mean": posterior.predict(GRID)[0], "covariance": posterior.covariance(GRID)}
    for function in (acquisition.knowledge_gradient, acquisition.log_knowledge_gradient):
        yield function.__name__, [function(**joint), *both(function, **joint, noise=0.5)]
    yield "thompson", both(acquisition.thompson, posterior=posterior, candidates=GRID, seed=4)
    models = (posterior, MODEL, VFE(MODEL, X, Y, 2))
    yield "thompson, of any model", [acquisition.thompson(model, GRID) for model in models]


def known_objectives():
    for name, f in {
        "forrester": objectives.forrester,
        "plateaus": objectives.plateaus,
        "gramacy_lee": objectives.gramacy_lee,
        "branin": objectives.branin,
        "six_hump_camel": objectives.six_hump_camel,
        "hartmann6": objectives.hartmann6,
    }.items():
        many = latin_hypercube(f.bounds, 3)
        yield name, [f.bounds, f.maximize, f.optimum, f.argopt]
        yield f"{name}: values", [*both(f, x=many), f(f.argopt), pickled(f)(many[0])]
    yield "one input, flat", [objectives.forrester(0.5), objectives.forrester([0.1, 0.2])]
    yield "a mesh", objectives.branin(np.ones((2, 1, 2)))


def designs():
    yield (
        "latin_hypercube",
        [latin_hypercube(BOX, 4), *both(latin_hypercube, bounds=BOX, count=3, seed=5)],
    )
    yield "no points", latin_hypercube(BOX, 0)
    for name, bounds in {
        "lists": [[0, 1], [1, 8, "int"]],
        "an array": np.array([[0, 1], [2, 3]]),
        "tuples": ((0, 1), (2, 3)),
        "both flags": [(1, 1000, "log", "int"), (1, 1000, "int", "log")],
    }.items():
        yield f"bounds as {name}", [latin_hypercube(bounds, 2), Optimizer(bounds).ask(2)]
    yield "bounds as an iterator", Optimizer(zip([0, 2], [1, 3], strict=True)).ask(2)
    yield "the first points", [each.ask(5) for each in both(Optimizer, bounds=BOX)]
    yield "count", both(Optimizer(BOX, seed=3, initial=4).ask, count=2)
    optimizer = Optimizer(BOX, seed=3, initial=4)
    for _ in range(4):
        x = optimizer.ask()
        optimizer.tell(x[0], _bowl(x[0]))
    yield "the first points, one by one", [optimizer.xs, optimizer.ys, optimizer.best]


def _bowl(x):
    return (x[0] - 0.3) ** 2 + np.log10(x[1]) ** 2 / 4 + (x[2] - 7) ** 2 / 100


def _told(**options):
    optimizer, xs = Optimizer(BOX, **options), latin_hypercube(BOX, 7, seed=1)
    optimizer.tell(xs, [_bowl(x) for x in xs])
    return optimizer


def _asked(optimizer, count, bounds=BOX):
    xs = optimizer.ask(count)
    distinct, again = len(np.unique(xs, axis=0)), np.array_equal(xs, optimizer.ask(count))
    return {"form": form(xs), "inside": inside(xs, bounds), "distinct": distinct, "again": again}


def ask_and_tell():
    at, gp = [[0, 1, 5], [0.5, 0.1, 12]], GP(Matern([1, 2, 8]), 0.1, 1)
    for name in ACQUISITIONS:
        for maximize in (False, True):
            optimizer = _told(acquisition=name, maximize=maximize, kappa=1.5, xi=0.05, gp=gp)
            scores = both(optimizer.score, x=at)
            label = f"{name}, maximize={maximize}"
            yield f"{label}: score", form(scores) if name == "thompson" else scores
            yield f"{label}: ask", _asked(optimizer, 2)
        yield f"{name}, its own model", _asked(_told(acquisition=name), 1)
    yield "default kappa and xi", [_told(acquisition=a, gp=gp).score(at) for a in ("ucb", "pi")]
    for noisy in (False, True):
        optimizer = _told(gp=gp, noisy=noisy)
        posterior = optimizer.posterior
        yield f"noisy={noisy}: best", [optimizer.best, form(optimizer.best)]
        yield f"noisy={noisy}: predict", [*both(optimizer.predict, x=at), optimizer.predict(at[0])]
        yield f"noisy={noisy}: score", optimizer.score(at)
        yield f"noisy={noisy}: posterior", [posterior.gp == gp, posterior.x, posterior.y]

        optimizer = _told(noisy=noisy, gp=None)
        x, y = optimizer.best
        results = [x, y, optimizer.predict(at), optimizer.score(at), optimizer.posterior.y]
        yield f"noisy={noisy}, its own model", [form(results), _asked(optimizer, 3)]
        yield f"noisy={noisy}, its best was told", x.tolist() in optimizer.xs.tolist()
        yield (
            f"noisy={noisy}, its posterior",
            [isinstance(optimizer.posterior, Posterior), optimizer.posterior.x],
        )
    yield "best", [_told().best, _told(maximize=True).best]
    yield "pickled", np.array_equal(pickled(optimizer).ask(), optimizer.ask())

    optimizer = Optimizer(BOX)
    yield "before any result", [optimizer.xs, optimizer.ys, form(optimizer.predict(at))]
    yield "past the first points", [_asked(optimizer, 7), _asked(Optimizer(BOX, initial=0), 2)]
    yield "tell", [*both(optimizer.tell, x=at[0], y=1), optimizer.tell(at, [2, 3])]
    optimizer.tell([5, 100, 2.5], np.array([-1.0]))  # outside the bounds, and not whole
    optimizer.tell([], [])
    optimizer.xs[0] = optimizer.ys[0] = optimizer.best[0][0] = 9  # these are copies
    # The release wrongly gave the point outside the bounds as `best`, so only its form is kept.
    yield "told", [optimizer.xs, optimizer.ys, form(optimizer.best), _asked(optimizer, 1)]
    line = Optimizer([(0, 1)])
    line.tell(0.5, 1)
    line.tell([0.1, 0.2], [2, 3])
    yield "one input, flat", [line.xs, line.ys]
    few = Optimizer([(1, 3, "int")])
    few.tell([1, 3], [0, 1])
    yield "the last integer", [few.ask(), raised(few.ask, 2)]


def minimizing():
    calls = []

    def f(x):
        calls.append(form(x))
        return _bowl(x)

    for way, found in enumerate(both(minimize, f=f, bounds=BOX, budget=7)):
        yield (
            f"call {way}: types",
            [isinstance(found, Result), isinstance(found.optimizer, Optimizer)],
        )
        yield f"call {way}: form", form([found.x, found.y, found.xs, found.ys])
        yield f"call {way}: the first points", [found.xs[:5], found.ys[:5], inside(found.xs, BOX)]
        yield f"call {way}: best", [found.y == found.ys.min(), found.y == _bowl(found.x)]
    yield "f is given", [len(calls), sorted(set(calls))]
    yield "go on", [np.array_equal(found.optimizer.xs, found.xs), _asked(found.optimizer, 1)]
    yield "copies", [pickled(found).y == found.y, replace(found, y=1.0).y]
    yield "immutable", [raised(setattr, found, "y", 0), found in {found}]
    made = both(Result, x=[1], y=2, xs=[[1]], ys=[2], optimizer=None)
    yield "Result", [[each.x, each.y, each.xs, each.ys, each.optimizer] for each in made]

    options = {"seed": 2, "maximize": True, "initial": 3, "acquisition": "ucb", "kappa": 1}
    found = minimize(_bowl, BOX, 5, **options, xi=0.1, noisy=True, gp=GP(RBF([1, 2, 8])))
    yield "every option", [found.xs[:3], form([found.x, found.y, found.xs])]
    found = minimize(objectives.branin, objectives.branin.bounds)
    yield "Branin, by default", [form(found.xs), found.y < 1]
    found = minimize(objectives.forrester, [(0, 1)], budget=2)
    yield "a budget within the first points", [found.x, found.y, found.xs]
    found = minimize(lambda x: x[0], [(1, 3, "int")], budget=10)
    yield "a space used up", [found.x, found.y, np.sort(found.ys)]

    for name, ending in {
        "an error": ZeroDivisionError(),
        "nan": np.nan,
        "no number": None,
        "Ctrl-C": KeyboardInterrupt(),
    }.items():
        try:
            minimize(partial(_next_outcome, iter([2.0, 1.0, ending])), BOX)
        except (ObjectiveError, KeyboardInterrupt) as error:
            so_far = error.result
            kinds = [
                type(error).__name__,
                isinstance(error, RuntimeError),
                error.__cause__ is ending,
            ]
            yield f"stopped by {name}", [kinds[:2], so_far.x, so_far.y, so_far.xs, so_far.ys]
            if name == "an error":
                yield "its cause, and a pickle", [kinds[2], pickled(error).result.ys]
    try:
        minimize(lambda x: np.inf, BOX)
    except ObjectiveError as error:
        yield "stopped at once", [error.result.x, error.result.y, error.result.xs]


def _next_outcome(outcomes, x):
    outcome = next(outcomes)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def saved_optimizers():
    kernel = Matern((1, 2, 5), 2, nu=1.5) * Periodic(period=7) + Linear(0.1, offset=1)
    for path, gp in [
        (TESTS / "core/optimizer-v1.json", GP(kernel, noise=0.2, mean=0.5)),
        (TESTS / "compat/optimizer-v1-no-gp.json", None),
    ]:
        text = path.read_text("utf-8")
        settings = json.loads(text)
        evaluations = settings.pop("evaluations")
        del settings["format"], settings["version"], settings["gp"]
        twin = Optimizer(**settings, gp=gp)
        twin.tell([row["x"] for row in evaluations], [row["y"] for row in evaluations])

        opened = [*both(Optimizer.load, path=path), Optimizer.load(str(path))]
        opened += [*both(Optimizer.from_json, text=text), twin.from_json("\ufeff" + text)]
        opened += [Optimizer.from_json(text.encode(code)) for code in ("utf-8", "utf-16", "utf-32")]
        loaded = opened[0]
        yield f"{path.name}: whole", [each.to_json() == twin.to_json() for each in opened]
        yield f"{path.name}: evaluations", [loaded.xs, loaded.ys]
        yield f"{path.name}: ask", _asked(loaded, 2, settings["bounds"])
        yield f"{path.name}: asks as its twin", np.array_equal(loaded.ask(2), twin.ask(2))
        yield f"{path.name}: best", loaded.best
        if gp:
            at = [[0, 1, 5], [0.5, 0.1, 12]]
            yield f"{path.name}: model", [loaded.posterior.gp == gp, loaded.score(at)]

        yield f"{path.name}: save", [*both(loaded.save, path="a.json"), loaded.save(Path("b.json"))]
        yield f"{path.name}: saved", Path("a.json").read_text("utf-8") == loaded.to_json()
        yield f"{path.name}: reopened", np.array_equal(Optimizer.load("b.json").ask(), twin.ask())
        yield f"{path.name}: format", json.loads(loaded.to_json())["format"]
    gp = GP(RBF() + RationalQuadratic(alpha=2) * Constant(3))
    yield "the other kernels", Optimizer.from_json(_told(gp=gp).to_json()).posterior.gp == gp


def _sparse(model, grid):
    return {
        **_predictions(model, grid),
        "likelihood": [model.log_marginal_likelihood, form(model.log_marginal_likelihood)],
        "jitter": model.jitter,
        "gp": repr(model.gp),
        "pickled": pickled(model).predict(grid),
    }


def sparse_models():
    data = {"gp": MODEL, "x": WAVE_X, "y": WAVE_Y}
    held_out = {"x": GRID, "y": [-0.9, 0.5, 0.8], "levels": [0.5, 0.99]}
    for kind in (VFE, FITC):
        name, (model, twin) = kind.__name__, both(kind, **data, inducing=6)
        yield name, [_sparse(model, GRID), twin.predict(GRID), model.inducing]
        yield f"{name}: coverage", [model.coverage(X, Y), *both(model.coverage, **held_out)]
        yield f"{name}: at positions", kind(**data, inducing=[-3, 0, 3]).predict(GRID)
        yield (
            f"{name}: by default",
            [
                kind(MODEL, X2, Y).predict(GRID2),
                len(kind(MODEL, np.arange(300), np.ones(300)).inducing),
            ],
        )
        yield f"{name}: no points", kind(MODEL, [], []).predict(GRID)
        for way, steps in enumerate(
            [*both(kind.in_steps, **data, inducing=6), kind.in_steps(MODEL, X, Y)]
        ):
            shares, built = drain(steps)
            sane = bool(shares) and all(0 <= share <= 1 for share in shares)
            yield (
                f"{name}.in_steps, call {way}",
                [sane, isinstance(built, kind), built.predict(GRID)],
            )
    yield "leave_one_out", both(VFE(**data, inducing=6).leave_one_out, x=WAVE_X[:3], y=WAVE_Y[:3])
    model, twin = both(RFF, **data, count=30, seed=2)
    yield "RFF", [_sparse(model, GRID), twin.predict(GRID), both(model.coverage, **held_out)]
    yield "RFF: by default", RFF(MODEL, X2, Y).predict(GRID2)


def random_features():
    implied, twin = both(RandomFeatures, kernel=RBF(2), count=4, seed=3)
    yield "repr", [repr(implied), repr(twin), repr(RandomFeatures(RBF()))]
    yield "fields", [repr(implied.kernel), implied.count, implied.seed, isinstance(implied, Kernel)]
    yield "equality", [implied == twin, len({implied, twin}), pickled(implied) == implied]
    yield "features", [*both(implied.features, x=GRID), replace(implied, count=5).features([1])]
    yield "as a kernel", [*both(implied, a=X[:2], b=GRID), implied(GRID2), implied.diagonal(GRID)]
    yield (
        "in a GP",
        [GP(implied + RBF()).condition(X, Y).predict(GRID), list(GP(implied).parameters)],
    )
    yield "fitted", _fitted(fit(GP(RandomFeatures(RBF(1.5), 50)), WAVE_X, WAVE_Y))
    for kernel in [
        RBF([1, 2], 3),
        Matern(nu=1.5),
        RationalQuadratic(alpha=2),
        Periodic(period=3),
        Constant(2),
        RBF() + Periodic(amplitude=2),
        Matern() * Periodic(),
    ]:
        yield f"of {kernel!r}", RandomFeatures(kernel, 4).features(GRID2)


def bad_input():
    posterior, told, empty = MODEL.condition(X, Y), _told(), Optimizer(BOX)
    fit_four, saved = partial(fit, MODEL, X, Y), (TESTS / "core/optimizer-v1.json").read_text()
    for name, call in {
        "Kernel()": Kernel,
        "a length scale of 0": lambda: RBF(0),
        "a negative length scale among others": lambda: RBF([1, -1]),
        "no length scales": lambda: RBF([]),
        "a word as a length scale": lambda: RBF("long"),
        "a negative amplitude": lambda: Constant(-1),
        "several amplitudes": lambda: RBF(amplitude=[1, 2]),
        "nu of 0": lambda: Matern(nu=0),
        "nu above 1000": lambda: Matern(nu=1001)(X),
        "alpha of nan": lambda: RationalQuadratic(alpha=np.nan),
        "a period of 0": lambda: Periodic(period=0),
        "an infinite offset": lambda: Linear(offset=np.inf),
        "a bad replacement": lambda: replace(RBF(), lengthscale=-1),
        "too many length scales": lambda: RBF([1, 2])(X),
        "unlike dimensions": lambda: RBF()(X2, X),
        "a kernel times a number": lambda: RBF() * 2,
        "a number times a kernel": lambda: 2 * RBF(),
        "a number plus a kernel": lambda: 1 + RBF(),
        "an empty sum": lambda: Sum(()),
        "a kernel's class": lambda: GP(RBF),
        "negative noise": lambda: GP(RBF(), -1),
        "a mean of nan": lambda: GP(RBF(), mean=np.nan),
        "too few y": lambda: MODEL.condition(X, Y[:2]),
        "y of nan": lambda: MODEL.condition([0], [np.nan]),
        "y of None": lambda: MODEL.condition([0], None),
        "complex x": lambda: MODEL.condition([1j], [0]),
        "ragged x": lambda: MODEL.condition([[0], [1, 2]], [0, 1]),
        "masked x": lambda: MODEL.condition(np.ma.array([0, 1], mask=[0, 1]), [0, 1]),
        "dates": lambda: MODEL.condition(np.array(["2020-01-01"], "datetime64[D]"), [0]),
        "x with three axes": lambda: MODEL.condition(np.ones((1, 1, 1)), [0]),
        "too many points": lambda: MODEL.condition(np.zeros(10**6), np.zeros(10**6)),
        "too large a grid": lambda: posterior.covariance(np.zeros(10**6)),
        "a grid of other dimensions": lambda: posterior.predict(GRID2),
        "a fractional count": lambda: posterior.sample(GRID, 1.5),
        "a negative seed": lambda: posterior.sample(GRID, seed=-1),
        "a level above 1": lambda: posterior.coverage(X, Y, 95),
        "coverage of nothing": lambda: posterior.coverage([], []),
        "fit a kernel": lambda: fit(RBF(), X, Y),
        "negative restarts": lambda: fit_four(restarts=-1),
        "no starts": lambda: fit_four(starts=[]),
        "an unknown name": lambda: fit_four(fixed=["period"]),
        "reversed bounds of a fit": lambda: fit_four(bounds={"noise": (1, 0.1)}),
        "bounds without names": lambda: fit_four(bounds=[(0.1, 1)]),
        "half a prior": lambda: fit_four(priors={"noise": 1}),
        "slices of nothing": lambda: fit_steps(MODEL, X, Y, evaluations=0),
        "fit_steps checks at once": lambda: fit_steps(MODEL, X, Y[:2]),
        "a negative std": lambda: acquisition.expected_improvement([0], [-1], 0),
        "unlike shapes": lambda: acquisition.probability_of_improvement([0, 1], [1, 1, 1], 0),
        "a negative kappa": lambda: acquisition.lower_confidence_bound(0, 1, -1),
        "a flat covariance": lambda: acquisition.knowledge_gradient([0, 1], [1, 1]),
        "an objective's dimensions": lambda: objectives.branin([1, 2, 3]),
        "no bounds": lambda: Optimizer([]),
        "flat bounds": lambda: Optimizer((0, 1)),
        "reversed bounds": lambda: Optimizer([(1, 0)]),
        "infinite bounds": lambda: Optimizer([(0, np.inf)]),
        "an unknown flag": lambda: Optimizer([(0, 1, "ln")]),
        "a logarithm from 0": lambda: Optimizer([(0, 1, "log")]),
        "fractional integers": lambda: Optimizer([(0.5, 3, "int")]),
        "a negative design": lambda: latin_hypercube(BOX, -1),
        "an unknown acquisition": lambda: Optimizer(BOX, acquisition="best"),
        "a word as a flag": lambda: Optimizer(BOX, maximize="yes"),
        "a kernel as gp": lambda: Optimizer(BOX, gp=RBF()),
        "a gp of other dimensions": lambda: Optimizer(BOX, gp=GP(RBF([1, 2]))),
        "best of nothing": lambda: empty.best,
        "ask for none": lambda: told.ask(0),
        "tell nan": lambda: told.tell([0, 1, 1], np.nan),
        "tell 1e100": lambda: told.tell([0, 1, 1], 1e100),
        "tell a short point": lambda: told.tell([0, 1], 0),
        "tell 0 on a logarithmic input": lambda: told.tell([0, 0, 1], 0),
        "minimize no function": lambda: minimize(3, BOX),
        "a budget of 0": lambda: minimize(_bowl, BOX, 0),
        "an unknown option": lambda: minimize(_bowl, BOX, colour="red"),
        "a missing file": lambda: Optimizer.load("missing.json"),
        "a file cut short": lambda: Optimizer.from_json(saved[:99]),
        "another format": lambda: Optimizer.from_json("{}"),
        "a future version": lambda: Optimizer.from_json(saved.replace('n": 1,', 'n": 999,')),
        "an unknown field": lambda: Optimizer.from_json(saved.replace('"xi"', '"chi"')),
        "no inducing points": lambda: VFE(MODEL, X, Y, 0),
        "inducing points of other dimensions": lambda: FITC(MODEL, X, Y, GRID2),
        "no features": lambda: RFF(MODEL, X, Y, 0),
        "features of Linear": lambda: RandomFeatures(RBF() + Linear()),
    }.items():
        yield name, raised(call)
    yield "a refusal changes nothing", len(told.ys)


SECTIONS = [
    imports,
    kernels,
    combinations,
    regression,
    fitting,
    fitting_other_kernels,
    acquisitions,
    known_objectives,
    designs,
    ask_and_tell,
    minimizing,
    saved_optimizers,
    sparse_models,
    random_features,
    bad_input,
]
