"""One writer at a time, among threads and processes. The system frees a killed writer's lock."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

_own = threading.local()


@contextlib.contextmanager
def locked(path: Path, waiting: Callable[[], None] = lambda: None) -> Iterator[bool]:
    """Hold the lock file `path`, and call `waiting` first if another holds it.

    A thread may take its own lock again. The value is True only where it takes it first.
    """
    import filelock

    held, name = vars(_own).setdefault("held", set()), os.path.realpath(path)
    if name in held:
        yield False
        return
    lock = filelock.FileLock(name)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        waiting()
        lock.acquire()
    held.add(name)
    try:
        yield True
    finally:
        held.remove(name)
        lock.release()
