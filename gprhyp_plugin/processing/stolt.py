"""Stolt's migration (1978): one change of variables in the section's 2-D spectrum.

With u half the ground's speed, the image at the frequency g comes from the data at
f = sqrt(g^2 + (u k)^2), scaled by g / f. Any air under the antennas is first crossed by a shift of
phase, which is exact.
"""

import numpy as np
from scipy import fft

from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.phasors import phasor

PADDING = 2.5  # of the record: its spectrum is then smooth enough for a cubic between its bins
AT_ONCE = 50_000  # bins, which stay in the processor's cache


def stolt(data: FloatArray, step: float, spacing: float, speed: float, height: float) -> FloatArray:
    """Zero-offset `data` as (samples, traces), from time zero, migrated.

    The image has the same shape, and its times count from the surface. `step` is in ns, `speed` in
    m/ns, and `spacing` and `height` are in m.
    """
    samples, traces = data.shape
    size = fft.next_fast_len(round(PADDING * samples), real=True)
    reach = max(speed / 2 * samples * step, 2 * height) / spacing  # in traces, of a curve's flank
    width = fft.next_fast_len(traces + min(round(reach), 2 * traces))
    f = fft.rfftfreq(size, step).astype(np.float32)
    spectrum = fft.fft(fft.rfft(np.asarray(data.T, np.float32), size), width, axis=0)
    k, block = fft.fftfreq(width, spacing).astype(np.float32), max(AT_ONCE // f.size, 1)
    # A record that is centered on time zero has the smoothest spectrum.
    middle = (samples * step - 2 * height / C) / 2
    for start in range(0, width, block):
        rows = slice(start, start + block)
        part, lateral = spectrum[rows] * phasor(f * middle), k[rows, None]
        if height:
            in_air = f**2 - (C / 2 * lateral) ** 2
            part *= phasor(np.sqrt(np.maximum(in_air, 0)) * (2 * height / C)) * (in_air > 0)
        source = np.hypot(f, speed / 2 * lateral)
        scale = np.divide(f, source, out=np.ones_like(source), where=source > 0) * (source < f[-1])
        spectrum[rows] = _between_bins(part, source / f[1]) * phasor(-source * middle) * scale
    return fft.irfft(fft.ifft(spectrum, axis=0, overwrite_x=True)[:traces], size)[:, :samples].T


def _between_bins(spectrum: np.ndarray, places: FloatArray) -> np.ndarray:
    """Each row at its own fractional `places`, by the cubic through four bins."""
    padded = np.pad(spectrum, ((0, 0), (1, 2)))
    first = np.minimum(places.astype(np.int32), spectrum.shape[1] - 1)
    s = places - first.astype(np.float32)
    first += (np.arange(len(padded), dtype=np.int32) * padded.shape[1])[:, None]
    outer, inner = s * (s - 1) / 6, (s + 1) * (s - 2) / 2
    weights = (outer * (2 - s), inner * (s - 1), -inner * s, outer * (s + 1))
    flat = padded.ravel()
    return np.asarray(sum(flat[tap:].take(first) * one for tap, one in enumerate(weights)))
