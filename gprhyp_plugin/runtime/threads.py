"""Many small matrix problems, side by side in threads."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

Result = TypeVar("Result")


class _OneBlasThread:
    """The limit holds for the whole process. So where calls overlap, the first sets it and the
    last lifts it: each by itself could put back another's limit, and leave that for good."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, contextlib.ExitStack()

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit.enter_context(threadpool_limits(1, "blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.close()


one_blas_thread = _OneBlasThread().held


def in_threads(work: Callable[..., Result], *arguments: Iterable[Any], most: int) -> list[Result]:
    """`map`, in a thread for each core but in at `most` so many. BLAS has one thread meanwhile:
    on small matrices its own spend longer waiting for each other than working."""
    with one_blas_thread():
        if most <= 1:
            return list(map(work, *arguments))
        from concurrent.futures import ThreadPoolExecutor

        import joblib

        with ThreadPoolExecutor(min(joblib.cpu_count(), most)) as pool:
            return list(pool.map(work, *arguments))
