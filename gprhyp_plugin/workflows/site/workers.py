"""Jobs in this process, in local processes, or on a Dask cluster."""

import contextlib
import functools
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.runtime.pool import in_processes
from gprhyp_plugin.workflows.site.jobs import Job

KILLED = (
    "a worker was killed, perhaps for lack of memory; run the same command with --jobs 1 to finish "
    "the rest"
)
Work = Callable[[Job], Any]
# Does the work on each job. It gives each one's place in the list and its result, as they finish.
Workers = Callable[[Work, Sequence[Job]], Iterator[tuple[int, Any]]]


def _numbered(work: Work, number: int, job: Job) -> tuple[int, Any]:
    return number, work(job)


def in_this_process(work: Work, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    return (_numbered(work, number, job) for number, job in enumerate(jobs))


@contextlib.contextmanager
def workers(processes: int | None, scheduler: str | None) -> Iterator[Workers]:
    """None is one process a core. A `scheduler` is the address of a Dask cluster."""
    if scheduler:
        with _client(scheduler) as client:
            yield functools.partial(_on_cluster, client)
    else:
        with contextlib.ExitStack() as stack:
            yield functools.partial(_in_processes, stack, processes)


def process_count(processes: int | None, jobs: int) -> int:
    import joblib

    return min(processes or joblib.cpu_count(), jobs)


def _in_processes(
    stack: contextlib.ExitStack, processes: int | None, work: Work, jobs: Sequence[Job]
) -> Iterator[tuple[int, Any]]:
    if len(jobs) <= 1 or processes == 1:
        yield from in_this_process(work, jobs)
        return
    count = process_count(processes, len(jobs))
    tasks = ((work, *item) for item in enumerate(jobs))
    try:
        results = in_processes(stack, count, _numbered, tasks, ordered=False)
        # `yield from` would close them with this generator, and joblib would warn of that.
        for result in results:  # noqa: UP028
            yield result
    except BrokenExecutor:
        raise InputError(KILLED) from None


def _packed(task: bytes) -> bytes:
    """Dask would walk through every value of a job and of its outcome, to weigh and to send it."""
    return pickle.dumps(_numbered(*pickle.loads(task)))


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install gprhyp with its "cluster" extra'
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers; start some") from None
        yield client


def _on_cluster(client: Any, work: Work, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    from distributed import KilledWorker, as_completed

    tasks = [pickle.dumps((work, *item)) for item in enumerate(jobs)]
    try:
        for _, packed in as_completed(client.map(_packed, tasks, pure=False), with_results=True):
            yield pickle.loads(packed)
    except KilledWorker:
        raise InputError(KILLED) from None
