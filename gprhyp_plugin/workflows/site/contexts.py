"""What a site tells each of its lines: the angles of its crossings, and the others' evidence."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.ground_model import FAR_ACROSS, neighbors
from gprhyp_plugin.model.context import Context, Crossing, Support
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.results import Z95
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.tracing.judging import is_found
from gprhyp_plugin.workflows.site.cores import antennas_of
from gprhyp_plugin.workflows.site.scans import Scan
from gprhyp_plugin.workflows.site.underground import Underground

SQUARE, FLATTEST = 82.0, 20.0  # degrees: a squarer crossing changes a cover by under 1 %
LEAST_ERROR = np.radians(1)  # of an angle, since no line is walked quite straight
UNKNOWN_ANGLE = 0.15  # the error of a log index whose curve lies on no path
OTHER_LINE = 0.4  # of the ground's correlation length: how far apart lines without places count
ZERO_CHANGE = 0.015  # periods, by which time zero differs from one line to the next


def _angles(underground: Underground) -> tuple[FloatArray, FloatArray]:
    """For each sighting, the angle between its line and its object and that one's standard error,
    in radians. They are NaN where it has no object."""
    tracing = underground.tracing
    seen = tracing.seen
    angles, errors = np.full((2, len(seen)), np.nan)
    for one in tracing.traced:
        rows, error = one.path.rows, one.path.direction_error
        if one.mat and one.mat.rival is not None:
            other = np.abs(np.sin(np.angle(seen.heading[rows]) - one.mat.rival))
            # The intervals reach as far as the rival's angle would move the covers.
            error = np.hypot(error, (np.arcsin(other) - np.arcsin(one.path.sines(seen))) / Z95)
        angles[rows], errors[rows] = np.arcsin(one.path.sines(seen)), error
    for body in underground.followed:
        if body.cylinder:
            rows, axis = body.along_its_side(seen), body.cylinder.axis
            cosines = np.cos(np.angle(seen.heading[rows]) - axis.azimuth) * np.cos(axis.dip)
            angles[rows], errors[rows] = np.arccos(np.abs(cosines)), 0
    points = [one.rows for one in tracing.points if one.rows.size > 1]
    for rows in points + [one.rows for one in underground.followed if not one.cylinder]:
        angles[rows], errors[rows] = np.pi / 2, 0
    return np.maximum(angles, np.radians(FLATTEST)), np.hypot(errors, LEAST_ERROR)


def _beside_each(underground: Underground) -> FloatArray:
    """For each sighting on an object that was found, the mean confidence of those before and after
    it. It is 0 for the others."""
    tracing, seen = underground.tracing, underground.tracing.seen
    beside = np.zeros(len(seen))
    for rows in (one.path.rows for one in tracing.traced if is_found(one, tracing)):
        along = np.pad(seen.confidence[rows], 1, mode="reflect")
        beside[rows] = (along[:-2] + along[2:]) / 2
    return beside


def contexts_of(
    scans: dict[int, Scan], underground: Underground | None, settings: Settings, one_ground: bool
) -> dict[int, Context]:
    """By the line's place in the site's list. The line's own cores are not in it yet."""
    courses = underground.placing.courses if underground else {}
    contexts, evidence = dict[int, Context](), dict[int, IndexEvidence]()
    angles, errors = _angles(underground) if underground else np.zeros((2, 0))
    beside = _beside_each(underground) if underground else np.zeros(0)
    for number, scan in scans.items():
        own, context = scan.evidence, Context()
        if underground and (course := courses.get(number)):
            rows = np.flatnonzero(underground.tracing.seen.line == number)[: len(scan.seen)]
            supports = _supports(scan, beside[rows])
            context = Context(course=course, crs=underground.placing.crs, supports=supports)
            own = own and replace(own, place=course.at(own.place.real))
            if settings.crossing_angle == 90:  # or else the user has said what the angle is
                crossings = _crossings(scan, angles[rows], errors[rows], beside[rows])
                context = replace(context, crossings=crossings)
                own = own and _turned(own, angles[rows][scan.curves], errors[rows][scan.curves])
        contexts[number] = context
        if own:
            lead = ZERO_CHANGE / scan.instrument.frequency / own.time
            evidence[number] = replace(own, noise=own.noise + own.is_core * lead**2)
    antennas = dict(
        zip(scans, antennas_of([one.instrument for one in scans.values()]), strict=True)
    )
    for antenna in set(antennas.values()):
        alike = {k: one for k, one in evidence.items() if antennas[k] == antenna}
        placed = {k: one for k, one in alike.items() if k in courses and one_ground}
        cored = {k: one for k, one in alike.items() if one.cores}
        for number in (k for k in scans if antennas[k] == antenna):
            near = placed if number in courses else {}
            others = [one for k, one in near.items() if k != number]
            apart = [one for k, one in cored.items() if k != number and k not in near]
            others += [
                _beside(one, rank, contexts[number], scans[number])
                for rank, one in enumerate(apart, 1)
            ]
            if others and not settings.permittivity:
                whole = IndexEvidence.joined(others)
                wanted = (
                    whole if settings.joint else _nearest(whole, scans[number], contexts[number])
                )
                contexts[number] = replace(contexts[number], evidence=wanted or None)
    return contexts


def _crossings(
    scan: Scan, angles: FloatArray, errors: FloatArray, beside: FloatArray
) -> tuple[Crossing, ...]:
    """In whole degrees. A target that is crossed squarely within its error has none. A candidate
    with lines `beside` it may become a target."""
    degrees, spreads, seen = np.degrees(angles), np.degrees(errors), scan.seen
    slanted = ((seen.target > 0) | (beside > 0)) & (degrees < np.minimum(SQUARE, 90 - spreads / 2))
    rows = np.c_[seen.x, seen.time, degrees.round(), spreads.round(1)][slanted]
    return tuple(Crossing(*row) for row in rows.tolist())


def _supports(scan: Scan, beside: FloatArray) -> tuple[Support, ...]:
    """Rounded, so that a small change next door does not have this line concluded again."""
    rows = np.c_[scan.seen.x, scan.seen.time, beside.round(1)]
    return tuple(Support(*row) for row in rows[beside > 0].tolist())


def _turned(own: IndexEvidence, angles: FloatArray, errors: FloatArray) -> IndexEvidence:
    """With each curve's index as a square crossing would have given it. Its cores come last."""
    value, noise, curves = own.value.copy(), own.noise.copy(), slice(angles.size)
    value[curves] -= np.nan_to_num(np.log(np.sin(angles)))
    # A flat crossing's curve is also the worse for its long, faint flanks.
    slanted = np.hypot(errors / np.tan(angles), np.log(np.sin(angles)) / 8)
    noise[curves] += np.nan_to_num(slanted, nan=UNKNOWN_ANGLE) ** 2
    return replace(own, value=value, noise=noise)


def _beside(cored: IndexEvidence, rank: int, context: Context, scan: Scan) -> IndexEvidence:
    """A cored line that shares no plan with this one, laid beside it."""
    x = np.abs(cored.place - cored.cores.place[0]) + np.mean(scan.extent)
    away = 1j * rank * OTHER_LINE * FAR_ACROSS * float(np.median(cored.cores.cover))
    course = context.course
    return replace(cored, place=course.at(x) + away * course.heading(x) if course else x + away)


def _nearest(whole: IndexEvidence, scan: Scan, context: Context) -> IndexEvidence:
    """The rows that bear on this line's sightings, so that a large site's job stays small."""
    x, time = np.r_[scan.seen.x, np.mean(scan.extent)], np.r_[scan.seen.time, np.median(whole.time)]
    place = context.course.at(x) if context.course else x + 0j
    return whole[np.unique(neighbors(whole, place, time))]
