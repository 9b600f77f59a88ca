"""Jobs in this process, in local processes, or on a Dask cluster."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.survey.jobs import Job, work


def _numbered(number: int, job: Job) -> tuple[int, list[Entry], bool]:
    return number, *work(job)


def run_jobs(
    jobs: list[Job], processes: int | None, scheduler: str | None
) -> Iterator[tuple[int, list[Entry], bool]]:
    """Each job's place in the list and its outcome, as they finish."""
    if scheduler is None and (len(jobs) == 1 or processes == 1):
        yield from (_numbered(number, job) for number, job in enumerate(jobs))
        return
    import joblib

    with _cluster(scheduler) if scheduler else contextlib.nullcontext():
        count = -1 if scheduler else min(processes or joblib.cpu_count(), len(jobs))
        parallel = joblib.Parallel(count, return_as="generator_unordered", batch_size=1)
        try:
            yield from parallel(joblib.delayed(_numbered)(*item) for item in enumerate(jobs))
        except BrokenExecutor:
            raise InputError(
                "a worker was killed, perhaps for lack of memory; run the same command with "
                "--jobs 1 to finish the rest"
            ) from None


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[None]:
    import joblib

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
        with joblib.parallel_config(backend="dask"):
            yield
