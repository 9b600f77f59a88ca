"""The smooth path through a chain of sightings, with its corners and its ends."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import shapely

from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.tracing.net import Net, as_points
from gprhyp_plugin.tracing.pairs import SEEN_FROM, delay_per_meter
from gprhyp_plugin.tracing.sightings import Sightings

STRAIGHT = 0.8  # the root mean square of a straight path's misses at most, in standard errors
SMOOTHING = 1.2  # steps to each side, over which a bent path is averaged
CORNER = np.radians(40)  # a turn between straight legs that is no bend
FADED, END_ROWS = 2.5, 3  # an end's echo is so many times fainter than that of the next sightings
OPEN_END = 1.2  # gaps that a path goes on past its last sighting, where no line could show more
TEE = (1.5, 0.15)  # gaps from an end to the object that it joins, and the slope that it may take
PAST_A_TEE = 0.3  # gaps: a line so far beyond a tee still sees the branch's end
STEEP = np.radians(22)  # a dip beyond which the times are likelier a point's flanks
DIP_REACH = 2.0  # times the smoothing, for the slope in depth


@dataclass(frozen=True, eq=False)
class Path:
    """An object's course through its sightings `rows`.

    At each of those it has its distance `along` itself and its `place` in m, its `direction` as
    x + iy of size 1 with that one's `direction_error` in radians, its smoothed `time` in ns, and
    its `dip` in radians. `ends` are the places where it starts and stops. An end is `open` where
    the scanned area ends, and not the object. It is `joined` if an end meets another path.
    """

    rows: IntArray
    along: FloatArray
    place: ComplexArray
    direction: ComplexArray
    direction_error: FloatArray
    time: FloatArray
    dip: FloatArray
    straight: bool
    ends: tuple[complex, complex]
    open: tuple[bool, bool] = (False, False)
    joined: bool = False

    @property
    def points(self) -> ComplexArray:
        return np.r_[self.ends[0], self.place, self.ends[1]]

    def sines(self, seen: Sightings) -> FloatArray:
        """Of the angle in space between the object and each line that crosses it."""
        cosines = (self.direction / seen.heading[self.rows]).real * np.cos(self.dip)
        return np.sqrt(1 - np.minimum(cosines**2, 1))


def smoothed(
    along: FloatArray, values: np.ndarray, errors: FloatArray, width: float, degree: int = 1
) -> tuple[np.ndarray, np.ndarray, FloatArray]:
    """A robust local polynomial at each distance: its value, its slope, and that one's error."""
    away = along - along[:, None]
    scale = min(width, float(np.ptp(along))) or 1.0
    powers = (away / scale)[..., None] ** np.arange(max(min(degree + 1, along.size - 1), 2))
    # Long tails, so that a sighting far from the rest still has neighbors.
    kernel, trust = 1 / (1 + (away / width) ** 2 / 3) ** 3, 1 / errors**2
    for _ in range(3):
        weighted = powers.transpose(0, 2, 1) * (kernel * trust)[:, None]
        normal = weighted @ powers
        normal += 1e-9 * normal[:, :1, :1] * np.diag(np.arange(powers.shape[2]))
        gains = np.linalg.solve(normal, weighted)
        fitted = gains @ values
        trust = 1 / (errors**2 + np.abs(values - fitted[:, 0]) ** 2 / 4)
    return fitted[:, 0], fitted[:, 1] / scale, np.sqrt(gains[:, 1] ** 2 @ errors**2) / scale


def between_dives(seen: Sightings, rows: IntArray, ground: FloatArray) -> list[IntArray]:
    """A level object does not suddenly dive. Where its chain does, that has run past its end and
    down the end's flank, and may climb a stone's. `ground` is each sighting's log index."""
    own = seen[rows]
    most = 2 * np.exp(ground[rows[1:]]) / C * np.sin(STEEP) * np.abs(np.diff(own.place))
    steep = np.abs(np.diff(own.time)) > most + 2 * own.time_error[1:]
    if steep.mean() > 0.5 or not steep.any():
        return [rows]
    return [part for part in np.split(rows, 1 + np.flatnonzero(steep)) if part.size >= END_ROWS]


def without_faint_ends(seen: Sightings, rows: IntArray) -> IntArray:
    """A line that passes beyond an object's end still sees that end, fainter and later."""
    for _ in range(2):
        while rows.size > END_ROWS + 1:
            last, inner = seen[rows[:1]], seen[rows[1 : END_ROWS + 1]]
            faint = last.strength[0] < np.median(inner.strength) - np.log(FADED)
            if not (faint and last.time[0] > np.median(inner.time)):
                break
            rows = rows[1:]
        rows = rows[::-1]
    return rows


def path_through(seen: Sightings, rows: IntArray, ground: FloatArray, gap: float) -> Path:
    """`ground` is each sighting's log index."""
    place, errors = seen.place[rows], seen.place_error[rows]
    way = np.exp(0.5j * np.angle(np.sum((place - place.mean()) ** 2)))
    way *= np.sign(((place[-1] - place[0]) / way).real) or 1
    along = ((place - place.mean()) / way).real
    fitted, slope, error = smoothed(along, place, errors, np.inf)
    straight = bool(np.sqrt(np.mean(np.abs((place - fitted) / errors) ** 2)) < STRAIGHT)
    width = SMOOTHING * max(gap, float(np.median(seen.wavelength[rows])))
    if straight:
        order = np.argsort(along, kind="stable")
        rows, fitted, slope, error = rows[order], fitted[order], slope[order], error[order]
    else:
        along = np.r_[0, np.cumsum(np.abs(np.diff(place)))]
        for leg in _legs(place, along, errors, width):
            fitted[leg], slope[leg], error[leg] = smoothed(
                along[leg], place[leg], errors[leg], width, 2
            )
    along = np.r_[0, np.cumsum(np.abs(np.diff(fitted)))]
    times, late = seen.time[rows], seen.time_error[rows]
    time, rate = (
        smoothed(along, times, late, width)[0],
        smoothed(along, times, late, DIP_REACH * width)[1],
    )
    dip = np.arcsin(np.clip(rate * C / 2 / np.exp(ground[rows]), -0.8, 0.8))
    direction, ends = np.exp(1j * np.angle(slope)), (complex(fitted[0]), complex(fitted[-1]))
    return Path(rows, along, fitted, direction, error, time, dip, straight, ends)


def _legs(place: ComplexArray, along: FloatArray, errors: FloatArray, width: float) -> list[slice]:
    """The stretches between elbows, which smoothing must not round off."""
    reach = width + 10 * float(np.median(errors))
    before, after = (np.interp(along + side * reach, along, place) for side in (-1, 1))
    turns = np.abs(np.angle((after - place) * (place - before).conj()))
    turns[:2] = turns[-2:] = 0
    near = np.abs(along - along[:, None]) < 2 * reach
    corners = np.flatnonzero((turns > CORNER) & (turns >= np.max(turns * near, axis=1)))
    edges = [0, *corners.tolist(), place.size - 1]
    return [slice(first, last + 1) for first, last in itertools.pairwise(edges)]


def with_ends(path: Path, seen: Sightings, net: Net) -> Path:
    """An object ends halfway to the first line that would have shown it and does not. Where there
    is no such line it goes on to the outline, but not far."""
    ends, still_open = [], []
    for end, sign in ((0, -1), (-1, 1)):
        start, way = path.place[end], sign * path.direction[end]
        sine = max(abs((way / seen.heading[path.rows[end]]).imag), SEEN_FROM[0])
        reach = OPEN_END * net.gap / sine
        crossed = net.crossings(np.array([start]), np.array([start + reach * way]))
        # The echo of a line that the object only just reaches may still be missed.
        beyond = crossed.share * reach > 3 * seen.place_error[path.rows[end]]
        telling = beyond & (crossed.sine > SEEN_FROM[1]) | beyond & (crossed.sine > sine - 0.1)
        telling &= ~np.isin(crossed.line, seen.line[path.rows[:2] if sign < 0 else path.rows[-2:]])
        length = reach * float(crossed.share[telling].min(initial=2)) / 2
        ray = shapely.LineString(as_points(start + np.array([0, length]) * way))
        inside = shapely.intersection(ray, net.outline).length
        ends.append(complex(start + inside * way))
        still_open.append(not telling.any())
    return replace(path, ends=(ends[0], ends[1]), open=(still_open[0], still_open[1]))


def with_tees(paths: list[Path], joinable: BoolArray, seen: Sightings, gap: float) -> list[Path]:
    """An end that points at another path close by, and at its depth, goes on to meet it."""
    shapes = [shapely.LineString(as_points(one.points)) for one in paths]
    tree, joined = shapely.STRtree(shapes), list(paths)
    for number in np.flatnonzero(joinable).tolist():
        path, ends, meets = paths[number], list(paths[number].ends), False
        for end, sign in ((0, -1), (-1, 1)):
            start, way = path.place[end], sign * path.direction[end]
            ray = shapely.LineString(as_points(start + np.array([-PAST_A_TEE, TEE[0]]) * gap * way))
            for other in set(tree.query(ray, "intersects").tolist()) - {number}:
                meeting = shapely.get_coordinates(shapely.intersection(ray, shapes[other]))[0]
                place, there = complex(*meeting), paths[other]
                length = max(((place - start) / way).real, 0)
                due = path.time[end] + sign * delay_per_meter(np.sin(path.dip[end])) * length
                time = there.time[np.abs(there.place - place).argmin()]
                room = delay_per_meter(TEE[1]) * length + 3 * seen.time_error[path.rows[end]]
                if joinable[other] and abs(time - due) < room and not path.open[end]:
                    ends[end], meets = place if length else complex(start), True
        joined[number] = replace(path, ends=(ends[0], ends[1]), joined=meets)
    return joined
