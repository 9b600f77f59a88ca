"""Sensors & Software projects: a zip of DT1 lines, with each grid's layout in a GFP file.

A line in one is named as if the project were a folder: `site.gpz/Grid 1/XLine A/XLine A.DT1`.
"""

import hashlib
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from gprhyp_plugin.formats import dt1
from gprhyp_plugin.formats.files import Format, ReadOptions, scratch_folder
from gprhyp_plugin.formats.gpz_archive import MOST_TEXT, Archive, opened
from gprhyp_plugin.formats.units import LENGTHS
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile

MOST_BYTES = 2**30  # of one unpacked line
MOST_PACKED = 100  # times; noise keeps real traces from packing a tenth as well
LINE_SUFFIXES = (*dt1.FORMAT.suffixes, *dt1.FORMAT.sidecars)


def project_of(path: Path) -> Path | None:
    """The project that `path` is, or lies in."""
    return next(
        (one for one in (path, *path.parents) if one.suffix.lower() == ".gpz" and one.is_file()),
        None,
    )


def lines_in(path: Path) -> list[Path]:
    """The lines of a project, or of a folder in one."""
    project = project_of(path) or path
    with opened(project) as archive:
        return [project / name for name in archive.lines(path.relative_to(project))]


def line_digest(path: Path) -> str:
    """A fingerprint of one line's files, from the zip's directory alone.

    Parameters
    ----------
    path : Path
        One line in a project, as `lines_in` gives it.

    Returns
    -------
    str
        32 hexadecimal digits. They depend on no name, on no other line, and not on the grid's
        layout. An InputError is raised if `path` is not exactly one line.
    """
    project = project_of(path) or path
    with opened(project) as archive:
        files = archive.files(_only_line(archive, project, path), LINE_SUFFIXES)
        members = [(suffix, archive.members[name]) for suffix, name in sorted(files.items())]
    listed = " ".join(f"{suffix}:{one.CRC}:{one.file_size}" for suffix, one in members)
    return hashlib.sha256(listed.encode()).hexdigest()[:32]


def read_gpz(path: Path, options: ReadOptions) -> list[Profile]:
    project = project_of(path) or path
    with scratch_folder(path) as folder:
        with opened(project) as archive:
            name = _only_line(archive, project, path)
            line = project / name
            _unpack(archive, name, folder, line)
            place, remarks = _place(archive, name)
        try:
            (profile,) = dt1.read_dt1(folder / f"line{name.suffix}", options)
        except InputError as error:
            text = str(error).replace(str(folder / "line"), str(line.with_suffix("")))
            raise InputError(text.replace(" line.", f" {name.stem}.")) from None
    facts, warnings = {**profile.facts, **place}, (*profile.warnings, *remarks)
    return [replace(profile, source=str(line), facts=facts, warnings=warnings)]


def _only_line(archive: Archive, project: Path, path: Path) -> Path:
    lines = archive.lines(path.relative_to(project))
    if len(lines) != 1:
        advice = f"; name one, such as {project / lines[0]}" if lines else ""
        raise InputError(f"{path}: holds {len(lines) or 'no'} DT1 lines{advice}")
    return lines[0]


def _unpack(archive: Archive, line: Path, folder: Path, shown: Path) -> None:
    for name in archive.files(line, LINE_SUFFIXES).values():
        member = archive.members[name]
        if member.file_size > min(MOST_BYTES, MOST_TEXT + MOST_PACKED * member.compress_size):
            raise InputError(
                f"{shown}: {name.name} would unpack to {member.file_size:,} bytes, "
                "over the limit for a project; if you trust it, unzip it and name its lines"
            )
        # Under a name of our own, so that no member's name can lead out of the folder.
        with archive.zip.open(member) as packed, (folder / f"line{name.suffix}").open("wb") as file:
            shutil.copyfileobj(packed, file)


def _place(archive: Archive, line: Path) -> tuple[dict[str, Any], list[Notice]]:
    """Where a line's first and last traces lie, if a layout above it says, and warnings."""
    place: dict[str, Any] = {}
    faults: dict[Path, str] = {}
    for folder in line.parents:
        entries, unparsed = archive.layouts(folder)
        faults |= unparsed
        for layout, entry in entries.get(line.stem.lower(), ()):
            try:
                if (ends := _ends(entry)) and not place:
                    place = {"grid": layout.stem, **ends}
            except (KeyError, ValueError) as error:
                faults[layout] = str(error)
    return place, [
        Notice("place_unreadable", file=one.name, cause=why) for one, why in faults.items()
    ]


def _ends(entry: ElementTree.Element) -> dict[str, list[float]]:
    at = {float(one.attrib["normalized_file_pos"]): one for one in entry.findall("Position")}
    if not at.keys() >= {0, 1}:
        return {}
    start, end = (
        [round(float(at[k].attrib[a]) * LENGTHS[at[k].attrib["units"]], 6) for a in "XY"]
        for k in (0, 1)
    )
    if not np.isfinite([start, end]).all():
        raise ValueError("a position is not a number")
    return {"start_m": start, "end_m": end}


FORMAT = Format(read_gpz, (".gpz",))
