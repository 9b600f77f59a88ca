"""A site as `gprhyp grid` gives it: straight objects as cylinders, and traces in one cube."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.inputs import expand, natural_key
from gprhyp_plugin.formats.layout import read_layout
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import notice_keys
from gprhyp_plugin.model.objects import FOUND, POINT, BuriedObject
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.profile import Profile, identity
from gprhyp_plugin.model.results import Entry, number
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import ComplexArray
from gprhyp_plugin.processing.cube import Cube
from gprhyp_plugin.runtime.parallel import Report
from gprhyp_plugin.workflows.description import describe
from gprhyp_plugin.workflows.measures import cover_check, cylinder_verdict
from gprhyp_plugin.workflows.site.jobs import Failure, Job, jobs_of
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.run import checked, run_site
from gprhyp_plugin.workflows.site.together import NEEDS_PLACES

Line = Profile | str | os.PathLike[str]
LINE_ONLY = ("known", "waveform", "plate", "methods", "picker", "crossing_angle")
OF_THE_ANTENNA = ("assumptions", "antenna", "antenna_type", "named_frequency_ghz", "processing")


@dataclass(frozen=True, eq=False)
class GridResult:
    """`cleaned` is the cube's signal less its background. `owners` are the listed lines' jobs."""

    site: Site
    cube: Cube
    cleaned: ComplexArray
    settings: Settings
    profiles: tuple[Profile, ...]
    owners: tuple[Job, ...]

    @property
    def failures(self) -> list[str]:
        return [one.error for one in self.site.listed if isinstance(one, Failure)]

    @property
    def cylinders(self) -> tuple[OrientedCylinder, ...]:
        return tuple(self.site.cylinders)

    @property
    def ground(self) -> Ground:
        """For pictures and first guesses."""
        assert self.site.underground
        return self.site.underground.ground

    def to_dict(self, shown: Presentation = PLAIN) -> Entry:
        """The site's own JSON, and the views of it that a grid adds."""
        about = describe(self.profiles[0], self.settings, self.cube.acquisition, ())
        owners = {one.cylinder.id: one.id for one in self.site.objects if one.cylinder}
        cylinders = [one.to_dict() | {"object": owners[one.id]} for one in self.cylinders]
        limit = shown.min_cover
        others = [one for one in self.site.objects if one.cylinder is None]
        points = [
            one.path[0].tolist() for one in others if (one.kind, one.status) == (POINT, FOUND)
        ]
        whole = self.site.to_dict(shown) | {
            "cylinders": cylinders,
            "compact_objects": [
                dict(zip(("x_m", "y_m", "depth_m"), map(number, one), strict=True))
                for one in points
            ],
            "unlisted_lines": [_unlisted(one) for one in others if one.kind != POINT],
            **notice_keys(self.site.all_warnings),
            **{key: about[key] for key in (*about["assumptions"], *OF_THE_ANTENNA, "settings")},
            "data_digest": self.site.digest,
            "arrangement": asdict(self.site.options.arrangement),
            "lines": [
                {"source": one.source, "start_m": start, "end_m": end}
                for one in self.site.lines
                for start, end in [_ends(one.course.at(np.sort(one.extent)))]  # type: ignore[union-attr]
            ],
        }
        if limit is not None:
            sound = all(one.can_pass for one in self.site.targets)
            verdicts = [cylinder_verdict(one, limit, sound) for one in self.cylinders]
            pairs = zip(cylinders, verdicts, strict=True)
            whole["cylinders"] = [entry | {"cover_check": word} for entry, word in pairs]
            whole["cover_check"] = cover_check(verdicts, limit)
        return whole


def _ends(places: ComplexArray) -> list[list[float]]:
    return np.c_[places.real, places.imag].round(6).tolist()


def _unlisted(one: BuriedObject) -> Entry:
    depths = [round(float(one.cover_low.min()), 3), round(float(one.cover_high.max()), 3)]
    return {"ends_m": one.path[[0, -1], :2].round(3).tolist(), "depths_m": depths, "object": one.id}


def lines_of(lines: Sequence[Line], layout: str | None) -> list[Path] | list[Profile]:
    """Files come in their natural order. A layout that is given no lines names its own."""
    given = [line for line in lines if isinstance(line, Profile)]
    if given and len(given) < len(lines):
        raise SettingError("give the lines either all as files or all as profiles")
    names = [os.fspath(line) for line in lines if not isinstance(line, Profile)]
    paths = sorted(expand(names, warnings.warn), key=natural_key)
    if found := given or paths or (list(read_layout(Path(layout))) if layout else []):
        return found
    raise SettingError("name the lines, or a --layout that lists them")


def run_grid(
    lines: Sequence[Line],
    options: SiteOptions,
    settings: Settings,
    reading: ReadOptions,
    report: Report = lambda *_: None,
) -> GridResult:
    """As `analyze` does it, but in memory and for placed lines alone. Here `settings.joint` says
    whether the lines share one ground, as those of any site do."""
    layout = options.arrangement.layout
    jobs = jobs_of(lines_of(lines, layout), reading, settings)
    check_all_given(layout and Path(layout), len(jobs))
    result = grid_of(checked(fit_for_a_grid(jobs, options), options), options, settings, report)
    if result.failures:
        raise InputError(result.failures[0])
    return result


def check_all_given(layout: Path | str | None, given: int) -> None:
    if layout and given < (count := len(read_layout(Path(layout)))):
        raise InputError(
            f"{layout}: lists {count} lines, but {given} were given; name all, or none"
        )


def fit_for_a_grid(jobs: Sequence[Job], options: SiteOptions) -> list[Job]:
    settings, reading, layout = jobs[0].settings, jobs[0].options, options.arrangement.layout
    for name in LINE_ONLY:
        if getattr(settings, name) != getattr(Settings(), name):
            raise SettingError(f"--{name.replace('_', '-')} applies to single lines, not to a grid")
    bare = [job for job in jobs if not (job.profile or project_of(job.path))]
    if len(bare) == 1 and not (
        layout or options.arrangement.line_spacing or options.channel_offsets
    ):
        raise SettingError(NEEDS_PLACES)
    if reading.channel == 1:  # which is also the default, so a file of many lines gives them all
        reading = replace(reading, channel=None)
    alone, first = replace(settings, joint=False), not options.channel_offsets
    return [
        replace(job, settings=alone, options=reading, first_channel=first, in_memory=True)
        for job in jobs
    ]


def grid_of(
    jobs: Sequence[Job], options: SiteOptions, settings: Settings, report: Report
) -> GridResult:
    """The jobs are fit for a grid, and checked."""
    run = run_site(jobs, replace(options, one_ground=settings.joint, as_grid=True), report=report)
    site = run.site
    profiles = [one.result.examined.steps.recorded for one in site.lines if one.result]
    found = site.underground
    if not found or not found.cube or found.cleaned is None:
        raise InputError("a grid needs 3 lines or more of one antenna; for these, use analyze")
    site = replace(site, digest=identity(profiles))
    return GridResult(site, found.cube, found.cleaned, settings, tuple(profiles), (*run.owners,))
