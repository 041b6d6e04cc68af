"""Importing a teacher's files afresh, past Python's caches and without writing in their folder."""

from __future__ import annotations

import linecache
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType

from gp_explainer._figures.figure import Figure


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Cached bytecode would miss an edit that keeps a file's size, within the same second."""
        linecache.cache.pop(self.path, None)
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class Importer:
    def __init__(self, files: Iterable[Path]) -> None:
        self._files = {file.stem: str(file) for file in files}

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in self._files:
            return None
        file = self._files[name]
        return spec_from_file_location(name, file, loader=_Loader(name, file))

    def _forget(self) -> None:
        for name in self._files:
            sys.modules.pop(name, None)

    @contextmanager
    def installed(self) -> Iterator[None]:
        """A figure may import a helper whenever it is drawn."""
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._forget()

    def figures(self, file: Path) -> dict[str, Figure]:
        """Those that the file defines, by id. It and its helpers are run again."""
        self._forget()
        found = [each for each in vars(import_module(file.stem)).values() if type(each) is Figure]
        return {figure.id: figure for figure in found if figure.file == str(file)}
