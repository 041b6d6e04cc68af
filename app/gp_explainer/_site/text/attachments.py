"""The files that a lesson names. Each goes inside its page, and so inside the single file too."""

from __future__ import annotations

import base64
import mimetypes
from pathlib import Path

from gp_explainer._site import BuildError
from gp_explainer._tables.door import TableError, decode

MAX_SIZE = 5_000_000


def read(folder: Path, name: str) -> bytes:
    """A lesson is published, so it may take nothing from outside its folder."""
    file = folder / name
    if not file.resolve().is_relative_to(folder.resolve()):
        raise BuildError(f"{name} is outside the lessons' folder. Copy it into {folder}.")
    if not file.is_file():
        raise BuildError(f"there is no file {name} in {folder}.")
    if (size := file.stat().st_size) > MAX_SIZE:
        raise BuildError(
            f"{name} has {size / 1e6:.1f} MB, and a page can hold files of up to "
            f"{MAX_SIZE / 1e6:.0f} MB. Publish it elsewhere, and give its address."
        )
    return file.read_bytes()


def as_text(folder: Path, name: str) -> str:
    try:
        return decode(read(folder, name), "", [])
    except TableError:
        raise BuildError(f"{name} is not text. Save it as CSV.") from None


def as_address(folder: Path, name: str) -> str:
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return f"data:{kind};base64,{base64.b64encode(read(folder, name)).decode()}"
