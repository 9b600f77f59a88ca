"""The fields of a patch's scene, from a line source or a real antenna, and the wavelet."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.scene import Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.harmonic import HarmonicSolver
from gprhyp_plugin.physics.fullwave.real_antenna import Beam, Radiator

BEFORE, AFTER = 2.0, 2.5  # the wavelet's reach in periods; later flat echoes are not part of it
DIGITS = 3.0  # more costs time, and changes no result
MEMORY = 48  # two scenes of six cylinders, each in four groups of frequencies
LEAST_OFFSET = 0.003  # m for each ns of the period: the field is infinite on the source itself
REPEATS = 1.35  # the model repeats after so many times its window, when the flanks have faded
BAND = (0.18, 2.3)  # times the center frequency: all that the band-pass leaves
NEAREST = 0.7  # of the least cover at the start, up to which a real antenna's waves are summed


@dataclass(frozen=True, eq=False)
class Window:
    """Some times, and the frequencies that make traces in them.

    `delays` turns a wavelet's samples into its spectrum; they are the same in every window.
    """

    t: FloatArray
    frequencies: FloatArray
    synthesis: ComplexArray
    delays: ComplexArray

    @classmethod
    def of(cls, t: FloatArray, period: float) -> "Window":
        step = 1 / (REPEATS * np.ptp(t) + 2 * period)
        frequencies = np.arange(BAND[0] / period, BAND[1] / period, step)
        delays = period * np.arange(-BEFORE, AFTER, 1 / np.ptp(BAND))
        return cls(
            t,
            frequencies,
            np.exp(-2j * np.pi * np.outer(t, frequencies)),
            np.exp(2j * np.pi * np.outer(frequencies, delays)),
        )


class Source:
    """`radiator` is None for a line source. Echoes come from no nearer than `cover`, and from no
    further than `reach`."""

    def __init__(
        self,
        polarization: str,
        radiator: Radiator | None,
        period: float,
        cover: float,
        reach: float,
    ) -> None:
        self.radiator = radiator
        # Most of a fit's trials change one cylinder, and leave the rest as it was. No cache refers
        # to this object, so all are freed with it.
        self.direct = lru_cache(4)(partial(_direct, polarization, radiator, period))
        self._solver = cache(
            lambda window, x: HarmonicSolver(
                np.array(x), window.frequencies, polarization, DIGITS, MEMORY
            )
        )
        self._field = lru_cache(8)(HarmonicSolver.field)
        self._beam = lru_cache(3)(
            lambda own, window, ground: Beam(
                own, window.frequencies, ground, NEAREST * cover, reach
            )
        )
        self._echo = lru_cache(24)(lambda beam, one, x: beam.echo(one, np.array(x)))

    def echoes(self, window: Window, scene: Scene, ground: Ground, x: FloatArray) -> ComplexArray:
        if self.radiator is None:
            return self._field(self._solver(window, tuple(x)), scene, ground)
        beam = self._beam(replace(self.radiator, offset=scene.offset), window, ground)
        return np.sum([self._echo(beam, one, tuple(x)) for one in scene.cylinders], axis=0)


def _direct(
    polarization: str,
    radiator: Radiator | None,
    period: float,
    window: Window,
    ground: Ground,
    height: float,
    offset: float,
) -> ComplexArray:
    if radiator:
        return radiator.direct(window.frequencies, ground)
    antenna = Antenna(height, max(offset, LEAST_OFFSET * period), polarization)
    return direct_field(window.frequencies, ground, antenna)
