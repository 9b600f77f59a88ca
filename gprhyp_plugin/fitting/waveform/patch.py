"""The traces around a few neighboring targets, and their model."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.fitting.waveform.source import AFTER, BEFORE, Source, Window
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import WATER, Ground
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.scene import Scene
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.rays.refraction import point_time

TRACES_PER_TARGET = 30  # more costs time, and changes no result
FAR_WEIGHT = 0.01  # away from the echoes: enough to notice a model that puts one there
BEFORE_MULTIPLE = 0.6  # periods before a real antenna's second echo, at which its first one ends


def behind_curve(
    section: Section, target: Target, t: FloatArray, x: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """In ns: how far each sample lies behind the target's curve, as (times, traces), and the
    curve behind its apex."""
    model = target.model
    geometry = model.cover + model.radius, Ground.of(model.permittivity), section.antenna
    curve = point_time(x - model.x, *geometry) - point_time(np.zeros(1), *geometry)
    return t[:, None] - target.picks.measured.min() - curve, curve


def before_multiple(late: FloatArray, target: Target, period: float) -> FloatArray:
    """A weight that ends before a real antenna's second echo, which its table does not send."""
    end = max(target.apex_time - BEFORE_MULTIPLE * period, period / 2)
    return np.exp(-((np.maximum(late, 0) / end) ** 4))


@dataclass(frozen=True, eq=False)
class Patch:
    """`data` is (times, traces) in the solver's convention, exp(-i omega t), less its mean trace.

    It fills the `window`. `mean` is the mean trace in the window `flat`, which holds the direct
    wave; the two windows are one, unless the echoes come long after it. `masks` holds a weight
    for each target that marks its own echo. `slant` is the squared sine of the angle under which
    the nearest echo arrives.
    """

    data: ComplexArray
    mean: ComplexArray
    window: Window
    flat: Window
    x: FloatArray
    period: float
    masks: FloatArray
    slant: FloatArray
    antenna: Antenna
    source: Source

    @classmethod
    def around(
        cls,
        section: Section,
        acquisition: Acquisition,
        targets: list[Target],
        span: tuple[float, float],
    ) -> "Patch":
        period, real = section.period, acquisition.antenna.follows_table(section.frequency)
        inside = np.flatnonzero((section.x >= span[0]) & (section.x <= span[1]))
        columns = inside[:: max(1, inside.size // (TRACES_PER_TARGET * len(targets) + 10))]

        def cut(start: float, end: float) -> tuple[Window, ComplexArray]:
            rows = np.flatnonzero((section.t > start) & (section.t < end))[::2]
            traces = section.signal[np.ix_(columns, rows)].T.conj().astype(complex)
            return Window.of(section.t[rows], period), traces

        rings = [2 * one.bore.likely() * np.sqrt(WATER) / C if one.bore else 0.0 for one in targets]
        first = min(one.picks.measured.min() for one in targets) - BEFORE * period
        last = (
            max(one.picks.measured.max() + ring for one, ring in zip(targets, rings, strict=True))
            + 2 * period
        )
        settled = section.surface_time + (AFTER + 1) * period
        flat, direct = cut(-BEFORE * period, settled if first > settled else last)
        window, data = cut(first, last) if first > settled else (flat, direct)
        t, x = window.t, section.x[columns]
        masks, slants = [], []
        nearness = np.full(data.shape, 1e-9)
        for target, ring in zip(targets, rings, strict=True):
            model = target.model
            late, curve = behind_curve(section, target, t, x)
            away = (late - np.clip(late, 0, ring)) / period
            across = (x - model.x) ** 2
            depth = model.cover + model.radius + section.height
            slants.append(np.exp(-(away**2)) * across / (across + depth**2))
            nearness += np.exp(-(away**2))
            mask = np.exp(-(away**4)) * (curve <= np.ptp(target.picks.t) + period / 4)
            masks.append(mask * before_multiple(late, target, period) if real else mask)
        radiator = Radiator.of(acquisition.antenna, section.frequency) if real else None
        cover = min(one.model.cover for one in targets)
        reach = max(radiator.reach(*one.model[:2], x) for one in targets) if radiator else np.inf
        return cls(
            data=data - data.mean(axis=1, keepdims=True),
            mean=direct.mean(axis=1),
            window=window,
            flat=flat,
            x=x,
            period=period,
            antenna=section.antenna,
            masks=np.array(masks),
            slant=np.sum(slants, axis=0) / nearness,
            source=Source(section.antenna.polarization, radiator, period, cover, reach),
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
        echoes = self.source.echoes(self.window, scene, ground, self.x)
        in_mean = echoes.mean(axis=1) if self.flat is self.window else 0.0
        return echoes * self._wavelet(scene, ground, gain, in_mean)[0][:, None]

    def imbalance(self, scene: Scene, dispersion: float, gain: float) -> float:
        """The logarithm of the surface's echo over the model's, where it comes on its own. From
        the air, that tells the permittivity better than a curve does."""
        if not self.in_air:
            return 0.0
        ground = replace(scene.ground, dispersion=dispersion * self.period**2)
        return self._wavelet(scene, ground, gain, 0.0)[1]

    @property
    def in_air(self) -> bool:
        """Whether the surface's echo comes well after the direct wave."""
        return self.antenna.surface_time - self.antenna.offset / C > (BEFORE + AFTER) * self.period

    def _wavelet(
        self, scene: Scene, ground: Ground, gain: float, echoes: ComplexArray | float
    ) -> tuple[ComplexArray, float]:
        flat = self.flat
        whole = self.source.direct(flat, ground, scene.height, scene.offset) + echoes
        design = self._gained(gain, flat) * (flat.synthesis @ (whole[:, None] * flat.delays))

        def wavelet(rows: BoolArray | slice) -> ComplexArray:
            return (
                self.window.delays @ np.linalg.lstsq(design[rows], self.mean[rows], rcond=1e-3)[0]
            )

        if not self.in_air:
            return wavelet(slice(None)), 0.0
        # Only the surface's echo has come the same long way through the air, with its errors.
        parted = self.antenna.surface_time - BEFORE * self.period
        direct, surface = wavelet(flat.t < parted), wavelet(flat.t >= parted)
        weights = np.abs(direct * surface)
        ratio = (weights @ np.abs(surface)) / (weights @ np.abs(direct))
        return surface / ratio, float(np.log(ratio))

    def traces(self, spectra: ComplexArray, beam: float, gain: float) -> ComplexArray:
        """With the background removed as it was from the data. `beam` strengthens the flanks."""
        traces = (self.window.synthesis @ spectra) * np.exp(beam * self.slant)
        traces *= self._gained(gain, self.window)
        return traces - traces.mean(axis=1, keepdims=True)

    def _gained(self, gain: float, window: Window) -> FloatArray:
        """`gain` is in nepers a period."""
        return np.exp(gain * np.maximum(window.t, 0) / self.period)[:, None]

    def for_one(self, number: int, others: ComplexArray) -> "Patch":
        """The patch of one target, given the traces of everything else."""
        return replace(self, data=self.data - others, masks=self.masks[number : number + 1])
