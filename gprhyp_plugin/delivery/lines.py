"""A file's lines, concluded and drafted, unless an earlier run has done just that."""

import hashlib
import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path

from gprhyp_plugin.formats.atomic import digest_of, encoded
from gprhyp_plugin.model.folders import RESULT
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.reports.files import LINE_FILES, write_line, write_lone_line
from gprhyp_plugin.reports.output import DRAFT, failing_to_write
from gprhyp_plugin.reports.stored import UNREADABLE
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.run import Outcome, conclude_job


def deliver(shown: Presentation, common: str, job: Job, profiles: list[Profile] | None) -> Outcome:
    """The only line of a site goes straight into the draft, and any other under its lines/.
    `common` stands for the options that all lines share, and for the files that those name."""
    assert job.record
    folder, draft = job.record.folder, job.record.folder / DRAFT
    if job.record.whole and not job.alone:
        if done := _finished(job, common, folder):
            for line in done:
                shutil.rmtree(draft / job.place(line.channel or 1), ignore_errors=True)
            return Outcome(done, reused=True)
        if done := _finished(job, common, draft):
            return Outcome(done, reused=True)

    def written(result: LineResult, only: bool) -> SiteLine:
        line = SiteLine.of(result, read=asdict(job.options))
        with failing_to_write(folder):
            if only:
                write_lone_line(line, draft, shown)
            else:
                stamp = _fingerprint(job, common, line.description["data_digest"], line.channel)
                line = written_under(draft, job, line, None if job.alone else stamp, shown)
        return replace(line, result=None)

    return conclude_job(job, profiles, written)


def written_under(
    draft: Path, job: Job, line: SiteLine, stamp: str | None, shown: Presentation
) -> SiteLine:
    """Write one of a site's lines. A later run reuses it if it has this `stamp`."""
    place = job.place(line.channel)
    line = replace(line, description=line.description | {"folder": place, "fingerprint": stamp})
    shutil.rmtree(draft / place, ignore_errors=True)
    write_line(line, draft / place, replace(shown, pdf=False, volume=False))
    return line


def _fingerprint(job: Job, common: str, data: str, channel: int) -> str:
    """Changes with the file's name or content, its sidecars, a setting, an edit, a core, what the
    other lines tell it, or the version."""
    assert job.record
    edits = job.record.state_in(job.record.edits_of(data, channel))
    digest = hashlib.sha256(encoded(repr((common, job.source, job.record.whole, job.cores, edits))))
    for context in job.contexts.values():
        digest.update(context.digest)
    return digest_of(digest.digest())


def _finished(job: Job, common: str, root: Path) -> list[SiteLine | Failure] | None:
    """The lines of an earlier run of this same job, if all of its files are under `root`."""
    lines, channels = list[SiteLine | Failure](), [job.options.channel or 1]
    for channel in channels:
        folder = root / job.place(channel)
        try:
            (entry,) = json.loads((folder / RESULT).read_bytes())["profiles"]
            stamp = _fingerprint(job, common, entry["data_digest"], channel)
            if entry["fingerprint"] != stamp or not all((folder / k).is_file() for k in LINE_FILES):
                return None
            if not lines and job.options.channel is None:
                channels += range(2, entry["file"].get("channels", 1) + 1)
            lines.append(SiteLine.from_dict(entry))
        except UNREADABLE:
            return None
    return lines
