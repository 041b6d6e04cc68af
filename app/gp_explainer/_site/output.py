"""Putting a finished site in its folder, without harm to what else is there."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path

from gp_explainer._site import BuildError, cache
from gp_explainer._site.cache import Files

RECORD = ".gp-explainer.json"
"""Lists the entries of the folder that a build wrote. Only these are ever replaced."""


def _written_before(out: Path) -> set[str]:
    try:
        listed = set(json.loads((out / RECORD).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return set()
    return {entry.name for entry in out.iterdir() if entry.name in listed} | {RECORD}


def write(out: Path, files: Files, optional: Collection[str] = ()) -> None:
    """An `optional` file gives way to one of the folder's owner."""
    if out.exists() and not out.is_dir():
        raise BuildError(f"{out} is a file. Give --out a folder.")
    ours = _written_before(out)
    theirs = {name for name in optional if name not in ours and os.path.lexists(out / name)}
    files = {name: contents for name, contents in files.items() if name not in theirs}
    entries = {name.partition("/")[0] for name in files}
    if foreign := sorted(name for name in entries - ours if os.path.lexists(out / name)):
        raise BuildError(
            f"{out} holds {', '.join(foreign)}, which no build wrote and this one would replace. "
            "Give --out another folder."
        )
    out.mkdir(parents=True, exist_ok=True)
    # Not `tempfile`'s: on Windows, only its owner could read what was made inside that.
    scratch = out / f".incoming-{os.getpid()}"
    with ExitStack() as afterwards:
        afterwards.callback(shutil.rmtree, scratch, ignore_errors=True)
        new, old = Path(scratch, "new"), Path(scratch, "old")
        cache.write_tree(new, {**files, RECORD: json.dumps(sorted(entries)).encode()})
        old.mkdir()
        moves = [(out / name, old / name) for name in sorted(ours)]
        moves += [(new / name, out / name) for name in sorted(entries | {RECORD})]
        made = []
        try:
            for source, target in moves:
                source.rename(target)
                made.append((source, target))
        except BaseException:
            for source, target in reversed(made):
                target.rename(source)
            raise
