"""Each library that the site ships has its notice. What is shipped is read from the packs."""

import re
import zipfile

import pytest

from gp_explainer._site.runtime import patches, pyodide, scipy_packs
from support.packs import contents

SCIPY, PYODIDE = "Libraries-inside-SciPy.txt", "Libraries-inside-Pyodide.txt"
MORE = "More-libraries-inside-SciPy.txt"

INSIDE_SCIPY = {
    "scipy.libs/libopenblas.so": ["OpenBLAS", "LAPACK", "f2c"],
    "scipy/optimize/_lbfgsb.": ["L-BFGS-B"],
    "scipy/special/_special_ufuncs.": [
        "xsf",
        "Cephes",
        "Faddeeva",
        "AMOS",
        "qd",
        "mdspan",
        "Boost",
    ],
    "scipy/_external/array_api_compat/": ["array_api_compat"],
    "scipy/_external/array_api_extra/": ["array_api_extra"],
    "scipy/_external/packaging_version/": ["packaging"],
    "scipy/_lib/_docscrape.": ["numpydoc"],
    # SciPy's own code
    "scipy/_external/_array_api_compat_vendor.": [],
    "scipy/_cyutility.": [],
    "scipy/_lib/_ccallback_c.": [],
    "scipy/linalg/_fblas.": [],
    "scipy/linalg/_flapack.": [],
    "scipy/optimize/_group_columns.": [],
}
"""The start of a path, and the works in its files."""

INSIDE_HIGHS = ["HiGHS", "cuPDLP-C", "filereaderlp", "pdqsort", "zstr"]
MORE_OF_SCIPY = {
    "_external/cobyqa": ["COBYQA"],
    "_external/pyprima": ["PRIMA"],
    "_lib": ["uarray"],
    "cluster": ["optimal leaf ordering"],
    "fft": ["ducc", "pybind11"],
    "fftpack": [],
    "integrate": ["DOP", "getLebedevSphere"],
    "interpolate": ["Chebfun", "Pythran"],
    "linalg": ["ID", "Pythran"],
    "ndimage": ["ndimage"],
    "odr": [],
    "optimize": ["DIRECT", *INSIDE_HIGHS, "MINPACK", "TNC", "trlib", "linear sum assignment"],
    "signal": ["upfirdn"],
    "sparse": ["ARPACK", "LAPJVsp", "PROPACK", "SuperLU"],
    "spatial": ["Qhull", "distance"],
    "special": [],
    "stats": ["BiasedUrn", "UNU.RAN", "qmvnt", "lloyd", "Sobol direction numbers"],
}
"""The folders that the whole of SciPy adds to, and the further works in them."""

INSIDE_PYODIDE = {
    b"mimalloc": (PYODIDE, "mimalloc"),
    b"hiwire": (PYODIDE, "hiwire"),
    b"lzma_": (PYODIDE, "liblzma"),
    b"sqlite3_": (PYODIDE, "SQLite"),
    b"BZ2_": (PYODIDE, "bzip2"),
    b"ZSTD_": (PYODIDE, "Zstandard"),
    b"Hacl": (PYODIDE, "HACL*"),
    b"__cxa_": (PYODIDE, "LLVM"),
    b"ErrorStackParser": (PYODIDE, "error-stack-parser"),
    b"StackFrame": (PYODIDE, "stackframe"),
    b"ffi_call": ("Python.txt", "libffi"),
    b"inflate": ("Python.txt", "zlib"),
    b"expat": ("Python.txt", "expat"),
    b"mpd_": ("Python.txt", "libmpdec"),
}
"""A name that shows in the interpreter, and where its work's notice is."""


@pytest.fixture(scope="module")
def shipped(site_parts):
    every = site_parts.runtime | site_parts.own
    names = [name for name in every if name.endswith(".bin") and "labs/" not in name]
    return {path: code for name in names for path, code in contents(every[name]).items()}


def sections(site_parts, file):
    return set(re.findall(r"^==== (.*) ====$", site_parts.licences[file].decode(), re.MULTILINE))


def test_all_that_a_fits_scipy_has_compiled_in_or_taken_from_others_has_a_notice(site_parts):
    shipped = contents(site_parts.runtime["scipy.bin"])
    of_scipy = [path for path in shipped if path.startswith("scipy")]
    doubtful = [path for path in of_scipy if path.endswith(".so") or "/_external/" in path]
    assert [path for path in doubtful if not path.startswith(tuple(INSIDE_SCIPY))] == []
    for start, works in INSIDE_SCIPY.items():
        assert any(path.startswith(start) for path in of_scipy), f"{start} is not shipped"
        assert set(works) <= sections(site_parts, SCIPY)
    binaries = b"".join(shipped[path] for path in of_scipy if path.endswith(".so")).lower()
    for work in (b"highs", b"superlu", b"arpack", b"qhull", b"pybind11"):
        assert work not in binaries


def test_all_of_scipy_has_its_notices(site_parts, shipped):
    doubtful = [path for path in shipped if path.endswith(".so") or "/_external/" in path]
    known = (*INSIDE_SCIPY, "scipy/_external/__init__", *(f"scipy/{f}/" for f in MORE_OF_SCIPY))
    assert [p for p in doubtful if p.startswith("scipy") and not p.startswith(known)] == []
    for works in MORE_OF_SCIPY.values():
        assert set(works) <= sections(site_parts, MORE)


def test_the_terms_in_scipys_python_files_outlast_their_compiling(site_parts):
    """Bytecode has neither comments nor docstrings."""
    notices = site_parts.licences[SCIPY] + site_parts.licences[MORE]
    notices = b" ".join((notices + site_parts.licences["SciPy.txt"]).split())
    holders = {}
    for path, source in scipy_packs.sources(pyodide.obtain()).items():
        if path.endswith(".py") and re.search(rb"Redistribution and use|hereby granted", source):
            holder = re.search(rb"[Cc]opyright \([cC]\) [-\d, ]*(\w+ ?\w*)", source)
            holders[path] = holder[1] if holder else path.encode()
    assert len(holders) > 10
    assert {path: holder for path, holder in holders.items() if holder not in notices} == {}


def test_each_package_in_the_packs_has_a_notice(site_parts, shipped):
    notices = {
        "gp_core": "GP-Explainer",
        "gp_explainer": "GP-Explainer",
        "lazy_imports.json": "GP-Explainer",
        "numpy": "NumPy",
        "scipy": "SciPy",
        "scipy.libs": "Libraries-inside-SciPy",
        "bs4": "Beautiful-Soup",
        "typing_extensions.pyc": "typing-extensions",
        "openpyxl": "openpyxl",
        "et_xmlfile": "et-xmlfile",
        "whole_scipy.py": "GP-Explainer",
        "whole_scipy.json": "GP-Explainer",
        "qrcodegen.pyc": "QR-Code-generator",
    }
    with zipfile.ZipFile(pyodide.obtain() / "python_stdlib.zip") as standard:
        of_python = {name.split("/")[0].removesuffix(".py") for name in standard.namelist()}
    packages = {path.split("/")[0] for path in shipped}
    assert {name for name in packages if name.removesuffix(".pyc") not in of_python} == set(notices)
    for work in (*notices.values(), "Python", "Pyodide"):
        assert len(site_parts.licences[f"{work}.txt"]) > 1000


def test_the_libraries_inside_the_interpreter_have_notices(site_parts):
    code = site_parts.runtime["pyodide.asm.wasm"] + site_parts.runtime["pyodide.asm.js"]
    for mark, (file, work) in INSIDE_PYODIDE.items():
        assert mark in code
        assert re.search(
            rf"(?m)^(==== )?{re.escape(work)}( ====)?$", site_parts.licences[file].decode()
        )


def test_each_change_to_a_file_of_pyodide_is_stated(site_parts):
    stated = site_parts.licences["Pyodide.txt"].decode().rpartition("==== Changes")[2]
    changed = {patch.path for group in patches.GROUPS.values() for patch in group}
    assert set(re.findall(r"pyodide/\w+\.py", stated)) == {p for p in changed if "pyodide/" in p}
