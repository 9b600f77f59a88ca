"""The site of a project's last run, in one file. With it the workbench opens, and another report is
written, without tracing again. It can be deleted at any time.
"""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import digest_of
from gprhyp_plugin.workflows import kept as steps
from gprhyp_plugin.workflows.site.jobs import Job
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
    told = [(job.name, job.cores, dict(job.contexts)) for job in found.owners]
    steps.keep(file, (found.site.lean(), told))


def kept(file: Path, jobs: Sequence[Job]) -> Found | None:
    """None if there is no such file, or it is damaged."""
    named = {job.name: job for job in jobs}
    with contextlib.suppress(*steps.DAMAGE):
        site, told = steps.taken(file)
        owners = [replace(named[name], cores=cores, contexts=own) for name, cores, own in told]
        return Found(site, owners)
    return None
