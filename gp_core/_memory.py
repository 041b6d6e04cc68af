"""Refuse work that would not fit in memory, before any of it is allocated."""

import os
import sys


def _memory() -> int:
    """The bytes this process can hope for: the machine's, or its container's if that is less."""
    if sys.maxsize < 2**32:  # WebAssembly, for one
        return 2**31
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return 2**34
    try:
        with open("/sys/fs/cgroup/memory.max", encoding="ascii") as limit:
            return min(total, int(limit.read()))
    except (OSError, ValueError):
        return total


def room_for(n: int, matrices: int, remedy: str) -> None:
    """Raise a MemoryError that ends in `remedy`, unless this many n×n matrices fit."""
    needed = 8 * n * n * matrices
    if needed > 2**28 and needed > _memory():
        raise MemoryError(
            f"{n:,} points need about {needed / 1e9:,.1f} GB for their covariance, "
            f"and there is {_memory() / 1e9:,.1f} GB. {remedy}"
        )
