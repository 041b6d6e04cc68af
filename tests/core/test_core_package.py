import doctest
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

EVERYTHING_BUT_FITTING = """
from gp_core import *
gp, x, y = GP(Matern() * Periodic() + RationalQuadratic() + RBF()), [0, 1, 2], [1, 0, 2]
for model in gp.condition(x, y), sparse.VFE(gp, x, y), sparse.FITC(gp, x, y), sparse.RFF(gp, x, y):
    print(model.predict([0.5]), model.sample([0.5], 2), model.coverage(x, y))
for name in "ei", "ucb", "pi", "thompson", "kg", "variance", "hedge", "qei", "mes":
    result = minimize(objectives.forrester, [(0, 1)], 7, gp=gp, acquisition=name)
    print(Optimizer.from_json(result.optimizer.to_json()).ask())
goals = {"a": "min", "b": 0}
print(minimize(lambda x: {"a": x[0], "b": 1 - x[0]}, [(0, 1)], 7, gp=gp, goals=goals))
"""

FURTHER_METHODS = """
from gp_core import GP, RBF
from gp_core.averaging import Average
from gp_core.kernels import Deep, Fidelity, Tanimoto
from gp_core.likelihoods import Bernoulli, Laplace, Poisson, StudentT
from gp_core.multifidelity import improvement_per_cost
from gp_core.sparse import SKI, SVGP, Local
from gp_core.training import train
gp, x, y = GP(RBF()), [0, 1, 2], [1, 0, 1]
for likelihood in Bernoulli(), Poisson(), StudentT():
    Laplace(gp, x, y, likelihood).predict_y(x)
for model in SKI(gp, x, y), SVGP(gp, x, y), Local(gp, x, y), Average(gp, x, y, {"noise": (1, 1)}):
    model.predict(x), model.sample(x), model.log_marginal_likelihood
train(GP(Deep()), x, y, steps=2), Tanimoto()(x)
improvement_per_cost(GP(Fidelity()).condition(Fidelity.at(x, y), y), x, (1, 2))
"""


def run(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_all_but_fitting_gives_the_same_without_scipy():
    without = run("import sys; sys.modules['scipy'] = None" + EVERYTHING_BUT_FITTING)
    assert without == run("import scipy.linalg" + EVERYTHING_BUT_FITTING)


def test_the_further_methods_load_only_when_used_and_need_no_scipy():
    search = "gp_core.minimize(lambda x: x[0], [(0, 1)], 7).optimizer.to_json()"
    loaded = run(f"import sys, gp_core; {search}; print(*sys.modules)")
    further = "likelihoods averaging training networks fidelity deep tanimoto svgp ski grid local"
    further += " pareto goals entropy own_model additive arccosine coregional substrings"
    ours = [module for module in loaded.split() if module.startswith("gp_core")]
    assert [module for module in ours if any(word in module for word in further.split())] == []
    run("import sys; sys.modules['scipy'] = None" + FURTHER_METHODS)


WITH_EXAMPLES = [p for p in sorted(ROOT.glob("docs/*.md")) if "```pycon" in p.read_text("utf-8")]


def test_the_pages_with_examples_are_found():
    assert {"gp_core", "optimizer", "tutorial", "extending"} <= {p.stem for p in WITH_EXAMPLES}


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_the_manuals_examples_are_true(page, tmp_path, monkeypatch):
    text = page.read_text("utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page.stem, None, 0)
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0
    assert attempted == text.count(">>> ")
