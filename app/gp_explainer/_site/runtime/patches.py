"""Every change that the build makes to the Python source of the libraries that it ships.

Each keeps a library from importing code that no lab calls, and none changes a result. If the text
of any patch in a group is not in its file, the group is passed over. That costs the page bytes and
time, but nothing else.
"""

from __future__ import annotations

from typing import NamedTuple

from gp_explainer._site.cache import Files


class Patch(NamedTuple):
    path: str
    text: str
    replacement: str = ""
    whole: bool = False
    """The replacement is for the whole file, which `text` only identifies."""


_LINALG = """
from numpy.linalg import LinAlgError
from .blas import get_blas_funcs
cholesky = issymmetric = None  # the other optimisers import them
"""
_NO_SPARSE = '''
class _Absent:
    """No matrix is of this class."""
spmatrix = sparray = csc_array = csr_array = csr_matrix = find = _Absent
def issparse(x):
    return False
'''
_NO_OPERATOR = """
class LinearOperator:
    def __init__(self, dtype, shape):
        self.dtype, self.shape = dtype, shape
"""

_LATER = """
def {name}(*arguments, **keywords):
    from {module} import {name}
    return {name}(*arguments, **keywords)
"""


def _import_when_called(path: str, module: str, name: str) -> Patch:
    return Patch(path, f"from {module} import {name}", _LATER.format(module=module, name=name))


_LOADER, _MILP = "pyodide/_package_loader.py", "scipy/optimize/_milp.py"

ONLY_FOR_A_FIT = "A fit needs only LAPACK, L-BFGS-B and one Bessel function"
"""The group that is undone in the packs of the whole of SciPy."""

GROUPS = {
    # Pyodide imports asyncio to make an event loop, and with it ssl, logging and subprocess.
    "No lab awaits anything": [
        Patch("pyodide/__init__.py", "from .webloop import _initialize_event_loop\n"),
        Patch("pyodide/__init__.py", "_initialize_event_loop()\ndel _initialize_event_loop\n"),
        Patch(
            "asyncio/__init__.py", "from .events import *", "get_event_loop = None\n", whole=True
        ),
    ],
    "No wheel is installed": [
        Patch(_LOADER, "import shutil\n"),
        Patch(_LOADER, "from tempfile import NamedTemporaryFile\n"),
        Patch(_LOADER, "from zipfile import ZipFile\n"),
        Patch(_LOADER, "from .common import install_files\n"),
        Patch(_LOADER, "if IN_PYODIDE:\n    shutil.", "if False:\n    shutil."),
    ],
    "Nobody reads NumPy's docstrings": [
        Patch("numpy/_core/__init__.py", "    _add_newdocs,\n    _add_newdocs_scalars,\n"),
    ],
    "Beautiful Soup decodes text, and parses no HTML": [
        Patch("bs4/__init__.py", "from .dammit import UnicodeDammit", whole=True),
    ],
    # SciPy copies every name of NumPy, which would import f2py, the test tools and unittest.
    "A fit needs only the parts of NumPy that are loaded": [
        Patch(
            "scipy/_external/array_api_compat/_internal.py",
            '    exec(f"from {mod.__name__} import *", objs)\n\n    for n in dir(mod):\n',
            "    for n in list(vars(mod)):\n",
        ),
    ],
    "Only linprog and milp need HiGHS": [
        _import_when_called("scipy/optimize/_linprog.py", "._linprog_highs", "_linprog_highs"),
        _import_when_called(_MILP, "._highspy._highs_wrapper", "_highs_wrapper"),
        _import_when_called(_MILP, "._linprog_highs", "_highs_to_scipy_status_message"),
    ],
    # `scipy_packs.py` puts this module in the pack that has the table.
    "Only Sobol needs its table": [
        Patch(
            "scipy/stats/_qmc.py",
            "        _initialize_v(",
            "        from . import _sobol_table\n        _initialize_v(",
        ),
    ],
    # Each package would import all of its modules. L-BFGS-B only asks whether its arguments are
    # sparse, and wraps a result that a fit ignores in a `LinearOperator`.
    ONLY_FOR_A_FIT: [
        Patch(f"scipy/{package}/__init__.py", text, replacement, whole=True)
        for package, text, replacement in [
            ("linalg", "from .lapack import *", _LINALG),
            ("optimize", "from ._lbfgsb_py import", "from ._lbfgsb_py import fmin_l_bfgs_b\n"),
            ("special", "from ._ufuncs import *", "from ._special_ufuncs import kv\n"),
            ("sparse", "from ._csr import *", _NO_SPARSE),
            ("sparse/linalg", "from ._interface import *", _NO_OPERATOR),
        ]
    ],
}
"""By the reason that they are safe."""


def patched(files: Files, without: str = "") -> Files:
    """The files, with each group of patches that fits them, but for the one named."""
    result = dict(files)
    for reason, group in GROUPS.items():
        if reason == without:
            continue
        if not all(patch.text.encode() in files.get(patch.path, b"") for patch in group):
            continue
        for path, text, replacement, whole in group:
            changed = replacement if whole else result[path].decode().replace(text, replacement)
            result[path] = changed.encode()
    return result
