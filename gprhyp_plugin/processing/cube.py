"""A grid's lines, processed alike and on one time axis."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from gprhyp_plugin.model.acquisition import GIVEN, Acquisition, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.profile import MIN_TRACES, Profile, check_time_unit
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.rays.oriented import Stations
from gprhyp_plugin.processing.distance import Distances
from gprhyp_plugin.processing.filters import advance
from gprhyp_plugin.processing.frequency import measure_frequency
from gprhyp_plugin.processing.layout import Placed
from gprhyp_plugin.processing.prepare import (
    TRACES_PER_WAVELENGTH,
    Prepared,
    prepare,
    stated_frequency,
)
from gprhyp_plugin.processing.traces import even_grid, inspect_traces, resampling

NEAR_TRACE = 0.8  # line spacings: a place further from every trace is off the grid
PARALLEL, ACROSS = 0.05, 0.7  # the sines of the angles between lines that count as such
SECTION_STEP = 1 / 6  # wavelengths in air: closer sections show the same
MANY_LINES = 20  # from which some may be skipped
STRAY_LINE = 20  # grid widths away: a line there is a typo, and gets no sections across it
SAMPLED_LINES, SAMPLED_TRACES = 24, 2000  # enough for a spectrum


@dataclass(frozen=True, eq=False)
class Slice:
    """A straight section. It lies at `origin` + `direction` * x; `family` groups parallel ones.

    `traces` are the cube's own that lie nearest to the section's.
    """

    section: Section
    origin: complex
    direction: complex
    family: int
    traces: IntArray


@dataclass(frozen=True, eq=False)
class Cube:
    """`whole` holds every trace of every line in turn; its x only counts them."""

    whole: Section
    stations: Stations
    lines: tuple[slice, ...]
    first: Prepared
    warnings: tuple[str, ...]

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

    @functools.cached_property
    def gap(self) -> float:
        """The usual distance between neighboring lines."""
        gaps = [np.diff(np.unique(np.round(across, 4))) for _, _, across in self._families()]
        steps = np.concatenate(gaps)
        return float(np.median(steps)) if steps.size else self.whole.wavelength / 4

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

    def slices(self, background: str | float) -> Iterator[Slice]:
        """The lines, and sections across them: a pipe along the lines shows only in those."""
        apart, families = SECTION_STEP * self.whole.wavelength, list(self._families())
        for number, (direction, lines, across) in enumerate(families):
            along = [(self.stations.places[rows] / direction).real for rows in lines]
            last = -np.inf
            for k in np.argsort(across):
                if across[k] - last >= apart or len(lines) < MANY_LINES:
                    order, last = (
                        slice(None, None, 1 if along[k][-1] > along[k][0] else -1),
                        across[k],
                    )
                    own = np.arange(lines[k].start, lines[k].stop)[order]
                    section = replace(
                        self.whole,
                        signal=self.whole.signal[own],
                        x=along[k][order],
                        background=background,
                    )
                    yield Slice(section, 1j * across[k] * direction, direction, 2 * number, own)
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
                    nearest = np.abs(section.x[:, None] - across[crossed]).argmin(axis=1)
                    yield Slice(
                        section, place * direction, 1j * direction, 2 * number + 1, rows[nearest]
                    )

    def _across(self, rows: IntArray, x: FloatArray, background: str | float) -> Section:
        grid = even_grid(np.round(x, 4), self.whole.wavelength / TRACES_PER_WAVELENGTH)
        signal = resampling(x, np.ones(x.size, dtype=bool), grid) @ self.whole.signal[rows]
        return replace(self.whole, signal=signal, x=grid, background=background)


def assemble(
    profiles: Sequence[Profile],
    scales: Sequence[Distances],
    places: Sequence[Placed],
    settings: Settings,
) -> Cube:
    for profile in profiles:
        check_time_unit(profile)
        if (
            abs(profile.sample_interval / profiles[0].sample_interval - 1) > 1e-3
            or profile.samples != profiles[0].samples
        ):
            raise InputError(
                f"{profile.source}: its time axis differs from that of {profiles[0].source}; the "
                "lines of a grid need the same samples and range"
            )
    frequency, warnings = Fact(settings.frequency or 0.0, GIVEN), list[str]()
    if not settings.frequency:
        frequency, warnings = _frequency(profiles, scales[0].spacing.value, settings)
    shared = replace(settings, frequency=frequency.value)
    lines = [prepare(one, shared, x) for one, x in zip(profiles, scales, strict=True)]
    zeros = np.array([line.acquisition.time_zero.value for line in lines])
    first = lines[int(np.argsort(zeros)[len(lines) // 2])]
    first = replace(first, acquisition=replace(first.acquisition, frequency=frequency))
    signals, largest = [], max(line.scale for line in lines)
    size = first.section.t.size
    for line in lines:
        late = (first.section.t[0] - line.section.t[0]) / first.section.step
        follow = settings.drift or line.acquisition.time_zero.origin == GIVEN
        signal = line.section.signal[:, :size] * np.float32(line.scale / largest)
        signal = np.pad(signal, ((0, 0), (0, size - signal.shape[1])))  # undone statics shorten it
        signals.append(advance(signal, np.full(len(signal), late)) if follow and late else signal)

    edges = np.cumsum([0] + [len(signal) for signal in signals]).tolist()
    points = [
        at.origin + at.direction * line.section.x for at, line in zip(places, lines, strict=True)
    ]
    directions = np.repeat(
        [complex(at.direction / abs(at.direction)) for at in places], np.diff(edges)
    )
    whole = replace(
        first.section, signal=np.concatenate(signals), x=np.arange(edges[-1], dtype=float)
    )
    warnings += [
        f"{one.source}: {text}"
        for one, line in zip(profiles, lines, strict=True)
        for text in (*one.warnings, *line.warnings)
    ]
    return Cube(
        whole=replace(
            whole,
            background=settings.background if settings.background in ("mean", "none") else "median",
        ),
        stations=Stations(np.concatenate(points), directions, whole.antenna),
        lines=tuple(map(slice, edges, edges[1:])),
        first=first,
        warnings=tuple(warnings),
    )


def _frequency(
    profiles: Sequence[Profile], spacing: float, settings: Settings
) -> tuple[Fact, list[str]]:
    """From some lines end to end, since a single one may cross no target."""
    some = range(0, len(profiles), max(1, len(profiles) // SAMPLED_LINES))
    traces = np.concatenate([profiles[k].data.T[:SAMPLED_TRACES] for k in some])
    live = np.flatnonzero(inspect_traces(traces)[0])
    if not live.size:
        raise InputError(f"{profiles[0].source}: holds no signal: its traces are constant")
    step, named = profiles[0].sample_interval, stated_frequency(profiles[0], settings)
    return measure_frequency(traces, live, step, spacing, named)
