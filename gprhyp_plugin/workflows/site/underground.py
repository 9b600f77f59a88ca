"""From the scans of placed lines to what runs under them, before any cover is final."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.ground import USUAL_INDEX, Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray
from gprhyp_plugin.processing.cube import Cube, assemble
from gprhyp_plugin.processing.volume import (
    Volume,
    can_focus,
    focused_volume,
    painted_volume,
)
from gprhyp_plugin.tracing.clutter import clutter_of, without
from gprhyp_plugin.tracing.mats import Mat, find_mats
from gprhyp_plugin.tracing.net import REACH, Net
from gprhyp_plugin.tracing.pairs import Scatter
from gprhyp_plugin.tracing.ridges import near_any, ridge_sightings
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import Tracing, trace
from gprhyp_plugin.workflows.kept import once
from gprhyp_plugin.workflows.site.close_lines import CLOSE, Followed, follow_cylinders
from gprhyp_plugin.workflows.site.cores import SAME_FREQUENCY
from gprhyp_plugin.workflows.site.options import SiteOptions
from gprhyp_plugin.workflows.site.places import Placing
from gprhyp_plugin.workflows.site.scans import Scan

BESIDE = 7  # depths to each side, up to which a line stands for the ground beside it
REJECTED = (0.6, 0.8)  # wavelengths in the ground and periods around what a user has rejected
KEPT_MATS = 3  # searches: of the lines as walked, as staked, and as shifted
LOOSE = 0.1  # of the gap: lines whose places are less sure are shifted to fit the objects


@dataclass(frozen=True, eq=False)
class Underground:
    """`followed` are the cylinders that were fitted across close lines, and which `tracing` no
    longer holds. `cleaned` is the signal of the `cube` less its background. `ground` is a rough
    one, and `reach` how far to each side a line stands for it, in m. `antenna` is that of the
    volume's lines, and `wavelength` its wave's in the ground, in m. `searched` says whether the
    lines lie close enough for ridges to be sought in the volume. `clutter` marks the sightings that
    are the ground's own echoes. `antennas` are by the lines' numbers, and `imaged` are the numbers
    of the volume's lines."""

    placing: Placing
    tracing: Tracing
    followed: list[Followed]
    volume: Volume
    ground: Ground
    reach: float
    antenna: Antenna
    wavelength: float
    cube: Cube | None
    cleaned: ComplexArray | None
    searched: bool
    clutter: BoolArray
    antennas: dict[int, Antenna]
    imaged: tuple[int, ...]


def explore(
    scans: dict[int, Scan],
    placings: list[Placing],
    settings: Settings,
    options: SiteOptions,
    warnings: list[Notice],
    kept: Path | None = None,
) -> Underground:
    """Of several `placings`, the one is taken in which the echoes line up best. The search
    for mats is `kept` in that folder."""
    placing, tracing = max(
        (_traced(scans, k, kept) for k in placings), key=lambda one: one[1].evidence
    )
    if not placing.staked and placing.error > LOOSE * tracing.net.gap:
        placing, tracing = _traced(scans, _adjusted(placing, tracing), kept)
    net, seen, alike = tracing.net, tracing.seen, _of_the_usual_antenna(scans, placing)
    picked = tracing.ground[seen.target > 0]
    ground = Ground(float(np.exp(np.median(picked))) if picked.size else USUAL_INDEX)
    ground = Ground.of(settings.permittivity) if settings.permittivity else ground
    depth = float(np.median(seen.depth)) if len(seen) else 0.0
    longest = max(one.length for one in net.courses.values())
    reach = min(REACH * net.gap, max(BESIDE * depth, longest / 50))

    courses, lines = [placing.courses[k] for k in alike], [scans[k] for k in alike]
    prepared = [one.prepared for one in lines if one.prepared]
    whole = len(prepared) == len(lines) > 2
    wavelength = C / float(np.median([one.instrument.frequency for one in lines]) * ground.index)
    focused = whole and can_focus(courses, net.gap, wavelength)
    close = whole and net.gap <= CLOSE * wavelength
    cube, followed = None, list[Followed]()
    cleaned: ComplexArray | None = None
    if focused or close or (whole and options.as_grid):
        cube = assemble(prepared, courses, net.gap, settings)
        cleaned = cube.whole.signal - Residual(cube.whole).background
    if cube and cleaned is not None and focused:
        volume = focused_volume(cube, cleaned, ground)
    else:
        volume = painted_volume(courses, [one.image for one in lines], reach)
    if cube and close:
        joint = replace(settings, joint=options.one_ground)
        tracing, followed, cube, cleaned = follow_cylinders(cube, tracing, joint, warnings)
    # Across close lines, all that no mat hides has been followed already.
    if focused and len(seen) and (not close or any(one.mat for one in tracing.traced)):
        ridges = ridge_sightings(
            volume, net, wavelength * float(ground.index) / C, float(ground.index)
        )
        tracing = _with_ridges(tracing, ridges[~_is_rejected(ridges, scans)], followed)
    if options.as_grid and not net.has_cross_lines and net.gap > wavelength / 2:
        warnings.append(Notice("lines_too_far_apart"))
    if any(one.mat and one.mat.rival is not None for one in tracing.traced):
        warnings.append(Notice("mat_direction_uncertain"))
    clutter = clutter_of(tracing, [one.rows for one in followed])
    return Underground(
        placing,
        without(tracing, clutter),
        followed,
        volume,
        ground,
        reach,
        lines[0].antenna,
        wavelength,
        cube,
        cleaned,
        focused,
        clutter,
        {k: scans[k].antenna for k in placing.courses},
        tuple(alike),
    )


def _traced(scans: dict[int, Scan], placing: Placing, kept: Path | None) -> tuple[Placing, Tracing]:
    courses = placing.courses
    seen = Sightings.joined([scans[k].seen.placed(k, course) for k, course in courses.items()])
    return placing, trace(seen, Net(courses), once(kept, KEPT_MATS, mats_under, seen, courses))


def mats_under(seen: Sightings, courses: dict[int, Course]) -> list[Mat]:
    net = Net(courses)
    return find_mats(seen, net, Scatter.of(seen, net)) if len(seen) else []


def _with_ridges(tracing: Tracing, ridges: Sightings, followed: list[Followed]) -> Tracing:
    mats = list(dict.fromkeys(one.mat for one in tracing.traced if one.mat))
    sure = tracing.seen.target > 0
    for mat in mats:
        sure[mat.rows] = True
    # A ridge is a better sight than a doubtful apex, and a worse one than a target.
    ridges = ridges[~near_any(ridges, tracing.seen[sure])]
    seen = Sightings.joined([tracing.seen, ridges])
    taken = np.r_[near_any(tracing.seen, ridges) & ~sure, np.zeros(len(ridges), dtype=bool)]
    for one in followed:
        taken |= one.explains(seen)
    return trace(seen, tracing.net, mats, taken)


def _of_the_usual_antenna(scans: dict[int, Scan], placing: Placing) -> list[int]:
    """The lines of about the commonest frequency, and one of each that share a track."""
    logs = {k: np.log(scans[k].instrument.frequency) for k in placing.courses}
    usual = sorted(logs.values())[len(logs) // 2]
    alike = [k for k, own in logs.items() if abs(own - usual) < SAME_FREQUENCY]
    tracks = {placing.courses[k].places.round(6).tobytes(): k for k in reversed(alike)}
    return sorted(tracks.values())


def _is_rejected(ridges: Sightings, scans: dict[int, Scan]) -> np.ndarray:
    near = np.zeros(len(ridges), dtype=bool)
    for number, one in scans.items():
        for x, time in one.rejected:
            beside = np.abs(ridges.x - x) < REJECTED[0] * ridges.wavelength
            near |= (
                (ridges.line == number)
                & beside
                & (np.abs(ridges.time - time) < REJECTED[1] * ridges.period)
            )
    return near


def _adjusted(placing: Placing, tracing: Tracing) -> Placing:
    """With each line moved to where its sightings lie on their objects' smooth paths."""
    seen, courses = tracing.seen, dict(placing.courses)
    paths = [one.path for one in tracing.traced]
    if not paths:
        return placing
    rows, places, ways = (
        np.concatenate([getattr(k, name) for k in paths]) for name in ("rows", "place", "direction")
    )
    normals = np.c_[-ways.imag, ways.real]
    misses = ((places - seen.place[rows]) / ways).imag
    own = replace(seen, line_error=seen.line_error / 2).place_error[rows]
    for number, course in placing.courses.items():
        mine = seen.line[rows] == number
        design = normals[mine] / own[mine, None]
        precision = design.T @ design + np.eye(2) / course.error**2
        east, north = np.linalg.solve(precision, design.T @ (misses / own)[mine])
        error = course.error / np.sqrt(1 + min(mine.sum(), 3) / 3)
        courses[number] = Course(course.along, course.places + complex(east, north), float(error))
    return replace(placing, courses=courses)
