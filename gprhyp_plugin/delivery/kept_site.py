"""The site of a project's last run, in one file, so that the workbench opens without another.

It is not enough to write results from, and can be deleted at any time.
"""

import contextlib
import json
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import digest_of, replacing
from gprhyp_plugin.formats.values import read_value, write_value
from gprhyp_plugin.workflows.kept import DAMAGE
from gprhyp_plugin.workflows.site.jobs import Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.record import SITE, STEPS
from gprhyp_plugin.workflows.site.result import Site

FOLDER = f"{STEPS}/{SITE}"


class Found(NamedTuple):
    """A `site` before any edit of its objects, and the job of each of its listed lines."""

    site: Site
    owners: Sequence[Job]


def file_for(folder: Path, basis: str, jobs: Sequence[Job]) -> Path:
    """Its name changes with the `basis`, and with the edits that these jobs apply."""
    records = [job.record for job in jobs if job.record]
    states = [
        (file.name, state)
        for record in records
        for file in sorted(record.edit_files.values())
        if (state := record.state_in(file))
    ]
    return folder / FOLDER / f"found-{digest_of(json.dumps([basis, states]).encode())}.npz"


def keep(file: Path, found: Found) -> None:
    site, underground = found.site, found.site.underground
    listed = (_lean(one) if isinstance(one, SiteLine) else one for one in site.listed)
    underground = underground and replace(underground, cube=None, cleaned=None)
    told = [(job.name, job.cores, dict(job.contexts)) for job in found.owners]
    # A full disk is reported where results are written, and a plug-in's facts may be of any type.
    with contextlib.suppress(OSError, TypeError):
        with replacing(file) as scratch, scratch.open("wb") as output:
            write_value(
                output, (replace(site, listed=(*listed,), underground=underground), told), []
            )
        for other in set(file.parent.glob("found-*")) - {file}:
            other.unlink()


def _lean(line: SiteLine) -> SiteLine:
    """The papers' methods would be most of the file, and a line has them again once it is open."""
    targets = tuple(replace(one, fits={}, trade_off=None) for one in line.targets)
    return replace(line, targets=targets, result=None)


def kept(file: Path, jobs: Sequence[Job]) -> Found | None:
    """None if there is no such file, or it is damaged."""
    named = {job.name: job for job in jobs}
    with contextlib.suppress(*DAMAGE, zipfile.BadZipFile), file.open("rb") as stored:
        site, told = read_value(stored, [])
        owners = [replace(named[name], cores=cores, contexts=own) for name, cores, own in told]
        return Found(site, owners)
    return None
