import doctest
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]

EVERYTHING_BUT_FITTING = """
from gp_core import *
gp, x, y = GP(Matern() * Periodic() + RationalQuadratic() + RBF()), [0, 1, 2], [1, 0, 2]
for model in gp.condition(x, y), sparse.VFE(gp, x, y), sparse.FITC(gp, x, y), sparse.RFF(gp, x, y):
    print(model.predict([0.5]), model.sample([0.5], 2), model.coverage(x, y))
for name in "ei", "ucb", "pi", "thompson", "kg", "variance", "hedge", "qei":
    result = minimize(objectives.forrester, [(0, 1)], 7, gp=gp, acquisition=name)
    print(Optimizer.from_json(result.optimizer.to_json()).ask())
"""


def run(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_all_but_fitting_gives_the_same_without_scipy():
    without = run("import sys; sys.modules['scipy'] = None" + EVERYTHING_BUT_FITTING)
    assert without == run("import scipy.linalg" + EVERYTHING_BUT_FITTING)


def test_the_references_examples_are_true(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "gp_core.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, "gp_core.md", None, 0)
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0
    assert attempted > 60
