"""Noticing that a teacher has saved a lesson."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from pathlib import Path

POLL_INTERVAL = 0.3
"""In seconds."""

Snapshot = dict[Path, tuple[int, int]]


def snapshot(folder: Path, out: Path) -> Snapshot:
    """Each file's date and size. The site may be written inside the folder, and does not count."""
    found = {}
    for parent, folders, names in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if not name.startswith((".", "__pycache__"))
            and Path(parent, name).resolve() != out.resolve()
        ]
        for file in (Path(parent, name) for name in names if not name.startswith(".")):
            with suppress(OSError):  # an editor's scratch file may be gone already
                status = file.stat()
                found[file] = status.st_mtime_ns, status.st_size
    return found


def wait_for_change(folder: Path, out: Path, before: Snapshot) -> Snapshot:
    """Returns once the files differ from `before` and have stopped changing."""
    last = before
    while True:
        time.sleep(POLL_INTERVAL)
        now = snapshot(folder, out)
        if now == last != before:
            return now
        last = now
