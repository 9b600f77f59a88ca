"""A project, and the file that keeps it."""

import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.json_files import json_bytes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import PROJECT
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.config import KEYS, Options
from gprhyp_plugin.workflows.editing.history import DAMAGE

PROJECT_VERSION = 1
ANALYZE, GRID = "analyze", "grid"


class Named(NamedTuple):
    """A file or folder: as it is `named` from the project's base, and its whole `path`.

    An input may be the files that fit a `pattern` under it. A file that an option names has its
    `size` and `digest`, by which it is found under another name.
    """

    named: str
    path: Path
    pattern: str = ""
    size: int = 0
    digest: str = ""


@dataclass(frozen=True)
class Line:
    """One radar file of a project.

    Attributes
    ----------
    source : str
        Its name from the project's base.
    paths : tuple of (int, Path)
        Each path that it has had, with the number of the run that first met it there.
    key : str
        The start of its content's digest, and a number if a copy of it is a line too. Empty where
        an older result names a file that was not found.
    size : int
        In bytes.
    name : str
        Of its folder under `lines/`.
    samples : str or None
        The digest of its first channel's samples, which stands in for a missing key.
    gone : bool
        Whether it is no longer among the inputs.
    whole : str or None
        A digest of it and its sidecars, if they can be read. It is not stored.
    """

    source: str
    paths: tuple[tuple[int, Path], ...]
    key: str = ""
    size: int = 0
    name: str = ""
    samples: str | None = None
    gone: bool = False
    whole: str | None = None

    @property
    def path(self) -> Path:
        return self.paths[-1][1]

    @property
    def content(self) -> str:
        return self.key.partition("-")[0]

    def former(self, run: int) -> tuple[Path, ...]:
        """Its path in each run before this one."""
        ends = [*(since for since, _ in self.paths[1:]), run]
        pairs = zip(self.paths, ends, strict=True)
        return tuple(path for (since, path), end in pairs for _ in range(since, end))


@dataclass(frozen=True)
class Project:
    """All that `update` needs to do what `analyze` or `grid` did.

    Attributes
    ----------
    folder : Path
        The output folder, as the user named it.
    command : str
        ANALYZE or GRID.
    base : Path
        The folder from which relative names count: where the first command ran.
    inputs : tuple of Named
    from_layout : bool
        Whether the files that the layout lists are inputs too.
    options : dict
        Those that were given.
    files : dict
        The files that options name, by option. Among them is any TOML `config`.
    config : dict
        What that file held when it was last read.
    lines : tuple of Line
    run : int
        Counts the runs in which lines came, went or were renamed.
    place : Path or None
        Where the folder lay when it was stored.
    stamp : str or None
        Stands for all that the delivered result rests on, if nothing is amiss with it.
    changes, warnings : tuple of str
        What opening it found. They are not stored.
    continues : bool
        Whether it goes on from the project that the folder holds.
    """

    folder: Path
    command: str
    base: Path
    inputs: tuple[Named, ...] = ()
    from_layout: bool = False
    options: Options = field(default_factory=dict)
    files: dict[str, Named] = field(default_factory=dict)
    config: Options = field(default_factory=dict)
    lines: tuple[Line, ...] = ()
    run: int = 0
    place: Path | None = None
    stamp: str | None = None
    changes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    continues: bool = False

    @property
    def present(self) -> list[Line]:
        return [line for line in self.lines if not line.gone]

    def to_bytes(self) -> bytes:
        here = Path(os.path.realpath(self.folder))

        def near(path: Path) -> str:
            return relative(path, here).as_posix()

        def named(one: Named) -> Entry:
            return {k: v for k, v in one._asdict().items() if v} | {"path": near(one.path)}

        def line(one: Line) -> Entry:
            stored = {k: v for k, v in vars(one).items() if v and k != "whole"}
            return stored | {"paths": [[run, near(path)] for run, path in one.paths]}

        content = {
            "format_version": PROJECT_VERSION,
            "gprhyp_version": __version__,
            "command": self.command,
            "place": str(here),
            "base": near(self.base),
            "inputs": list(map(named, self.inputs)),
            "from_layout": self.from_layout,
            "options": self.options,
            "files": {option: named(one) for option, one in self.files.items()},
            "config": self.config,
            "run": self.run,
            "lines": list(map(line, self.lines)),
            "stamp": self.stamp,
        }
        return json_bytes(content, 2)


def relative(path: Path, start: Path) -> Path:
    """Between two drives of Windows there is no relative path."""
    return Path(os.path.relpath(path, start)) if path.anchor == start.anchor else path


def stored_bytes(folder: Path) -> bytes | None:
    try:
        return (folder / PROJECT).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def read_project(folder: Path) -> Project | None:
    """With its paths as they would be if all had moved with the folder."""
    if (text := stored_bytes(folder)) is None:
        return None
    try:
        content = json.loads(text)
        if not content["format_version"] > PROJECT_VERSION:
            return _from_json(content, folder)
    except DAMAGE:
        raise InputError(
            f"{folder / PROJECT}: is damaged; put back a copy of it, or delete it, and the project "
            "is made anew from result.json, with all its edits"
        ) from None
    raise InputError(f"{folder / PROJECT}: was written by a later gprhyp; upgrade to open it")


def _from_json(content: Entry, folder: Path) -> Project:
    here = os.path.realpath(folder)

    def whole(path: str) -> Path:
        return Path(os.path.normpath(os.path.join(here, path)))

    def named(one: Entry) -> Named:
        about = str(one.get("pattern", "")), int(one.get("size", 0)), str(one.get("digest", ""))
        return Named(str(one["named"]), whole(one["path"]), *about)

    def line(one: Entry) -> Line:
        paths = tuple((range(run + 1).index(k), whole(path)) for k, path in one["paths"])
        key, name = str(one.get("key", "")), str(one.get("name", ""))
        if not paths or not re.fullmatch("[0-9a-f-]*", key):  # keys name files
            raise ValueError
        about = int(one.get("size", 0)), name, one.get("samples"), bool(one.get("gone"))
        return Line(str(one["source"]), paths, key, *about)

    run = range(10**6).index(content["run"])
    if content["command"] not in (ANALYZE, GRID) or content["options"].keys() - set(KEYS):
        raise ValueError
    return Project(
        folder,
        content["command"],
        whole(content["base"]),
        tuple(map(named, content["inputs"])),
        bool(content["from_layout"]),
        content["options"],
        {option: named(one) for option, one in content["files"].items()},
        dict(content["config"]),
        tuple(map(line, content["lines"])),
        run,
        Path(content["place"]),
        content["stamp"],
    )
