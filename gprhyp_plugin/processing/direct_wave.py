"""How long after the emission the direct wave is seen.

Near the ground it is a blend of the air wave and the slower ground wave, so the estimator that
times it in the data is run on the antenna's exact field.
"""

import functools

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground, Layer
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces, ricker_spectrum
from gprhyp_plugin.processing.filters import DEWOW, default_band, response
from gprhyp_plugin.processing.time_zero import FINE, first_arrival

LEAST_OFFSET = 0.02  # wavelengths in air: the field is infinite on the source itself
MERGED = (0.75, 1.1)  # periods apart, over which a real antenna's air and ground waves separate
# The exact direct wave: the periods that it lasts, the most that are worth computing, its band,
# and the source's center over that of its echoes.
WAVELET_LENGTH, FAR_APART, SPECTRUM, SOURCE_CENTER = 6, 30, (0.15, 3), 0.85
BLENDING = 1.0  # wavelengths in the top layer: a deeper interface's echo comes after it


def direct_delay(frequency: float, ground: Ground, antenna: Antenna) -> float:
    """In ns. Where a real antenna's offset is not its table's, a bare source tells the change."""
    delay = _bare_delay(frequency, ground, antenna)
    if not antenna.follows_table(frequency):
        return delay
    radiator, top = Radiator.of(antenna, frequency), ground.at_surface
    own, frequencies = (
        radiator.table.offset * radiator.scale,
        np.arange(*SPECTRUM, 1 / WAVELET_LENGTH),
    )
    tabled = _arrival(frequencies, radiator.direct(frequency * frequencies, top), WAVELET_LENGTH)
    slowness = (1 + (top.index - 1) / 2) / C
    # Apart from the ground wave, the air wave alone is timed.
    merged = np.interp((antenna.offset - own / 2) * (top.index - 1) / C * frequency, MERGED, (1, 0))
    blend = tabled / frequency + (antenna.offset - own) * slowness
    return float(merged * blend + (1 - merged) * delay)


def _bare_delay(frequency: float, ground: Ground, antenna: Antenna) -> float:
    wavelength, offset = C / frequency, antenna.offset
    lift = antenna.on_its_skid(frequency).height / wavelength
    if lift > 1:
        return offset / C
    apart, media = max(offset / wavelength, LEAST_OFFSET), ground.media
    layers: tuple[Layer, ...] = ()
    if media[0].thickness * ground.at_surface.index < BLENDING * wavelength:
        layers = (
            Layer(C * round(media[0].thickness / wavelength, 3), round(media[0].permittivity, 1)),
        )
    under = Ground(round(float(media[len(layers)].permittivity), 1) ** 0.5, layers=layers)
    periods = _direct_periods(round(lift, 3), round(apart, 3), under, antenna.polarization)
    return periods / frequency * offset / (apart * wavelength)


@functools.lru_cache(maxsize=256)
def _direct_periods(height: float, offset: float, ground: Ground, polarization: str) -> float:
    """At 1 GHz. `height` and `offset` are in wavelengths in air."""
    length = WAVELET_LENGTH + max(offset * ground.at_surface.index, 2 * height)
    if length > FAR_APART:
        return offset
    frequencies = np.arange(*SPECTRUM, 1 / length)
    field = direct_field(frequencies, ground, Antenna(height * C, offset * C, polarization))
    source = frequencies * ricker_spectrum(frequencies, SOURCE_CENTER)
    return _arrival(frequencies, source * field, length)


def _arrival(frequencies: FloatArray, spectrum: ComplexArray, length: float) -> float:
    """In periods, of a spectrum whose frequencies are shares of its center."""
    t, band = np.arange(-2, length - 2, 1 / FINE), response(frequencies, default_band(1.0), DEWOW)
    envelope = np.abs(analytic_traces(spectrum * band, frequencies, t))
    return first_arrival(envelope, FINE) / FINE + float(t[0])
