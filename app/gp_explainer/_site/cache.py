"""The folder in which downloads and slow build steps are kept between builds."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path

from gp_core.files import write_whole

Files = dict[str, bytes]
"""Relative paths, with forward slashes, to contents."""


def folder() -> Path:
    if setting := os.environ.get("GP_EXPLAINER_CACHE"):
        return Path(setting)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "gp-explainer"


def digest(files: Mapping[str, bytes]) -> str:
    """A short name that changes whenever any of the files does."""
    total = hashlib.sha256()
    for name in sorted(files):
        total.update(name.encode() + b"\0" + hashlib.sha256(files[name]).digest())
    return total.hexdigest()[:12]


def store(path: Path, contents: bytes) -> None:
    """Write a file whole or not at all, even if another build is writing it too."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, contents)


def _last_use(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except FileNotFoundError:  # another build has just deleted it
        return 0


def remember(
    step: str, inputs: Mapping[str, bytes], make: Callable[[], bytes], keep: int = 6
) -> bytes:
    """The result of a step, made only if the cache has no intact one for these inputs.

    The cache holds the `keep` results of this step that were used last.
    """
    path = folder() / "steps" / f"{step}-{digest(inputs)}"
    try:
        kept = path.read_bytes()
        if hashlib.sha256(kept[32:]).digest() == kept[:32]:
            path.touch()
            return kept[32:]
    except FileNotFoundError:
        pass
    result = make()
    store(path, hashlib.sha256(result).digest() + result)
    by_age = sorted(path.parent.glob(f"{step}-????????????"), key=_last_use)
    for stale in by_age[:-keep]:
        stale.unlink(missing_ok=True)
    return result


def read_tree(root: Path, pattern: str = "**/*") -> Files:
    paths = sorted(path for path in root.glob(pattern) if path.is_file())
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def read_sources(root: Path, pattern: str) -> Files:
    """Without hidden files, such as those that a file manager or an editor leaves behind."""
    found = read_tree(root, pattern)
    return {name: found[name] for name in found if "/." not in f"/{name}"}


def write_tree(root: Path, files: Mapping[str, bytes]) -> None:
    for name, contents in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(contents)


def under(prefix: str, files: Mapping[str, bytes]) -> Files:
    return {f"{prefix}/{name}": contents for name, contents in files.items()}
