"""A file's lines, concluded and written, unless an earlier run has done just that."""

import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.reading import files_of
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.reports.files import LINE_FILES, save_line, save_lone_line
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.jobs import Failure, Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.run import Outcome, conclude_job


def deliver(shown: Presentation, job: Job, profiles: list[Profile] | None) -> Outcome:
    """The only line of a site goes straight into its folder, and any other under lines/."""
    assert job.folder
    folder, notices, stamp = job.folder, list[str](), None
    try:
        if not job.alone and (job.path.is_file() or project_of(job.path)):
            stamp = _fingerprint(job, shown)
            if done := _finished(job, stamp):
                return Outcome(done, reused=True)
    except Exception as error:
        return Outcome([job.failure(error)])

    def written(result: LineResult, only: bool) -> SiteLine:
        line = SiteLine.of(result, read=asdict(job.options))
        if only:
            save_lone_line(line, folder, notices.append, shown)
        else:
            line = written_under(folder, job, line, stamp, notices.append, shown)
        return replace(line, result=None)

    return conclude_job(job, profiles, written)._replace(notices=tuple(notices))


def written_under(
    folder: Path, job: Job, line: SiteLine, stamp: str | None, tell: Tell, shown: Presentation
) -> SiteLine:
    """Write one of a site's lines. A later run reuses it if its job has this `stamp`."""
    place = job.place(line.channel)
    line = replace(line, description=line.description | {"folder": place, "fingerprint": stamp})
    save_line(line, folder / place, tell, replace(shown, pdf=False))
    return line


def _fingerprint(job: Job, shown: Presentation) -> str:
    """Changes with the content of the file or of its sidecars, a setting, an edit, a core, what
    the other lines tell it, or the version."""
    given = job.source, job.options, job.settings, replace(shown, pdf=False), job.cores
    digest = hashlib.sha256(repr((__version__, *given)).encode(errors="replace"))
    for context in job.contexts.values():
        digest.update(context.digest)
    named = job.settings.plate, job.settings.elevation, job.settings.antenna, shown.logo
    others = [job.base / name for name in named if name and (job.base / name).is_file()]
    for path in job.edit_files():
        digest.update(path.read_bytes())
    for path in (path for one in (job.path, *others) for path in files_of(one)):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def _finished(job: Job, stamp: str) -> list[SiteLine | Failure] | None:
    """The lines of an earlier run of this same job, if all of its files are still there."""
    assert job.folder
    lines, channels = list[SiteLine | Failure](), [job.options.channel or 1]
    for channel in channels:
        folder = job.folder / job.place(channel)
        try:
            (entry,) = json.loads((folder / "result.json").read_bytes())["profiles"]
            if entry["fingerprint"] != stamp or not all((folder / k).is_file() for k in LINE_FILES):
                return None
            if not lines and job.options.channel is None:
                channels += range(2, entry["file"].get("channels", 1) + 1)
            lines.append(SiteLine.from_dict(entry))
        except (OSError, ValueError, KeyError, TypeError):
            return None
    return lines
