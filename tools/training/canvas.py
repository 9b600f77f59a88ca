"""A section's axes, ground and wavelet, and curves drawn on them by rays."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH, ROWS_PER_PERIOD
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats
from gprhyp_plugin.physics.rays.refraction import leg
from training.solved import Solved, between

FINE, MARGIN = 4, 24  # spikes are placed this much finer than the rows, and so many rows beyond


@dataclass(frozen=True)
class Mark:
    """An apex. `width` is how far from it the curve is half a period late, and `reach`
    how many periods of delay its flanks last.

    `role` is "mat" for a top mat's bar, "pipe" for any other target, "stone", or "bottom" for that
    of the pipe listed before it.
    """

    x: float
    time: float
    amplitude: float
    width: float
    reach: float
    role: str


class Canvas:
    """Both axes are off scale by chance, since a real line's frequency is known only roughly."""

    def __init__(self, rng: np.random.Generator, shape: tuple[int, int], like: Solved | None):
        self.rng, self.shape = rng, shape
        rows, columns = shape
        self.step = np.exp(np.clip(rng.normal(0, 0.14), -0.35, 0.35)) / ROWS_PER_PERIOD
        self.spacing = self.step * ROWS_PER_PERIOD / COLUMNS_PER_WAVELENGTH
        self.spacing *= np.exp(rng.normal(0, rng.choice([0.05, 0.25])))
        self.index = np.sqrt(between(rng, 3, 14) if rng.random() < 0.8 else between(rng, 10, 32))
        in_air = rng.random() < 0.12 and rows > 64
        self.height = between(rng, 0.25, min(2.5, rows / 50)) if in_air else 0.0
        self.offset = rng.uniform(0.05, 0.42)
        if like:
            self.index, self.height, self.offset = like.index, like.height, like.offset
            self.spacing = min(self.spacing, np.ptp(like.x) / columns)
        self.x = self.spacing * (np.arange(columns) + self._slip())
        self.t = self.step * np.arange(rows) - rng.uniform(0.2, min(3, rows / 30))
        self.surface = float(np.hypot(2 * self.height, self.offset))
        self.wavelength = 1 / self.index
        self.loss, self.spreading = rng.uniform(0, 0.6) ** 2, rng.uniform(0.2, 1.1)
        self.beam = between(rng, 0.5, 9)
        # The near field, a skid and a wide case flatten a shallow curve.
        self.lift = self.height or rng.choice([0, between(rng, 0.01, 0.12)])
        self.size = fft.next_fast_len(rows + 2 * MARGIN)
        self.frequencies = np.arange(self.size) / (self.size * self.step)
        self.sharpness = between(rng, 1.3, 7)
        turn = 2 * np.pi * rng.uniform(0.5, 1.6) * self.frequencies + rng.uniform(-1.5, 1.5)
        self.tail = 1 / (1 - rng.choice([0, 1, 1]) * rng.uniform(0, 0.45) * np.exp(-1j * turn))

    def _slip(self) -> FloatArray:
        """A wheel that slips, or a walk by time, in columns."""
        pace = np.exp(self.wander(between(self.rng, 4, 25)) * self.rng.choice([0, 0, 0.05, 0.15]))
        if self.rng.random() < 0.04:
            start = self.rng.integers(-20, pace.size)
            pace[max(start, 0) : max(start + self.rng.integers(5, 50), 0)] = 0.01
        return np.cumsum(pace) - pace[0] - np.arange(pace.size)

    def wander(self, columns: float) -> FloatArray:
        """Smooth noise along the line, of unit size."""
        noise = self.rng.normal(size=self.shape[1] + 6 * int(columns))
        smooth = ndimage.gaussian_filter1d(noise, columns)[3 * int(columns) :][: self.shape[1]]
        return smooth * np.sqrt(3.5 * columns)

    def phase(self, count: int | None = None) -> ComplexArray:
        return np.exp(2j * np.pi * np.asarray(self.rng.random(count)))

    def depth_at(self, time: Floats) -> Floats:
        return np.maximum(time - 2 * self.height, 0.1) / (2 * self.index)

    def fading(self, time: Floats) -> Floats:
        """How much weaker the ground makes an echo that arrives at this time."""
        below = np.maximum(time - 2 * self.height, 0)
        return np.exp(-self.loss * below**0.85) / (1 + below / 2) ** self.spreading

    def curves(
        self,
        x: FloatArray,
        cover: FloatArray,
        radius: Floats,
        index: Floats,
        beam: Floats,
        rough: bool = False,
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Times and relative amplitudes as (cylinders, columns); apex times; `Mark` widths.

        `rough` ones leave out the lift of an antenna on the ground, which is slow to trace.
        """
        lift = self.height if rough else self.lift
        cover, radius, index, beam = (
            np.broadcast_to(one, x.shape)[:, None].astype(np.float32)
            for one in (cover, radius, index, beam)
        )
        probes = np.broadcast_to(np.r_[0, np.geomspace(0.04, 6, 14)], (x.size, 15))
        away = np.hstack([probes, self.x - x[:, None]], dtype=float if lift else np.float32)
        ground, antenna = Ground(index), Antenna(lift)
        down, up = (
            leg(away + side * self.offset, cover + radius, ground, antenna) for side in (-0.5, 0.5)
        )
        time = down.air + up.air + index * (down.buried + up.buried - 2 * radius)
        time -= 2 * (lift - self.height)
        delay = time - time[:, :1]
        slant = np.hypot(away, cover + radius + self.height + 0.15 * self.wavelength)
        amplitude = (slant[:, :1] / slant) ** (beam * (1 + 2 * (self.height > 0.2)))
        amplitude *= np.exp(-self.loss * np.abs(delay))
        widths = np.array([np.interp(0.5, row, probes[0]) for row in delay[:, :15]])
        return time[:, 15:], amplitude[:, 15:], time[:, 0], widths

    def draw(self, times: Floats, amplitudes: ComplexArray, center: float = 1.0) -> ComplexArray:
        """The analytic section of events given as (events, columns)."""
        columns, count = self.shape[1], self.size * FINE
        times, amplitudes, column = np.broadcast_arrays(times, amplitudes, np.arange(columns))
        place = ((times - self.t[0]) / self.step + MARGIN) * FINE
        seen = (place > 0) & (place < count - MARGIN * FINE / 2) & (np.abs(amplitudes) > 1e-5)
        place, amplitudes = place[seen], amplitudes[seen].astype(np.complex64)
        cell, share = column[seen] * count + place.astype(int), (place % 1).astype(np.float32)
        spikes = np.zeros(columns * count, np.complex64)
        np.add.at(spikes, cell, amplitudes * (1 - share))
        np.add.at(spikes, cell + 1, amplitudes * share)
        return self.shaped(fft.fft(spikes.reshape(columns, count))[:, : self.size], center)

    def shaped(self, spectra: ComplexArray, center: float) -> ComplexArray:
        """From (columns, frequencies) to (rows, columns). A unit spike gets a unit envelope."""
        ratio = self.frequencies / center
        wavelet = ratio**self.sharpness * np.exp(self.sharpness * (1 - ratio**2) / 2)
        wavelet = (wavelet * self.tail / wavelet.mean()).astype(np.complex64)
        return fft.ifft(spectra * wavelet)[:, MARGIN : MARGIN + self.shape[0]].T

    def speckle(self, columns: float, center: float = 1.0, dip: float = 0.0) -> ComplexArray:
        """Band-limited noise of unit size that holds over so many columns."""
        noise = self.rng.standard_normal((self.shape[1], 2 * self.size), np.float32)
        spectra = ndimage.gaussian_filter1d(noise, columns, axis=0).view(np.complex64)
        if dip:
            spectra = spectra * np.exp(-2j * np.pi * dip * np.outer(self.x, self.frequencies))
        section = self.shaped(spectra, center)
        return section / section.std()
