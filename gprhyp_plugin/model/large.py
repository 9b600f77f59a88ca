"""Arrays so large that they are kept in a temporary file, and only pass through memory."""

import contextlib
import functools
import math
import mmap
import os
import tempfile
import threading
import time
import weakref
from collections.abc import Iterable

import numpy as np
from numpy.typing import DTypeLike

LARGE = 2**28  # bytes
PAUSE = 0.05  # s, after which the pages that were touched are handed back
# Or else a look at every thousandth trace would bring in megabytes around each.
ONE_PAGE = [
    getattr(mmap, name) for name in ("MADV_RANDOM", "MADV_NOHUGEPAGE") if hasattr(mmap, name)
]
_MAPPED = weakref.WeakSet[mmap.mmap]()
_LOCK = threading.Lock()


def empty(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """In memory after all, if the system cannot map it or the temporary folder has no room."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size >= LARGE and hasattr(os, "posix_fallocate"):
        with contextlib.suppress(OSError), tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, size)
            with _LOCK:
                _MAPPED.add(pages := mmap.mmap(file.fileno(), size))
            for advice in ONE_PAGE:
                with contextlib.suppress(OSError):
                    pages.madvise(advice)
            _sweeper()
            return np.frombuffer(pages, dtype).reshape(shape)
    return np.empty(shape, dtype)


def stacked(blocks: Iterable[np.ndarray], rows: int) -> np.ndarray:
    """Blocks of so many rows in all, of which only one is in memory at a time."""
    whole, start = np.empty(0), 0
    for block in blocks:
        if not start:
            whole = empty((rows, *block.shape[1:]), block.dtype)
        whole[start : start + len(block)] = block
        start += len(block)
    return whole


@functools.cache
def _sweeper() -> None:
    threading.Thread(target=_sweep, daemon=True).start()


def _sweep() -> None:
    """The data stay in the file, and in the system's cache while that has room."""
    while True:
        time.sleep(PAUSE)
        _hand_back()


def _hand_back() -> None:
    with _LOCK:
        for pages in _MAPPED:
            pages.madvise(mmap.MADV_DONTNEED)
