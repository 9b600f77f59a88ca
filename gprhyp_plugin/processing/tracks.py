"""The courses of lines from their GPS fixes.

An ordinary receiver is far worse than a distance wheel: it wanders within a line, and more from one
line to the next. So a line takes its shape from the wheel and a smoothed track, and straight lines
that run alike are made parallel.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.processing.layout import WHEEL_ERROR, stated_error

WANDER = 4.0  # m of a line, over which the fixes' scatter about a parabola is measured
DRIFT, LEAST = 4.0, 0.005  # times that scatter from one line to the next, and its least in m
SMOOTHING = 40.0  # times that scatter: the length over which a bent track is smoothed
STRAIGHT = 5.0  # times that scatter: the most that a straight line's fixes lie off it
HEADING = 6.0  # drifts over a line's length, by which it may seem to turn from its set
ONE_SET = np.radians(10)  # and at most
FEWEST, ON_STAKES, OFF_STAKES = 4, 2.0, 4.0  # lines of a staked set, and their misses in drifts
STAKE_ERROR = 0.02  # m, of a start on a tape
DETOUR = 15.0  # times the scatter: no fix of a straight line lies this far off it
BEND = (2.5, 4.0)  # standard errors, between which a departure goes from noise to a real bend
RTK_SCATTER = 0.02  # m at most: anything more in such fixes is the line's own shape
SPIKE = (1.5, 6.0)  # times the wheel's distance and the scatter: a step that was not walked


class Placed(NamedTuple):
    """The courses as they were `walked`. If they may be evenly spaced from one baseline, also as
    such a `staked` grid. `scatter` is the standard error of a line's place by GPS, in m."""

    walked: list[Course]
    staked: list[Course] | None
    scatter: float


def courses_from_gps(
    tracks: Sequence[Course],
    extents: Sequence[tuple[float, float]],
    order: Sequence[int],
    precise: bool,
) -> Placed:
    """Place the lines of one site.

    Parameters
    ----------
    tracks : list of Course
        Each line's fixes, in m.
    extents : list of pairs
        Each line's first and last x, in m.
    order : list of int
        Each line's number in the order of walking. The channels of one share it.
    precise : bool
        Whether the fixes are RTK ones, which do not drift.
    """
    scatter = max(float(np.median([_scatter(one) for one in tracks])), LEAST / DRIFT)
    scatter = min(scatter, RTK_SCATTER) if precise else scatter
    drift = scatter if precise else DRIFT * scatter
    tracks = [_without_spikes(one, scatter) for one in tracks]
    fits = np.array([np.polyfit(one.along, one.places - one.places[0], 1) for one in tracks])
    rates, lengths = fits[:, 0], np.array([one.length for one in tracks])
    straight = np.array([_is_straight(*pair, scatter) for pair in zip(tracks, fits, strict=True)])
    scale = float(np.median(np.abs(rates[straight]))) if straight.any() else 1.0
    sets = list(_sets(rates, np.minimum(HEADING * drift / lengths, ONE_SET) * straight))
    for rows, way in sets:
        rates[rows] = way * np.sign((rates[rows] / way).real)
    walked = []
    for track, extent, rate, is_straight in zip(tracks, extents, rates, straight, strict=True):
        if is_straight:
            direction = scale * np.exp(1j * np.angle(rate))
            origin = np.mean(track.places - direction * track.along)
            course = Course.straight(extent, origin, direction)
        else:
            course = _smoothed(track, scatter)
        walked.append(replace(course, error=float(np.hypot(drift, stated_error(course.length)))))
    forward = np.sign(np.diff(extents)[:, 0])
    staked = None if precise else _staked(walked, sets, np.array(order), forward, drift)
    return Placed(walked, staked, drift)


def _even(track: Course, window: float, degree: int) -> tuple[FloatArray, ComplexArray]:
    """The track at even distances, through a polynomial filter over this `window` in m."""
    count = max(track.along.size, 5)
    along = np.linspace(track.along[0], track.along[-1], count)
    places, size = track.at(along) - track.places[0], round(window / (along[1] - along[0]))
    size = int(np.clip(size // 2 * 2 + 1, 3, (count - 1) // 2 * 2 + 1))
    return along, track.places[0] + savitzky_golay(places, size, degree)


def savitzky_golay(values: ComplexArray, size: int, degree: int) -> ComplexArray:
    """As `savgol_filter`, whose package would take longer to load than a site takes to place."""
    half, powers = size // 2, np.vander(np.linspace(-1, 1, size), degree + 1)
    fit = np.linalg.pinv(powers)
    first, last = powers[:half] @ (fit @ values[:size]), powers[-half:] @ (fit @ values[-size:])
    return np.r_[first, np.convolve(values, fit[-1, ::-1], "valid"), last]


def _scatter(track: Course) -> float:
    """Corners miss the parabola too, so a few large misses do not count."""
    misses = np.abs(track.places - Course(*_even(track, WANDER, 2)).at(track.along))
    return float(min(np.sqrt(np.mean(misses**2)), 2 * np.median(misses)))


def _without_spikes(track: Course, scatter: float) -> Course:
    """Without single fixes that leap out and back by more than the wheel allows."""
    steps = np.abs(np.diff(track.places))
    rate = max(float(np.median(steps / np.diff(track.along))), 1.0)
    leaps = steps > SPIKE[0] * rate * np.diff(track.along) + SPIKE[1] * scatter
    kept = np.r_[True, ~(leaps[:-1] & leaps[1:]), True]
    return Course(track.along[kept], track.places[kept])


def _is_straight(track: Course, fit: ComplexArray, scatter: float) -> bool:
    misses = track.places - track.places[0] - np.polyval(fit, track.along)
    aside = (misses * np.exp(-1j * np.angle(fit[0]))).imag
    return bool(
        aside.std() < STRAIGHT * scatter
        and np.abs(aside).max() < DETOUR * scatter
        and abs(abs(fit[0]) - 1) < WHEEL_ERROR
    )


def _smoothed(track: Course, scatter: float) -> Course:
    """Smoothed widely, and then ever less wherever that shows more than the fixes' noise. So a
    corner stays sharp, and the legs beside it smooth."""
    window, spacing = SMOOTHING * scatter, track.length / (track.along.size - 1)
    places = Course(*_even(track, window, 2)).at(track.along)
    while True:
        window /= 2
        # A parabola over n fixes leaves 9 / 4n of their variance.
        last = window < 4 * spacing
        finer = track.places if last else Course(*_even(track, window, 2)).at(track.along)
        noise = scatter if last else 1.5 * scatter * np.sqrt(spacing / window)
        places = places + (finer - places) * np.interp(np.abs(finer - places) / noise, BEND, (0, 1))
        if last:
            kept = Course(track.along, places).corners(max(scatter / 4, LEAST))
            return Course(track.along[kept], places[kept])


def _sets(rates: ComplexArray, slack: FloatArray) -> Iterator[tuple[IntArray, complex]]:
    """Lines that run alike within their `slack` in radians, and their direction. Two sets that
    may be at right angles are made so."""
    free, first = slack > 0, None
    while free.sum() > 1:
        alike = (np.abs(np.angle((rates / rates[:, None]) ** 2)) / 2 < slack) & free & free[:, None]
        rows = np.flatnonzero(alike[alike.sum(axis=1).argmax()])
        if rows.size < 2:
            return
        way = np.exp(1j * np.angle(rates[rows[0]]))
        way *= np.exp(0.5j * np.median(np.angle((rates[rows] / way) ** 2)))
        if first and abs(turn := np.angle((way / first) ** 4) / 4) < np.median(slack[rows]) / 3:
            way *= np.exp(-1j * turn)
        first, free[rows] = first or way, False
        yield rows, complex(way)


def _staked(
    walked: list[Course],
    sets: list[tuple[IntArray, complex]],
    order: IntArray,
    forward: FloatArray,
    drift: float,
) -> list[Course] | None:
    """With each set evenly spaced in the order of walking, and started on one baseline for each
    direction, where its fixes allow that."""
    courses = list(walked)
    for rows, way in sets:
        steps = np.unique(order[rows], return_inverse=True)[1]
        if steps.max() + 1 < FEWEST:
            continue
        starts = np.array([walked[k].places[0 if forward[k] > 0 else -1] for k in rows]) / way
        outward = np.array([(walked[k].chord / way).real * forward[k] > 0 for k in rows])
        across = np.polyval(np.polyfit(steps, starts.imag - starts.imag[0], 1), steps)
        along = np.array([starts.real[outward == own].mean() for own in outward])
        moves = along + 1j * (across + starts.imag[0]) - starts
        if np.sqrt(np.mean(np.abs(moves) ** 2) / 2) < ON_STAKES * drift:
            for k, move in zip(rows, moves, strict=True):
                if abs(move) < OFF_STAKES * drift:
                    error = float(np.hypot(STAKE_ERROR, stated_error(walked[k].length)))
                    courses[k] = Course(walked[k].along, walked[k].places + move * way, error)
    return courses if any(a is not b for a, b in zip(courses, walked, strict=True)) else None
