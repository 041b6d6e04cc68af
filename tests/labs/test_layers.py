import re
import subprocess
import sys

from gp_explainer._assets import PACKAGE, STATIC
from gp_explainer.labs import LABS

WITHOUT_HEAVY_LIBRARIES = """
import importlib, pkgutil, sys

class Refuse:
    def find_spec(self, name, path=None, target=None):
        if name.partition(".")[0] in ("panel", "bokeh", "param", "scipy"):
            sys.exit(f"{name} was imported")

sys.meta_path.insert(0, Refuse())
import gp_core
from gp_explainer import labs
from gp_explainer._engine import bridge, session

for module in pkgutil.iter_modules(gp_core.__path__):
    importlib.import_module(f"gp_core.{module.name}")
for lab in labs.LABS:
    session.Session(labs.model(lab)).reply()
    print(lab)
"""


def test_the_maths_and_the_models_need_neither_panel_nor_bokeh_nor_scipy():
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_HEAVY_LIBRARIES], capture_output=True, text=True
    )
    assert done.stderr == ""
    assert done.stdout.split() == list(LABS)


def test_the_hosts_know_no_lab_by_name():
    hosts = [*STATIC.rglob("*.js"), *STATIC.rglob("*.css"), *PACKAGE.glob("_engine/*.py")]
    # "data" is also an ordinary key, so it counts only where it is compared or called a lab.
    ids = "|".join(lab for lab in LABS if lab != "data")
    as_a_lab = r"""(==|!=|\bcase|\b(lab|id)\W{0,3}[:=(])\s*["'`]data["'`]"""
    quoted = re.compile(f"[\"'`]({ids})[\"'`]|{as_a_lab}")
    assert all(map(quoted.search, ['id === "data"', '{"lab": "data"}', "'regression'"]))
    assert len(hosts) > 10
    assert [path.name for path in hosts if quoted.search(path.read_text("utf-8"))] == []
