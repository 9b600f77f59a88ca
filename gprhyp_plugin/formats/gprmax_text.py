"""The commands of a gprMax input file and of those it includes, and where that file lies."""

import codecs
import contextlib
import itertools
import os
import re
from collections.abc import Iterator
from decimal import ROUND_HALF_DOWN, Decimal
from pathlib import Path, PurePosixPath

from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import InputError

# gprMax 3 reads in its system's code page, and records neither which that was nor the bytes.
CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 949, 950)),
    *("gb18030", "euc_jp", "koi8_r", "cp437", "cp850", "cp866", "mac_roman"),
    *(f"iso8859_{number}" for number in (1, 2, 5, 7, 9, 15)),
)
MAX_NESTING, MAX_INCLUDES = 100, 10_000  # the first is gprMax's own limit
# How far from an output its input file is looked for: levels up, then down, and folders in each.
LEVELS_UP, LEVELS_DOWN, MAX_FOLDERS = 3, 2, 200


class InputText:
    """`commands` are names and arguments, with those of included files in their places.

    `files` are all that were read, and `faults` say which could not be. Bytes that are not UTF-8
    are kept as surrogates: see `spellings`. `places` are the file and line of each command, and
    `strays` those of lines that begin like one and are none.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.text, self.marked = path, "", False
        self.commands: list[tuple[str, str]] = []
        self.places: list[tuple[Path, int]] = []
        self.strays: list[tuple[Path, int]] = []
        self.files: list[Path] = []
        self.faults: list[str] = []
        self._included = 0
        self._add(path, ())

    def first(self, name: str) -> str:
        return next((rest for command, rest in self.commands if command == name), "")

    def _add(self, path: Path, within: tuple[str, ...]) -> None:
        real = os.path.realpath(path)
        if real in within:
            self.faults.append(f"its #include_file commands lead in a circle, back to {path.name}")
            return
        try:
            text, marked = _decoded(path)
        except (InputError, OSError):
            self.faults.append(f"{'its #include_file ' * bool(within)}{path.name} cannot be read")
            return
        if not within:
            self.text, self.marked = text, marked
        if path not in self.files:
            self.files.append(path)
        for number, line in enumerate(text.split("\n"), 1):
            if not (found := re.match(r"#(\w+):(.*)", line)):
                if re.match(r"#\w", line):
                    self.strays.append((path, number))
            elif found[1] == "include_file":
                self._include(found[2].strip(), Path(real).parent, (*within, real))
            else:
                self.commands.append((found[1], found[2].strip()))
                self.places.append((path, number))

    def _include(self, name: str, folder: Path, within: tuple[str, ...]) -> None:
        self._included += 1
        if len(within) > MAX_NESTING or self._included > MAX_INCLUDES:
            self.faults.append("it has too many #include_file commands")
        elif found := next(filter(os.path.isfile, self._meanings(name, folder)), None):
            self._add(Path(os.path.realpath(found)), within)
        else:
            self.faults.append(f"its #include_file {readable(name)} is missing")

    def _meanings(self, name: str, folder: Path) -> Iterator[Path]:
        """gprMax 4 counts from the including file. Version 3 counts from the input file, or from
        where it was started, so a path may lead through the input file's own folder."""
        home = Path(os.path.realpath(self.path)).parent
        for written in _paths(name):
            yield from (folder / written, self.path.parent / written)
            if home.name in written.parts[:-1]:
                after = written.parts[::-1].index(home.name)
                yield home.joinpath(*written.parts[-after:])


def _decoded(path: Path) -> tuple[str, bool]:
    """The text, and whether a UTF-8 byte-order mark begins it."""
    text, content = read_text(path), path.read_bytes()
    if b"\0" not in content.rstrip(b"\0"):  # not UTF-16 or UTF-32
        text = re.sub("\r\n?", "\n", content.decode("utf-8-sig", "surrogateescape"))
    return text.rstrip("\0\x1a"), content.startswith(codecs.BOM_UTF8)


def spellings(text: str) -> list[str]:
    """What these bytes may have meant, to their writer or to gprMax."""
    content, found = text.encode(errors="surrogateescape"), [text]
    for page in () if text.isascii() else CODE_PAGES:
        with contextlib.suppress(UnicodeDecodeError):
            found.append(content.decode(page))
    return list(dict.fromkeys(found))


def readable(text: str) -> str:
    """For messages and reports, which cannot hold surrogates."""
    content = text.encode(errors="surrogateescape")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode(CODE_PAGES[0], "replace")


def _paths(name: str) -> list[PurePosixPath]:
    """The model may have been run on Windows."""
    return [PurePosixPath(one.replace("\\", "/")) for one in spellings(name) if "\0" not in one]


def inputs_of(folder: Path, name: str) -> list[InputText]:
    """The input file of the model with this name, whose output is in `folder`.

    It lies there too, or nearby with an #output_dir that names that folder. If several do, all are
    returned. A merged file has the model's name before its ending.
    """
    stems = dict.fromkeys([name, re.sub(r"_(merged|all)$", "", name)])
    for stem in stems:
        if (folder / f"{stem}.in").is_file():
            return [InputText(folder / f"{stem}.in")]
    folder = Path(os.path.realpath(folder))
    paths = (near / f"{stem}.in" for near in _around(folder) for stem in stems)
    distinct = dict.fromkeys(os.path.realpath(path) for path in paths if os.path.isfile(path))
    texts = [InputText(Path(path)) for path in distinct]
    return [text for text in texts if _writes_to(text, folder)] or [
        text for text in texts if _wrote_to(text, folder)
    ]


def _writes_to(text: InputText, folder: Path) -> bool:
    named = _paths(text.first("output_dir"))
    return any(os.path.realpath(text.path.parent / one) == str(folder) for one in named)


def _wrote_to(text: InputText, folder: Path) -> bool:
    """Whether an absolute #output_dir named this folder before both were moved or copied."""
    own = folder.relative_to(os.path.commonpath([folder, text.path.parent])).parts
    return any(
        own and one.parts[-len(own) :] == own and re.match("/|[A-Za-z]:/", str(one))
        for one in _paths(text.first("output_dir"))
    )


def _around(folder: Path) -> Iterator[Path]:
    yield from folder.parents
    for top in (folder, *folder.parents[:LEVELS_UP]):
        level = [top]
        for _ in range(LEVELS_DOWN):
            below = (one for parent in level for one in _subfolders(parent))
            fresh = (one for one in below if not folder.is_relative_to(one))
            level = list(itertools.islice(fresh, MAX_FOLDERS))
            yield from level


def _subfolders(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            names = [one.name for one in entries if one.is_dir(follow_symlinks=False)]
    except OSError:
        return []
    return [folder / name for name in sorted(names) if not name.startswith(".")]


def whole(cells: float) -> int:
    """A number of cells, rounded as gprMax does: a half goes toward zero."""
    return int(Decimal(cells).quantize(1, ROUND_HALF_DOWN))
