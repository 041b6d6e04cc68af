"""Reading a pack of the site, however it is compressed."""

import gzip
import lzma

from gp_explainer._site.runtime import packs


def contents(packed):
    is_xz = packed.startswith(b"\xfd7zXZ")
    return packs.unpack(gzip.compress(lzma.decompress(packed), 0) if is_xz else packed)
