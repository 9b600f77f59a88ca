"""A project's zip file, whose directory is read once however many of its lines are."""

import contextlib
import os
import threading
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree import ElementTree

from gprhyp_plugin.model.errors import InputError

MOST_TEXT = 50_000_000  # bytes of a layout
REMEMBERED = 8  # projects
TAIL = 2**16  # bytes at a zip's end, where its directory lists each member's CRC
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError)
# A line's name in lower case, and each layout that has an entry for it.
Entries = dict[str, list[tuple[Path, ElementTree.Element]]]


class _Handle:
    """Stands for the file that is open just now. Windows cannot replace one that is kept open."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self.file, name)


class Archive:
    """The members of one state of a project. Their names are relative paths."""

    def __init__(self, file: BinaryIO, stamp: tuple[int, ...]) -> None:
        self.stamp, self.lock = stamp, threading.Lock()
        self.handle: Any = _Handle(file)
        self.zip = zipfile.ZipFile(self.handle)
        self.members = {
            Path(one.filename.replace("\\", "/").lstrip("/")): one for one in self.zip.filelist
        }
        self._lines = defaultdict[Path, list[Path]](list)
        self._namesakes = defaultdict[str, list[Path]](list)
        self._layouts = defaultdict[Path, list[Path]](list)
        self._parsed: dict[Path, tuple[Entries, dict[Path, str]]] = {}
        for name in self.members:
            self._namesakes[_stem(name).lower()].append(name)
            if name.suffix.lower() == ".dt1" and not name.anchor:
                for holder in (name, *name.parents):
                    self._lines[holder].append(name)
            elif name.suffix.lower() == ".gfp" and self.members[name].file_size < MOST_TEXT:
                self._layouts[name.parent].append(name)

    def lines(self, holder: Path) -> list[Path]:
        """The DT1 members in a folder, or the one that `holder` names."""
        return list(self._lines.get(holder, ()))

    def files(self, line: Path, suffixes: tuple[str, ...]) -> dict[str, Path]:
        """A line's member for each of these lower-case suffixes that it has."""
        # The last wins: a name in the line's own letter case goes before one in another.
        namesakes = sorted(
            self._namesakes[_stem(line).lower()],
            key=lambda name: (_stem(name) == _stem(line), name == line),
        )
        return {name.suffix.lower(): name for name in namesakes if name.suffix.lower() in suffixes}

    def layouts(self, folder: Path) -> tuple[Entries, dict[Path, str]]:
        """The entries of the layouts in a folder, and the fault of each that cannot be parsed."""
        if folder not in self._parsed:
            entries: Entries = {}
            faults = {}
            for name in self._layouts.get(folder, ()):
                text = self.zip.read(self.members[name])
                try:
                    for entry in ElementTree.fromstring(text).iter("DataFile"):
                        entries.setdefault(entry.get("name", "").lower(), []).append((name, entry))
                except (ElementTree.ParseError, LookupError, ValueError) as error:
                    faults[name] = str(error)
            self._parsed[folder] = entries, faults
        return self._parsed[folder]


def _stem(name: Path) -> str:
    return name.as_posix().removesuffix(name.suffix)


_KNOWN: dict[str, Archive] = {}
_LOCK = threading.Lock()


@contextlib.contextmanager
def opened(project: Path) -> Iterator[Archive]:
    """The project as it is on the disk now, for one thread at a time."""
    try:
        with project.open("rb") as file:
            archive = _current(os.path.abspath(project), file)
            with archive.lock:
                archive.handle.file = file
                yield archive
    except DAMAGE as error:
        raise InputError(f"{project}: cannot be unpacked as a zip file: {error}") from error


def _current(key: str, file: BinaryIO) -> Archive:
    # The tail shows a change that a coarse clock, such as a memory card's, would hide.
    state = os.fstat(file.fileno())
    file.seek(max(state.st_size - TAIL, 0))
    tail = zlib.crc32(file.read(TAIL))
    stamp = (state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns, tail)
    with _LOCK:
        archive = _KNOWN.pop(key, None)
        if archive is None or archive.stamp != stamp:
            archive = Archive(file, stamp)
        _KNOWN[key] = archive
        if len(_KNOWN) > REMEMBERED:
            del _KNOWN[next(iter(_KNOWN))]
        return archive
