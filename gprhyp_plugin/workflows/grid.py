"""Assemble, seed, separate and fit: a grid from end to end."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin._version import __version__
from gprhyp_plugin.detection.grid.seeds import find_seeds
from gprhyp_plugin.detection.grid.separation import separate
from gprhyp_plugin.fitting.oriented import fit_cylinders
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.inputs import expand, natural_key
from gprhyp_plugin.formats.layout import Ends, read_layout, row_of
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.ground import USUAL_PERMITTIVITY, Ground
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.profile import Profile, identity
from gprhyp_plugin.model.results import FORMAT_VERSION, number
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.unit_slips import unit_slip
from gprhyp_plugin.model.units import ComplexArray
from gprhyp_plugin.processing import layout as layouts
from gprhyp_plugin.processing.cube import Cube, assemble
from gprhyp_plugin.processing.distance import distances
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.workflows.description import describe

Line = Profile | str | os.PathLike[str]
LINE_ONLY = (
    "known",
    "waveform",
    "plate",
    "methods",
    "picker",
    "crossing_angle",
    "layer",
    "elevation",
)
NEEDS_PLACES = "a grid needs either --line-spacing, with or without --zigzag, or --layout"


@dataclass(frozen=True, eq=False)
class GridResult:
    """`cleaned` is the cube's signal less its background. `objects` are (x, y, depth)."""

    cube: Cube = field(repr=False)
    cleaned: ComplexArray = field(repr=False)
    settings: Settings
    about: dict[str, Any] = field(repr=False)
    cylinders: tuple[OrientedCylinder, ...]
    objects: tuple[tuple[float, float, float], ...]
    permittivity: float | None
    warnings: tuple[str, ...]

    @property
    def ground(self) -> Ground:
        """For pictures and first guesses: the one measured, or else a usual one."""
        return Ground.of(self.permittivity or USUAL_PERMITTIVITY)

    def to_dict(self) -> dict[str, Any]:
        objects = [
            dict(zip(("x_m", "y_m", "depth_m"), map(number, one), strict=True))
            for one in self.objects
        ]
        return {
            "format_version": FORMAT_VERSION,
            "gprhyp_version": __version__,
            "cylinders": [cylinder.to_dict() for cylinder in self.cylinders],
            "compact_objects": objects,
            "warnings": list(self.warnings),
            **self.about,
        }


def load(
    lines: Sequence[Line], arrangement: Arrangement, options: ReadOptions
) -> tuple[list[Profile], list[Ends]]:
    """The profiles in the grid's order, and their ends if a layout gives them."""
    spaced = arrangement.line_spacing is not None
    if (spaced and arrangement.layout is not None) or (arrangement.zigzag and not spaced):
        raise SettingError(NEEDS_PLACES)
    options = replace(options, channel=options.channel or 1)
    given = [line for line in lines if isinstance(line, Profile)]
    if given and len(given) < len(lines):
        raise SettingError("give a grid's lines either all as files or all as profiles")
    paths = [] if given else sorted(expand(map(os.fspath, lines)), key=natural_key)  # type: ignore[arg-type]
    if arrangement.layout is None:
        if not spaced and not given and not (paths and all(map(project_of, paths))):
            raise SettingError(NEEDS_PLACES)
        profiles = given or [line for path in paths for line in _lines_in(path, options)]
        return profiles, [] if spaced else _own_ends(profiles)
    table = read_layout(Path(arrangement.layout))
    profiles = given or [read_channels(path, options)[0] for path in paths or table]
    ends = [row_of(Path(arrangement.layout), table, Path(one.source)) for one in profiles]
    if len(profiles) < len(table):
        raise InputError(
            f"{arrangement.layout}: lists {len(table)} lines, but {len(profiles)} were given"
            "; name all, or none"
        )
    return profiles, ends


def _lines_in(path: Path, options: ReadOptions) -> list[Profile]:
    """One channel, or every line of a file that holds several."""
    (first,) = read_channels(path, options)
    several = "lines" in first.facts and first.channel == 1
    return read_channels(path, replace(options, channel=None)) if several else [first]


def _own_ends(profiles: list[Profile]) -> list[Ends]:
    """From the layout in a project."""
    for profile in profiles:
        if "grid" not in profile.facts:
            raise SettingError(f"{profile.source} has no place of its own, so {NEEDS_PLACES}")
    grids = {
        (project_of(Path(one.source)), one.facts["grid"]): Path(one.source) for one in profiles
    }
    if len(grids) > 1:
        folders = ", ".join(f"{project}/{grid}" for project, grid in grids)
        raise InputError(
            f"these are {len(grids)} grids, each with its own origin; name one: {folders}"
        )
    places = np.array([(one.facts["start_m"], one.facts["end_m"]) for one in profiles]) @ [1, 1j]
    return [(start, end) for start, end in places.tolist()]


def run_grid(
    lines: Sequence[Line], arrangement: Arrangement, settings: Settings, options: ReadOptions
) -> GridResult:
    for name in LINE_ONLY:
        if getattr(settings, name) != getattr(Settings(), name):
            raise SettingError(f"--{name.replace('_', '-')} applies to single lines, not to a grid")
    profiles, ends = load(lines, arrangement, options)
    if len(profiles) < 3:
        raise InputError(
            f"a grid needs 3 lines or more, not {len(profiles)}; for one line, use analyze"
        )
    warnings: list[str] = []
    scales = [distances(profile, settings) for profile in profiles]
    x = [scale.x for scale in scales]
    if ends:
        places = [
            layouts.between(one.source, along, pair, warnings)
            for one, along, pair in zip(profiles, x, ends, strict=True)
        ]
    else:
        places = layouts.parallel(x, arrangement.line_spacing or 0, arrangement.zigzag)
    layouts.check_spread(profiles, x, places, warnings)
    longest = max(float(np.ptp(along)) for along in x)
    warnings += unit_slip("line_spacing", arrangement.line_spacing, longest)
    try:
        cube = assemble(profiles, scales, places, settings)
    except InputError as error:
        raise type(error)("; ".join([str(error), *warnings])) from None
    bodies, residual = separate(cube, find_seeds(cube, settings))
    bodies = [body for body in bodies if body.confidence >= settings.min_confidence]
    bodies = [body for body in bodies if cube.within(body.echo.axis)]
    cube, cylinders, disputes = fit_cylinders(
        cube, [body for body in bodies if not body.echo.is_point], settings
    )

    indexes = [one.axis.ground.index for one in cylinders] or [
        body.echo.axis.ground.index for body in bodies
    ]
    permittivity = settings.permittivity or (float(np.median(indexes)) ** 2 if indexes else None)
    if (
        cube.gap > cube.whole.wavelength / np.sqrt(permittivity or USUAL_PERMITTIVITY) / 2
        and len({abs(round(p.direction.real / abs(p.direction), 1)) for p in places}) == 1
    ):
        warnings.append(
            "the lines are over half a wavelength apart, so a pipe that runs along them can be "
            "missed; add cross lines"
        )
    entry = describe(profiles[0], settings, cube.acquisition, ())
    about = {
        key: entry[key]
        for key in (
            *entry["assumptions"],
            "assumptions",
            "antenna",
            "antenna_type",
            "settings",
            "processing",
        )
    }
    about["named_frequency_ghz"] = entry["named_frequency_ghz"]
    about["data_digest"] = identity(profiles)
    about["arrangement"] = asdict(arrangement)
    about["lines"] = [
        {
            "source": one.source,
            "start_m": _pair(cube.stations.places[rows.start]),
            "end_m": _pair(cube.stations.places[rows.stop - 1]),
        }
        for one, rows in zip(profiles, cube.lines, strict=True)
    ]
    points = [body.echo.axis for body in bodies if body.echo.is_point]
    return GridResult(
        cube=cube,
        cleaned=cube.whole.signal - residual.background,
        settings=settings,
        about=about,
        cylinders=numbered([one for one in cylinders if cube.within(one.axis)]),
        objects=tuple((float(axis.x), float(axis.y), float(axis.depth)) for axis in points),
        permittivity=permittivity,
        warnings=(*cube.warnings, *warnings, *disputes),
    )


def _pair(place: complex) -> list[float]:
    return [round(place.real, 6), round(place.imag, 6)]


def numbered(cylinders: Sequence[OrientedCylinder]) -> tuple[OrientedCylinder, ...]:
    ordered = sorted(cylinders, key=lambda one: (round(one.axis.x, 2), one.axis.y))
    return tuple(replace(one, id=number) for number, one in enumerate(ordered, 1))
