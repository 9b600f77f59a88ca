"""Sensors & Software projects: a zip of DT1 lines, with each grid's layout in a GFP file.

A line in one is named as if the project were a folder: `site.gpz/Grid 1/XLine A/XLine A.DT1`.
"""

import contextlib
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

import numpy as np

from gprhyp_plugin.formats import dt1
from gprhyp_plugin.formats.files import Format, ReadOptions, scratch_folder
from gprhyp_plugin.formats.units import LENGTHS
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile

MOST_TEXT = 50_000_000  # bytes of a layout
MOST_BYTES = 2**30  # of one unpacked line
MOST_PACKED = 100  # times; noise keeps real traces from packing a tenth as well


def project_of(path: Path) -> Path | None:
    """The project that `path` is, or lies in."""
    return next(
        (one for one in (path, *path.parents) if one.suffix.lower() == ".gpz" and one.is_file()),
        None,
    )


@contextlib.contextmanager
def _opened(
    project: Path,
) -> Iterator[tuple[zipfile.ZipFile, dict[PurePosixPath, zipfile.ZipInfo]]]:
    try:
        with zipfile.ZipFile(project) as archive:
            names = ((one.filename.replace("\\", "/").lstrip("/"), one) for one in archive.filelist)
            yield archive, {PurePosixPath(name): one for name, one in names}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"{project}: cannot be unpacked as a zip file: {error}") from error


def lines_in(path: Path) -> list[Path]:
    """The lines of a project, or of a folder in one."""
    project = project_of(path) or path
    with _opened(project) as (_, members):
        lines = [project / name for name in members if name.suffix.lower() == ".dt1"]
    return [line for line in lines if line.is_relative_to(path)]


def read_gpz(path: Path, options: ReadOptions) -> list[Profile]:
    project, lines = project_of(path) or path, lines_in(path)
    if len(lines) != 1:
        advice = f"; name one, such as {lines[0]}" if lines else ""
        raise InputError(f"{path}: holds {len(lines) or 'no'} DT1 lines{advice}")
    name = PurePosixPath(lines[0].relative_to(project).as_posix())
    with _opened(project) as (archive, members), scratch_folder(path) as folder:
        for other, member in members.items():
            same_line = str(other).lower().rpartition(".")[0] == str(name.with_suffix("")).lower()
            if same_line and other.suffix.lower() in (*dt1.FORMAT.suffixes, *dt1.FORMAT.sidecars):
                if member.file_size > min(
                    MOST_BYTES, MOST_TEXT + MOST_PACKED * member.compress_size
                ):
                    raise InputError(
                        f"{lines[0]}: {other.name} would unpack to {member.file_size:,} bytes, "
                        "over the limit for a project; if you trust it, unzip it and name its lines"
                    )
                # Under a name of our own, so that no member's name can lead out of the folder.
                with (
                    archive.open(member) as packed,
                    (folder / f"line{other.suffix}").open("wb") as file,
                ):
                    shutil.copyfileobj(packed, file)
        try:
            (profile,) = dt1.read_dt1(folder / f"line{name.suffix}", options)
        except InputError as error:
            text = str(error).replace(str(folder / "line"), str(lines[0].with_suffix("")))
            raise InputError(text.replace(" line.", f" {name.stem}.")) from None
        layouts = [
            (other, archive.read(member))
            for other, member in members.items()
            if other.suffix.lower() == ".gfp"
            and other.parent in name.parents
            and member.file_size < MOST_TEXT
        ]
    facts, warnings = dict(profile.facts), list(profile.warnings)
    for other, layout in layouts:
        try:
            facts |= _place(layout, name.stem, str(other.with_suffix("").name))
        except (ElementTree.ParseError, KeyError, ValueError) as error:
            warnings.append(f"its place in {other.name} cannot be read: {error}")
    return [replace(profile, source=str(lines[0]), facts=facts, warnings=tuple(warnings))]


def _place(layout: bytes, line: str, grid: str) -> dict[str, Any]:
    """Where a line's first and last traces lie, if the layout says."""
    for entry in ElementTree.fromstring(layout).iter("DataFile"):
        at = {float(one.attrib["normalized_file_pos"]): one for one in entry.findall("Position")}
        if entry.get("name", "").lower() == line.lower() and at.keys() >= {0, 1}:
            start, end = (
                [round(float(at[k].attrib[a]) * LENGTHS[at[k].attrib["units"]], 6) for a in "XY"]
                for k in (0, 1)
            )
            if not np.isfinite([start, end]).all():
                raise ValueError("a position is not a number")
            return {"grid": grid, "start_m": start, "end_m": end}
    return {}


FORMAT = Format(read_gpz, (".gpz",))
