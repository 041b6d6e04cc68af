"""Lazy imports: a module in a pack that was not fetched at the start is fetched when needed."""

from __future__ import annotations

import json
import sys
import zlib
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

LESSONS = "gp-lessons"
"""The folder, among the libraries, of a teacher's files. `<id>.figure` names a figure's module."""


def unpack(packed: bytes, folder: Path) -> None:
    data = zlib.decompress(packed, wbits=31)
    start = 4 + int.from_bytes(data[:4], "little")
    for name, size in json.loads(data[4:start]):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data[start : start + size])
        start += size
    PathFinder.invalidate_caches()


def expand_xz(packed: Any) -> bytes:
    """For the worker, which gives a JavaScript array."""
    from _lzma import LZMADecompressor  # it is built in, whereas `lzma` is in a pack

    decompressor = LZMADecompressor()
    data = decompressor.decompress(packed.to_bytes())
    if not decompressor.eof:
        raise EOFError("it was cut short")
    return data


class NeedsPack(BaseException):
    """An event needs a large pack. The host fetches it, and then sends the event again.

    It is no `Exception`, so that no library mistakes it for a module that does not exist.
    """

    last_asked: ClassVar[str | None] = None
    """The reader's bare `except:` does catch it, so `programs.watched` looks here."""

    def __init__(self, pack: str) -> None:
        self.pack = NeedsPack.last_asked = pack


def import_lesson(lab: str) -> ModuleType:
    """In a browser, the teacher's module that has the figure of this id."""
    folder = Path(__file__).parents[2] / LESSONS
    pointer = folder / f"{lab}.figure"
    if not pointer.exists():
        raise NeedsPack(f"figure-{lab}")
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    return import_module(pointer.read_bytes().decode())


class PackFinder:
    """Asked last for any module, and knows which of those not yet here can be had."""

    def __init__(self, folder: str, fetch_rest: Callable[[], bytes] | None) -> None:
        """Without `fetch_rest`, that pack is asked of the host, as the others are."""
        self._folder, self._fetch_rest = Path(folder), fetch_rest
        index = json.loads((self._folder / "lazy_imports.json").read_bytes())
        self._rest = set(index["rest"])
        self._on_demand: dict[str, str] = index["on_demand"]
        sys.meta_path.append(self)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in self._on_demand:
            raise NeedsPack(self._on_demand[name])
        if name not in self._rest:
            return None
        if self._fetch_rest is None:
            raise NeedsPack("rest")
        unpack(self._fetch_rest(), self._folder)
        self._rest.clear()
        return PathFinder.find_spec(name, path)
