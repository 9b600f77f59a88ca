"""How the C library's allocator serves gprhyp's own processes. A caller's is left as it is."""

import ctypes
import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
KEPT, LARGEST_FROM_HEAP = 2**28, 2**25  # bytes; the second is the most that glibc allows


@functools.cache
def keep_freed_memory() -> None:
    """glibc gives large freed arrays back to the system, all the sooner under Dask. The next one
    then has to be paged in anew, which can take as long as the arithmetic on it."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_TRIM_THRESHOLD, KEPT)
        mallopt(M_MMAP_THRESHOLD, LARGEST_FROM_HEAP)


def in_a_worker(work: Callable[..., Result], *arguments: Any) -> Result:
    """For a process that joblib or Dask started, which has not been through the program's start."""
    keep_freed_memory()
    return work(*arguments)
