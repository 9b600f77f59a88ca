"""Which line a name in a table means."""

import contextlib
import os
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

# For each line, its data's path in each earlier run, oldest first.
Former = Sequence[Sequence[Path]]


class Fit(NamedTuple):
    """The `lines` that a name fits best, by their places in the list. They first had it `age` runs
    ago. It is `exact` if it leads to them from the table's folder, and is not just their ending."""

    age: int
    exact: bool
    lines: list[int]


class NameIndex:
    """Finds lines by their paths, or by any ending of those, with or without the suffix.

    Building it is linear in the number of paths, and a look-up takes constant time.

    Parameters
    ----------
    paths : sequence of Path
        The lines, as they are called now.
    former : sequence of sequences of Path, optional
        For each line, its data's path in each earlier run, oldest first; none for a new line.
        Where a name fits several lines, the one that had it first wins, so that a row stays with
        its data when files are added or renamed.
    """

    def __init__(self, paths: Sequence[Path], former: Former = ()) -> None:
        self._fits = dict[tuple[bool, str], Fit]()
        for line, (path, earlier) in enumerate(
            zip(paths, former or [()] * len(paths), strict=True)
        ):
            ages = {one: age for age, one in enumerate([path, *reversed(earlier)])}
            for one, age in ages.items():
                self._add(Fit(age, True, [line]), _whole(one))
                for ending in _endings(one):
                    self._add(Fit(age, False, [line]), ending)

    def find(self, name: str, folder: Path) -> Fit | None:
        """`name` is as typed in a table that lies in `folder`."""
        keys = (True, _whole(folder / typed_path(name))), (False, "/".join(_parts(name)))
        return max((self._fits[key] for key in keys if key in self._fits), default=None)

    def find_moved(self, name: str) -> Fit | None:
        """By the longest ending of `name` that fits, for a table from another computer."""
        parts = _parts(name)
        fits = (self._fits.get((False, "/".join(parts[k:]))) for k in range(1, len(parts)))
        return next(filter(None, fits), None)

    def _add(self, fit: Fit, name: str) -> None:
        best = self._fits.setdefault((fit.exact, name), fit)
        if fit.age > best.age:
            self._fits[fit.exact, name] = fit
        elif fit.age == best.age and fit.lines[0] != best.lines[-1]:
            best.lines.extend(fit.lines)


def typed_path(name: str) -> Path:
    return Path(name.replace("\\", "/"))


def on_disk(paths: Iterable[Path]) -> list[Path]:
    """Each path as the file system spells it. One that fits no file, or several, is kept."""

    @cache
    def listing(folder: Path) -> dict[str, list[str]]:
        names = dict[str, list[str]]()
        with contextlib.suppress(OSError):
            for name in os.listdir(folder):
                names.setdefault(_folded(name), []).append(name)
        return names

    def spelled(path: Path) -> Path:
        if os.path.lexists(path) or path == path.parent:
            return path
        folder = spelled(path.parent)
        names = listing(folder).get(_folded(path.name), [])
        return folder / (names[0] if len(names) == 1 else path.name)

    return [spelled(path) for path in paths]


def _plain(text: str) -> str:
    """In the form in which tables are read. It also joins the accents that macOS stores apart."""
    return unicodedata.normalize("NFKC", text)


def _folded(text: str) -> str:
    return _plain(_plain(text).casefold())


def _whole(path: Path) -> str:
    return _plain(os.path.realpath(path))


def _parts(name: str) -> list[str]:
    return [part for part in _folded(name).replace("\\", "/").split("/") if part not in ("", ".")]


def _endings(path: Path) -> Iterator[str]:
    whole = os.path.abspath(path)
    for parts in (_parts(whole), _parts(os.path.splitext(whole)[0])):
        yield from ("/".join(parts[k:]) for k in range(len(parts)))
