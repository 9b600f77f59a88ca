"""Which of a scene's apexes can be seen in it, as the maps that the network learns."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.network import STRIDE
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from training.canvas import Canvas, Mark
from training.targets import flank_gain

# How plain an echo is: its amplitude over the clutter's, and more for long flanks. Under the first
# figure it is clutter, over the second a target, and between them it counts neither way. A bar or
# a pipe is never taught as clutter, however faint it is.
UNCLEAR = {"mat": (0.0, 4.6), "pipe": (0.0, 3.8), "stone": (4.2, 5.8), "bottom": (3.0, 3.8)}


def power(section: ComplexArray) -> FloatArray:
    # Noise that changes from trace to trace averages out along a curve, and flat events go.
    section = ndimage.gaussian_filter1d(section - section.mean(axis=1, keepdims=True), 1.2)
    # The quiet above the surface must not count for what lies just under it.
    thin, thick = (ndimage.uniform_filter1d(np.abs(section) ** 2, n, axis=0) for n in (3, 13))
    return np.maximum(np.maximum(thin, thick), 0)


def _abrupt(section: ComplexArray, columns: float) -> ComplexArray:
    """What changes within so many columns."""
    return section - ndimage.gaussian_filter1d(section, columns)


def _beside(powers: FloatArray, at: tuple[int, int], width: float) -> float:
    """The level on both sides of an apex. Its own top must not count against it."""
    away = np.abs(np.arange(powers.shape[1]) - at[1])
    own = min(max(1.1 * width, 5), away.max() / 2)
    return float(np.sqrt(powers[at[0], (away > own) & (away < own + 50)].mean()))


def label(
    canvas: Canvas,
    shape: tuple[int, int],
    found: list[Mark],
    clutter: ComplexArray,
    mat: ComplexArray,
    loose: ComplexArray,
) -> tuple[FloatArray, list[tuple[float, float, bool]]]:
    """The marks' x is in columns here."""
    rows, columns = canvas.shape
    powers = power(clutter), power(_abrupt(clutter, 5)), power(mat), power(loose)
    bars = np.sort([mark.x for mark in found if mark.role == "mat"])
    gap = min(np.percentile(np.diff(bars), 75), 50) if bars.size > 2 else 50
    bumps = np.sqrt(np.abs(ndimage.uniform_filter(np.abs(_abrupt(mat, gap / 3)) ** 2, (3, 15))))
    faintest = 0.012 * max([mark.amplitude for mark in found], default=0) + 0.001
    down, along = (STRIDE * np.arange(size // STRIDE) for size in shape)
    spots, widths, stress = np.zeros((3, down.size, along.size), np.float32)
    weights, apexes = np.ones_like(spots), []
    plain: dict[int, bool] = {}
    for number, mark in enumerate(found):
        # A pipe's bottom stands for it only where its top cannot be seen.
        top = plain.get(number - 1) if mark.role == "bottom" else None
        if top:
            continue
        row = (mark.time - canvas.t[0]) / canvas.step
        if row > rows + 2 or not -4 < mark.x < columns + 3:
            continue
        at = int(min(max(row, 0), rows - 1)), int(min(max(mark.x, 0), columns - 1))
        # A bar has its neighbors to vouch for it, however shallow it is.
        gain = flank_gain(mark.reach, np.inf if mark.role == "mat" else mark.time)
        low, high = np.divide(UNCLEAR[mark.role], gain)
        width = mark.width / canvas.spacing
        level, steep, tails, others = (_beside(one, at, width) for one in powers)
        amplitude = mark.amplitude
        if mark.role == "mat":  # bars so dense that they blend show only as their layer's bumps
            amplitude = min(amplitude, 2 * bumps[at])
        else:  # long flanks cut across level clutter
            level *= np.clip(1.5 * steep / (level + 1e-20), 0.2, 1) ** min((gain - 1) / 2, 1)
        hidden = max(level, 0.55 * tails * (mark.role != "mat"), 0.3 * others, 0.2 * abs(loose[at]))
        least = max(hidden, faintest) if mark.role == "stone" else max(level, hidden / 2)
        if amplitude < low * least:
            continue
        spot = np.outer(
            np.exp(-0.5 * ((down - row) / 2.3) ** 2),
            np.exp(-0.5 * ((along - mark.x) / np.clip(0.16 * width, 1.5, 4)) ** 2),
        )
        clear = amplitude > max(high * hidden, faintest * (1 + 12 * (mark.role == "stone")))
        clear = clear and row < rows - 5 and 1 <= mark.x <= columns - 2
        plain[number] = clear = bool(clear and top is None)
        if top is None:  # a pipe counts once
            apexes.append((row, mark.x, clear))
        if clear:
            widths[spot > spots] = np.log(width)
            spots = np.maximum(spots, spot)
            # Bars come by the dozen, and would outweigh the pipes.
            stress = np.maximum(stress, (spot > 0.05) * (1 + 0.7 * (mark.role == "pipe")))
        else:
            weights[spot > 0.02] = 0
    return np.array([spots, np.maximum(weights, stress), widths]), apexes
