"""A line source or a dipole over a uniform half-space, as sums of plane waves.

The line source is (i/4) H0(k0 r), with time dependence exp(-i omega t).
"""

import numpy as np
from scipy.special import hankel1, jv

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray

BEND = 1.5  # dips over which the path turns down, gently enough for the midpoint rule
# Nepers of decay at which each sum stops. A dipole's terms grow with the wavenumber.
DECAYS = {"transmitted": 9, "direct": 8, "dipole": 12}
FURTHEST = 20  # ground wavenumbers, for antennas on the surface, whose terms hardly decay


def wavenumber(frequencies: FloatArray) -> FloatArray:
    return 2 * np.pi * frequencies / C


def vertical_wavenumber(k: FloatArray | ComplexArray, kappa: ComplexArray) -> ComplexArray:
    """The branch that decays or travels away from the surface, for `kappa` on `contour`."""
    return np.sqrt(k**2 - kappa**2)


def contour(
    smallest: float, largest: float, reach: float, density: float = 1.5
) -> tuple[ComplexArray, ComplexArray]:
    """Nodes and weights in the horizontal wavenumber, from 0 to `largest`.

    The path dips under the branch points, of which `smallest` is the first, by no more than a
    wave can grow over `reach`. One path serves every frequency, so the sum over positions is one
    matrix product. The midpoint rule's error falls as exp(-2 pi `density`).
    """
    dip = min(smallest / 2, 3 / reach)
    step = dip / density
    along = np.arange(step / 2, largest, step)
    bend = np.tanh(along / (BEND * dip))
    return along - 1j * dip * bend, step * (1 - 1j * (1 - bend**2) / BEND)


def transmitted_field(
    x: FloatArray, depth: float, frequencies: FloatArray, ground: Ground, antenna: Antenna
) -> ComplexArray:
    """The field along the axis at `depth` and horizontal distances `x`, as (frequencies, x).

    The ground is taken as lossless.
    """
    height, index = antenna.height, float(ground.index)
    k0 = wavenumber(frequencies)[:, None]
    largest = np.hypot(index * k0.max(), DECAYS["transmitted"] / (depth + height))
    reach = np.abs(x).max() + depth * index + height
    kappa, weights = contour(k0.min(), largest, reach)
    q0, q1 = vertical_wavenumber(k0, kappa), vertical_wavenumber(index * k0, kappa)
    ratio = 1.0 if antenna.polarization == "e" else 1 / index**2
    spectrum = np.exp(1j * (q0 * height + q1 * depth)) / (q0 + ratio * q1) * weights
    return 1j / np.pi * spectrum @ np.cos(np.outer(kappa, x))


def direct_field(frequencies: FloatArray, ground: Ground, antenna: Antenna) -> ComplexArray:
    """What the receiver sees over empty ground: air wave, ground wave and surface echo."""
    k0 = wavenumber(frequencies)[:, None]
    height, offset = antenna.height, antenna.offset
    permittivity = ground.permittivity_at(frequencies)[:, None]
    k1 = k0 * np.sqrt(permittivity)
    ratio = 1.0 if antenna.polarization == "e" else 1 / permittivity
    image = np.hypot(2 * height, offset)
    largest = min(
        FURTHEST * np.abs(k1).max(), np.hypot(k0.max(), DECAYS["direct"] / max(height, 1e-9))
    )
    kappa, weights = contour(k0.min(), largest, image, density=2.0)
    q0, q1 = vertical_wavenumber(k0, kappa), vertical_wavenumber(k1, kappa)
    # The reflection coefficient's limit at large kappa is an image source; the rest decays.
    limit = (1 - ratio) / (1 + ratio)
    rest = (q0 - ratio * q1) / (q0 + ratio * q1) - limit
    spectrum = rest * np.exp(2j * q0 * height) / q0 * weights
    sources = 0.25j * (hankel1(0, k0 * offset) + limit * hankel1(0, k0 * image))
    return sources[:, 0] + 0.5j / np.pi * spectrum @ np.cos(kappa * offset)


def dipole_field(
    reach: FloatArray, depths: FloatArray, frequencies: FloatArray, ground: Ground, antenna: Antenna
) -> ComplexArray:
    """A horizontal dipole's field in lossless ground, as (depths, reach, 3, frequencies).

    At a bearing b from the dipole, the three terms A, B and D give A + B cos 2b along the dipole,
    B sin 2b across it, and D cos b downward.
    """
    height, index = antenna.height, float(ground.index)
    k0 = wavenumber(frequencies)[:, None]
    largest = np.hypot(index * k0.max(), DECAYS["dipole"] / (depths.min() + height))
    kappa, weights = contour(k0.min(), largest, reach.max() + depths.max() * index + height)
    q0, q1 = vertical_wavenumber(k0, kappa), vertical_wavenumber(index * k0, kappa)
    te, tm = 1 / (q0 + q1), q0 * q1 / (k0**2 * (index**2 * q0 + q1))
    down = np.exp(1j * (q0 * height + q1 * depths[:, None, None])) * kappa * weights / (2 * np.pi)
    terms = {0: (te + tm) / 2, 2: (te - tm) / 2, 1: -1j * tm * kappa / q1}
    fields = [1j * down * term @ jv(order, np.outer(kappa, reach)) for order, term in terms.items()]
    return np.transpose(fields, (1, 3, 0, 2))
