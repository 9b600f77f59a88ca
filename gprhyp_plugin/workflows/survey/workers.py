"""Jobs in this process, in local processes, or on a Dask cluster."""

import pickle
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.heap import in_a_worker
from gprhyp_plugin.workflows.survey.jobs import Job, Outcome, work

KILLED = (
    "a worker was killed, perhaps for lack of memory; run the same command with --jobs 1 to finish "
    "the rest"
)


def _numbered(number: int, job: Job) -> tuple[int, Outcome]:
    return number, work(job)


def run_jobs(
    jobs: list[Job], processes: int | None, scheduler: str | None
) -> Iterator[tuple[int, Outcome]]:
    """Each job's place in the list and its outcome, as they finish."""
    if scheduler:
        return _on_cluster(jobs, scheduler)
    if len(jobs) == 1 or processes == 1:
        return (_numbered(number, job) for number, job in enumerate(jobs))
    return _in_processes(jobs, processes)


def _in_processes(jobs: list[Job], processes: int | None) -> Iterator[tuple[int, Outcome]]:
    import joblib

    count = min(processes or joblib.cpu_count(), len(jobs))
    parallel = joblib.Parallel(count, return_as="generator_unordered", batch_size=1)
    try:
        yield from parallel(
            joblib.delayed(in_a_worker)(_numbered, *item) for item in enumerate(jobs)
        )
    except BrokenExecutor:
        raise InputError(KILLED) from None


def _packed(number: int, job: bytes) -> bytes:
    """Dask would walk through every value of a job and of its outcome, to weigh and to send it."""
    return pickle.dumps(in_a_worker(_numbered, number, pickle.loads(job)))


def _on_cluster(jobs: list[Job], address: str) -> Iterator[tuple[int, Outcome]]:
    try:
        from distributed import Client, KilledWorker, as_completed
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
        try:
            futures = client.map(_packed, range(len(jobs)), [*map(pickle.dumps, jobs)], pure=False)
            for _, packed in as_completed(futures, with_results=True):
                yield pickle.loads(packed)
        except KilledWorker:
            raise InputError(KILLED) from None
