"""The files that a lesson names. Each goes inside its page, and so inside the single file too."""

from __future__ import annotations

import base64
import codecs
import mimetypes
import re
from pathlib import Path

from gp_explainer._site import BuildError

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


def decode(contents: bytes) -> str:
    """Read UTF-16 if a byte order mark says so, and otherwise UTF-8."""
    is_utf16 = contents.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return contents.decode("utf-16" if is_utf16 else "utf-8-sig")


def as_text(folder: Path, name: str) -> str:
    """The file may be in any encoding that `host/attributes.js` reads."""
    contents = read(folder, name)
    if contents.startswith(b"PK\x03\x04"):
        raise BuildError(f"{name} is not text. Save it as CSV.")
    try:
        text = decode(contents)
    except UnicodeDecodeError:
        text = contents.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text)


def as_address(folder: Path, name: str) -> str:
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return f"data:{kind};base64,{base64.b64encode(read(folder, name)).decode()}"
