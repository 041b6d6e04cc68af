"""The licence of everything that the site ships."""

from __future__ import annotations

import re
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import qrcodegen

from gp_explainer._assets import STATIC
from gp_explainer._site import cache
from gp_explainer._site.cache import Files
from gp_explainer._site.runtime import pyodide

_IS_LICENCE = re.compile(r"(^|/)[^/]*(LICEN[CS]E|COPYING)[^/]*$")


def _joined(texts: Files) -> bytes:
    return b"\n\n".join(b"==== %s ====\n\n%s" % (n.encode(), text) for n, text in texts.items())


def _of_wheel(path: Path) -> bytes:
    with zipfile.ZipFile(path) as wheel:
        names = sorted(filter(_IS_LICENCE.search, wheel.namelist()), key=len)
        return _joined({name: wheel.read(name) for name in names})


def _of_installed(name: str) -> bytes:
    files = distribution(name).files or []
    own = [file for file in files if ".dist-info/" in str(file) and _IS_LICENCE.search(str(file))]
    return _joined({file.name: file.read_binary() for file in own})


def collect(pyodide_dir: Path) -> Files:
    """Text files, each named after its work."""
    texts = {
        "GP-Explainer.txt": _of_installed("gp-explainer"),
        "Bokeh.txt": _of_installed("bokeh"),
        "Panel.txt": _of_installed("panel"),
        "Beautiful-Soup.txt": _of_installed("beautifulsoup4"),
        "typing-extensions.txt": _of_installed("typing_extensions"),
        "openpyxl.txt": _of_installed("openpyxl"),
        "et-xmlfile.txt": _of_installed("et_xmlfile"),
        "NumPy.txt": _of_wheel(pyodide_dir / pyodide.NUMPY),
        "SciPy.txt": _of_wheel(pyodide_dir / pyodide.SCIPY),
    }
    notice = Path(qrcodegen.__file__).read_bytes().partition(b"\nfrom ")[0]
    texts["QR-Code-generator.txt"] = re.sub(rb"(?m)^# ?", b"", notice)
    return texts | cache.read_sources(STATIC / "licences", "*.txt")
