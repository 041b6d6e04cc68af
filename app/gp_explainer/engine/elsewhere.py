"""Imports from the packs that were not fetched at the start, so trimming can break no path."""

from __future__ import annotations

import json
import sys
import zlib
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType


def unpack(packed: bytes, folder: Path) -> None:
    data = zlib.decompress(packed, wbits=31)
    start = 4 + int.from_bytes(data[:4], "little")
    for name, size in json.loads(data[4:start]):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data[start : start + size])
        start += size
    PathFinder.invalidate_caches()


class PackFinder:
    """Asked last for any module. If a pack has it, that pack is fetched and unpacked."""

    def __init__(self, folder: str, fetch: Callable[[str], bytes]) -> None:
        self._folder, self._fetch = Path(folder), fetch
        packs = json.loads((self._folder / "elsewhere.json").read_bytes())
        self._packs = {pack: set(modules) for pack, modules in packs.items()}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        for pack, modules in self._packs.items():
            if name in modules:
                unpack(self._fetch(pack), self._folder)
                del self._packs[pack]
                return PathFinder.find_spec(name, path)
        return None


def install(folder: str, fetch: Callable[[str], bytes]) -> None:
    sys.meta_path.append(PackFinder(folder, fetch))
