"""How far a hodograph strays from ray times, from the exact field of a dipole on the ground.

A line source will not do here: the lag depends on the bearing from the dipole, and a dipping
cylinder's echo leaves near the critical angle even at its crest.
"""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from gprhyp_plugin.fitting.near_field import FREQUENCIES, POWER
from gprhyp_plugin.fullwave.halfspace import dipole_field
from gprhyp_plugin.rays.oriented import Antennas, Axis, foot
from gprhyp_plugin.rays.refraction import leg
from gprhyp_plugin.units import C, ComplexArray, FloatArray

TRANSVERSE = 0.3  # what a cylinder returns of the field across it: a wire 0, a wide pipe 1
DEPTHS, REACHES = 12, 48


def dipole_lags(
    axis: Axis, antennas: Antennas, crest: FloatArray, frequency: float, height: float
) -> FloatArray:
    """Picked time minus ray time in ns, for dipoles at `height` that lie across their lines.

    `crest` is each trace's weight in the wavelet that the picks are lined up with.
    """
    both = _echo_spectra(axis, antennas, frequency, height)
    wavelet = crest @ (both / np.linalg.norm(both, axis=1, keepdims=True))
    turn = (wavelet[1:] * wavelet[:-1].conj()) @ np.sqrt(POWER[1:] * POWER[:-1])
    group = np.angle(turn) / (2 * np.pi * (FREQUENCIES[1] - FREQUENCIES[0]))
    phase = np.angle((both / wavelet) @ POWER) / (2 * np.pi)
    return (group + phase) / frequency


def _echo_spectra(axis: Axis, antennas: Antennas, frequency: float, height: float) -> ComplexArray:
    """Less their ray delays, as (traces, frequencies)."""
    along, index = foot(axis, antennas), axis.refraction
    cosine, sine = np.cos(axis.dip), np.sin(axis.dip)
    depth = np.maximum(axis.depth + along * sine - axis.radius / 2, 0.1 * C / frequency / index)
    turn = np.exp(-1j * axis.azimuth)
    dipoles, half = (
        1j * antennas.directions * turn,
        antennas.directions * turn * antennas.offset / 2,
    )
    flat = along * cosine - axis.plan(antennas.places)
    # From transmitter and receiver to the foot, with the dipole as the real axis.
    toward = np.array([flat - half, flat + half]) / dipoles

    depths = np.geomspace(0.99 * depth.min(), 1.01 * depth.max(), DEPTHS)
    reach = np.linspace(0, 1.01 * np.abs(toward).max(), REACHES)
    field = dipole_field(reach, frequency * FREQUENCIES, height, depths, index)
    ray = leg(reach[None], antennas.height, depths[:, None], index).time(index)
    field = field * np.exp(-2j * np.pi * frequency * ray[..., None, None] * FREQUENCIES)
    places = np.stack(np.broadcast_arrays(depth, np.abs(toward)), axis=-1)
    even, double, down = np.moveaxis(RegularGridInterpolator((depths, reach), field)(places), 2, 0)

    # The field at the foot: along the azimuth, across it, and downward.
    bearing, heading = np.angle(toward)[..., None], np.angle(dipoles)[:, None]
    ahead = even * np.cos(heading) + double * np.cos(2 * bearing + heading)
    aside = even * np.sin(heading) + double * np.sin(2 * bearing + heading)
    down = down * np.cos(bearing)
    axial, whole = ahead * cosine + down * sine, np.array([ahead, aside, down])
    return (1 - TRANSVERSE) * axial.prod(axis=0) + TRANSVERSE * whole.prod(axis=1).sum(axis=0)
