"""Lines over rods of finite length in 3-D, summed from the echoes of small patches of their skin.

That is physical optics: it has the right times and the diffraction at a rod's ends, but no near
field, and no wave that creeps around a rod.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import C, FloatArray

PATCHES = 9  # to a wavelength in the ground
SAMPLES, FINER, LEAD_IN = 256, 4, 2.0  # the last in periods
DIRECT = 3.0  # of the strongest echo


def _skin(rod: Axis, size: float) -> tuple[FloatArray, FloatArray]:
    """Each patch's place, and its outward normal times its area, with z downward."""
    along = np.subtract(rod.point(1), rod.point(0))
    side, count = (
        np.array([-np.sin(rod.azimuth), np.cos(rod.azimuth), 0]),
        max(10, round(2 * np.pi * rod.radius / size)),
    )
    angles, steps = (
        2 * np.pi * np.arange(count) / count,
        np.arange(rod.start + size / 2, rod.end, size),
    )
    ring = np.outer(np.cos(angles), side) + np.outer(np.sin(angles), np.cross(along, side))
    normals = np.tile(ring, (steps.size, 1))
    places = rod.point(0) + np.repeat(np.outer(steps, along), count, 0) + rod.radius * normals
    return places, normals * 2 * np.pi * rod.radius / count * size


def _spikes(
    rod: Axis, x: FloatArray, y: float, offset: float, frequency: float, step: float
) -> FloatArray:
    index, fine = float(rod.ground.index), FINER * SAMPLES
    places, normals = _skin(rod, C / frequency / index / PATCHES)
    legs = [
        np.column_stack([x + end, 0 * x + y, 0 * x])[:, None] - places
        for end in (-offset / 2, offset / 2)
    ]
    (down, up) = lengths = np.linalg.norm(legs, axis=3)
    ways = legs / lengths[..., None]
    lit = np.maximum(np.einsum("apk,pk->ap", ways.sum(axis=0), normals), 0)
    strength = lit * ways[0, ..., 2] * ways[1, ..., 2] / (down * up)
    sample = np.minimum(((down + up) * index / C + LEAD_IN / frequency) / step, 2 * fine - 2)
    cell = sample.astype(int) + 2 * fine * np.arange(x.size)[:, None]
    shares = ((cell, 1 - sample % 1), (cell + 1, sample % 1))
    spikes = [
        np.bincount(at.ravel(), (strength * share).ravel(), 2 * fine * x.size)
        for at, share in shares
    ]
    return np.sum(spikes, axis=0).reshape(x.size, -1)


def over_rods(
    rods: Sequence[Axis],
    x: FloatArray,
    lines: FloatArray,
    frequency: float,
    offset: float,
    window: float,
    noise: float,
) -> list[Profile]:
    """Along x, at each y of `lines`. `noise` is a share of the strongest echo."""
    step, t = window / SAMPLES / FINER, np.arange(SAMPLES) * window / SAMPLES
    f = fft.rfftfreq(2 * FINER * SAMPLES, step) / frequency
    wavelet = 1j * f**3 * np.exp(-(f**2))  # a surface returns the Ricker's derivative
    spikes = np.array(
        [
            np.sum([_spikes(rod, x, y, offset, frequency, step) for rod in rods], axis=0)
            for y in lines
        ]
    )
    echoes = fft.irfft(fft.rfft(spikes) * wavelet)[..., : FINER * SAMPLES : FINER]
    square = (np.pi * (frequency * (t - offset / C) - LEAD_IN)) ** 2
    data = echoes / np.abs(echoes).max() + DIRECT * (1 - 2 * square) * np.exp(-square)
    data += np.random.default_rng(0).normal(0, noise, data.shape)
    return [
        Profile(one.T, t, x, f"line {number}", offset=offset, time_zero=LEAD_IN / frequency)
        for number, one in enumerate(data, 1)
    ]
