"""From traced paths and concluded lines to a site's objects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import (
    BAR,
    FOUND,
    PIPE,
    POINT,
    SUSPECTED,
    BuriedObject,
    TargetName,
)
from gprhyp_plugin.model.oriented import OrientedCylinder, cover_of
from gprhyp_plugin.model.results import Z95
from gprhyp_plugin.model.units import ComplexArray, IntArray
from gprhyp_plugin.tracing.judging import (
    is_at_the_surface,
    is_found,
    parallel_groups,
    without_multiples,
)
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.points import Point
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import Traced
from gprhyp_plugin.workflows.site.close_lines import Followed
from gprhyp_plugin.workflows.site.covers import Covers, Depths
from gprhyp_plugin.workflows.site.cylinders import as_cylinder, as_object, numbered, recalibrated
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.underground import Underground

BAR_SPACING, BAR_COVER = 0.5, 0.4  # m: parallel objects that lie further apart or deeper are pipes
FEWEST_ROWS = 0.1  # of the gap between lines: nearer rows of a path are one
NO_CURVES = Notice("traced_in_image")
UNSURE = Notice("too_few_lines")
AT_THE_SURFACE = Notice("at_the_surface")
CHECKED = 3  # tracks, from which one more time tests a point's place
ONE_SIGHT = Notice("seen_once")


class _Draft(NamedTuple):
    """An object as yet without its id and its targets, and the sightings that belong to it."""

    object: BuriedObject
    rows: IntArray


def objects_of(
    underground: Underground, depths: Depths, lines: Mapping[int, SiteLine]
) -> list[BuriedObject]:
    """Numbered: the bars and pipes that were found, the suspected ones, and then the points."""
    tracing, seen = underground.tracing, underground.tracing.seen
    traced = without_multiples(tracing)
    found = [one for one in traced if is_found(one, tracing)]
    groups = dict(zip(found, parallel_groups(seen, [one.path for one in found]), strict=True))
    drafts = [
        _of_a_path(one, depths, tracing.net, one in groups, groups.get(one)) for one in traced
    ]
    calibrated = is_calibrated([*lines.values()])
    drafts += [_of_a_body(one, depths, calibrated) for one in underground.followed]
    drafts += [_of_a_point(one, depths, underground) for one in tracing.points]
    objects = []
    for one, rows in drafts:
        own = [(lines[seen.line[row]], depths.targets[row]) for row in depths.own(rows)]
        objects.append(
            replace(
                one,
                targets=tuple(TargetName(line.source, line.channel, k.id) for line, k in own),
                edited=any(target.edited for _, target in own),
                plan_error=float(np.hypot(one.plan_error, Z95 * underground.placing.error)),
            )
        )
    ordered = in_order(objects)
    kept = [k for k in dict.fromkeys(one.group for one in ordered) if k is not None]
    return with_cylinder_ids(
        [
            replace(one, id=k, group=None if one.group is None else kept.index(one.group) + 1)
            for k, one in enumerate(ordered, 1)
        ]
    )


def is_calibrated(lines: Sequence[SiteLine]) -> bool:
    """Whether they know of a core, a layer or a slope."""
    told = any(one.cores or one.description["layers"] for one in lines)
    return told or any(target.elevation for one in lines for target in one.targets)


def in_order(objects: Sequence[BuriedObject]) -> list[BuriedObject]:
    """That in which a run numbers them."""

    def place(one: BuriedObject) -> tuple[float, ...]:
        return *one.path[:, :2].mean(axis=0).round(2), *one.path.mean(axis=0)

    firsts = {one.group: place(one) for one in sorted(objects, key=place, reverse=True)}
    return sorted(
        objects,
        key=lambda one: (
            one.kind == POINT,
            one.status != FOUND,
            one.group is not None,
            () if one.group is None else firsts[one.group],
            place(one),
        ),
    )


def with_cylinder_ids(objects: Sequence[BuriedObject]) -> list[BuriedObject]:
    """Cylinders have numbers of their own, from left to right."""
    by_axis = {id(k.axis): k for k in numbered([one.cylinder for one in objects if one.cylinder])}
    return [replace(k, cylinder=k.cylinder and by_axis[id(k.cylinder.axis)]) for k in objects]


def object_of_a_path(traced: Traced, depths: Depths, net: Net) -> BuriedObject:
    """One that counts as found, as yet without its id and its targets."""
    return _of_a_path(traced, depths, net, True, None).object


def _shaped(kind: str, status: str, places: ComplexArray, covers: Covers) -> BuriedObject:
    elevation = None if covers.surface is None else covers.surface - covers.cover
    path = np.c_[places.real, places.imag, covers.cover]
    return BuriedObject(0, kind, status, path, covers.low, covers.high, elevation=elevation)


def _of_a_path(
    traced: Traced, depths: Depths, net: Net, found: bool, group: tuple[int, float] | None
) -> _Draft:
    """`group` is its number and its spacing."""
    path, seen, points = traced.path, depths.seen, traced.path.points
    # An end that lies on its last sighting is no row of its own.
    kept = np.r_[abs(points[1] - points[0]) > 0, np.ones(points.size - 1, dtype=bool)]
    kept[[0, -1]] = np.abs(points[[1, -1]] - points[[0, -2]]) > FEWEST_ROWS * depths.gap / 10
    rows = np.r_[0, : path.rows.size, path.rows.size - 1][kept]
    covers = depths.along(path).rows(rows)
    beyond = np.abs(points[kept] - path.place[rows])
    beyond[0] *= -1
    deeper = np.maximum(1 + beyond * np.tan(path.dip[rows]) / covers.cover, 0.5)
    covers = covers.scaled(deeper)
    in_a_mat = group[1] < BAR_SPACING if group else traced.mat is not None
    is_bar = in_a_mat and np.median(covers.cover) < BAR_COVER
    rival = traced.mat.rival if traced.mat else None
    notes = (
        [] if found else [AT_THE_SURFACE if is_at_the_surface(path, seen[path.rows]) else UNSURE]
    )
    if found and depths.own(path.rows).size < path.rows.size / 4:
        notes.append(NO_CURVES)
    if rival is not None:
        notes.append(Notice("rival_direction", azimuth_deg=np.degrees(rival)))
    one = replace(
        _shaped(BAR if is_bar else PIPE, FOUND if found else SUSPECTED, points[kept], covers),
        plan_error=Z95 * float(np.median(seen.place_error[path.rows])),
        group=group and group[0],
        open_ends=sum(path.open),
        notes=tuple(notes),
        crossing_angle=float(np.degrees(np.arcsin(np.median(path.sines(seen))))),
        angle_error=float(np.degrees(np.median(path.direction_error))),
        unique=rival is None,
    )
    targets = [depths.targets[row] for row in depths.own(path.rows)]
    if found:
        one = replace(one, cylinder=as_cylinder(one, targets, seen[path.rows], depths.ground, net))
    return _Draft(one, path.rows)


def _of_a_body(body: Followed, depths: Depths, calibrated: bool) -> _Draft:
    """The fit across close lines knows no core, layer or slope. Where the lines do, it is scaled
    to their covers."""
    seen, place = depths.seen, np.array([complex(body.axis.x, body.axis.y)])
    if body.cylinder is None:
        time = body.time_at(place)
        covers = (
            depths.at(place, time, int(seen.line[0]) if len(seen) else 0) if len(seen) else None
        )
        depth = np.array([cover_of(body.axis)])
        return _Draft(
            _shaped(POINT, FOUND, place, covers or Covers(depth, depth / 2, 2 * depth)), body.rows
        )
    cylinder: OrientedCylinder = body.cylinder
    side = depths.own(body.along_its_side(seen))
    if calibrated and side.size:
        cylinder = recalibrated(cylinder, seen.place[side], [depths.targets[row] for row in side])
    cosines = np.abs(np.cos(np.angle(seen.heading[side]) - cylinder.axis.azimuth))
    angle = float(np.degrees(np.arccos(np.median(cosines)))) if side.size else 0.0
    return _Draft(replace(as_object(cylinder), crossing_angle=angle), body.rows)


def _of_a_point(point: Point, depths: Depths, underground: Underground) -> _Draft:
    """Where no other line lies near enough to see it, a lone target may be anything."""
    seen, first = depths.seen, int(point.rows[0])
    sides, under = _tracks(seen[point.rows]), Point(seen.place[first], seen.time[first], point.rows)
    point = point if sides > 1 else under
    covers, deepest = (_over_a_point(one, depths) for one in (point, under))
    sure = _tracks(seen[depths.own(point.rows)]) > 1
    error = Z95 * seen.place_error[first] if sure else underground.reach
    if sides < CHECKED:  # some place fits any two times, also those of two things
        covers = covers._replace(high=np.maximum(covers.high, deepest.high))
        error = max(error, abs(point.place - under.place))
    one = _shaped(POINT, FOUND if sure else SUSPECTED, np.array([point.place]), covers)
    notes = () if sure else (ONE_SIGHT,)
    return _Draft(replace(one, plan_error=float(error), notes=notes), point.rows)


def _tracks(seen: Sightings) -> int:
    """From which these were seen. Channels that share a track see a point from the same side."""
    asides = (seen.place / seen.heading).imag
    return len({*zip(seen.heading.round(3), asides.round(3), strict=True)})


def _over_a_point(point: Point, depths: Depths) -> Covers:
    """Its nearest target's cover, less what the way to the side adds to that."""
    seen, first = depths.seen, int(point.rows[0])
    if not (target := depths.targets.get(first)):
        return depths.at(np.array([point.place]), np.array([point.time]), int(seen.line[first]))
    share = min(point.time / seen.time[first], 1)
    ends = target.cover.likely(), target.cover.low, target.cover.high
    return Covers(*(np.array([round(value, 5) * share]) for value in ends))
