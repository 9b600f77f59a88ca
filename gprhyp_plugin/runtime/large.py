"""Arrays so large that they are kept in a temporary file, from which the system pages them."""

import contextlib
import itertools
import math
import mmap
import os
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import DTypeLike

LARGE = 2**28  # bytes
_MAPPED = weakref.WeakSet[mmap.mmap]()
_LOCK = threading.RLock()


def empty(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """In memory after all, if the system cannot map it or the temporary folder has no room."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size >= LARGE and hasattr(os, "posix_fallocate"):
        with contextlib.suppress(OSError), tempfile.TemporaryFile() as file:
            os.posix_fallocate(file.fileno(), 0, size)
            with _LOCK:
                _MAPPED.add(pages := mmap.mmap(file.fileno(), size))
            # Or else a look at every thousandth trace would bring in megabytes around each.
            _advise("MADV_NOHUGEPAGE", "MADV_RANDOM")
            return np.frombuffer(pages, dtype).reshape(shape)
    return np.empty(shape, dtype)


def in_order(count: int, size: int) -> Iterator[slice]:
    """Blocks of rows for one pass through arrays, in which the system may read ahead. What has
    left its cache would otherwise come from the disk one page at a time."""
    try:
        for start in range(0, count, size):
            _advise("MADV_DONTNEED", "MADV_NORMAL")
            yield slice(start, min(start + size, count))
    finally:
        _advise("MADV_RANDOM")


def stacked(blocks: Iterable[np.ndarray], rows: int) -> np.ndarray:
    """Blocks of so many rows in all, of which only one is in memory at a time."""
    whole, start = np.empty(0), 0
    for block in blocks:
        if not start:
            whole = empty((rows, *block.shape[1:]), block.dtype)
        whole[start : start + len(block)] = block
        start += len(block)
    return whole


def _advise(*names: str) -> None:
    with _LOCK:
        for pages, name in itertools.product(_MAPPED, names):
            with contextlib.suppress(OSError, AttributeError):  # not every system knows each
                pages.madvise(getattr(mmap, name))
