"""Files told by what they hold, and looked for by it."""

import contextlib
import os
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import digest_of, encoded, file_digest
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import line_digest, lines_in, project_of
from gprhyp_plugin.formats.reading import files_of, read_channels
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import EARLIER
from gprhyp_plugin.model.profile import identity
from gprhyp_plugin.project.manifest import Line, Named

MOST_SEARCHED = 50_000  # files and folders, so that a search near a disk's root ends soon
KEY_LENGTH = 16


class Content(NamedTuple):
    """`key` stands for a line's own file, and `whole` for all files that reading it depends on."""

    key: str
    size: int
    whole: str | None


class Contents:
    """No file is hashed twice. `reading` is for results that knew their lines by their samples."""

    def __init__(self, reading: ReadOptions) -> None:
        self.reading, self._digests = reading, dict[Path, str]()

    def digest(self, path: Path) -> str:
        if path not in self._digests:
            self._digests[path] = file_digest(path) if path.is_file() else ""
        return self._digests[path]

    def of(self, path: Path) -> Content:
        """A file that cannot be read is told by its name. Its reader will say what is wrong."""
        with contextlib.suppress(InputError, OSError):
            packed = project_of(path)
            if own := line_digest(path) if packed else self.digest(path):
                whole = digest_of(encoded(" ".join([own, *map(self.digest, files_of(path))])))
                return Content(own[:KEY_LENGTH], 0 if packed else path.stat().st_size, whole)
        return Content(digest_of(encoded(path.name))[:KEY_LENGTH], 0, None)

    def samples(self, path: Path) -> str | None:
        with contextlib.suppress(InputError, MemoryError):
            return identity(read_channels(path, self.reading)[:1])
        return None

    def find_lines(
        self, lines: Sequence[Line], near: Sequence[Path], deep: bool
    ) -> list[list[Path]]:
        """For each line, the files in the folders `near` that hold it, the nearest first."""
        found = [list[Path]() for _ in lines]
        by_key, by_name = dict[str, list[int]](), dict[str, list[int]]()
        for number, line in enumerate(lines):
            table, word = (by_key, line.content) if line.key else (by_name, line.path.name)
            table.setdefault(word, []).append(number)
        sizes = {(line.path.suffix.lower(), line.size) for line in lines if line.key}
        packed = any(one.suffix.lower() == ".gpz" for line in lines for one in line.path.parents)
        for file, size in files_near(near, deep):
            with contextlib.suppress(InputError, OSError):
                inside = lines_in(file) if packed and file.suffix.lower() == ".gpz" else []
                for path in inside or [file]:
                    numbers = []
                    if inside or (file.suffix.lower(), size) in sizes:
                        numbers += by_key.get(self.of(path).key, [])
                    if namesakes := by_name.get(path.name):
                        samples = self.samples(path)
                        numbers += [k for k in namesakes if lines[k].samples in (samples, None)]
                    for number in numbers:
                        found[number].append(path)
        return found

    def find_file(self, wanted: Named, near: Sequence[Path]) -> Path | None:
        """By its content. An older result knew only its name."""
        for file, size in files_near(near, deep=True):
            with contextlib.suppress(OSError):
                if wanted.digest and size == wanted.size and self.digest(file) == wanted.digest:
                    return file
                if not wanted.digest and file.name == wanted.path.name:
                    return file
        return None


def files_near(folders: Sequence[Path], deep: bool) -> Iterator[tuple[Path, int]]:
    """Each file with its size, folder by folder and the shallowest first."""
    seen = set[Path]()
    for top in folders:
        waiting, count = deque([top]), 0
        while waiting and count < MOST_SEARCHED:
            if (folder := waiting.popleft()) in seen:
                continue
            seen.add(folder)
            entries = []
            with contextlib.suppress(OSError), os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
            count += len(entries)
            for entry in (k for k in entries if not k.name.startswith(".") and k.name != EARLIER):
                with contextlib.suppress(OSError):
                    if entry.is_dir(follow_symlinks=False):
                        waiting += [Path(entry.path)] if deep else []
                    elif entry.is_file():
                        yield Path(entry.path), entry.stat().st_size
