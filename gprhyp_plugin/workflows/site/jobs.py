"""The work on one file of a site, which any process can do."""

import glob
import hashlib
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.context import Context, Core
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.model.folders import RESULTS
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import TABLE_SUFFIX
from gprhyp_plugin.workflows.description import failure
from gprhyp_plugin.workflows.editing.history import SAVED, UNSAVED, UnreadableEditsError
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.line import Examined, LineResult, conclude, examine

WHICH_LINE = "a known cover would force one core on several lines: which line was cored?"
FINDINGS = "findings.npz"


class Failure(NamedTuple):
    """A file or a channel that could not be analyzed. The `error` names it."""

    source: str
    error: str
    channel: int | None = None

    def to_dict(self) -> Entry:
        return failure(*self)


@dataclass(frozen=True, eq=False)
class Job:
    """One file, or one Profile, and what is known of it.

    Attributes
    ----------
    source, path : str, Path
        As the user gave it, and in full.
    name : str
        Unique on its site, and fit for a folder.
    folder : Path or None
        The site's output folder, where edits and findings lie. Without one there are no edits, and
        the examined lines stay in `kept`.
    alone : bool
        Whether it is the site's only file.
    base : Path
        The user's working folder, which need not be a worker's.
    edited : bool
        Whether saved edits are applied.
    contexts : dict
        By channel, what the rest of the site knows.
    heights : bool
        Whether `settings.elevation` is the whole site's table, which reaches it in its context.
    first_channel : bool
        Whether it alone is wanted, unless the file's channels are lines.
    """

    source: str
    path: Path
    name: str
    folder: Path | None
    alone: bool
    options: ReadOptions
    settings: Settings
    base: Path
    profile: Profile | None = None
    edited: bool = True
    cores: tuple[Core, ...] = ()
    contexts: Mapping[int, Context] = field(default_factory=dict)
    heights: bool = False
    first_channel: bool = False
    kept: dict[int, Examined] = field(default_factory=dict)

    def place(self, channel: int) -> str:
        """Its folder, within the site's."""
        return f"lines/{self.name}" + f"-channel-{channel}" * (channel > 1)

    def edit_folders(self, channel: int) -> list[Path]:
        """Its own, and those in which `view` keeps the edits of this line when it is opened
        alone."""
        if self.folder is None:
            return []
        folders = [self.folder / self.place(channel), self.folder]
        if self.folder.parent.name == RESULTS:
            folders.append(self.folder.with_name(self.path.stem))
        return folders

    def edit_files(self) -> list[Path]:
        if self.folder is None or not self.edited:
            return []
        channels = self.folder.glob(f"lines/{glob.escape(self.name)}-channel-*")
        files = (folder / SAVED for folder in (*self.edit_folders(1), *sorted(channels)))
        return [path for path in files if path.is_file()]

    def profiles(self) -> list[Profile]:
        if self.profile or self.kept:
            return [self.profile] if self.profile else [one.profile for one in self.kept.values()]
        profiles = read_channels(self.path, self.options, shown_as=self.source)
        if self.first_channel and "lines" not in profiles[0].facts:
            return profiles[:1]
        if (
            (self.settings.known or self.cores)
            and len(profiles) > 1
            and "lines" in profiles[0].facts
        ):
            raise InputError(f"{self.source}: {WHICH_LINE} Analyze that one with --channel")
        tabled = self.settings.elevation not in (None, "gps", "off") and not self.heights
        if tabled and len(profiles) > 1 and "lines" in profiles[0].facts:
            raise InputError(
                f"{self.source}: an --elevation table of distances belongs to one line: analyze "
                "that line with --channel"
            )
        return profiles

    def context(self, channel: int) -> Context:
        return self.contexts.get(channel) or Context(self.cores)

    def examined(self, profile: Profile, keep: bool = False) -> Examined:
        """What was once examined with `keep` is not searched again."""
        if profile.channel in self.kept:
            return self.kept[profile.channel]
        settings = replace(self.settings, elevation="off") if self.heights else self.settings
        file = self.folder and self.folder / self.place(profile.channel) / FINDINGS
        line = examine(
            profile, settings, self.base, file if file and (keep or file.exists()) else None
        )
        line = replace(line, settings=self.settings)
        if self.folder is None:
            self.kept[profile.channel] = line
        return line

    def editor(self, line: Examined, on_top: bool, reader: bool) -> LineEditor:
        """`on_top` says that this line's results lie straight in the site's folder."""
        channel, options = line.profile.channel, asdict(self.settings) | asdict(self.options)
        folders = self.edit_folders(channel)
        folders = [folders[1], *folders] if on_top else folders
        return LineEditor(line, self.context(channel), folders, options, reader)

    def concluded(self, line: Examined, on_top: bool = False) -> LineResult:
        """With its saved edits."""
        warnings = []
        if self.edit_files():
            try:
                return self.editor(line, on_top, reader=True).finished()
            except UnreadableEditsError as error:
                warnings.append(f"its edits are left out: {error}")
        result = conclude(line, self.context(line.profile.channel))
        return replace(result, warnings=(*result.warnings, *warnings))

    def failure(self, error: Exception, channel: int | None = None) -> Failure:
        known = isinstance(error, InputError)
        return Failure(
            self.source, str(error) if known else f"{self.source}: {unexpected(error)}", channel
        )


def jobs_of(
    lines: Sequence[Path | Profile], folder: Path | None, options: ReadOptions, settings: Settings
) -> list[Job]:
    if settings.known and len(lines) > 1:
        raise SettingError(f"{WHICH_LINE} Name it in a table for --cores")
    if settings.antenna and settings.antenna.lower().endswith(TABLE_SUFFIX):
        settings = replace(settings, antenna=os.path.abspath(settings.antenna))  # for any worker
    sources = [one.source if isinstance(one, Profile) else str(one) for one in lines]
    stems = [Path(one).stem.encode(errors="replace").decode()[:100] for one in sources]
    stems = [stem.strip(". ") or "line" for stem in stems]
    counts, jobs = Counter(stem.lower() for stem in stems), list[Job]()
    for line, source, stem in zip(lines, sources, stems, strict=True):
        profile, path = line if isinstance(line, Profile) else None, Path(source).absolute()
        if counts[stem.lower()] > 1 or "-channel-" in stem:
            stem += f"-{len(jobs) + 1 if profile else hashlib.sha256(bytes(path)).hexdigest()[:8]}"
        if profile and sources.count(source) > 1:  # a target is named by its line's source
            profile = replace(profile, source=(source := f"{source} ({len(jobs) + 1})"))
        where = folder and folder.absolute()
        jobs.append(
            Job(source, path, stem, where, len(lines) == 1, options, settings, Path.cwd(), profile)
        )
    return jobs


def unsaved_edits(jobs: Sequence[Job]) -> list[Path]:
    folders = dict.fromkeys(folder for job in jobs for folder in job.edit_folders(1))
    return [folder for folder in folders if (folder / UNSAVED).is_file()]
