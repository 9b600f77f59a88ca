"""The frequencies that a pulse needs for a record, and the way back to time."""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray

RECORDS = 1.6  # in one period of the sum
DAMPING = 3.2  # nepers over that period, by which what comes later is weakened as it wraps round
FAINTEST, MESHED = 7e-4, 0.6  # of the pulse's spectrum: where the band ends, and a fine mesh does
FADE, PROBED = 0.1, 4096  # the share of the band over which it fades; samples that find its end


@dataclass(frozen=True, eq=False)
class Transient:
    """Attributes
    ----------
    t : array
        In ns, evenly spaced from about 0.
    frequencies : complex array
        In GHz. Their imaginary part damps late echoes and resonances, and `traces` undoes it.
    spectrum : complex array
        Of the pulse there, for time dependence exp(-i omega t).
    highest : float
        The frequency in GHz up to which the pulse is strong.
    """

    t: FloatArray
    frequencies: ComplexArray
    spectrum: ComplexArray
    highest: float

    @classmethod
    def of(cls, t: FloatArray, pulse: FloatArray, limit: float = np.inf) -> "Transient":
        """For a `pulse` that is sampled at `t`, and has ended before they do. No frequency over
        `limit` is taken."""
        step, period = t[1] - t[0], RECORDS * (t[-1] - t[0])
        size = max(PROBED, 4 * t.size)
        level, probed = np.abs(np.fft.rfft(pulse, size)), np.fft.rfftfreq(size, step)
        last, strong = (probed[level >= share * level.max()][-1] for share in (FAINTEST, MESHED))
        count = max(int(min(last, limit) * period) + 1, 4)
        frequencies = (np.arange(count) + 0.5 + 1j * DAMPING / (2 * np.pi)) / period
        spectrum = step * np.exp(2j * np.pi * np.outer(frequencies, t)) @ pulse
        # A band that ends abruptly rings, and undoing the damping would make that grow.
        fade = np.clip((1 - np.arange(count) / count) / FADE, 0, 1)
        return cls(t, frequencies, spectrum * np.sin(fade * np.pi / 2) ** 2, min(strong, limit))

    def traces(self, fields: ComplexArray, t: FloatArray | None = None) -> FloatArray:
        """The pulse's response as (times, traces), from `fields` of (frequencies, traces)."""
        step = (self.frequencies[1] - self.frequencies[0]).real
        waves = np.exp(-2j * np.pi * np.outer(self.t if t is None else t, self.frequencies))
        return 2 * step * (waves @ (self.spectrum[:, None] * fields)).real
