"""The blocks of one long line on all cores, with a word of how far they are.

The blocks are the same however many processes there are, and so is the result.
"""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")
Report = Callable[[str, int, int], None]  # a step's name, and the blocks done of all
FEWEST = 4  # blocks, for which starting processes pays


class _Helpers(NamedTuple):
    processes: int | None
    report: Report


_HELPERS = ContextVar[_Helpers | None]("helpers", default=None)


@contextlib.contextmanager
def with_helpers(processes: int | None, report: Report) -> Iterator[None]:
    """None is one process a core. Outside this, all work stays in the caller's process."""
    token = _HELPERS.set(_Helpers(processes, report))
    try:
        yield
    finally:
        _HELPERS.reset(token)


def spread(
    step: str, work: Callable[..., Result], blocks: Iterable[tuple[Any, ...]], count: int
) -> Iterator[Result]:
    """`work` on the arguments of each of `count` blocks, in their order."""
    helpers, results = _HELPERS.get(), (work(*block) for block in blocks)
    if helpers is None or count < FEWEST:
        yield from results
        return
    if helpers.processes != 1:
        import joblib

        parallel = joblib.Parallel(
            helpers.processes or -1, return_as="generator", batch_size=1, max_nbytes=None
        )
        results = parallel(joblib.delayed(work)(*block) for block in blocks)
    helpers.report(step, 0, count)
    for done, result in enumerate(results, 1):
        helpers.report(step, done, count)
        yield result
