"""The echo of a cylinder at any azimuth and dip, from the exact field of a dipole on the ground.

It depends on the bearing from the dipole, and a dipping cylinder's echo leaves near the
critical angle even at its crest.
"""

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import dipole_field
from gprhyp_plugin.physics.near_field.lags import FREQUENCIES, SHALLOWEST
from gprhyp_plugin.physics.rays.oriented import Stations, foot
from gprhyp_plugin.physics.rays.refraction import leg

TRANSVERSE = 0.3  # what a cylinder returns of the field across it: a wire 0, a wide pipe 1
DEPTHS, REACHES = 16, 64  # nodes of the field's table
SPARE = 1.01  # so that no place lies on the table's edge
# The echo is summed over pieces of the axis, this many Fresnel radii from the ray's foot.
PIECES = np.linspace(-2.4, 2.4, 33)
TAPER = np.exp(-((PIECES / 1.9) ** 6))


def dipole_spectra(
    axis: Axis, stations: Stations, frequency: float, antenna: Antenna
) -> ComplexArray:
    """Less their ray delays, as (traces, frequencies), for dipoles that lie across their lines.

    The rays start from the stations' own antenna, and the waves from `antenna`.
    """
    index, wavelength, frequencies = axis.ground.index, C / frequency, frequency * FREQUENCIES
    cosine, sine = np.cos(axis.dip), np.sin(axis.dip)
    plan, middle = axis.plan(stations.places)[:, None], foot(axis, stations)[:, None]
    distance = np.hypot(np.abs(plan - middle * cosine), axis.depth + middle * sine)
    along = middle + PIECES * np.sqrt((distance / index + stations.antenna.height) * wavelength / 2)
    depth = np.maximum(axis.depth + along * sine - axis.radius / 2, SHALLOWEST * wavelength / index)
    directions = stations.directions[:, None] * np.exp(-1j * axis.azimuth)
    # From transmitter and receiver to each piece, with the dipole as the real axis.
    sides = np.array([-0.5, 0.5])[:, None, None] * stations.antenna.offset * directions
    toward = (along * cosine - plan + sides) / (1j * directions)
    even, double, down = _fields(
        np.abs(toward), depth, frequencies, axis.ground, antenna, stations.antenna
    )

    # The field along the azimuth, across it, and downward.
    bearing, heading = np.angle(toward)[..., None], np.angle(1j * directions)[..., None]
    ahead = even * np.cos(heading) + double * np.cos(2 * bearing + heading)
    aside = even * np.sin(heading) + double * np.sin(2 * bearing + heading)
    down = down * np.cos(bearing)
    axial = (ahead * cosine + down * sine).prod(axis=0)
    whole = sum(part.prod(axis=0) for part in (ahead, aside, down))
    times = leg(np.abs(toward), depth, axis.ground, stations.antenna).time(axis.ground).sum(axis=0)
    later = (times - times[:, [PIECES.size // 2]])[..., None]
    pieces = (axial + TRANSVERSE * (whole - axial)) * np.exp(2j * np.pi * later * frequencies)
    return np.einsum("tpf,p->tf", pieces, TAPER)


def _fields(
    reach: FloatArray,
    depth: FloatArray,
    frequencies: FloatArray,
    ground: Ground,
    antenna: Antenna,
    for_rays: Antenna,
) -> ComplexArray:
    """`dipole_field`'s three terms less the ray's delay, which leaves them smooth."""
    depths = np.geomspace(depth.min() / SPARE, SPARE * depth.max(), DEPTHS)
    reaches = np.linspace(0, SPARE * reach.max(), REACHES)
    ray = leg(reaches[None], depths[:, None], ground, for_rays).time(ground)
    table = dipole_field(reaches, depths, frequencies, ground, antenna)
    table = table * np.exp(-2j * np.pi * ray[..., None, None] * frequencies)
    above = np.searchsorted(depths, depth) - 1
    down = ((depth - depths[above]) / np.diff(depths)[above])[..., None, None].astype(np.float32)
    inner, out = np.divmod(reach / reaches[1], 1)
    cells, out = above * REACHES + inner.astype(int), out[..., None, None].astype(np.float32)
    nodes = table.reshape(-1, *table.shape[2:]).astype(np.complex64)
    upper, lower = (nodes[k] * (1 - out) + nodes[k + 1] * out for k in (cells, cells + REACHES))
    return np.moveaxis(upper + down * (lower - upper), -2, 0)
