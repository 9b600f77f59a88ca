"""From files, folders and patterns to one path for each line."""

import contextlib
import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from gprhyp_plugin.formats.atomic import ASIDE
from gprhyp_plugin.formats.files import sidecar
from gprhyp_plugin.formats.gprmax_series import SUFFIXES, all_series, holds_one_trace, is_output
from gprhyp_plugin.formats.gpz import lines_in, project_of
from gprhyp_plugin.formats.reading import READERS
from gprhyp_plugin.model.errors import InputError


def natural_key(path: Path) -> list[tuple[int, str]]:
    """LINE2 before LINE10."""
    parts = re.split(r"([0-9]+)", str(path).lower())
    return [(int(part), "") if place % 2 else (0, part) for place, part in enumerate(parts)]


def expand(arguments: Iterable[str], skip: Path | None = None) -> list[Path]:
    """A name that matches nothing is kept, for its reader to report. `skip` is not searched."""
    paths: list[Path] = []
    for argument in arguments:
        # Windows shells leave patterns to the program.
        matches = [] if os.path.lexists(argument) else glob.glob(argument, recursive=True)
        found = sorted(map(Path, matches), key=natural_key)
        wanted = [path for path in found if os.path.isdir(path) or _is_radar(path)] or found
        for path in wanted or [Path(argument)]:
            paths += (_search(path, skip) or [path]) if os.path.isdir(path) else [path]
    return _once_each([line for path in paths for line in _unpacked(path)])


def _unpacked(path: Path) -> list[Path]:
    """A project's lines. What is wrong with one is left for its reader to report."""
    with contextlib.suppress(InputError, OSError):
        if project_of(path):
            return sorted(lines_in(path), key=natural_key) or [path]
    return [path]


def _is_radar(path: Path) -> bool:
    if path.suffix.lower() not in READERS or path.name.startswith("."):
        return False
    return path.suffix.lower() not in SUFFIXES or is_output(path)


def _search(folder: Path, skip: Path | None) -> list[Path]:
    found = []
    for root, folders, names in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".")
            and name != ASIDE
            and (skip is None or Path(root, name).resolve() != skip.resolve())
        ]
        files = [Path(root, name) for name in names if _is_radar(Path(root, name))]
        traces = {
            path.with_stem(path.stem[:-1] + "_merged") for path in files if path.stem.endswith("1")
        }
        # A merged file repeats the series beside it, and knows less about it.
        found += [path for path in files if path not in traces and not _has_32_bit_copy(path)]
    # A project beside loose lines mostly repeats them.
    loose = [path for path in found if path.suffix.lower() != ".gpz"]
    return sorted(loose or found, key=natural_key)


def _has_32_bit_copy(path: Path) -> bool:
    """MALA units write each line twice, in 16 bits and in 32."""
    return path.suffix.lower() == ".rd3" and sidecar(path, ".rd7") is not None


def _once_each(paths: list[Path]) -> list[Path]:
    """Without repeats, and with one file standing for each gprMax series."""
    kept, seen = [], set[str]()
    series: dict[Path, list[dict[int, Path]]] = {}
    for path in paths:
        if os.path.realpath(path) in seen:
            continue
        kept.append(path)
        seen.add(os.path.realpath(path))
        if path.suffix.lower() in SUFFIXES and holds_one_trace(path):
            if path.parent not in series:
                series[path.parent] = all_series(path.parent)
            for files in series[path.parent]:
                if path in files.values():
                    seen.update(map(os.path.realpath, files.values()))
    return kept
