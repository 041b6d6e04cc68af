"""The byte format in which frames and file packs reach the browser. `host/codec.js` reads it.

A packet is a little-endian 32-bit length, that many bytes of JSON, and a body that starts on a
multiple of eight.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np


def packet(header: object, body: bytes) -> bytes:
    text = json.dumps(header, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-(len(text) + 4) % 8)
    return len(text).to_bytes(4, "little") + text + body


def encode(reply: Mapping[str, Any]) -> bytes:
    """A reply whose columns are replaced by their shapes, and follow as 64-bit floats.

    A column of words stays in the JSON.
    """
    if "sources" not in reply:
        return packet(reply, b"")
    arrays: list[bytes] = []
    shapes: dict[str, list[tuple[str, object]]] = {}
    for source, columns in reply["sources"].items():
        shapes[source] = []
        for name, column in columns.items():
            array = np.asarray(column)
            if array.dtype.kind == "U":
                shapes[source].append((name, {"words": array.tolist()}))
            else:
                shapes[source].append((name, array.shape))
                arrays.append(array.astype("<f8", copy=False).tobytes())
    return packet({**reply, "sources": shapes}, b"".join(arrays))
