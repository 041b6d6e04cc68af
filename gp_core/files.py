"""Writing a file whole or not at all."""

from __future__ import annotations

import os

__all__ = ["write_whole"]


def write_whole(path: str | os.PathLike[str], contents: str | bytes) -> None:
    """Write beside the file and then rename, so a failure leaves an earlier one whole.

    Text is written as UTF-8.
    """
    data = contents.encode() if isinstance(contents, str) else contents
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device is not replaced
        with open(path, "wb") as file:
            file.write(data)
        return
    target = os.path.realpath(path)
    draft = f"{target}.{os.getpid()}.tmp"
    try:
        with open(draft, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)
    finally:
        if os.path.exists(draft):
            os.remove(draft)
