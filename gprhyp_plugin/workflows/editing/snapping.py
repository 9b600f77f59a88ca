"""From a stroke on the plan to the echoes along it.

The stroke is cut where the lines cross it. Each cut offers a few echoes: its line's sightings, and
the crests of the migrated volume. The chain through them that gathers most confidence, and bends
least against the stroke, is the object.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.processing.time_zero import vertex
from gprhyp_plugin.tracing.pairs import delay_per_meter
from gprhyp_plugin.tracing.ridges import BESIDE, FAINTEST, ONE_ECHO, WIDTH
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.workflows.editing.shapes import along_of, evenly, feet, ways_of
from gprhyp_plugin.workflows.editing.subsurface import PARALLEL, Subsurface

REACH = 0.7  # wavelengths in the ground, or gaps between lines, by which a stroke may miss
FLATTEST, TELLING = 0.3, 0.5  # sines: a line may show what it crosses so, and surely does
# A crest's height over the usual level at its depth, at least and where it is plain, and the
# confidences that those stand for. The image of one line has higher noise than a volume that was
# focused across many, and it smears what the line crosses at a slant.
FOCUSED, PAINTED = ((0.15, 0.8), (0.05, 0.7)), ((0.4, 2.0), (0.05, 0.45))
ALONG = (-0.8, -0.4, 0, 0.4, 0.8)  # wavelengths, over which a focused volume is averaged
STEP = 0.1  # wavelengths, across the stroke
RINGING = 3.0  # periods, for which an echo can ring
# What a chain may stray by from one cut to the next, as a standard error: in wavelengths and in
# the distance between them, and likewise in periods and in dip.
WANDER, WOBBLE = (0.15, 0.25), (0.15, 0.15)
STIFFNESS = 0.15  # the confidence that one squared standard error costs
FAR_OFF = 0.5  # the share of its confidence that an echo loses at the full reach
CLUTTER = 0.5  # the share that it keeps if the site has taken it for the ground's own
LOOK_BACK = 12  # cuts, over which a chain may have no echo
NO_SIGHTING = -1
Window = Callable[[FloatArray], tuple[FloatArray, FloatArray]]  # earliest and latest times, in ns


class Echoes(NamedTuple):
    """For each: its `cut`, its distances `along` the stroke and `aside` to its left in m, its
    `place`, its `time` in ns, its `weight` from 0 to 1, and the `row` of its sighting."""

    cut: IntArray
    along: FloatArray
    aside: FloatArray
    place: ComplexArray
    time: FloatArray
    weight: FloatArray
    row: IntArray

    def rows(self, rows: np.ndarray) -> "Echoes":
        return Echoes(*(one[rows] for one in self))


class Cuts(NamedTuple):
    """For each: its distance `along` the stroke and its `place`, the stroke's `way` there, and its
    `line` with that one's `heading`. A cut between the lines has the line -1."""

    along: FloatArray
    place: ComplexArray
    way: ComplexArray
    line: IntArray
    heading: ComplexArray

    @property
    def sine(self) -> FloatArray:
        """Signed, so that a step along the line over this is one to the stroke's left."""
        return (self.heading * self.way.conj()).imag


class Chain(NamedTuple):
    """The `echoes` that were taken, in order, and all `cuts` of the stroke."""

    echoes: Echoes
    cuts: Cuts

    @property
    def telling(self) -> BoolArray:
        """The cuts that show it, or should."""
        telling = np.abs(self.cuts.sine) > TELLING
        telling[self.echoes.cut] = True
        return telling

    @property
    def support(self) -> float:
        """The mean weight on those."""
        return float(self.echoes.weight.sum() / max(self.telling.sum(), 1))

    @property
    def spanned(self) -> int:
        """The count of those from its first echo to its last."""
        return int(self.telling[self.echoes.cut[0] : self.echoes.cut[-1] + 1].sum())


class Snapper:
    def __init__(self, under: Subsurface) -> None:
        self.under, self.volume = under, under.underground.volume
        self.seen = under.underground.tracing.seen
        self.reach = REACH * max(under.wavelength, under.gap)

    @functools.cached_property
    def _usual(self) -> FloatArray:
        level = self.volume.level[self.volume.scanned]
        level = level[:: max(len(level) // 3000, 1)]
        # Gravel leaves spots in a line's image that focusing across lines would have spread out.
        usual = np.percentile(level, 50 if self.volume.focused else 85, axis=0)
        return np.maximum(usual, FAINTEST * np.percentile(level, 99.5) + 1e-30)

    @functools.cached_property
    def ways(self) -> ComplexArray:
        """For each sighting, the direction of the path that it was traced on, or else 0."""
        found = self.under.underground
        ways = np.zeros(len(self.seen), dtype=complex)
        for one in found.tracing.traced:
            ways[one.path.rows] = one.path.direction
        for body in (one for one in found.followed if one.cylinder):
            ways[body.along_its_side(self.seen)] = np.exp(1j * body.axis.azimuth)
        return ways

    def chain(self, stroke: ComplexArray, window: Window, held: float | None = None) -> Chain:
        """The best chain of echoes along a stroke.

        Parameters
        ----------
        stroke : array of complex
            Its corners on the plan, in m.
        window : function
            Gives the times between which its echo may lie, for distances along it.
        held : float, optional
            Its time in ns at its start, if it goes on from an object there.
        """
        cuts = self._cuts(stroke)
        sighted, crossing = self._sighted(stroke, cuts)
        crests = self._crests(cuts)
        wavelength, period = self.under.wavelength, self.under.period
        for own in (sighted, crossing):
            same = crests.cut[:, None] == own.cut
            same &= np.abs(crests.aside[:, None] - own.aside) < ONE_ECHO[0] * wavelength
            same &= np.abs(crests.time[:, None] - own.time) < ONE_ECHO[1] * period
            # A sighting places an echo better than a crest does, and gains from it.
            crest = (same * crests.weight[:, None]).max(axis=0, initial=0)
            own.weight[:] = 1 - (1 - own.weight) * (1 - crest)
            crests = crests.rows(~same.any(axis=1))
        echoes = Echoes._make(map(np.concatenate, zip(sighted, crests, strict=True)))
        early, late = window(echoes.along)
        beyond = np.maximum(early - echoes.time, echoes.time - late).clip(0) / period
        echoes = echoes._replace(weight=echoes.weight * (1 - (beyond / ONE_ECHO[1]) ** 2))
        echoes = echoes.rows(np.flatnonzero(echoes.weight > 0))
        echoes = echoes.rows(np.argsort(echoes.cut, kind="stable"))
        return Chain(echoes.rows(self._best(echoes, held)), cuts)

    def _best(self, echoes: Echoes, held: float | None) -> IntArray:
        gains = echoes.weight * (1 - FAR_OFF * (echoes.aside / self.reach) ** 2)
        totals, before = gains.copy(), np.full(gains.size, -1)
        if held is not None:
            totals -= self._cost(echoes.along, echoes.aside, echoes.time - held)
        for cut in np.unique(echoes.cut):
            first, start, end = np.searchsorted(echoes.cut, [cut - LOOK_BACK, cut, cut + 1])
            if first < start:
                own, earlier = slice(start, end), slice(first, start)
                steps = (
                    k[own, None] - k[earlier] for k in (echoes.along, echoes.aside, echoes.time)
                )
                trials = totals[earlier] - self._cost(*steps) + gains[own, None]
                better = trials.max(axis=1) > totals[own]
                before[own] = np.where(better, first + trials.argmax(axis=1), -1)
                totals[own] = np.maximum(totals[own], trials.max(axis=1))
        rows = [int(totals.argmax())] if totals.max(initial=0) > 0 else []
        while rows and before[rows[-1]] >= 0:
            rows.append(before[rows[-1]])
        return np.array(rows[::-1], dtype=int)

    def _cost(self, along: FloatArray, aside: FloatArray, later: FloatArray) -> FloatArray:
        loose = 2 * WANDER[0] * self.under.near
        sideways = aside**2 / (loose**2 + (WANDER[1] * along) ** 2)
        wobble = (WOBBLE[0] * self.under.period) ** 2 + (delay_per_meter(WOBBLE[1]) * along) ** 2
        return STIFFNESS * (sideways + later**2 / wobble)

    def _cuts(self, stroke: ComplexArray) -> Cuts:
        """A stroke that stops just short of a line still counts as crossing it."""
        under, along = self.under, along_of(stroke)
        spare = min(under.gap, self.reach) / 2
        ends = stroke[[0, -1]] + spare * ways_of(stroke, along[[0, -1]], under.near) * [-1, 1]
        stroke, along = np.r_[ends[0], stroke, ends[1]], np.r_[-spare, along, along[-1] + spare]
        met = under.net.crossings(stroke[:-1], stroke[1:])
        at, line = along[met.segment] + met.share * np.diff(along)[met.segment], met.line
        courses = [under.net.courses[k] for k in line.tolist()]
        heading = np.array([k.heading(x) for k, x in zip(courses, met.x, strict=True)], complex)
        steep = np.abs((heading * ways_of(stroke, at + spare, under.near).conj()).imag) > FLATTEST
        # A corner that lies on a line meets it twice.
        twice = (line[:, None] == line) & (np.abs(at[:, None] - at) < under.near)
        kept = steep & ~np.tril(twice & steep, -1).any(axis=1)
        at, line, heading = at[kept], line[kept], heading[kept]
        if self.volume.focused:  # which also shows what runs between the lines
            more = evenly(along[-1] - spare, under.wavelength)
            apart = np.abs(more[:, None] - at).min(axis=1, initial=np.inf)
            more = more[apart > max(under.wavelength, under.gap)]
            more = more[under.outside(np.interp(more, along, stroke)) == 0]
            at, line = np.r_[at, more], np.r_[line, np.full(more.size, -1)]
            heading = np.r_[heading, 1j * ways_of(stroke, more + spare, under.near)]
        order = np.argsort(at)
        at, way = at[order], ways_of(stroke, at[order] + spare, under.near)
        return Cuts(at, np.interp(at, along, stroke), way, line[order], heading[order])

    def _sighted(self, stroke: ComplexArray, cuts: Cuts) -> tuple[Echoes, Echoes]:
        """The sightings that may be of an object along the stroke, and those of objects that cross
        it. On a mat, those would line up in false directions."""
        cut, row = np.nonzero(cuts.line[:, None] == self.seen.line)
        away = (self.seen.place[row] - cuts.place[cut]) * cuts.way[cut].conj()
        near = np.abs(away) * np.abs(cuts.sine[cut]) < self.reach
        cut, row, away, seen = cut[near], row[near], away[near], self.seen[row[near]]
        along = cuts.along[cut] + away.real
        weight = seen.confidence * np.where(self.under.underground.clutter[row], CLUTTER, 1)
        echoes = Echoes(cut, along, away.imag, seen.place, seen.time, weight, row)
        crosses = np.abs((self.ways[row] * cuts.way[cut].conj()).imag) > PARALLEL
        return echoes.rows(~crosses), echoes.rows(crosses)

    def _crests(self, cuts: Cuts) -> Echoes:
        """Where the volume stands out of the ground to both sides of the stroke."""
        volume, wavelength, period = self.volume, self.under.wavelength, self.under.period
        cell = float(max(volume.x[1] - volume.x[0], volume.y[1] - volume.y[0]))
        size = max(wavelength, cell / WIDTH / 2)
        half = int(np.ceil((self.reach / size + 2 * BESIDE) / STEP))
        aside = np.arange(-half, half + 1) * STEP * size
        places = cuts.place[:, None] + (cuts.heading / cuts.sine)[:, None] * aside
        shifts = np.multiply(ALONG, wavelength) if volume.focused else np.zeros(1)
        level = np.mean([self.level(places + k * cuts.way[:, None]) for k in shifts], axis=0)
        narrow, wide = (ndimage.gaussian_filter1d(level, k / STEP, 1) for k in (WIDTH / 2, BESIDE))
        ridge, step = narrow - wide, float(volume.time[1] - volume.time[0])
        window = 1, 2 * round(0.4 / STEP) + 1, 2 * max(round(0.4 * period / step), 1) + 1
        height, (heights, confidences) = ridge / self._usual, FOCUSED if volume.focused else PAINTED
        tops = (ridge == ndimage.maximum_filter(ridge, window)) & (np.abs(aside) < self.reach)[
            :, None
        ]
        tops[..., [0, -1]] = False
        cut, k, t = np.nonzero(tops & (height > heights[0]))
        earlier = (t[:, None] - np.arange(round(RINGING * period / step) + 1)).clip(0)
        first = ridge[cut, k, t] / ridge[cut[:, None], k[:, None], earlier].max(axis=1)
        weight = np.interp(height[cut, k, t], heights, confidences) * first
        own = aside[k] + STEP * size * vertex(*(ridge[cut, k + j, t] for j in (-1, 0, 1)))
        time = volume.time[t] + step * vertex(*(ridge[cut, k, t + j] for j in (-1, 0, 1)))
        away = cuts.heading[cut] / cuts.sine[cut] * own
        along = cuts.along[cut] + (away * cuts.way[cut].conj()).real
        rows = np.full(cut.size, NO_SIGHTING)
        return Echoes(cut, along, own, cuts.place[cut] + away, time, weight, rows)

    def level(self, places: ComplexArray) -> FloatArray:
        """The volume under these places, with time as the last axis. Its edges go on outward."""
        volume = self.volume
        cells = [
            np.interp(values, axis, np.arange(axis.size)).clip(0, axis.size - 1.001)
            for values, axis in ((places.imag, volume.y), (places.real, volume.x))
        ]
        (y, x), (up, right) = (k.astype(int) for k in cells), ((k % 1)[..., None] for k in cells)
        low, high = (
            volume.level[k, x] * (1 - right) + volume.level[k, x + 1] * right for k in (y, y + 1)
        )
        return low * (1 - up) + high * up

    def sightings(self, chain: Chain) -> Sightings:
        """Of the chain's echoes. A crest between the lines counts as one on the nearest line."""
        echoes, courses = chain.echoes, self.under.net.courses
        lines = chain.cuts.line[echoes.cut]
        if (lines < 0).any():
            apart = [feet(one.places, echoes.place).distance for one in courses.values()]
            lines = np.where(lines < 0, np.array([*courses])[np.argmin(apart, axis=0)], lines)
        own = Sightings.of(
            echoes.along, time=echoes.time, period=self.under.period, confidence=echoes.weight
        )
        errors = np.array([courses[k].error for k in lines.tolist()])
        heading = chain.cuts.heading[echoes.cut]
        return replace(own, line=lines, place=echoes.place, heading=heading, line_error=errors)
