"""What the network sees of a section, in use and in training alike."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.units import FloatArray

# One grid for every antenna. The wavelength is that in air.
ROWS_PER_PERIOD, COLUMNS_PER_WAVELENGTH = 8, 28
WIDE = 10 * COLUMNS_PER_WAVELENGTH + 1  # columns that share a mean trace and a level
NARROW = 2 * COLUMNS_PER_WAVELENGTH + 1
FAINTEST = 0.02  # of a view's strongest depth: what is weaker is not raised any further
SILENT = 1e-3  # of the recording's strongest depth: what is left of a line with nothing in it
WAVES, CONTEXT = 3, 3  # views of each kind


def views(image: FloatArray, periods: FloatArray) -> FloatArray:
    """Six views of (rows, columns), whose rows lie so many `periods` after time zero.

    Three are waves, each levelled by depth: as recorded, less a wide mean, and less a narrow one,
    so that a row of bars survives in at least one. Three give back what the levelling hides: the
    time, the echoes' level against their strongest depth, and against the recording's.
    """
    image = np.asarray(image / (np.abs(image).max() or 1.0), dtype=np.float32)
    waves: list[FloatArray] = [image, image - _mean(image, WIDE), image - _mean(image, NARROW)]
    levels = [_level(wave) for wave in waves]
    least = SILENT * levels[0].max(axis=0) + 1e-12
    levels = [level + FAINTEST * level.max(axis=0) + least for level in levels]
    return np.array(
        [
            *(np.arcsinh(wave / level) for wave, level in zip(waves, levels, strict=True)),
            np.broadcast_to(np.arcsinh(periods / 2)[:, None] / 2, image.shape),
            np.log(levels[1] / levels[1].max(axis=0)) / 2 + 1,
            np.log(levels[1] / levels[0]) / 2 + 1,
        ],
        dtype=np.float32,
    )


def levelled(seen: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """From the views: the wave less its wide mean, the rows' periods, and that wave's level."""
    return np.sinh(seen[1]), 2 * np.sinh(2 * seen[WAVES, :, 0]), np.exp(2 * seen[WAVES + 1] - 2)


def flat_part(seen: FloatArray) -> FloatArray:
    """That wide mean, on the same scale."""
    return np.sinh(seen[0]) * np.exp(2 - 2 * seen[WAVES + 2]) - np.sinh(seen[1])


def _mean(image: FloatArray, columns: int) -> FloatArray:
    """A running mean over those of the columns that exist."""
    present = ndimage.uniform_filter1d(
        np.ones(image.shape[1], np.float32), columns, mode="constant"
    )
    return ndimage.uniform_filter1d(image, columns, axis=1, mode="constant") / present


def _level(wave: FloatArray) -> FloatArray:
    power = wave * wave
    for _ in range(2):
        power = ndimage.uniform_filter1d(power, 2 * ROWS_PER_PERIOD - 1, axis=0, mode="reflect")
    return np.sqrt(np.maximum(_mean(power, WIDE), 0))
