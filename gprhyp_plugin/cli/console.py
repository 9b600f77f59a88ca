"""What goes to the terminal. Results go to stdout; progress, warnings and errors to stderr."""

import contextlib
import functools
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

TEXT_COLUMNS = (
    "Verdict",
    "Method",
    "Remark",
    "Quantity",
    "Value",
    "Origin",
    "Line",
    "Model",
    "Outcome",
    "Name",
    "Material",
    "Check",
)


def printable(text: str) -> str:
    """Without control characters, through which a file's name could steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def say(text: str = "") -> None:
    print(printable(text))


def complain(text: str) -> None:
    print(f"error: {printable(text)}", file=sys.stderr)


def warn(text: str) -> None:
    print(f"warning: {printable(text)}", file=sys.stderr)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def show_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in head:
        table.add_column(
            Text(name), justify="left" if name in TEXT_COLUMNS else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 160).print(table)


@contextlib.contextmanager
def steps() -> Iterator[Callable[[str, int, int], None]]:
    """A bar with a time estimate, once there is something to count. The function that it gives
    takes a step's name, and the number done of all."""
    with contextlib.ExitStack() as stack:

        @functools.cache
        def bars() -> Any:
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), MofNCompleteColumn())
            console = Console(stderr=True)
            return stack.enter_context(
                Progress(
                    *columns, console=console, redirect_stdout=False, speed_estimate_period=600
                )
            )

        task = functools.cache(lambda label: bars().add_task(label))

        def show(label: str, done: int, total: int) -> None:
            if total > 1:
                bars().update(task(label), completed=done, total=total)

        yield show


@contextlib.contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """For one step. The function that it gives takes the number done so far."""
    with steps() as show:
        show(label, 0, total)
        yield lambda done: show(label, done, total)
