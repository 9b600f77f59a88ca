"""A scene as an instrument records it, with the apexes that can be seen in it as labels."""

import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage
from scipy.signal import hilbert

from gprhyp_plugin.detection.views import ROWS_PER_PERIOD, views
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.processing.filters import band_response, default_band
from training import clutter, targets
from training.canvas import Canvas, Mark
from training.labels import label, power
from training.reflectors import reflectors
from training.solved import TIMES, Solved, between
from training.strange import estranged

# The clutter's level against the direct wave, that wave's wobble, and the share with a mat.
GROUNDS = {
    "quiet": ((0.0005, 0.01), (0.001, 0.02), 0.5),
    "sound": ((0.006, 0.1), (0.002, 0.08), 0.6),
    "rubble": ((0.03, 0.5), (0.01, 0.2), 0.06),
}


@dataclass(frozen=True)
class Example:
    """`labels` holds the map of apexes, its weights, and the logarithm of the curves' widths.

    `apexes` holds (row, column, whether it is clear) in the pixels of `views`.
    """

    views: FloatArray
    labels: FloatArray
    apexes: list[tuple[float, float, bool]]


def example(
    rng: np.random.Generator,
    shape: tuple[int, int],
    solved: Solved | None,
    local: np.random.Generator | None = None,
) -> Example:
    """The section is a little smaller than `shape`, and is padded as a real one would be.

    With `local`, it is for fitting the confidence, and is `estranged`. That generator draws what
    the next line of a site would not share: stones, grain and noise.
    """
    canvas = Canvas(rng, (shape[0] - rng.integers(14), shape[1] - rng.integers(16)), solved)
    here = copy.copy(canvas)
    here.rng = local or rng
    ground = rng.choice(list(GROUNDS), p=[0.6, 0.4, 0] if solved else [0.15, 0.4, 0.45])
    level, roughness = (between(rng, *limits) for limits in GROUNDS[ground][:2])
    quiet = ground == "quiet"
    nothing = np.zeros(canvas.shape, np.complex64)
    if solved:
        direct, mat, found = _resampled(canvas, solved)
        level *= 2 * max([mark.amplitude for mark in found], default=0.2)
    else:
        direct = clutter.direct_wave(canvas, roughness)
        mat, found = targets.mats(canvas) if rng.random() < GROUNDS[ground][2] else (nothing, [])

    rough = clutter.grain(here, level * between(rng, 0.15, 1.2))
    for _ in range(rng.integers(0, 3) if ground == "rubble" else rng.random() < 0.6):
        section, more = clutter.stones(here, level)
        rough, found = rough + section, found + more
    if rng.random() < 0.35 and not quiet:
        section, more = clutter.stones(here, level, topsoil=True)
        rough, found = rough + section, found + more
    if rng.random() < (0.1 if found and found[0].role == "mat" else 0.45) and not quiet:
        rough = rough + clutter.corrugations(here, level)
    if rng.random() < 0.2 and not quiet:
        rough = rough + clutter.ringing_bands(canvas)
    if rng.random() < 0.18 and not canvas.height:
        rough = rough + clutter.air_echoes(canvas, level)
    if rng.random() < (0.15 if found and found[0].role == "mat" else 0.3):
        rough = rough + reflectors(canvas, level * (4 if quiet else 1))
    if rng.random() < 0.55:
        rough = rough + clutter.layers(canvas, level * rng.choice([1, 8 if quiet else 1]))
    rough = rough + _noise(here, level)
    loose = nothing
    if not solved:
        bars = [mark for mark in found if mark.role == "mat"]
        count = rng.integers(0, 3 if bars else 6)
        faint = ground == "rubble" or (not quiet and rng.random() < 0.3)
        floor = ndimage.uniform_filter1d(power(rough + direct) + power(mat) / 4, 81, axis=1)
        floor = np.sqrt(np.abs(floor))
        # Training needs many pipes under each other, but a confidence must not expect so many.
        stacked = 0.02 if local else 0.12
        loose, more = targets.pipes(canvas, count, bars, floor if faint else None, stacked)
        found += more

    columns = np.interp([mark.x for mark in found], *_columns(canvas))
    found = [replace(mark, x=x) for mark, x in zip(found, columns.tolist(), strict=True)]
    labels, apexes = label(canvas, shape, found, rough + direct, mat, loose)
    # A file may have had its direct wave muted or cut off, and then has no time zero.
    periods = (canvas.t + rng.normal(0, 0.3)) / canvas.step / ROWS_PER_PERIOD
    if rng.random() < 0.12:
        direct = direct * rng.choice([0, 0, 0.03])
        periods = periods - periods[0] * rng.choice([0, 1, 1])
    echoes = mat + loose + rough
    echoes = estranged(rng, echoes) if local else echoes
    seen = views(_recorded(canvas, (direct + echoes).real), periods)
    padding = [(0, 0), *((0, size - used) for size, used in zip(shape, canvas.shape, strict=True))]
    return Example(np.pad(seen, padding), labels, apexes)


def _columns(canvas: Canvas) -> tuple[FloatArray, FloatArray]:
    """Positions and their columns, carried on beyond both ends."""
    beyond, last = 1000 * canvas.spacing, canvas.x.size - 1
    return np.r_[-beyond, canvas.x, canvas.x[-1] + beyond], np.r_[-1000, 0 : last + 1, last + 1000]


def _resampled(canvas: Canvas, solved: Solved) -> tuple[ComplexArray, ComplexArray, list[Mark]]:
    """A solver's direct wave and echoes, with another phase, ringing and balance between them."""
    rng = canvas.rng
    start = solved.x[0] + rng.random() * max(np.ptp(solved.x) - canvas.x[-1], 0)
    rows = np.interp(canvas.t, TIMES, np.arange(TIMES.size))
    columns = np.interp(start + canvas.x, solved.x, np.arange(solved.x.size))
    frequencies = fft.fftfreq(2 * TIMES.size, TIMES[1] - TIMES[0])
    tail = np.interp(frequencies, canvas.frequencies, canvas.tail) * canvas.phase()

    def analytic(data: FloatArray) -> ComplexArray:
        spectra = fft.fft(hilbert(data, 2 * TIMES.size, axis=0), axis=0) * tail[:, None]
        return fft.ifft(spectra, axis=0)[: TIMES.size] / np.abs(solved.direct).max()

    grid = np.meshgrid(rows, columns, indexing="ij")
    echoes = ndimage.map_coordinates(analytic(solved.echoes), grid, order=2, mode="nearest")
    direct = np.interp(canvas.t, TIMES, analytic(solved.direct[:, None])[:, 0])[:, None]
    found = []
    if solved.apexes:
        x, time, _ = np.array(solved.apexes).T
        x = x - start
        at = [np.interp(time, canvas.t, np.arange(rows.size)), np.interp(x, *_columns(canvas))]
        size = ndimage.map_coordinates(np.abs(echoes), at, order=1, mode="nearest")
        times, pattern, _, width = canvas.curves(x, canvas.depth_at(time), 0.0, canvas.index, 2.0)
        found = targets.marks(x, time, size, width, (times, pattern), "mat")
        lone = [np.sum(np.abs(time - mark.time) < 0.7) < 3 for mark in found]
        found = [
            replace(mark, role="pipe") if one else mark
            for mark, one in zip(found, lone, strict=True)
        ]
    return direct * between(rng, 0.3, 2) + 0 * echoes, echoes, found


def _noise(canvas: Canvas, level: float) -> ComplexArray:
    """The receiver's own, and radio: a tone whose phase is new in each trace."""
    rng = canvas.rng
    size = level * between(rng, 0.01, 1.5) * canvas.fading(canvas.t[-1] * rng.random())
    noise = size * canvas.speckle(between(rng, 0.3, 1.5), rng.uniform(0.9, 1.6))
    if rng.random() < 0.1:
        tone = np.exp(2j * np.pi * between(rng, 0.4, 2) * canvas.t)
        bursts = np.exp(canvas.wander(between(rng, 1, 20)) * rng.random())
        noise = noise + size * np.outer(tone, canvas.phase(canvas.x.size) * bursts)
    return noise


def _recorded(canvas: Canvas, data: FloatArray) -> FloatArray:
    """Coarse traces, jitter, gain, clipping and another program's filters, then our band-pass."""
    rng, (rows, columns) = canvas.rng, canvas.shape
    if rng.random() < 0.1:
        jitter = rng.normal(0, between(rng, 0.05, 0.4), columns)
        data = data + np.gradient(data, axis=0) * jitter
    if rng.random() < 0.3:
        data = data * np.exp(between(rng, 0.02, 0.2) * canvas.wander(between(rng, 0.7, 20)))
    if rng.random() < 0.5:
        step = between(rng, 1, max(0.26 * canvas.wavelength / canvas.spacing, 1.1))
        kept = np.linspace(0, columns - 1, round(columns / step))
        data = _along(_along(data, kept), np.linspace(0, kept.size - 1, columns))
    if rng.random() < 0.12:
        data = data - ndimage.uniform_filter1d(data, int(between(rng, 50, 600)), axis=1)
    if rng.random() < 0.1:
        data = ndimage.gaussian_filter1d(data, rng.uniform(0.5, 1.5), axis=1)
    gain = rng.choice(["none", "curve", "automatic"], p=[0.45, 0.45, 0.1])
    if gain == "curve":
        data = data / canvas.fading(canvas.t[:, None]) ** rng.uniform(0.3, 1.3)
        data = data * np.interp(canvas.t, [0, 2], [between(rng, 0.2, 1), 1])[:, None]
    elif gain == "automatic":
        window = (between(rng, 8, 25), between(rng, 15, 100))
        power = ndimage.uniform_filter(data**2, [2 * int(size) + 1 for size in window])
        data = data / np.sqrt(np.abs(power) + 1e-5 * power.max() + 1e-20)
    if rng.random() < 0.2:
        limit = np.abs(data).max() * between(rng, 0.15, 0.9)
        data = np.clip(data, -limit * rng.uniform(0.7, 1), limit)
    size = fft.next_fast_len(round(1.5 * rows))
    response = band_response(fft.rfftfreq(size, 1 / ROWS_PER_PERIOD), *default_band(1.0))
    return fft.irfft(fft.rfft(data, size, axis=0) * response[:, None], size, axis=0)[:rows]


def _along(data: FloatArray, columns: FloatArray) -> FloatArray:
    left = np.minimum(columns.astype(int), data.shape[1] - 2)
    return data[:, left] + (columns - left) * (data[:, left + 1] - data[:, left])
