"""How far a hodograph strays from ray times, from the exact field of a dipole on the ground.

The lag depends on the bearing from the dipole, and a dipping cylinder's echo leaves near the
critical angle even at its crest.
"""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import dipole_field
from gprhyp_plugin.physics.near_field.lags import FREQUENCIES, POWER
from gprhyp_plugin.physics.rays.oriented import Antennas, foot
from gprhyp_plugin.physics.rays.refraction import leg

TRANSVERSE = 0.3  # what a cylinder returns of the field across it: a wire 0, a wide pipe 1
DEPTHS, REACHES = 16, 64
# The echo is summed over pieces of the axis, this many Fresnel radii from the ray's foot.
PIECES = np.linspace(-2.4, 2.4, 33)
TAPER = np.exp(-((PIECES / 1.9) ** 6))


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
    index, wavelength, frequencies = axis.refraction, C / frequency, frequency * FREQUENCIES
    cosine, sine = np.cos(axis.dip), np.sin(axis.dip)
    plan, middle = axis.plan(antennas.places)[:, None], foot(axis, antennas)[:, None]
    distance = np.hypot(np.abs(plan - middle * cosine), axis.depth + middle * sine)
    along = middle + PIECES * np.sqrt((distance / index + antennas.height) * wavelength / 2)
    depth = np.maximum(axis.depth + along * sine - axis.radius / 2, 0.1 * wavelength / index)
    directions = antennas.directions[:, None] * np.exp(-1j * axis.azimuth)
    # From transmitter and receiver to each piece, with the dipole as the real axis.
    sides = np.array([-0.5, 0.5])[:, None, None] * antennas.offset * directions
    toward = (along * cosine - plan + sides) / (1j * directions)
    even, double, down = _fields(np.abs(toward), depth, frequencies, height, antennas.height, index)

    # The field along the azimuth, across it, and downward.
    bearing, heading = np.angle(toward)[..., None], np.angle(1j * directions)[..., None]
    ahead = even * np.cos(heading) + double * np.cos(2 * bearing + heading)
    aside = even * np.sin(heading) + double * np.sin(2 * bearing + heading)
    down = down * np.cos(bearing)
    axial = (ahead * cosine + down * sine).prod(axis=0)
    whole = sum(part.prod(axis=0) for part in (ahead, aside, down))
    times = leg(np.abs(toward), antennas.height, depth, index).time(index).sum(axis=0)
    later = (times - times[:, [PIECES.size // 2]])[..., None]
    pieces = (axial + TRANSVERSE * (whole - axial)) * np.exp(2j * np.pi * later * frequencies)
    return np.einsum("tpf,p->tf", pieces, TAPER)


def _fields(
    reach: FloatArray,
    depth: FloatArray,
    frequencies: FloatArray,
    height: float,
    ray_height: float,
    index: float,
) -> ComplexArray:
    """`dipole_field`'s three terms less the ray's delay, which leaves them smooth."""
    depths = np.geomspace(0.99 * depth.min(), 1.01 * depth.max(), DEPTHS)
    reaches = np.linspace(0, 1.01 * reach.max(), REACHES)
    ray = leg(reaches[None], ray_height, depths[:, None], index).time(index)
    table = dipole_field(reaches, frequencies, height, depths, index)
    table = table * np.exp(-2j * np.pi * ray[..., None, None] * frequencies)
    places = np.stack(np.broadcast_arrays(depth, reach), axis=-1)
    return np.moveaxis(RegularGridInterpolator((depths, reaches), table)(places), -2, 0)
