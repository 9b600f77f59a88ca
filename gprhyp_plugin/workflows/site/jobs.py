"""The work on one file of a site, which any process can do."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import digest_of, encoded
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.context import Context, Core
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile, identity
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import TABLE_SUFFIX
from gprhyp_plugin.workflows.description import failure
from gprhyp_plugin.workflows.editing.history import UnreadableEditsError, Which
from gprhyp_plugin.workflows.editing.line import LineEditor
from gprhyp_plugin.workflows.line import Examined, LineResult, conclude, examine
from gprhyp_plugin.workflows.site.record import Record

WHICH_LINE = "a known cover would force one core on several lines: which line was cored?"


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
    alone : bool
        Whether it is the site's only file.
    base : Path
        The folder from which the files in `settings` count. It need not be a worker's.
    record : Record or None
        What its project keeps of it. Without one there are no edits, and the examined lines stay
        in `kept`.
    contexts : dict
        By channel, what the rest of the site knows.
    heights : bool
        Whether `settings.elevation` is the whole site's table, which reaches it in its context.
    first_channel : bool
        Whether it alone is wanted, unless the file's channels are lines.
    in_memory : bool
        Whether the examined lines stay in `kept` although it has a `record`.
    """

    source: str
    path: Path
    name: str
    alone: bool
    options: ReadOptions
    settings: Settings
    base: Path
    profile: Profile | None = None
    record: Record | None = None
    cores: tuple[Core, ...] = ()
    contexts: Mapping[int, Context] = field(default_factory=dict)
    heights: bool = False
    first_channel: bool = False
    in_memory: bool = False
    kept: dict[int, Examined] = field(default_factory=dict)

    def place(self, channel: int) -> str:
        """Its folder, within the site's."""
        return f"lines/{self.name}" + f"-channel-{channel}" * (channel > 1)

    @property
    def former(self) -> tuple[Path, ...]:
        return self.record.former if self.record else ()

    def file(self, name: str) -> Path:
        """One that an option names. It stays relative where it can, for the sake of messages."""
        return Path(name) if self.base == Path.cwd() else self.base / name

    def profiles(self) -> list[Profile]:
        if self.profile or self.kept:
            kept = [one.steps.recorded for one in self.kept.values()]
            return [self.profile] if self.profile else kept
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

    def examined(self, profile: Profile) -> Examined:
        if profile.channel in self.kept:
            return self.kept[profile.channel]
        settings = replace(self.settings, elevation="off") if self.heights else self.settings
        steps = self.record.steps(profile) if self.record else None
        line = replace(examine(profile, settings, self.base, steps), settings=self.settings)
        if self.record is None or self.in_memory:
            self.kept[profile.channel] = line
        return line

    def editor(self, line: Examined, which: Which = "latest") -> LineEditor:
        assert self.record
        channel, options = line.profile.channel, asdict(self.settings) | asdict(self.options)
        file = self.record.edits_of(identity([line.steps.recorded]), channel)
        return LineEditor(line, self.context(channel), file, options, which)

    def concluded(self, line: Examined) -> LineResult:
        """With its edits."""
        left_out = []
        if self.record and self.record.applies and self.record.edit_files:
            try:
                return self.editor(line, self.record.applies).finished()
            except UnreadableEditsError as error:
                left_out.append(Notice("edits_unreadable", error=str(error)))
        result = conclude(line, self.context(line.profile.channel))
        return replace(
            result, warnings=(*result.warnings, *left_out), left_out=(*result.left_out, *left_out)
        )

    def failure(self, error: Exception, channel: int | None = None) -> Failure:
        known = isinstance(error, InputError)
        return Failure(
            self.source, str(error) if known else f"{self.source}: {unexpected(error)}", channel
        )


def folder_names(sources: Sequence[str], held: Sequence[str] = ()) -> list[str]:
    """Each line's stem, and something more where two are alike. A line keeps the name that it has
    `held`, if it has one and its stem is the same."""
    stems = [Path(one).stem.encode(errors="replace").decode()[:100] for one in sources]
    stems = [stem.strip(". ") or "line" for stem in stems]
    counts, held = Counter(stem.lower() for stem in stems), held or [""] * len(stems)
    names = [
        old if re.fullmatch(f"{re.escape(stem)}(-[0-9a-f]{{8}})?", old, re.IGNORECASE) else ""
        for stem, old in zip(stems, held, strict=True)
    ]
    taken = {name.lower() for name in names}
    for number, (source, stem) in enumerate(zip(sources, stems, strict=True)):
        name, clash = stem, counts[stem.lower()] > 1 or "-channel-" in stem
        while not names[number]:
            if clash or name.lower() in taken:
                name, clash = f"{stem}-{digest_of(encoded(source + name))[:8]}", False
            else:
                names[number] = name
                taken.add(name.lower())
    return names


def jobs_of(
    lines: Sequence[Path | Profile],
    options: ReadOptions,
    settings: Settings,
    base: Path | None = None,
) -> list[Job]:
    """Relative paths count from `base`, or else from the working folder."""
    if settings.known and len(lines) > 1:
        raise SettingError(f"{WHICH_LINE} Name it in a table for --cores")
    if settings.antenna and settings.antenna.lower().endswith(TABLE_SUFFIX):
        settings = replace(settings, antenna=os.path.abspath(settings.antenna))  # for any worker
    sources = [one.source if isinstance(one, Profile) else str(one) for one in lines]
    base, counts, jobs = base or Path.cwd(), Counter(sources), list[Job]()
    for line, source, name in zip(lines, sources, folder_names(sources), strict=True):
        profile, path = line if isinstance(line, Profile) else None, base / source
        if profile and counts[source] > 1:  # a target is named by its line's source
            profile = replace(profile, source=(source := f"{source} ({len(jobs) + 1})"))
        jobs.append(Job(source, path, name, len(lines) == 1, options, settings, base, profile))
    return jobs
