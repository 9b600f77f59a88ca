"""A file's lines, concluded and drafted, unless an earlier run has done just that."""

import hashlib
import json
import shutil
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import digest_of, encoded, file_digest
from gprhyp_plugin.model.folders import RESULT
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.reports.files import (
    LINE_FILES,
    RADARGRAM,
    rewrite_line,
    write_line,
    write_lone_line,
)
from gprhyp_plugin.reports.output import DRAFT, failing_to_write
from gprhyp_plugin.reports.stored import UNREADABLE
from gprhyp_plugin.workflows.kept import keep, taken
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.jobs import Job
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.run import Outcome, conclude_job


class Shared(NamedTuple):
    """Digests of the options that all lines share, and of the files that those name: those that
    bear on what is found and `drawn`, and those that only change how it is `judged` and headed."""

    drawn: str
    judged: str


def deliver(
    shown: Presentation, shared: Shared, job: Job, profiles: list[Profile] | None
) -> Outcome:
    """The only line of a site goes straight into the draft, and any other under its lines/."""
    assert job.record
    folder, draft = job.record.folder, job.record.folder / DRAFT
    if job.record.whole and not job.alone:
        with failing_to_write(folder):
            if outcome := _reused(job, shown, shared):
                return outcome

    def written(result: LineResult, only: bool) -> SiteLine:
        line = SiteLine.of(result, read=asdict(job.options))
        with failing_to_write(folder):
            if only:
                write_lone_line(line, draft, shown)
            else:
                own = _fingerprint(job, shared.drawn, line.description["data_digest"], line.channel)
                stamp = None if job.alone else f"{own}-{shared.judged}"
                line = written_under(draft, job, line, stamp, shown)
        return replace(line, result=None)

    return conclude_job(job, profiles, written)


def written_under(
    draft: Path, job: Job, line: SiteLine, stamp: str | None, shown: Presentation
) -> SiteLine:
    """Write one of a site's lines. A later run reuses it if it has this `stamp`."""
    place = job.place(line.channel)
    line = replace(line, description=line.description | {"folder": place, "fingerprint": stamp})
    shutil.rmtree(draft / place, ignore_errors=True)
    drawn = write_line(line, draft / place, replace(shown, pdf=False, volume=False))
    if drawn and stamp:
        keep(_drawn_file(job, line), (line.lean(), drawn, file_digest(draft / place / RADARGRAM)))
    return line


def _reused(job: Job, shown: Presentation, shared: Shared) -> Outcome | None:
    """The lines of the last result or of a run that was cut off, or else the former judged anew."""
    assert job.record
    folder, draft = job.record.folder, job.record.folder / DRAFT

    def stands(lines: list[SiteLine]) -> bool:
        return bool(lines) and all(_stamp_of(one)[1] == shared.judged for one in lines)

    if stands(earlier := _finished(job, shared.drawn, folder)):
        for line in earlier:
            shutil.rmtree(draft / job.place(line.channel), ignore_errors=True)
        return Outcome([*earlier], reused=True)
    if stands(drafted := _finished(job, shared.drawn, draft)):
        return Outcome([*drafted], reused=True)
    anew = [_judged_anew(job, line, shown, shared.judged) for line in earlier]
    return Outcome([*filter(None, anew)]) if anew and all(anew) else None


def _judged_anew(job: Job, line: SiteLine, shown: Presentation, judged: str) -> SiteLine | None:
    """Drafted without reading its file. None if its pictures are no longer as they were drawn."""
    import gprhyp_plugin.reports.report  # noqa: F401  (the kept value names its classes)

    assert job.record
    place, draft = job.place(line.channel), job.record.folder / DRAFT
    radargram = (job.record.folder / place / RADARGRAM).read_bytes()
    if not (kept := taken(_drawn_file(job, line))):
        return None
    unrounded, drawn, digest = kept
    if digest != digest_of(radargram) or len(unrounded.targets) != len(line.targets):
        return None
    line = unrounded.filled_from(line)
    stamp = f"{_stamp_of(line)[0]}-{judged}"
    line = replace(line, description=line.description | {"fingerprint": stamp})
    shutil.rmtree(draft / place, ignore_errors=True)
    rewrite_line(line, drawn, radargram, draft / place, replace(shown, pdf=False, volume=False))
    return line


def _stamp_of(line: SiteLine) -> list[str]:
    """Its fingerprint, and the digest of how it was judged."""
    return str(line.description["fingerprint"]).split("-")


def _drawn_file(job: Job, line: SiteLine) -> Path:
    assert job.record
    return job.record.steps_of(line.channel) / f"drawn-{_stamp_of(line)[0]}.npz"


def _fingerprint(job: Job, common: str, data: str, channel: int) -> str:
    """Changes with the file's name or content, its sidecars, a setting, an edit, a core, what the
    other lines tell it, or the version."""
    assert job.record
    edits = job.record.state_in(job.record.edits_of(data, channel))
    digest = hashlib.sha256(encoded(repr((common, job.source, job.record.whole, job.cores, edits))))
    for context in job.contexts.values():
        digest.update(context.digest)
    return digest_of(digest.digest())


def _finished(job: Job, common: str, root: Path) -> list[SiteLine]:
    """The lines of an earlier run of this same job, if all of its files are under `root`."""
    lines, channels = list[SiteLine](), [job.options.channel or 1]
    for channel in channels:
        folder = root / job.place(channel)
        try:
            (entry,) = json.loads((folder / RESULT).read_bytes())["profiles"]
            own = _fingerprint(job, common, entry["data_digest"], channel)
            whole = all((folder / name).is_file() for name in LINE_FILES)
            if not (whole and str(entry["fingerprint"]).startswith(f"{own}-")):
                return []
            if not lines and job.options.channel is None:
                channels += range(2, entry["file"].get("channels", 1) + 1)
            lines.append(SiteLine.from_dict(entry))
        except UNREADABLE:
            return []
    return lines
