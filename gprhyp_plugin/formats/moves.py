"""Many files moved within a folder: all of them, or none.

The list of moves is written down first. While that journal exists the moves count as not made,
and whoever finds it takes them back.
"""

import contextlib
import json
import os
from collections.abc import Sequence
from pathlib import Path

from gprhyp_plugin.formats.atomic import stays_inside, write_bytes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import WORK

JOURNAL = f"{WORK}/moves.json"
Move = tuple[str, str]  # from and to, within the folder


def move_all(folder: Path, moves: Sequence[Move]) -> None:
    """In their order. Each must go to a place that is free by then. The caller holds the lock."""
    write_bytes(folder / JOURNAL, json.dumps(moves).encode(), durable=True)
    try:
        for source, goal in moves:
            _move(folder / source, folder / goal)
        (folder / JOURNAL).unlink()
    except BaseException:
        take_back(folder)
        raise
    _drop_empty_folders(folder, [source for source, _ in moves])


def unfinished(folder: Path) -> list[Move]:
    """The moves that are being made, or that a killed writer was making."""
    try:
        moves = json.loads((folder / JOURNAL).read_bytes())
        return [(a, b) for a, b in moves if stays_inside(a) and stays_inside(b)]
    except FileNotFoundError:
        return []
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{folder / JOURNAL}: is damaged; delete it, and run again") from None


def take_back(folder: Path) -> bool:
    """Undo any moves that were left unfinished, and say whether there were some. This can itself
    be cut off and repeated."""
    if not (folder / JOURNAL).exists():
        return False
    moves = unfinished(folder)
    for source, goal in reversed(moves):
        if os.path.lexists(folder / goal) and not os.path.lexists(folder / source):
            _move(folder / goal, folder / source)
    _drop_empty_folders(folder, [goal for _, goal in moves])
    (folder / JOURNAL).unlink()
    return True


def _move(source: Path, goal: Path) -> None:
    goal.parent.mkdir(parents=True, exist_ok=True)
    os.replace(source, goal)


def _drop_empty_folders(folder: Path, names: Sequence[str]) -> None:
    parents = {parent for name in names for parent in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with contextlib.suppress(OSError):
            (folder / parent).rmdir()
