"""Phase-shift migration at one velocity, which collapses each curve onto its target."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.processing.filters import SHIFT_PADDING


def migrate(
    signal: ComplexArray,
    t: FloatArray,
    spacings: Sequence[float],
    ground: Ground,
    antenna: Antenna,
    depths: FloatArray,
) -> ComplexArray:
    """An analytic signal (..., times) as (..., depths). The offset is taken as 0."""
    index, height = float(ground.index), antenna.height
    axes, shape = tuple(range(len(spacings))), signal.shape[:-1]
    padded = [fft.next_fast_len(size + min(size // 4, 64)) for size in shape]
    count = fft.next_fast_len(round(SHIFT_PADDING * t.size))
    frequencies = np.arange(count) / (count * (t[1] - t[0]))
    spectrum = fft.fft(signal, count)
    power = np.mean(np.abs(spectrum) ** 2, axis=axes)
    grids = np.meshgrid(*map(fft.fftfreq, padded, spacings), indexing="ij", sparse=True)
    lateral = sum(((2 * np.pi * grid) ** 2).astype(np.float32) for grid in grids)
    image = np.zeros((depths.size, *padded), dtype=np.complex64)
    even = depths.size > 2 and np.ptp(np.diff(depths)) < 1e-9
    for k in np.flatnonzero(power > 1e-3 * power.max()):
        omega = float(2 * np.pi * frequencies[k])
        in_air, in_ground = ((2 * omega * n / C) ** 2 - lateral for n in (1, index))
        travels = (in_air if height else in_ground) > 0
        downward = np.sqrt(np.maximum(in_ground, 0))
        phase = np.sqrt(np.maximum(in_air, 0)) * height - omega * float(t[0])
        wave = (
            fft.fftn(spectrum[..., k], padded)
            * travels
            * np.exp(1j * (phase + downward * float(depths[0])))
        )
        turn = None
        for level in range(depths.size):
            if level:
                if turn is None or not even:
                    turn = np.exp(1j * downward * float(depths[level] - depths[level - 1]))
                wave *= turn
            image[level] += wave
    image = fft.ifftn(image, axes=[axis + 1 for axis in axes]) / count
    return np.moveaxis(image[(slice(None), *map(slice, shape))], 0, -1)
