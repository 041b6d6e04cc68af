"""Runs in a browser, once a pack has put SciPy's own packages in place of a fit's cut-down ones."""

import json
import sys
from pathlib import Path

from gp_explainer._engine.lazy_imports import NeedsPack

index = json.loads(Path(__file__).with_suffix(".json").read_bytes())
cut_down, missing = set(index["cut_down"]), set(index["missing"])


def forget_cut_down_packages() -> None:
    """Their modules hold stand-ins too. Compiled ones hold none, and cannot be loaded twice."""
    for name, module in list(sys.modules.items()):
        is_inside = ".".join(name.split(".")[:2]) in cut_down
        if is_inside and not (getattr(module, "__file__", None) or "").endswith(".so"):
            del sys.modules[name]
    for name in cut_down:
        vars(sys.modules["scipy"]).pop(name.removeprefix("scipy."), None)


class RestFinder:
    """SciPy imports some of its modules only inside the functions that use them."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name in missing:
            raise NeedsPack("scipy-other")


forget_cut_down_packages()
sys.meta_path.append(RestFinder())
