"""The work on one file, as a function that any process can run."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.reading import files_of, read_channels
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import TABLE_SUFFIX
from gprhyp_plugin.workflows.description import failure
from gprhyp_plugin.workflows.line import LineResult, run

ONE_SURFACE = "an --elevation table belongs to one line: analyze that line"
WHICH_LINE = "--known would force one core on several lines: which line was cored? Analyze that one"


class Writer(NamedTuple):
    """`save` writes a line's `files` into a folder, with more keys for its JSON entry."""

    save: Callable[[LineResult, Path, Entry, Tell], Entry]
    files: tuple[str, ...]


class Outcome(NamedTuple):
    """An entry for each channel, whether they are an earlier run's, and what was kept aside."""

    entries: list[Entry]
    reused: bool = False
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    """`source` is the path as the user gave it. A job that is `alone` writes a file's only
    channel straight into `folder`; otherwise each channel goes to `folder`/lines/`name`.
    `base` is the user's working folder, which need not be a worker's."""

    source: str
    path: Path
    name: str
    folder: Path
    alone: bool
    options: ReadOptions
    settings: Settings
    writer: Writer
    base: Path

    def place(self, channel: int) -> str:
        return f"lines/{self.name}" + f"-channel-{channel}" * (channel > 1)


def plan(
    paths: list[Path], folder: Path, options: ReadOptions, settings: Settings, writer: Writer
) -> list[Job]:
    if settings.known and len(paths) > 1:
        raise SettingError(f"{WHICH_LINE} alone, and give the others its --permittivity")
    if settings.elevation not in (None, "gps", "off") and len(paths) > 1:
        raise SettingError(f"{ONE_SURFACE} alone")
    if settings.antenna and settings.antenna.lower().endswith(TABLE_SUFFIX):
        settings = replace(settings, antenna=os.path.abspath(settings.antenna))  # for any worker
    stems = [
        path.stem.encode(errors="replace").decode()[:100].strip(". ") or "line" for path in paths
    ]
    counts, jobs = Counter(stem.lower() for stem in stems), []
    for path, stem in zip(paths, stems, strict=True):
        whole = path.absolute()
        clash = counts[stem.lower()] > 1 or "-channel-" in stem
        name = f"{stem}-{hashlib.sha256(bytes(whole)).hexdigest()[:8]}" if clash else stem
        jobs.append(
            Job(
                str(path),
                whole,
                name,
                folder.absolute(),
                len(paths) == 1,
                options,
                settings,
                writer,
                Path.cwd(),
            )
        )
    return jobs


def fingerprint(job: Job) -> str:
    """Changes with the content of the file or of its sidecars, a setting, or the version."""
    digest = hashlib.sha256(
        repr((__version__, job.source, job.options, job.settings)).encode(errors="replace")
    )
    named = (job.settings.plate, job.settings.elevation, job.settings.antenna)
    others = [job.base / name for name in named if name and (job.base / name).is_file()]
    for path in (path for one in (job.path, *others) for path in files_of(one)):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def finished(job: Job, stamp: str) -> list[Entry] | None:
    """The entries of an earlier run of this same job, if all of its files are still there."""
    entries: list[Entry] = []
    channels = [job.options.channel or 1]
    for channel in channels:
        folder = job.folder / job.place(channel)
        try:
            (entry,) = json.loads((folder / "result.json").read_bytes())["profiles"]
            if entry["fingerprint"] != stamp or not all(
                (folder / n).is_file() for n in job.writer.files
            ):
                return None
            if not entries and job.options.channel is None:
                channels += range(2, entry["file"].get("channels", 1) + 1)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        entries.append(entry)
    return entries


def work(job: Job) -> Outcome:
    """It never raises."""
    try:
        files_exist = job.path.is_file() or project_of(job.path)
        stamp = None if job.alone or not files_exist else fingerprint(job)
        done = finished(job, stamp) if stamp else None
        if done:
            return Outcome(done, reused=True)
        profiles = read_channels(job.path, job.options, shown_as=job.source)
        if job.settings.known and len(profiles) > 1 and "lines" in profiles[0].facts:
            raise InputError(f"{job.source}: {WHICH_LINE} with --channel")
        tabled = job.settings.elevation not in (None, "gps", "off")
        if tabled and len(profiles) > 1 and "lines" in profiles[0].facts:
            raise InputError(f"{job.source}: {ONE_SURFACE} with --channel")
    except Exception as error:
        return Outcome([failure(job.source, _explained(job, error))])
    entries, notices, read = [], list[str](), {"read": asdict(job.options)}
    for profile in profiles:
        try:
            result = run(profile, job.settings, job.base)
            if job.alone and len(profiles) == 1:
                entries.append(job.writer.save(result, job.folder, read, notices.append))
            else:
                place = job.place(profile.channel)
                extra = read | {"folder": place, "fingerprint": stamp}
                entries.append(job.writer.save(result, job.folder / place, extra, notices.append))
        except Exception as error:
            entries.append(failure(job.source, _explained(job, error), profile.channel))
    return Outcome(entries, notices=tuple(notices))


def _explained(job: Job, error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{job.source}: {unexpected(error)}"
