"""Worker processes that leave Ctrl-C to their parent, and end when it does."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from gprhyp_plugin.runtime.interrupts import shielded

Result = TypeVar("Result")
LOOK = 0.2  # s between a worker's looks at its parent


class _Dropped(Exception):
    """Nobody waits for the remaining results."""


def in_processes(
    stack: contextlib.ExitStack,
    processes: int,
    work: Callable[..., Result],
    tasks: Iterable[tuple[Any, ...]],
    ordered: bool = True,
) -> Iterator[Result]:
    """Start `work` on each task at once, in joblib's processes.

    Parameters
    ----------
    stack : ExitStack
        When it closes, unfinished work is killed. Python would wait for it at exit.
    processes : int
        How many, at least 1.
    work : callable
        Must be picklable, as must its arguments and results.
    tasks : iterable of tuples
        The arguments of each call. They are taken a few at a time.
    ordered : bool
        If false, the results come as they finish.
    """
    import joblib

    parallel = joblib.Parallel(
        processes,
        return_as="generator" if ordered else "generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_follow,
        initargs=(os.getpid(),),
    )
    if sys.platform != "win32":
        from multiprocessing import resource_tracker

        from joblib.externals.loky.backend import resource_tracker as loky_tracker

        # Some versions unblock Ctrl-C as they start these, which would end the shield.
        resource_tracker.ensure_running()
        loky_tracker.ensure_running()
    with shielded():
        results = parallel(joblib.delayed(work)(*task) for task in tasks)
        stack.callback(_drop, results)
    return results


def _drop(results: Any) -> None:
    # If its generator is merely closed, joblib warns of the unused results.
    with contextlib.suppress(_Dropped):
        results.throw(_Dropped())


def _follow(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(pid: int) -> None:
    """By psutil, since `os.getppid` never changes on Windows."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(LOOK)
    os._exit(1)
