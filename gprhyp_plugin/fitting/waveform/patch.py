"""The traces around a few neighboring targets, and their model."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.scene import Scene
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.harmonic import harmonic_field
from gprhyp_plugin.physics.rays.refraction import point_time

BEFORE, AFTER = 2.0, 2.5  # the wavelet's reach in periods; later flat echoes are not part of it
TRACES_PER_TARGET, DIGITS = 30, 3.0  # more of either costs time, and changes no result
LEAST_OFFSET = 0.003  # m for each ns of the period: the field is infinite on the source itself
REPEATS = 1.35  # the model repeats after so many times the patch, when the flanks have faded
BAND = (0.18, 2.3)  # times the center frequency: all that the band-pass leaves
FAR_WEIGHT = 0.01  # away from the echoes: enough to notice a model that puts one there


@dataclass(frozen=True, eq=False)
class Patch:
    """`data` is (times, traces) in the solver's convention, exp(-i omega t), less `mean`.

    `masks` holds a weight for each target that marks its own echo. `slant` is the squared sine
    of the angle under which the nearest echo arrives.
    """

    data: ComplexArray
    mean: ComplexArray
    t: FloatArray
    x: FloatArray
    period: float
    frequencies: FloatArray
    synthesis: ComplexArray
    delays: ComplexArray
    masks: FloatArray
    slant: FloatArray
    antenna: Antenna

    @classmethod
    def around(cls, section: Section, targets: list[Target], span: tuple[float, float]) -> "Patch":
        period = section.period
        inside = np.flatnonzero((section.x >= span[0]) & (section.x <= span[1]))
        columns = inside[:: max(1, inside.size // (TRACES_PER_TARGET * len(targets) + 10))]
        last = max(target.picks.measured.max() for target in targets) + 2 * period
        rows = np.flatnonzero((section.t > -BEFORE * period) & (section.t < last))[::2]
        t, x = section.t[rows], section.x[columns]
        data = section.signal[np.ix_(columns, rows)].T.conj().astype(complex)
        mean = data.mean(axis=1)

        step = 1 / (REPEATS * np.ptp(t) + 2 * period)
        frequencies = np.arange(BAND[0] / period, BAND[1] / period, step)
        delays = np.arange(-BEFORE * period, AFTER * period, 1 / np.ptp(frequencies))
        masks, slants = [], []
        nearness = np.full(data.shape, 1e-9)
        for target in targets:
            model = target.model
            geometry = model.cover + model.radius, Ground.of(model.permittivity), section.antenna
            curve = point_time(x - model.x, *geometry) - point_time(np.zeros(1), *geometry)
            away = (t[:, None] - target.apex_time - curve) / period
            across = (x - model.x) ** 2
            slants.append(
                np.exp(-(away**2)) * across / (across + (geometry[0] + section.height) ** 2)
            )
            nearness += np.exp(-(away**2))
            masks.append(
                np.exp(-((away / 1.0) ** 4)) * (curve <= np.ptp(target.picks.t) + period / 4)
            )
        return cls(
            data=data - mean[:, None],
            mean=mean,
            t=t,
            x=x,
            period=period,
            frequencies=frequencies,
            synthesis=np.exp(-2j * np.pi * np.outer(t, frequencies)),
            delays=np.exp(2j * np.pi * np.outer(frequencies, delays)),
            antenna=section.antenna,
            masks=np.array(masks),
            slant=np.sum(slants, axis=0) / nearness,
        )

    @functools.cached_property
    def weights(self) -> FloatArray:
        """Far from the echoes, layers and other targets would only mislead the fit."""
        return np.sqrt(np.maximum(self.masks.max(axis=0), FAR_WEIGHT))

    def spectra(self, scene: Scene, dispersion: float, gain: float) -> ComplexArray:
        """The cylinders' echoes as (frequencies, traces), for the wavelet that the data show.

        The wavelet is what turns the scene's mean trace, which is mostly the direct wave, into
        the recorded one. That fixes time zero, phase and scale, which all bear on the radius.
        `dispersion` is how much the index has risen at the center frequency, as it does
        on an FDTD grid. In real soil it falls.
        """
        ground = replace(scene.ground, dispersion=dispersion * self.period**2)
        polarization = self.antenna.polarization
        echoes = harmonic_field(scene, self.x, self.frequencies, polarization, DIGITS, ground)
        antenna = Antenna(scene.height, max(scene.offset, LEAST_OFFSET * self.period), polarization)
        whole = direct_field(self.frequencies, ground, antenna) + echoes.mean(axis=1)
        design = self._gained(gain) * (self.synthesis @ (whole[:, None] * self.delays))
        wavelet = self.delays @ np.linalg.lstsq(design, self.mean, rcond=1e-3)[0]
        return echoes * wavelet[:, None]

    def traces(self, spectra: ComplexArray, beam: float, gain: float) -> ComplexArray:
        """With the background removed as it was from the data. `beam` strengthens the flanks."""
        traces = (self.synthesis @ spectra) * np.exp(beam * self.slant) * self._gained(gain)
        return traces - traces.mean(axis=1, keepdims=True)

    def _gained(self, gain: float) -> FloatArray:
        """`gain` is in nepers a period."""
        return np.exp(gain * np.maximum(self.t, 0) / self.period)[:, None]

    def for_one(self, number: int, others: ComplexArray) -> "Patch":
        """The patch of one target, given the traces of everything else."""
        return replace(self, data=self.data - others, masks=self.masks[number : number + 1])
