"""Linking the modules of `static/` for places where a relative import does not work."""

from __future__ import annotations

import posixpath
import re

from gp_explainer._assets import STATIC

_IMPORT = re.compile(r'^((?:import|export) [^;]*? from )"(\.[^"]*)";', re.MULTILINE)
_LINKED = re.compile(r'^(?:import|export) [^;]*? from "static:([^"]*)";\n', re.MULTILINE)


def linked(path: str, source: str) -> str:
    """The module, with each import's address replaced by `static:` and that module's path."""

    def link(match: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), match[2]))
        return f'{match[1]}"static:{target}";'

    return _IMPORT.sub(link, source)


def with_imports(*entries: str) -> list[tuple[str, str]]:
    """The path and linked source of these modules and all they import, each after its imports."""
    found: dict[str, str] = {}

    def add(path: str) -> None:
        if path not in found:
            source = linked(path, (STATIC / path).read_text("utf-8"))
            for target in _LINKED.findall(source):
                add(target)
            found[path] = source

    for entry in entries:
        add(entry)
    return list(found.items())


def joined(entry: str) -> bytes:
    """A module and all that it imports, as one. No import may rename what it takes."""
    return "".join(_LINKED.sub("", source) for _, source in with_imports(entry)).encode()
