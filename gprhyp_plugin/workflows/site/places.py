"""Where a site's lines lie on its plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.channel_files import channel_name
from gprhyp_plugin.formats.inputs import natural_key
from gprhyp_plugin.formats.layout import Ends, LayoutRow, layout_rows
from gprhyp_plugin.formats.names import Fit, Former, NameIndex
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.unit_slips import unit_slip
from gprhyp_plugin.processing import layout as layouts
from gprhyp_plugin.processing.tracks import courses_from_gps
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.scans import Scan
from gprhyp_plugin.workflows.site.walks import Rider, riders_of

ONE_SITE = 100e3  # m: lines further apart share no plan


@dataclass(frozen=True, eq=False)
class Placing:
    """`courses` are by the line's place in the site's list, and `origin` says what gave them.
    Lines placed by GPS have a coordinate system, and their fixes scatter by `error`, in m.
    They are `staked` if they were taken to be evenly spaced from one baseline."""

    origin: str
    courses: dict[int, Course]
    crs: str | None = None
    error: float = 0.0
    staked: bool = False


def laid_out(
    layout: Path, paths: Sequence[Path], former: Former = (), warnings: list[Notice] | None = None
) -> list[Ends]:
    """The start and the end of each line, as x + iy in m. No row places two lines.

    Parameters
    ----------
    layout : Path
        A row names its line by the end of its path, with or without the suffix.
    paths : sequence of Path
        A file may come more than once, for its channels.
    former : sequence of sequences of Path, optional
        For each line, its data's path in each earlier run, oldest first.
    warnings : list of Notice, optional
        Hears of rows that are commented out, or place no line.
    """
    files = dict(zip(paths, former or [()] * len(paths), strict=True))
    index, rows = NameIndex(list(files), list(files.values())), layout_rows(layout, warnings)
    named, moved = ([list[tuple[Fit, LayoutRow]]() for _ in files] for _ in range(2))
    for row in rows:
        direct = index.find(row.line, layout.parent)
        if (fit := direct or index.find_moved(row.line)) and len(fit.lines) == 1:
            (named if direct else moved)[fit.lines[0]].append((fit, row))
    # A row for a whole line places those of its channels' files that have none of their own.
    wholes = {path: name.line for path in files if (name := channel_name(path)) and name.telling}
    sets = [line for line in dict.fromkeys(wholes.values()) if line not in files]
    index, of_set = NameIndex(sets), {line: list[LayoutRow]() for line in sets}
    for row in rows if sets else ():
        if (fit := index.find(row.line, layout.parent)) and len(fit.lines) == 1:
            of_set[sets[fit.lines[0]]].append(row)
    chosen = dict[Path, LayoutRow]()
    for path, own, others in zip(files, named, moved, strict=True):
        # An exact path outranks an ending, but a row for the line under another name is a rival.
        exact = {fit.age for fit, _ in own if fit.exact}
        found = [row for fit, row in own or others if fit.exact or fit.age not in exact]
        found = found or of_set.get(wholes.get(path, path), [])
        if len(found) != 1:
            raise InputError(
                f"{layout}: needs one row for {path.name}, and has {len(found)}"
                + _rows_meant(layout, path, found, rows)
            )
        chosen[path] = found[0]
    spare = sorted(set(rows) - set(chosen.values()))
    if spare and warnings is not None:
        warnings.append(
            Notice(
                "layout_rows_spare",
                file=layout.name,
                rows=len(spare),
                first_row=spare[0].row,
                first_name=spare[0].line,
            )
        )
    return [chosen[path].ends for path in paths]


def _rows_meant(layout: Path, path: Path, found: list[LayoutRow], rows: list[LayoutRow]) -> str:
    """The end of the message for a line that has no row, or several."""
    if found:
        return ": " + ", ".join(f"{row.line!r} on line {row.row}" for row in found)
    alone = NameIndex([path])
    for row in rows:
        if alone.find(row.line, layout.parent) or alone.find_moved(row.line):
            return (
                f"; {row.line!r} on line {row.row} names another line too, so give {path} a row "
                "with its folder"
            )
    return ""


def placings(
    lines: Sequence[Scan | Failure | None],
    options: SiteOptions,
    warnings: list[Notice],
    by_name: bool,
    laid: Mapping[str, Ends],
) -> list[Placing]:
    """The ways in which the lines may lie: none, one, or from GPS two. With `by_name`, parallel
    lines lie in the order of their names, and not in that of the list. `laid` has the lines'
    rows in any layout table, by their source."""
    scans, arrangement = (
        {k: s for k, s in enumerate(lines) if isinstance(s, Scan)},
        options.arrangement,
    )
    found: list[Placing] = []
    if not scans:
        return found
    sets = list[Notice]()  # what is said of sets of files, where the places depend on it
    riders = riders_of(lines, sets)
    if arrangement.line_spacing is not None:
        found = [Placing("line spacing", _parallel(riders, scans, options, warnings, by_name))]
        warnings += sets
    elif arrangement.layout:
        ends = [laid[one.source] for one in scans.values()]
        found = [Placing("layout", _between(scans, ends, warnings))]
    elif len({one.grid for one in scans.values()}) == 1 and all(k.ends for k in scans.values()):
        ends = [one.ends for one in scans.values() if one.ends]
        found = [Placing("project", _between(scans, ends, warnings))]
    elif any(one.fixes for one in scans.values()):
        found = _by_gps(scans, riders)
    elif options.channel_offsets and len({riders[k].walk.source for k in scans}) == 1:
        courses = {k: layouts.course_of(layouts.Placed(0j, 1), s.extent) for k, s in scans.items()}
        found = [Placing("channel offsets", courses)]
    channels = max(riders[k].channel for k in scans)
    if channels < len(options.channel_offsets):
        warnings.append(
            Notice("offsets_spare", antennas=len(options.channel_offsets), channel=channels + 1)
        )
    return [_with_offsets(one, scans, riders, options.channel_offsets) for one in found]


def _parallel(
    riders: dict[int, Rider],
    scans: dict[int, Scan],
    options: SiteOptions,
    warnings: list[Notice],
    by_name: bool,
) -> dict[int, Course]:
    """A file that failed keeps its place, so that the others keep theirs."""
    extents = {riders[k].walk: np.array(one.walked) for k, one in scans.items()}
    slots = list(dict.fromkeys(one.walk for one in riders.values()))
    if by_name:
        slots.sort(key=lambda one: (natural_key(Path(one.source)), one))
    longest, spacing = max(extents.values(), key=np.ptp), options.arrangement.line_spacing or 0
    warnings += unit_slip("line_spacing", spacing, (2 - options.as_grid) * float(np.ptp(longest)))
    positions = [extents.get(one, longest) for one in slots]
    places = dict(
        zip(slots, layouts.parallel(positions, spacing, options.arrangement.zigzag), strict=True)
    )
    return {k: layouts.course_of(places[riders[k].walk], one.extent) for k, one in scans.items()}


def _between(scans: dict[int, Scan], ends: list[Ends], warnings: list[Notice]) -> dict[int, Course]:
    return {
        number: layouts.course_of(
            layouts.between(one.source, np.array(one.walked), pair, warnings), one.extent
        )
        for (number, one), pair in zip(scans.items(), ends, strict=True)
    }


def _by_gps(scans: dict[int, Scan], riders: dict[int, Rider]) -> list[Placing]:
    """In the UTM zone of the first fix."""
    import pyproj

    fixes = {number: one.fixes for number, one in scans.items() if one.fixes}
    north, east = next(iter(fixes.values()))[1][0]
    crs = f"EPSG:{(32601 if north >= 0 else 32701) + int((east + 180) % 360 // 6)}"
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    first, tracks = complex(*project(east, north)), dict[int, Course]()
    for number, (along, degrees) in fixes.items():
        places = np.array([1, 1j]) @ project(degrees[:, 1].tolist(), degrees[:, 0].tolist())
        if np.all(np.abs(places - first) < ONE_SITE):
            tracks[number] = Course(along, places)
    own = [scans[number] for number in tracks]
    walks = {walk: k for k, walk in enumerate(dict.fromkeys(riders[k].walk for k in tracks))}
    found = courses_from_gps(
        list(tracks.values()),
        [one.extent for one in own],
        [walks[riders[k].walk] for k in tracks],
        all(one.precise for one in own),
    )
    return [
        Placing("GPS", dict(zip(tracks, courses, strict=True)), crs, found.scatter, staked)
        for staked, courses in ((False, found.walked), (True, found.staked))
        if courses
    ]


def _with_offsets(
    placing: Placing, scans: dict[int, Scan], riders: dict[int, Rider], offsets: Sequence[float]
) -> Placing:
    if not offsets:
        return placing
    courses = {}
    for number, course in placing.courses.items():
        one, channel = scans[number], riders[number].channel
        if one.is_a_line or channel > len(offsets):
            cause = "its channels are lines" if one.is_a_line else f"it has a channel {channel}"
            raise InputError(
                f"{one.source}: --channel-offsets places {len(offsets)} antennas, but {cause}"
            )
        forward = 1 if one.extent[1] > one.extent[0] else -1
        courses[number] = course.beside(forward * offsets[channel - 1])
    return replace(placing, courses=courses)
