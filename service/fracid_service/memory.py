"""How a program's memory is managed. The library leaves that to the program that imports it."""

import ctypes
import gc
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From glibc's malloc.h.
LARGE_BYTES = 4 * 2**20
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def return_large_blocks() -> None:
    """Have a record's copies go back to the system as they are freed.

    By default glibc keeps blocks of up to 32 MB for the thread that used them, and a record
    passes through several threads.
    """
    if _GLIBC:
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, LARGE_BYTES)
        _GLIBC.mallopt(_M_TRIM_THRESHOLD, 2 * LARGE_BYTES)


def return_small_blocks() -> None:
    """Give back the thousands of pieces in which gRPC received a large message."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)


@contextmanager
def starting_up() -> Iterator[None]:
    """What the block makes is exempt from garbage collection, then and later.

    Modules are never garbage. Searching them takes a fifth of a start, and later stops every call.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
