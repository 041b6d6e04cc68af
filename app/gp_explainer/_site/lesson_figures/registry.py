"""Making each figure in a teacher's folder a lab, for as long as a build takes."""

from __future__ import annotations

import random
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gp_explainer import labs
from gp_explainer._engine.controls import InputError
from gp_explainer._figures import FigureError
from gp_explainer._figures.figure import Figure
from gp_explainer._site import BuildError, cache
from gp_explainer._site.cache import Files
from gp_explainer._site.lesson_figures import data_files, reading, trial
from gp_explainer._site.lesson_figures.importing import Importer
from gp_explainer._site.rendering import export, typeset
from gp_explainer._site.runtime.lesson_packs import Shipment


def _names_in(folder: Path) -> set[str]:
    return {path.name for path in folder.glob("[!.]*")}


@dataclass(frozen=True)
class _Tried:
    """A file whose figures have passed their trial."""

    figures: dict[str, Figure]
    files: Files
    """All that they are made from: the file, its helpers and its data."""
    beside: set[str]
    """The names in the folder, which a figure may have searched."""

    def is_current(self, folder: Path) -> bool:
        if _names_in(folder) != self.beside:
            return False
        paths = {folder / name: contents for name, contents in self.files.items()}
        return all(path.is_file() and path.read_bytes() == paths[path] for path in paths)


_tried: dict[Path, _Tried] = {}
"""`serve` runs a file again only when something that it is made from has changed."""


def _try(file: Path, sources: Files, importer: Importer) -> _Tried:
    def run() -> dict[str, Figure]:
        np.random.seed()  # a seed that other code has set must not hide that this file sets none
        random.seed()
        return importer.figures(file)

    with data_files.watched(file.parent) as data:
        twins, figures = run(), run()
        for lab, figure in figures.items():
            trial.check_first_frame(figure, twins[lab], lambda: importer.figures(file))
            trial.try_controls(figure)
    return _Tried(figures, sources | data, _names_in(file.parent))


def _check_id(figure: Figure) -> None:
    place = figure.file, figure.draw.__code__.co_firstlineno
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9-]*", figure.id):
        raise FigureError(
            f"{figure.draw.__name__} becomes a page's address. Give the function a name that "
            "begins with a letter, and has only the letters a to z, digits and underscores.",
            place,
        )
    if figure.id in labs.FURTHER and figure.id not in labs.ADDED:
        return  # the course's lab makes way
    for other in [*labs.ids(), *(labs.SET_ASIDE + lab for lab in labs.FURTHER)]:
        if other.lower() == figure.id.lower():  # some disks would take their pages for one
            owner = "a built-in lab"
            if other in labs.ADDED:
                owner = f"a figure in {Path(labs.find(other).file).name}"
            raise FigureError(f"{other} is the id of {owner} too. Rename the function.", place)


def _check_view(figure: Figure) -> None:
    html = export.of_lesson(figure.id, labs.version(figure.id)).html
    for source, cause in typeset.faults(html):
        lines = Path(figure.file).read_text("utf-8", "replace").splitlines()
        found = (at for at, line in enumerate(lines, 1) if source.strip() in line)
        place = figure.file, next(found, figure.draw.__code__.co_firstlineno)
        raise FigureError(f"in the formula “{source.strip()}”: {cause}", place)


def _add(file: Path, sources: reading.Sources, importer: Importer) -> list[Shipment]:
    tried = _tried.get(file)
    is_new = tried is None or not tried.is_current(file.parent)
    if tried is None or is_new:
        tried = _try(file, sources.files, importer)
    version = f"{file.name} {cache.digest(tried.files)}"
    for figure in tried.figures.values():
        _check_id(figure)
        labs.ADDED[figure.id] = labs.Added(figure, version)
        if is_new:
            _check_view(figure)
    _tried[file] = tried
    return [Shipment(lab, file.stem, tried.files, sources.imports) for lab in tried.figures]


@contextmanager
def adding(folder: Path | None) -> Iterator[list[Shipment]]:
    """Inside, `labs` has the folder's figures too. It gives what a browser needs of each."""
    files = reading.files_with_figures(folder.resolve()) if folder else []
    sources = {file: reading.read(file) for file in files}
    importer = Importer(file.parent / name for file in files for name in sources[file].files)
    shipments = []
    try:
        with importer.installed():
            for file in files:
                with trial.blaming(file):
                    shipments += _add(file, sources[file], importer)
            yield shipments
    except InputError as error:  # a figure has failed in a state that a lesson asks for
        raise BuildError(str(error)) from error
    finally:
        labs.ADDED.clear()
