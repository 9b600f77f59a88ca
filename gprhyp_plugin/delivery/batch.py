"""A chain of steps over many files, and the names of what it writes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gprhyp_plugin.delivery.exports import check_no_input, export, measured_for_export, write_file
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.reading import files_of, read_channels
from gprhyp_plugin.model.errors import InputError, SettingError, WriteError, unexpected
from gprhyp_plugin.model.notices import as_notice, notice_keys
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.steps.chain import stages, with_settings
from gprhyp_plugin.workflows.description import failure
from gprhyp_plugin.workflows.site.jobs import folder_names

NAME = "{name}"  # stands for each line's in the name of an output
STEPS_DPI = 130


@dataclass(frozen=True)
class Batch:
    """Each of the `outputs` and the `drawing` of the steps is written for every line. `style` is
    that of the figures."""

    files: Sequence[Path]
    steps: Sequence[str]
    settings: Settings
    reading: ReadOptions
    outputs: Sequence[Path]
    drawing: Path | None = None
    style: dict[str, Any] = field(default_factory=dict)

    def path(self, pattern: Path, name: str, channel: int) -> Path:
        """Lines get their names, and all channels but the first that is written their numbers."""
        if NAME not in str(pattern) and len(self.files) > 1:
            pattern = pattern.with_stem(f"{pattern.stem}-{NAME}")
        path = Path(str(pattern).replace(NAME, name))
        alone = channel == 1 or self.reading.channel
        return path if alone else path.with_stem(f"{path.stem}-channel-{channel}")

    def run(self) -> Iterator[Entry]:
        """An entry for each line as it is done. One that fails does not stop the others."""
        names, inputs = output_names(self.files), list[Path]()
        for file in self.files:
            try:
                inputs += files_of(file)
            except (InputError, OSError):  # which its reader reports
                inputs.append(file)
        patterns = [*self.outputs, *filter(None, [self.drawing])]
        planned = [self.path(one, name, 1) for one in patterns for name in names]
        if len({str(path.absolute()).lower() for path in planned}) < len(planned):
            raise SettingError("two outputs have the same name; give each its own")
        check_no_input(planned, inputs)
        for file, name in zip(self.files, names, strict=True):
            try:
                profiles = read_channels(file, self.reading)
            except Exception as error:
                yield _failure(file, error)
                continue
            for profile in profiles:
                paths = [self.path(one, name, profile.channel) for one in patterns]
                if profile.channel > 1:
                    check_no_input(paths, inputs)
                try:
                    yield self._line(profile, paths)
                except WriteError:
                    raise
                except Exception as error:
                    yield _failure(file, error, profile.channel)

    def _line(self, profile: Profile, paths: list[Path]) -> Entry:
        said = list[str]()
        kept = [profile := with_settings(profile, self.settings)]
        for stage in stages(profile, self.steps, self.settings):
            kept = [*kept, stage] if self.drawing else [stage]
        profile = kept[-1]
        if any(path.suffix.lower() in (".sgy", ".segy", ".dzt", ".nc") for path in paths):
            profile = measured_for_export(profile)
        for path in paths[: len(self.outputs)]:
            export(profile, path, said.append, **self.style)
        if self.drawing:
            self._draw(kept, paths[-1], said.append)
        return {
            "source": profile.source,
            "channel": profile.channel,
            "status": "ok",
            **notice_keys(map(as_notice, (*profile.warnings, *said))),
            "samples": profile.samples,
            "traces": profile.traces,
            "history": list(map(str, profile.history)),
            "files": list(map(str, paths)),
        }

    def _draw(self, kept: list[Profile], path: Path, tell: Tell) -> None:
        from gprhyp_plugin.reports.section_figures import figure_bytes, steps_figure

        figure = steps_figure(kept, **self.style)
        write_file(path, figure_bytes(figure, path.suffix, kept[-1], STEPS_DPI), tell)


def output_names(files: Sequence[Path]) -> list[str]:
    """Each file's stem. Where two are alike, their folders or their suffixes tell them apart."""
    stems = Counter(file.stem.lower() for file in files)
    in_folders = Counter((file.parent, file.stem.lower()) for file in files)

    def named(file: Path) -> Path:
        parts, here = [file.stem], in_folders[file.parent, file.stem.lower()]
        if stems[file.stem.lower()] > here:
            parts.insert(0, file.absolute().parent.name)
        if here > 1:
            parts.append(file.suffix.lstrip("."))
        return file.with_stem("-".join(parts))

    return folder_names([str(named(file)) for file in files])


def _failure(file: Path, error: Exception, channel: int | None = None) -> Entry:
    known = isinstance(error, InputError)
    return failure(str(file), str(error) if known else f"{file}: {unexpected(error)}", channel)
