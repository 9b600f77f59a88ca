"""The lines of one antenna on one time axis, with every trace at its place."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.profile import MIN_TRACES
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.oriented import Stations
from gprhyp_plugin.processing.prepare import TRACES_PER_WAVELENGTH, Prepared
from gprhyp_plugin.processing.traces import even_grid, resampling

NEAR_TRACE = 0.8  # line spacings: a place further from every trace is off the grid
PARALLEL, ACROSS = 0.05, 0.7  # the sines of the angles between lines that count as such
SECTION_STEP = 1 / 6  # wavelengths in air: closer sections show the same
STRAY_LINE = 20  # grid widths away: a line there is a typo, and gets no sections across it
TAPS = 6  # samples to each side, from which one at another time is made


@dataclass(frozen=True, eq=False)
class Cube:
    """`whole` holds every trace of every line in turn; its x only counts them. `first` is the
    line whose time axis they all have, and `gap` the usual distance between lines in m."""

    whole: Section
    stations: Stations
    lines: tuple[slice, ...]
    first: Prepared
    gap: float

    @property
    def acquisition(self) -> Acquisition:
        return self.first.acquisition

    def for_ground(self, ground: Ground) -> "Cube":
        first = self.first.for_ground(ground)
        later = self.acquisition.time_zero.value - first.acquisition.time_zero.value
        return replace(self, first=first, whole=replace(self.whole, t=self.whole.t + later))

    @functools.cached_property
    def _tree(self) -> KDTree:
        return KDTree(np.column_stack([self.stations.places.real, self.stations.places.imag]))

    def sample(self, signal: ComplexArray, places: np.ndarray) -> ComplexArray:
        """The nearest trace of `signal` at each place, or zeros off the grid."""
        distance, nearest = self._tree.query(np.stack([places.real, places.imag], axis=-1))
        step = abs(self.stations.places[1] - self.stations.places[0])
        return signal[nearest] * np.less(distance, NEAR_TRACE * max(self.gap, step))[..., None]

    @functools.cached_property
    def _sides(self) -> FloatArray:
        """The outline as rows of (a, b, c), with a x + b y + c under 0 inside."""
        return ConvexHull(self._tree.data, qhull_options="QJ").equations

    def within(self, axis: Axis) -> Axis | None:
        """The part of an Axis that lies under the grid."""
        outside = self._sides @ [axis.x, axis.y, 1] - 1e-6 * self.gap
        rate = self._sides[:, :2] @ [np.cos(axis.azimuth), np.sin(axis.azimuth)] * np.cos(axis.dip)
        crossings = -outside / np.where(rate == 0, 1e-30, rate)
        start = float(crossings[rate < 0].max(initial=axis.start))
        end = float(crossings[rate >= 0].min(initial=axis.end))
        return axis._replace(start=start, end=end) if start <= end else None

    def _families(self) -> Iterator[tuple[complex, list[slice], FloatArray]]:
        """Each direction, its lines, and their distances across it."""
        left = list(self.lines)
        while left:
            direction = complex(self.stations.directions[left[0].start])
            mine = [
                rows
                for rows in left
                if abs((self.stations.directions[rows.start] / direction).imag) < PARALLEL
            ]
            left = [rows for rows in left if rows not in mine]
            yield (
                direction,
                mine,
                np.array([(self.stations.places[rows] / direction).imag.mean() for rows in mine]),
            )

    def cross_sections(self, background: str | float) -> Iterator[tuple[Section, Course]]:
        """Sections cut across each set of parallel lines, with their own courses."""
        apart, families = SECTION_STEP * self.whole.wavelength, list(self._families())
        for direction, lines, across in families:
            along = [(self.stations.places[rows] / direction).real for rows in lines]
            square = [rows for other, rows, _ in families if abs((other / direction).imag) > ACROSS]
            if self.gap > apart and any(len(rows) >= len(lines) / 2 for rows in square):
                continue  # recorded cross lines show it better than such coarse sections
            low, high = min(map(np.min, along)), max(map(np.max, along))
            middle, widest = np.median(across), STRAY_LINE * len(lines) * self.gap
            for place in np.arange(low + apart / 2, high, max(apart, self.gap)):
                crossed = [
                    k
                    for k, x in enumerate(along)
                    if x.min() <= place <= x.max() and abs(across[k] - middle) < widest
                ]
                rows = np.array(
                    [lines[k].start + np.abs(along[k] - place).argmin() for k in crossed], dtype=int
                )
                if np.unique(np.round(across[crossed], 4)).size >= MIN_TRACES:
                    section = self._across(rows, across[crossed], background)
                    extent = section.x[0], section.x[-1]
                    yield section, Course.straight(extent, place * direction, 1j * direction)

    def _across(self, rows: IntArray, x: FloatArray, background: str | float) -> Section:
        grid = even_grid(np.round(x, 4), self.whole.wavelength / TRACES_PER_WAVELENGTH)
        signal = resampling(x, np.ones(x.size, dtype=bool), grid) @ self.whole.signal[rows]
        return replace(self.whole, signal=signal, x=grid, background=background)


def assemble(
    lines: Sequence[Prepared], courses: Sequence[Course], gap: float, settings: Settings
) -> Cube:
    """Each line keeps its own time zero, unless the settings say that it does not drift."""
    first = sorted(lines, key=lambda one: one.section.frequency)[len(lines) // 2]
    largest, signals = max(line.scale for line in lines), []
    for line in lines:
        zeros = first.acquisition.time_zero.value, line.acquisition.time_zero.value
        t = first.section.t + (0 if settings.drift else zeros[0] - zeros[1])
        signals.append(_on_times(line.section, t) * np.float32(line.scale / largest))
    edges = np.cumsum([0] + [len(signal) for signal in signals]).tolist()
    places, directions = (
        np.concatenate([where(k, one.section.x) for k, one in zip(courses, lines, strict=True)])
        for where in (Course.at, Course.heading)
    )
    whole = replace(
        first.section,
        signal=np.concatenate(signals),
        x=np.arange(edges[-1], dtype=float),
        background=settings.background if settings.background in ("mean", "none") else "median",
    )
    rows = tuple(map(slice, edges, edges[1:]))
    return Cube(whole, Stations(places, directions, whole.antenna), rows, first, gap)


def _on_times(section: Section, t: FloatArray) -> ComplexArray:
    """A section's signal at other times, by a windowed sinc, and 0 outside its record."""
    lags = (t - section.t[:, None]) / section.step
    weights = np.sinc(lags) * np.sinc(lags / TAPS) * (np.abs(lags) < TAPS)
    return section.signal @ weights.astype(np.complex64)
