"""Names whose modules load on first use, so that `import gp_core` stays quick in a browser."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def on_first_use(package: str, *names: str) -> Callable[[str], Any]:
    """A package's `__getattr__`. Each name is found in the module of that name in lower case."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{name.lower()}"), name)

    return find
