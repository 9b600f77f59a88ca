"""The work on one file, as a function that any process can run."""

import glob
import hashlib
import json
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.reading import files_of, read_channels
from gprhyp_plugin.model.context import Calibration, Context, Core, Crossing
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.model.folders import RESULTS
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import TABLE_SUFFIX
from gprhyp_plugin.workflows.description import failure
from gprhyp_plugin.workflows.editing.history import SAVED, UnreadableEditsError
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.line import LineResult, conclude, examine
from gprhyp_plugin.workflows.survey.cores import instrument

ONE_SURFACE = "an --elevation table belongs to one line: analyze that line"
WHICH_LINE = "a known cover would force one core on several lines: which line was cored?"


class Writer(NamedTuple):
    """`save` writes a line's `files` into a folder, with more keys for its JSON entry."""

    save: Callable[[LineResult, Path, Entry, Tell, Presentation], Entry]
    files: tuple[str, ...]
    presentation: Presentation = PLAIN


class Outcome(NamedTuple):
    """An entry for each channel, whether they are an earlier run's, and what was kept aside."""

    entries: list[Entry]
    reused: bool = False
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    """`source` is the path as the user gave it. A job that is `alone` writes a file's only
    channel straight into `folder`; otherwise each channel goes to `folder`/lines/`name`.
    `base` is the user's working folder, which need not be a worker's. `lessons` are by
    instrument, and `crossings` by channel. What is to be done `again` reuses no files."""

    source: str
    path: Path
    name: str
    folder: Path
    alone: bool
    options: ReadOptions
    settings: Settings
    writer: Writer
    base: Path
    edited: bool = True
    again: bool = False
    cores: tuple[Core, ...] = ()
    lessons: Mapping[str, Calibration] = field(default_factory=dict)
    crossings: Mapping[int, tuple[Crossing, ...]] = field(default_factory=dict)

    def place(self, channel: int) -> str:
        return f"lines/{self.name}" + f"-channel-{channel}" * (channel > 1)

    def edit_folders(self, channel: int) -> list[Path]:
        """Its own, and those in which `view` keeps the edits of this line when it is opened
        alone."""
        folders = [self.folder / self.place(channel), self.folder]
        return folders + [self.folder.with_name(self.path.stem)] * (
            self.folder.parent.name == RESULTS
        )

    def edit_files(self) -> list[Path]:
        channels = self.folder.glob(f"lines/{glob.escape(self.name)}-channel-*")
        files = (folder / SAVED for folder in (*self.edit_folders(1), *sorted(channels)))
        return [path for path in files if self.edited and path.is_file()]

    def context(self, profile: Profile) -> Context:
        name = instrument(profile.antenna, profile.channel, "lines" in profile.facts)
        return Context(self.cores, self.lessons.get(name), self.crossings.get(profile.channel, ()))

    def editor(self, profile: Profile, on_top: bool, reader: bool) -> LineEditor:
        """`on_top` says that this line's results lie straight in `folder`."""
        folders = self.edit_folders(profile.channel)
        line, options = examine(profile, self.settings, self.base), asdict(self.settings)
        folders = [self.folder, *folders] if on_top else folders
        return LineEditor(
            line, self.context(profile), folders, options | asdict(self.options), reader
        )


def plan(
    paths: list[Path], folder: Path, options: ReadOptions, settings: Settings, writer: Writer
) -> list[Job]:
    if settings.known and len(paths) > 1:
        raise SettingError(f"{WHICH_LINE} Name it in a table for --cores")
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
    """Changes with the content of the file or of its sidecars, a setting, an edit, a core,
    or the version."""
    given = (
        job.source,
        job.options,
        job.settings,
        replace(job.writer.presentation, pdf=False),
        job.cores,
        job.lessons,
    )
    digest = hashlib.sha256(repr((__version__, *given)).encode(errors="replace"))
    named = job.settings.plate, job.settings.elevation, job.settings.antenna
    others = [
        job.base / name
        for name in (*named, job.writer.presentation.logo)
        if name and (job.base / name).is_file()
    ]
    for path in job.edit_files():
        digest.update(path.read_bytes())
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
        done = finished(job, stamp) if stamp and not job.again else None
        if done:
            return Outcome(done, reused=True)
        profiles = read_channels(job.path, job.options, shown_as=job.source)
        if (job.settings.known or job.cores) and len(profiles) > 1 and "lines" in profiles[0].facts:
            raise InputError(f"{job.source}: {WHICH_LINE} Analyze that one with --channel")
        tabled = job.settings.elevation not in (None, "gps", "off")
        if tabled and len(profiles) > 1 and "lines" in profiles[0].facts:
            raise InputError(f"{job.source}: {ONE_SURFACE} with --channel")
    except Exception as error:
        return Outcome([failure(job.source, _explained(job, error))])
    entries, notices, read = [], list[str](), {"read": asdict(job.options)}
    for profile in profiles:
        try:
            on_top, place = job.alone and len(profiles) == 1, job.place(profile.channel)
            result = _result(job, profile, on_top)
            folder = job.folder if on_top else job.folder / place
            extra = read if on_top else read | {"folder": place, "fingerprint": stamp}
            shown = job.writer.presentation
            shown = shown if on_top else replace(shown, pdf=False)
            entries.append(job.writer.save(result, folder, extra, notices.append, shown))
        except Exception as error:
            entries.append(failure(job.source, _explained(job, error), profile.channel))
    return Outcome(entries, notices=tuple(notices))


def _result(job: Job, profile: Profile, on_top: bool) -> LineResult:
    warnings = []
    if job.edit_files():
        try:
            return job.editor(profile, on_top, reader=True).finished()
        except UnreadableEditsError as error:
            warnings.append(f"its edits are left out: {error}")
    result = conclude(examine(profile, job.settings, job.base), job.context(profile))
    return replace(result, warnings=(*result.warnings, *warnings))


def _explained(job: Job, error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{job.source}: {unexpected(error)}"
