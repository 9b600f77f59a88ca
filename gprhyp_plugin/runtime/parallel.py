"""The blocks of a long line, or the parts of a site, on all cores, with a word of how far they are.

The blocks are the same however many processes there are, and so is the result.
"""

import contextlib
import importlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from gprhyp_plugin.runtime.pool import in_processes

Result = TypeVar("Result")
Report = Callable[[str, int, int], None]  # a step's name, and the blocks done of all
FEWEST = 4  # blocks, for which starting processes pays


@dataclass
class _Helpers:
    processes: int | None
    report: Report
    stack: contextlib.ExitStack
    starting: Iterable[None] = ()

    def run(self, work: Callable[..., Result], blocks: Iterable[Any]) -> Iterator[Result]:
        import joblib

        self.wait()
        return in_processes(self.stack, self.processes or joblib.cpu_count(), work, blocks)

    def wait(self) -> None:
        starting, self.starting = self.starting, ()
        list(starting)


_HELPERS = ContextVar[_Helpers | None]("helpers", default=None)


@contextlib.contextmanager
def with_helpers(processes: int | None, report: Report) -> Iterator[None]:
    """None is one process a core. Outside this, all work stays in the caller's process."""
    with contextlib.ExitStack() as stack:
        stack.callback(_HELPERS.reset, _HELPERS.set(_Helpers(processes, report, stack)))
        yield


def start_helpers(module: str, count: int) -> None:
    """Have them import `module` while the caller goes on, ahead of about `count` blocks."""
    helpers = _HELPERS.get()
    if helpers and helpers.processes != 1 and count >= FEWEST:
        import joblib

        each = [(module,)] * (helpers.processes or joblib.cpu_count())
        helpers.starting = helpers.run(_load, each)


def _load(module: str) -> None:
    importlib.import_module(module)


def spread(
    step: str, work: Callable[..., Result], blocks: Iterable[tuple[Any, ...]], count: int
) -> Iterator[Result]:
    """`work` on the arguments of each of `count` blocks, in their order."""
    helpers = _HELPERS.get()
    if helpers and helpers.processes != 1 and count >= FEWEST:
        return counted(step, helpers.run(work, blocks), count)
    return counted(step, (work(*block) for block in blocks), count)


def meanwhile(work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
    """`work` on the arguments of each task, in their order. Any helpers begin at once, so that the
    caller can do something else before it takes the results."""
    helpers = _HELPERS.get()
    if helpers and helpers.processes != 1 and tasks:
        return helpers.run(work, tasks)
    return itertools.starmap(work, tasks)


def counted(step: str, items: Iterable[Result], count: int) -> Iterator[Result]:
    """The same items, with a word after each if they are many."""
    helpers = _HELPERS.get() if count >= FEWEST else None
    if helpers:
        helpers.report(step, 0, count)
    for done, item in enumerate(items, 1):
        if helpers:
            helpers.report(step, done, count)
        yield item
