"""Ridges in the migrated volume. Under a mesh, they show what single lines miss."""

import numpy as np
from scipy import fft, ndimage
from scipy.spatial import KDTree

from gprhyp_plugin.model.units import BoolArray, C, FloatArray
from gprhyp_plugin.processing.time_zero import vertex
from gprhyp_plugin.processing.volume import Volume
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.pairs import FLATTEST
from gprhyp_plugin.tracing.sightings import Sightings

# In wavelengths in the ground: a ridge's half-width, that of the ground it is compared with, and
# the length to each side over which it must go on.
WIDTH, BESIDE, LENGTH = 0.15, 0.5, 1.2
TURNS = 18  # directions in a half circle
# A ridge's height over the usual level at its depth, at least and where it is plain, and the
# confidences that those stand for.
HEIGHTS, CONFIDENCES = (0.2, 1.0), (0.1, 0.9)
FAINTEST = 0.06  # of the strongest depth's level: below it, a ridge is only the migration's own
ONE_ECHO = (0.5, 0.7)  # wavelengths in the ground and periods, over which one object shows
APART = 0.4  # periods in time and wavelengths along a line, between two sightings


def ridge_sightings(volume: Volume, net: Net, period: float, index: float) -> Sightings:
    """Where the lines cross a ridge. `period` is the wave's in ns, and `index` the ground's."""
    wavelength, cell = period * C / index, float(volume.x[1] - volume.x[0])
    usual = np.median(volume.level[volume.scanned], axis=0)
    usual = np.maximum(usual, FAINTEST * np.percentile(volume.level, 99.5) + 1e-30)
    slices = np.where(volume.scanned[..., None], volume.level / usual, 1)
    height, azimuth = _ridges(np.moveaxis(slices, 2, 0), wavelength / cell)
    step, found = float(volume.time[1] - volume.time[0]), []
    window = [2 * max(round(APART * k), 1) + 1 for k in (period / step, 2 * wavelength / cell)]
    for number, course in net.courses.items():
        x = np.arange(course.along[0], course.along[-1], cell / 2)
        cells = np.array(
            [
                np.interp(values, axis, np.arange(axis.size))
                for values, axis in ((course.at(x).imag, volume.y), (course.at(x).real, volume.x))
            ]
        )
        image = np.array([ndimage.map_coordinates(one, cells, order=1) for one in height])
        level = image * usual[:, None]  # or else a ridge would seem deepest where all else is faint
        tops = (level == ndimage.maximum_filter(level, window)) & (image > HEIGHTS[0])
        tops[[0, -1]] = tops[:, [0, -1]] = False
        row, column = np.nonzero(tops)
        own = Sightings.of(
            x[column],
            time=volume.time[row] + step * vertex(*(level[row + k, column] for k in (-1, 0, 1))),
            period=period,
            confidence=np.interp(image[row, column], HEIGHTS, CONFIDENCES),
            azimuth=azimuth[row, *np.rint(cells[:, column]).astype(int)],
        )
        found.append(own.placed(number, course))
    seen = Sightings.joined(found)
    crossed = np.abs(np.sin(seen.azimuth - np.angle(seen.heading))) > FLATTEST
    return seen[crossed & (seen.time > period)]


def near_any(seen: Sightings, others: Sightings) -> BoolArray:
    """Whether each sighting may be of the same echo as one of the others on its line."""
    if not (len(seen) and len(others)):
        return np.zeros(len(seen), dtype=bool)
    aside, late = ONE_ECHO[0] * np.median(seen.wavelength), ONE_ECHO[1] * np.median(seen.period)
    mine, theirs = (np.c_[10 * k.line, k.x / aside, k.time / late] for k in (seen, others))
    return np.isfinite(KDTree(theirs).query(mine, distance_upper_bound=1)[0])


def _ridges(slices: FloatArray, wavelength: float) -> tuple[FloatArray, FloatArray]:
    """For slices as (time, y, x): how far each cell stands out of the ground on both sides of it,
    and the direction in which it does so most. `wavelength` is in cells.

    A ridge must go on both ways, and in one direction more than in the others. So a spot is none.
    """
    half = int(2.5 * LENGTH * wavelength)
    padded = np.pad(slices, ((0, 0), (half, half), (half, half)), mode="edge").astype(np.float32)
    shape = [fft.next_fast_len(size, real=True) for size in padded.shape[1:]]
    spectra, offsets = fft.rfft2(padded, shape), np.arange(-half, half + 1)
    inner = slice(None), *(slice(2 * half, 2 * half + size) for size in slices.shape[1:])

    def one_way(azimuth: float) -> FloatArray:
        turned = (offsets + 1j * offsets[:, None]) * np.exp(-1j * azimuth) / wavelength
        along = np.exp(-((turned.real / LENGTH) ** 2) / 2) * (1 + np.tanh(turned.real / WIDTH))
        middle, wide = (along * np.exp(-((turned.imag / k) ** 2) / 2) for k in (WIDTH, BESIDE))
        kernel = (middle / middle.sum() - wide / wide.sum()).astype(np.float32)
        return fft.irfft2(spectra * fft.rfft2(kernel, shape), shape)[inner]

    best, (direction, mean) = np.full(slices.shape, -np.inf), np.zeros((2, *slices.shape))
    for azimuth in np.arange(TURNS) * np.pi / TURNS:
        height = np.minimum(one_way(azimuth), one_way(azimuth + np.pi))
        direction[height > best] = azimuth
        best, mean = np.maximum(best, height), mean + height / TURNS
    return best - np.maximum(mean, 0), direction
