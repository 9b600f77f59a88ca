"""How far picks stray from ray times within a few wavelengths of the antenna.

Waves that run along the surface bring the flanks in early, which a ray fit reads as faster
ground and a deeper target. The lag comes from the exact field of a line source. A dipole
parallel to a long cylinder has the same one.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.halfspace import transmitted_field
from gprhyp_plugin.physics.near_field.lags import FREQUENCIES, POWER
from gprhyp_plugin.physics.rays.refraction import leg

NODES = 40
GRID = 0.08  # the tables are made for depths and indexes this far apart in their logarithms
FAR_FIELD = 15  # wavelengths in the ground
FAR_ABOVE = 3  # wavelengths in air: from higher up, rays are right


@dataclass(frozen=True, eq=False)
class NearField:
    """For antennas at `height` and rays that start at `ray_height`.

    `frequency` is each curve's wavelet's, as a column. Only a `share` of the lag is taken.
    """

    frequency: FloatArray
    height: float
    ray_height: float
    offset: float
    picker: str
    polarization: str = "e"
    share: float = 1.0

    def corrected(self, curves: Curves, parameters: FloatArray) -> Curves:
        """`curves` less their lags, which are given as linear in the parameters near these.

        Just above the ground the lag tells more about the permittivity than the ray does, so a
        lag that was held fixed would lead the fit astray.
        """
        wavelength = C / self.frequency
        if self.height > FAR_ABOVE * wavelength.min():
            return curves
        x, cover, radius, index = curves.physical(parameters)
        depth = np.clip((cover + radius / 2) / wavelength, 0.1 / index, FAR_FIELD / index)
        exact = np.log(np.hstack([depth, index])) / GRID
        keys = np.floor(exact).astype(int)
        lag, deeper, slower = (
            self._lags((curves.x - x) / wavelength, keys + step)
            for step in ((0, 0), (1, 0), (0, 1))
        )
        # A step of a whole cycle between neighboring tables is the phase's doing, not a slope.
        by_depth, by_index = (other - lag - np.rint(other - lag) for other in (deeper, slower))
        share = exact - keys
        lag = lag + by_depth * share[:, :1] + by_index * share[:, 1:]
        by_size = by_depth / 2 * (curves.radius is None)
        slopes = np.dstack([0 * lag, by_depth, by_index, by_size]) / GRID
        period = self.share / self.frequency
        return replace(
            curves, t=curves.t - lag * period, slopes=slopes * period[..., None], anchor=parameters
        )

    def _lags(self, x: FloatArray, keys: IntArray) -> FloatArray:
        """Picked time minus ray time in periods, at `x` wavelengths from the apex."""
        lifts = self.height * self.frequency[:, 0] / C
        lifts = np.where(lifts < 0.1, np.round(lifts / 2, 3) * 2, np.round(lifts, 2)).tolist()
        found = [
            _one_way(depth, index, lift, lift if self.ray_height else 0.0, self.polarization)
            for (depth, index), lift in zip(keys.tolist(), lifts, strict=True)
        ]
        steps, tables = np.array([[step] for step, _ in found]), np.array([t for _, t in found])
        rows, half = np.arange(len(x))[:, None], self.offset / 2 * self.frequency / C

        def one_way(distance: FloatArray) -> ComplexArray:
            place = np.minimum(np.abs(distance) / steps, NODES - 1.001)
            whole = place.astype(int)
            before, after = tables[rows, whole], tables[rows, whole + 1]
            return before + (place - whole)[..., None] * (after - before)

        both = one_way(x - half) * one_way(x + half)
        apex = rows, np.abs(x).argmin(axis=1)[:, None]
        turns = (both[..., 1:] * both[..., :-1].conj()) @ np.sqrt(POWER[1:] * POWER[:-1])
        group = np.angle(turns) / (2 * np.pi * (FREQUENCIES[1] - FREQUENCIES[0]))
        if self.picker == "envelope":
            return group
        # The delay that lines a trace's phase up with the apex's, as the picker finds it.
        relative = both / both[apex] * POWER
        phase = np.unwrap(np.angle(relative.sum(axis=2)), axis=1)
        lag = (phase - phase[apex]) / (2 * np.pi)
        for _ in range(2):
            terms = relative * np.exp(-2j * np.pi * lag[..., None] * FREQUENCIES)
            center = np.abs(terms) @ FREQUENCIES / np.abs(terms).sum(axis=2)
            lag = lag + np.angle(terms.sum(axis=2)) / (2 * np.pi * center)
        return lag + group[apex]


@functools.lru_cache(maxsize=4096)
def _one_way(
    depth_key: int, index_key: int, height: float, ray_height: float, polarization: str
) -> tuple[float, ComplexArray]:
    """The node spacing in wavelengths, and the field less its ray delay as (nodes, frequencies)."""
    depth, index = np.exp(depth_key * GRID), np.exp(index_key * GRID)
    x = np.linspace(0, 1.6 * (depth + height) + 0.7, NODES)
    field = transmitted_field(C * x, FREQUENCIES, C * height, C * depth, index, polarization)
    ray = leg(C * x, C * ray_height, C * depth, index).time(index)
    return float(x[1]), field.T * np.exp(-2j * np.pi * np.outer(ray, FREQUENCIES))
