"""A line source or a dipole over flat ground, as sums of plane waves.

The line source is (i/4) H0(k0 r), with time dependence exp(-i omega t).
"""

import numpy as np
from scipy.special import hankel1, jv

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.stack import SURFACE, Face, Stack, wavenumber

BEND = 1.5  # dips over which the path turns down, gently enough for the midpoint rule
# Nepers of decay at which each sum stops. A dipole's terms grow with the wavenumber.
DECAYS = {"transmitted": 9, "direct": 8, "dipole": 12}
FURTHEST = 20  # ground wavenumbers, for antennas on the surface, whose terms hardly decay


def vertical_wavenumber(k: FloatArray | ComplexArray, kappa: ComplexArray) -> ComplexArray:
    """The branch that decays or travels away from the surface, for `kappa` on `contour`."""
    return np.sqrt(k**2 - kappa**2)


def contour_dip(smallest: float, reach: float) -> float:
    """How far `contour` lies under the real axis. Its nodes are this over `density` apart."""
    return min(smallest / 2, 3 / reach)


def contour(
    smallest: float, largest: float, reach: float, density: float = 1.5
) -> tuple[ComplexArray, ComplexArray]:
    """Nodes and weights in the horizontal wavenumber, from 0 to `largest`.

    The path dips under the branch points, of which `smallest` is the first, by no more than a
    wave can grow over `reach`. One path serves every frequency, so the sum over positions is one
    matrix product. The midpoint rule's error falls as exp(-2 pi `density`).
    """
    dip = contour_dip(smallest, reach)
    step = dip / density
    along = np.arange(step / 2, largest, step)
    bend = np.tanh(along / (BEND * dip))
    return along - 1j * dip * bend, step * (1 - 1j * (1 - bend**2) / BEND)


def transmitted_field(
    x: FloatArray, depth: float, frequencies: FloatArray, ground: Ground, antenna: Antenna
) -> ComplexArray:
    """The field along the axis at `depth` and horizontal distances `x`, as (frequencies, x).

    Only the wave on its way down is counted.
    """
    height, medium = antenna.height, ground.medium_at(depth)
    index, k0 = max(one.permittivity for one in ground.media) ** 0.5, wavenumber(frequencies)
    largest = np.hypot(index * k0.max(), DECAYS["transmitted"] / (depth + height))
    reach = np.abs(x).max() + depth * index + height
    kappa, weights = contour(k0.min(), largest, reach)
    stack = Stack(frequencies[:, None], kappa**2, ground, antenna.polarization)
    phase = stack.vertical[0] * height + stack.vertical[medium + 1] * (depth - ground.tops[medium])
    spectrum = np.exp(1j * phase) * stack.passage(SURFACE, Face(medium + 1, False)) * weights
    return 0.5j / np.pi * spectrum @ np.cos(np.outer(kappa, x))


def direct_field(frequencies: FloatArray, ground: Ground, antenna: Antenna) -> ComplexArray:
    """What the receiver sees over empty ground: air wave, ground wave, and the flat echoes."""
    k0 = wavenumber(frequencies)[:, None]
    height, offset = antenna.height, antenna.offset
    permittivities = ground.permittivities_at(frequencies[:, None])
    ratio = 1.0 if antenna.polarization == "e" else 1 / permittivities[0]
    image, k1 = np.hypot(2 * height, offset), np.abs(k0 * np.sqrt(permittivities)).max()
    largest = min(FURTHEST * k1, np.hypot(k0.max(), DECAYS["direct"] / max(height, 1e-9)))
    # A layer's echo turns quickly with the wavenumber, and has faded beyond the ground's own.
    parts = [(ground.at_surface, largest, image)]
    if ground.layers:
        faded = np.hypot(k1, DECAYS["direct"] / 2 / (height + ground.tops[1]))
        parts.append((ground, min(largest, faded), image + ground.tops[-1] * k1 / k0.max()))
    # The reflection coefficient's limit at large kappa is an image source; the rest decays.
    limit = (1 - ratio) / (1 + ratio)
    field = 0.25j * (hankel1(0, k0 * offset) + limit * hankel1(0, k0 * image))[:, 0]
    for part, last, reach in parts:
        kappa, weights = contour(k0.min(), last, reach, density=2.0)
        waves = frequencies[:, None], kappa**2
        stack = Stack(*waves, part, antenna.polarization)
        counted = Stack(*waves, part.at_surface, antenna.polarization) if part.layers else None
        rest, q0 = stack.reflection - (counted.reflection if counted else limit), stack.vertical[0]
        spectrum = rest * np.exp(2j * q0 * height) / q0 * weights
        field = field + 0.5j / np.pi * spectrum @ np.cos(kappa * offset)
    return field


def dipole_field(
    reach: FloatArray, depths: FloatArray, frequencies: FloatArray, ground: Ground, antenna: Antenna
) -> ComplexArray:
    """A horizontal dipole's field in lossless, uniform ground, as (depths, reach, 3, frequencies).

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
    around = np.outer(kappa, reach)
    rings = [jv(0, around), jv(1, around)]
    rings.append(np.where(around, 2 * rings[1] / np.where(around, around, 1) - rings[0], 0))
    fields = [1j * down * term @ rings[order] for order, term in terms.items()]
    return np.transpose(fields, (1, 3, 0, 2))
