"""Interfaces as sums of scatterers, so that crests and corners diffract and hollows focus."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import ComplexArray, FloatArray
from training.canvas import Canvas
from training.solved import between

POINTS = 8  # to a wavelength in the ground


def reflectors(canvas: Canvas, level: float) -> ComplexArray:
    """Bedding planes and fractures that dip and undulate, or the walls and floor of a trench."""
    rng, wavelength = canvas.rng, canvas.wavelength
    deepest = float(canvas.depth_at(canvas.t[-1]))
    beyond = min(deepest, 5 * wavelength) + 2 * wavelength
    x = np.arange(-beyond, canvas.x[-1] + beyond, wavelength / POINTS)
    fade = np.clip(np.minimum(x - x[0], x[-1] - x) / (2 * wavelength), 0, 1) ** 2
    section = np.zeros(canvas.shape, np.complex64)
    for _ in range(rng.choice([1, 1, 2, 3])):
        depth = (_trench if rng.random() < 0.3 else _bed)(canvas, x, deepest)
        # No finer than a wavelength: a sharper crest gives a pipe's own curve, and to teach that
        # as clutter would cost the pipes that lie on a layer.
        scale = between(rng, 1.2, 6)
        depth = depth + rng.uniform(0, 0.55) ** 2 * scale * wavelength * _noise(rng, x.size, scale)
        strength = fade * np.exp(rng.uniform(0, 0.45) * _noise(rng, x.size, between(rng, 0.7, 5)))
        if rng.random() < 0.25:  # it pinches out
            strength *= 1 + np.tanh((x - rng.choice(x)) / wavelength / rng.uniform(-3, 3))
        strength *= np.clip(depth / wavelength * 3 - 0.5, 0, 1)
        one = _summed(canvas, x, np.maximum(depth, wavelength / 6), strength)
        if (peak := np.abs(one).max()) > 0.02 * np.sqrt(POINTS):  # else it is out of sight
            size = level * between(rng, 1.5, 25) * canvas.fading(2 * canvas.index * depth.mean())
            section += one * size * canvas.phase() / peak
    return section * canvas.fading(canvas.t[:, None]) ** 0.3


def _noise(rng: np.random.Generator, count: int, wavelengths: float) -> FloatArray:
    """Of unit size, and smooth over so many wavelengths."""
    smooth = ndimage.gaussian_filter1d(rng.normal(size=count), POINTS * wavelengths, mode="wrap")
    return smooth * np.sqrt(3.5 * POINTS * wavelengths)


def _bed(canvas: Canvas, x: FloatArray, deepest: float) -> FloatArray:
    rng = canvas.rng
    dip = rng.normal() * rng.uniform(0, 0.7) ** 2
    return deepest * rng.uniform(0.1, 0.95) + dip * (x - canvas.x.mean())


def _trench(canvas: Canvas, x: FloatArray, deepest: float) -> FloatArray:
    rng = canvas.rng
    floor, slope = deepest * rng.uniform(0.3, 1.4), between(rng, 0.3, 2)
    middle = canvas.x[-1] * rng.uniform(-0.3, 1.3)
    outside = np.abs(x - middle) - canvas.wavelength * between(rng, 0.5, 8)
    depth = np.clip(floor - slope * outside, rng.uniform(0, 0.3) * floor, floor)
    return ndimage.gaussian_filter1d(depth, POINTS * between(rng, 0.5, 1.5), mode="nearest")


def _summed(canvas: Canvas, x: FloatArray, depth: FloatArray, strength: FloatArray) -> ComplexArray:
    """Kirchhoff's sum, along straight rays."""
    slope, depth = np.gradient(depth, x)[:, None], depth[:, None]
    away = (canvas.x - x[:, None]).astype(np.float32)
    way = np.hypot(away, depth)
    facing = np.maximum(depth + slope * away, 0) / way
    beam = (depth / way) ** min(canvas.beam, 3)
    amplitude = strength[:, None] * facing * beam * np.sqrt(canvas.wavelength / way)
    times = np.hypot(2 * canvas.index * way, canvas.offset) + 2 * canvas.height
    return canvas.draw(times, amplitude, canvas.rng.uniform(0.75, 1.3))
