"""What is left of a section as echoes are taken out of it, seen in windows along their curves."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD, Section
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.physics.phasors import phasor
from gprhyp_plugin.processing.background import background_of

# The window around a curve, in samples, and its weights when matching and when subtracting.
LEAD, TAIL = round(1.6 * SAMPLES_PER_PERIOD), round(1.75 * SAMPLES_PER_PERIOD)
OFFSETS = np.arange(-LEAD, TAIL + 1)
CORE = np.exp(-((OFFSETS / (0.55 * SAMPLES_PER_PERIOD)) ** 2)).astype(np.float32)
TAPER = (
    np.sin(np.pi / 2 * np.minimum(np.minimum(OFFSETS + LEAD, TAIL - OFFSETS) / 4, 1)) ** 2
).astype(np.float32)
PAD = OFFSETS.size + 2
NARROWER = 0.55  # of the background's usual window, once the apexes are out of it
NO_TRACE = -1  # fills up the shorter of several curves, and reads as 0


class Residual:
    """In baseband. Curves are given by their traces and times, with any axes before those."""

    def __init__(self, section: Section, background: ComplexArray | None = None) -> None:
        self.section = section
        self.carrier = phasor(section.frequency * section.t)
        self._padded = np.zeros((section.x.size + 1, section.t.size + 2 * PAD), dtype=np.complex64)
        self._windows = sliding_window_view(self._padded, OFFSETS.size + 1, 1, writeable=True)
        self.values = self._padded[:NO_TRACE, PAD:-PAD]
        self.background = (
            background_of(section, section.signal) if background is None else background
        )
        self.values[:] = (section.signal - self.background) * self.carrier.conj()

    def with_echoes(self) -> "Residual":
        return Residual(self.section, self.background)

    def renew_background(self) -> None:
        """Estimate the background again, now that fewer echoes disturb it.

        With their apexes gone, a narrower window is safe, and follows patches in the surface.
        """
        signal = self.values * self.carrier + self.background
        self.background = background_of(self.section, signal, NARROWER)
        self.values[:] = (signal - self.background) * self.carrier.conj()

    def _place(self, times: FloatArray) -> tuple[IntArray, ComplexArray, ComplexArray]:
        """Each window's first sample, and the weights of a sample and of the next one."""
        place = (times - self.section.t[0]) / self.section.step + (PAD - LEAD)
        place = np.minimum(np.maximum(place, 0), self._windows.shape[1] - 1)
        whole, turn = place.astype(int), phasor(self.section.frequency * times)
        late = (place - whole).astype(np.float32) * turn
        return whole, turn - late, late

    def gather(self, traces: IntArray, times: FloatArray) -> ComplexArray:
        """The windows around a curve, flattened, as (..., traces, window)."""
        whole, early, late = self._place(times)
        cut = self._windows[traces, whole]
        gather = cut[..., :-1] * early[..., None]
        gather += cut[..., 1:] * late[..., None]
        return gather

    def around(self, traces: IntArray, times: FloatArray, lags: IntArray) -> ComplexArray:
        """Like `gather`, at any `lags` in samples. Off the record, its ends are repeated."""
        section = self.section
        place = ((times - section.t[0]) / section.step).astype(np.float32)[..., None]
        place = np.clip(place + lags.astype(np.float32), 0, section.t.size - 1.001)
        whole = np.floor(place)
        first = whole.astype(int) + (traces * self._padded.shape[1] + PAD)[..., None]
        early, late = self._padded.take(first), self._padded.take(first + 1)
        turn = phasor(section.frequency * times)[..., None]
        return (early + (place - whole) * (late - early)) * turn

    def add(
        self, traces: IntArray, times: FloatArray, amplitude: ComplexArray, wavelet: ComplexArray
    ) -> None:
        """No trace may come twice, and the amplitude must be 0 at NO_TRACE."""
        whole, early, late = self._place(times)
        shifted = np.zeros((*wavelet.shape[:-1], 2, OFFSETS.size + 1), dtype=np.complex64)
        shifted[..., 0, :-1] = shifted[..., 1, 1:] = wavelet * TAPER
        weights = np.stack([early, late], axis=-1).conj() * amplitude[..., None]
        self._windows[traces, whole] += weights.astype(np.complex64, copy=False) @ shifted
        self._padded[traces[whole < PAD], :PAD] = 0
        self._padded[traces[whole + OFFSETS.size >= PAD + self.section.t.size], -PAD:] = 0


def project(gather: ComplexArray, wavelet: ComplexArray) -> ComplexArray:
    """Each trace's complex amplitude of a wavelet with unit core energy."""
    return (gather @ (wavelet.conj() * CORE)[..., None])[..., 0]


def stack(gather: ComplexArray, weights: np.ndarray) -> ComplexArray:
    wavelet = (weights.conj().astype(np.complex64)[..., None, :] @ gather)[..., 0, :]
    return wavelet / (np.sqrt(energy(wavelet))[..., None] + np.float32(1e-30))


def energy(windows: ComplexArray) -> FloatArray:
    """In the core of each."""
    return (windows.real**2 + windows.imag**2) @ CORE
