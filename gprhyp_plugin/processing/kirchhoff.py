"""Kirchhoff's migration in 2-D: a weighted sum along each point's own curve of travel times.

The times are those of the fit, with the offset and the bend at the surface. The weight and the
half derivative follow from the stationary phase of a flat reflector, which keeps its wavelet.
"""

import numpy as np
from scipy import fft

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth, point_time
from gprhyp_plugin.processing.filters import FILTER_PADDING

FINER = 2  # times the sampling, between which a straight line will do
TAPER = 0.25  # of the aperture's angle, over which its weight falls to 0
BLOCK = 256  # traces of the image at a time, which stay in the processor's cache


def kirchhoff(
    data: FloatArray, t: FloatArray, spacing: float, ground: Ground, antenna: Antenna, angle: float
) -> FloatArray:
    """`data` as (samples, traces) migrated, with each point at the time of its apex.

    `t` is in ns from time zero and `spacing` in m. The sum reaches to `angle` from the vertical,
    in degrees.
    """
    (samples, traces), step = data.shape, float(t[1] - t[0])
    size = fft.next_fast_len(round(FILTER_PADDING * samples), real=True)
    half_derivative = np.sqrt(-2j * np.pi * fft.rfftfreq(size, step)).astype(np.complex64)
    spectrum = fft.rfft(np.asarray(data, np.float32), size, axis=0) * half_derivative[:, None]
    fine = fft.irfft(spectrum * FINER, FINER * size, axis=0)[: FINER * samples]

    depths = point_depth(np.maximum(t, 0), ground, antenna)
    top = int(np.searchsorted(depths > 0, True))
    depths, apex, image = depths[top:], t[top:], np.zeros((samples, traces), np.float32)
    spread = 2 * np.pi * (antenna.height + depths / ground.index) * C / 2
    curves = []
    for lag in range(traces):
        times = point_time(np.full(depths.size, lag * spacing), depths, ground, antenna)
        cosine = np.minimum(apex / times, 1)
        inside = np.clip((1 - np.degrees(np.arccos(cosine)) / angle) / TAPER, 0, 1)
        weight = spacing * cosine**1.5 / np.sqrt(spread) * np.sin(np.pi / 2 * inside) ** 2
        used = np.flatnonzero((weight > 0) & (times < t[-1]))
        if not used.size:
            break
        rows = slice(used[0], used[-1] + 1)
        place = np.clip((times[rows] - t[0]) / step * FINER, 0, len(fine) - 2)
        share = place % 1
        weights = (weight[rows] * [1 - share, share]).astype(np.float32)[..., None]
        curves.append((slice(top + rows.start, top + rows.stop), place.astype(int), weights))
    for start in range(0, traces, BLOCK):
        stop = min(start + BLOCK, traces)
        block = np.ascontiguousarray(fine[:, start:stop])
        for lag, (reached, row, weights) in enumerate(curves):
            echoes = block[row] * weights[0] + block[row + 1] * weights[1]
            for shift in {lag, -lag}:
                first, last = max(start + shift, 0), min(stop + shift, traces)
                if first < last:
                    own = slice(first - shift - start, last - shift - start)
                    image[reached, first:last] += echoes[:, own]
    return image
