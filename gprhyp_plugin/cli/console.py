"""What goes to the terminal. Results go to stdout; progress, warnings and errors to stderr."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence

TEXT_COLUMNS = ("Method", "Remark", "Quantity", "Value", "Origin", "Line", "Material", "Check")


def printable(text: str) -> str:
    """Without control characters, through which a file's name could steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def say(text: str = "") -> None:
    print(printable(text))


def complain(text: str) -> None:
    print(f"error: {printable(text)}", file=sys.stderr)


def warn(text: str) -> None:
    print(f"warning: {printable(text)}", file=sys.stderr)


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
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """A bar with a time estimate. The function that it gives takes the number done so far."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns,
        console=console,
        disable=total < 2,
        redirect_stdout=False,
        speed_estimate_period=600,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
