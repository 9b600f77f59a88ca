"""Grids of synthetic traces, summed from echoes of small patches of each body's surface."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.signal import fftconvolve

import gprhyp_plugin as gh
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.physics.fullwave.halfspace import dipole_field

C, LEAD_IN = 0.299792458, 1.5


class Rod(NamedTuple):
    """Its middle, the cover there, and angles in degrees. Of length 0 it is a sphere."""

    x: float
    y: float
    cover: float
    azimuth: float
    dip: float
    length: float
    radius: float

    def patches(self, size):
        """Points, outward normals and the area of each, with z downward."""
        azimuth, dip = np.radians([self.azimuth, self.dip])
        along = np.array(
            [np.cos(azimuth) * np.cos(dip), np.sin(azimuth) * np.cos(dip), np.sin(dip)]
        )
        side = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
        middle = np.array([self.x, self.y, self.cover + self.radius / np.cos(dip)])
        count = max(10, round(2 * np.pi * self.radius / size))
        if not self.length:
            k = np.arange(count**2 // 3) + 0.5
            z, turn = 1 - 2 * k / k.size, np.pi * (1 + 5**0.5) * k
            normals = np.column_stack(
                [np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z]
            )
            return middle + self.radius * normals, normals, 4 * np.pi * self.radius**2 / k.size
        angles = 2 * np.pi * np.arange(count) / count
        ring = np.outer(np.cos(angles), side) + np.outer(np.sin(angles), np.cross(along, side))
        steps = np.arange(-self.length / 2 + size / 2, self.length / 2, size)
        normals = np.tile(ring, (steps.size, 1))
        points = middle + np.repeat(np.outer(steps, along), count, 0) + self.radius * normals
        return points, normals, 2 * np.pi * self.radius / count * size


def sandbox(dip):
    """Yufryakov and Linnikov's three cylinders, in a box of our own."""
    cover = 0.15 + 0.25 * np.sin(np.radians(dip))
    return [
        Rod(0.6 + shift, 0.45, cover, 60, dip, 0.5, r)
        for shift, r in ((-0.3, 0.02), (0, 0.005), (0.3, 0.04))
    ]


def _leg(antennas, points, height, index):
    """Times and unit vectors toward the antennas, as (antennas, points), by bisection on Snell."""
    flat = antennas[:, None] - points[:, :2]
    reach, depth = np.hypot(flat[..., 0], flat[..., 1]) + 1e-9, points[:, 2]
    low, high = (0 * reach, reach) if height else (reach, reach)
    for _ in range(14 if height else 0):
        middle = (low + high) / 2
        over = index * middle / np.hypot(middle, depth) > (reach - middle) / np.hypot(
            reach - middle, height
        )
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    crossing = (low + high) / 2
    ground = np.hypot(crossing, depth)
    toward = (
        np.dstack([flat * (crossing / reach)[..., None], -depth + 0 * reach]) / ground[..., None]
    )
    return (np.hypot(reach - crossing, height) + index * ground) / C, toward


def line(
    rods, places, permittivity=4, frequency=1.5, offset=0.04, height=0.0, window=10, samples=256
):
    """The echoes alone as (samples, traces), for midpoints (traces, 2) along a straight line."""
    index, fine = np.sqrt(permittivity), 4 * samples
    half = (places[-1] - places[0]) / np.linalg.norm(places[-1] - places[0]) * offset / 2
    spikes = np.zeros(len(places) * (fine + 2))
    for rod in rods:
        points, normals, area = rod.patches(C / frequency / index / 9)
        (down, a), (up, b) = (_leg(places + side, points, height, index) for side in (-half, half))
        lit = np.maximum(np.einsum("apk,pk->ap", a + b, normals), 0)
        strength = area * lit * a[..., 2] * b[..., 2] / (down * up)
        place = np.minimum((down + up + LEAD_IN) / window * fine, fine)
        cell = place.astype(int) + (fine + 2) * np.arange(len(places))[:, None]
        for target, share in ((cell, 1 - place % 1), (cell + 1, place % 1)):
            spikes += np.bincount(target.ravel(), (strength * share).ravel(), spikes.size)
    u = np.pi * frequency * np.arange(-fine // 4, fine // 4 + 1) * window / fine
    wavelet = u * (2 * u**2 - 3) * np.exp(-(u**2))  # a surface returns the Ricker's derivative
    return fftconvolve(spikes.reshape(len(places), -1)[:, :fine], wavelet[None], "same")[:, ::4].T


def recorded(echoes, ends, frequency=1.5, offset=0.04, height=0.0, window=10, noise=0.03, **_):
    """Profiles with a direct wave and noise, from each line's echoes and its two ends."""
    rng, peak = np.random.default_rng(0), max(np.abs(one).max() for one in echoes) or 1
    profiles = []
    for number, (data, (start, end)) in enumerate(zip(echoes, ends, strict=True), 1):
        t = np.arange(len(data)) * window / len(data)
        u = (np.pi * frequency * (t - LEAD_IN - offset / C)) ** 2
        data = (
            data / peak + 3 * ((1 - 2 * u) * np.exp(-u))[:, None] + rng.normal(0, noise, data.shape)
        )
        x = np.linspace(0, np.linalg.norm(np.subtract(end, start)), data.shape[1])
        profiles.append(
            gh.Profile(
                data, t, x, f"line{number}", offset=offset, height=height or None, time_zero=LEAD_IN
            )
        )
    return profiles


def grid(rods, width=1.2, lines=31, spacing=0.03, traces=81, ends=None, **options):
    ends = ends or [((0, k * spacing), (width, k * spacing)) for k in range(lines)]
    waves = {key: value for key, value in options.items() if key != "noise"}
    return recorded(
        [line(rods, np.linspace(*pair, traces), **waves) for pair in ends], ends, **options
    )


def wire_grid(rod, permittivity, lines=31, traces=41, offset=0.04, window=12):
    """A thin wire under dipoles along y, with their near field: each piece of the wire returns
    the product of the two fields along it. The lines are 4 cm apart."""
    index, frequencies = np.sqrt(permittivity), np.arange(2.5, 55) / 18
    (azimuth, dip), steps = np.radians([rod.azimuth, rod.dip]), np.linspace(-0.49, 0.49, 42)
    flat = complex(rod.x, rod.y) + rod.length * steps * np.cos(dip) * np.exp(1j * azimuth)
    depth = rod.cover + rod.length * steps * np.sin(dip)
    axes = np.linspace(depth.min() - 0.01, depth.max() + 0.01, 20), np.arange(0, 1.6, 0.01)

    def delay(depth, reach):
        return np.exp(2j * np.pi * index * np.hypot(depth, reach)[..., None] / C * frequencies)

    exact = dipole_field(axes[1], axes[0], frequencies, Ground(index), Antenna())
    smooth = RegularGridInterpolator(axes, exact / delay(axes[0][:, None], axes[1])[:, :, None])

    def along_wire(antennas):
        toward, turn = (flat - antennas[:, None]) / 1j, azimuth - np.pi / 2
        terms = smooth(np.dstack(np.broadcast_arrays(depth, np.abs(toward))))
        bearing = np.angle(toward)[..., None]
        level = terms[:, :, 0] * np.cos(turn) + terms[:, :, 1] * np.cos(2 * bearing - turn)
        field = level * np.cos(dip) + terms[:, :, 2] * np.cos(bearing) * np.sin(dip)
        return field * delay(depth, np.abs(toward))

    t = np.arange(256) * window / 256 - LEAD_IN
    wavelet = frequencies**4 * np.exp(-(frequencies**2) - 2j * np.pi * np.outer(t, frequencies))
    ends, echoes = [((0, 0.04 * k), (1.2, 0.04 * k)) for k in range(lines)], []
    for start, end in ends:
        places = np.linspace(complex(*start), complex(*end), traces)
        spectra = np.sum(along_wire(places - offset / 2) * along_wire(places + offset / 2), axis=1)
        echoes.append((wavelet @ spectra.T).real)
    return recorded(echoes, ends, offset=offset, window=window)


def random_rod(rng):
    length, dip = rng.uniform(0.4, 0.6), rng.uniform(-25, 25)
    cover = rng.uniform(0.12, 0.2) + length / 2 * abs(np.sin(np.radians(dip)))
    return Rod(0.6, 0.6, cover, rng.uniform(0, 180), dip, length, rng.uniform(0.005, 0.03))


def errors(found, rod, permittivity):
    """Azimuth and dip in degrees; length, permittivity and cover as shares."""
    turn = found.azimuth.value - rod.azimuth
    flipped = abs(turn) > 90
    dip = found.dip.value * (-1 if flipped else 1) - rod.dip
    shares = (
        found.length.value / rod.length,
        found.permittivity.value / permittivity,
        found.cover.value / rod.cover,
    )
    return np.array([(turn + 90) % 180 - 90, dip, *(share - 1 for share in shares)])
