"""How far picks stray from ray times within a few wavelengths of the antenna.

Waves that run along the surface bring the flanks in early, which a ray fit reads as faster ground
and a deeper target. The lag comes from the exact field of the source.
"""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, FloatArray, IntArray
from gprhyp_plugin.physics.near_field.dipole import dipole_spectra
from gprhyp_plugin.physics.near_field.lags import SHALLOWEST, envelope_lags, peak_lags
from gprhyp_plugin.physics.near_field.square import TABLE_STEP, square_spectra
from gprhyp_plugin.physics.rays.oriented import Stations

FAR_FIELD = 15  # wavelengths in the ground, below which the lag no longer changes
FAR_ABOVE = 3  # wavelengths in air: from higher up, rays are right


class NearField:
    """The correction for one survey's antenna, on a line or under a grid."""

    def __init__(self, acquisition: Acquisition, settings: Settings) -> None:
        stated, frequency = acquisition.antenna, acquisition.frequency.value
        self.antenna, self.in_air = stated.on_its_skid(frequency), not acquisition.on_ground
        self.share = stated.type.lag_share if stated.height < self.antenna.height else 1.0
        self.picker = settings.picker
        self.applies = settings.near_field and stated.height <= FAR_ABOVE * C / frequency
        # What is left to take off without it: the way through the air, if rays leave that out.
        self.through_air = 0.0 if self.in_air else 2 * stated.height / C

    def corrected(self, curves: Curves, parameters: FloatArray, frequency: FloatArray) -> Curves:
        """A line's `curves` less their lags, which are given as linear near these parameters.

        Just above the ground the lag tells more about the permittivity than the ray does, so a
        lag that was held fixed would lead the fit astray. `frequency` is each wavelet's own.
        """
        if not self.applies:
            return replace(curves, t=curves.t - self.through_air)
        x, cover, radius, index = curves.physical(parameters)
        wavelength, antenna = C / frequency, replace(self.antenna, offset=curves.antenna.offset)
        away = (curves.x - x) / wavelength
        apex = np.abs(away).argmin(axis=1)[:, None]

        def lags(keys: IntArray) -> FloatArray:
            spectra = square_spectra(away, keys, frequency, antenna, self.in_air)
            if self.picker == "envelope":
                return envelope_lags(spectra)
            return peak_lags(spectra, np.take_along_axis(spectra, apex[..., None], axis=1), apex)

        depth = np.clip((cover + radius / 2) / wavelength, SHALLOWEST / index, FAR_FIELD / index)
        exact = np.log(np.hstack([depth, index])) / TABLE_STEP
        keys = np.floor(exact).astype(int)
        lag, deeper, slower = (lags(keys + step) for step in ((0, 0), (1, 0), (0, 1)))
        # A step of a whole cycle between neighboring tables is the phase's doing, not a slope.
        by_depth, by_index = (other - lag - np.rint(other - lag) for other in (deeper, slower))
        between = exact - keys
        lag = lag + by_depth * between[:, :1] + by_index * between[:, 1:]
        by_size = by_depth / 2 * (curves.radius is None)
        slopes = np.dstack([0 * lag, by_depth, by_index, by_size]) / TABLE_STEP
        period = self.share / frequency
        return replace(
            curves, t=curves.t - lag * period, slopes=slopes * period[..., None], anchor=parameters
        )

    def oriented_lags(
        self, axis: Axis, stations: Stations, crest: FloatArray, frequency: float
    ) -> FloatArray:
        """Picked time minus ray time in ns, for a cylinder under a grid.

        `crest` is each trace's weight in the wavelet that the picks were lined up with.
        """
        if not self.applies:
            return np.full(crest.size, self.through_air)
        spectra = dipole_spectra(axis, stations, frequency, self.antenna)
        wavelet = crest @ (spectra / np.linalg.norm(spectra, axis=1, keepdims=True))
        return self.share * peak_lags(spectra, wavelet) / frequency
