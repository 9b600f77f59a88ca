"""Other ways to read a dense row of echoes, as curves to start from."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import OFFSETS, Curve, Residual, curve_through, moveout
from gprhyp_plugin.processing.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.processing.time_zero import refine_peak
from gprhyp_plugin.units import BoolArray, FloatArray

MIMICKED = 1.3  # a curve through a crossing seems to lie in ground of about this much more index
SHARPER = 1.13  # more than the index of one slab varies between neighbors
NEIGHBORHOOD = 9  # echoes


class Seed(NamedTuple):
    curve: Curve
    time: float


def uncrossed(section: Section, row: list[Seed]) -> list[list[Seed]]:
    """The row if its sharper curves are crossings, and all of them where they are alike.

    The ground's index is that of the widest curves, or the usual one if those are flukes.
    """
    index = np.array([seed.curve.refraction for seed in row])
    # Far sharper than a crossing: the remains of a misreading, which would vouch for it.
    remains = index > MIMICKED**2 * ndimage.percentile_filter(index, 30, NEIGHBORHOOD)
    if remains.any() and (~remains).sum() > 1:
        rest = list(itertools.compress(row, ~remains))
        return [rest, *uncrossed(section, rest)]
    usual = ndimage.median_filter(index, NEIGHBORHOOD)
    lowest = np.maximum(ndimage.minimum_filter1d(index, NEIGHBORHOOD), usual / MIMICKED / SHARPER)
    grounds = [lowest, usual] if (SHARPER * lowest < usual).any() else [lowest]
    return [_split(section, row, ground) for ground in grounds]


def _split(section: Section, row: list[Seed], lowest: FloatArray) -> list[Seed]:
    x, index, time = np.array([(s.curve.x, s.curve.refraction, s.time) for s in row]).T
    mixed = ndimage.maximum_filter1d(index, NEIGHBORHOOD) > SHARPER * lowest
    crossing = ~mixed | (index > SHARPER * lowest)
    first = time < ndimage.minimum_filter1d(time, 3) + 0.8 * section.period
    seeds = [row[k] for k in np.flatnonzero(~crossing & (SHARPER * index > lowest))]
    first &= SHARPER * index > lowest
    kinds = crossing[first]
    halves = np.diff(x[first]) * np.where(kinds[1:] == kinds[:-1], 0.5, 1.0)
    if not halves.size:
        return seeds
    half = float(np.percentile(halves, 40))
    for k in np.flatnonzero(crossing & first):
        ground = lowest[k] if mixed[k] else index[k] / MIMICKED
        for place in (x[k] - half, x[k] + half):
            if all(abs(place - seed.curve.x) > 0.9 * half for seed in seeds):
                rise = moveout(section, curve_through(section, place, time[k], ground), x[[k]])[0]
                apex = time[k] - 1.2 * rise[0]  # the shallower curve falls faster
                seeds.append(Seed(curve_through(section, place, apex, ground), apex))
    return sorted(seeds, key=lambda seed: seed.curve.x)


def foci(whole: Residual, level: FloatArray, inside: BoolArray, index: float) -> list[Seed]:
    """Where both flanks stack up in ground of this index, around the times `level`."""
    section = whole.section
    curve = curve_through(section, 0.0, float(np.median(level)), index)
    traces = np.arange(section.x.size)
    delay = moveout(section, curve, traces * section.spacing)[0]
    lags = np.flatnonzero((delay > 0.15 * section.period) & (delay < 2 * section.period))
    if lags.size < 3:
        return []
    lags = lags[:: -(-lags.size // 16), None]
    sides = []
    for reached in (traces - lags, traces + lags):
        held = (reached >= 0) & (reached < traces.size)
        windows = whole.gather_at(reached * held, level + delay[lags])
        sides.append((windows * held[..., None]).mean(axis=0))
    tried = np.abs(OFFSETS / SAMPLES_PER_PERIOD + 0.15) < 0.7
    image = (np.abs(sides[0] + sides[1]) - np.abs(sides[0] - sides[1]))[:, tried]
    best, times = image.max(axis=1) * inside, level + OFFSETS[tried][image.argmax(1)] * section.step
    in_ground = section.wavelength / index / section.spacing
    tallest = ndimage.maximum_filter1d(best, 2 * max(round(0.55 * in_ground), 1) + 1)
    strong = ndimage.maximum_filter1d(best, 2 * round(4 * in_ground) + 1)
    tops = np.flatnonzero((best == tallest) & (best > 0.45 * strong) & inside).tolist()
    places = [section.x[0] + refine_peak(best, top) * section.spacing for top in tops]
    return [
        Seed(curve_through(section, place, time, index), time)
        for place, time in zip(places, times[tops].tolist(), strict=True)
    ]
