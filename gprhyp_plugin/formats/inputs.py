"""From files, folders and patterns to one path for each line."""

import contextlib
import glob
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.files import sidecar
from gprhyp_plugin.formats.gprmax_series import SUFFIXES, all_series, holds_one_trace, is_output
from gprhyp_plugin.formats.gpz import lines_in, project_of
from gprhyp_plugin.formats.reading import FORMATS, READERS, format_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import EARLIER, RESULTS
from gprhyp_plugin.model.notices import Notice

# Radar formats and archives that gprhyp does not read. Other files are not taken for inputs at all.
UNREAD = (".gpr", ".gpr2", ".sg2", ".seg2", ".3dra", ".zip", ".7z", ".rar")


def natural_key(path: Path) -> list[tuple[int, str]]:
    """LINE2 before LINE10."""
    parts = re.split(r"([0-9]+)", str(path).lower())
    return [(int(part), "") if place % 2 else (0, part) for place, part in enumerate(parts)]


def expand(
    arguments: Iterable[str], tell: Tell = lambda _: None, base: Path = Path()
) -> list[Path]:
    """One path for each line, named as the arguments name it.

    Parameters
    ----------
    arguments : names of files or folders, or patterns
        A name that matches nothing is kept, for its reader to report.
    tell : function
        Hears of each file or folder that might hold lines and is passed over, and why.
    base : Path
        The folder from which relative names count.
    """
    search, paths = _Search(base), list[Path]()
    for argument in arguments:
        for path in search.matches(argument):
            paths += (search.lines_under(path) or [path]) if (base / path).is_dir() else [path]
    lines = search.once_each([line for path in paths for line in _unpacked(path, base)])
    for reason, passed in search.passed.items():
        names = [str(path) for path in sorted(passed - set(lines), key=natural_key)]
        if names:
            tell(Notice("passed_over", files=names, reason=reason))
    return lines


def is_radar(path: Path) -> bool:
    if path.name.startswith(".") or not (own := format_of(path)):
        return False
    if own.recognizes:
        return own.recognizes(path)
    return path.suffix.lower() not in SUFFIXES or is_output(path)


def _unpacked(path: Path, base: Path) -> list[Path]:
    """A project's lines. What is wrong with one is left for its reader to report."""
    with contextlib.suppress(InputError, OSError):
        if project_of(base / path):
            lines = (path / line.relative_to(base / path) for line in lines_in(base / path))
            return sorted(lines, key=natural_key) or [path]
    return [path]


class _Search:
    """Paths are relative to `base`. `passed` holds those that are left out, by the reason."""

    def __init__(self, base: Path) -> None:
        self.base, self.passed = base, defaultdict[str, set[Path]](set)

    def matches(self, argument: str) -> list[Path]:
        """Windows shells leave patterns to the program."""
        if os.path.lexists(self.base / argument):
            return [Path(argument)]
        names = glob.glob(argument, root_dir=self.base, recursive=True)
        found = sorted(map(Path, names), key=natural_key)
        wanted = [k for k in found if (self.base / k).is_dir() or is_radar(self.base / k)]
        return wanted or found or [Path(argument)]

    def lines_under(self, folder: Path) -> list[Path]:
        found = list[Path]()
        for files in self._walk(folder):
            radar = [path for path in files if is_radar(self.base / path)]
            self._note_unread(files, radar)
            merged = {k.with_stem(f"{k.stem[:-1]}_merged") for k in radar if k.stem.endswith("1")}
            for path in radar:
                if path in merged:
                    self.passed["a merged file repeats the series beside it"].add(path)
                elif path.suffix.lower() == ".rd3" and sidecar(self.base / path, ".rd7"):
                    self.passed["the .rd7 beside it holds the same line in 32 bits"].add(path)
                else:
                    found.append(path)
        if loose := [path for path in found if path.suffix.lower() != ".gpz"]:
            reason = "a .gpz beside loose lines mostly repeats them; name it to have it read"
            self.passed[reason] |= set(found) - set(loose)
        return sorted(loose or found, key=natural_key)

    def _walk(self, top: Path) -> Iterator[list[Path]]:
        """Each folder's files. Links are followed last, and no folder is entered twice."""
        folders, linked, seen = [top], list[Path](), set[str]()
        while folders or linked:
            folder = (folders or linked).pop()
            if (real := os.path.realpath(self.base / folder)) in seen:
                self.passed["it leads to a folder that is read already"].add(folder)
                continue
            seen.add(real)
            try:
                paths = [folder / name for name in sorted(os.listdir(self.base / folder))]
                inner = {path for path in paths if (self.base / path).is_dir()}
            except OSError as error:
                self.passed[f"the folder cannot be read: {error.strerror}"].add(folder)
                continue
            for path in sorted(inner, reverse=True):
                self._enter(path, real, linked if (self.base / path).is_symlink() else folders)
            yield [path for path in paths if path not in inner]

    def _enter(self, folder: Path, parent: str, waiting: list[Path]) -> None:
        place = self.base / folder
        if folder.name == EARLIER:
            return
        if folder.name.startswith(".") or folder.name == RESULTS:
            suffixes = {Path(name).suffix.lower() for name in _names_under(place)}
            if suffixes & READERS.keys() - {".nc"}:  # a result may hold a volume
                self.passed["a hidden folder, or one of results; name it to have it read"].add(
                    folder
                )
        elif Path(parent).is_relative_to(os.path.realpath(place)):
            self.passed["it leads to a folder above itself"].add(folder)
        else:
            waiting.append(folder)

    def _note_unread(self, files: list[Path], radar: list[Path]) -> None:
        stems, lines = {path.stem.lower() for path in radar}, set(radar)
        headers = {end for one in FORMATS for end in one.sidecars} & {
            ".hd",
            ".rad",
            ".iprh",
            ".dzx",
        }
        for path in (path for path in files if path not in lines):
            suffix, alone = path.suffix.lower(), path.stem.lower() not in stems
            if not (self.base / path).exists():
                self.passed["it is a link that leads nowhere"].add(path)
            elif path.name.startswith("._"):  # what macOS adds to each file on a memory stick
                continue
            elif path.name.startswith(".") and suffix in READERS:
                self.passed["a hidden file; name it to have it read"].add(path)
            elif suffix in SUFFIXES:
                self.passed["it is not the output of gprMax"].add(path)
            elif suffix in UNREAD:
                self.passed["gprhyp does not read that format"].add(path)
            elif suffix in headers and alone:
                self.passed["a header without its data file"].add(path)

    def once_each(self, paths: list[Path]) -> list[Path]:
        """Without repeats, and with one file standing for each gprMax series."""
        kept, seen, members = list[Path](), dict[str, Path](), set[str]()
        series: dict[Path, list[dict[int, Path]]] = {}
        for path in paths:
            place = self.base / path
            if (real := os.path.realpath(place)) in members:
                continue
            if real in seen:
                if os.path.abspath(place) != os.path.abspath(self.base / seen[real]):
                    self.passed["it leads to a file that is read already"].add(path)
                continue
            kept.append(seen.setdefault(real, path))
            if path.suffix.lower() in SUFFIXES and holds_one_trace(place):
                if place.parent not in series:
                    series[place.parent] = all_series(place.parent)
                for files in series[place.parent]:
                    if place in files.values():
                        members.update(map(os.path.realpath, files.values()))
        return kept


def _names_under(folder: Path) -> Iterator[str]:
    return (name for _, _, names in os.walk(folder) for name in names)
