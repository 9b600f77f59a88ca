"""First guesses at cylinders: apexes that line up from one section to the next."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.detection.detect import Detection, detect
from gprhyp_plugin.detection.grid.geometry_fit import fit_geometry
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, FloatArray, IntArray
from gprhyp_plugin.physics.rays.oriented import Stations, foot
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.processing.cube import SECTION_STEP, Cube, Slice

LEAST_SECTIONS = 3  # any two apexes line up
LENIENCE = 0.6  # of the least confidence: apexes that line up vouch for each other
STRAYING = 0.3  # wavelengths in the ground, and periods, by which an apex may miss its run
GROWTH = (4, 10, 30, np.inf)  # sections over which a run is refitted, as its direction firms up
INDEXES, STEEPEST = (1.3, 9), 0.8  # of a first guess: from dry sand to water, and the dip's sine
MOST_PICKS, STEPS = 600, 8  # enough for a first guess
ON_A_TRACE = 1 / 60  # wavelengths in air: under the step of any section


@dataclass(frozen=True, eq=False)
class Seed:
    """`picks` are the sections' own, at the cube's `traces`, of a wavelet of this `frequency`."""

    axis: Axis
    confidence: float
    sections: int
    traces: IntArray
    picks: FloatArray
    frequency: float


def find_seeds(cube: Cube, settings: Settings) -> list[Seed]:
    """The best supported first."""
    families: dict[int, list[tuple[Slice, Detection]]] = defaultdict(list)
    for one in cube.slices(settings.background):
        found = detect(one.section, "peak", LENIENCE * settings.min_confidence).detections
        families[one.family] += [(one, detection) for detection in found]
    seeds = [
        _seed(cube, [found[k] for k in chain])
        for found in families.values()
        for chain in _chains(cube, found)
    ]
    return sorted(seeds, key=lambda seed: -seed.sections * seed.confidence)


def _chains(cube: Cube, found: list[tuple[Slice, Detection]]) -> Iterator[IntArray]:
    """Straight runs in place and time, the longest first."""
    if not found:
        return
    section = cube.whole
    across = np.array([(one.origin / one.direction).imag for one, _ in found])
    # In steps from one section to the next, so that no run leaps over ground without lines.
    rank = np.rint(
        (across - across.min()) / max(cube.gap, SECTION_STEP * section.wavelength)
    ).astype(int)
    # In units of what a run may stray by.
    in_ground = section.wavelength / np.median([d.curve.ground.index for _, d in found])
    points = np.array(
        [
            (d.curve.x / (STRAYING * in_ground), d.time / (STRAYING * section.period))
            for _, d in found
        ]
    )
    runs, seen = [], np.zeros(len(found), dtype=int)
    for first in np.argsort([-d.confidence for _, d in found]).tolist():
        if seen[first] >= 2:
            continue
        apart = across - across[first]
        near = (rank != rank[first]) & (np.abs(rank - rank[first]) <= 3)
        near &= (
            np.abs(points[:, 0] - points[first, 0]) * STRAYING * in_ground
            < 3 * np.abs(apart) + in_ground / 3
        )
        tried = (
            _run(points, apart, rank, first, second) for second in np.flatnonzero(near).tolist()
        )
        best = max(tried, key=len, default=np.zeros(0, dtype=int))
        runs.append(best)
        seen[best] += 1
    taken = np.zeros(len(found), dtype=bool)
    for run in sorted(runs, key=len, reverse=True):
        fresh = run[~taken[run]]
        if fresh.size >= max(min(LEAST_SECTIONS, len(cube.lines)), run.size / 2):
            taken[fresh] = True
            yield fresh


def _run(
    points: FloatArray, apart: FloatArray, rank: IntArray, first: int, second: int
) -> IntArray:
    members, steps = np.array([first, second]), np.abs(rank - rank[first])
    for reach in GROWTH:
        own, places = apart[members], points[members]
        if own.min() == own.max():
            return members[:1]
        away = own - (middle := own.sum() / own.size)
        line = places.sum(axis=0) / own.size + (apart - middle)[:, None] * (
            away @ places / (away @ away)
        )
        miss = np.maximum(*np.abs(points - line).T)
        (close,) = np.nonzero((miss < 1) & (steps <= reach))
        if close.size < 2:
            return close
        close = close[np.lexsort((miss[close], rank[close]))]
        leaps = rank[close] - np.concatenate([[rank[close[0]] - 1], rank[close[:-1]]])
        close, stretch = close[leaps > 0], np.cumsum(leaps[leaps > 0] > 4)
        members = close[stretch == stretch[steps[close].argmin()]]
    return members


def _seed(cube: Cube, chain: list[tuple[Slice, Detection]]) -> Seed:
    antenna = cube.stations.antenna
    apexes = np.array([one.origin + one.direction * found.curve.x for one, found in chain])
    times, heading = np.array([found.time for _, found in chain]), apexes[-1] - apexes[0]
    # An oblique crossing makes the ground seem faster by the sine of its angle.
    square = abs((heading / chain[0][0].direction).imag) / abs(heading)
    index = float(
        np.clip(np.median([found.curve.ground.index for _, found in chain]) / square, *INDEXES)
    )
    dip = np.arcsin(
        np.clip((times[-1] - times[0]) * C / index / 2 / abs(heading), -STEEPEST, STEEPEST)
    )
    depth = max(float(point_depth(np.median(times), Ground(index), antenna)), 1e-3) / np.cos(dip)
    middle = complex(np.median(apexes.real), np.median(apexes.imag))
    axis = Axis(middle.real, middle.imag, depth, float(np.angle(heading)), dip, 0.0, Ground(index))

    places = np.concatenate([one.origin + one.direction * found.arrivals.x for one, found in chain])
    picks = np.concatenate([found.arrivals.t for _, found in chain])
    step = max(1, picks.size // MOST_PICKS)
    stations = Stations(
        places[::step], np.full(places[::step].size, chain[0][0].direction), antenna
    )
    axis = fit_geometry(
        axis, stations, picks[::step], np.ones(stations.places.size), cube.whole.period, STEPS
    )
    along = foot(axis, Stations(apexes, apexes * 0 + 1, antenna))
    confidence = float(np.median([found.confidence for _, found in chain]))
    traces = [one.traces[np.searchsorted(one.section.x, found.arrivals.x)] for one, found in chain]
    frequency = float(np.median([found.arrivals.frequency for _, found in chain]))
    axis, nearest = axis._replace(start=along.min(), end=along.max()), np.concatenate(traces)
    # A section across the lines has picks between them too, where there is no trace.
    real = np.abs(cube.stations.places[nearest] - places) < ON_A_TRACE * cube.whole.wavelength
    return Seed(axis, confidence, len(chain), nearest[real], picks[real], frequency)
