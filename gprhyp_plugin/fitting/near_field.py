"""How far picks stray from ray times within a few wavelengths of the antenna.

Waves that run along the surface bring the flanks in early, which a ray fit reads as faster ground
and a deeper target. The lag comes from the exact field of the source, or from a real
antenna's table.
"""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.picking import STEEPEST
from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Shape
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, FloatArray, IntArray
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.near_field.dipole import dipole_spectra
from gprhyp_plugin.physics.near_field.lags import SHALLOWEST, envelope_lags, peak_lags
from gprhyp_plugin.physics.near_field.square import TABLE_STEP, square_spectra
from gprhyp_plugin.physics.rays.oriented import Stations

FAR_FIELD = 15  # wavelengths in the ground, below which the lag no longer changes
FAR_ABOVE = 3  # wavelengths in air: from higher up, rays are right
STEPS = ((0, 0), (1, 0), (0, 1))  # in depth and in index, for the slopes
SHARES = (0.0, 1.5)  # of a dipole's lag, which a real antenna may have


class NearField:
    """The correction for one survey's antenna, on a line or under a grid."""

    def __init__(self, acquisition: Acquisition, settings: Settings) -> None:
        stated, frequency = acquisition.antenna, acquisition.frequency.value
        self.antenna, self.in_air = stated.on_its_skid(frequency), not acquisition.on_ground
        self.radiator = Radiator.of(stated, frequency) if stated.follows_table(frequency) else None
        self.picker = settings.picker
        self.applies = settings.near_field and stated.height <= FAR_ABOVE * C / frequency
        # What is left to take off without it: the way through the air, if rays leave that out.
        self.through_air = 0.0 if self.in_air else 2 * stated.height / C

    def corrected(
        self,
        curves: Curves,
        parameters: FloatArray,
        frequency: FloatArray,
        shapes: Shape | None = None,
    ) -> Curves:
        """A line's `curves` less their lags, which are given as linear near these parameters.

        Just above the ground the lag tells more about the permittivity than the ray does, so a
        lag that was held fixed would lead the fit astray. `frequency` is each wavelet's own, and
        `shapes` holds the layers over each curve, if there are any.
        """
        if not self.applies:
            return replace(curves, t=curves.t - self.through_air)
        x, cover, radius, index = curves.physical(parameters)
        depth, antenna = cover + radius / 2, replace(self.antenna, offset=curves.across.offset)

        def bare(shapes: Shape | None) -> FloatArray:
            return self._bare_lags(curves.x - x, depth, index, frequency, antenna, shapes)

        if self.radiator:
            steps = np.exp(TABLE_STEP * np.array(STEPS))
            lags = np.array(
                [
                    self.radiator.lag(curves.x - x, a * depth, b * index, self.picker)
                    for a, b in steps
                ]
            )
            lags[1:] -= lags[0]
            if shapes:  # layers do to a real antenna's echo what they do to a bare source's
                lags += bare(shapes) - bare(None)
        else:
            lags = bare(shapes)
        lag, by_depth, by_index = lags
        by_size = by_depth / 2 * (curves.radius is None)
        slopes = np.dstack([0 * lag, by_depth, by_index, by_size]) / TABLE_STEP
        return replace(curves, t=curves.t - lag, slopes=slopes, anchor=parameters)

    def _bare_lags(
        self,
        x: FloatArray,
        depth: FloatArray,
        index: FloatArray,
        frequency: FloatArray,
        antenna: Antenna,
        shapes: Shape | None,
    ) -> FloatArray:
        """In ns: a line source's lags, and their changes over a step in depth and in index."""
        wavelength, apex = C / frequency, np.abs(x).argmin(axis=1)[:, None]

        def lags(keys: IntArray) -> FloatArray:
            spectra = square_spectra(x / wavelength, keys, shapes, frequency, antenna, self.in_air)
            if self.picker == "envelope":
                return envelope_lags(spectra)
            return peak_lags(spectra, np.take_along_axis(spectra, apex[..., None], axis=1), apex)

        depth = np.clip(depth / wavelength, SHALLOWEST / index, FAR_FIELD / index)
        exact = np.log(np.hstack([depth, index])) / TABLE_STEP
        keys = np.floor(exact).astype(int)
        lag, deeper, slower = (lags(keys + step) for step in STEPS)
        # A step of a whole cycle between neighboring tables is the phase's doing, not a slope.
        by_depth, by_index = (other - lag - np.rint(other - lag) for other in (deeper, slower))
        between = exact - keys
        lag = lag + by_depth * between[:, :1] + by_index * between[:, 1:]
        return np.array([lag, by_depth, by_index]) / frequency

    def oriented_lags(
        self, axis: Axis, stations: Stations, crest: FloatArray, frequency: float
    ) -> FloatArray:
        """Picked time minus ray time in ns, for a cylinder under a grid.

        `crest` is each trace's weight in the wavelet that the picks were lined up with.
        """
        if not self.applies:
            return np.full(crest.size, self.through_air)
        lags = self._dipole_lags(axis, stations, crest, frequency)
        if not self.radiator:
            return lags
        # A table knows square crossings only, and there it gives its share of a dipole's lag.
        depth = axis.depth - axis.radius / 2
        x = np.linspace(0, STEEPEST * depth + stations.antenna.offset / 4, 12)
        square = Axis(0, 0, depth, np.pi / 2, 0, 0, axis.ground)
        line = Stations(x + 0j, np.ones(x.size), stations.antenna)
        dipole = self._dipole_lags(square, line, 1.0 * (x == 0), frequency)
        own = self.radiator.lag(x, depth, axis.ground.index, "peak")
        share = np.clip(np.polyfit(dipole, own, 1)[0], *SHARES)
        return share * lags + np.mean(own - share * dipole)

    def _dipole_lags(
        self, axis: Axis, stations: Stations, crest: FloatArray, frequency: float
    ) -> FloatArray:
        spectra = dipole_spectra(axis, stations, frequency, self.antenna)
        wavelet = crest @ (spectra / np.linalg.norm(spectra, axis=1, keepdims=True))
        return peak_lags(spectra, wavelet) / frequency
