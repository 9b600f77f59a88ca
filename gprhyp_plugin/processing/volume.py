"""The migrated echoes under a site, from which its depth slices are cut."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import BoolArray, C, ComplexArray, FloatArray
from gprhyp_plugin.processing.cube import Cube
from gprhyp_plugin.processing.migration import migrate

COLUMNS, LEVELS, BLOCK = 600, 96, 4000  # of a line's image at most, and traces migrated at a time
LEVELS_IN_PERIOD = 5
MOST_CELLS, CELLS_IN_WAVELENGTH = 300, 6  # along the plan's longer side, and in the ground
CLOSE = 1.3  # wavelengths in the ground between lines, up to which they are migrated together
FEWEST_CELLS = 3.5  # in a wavelength, for that


class Image(NamedTuple):
    """One line's migrated envelope `level`, as (x, time), against its direct wave."""

    x: FloatArray
    time: FloatArray
    level: FloatArray


@dataclass(frozen=True, eq=False)
class Volume:
    """`level` is the migrated envelope as (y, x, time), and 0 where nothing was `scanned`.

    `time` is that of an echo's apex in ns. A `focused` volume was migrated in 3-D. Any other shows
    at each place the image of the nearest line.
    """

    x: FloatArray
    y: FloatArray
    time: FloatArray
    level: FloatArray
    scanned: BoolArray
    focused: bool


def _times(section: Section) -> FloatArray:
    first, last = section.surface_time * (section.height > 0), float(section.t[-1])
    count = int(np.clip(LEVELS_IN_PERIOD * (last - first) / section.period, 4, LEVELS))
    return first + (np.arange(count) + 0.5) * (last - first) / count


def _depths(time: FloatArray, section: Section, ground: Ground) -> FloatArray:
    """As the migration has them, which takes the offset as 0."""
    return (time * C / 2 - section.height) / float(ground.index)


def migrated(
    section: Section, ground: Ground, sine: float, gain: FloatArray | float, depths: FloatArray
) -> ComplexArray:
    """A line without its background, as (traces, depths). It crosses its targets at an angle with
    this `sine`. Blocks overlap by as far as a curve can reach."""
    margin = round(C * section.t[-1] / 2 / float(ground.index) / section.spacing)
    spacing, step, blocks = section.spacing * sine, max(BLOCK, 4 * margin), []
    for start in range(0, section.x.size, step):
        first = max(start - margin, 0)
        signal = section.signal[first : start + step + margin] * np.asarray(gain, np.float32)
        image = migrate(signal, section.t, [spacing], ground, section.antenna, depths)
        blocks.append(image[start - first : start - first + step])
    return np.vstack(blocks) * (depths > 0)


def image_of(section: Section, ground: Ground, sine: float, scale: float) -> Image:
    """Small enough to keep for every line. Its level is multiplied by `scale`."""
    time, starts = _times(section), np.arange(0, section.x.size, -(-section.x.size // COLUMNS))
    level = np.abs(migrated(section, ground, sine, 1.0, _depths(time, section, ground)))
    x = np.add.reduceat(section.x, starts) / np.diff(starts, append=section.x.size)
    return Image(x, time, np.maximum.reduceat(level, starts) * np.float32(scale))


def _axes(places: ComplexArray, step: float, margin: float) -> tuple[FloatArray, FloatArray]:
    x, y = (
        np.linspace(low, high, max(round((high - low) / step) + 1, 40 if margin else 2))
        for values in (places.real, places.imag)
        for low, high in [(values.min() - margin, values.max() + margin + 1e-9)]
    )
    return x, y


def _finest_step(places: ComplexArray) -> float:
    return max(float(np.ptp(places.real)), float(np.ptp(places.imag))) / MOST_CELLS


def can_focus(courses: Sequence[Course], gap: float, wavelength: float) -> bool:
    """Whether lines `gap` apart are close enough for 3-D migration, and their site small enough.
    The `wavelength` is that in the ground."""
    step = _finest_step(np.concatenate([one.places for one in courses]))
    return gap <= CLOSE * wavelength and step <= wavelength / FEWEST_CELLS


def focused_volume(cube: Cube, cleaned: ComplexArray, ground: Ground) -> Volume:
    """Migrated in 3-D, which also focuses what the lines cross at a slant. `cleaned` is the cube's
    signal less its background."""
    section, places = cube.whole, cube.stations.places
    wanted = section.wavelength / float(ground.index) / CELLS_IN_WAVELENGTH
    (x, y), time = _axes(places, max(wanted, _finest_step(places)), 0), _times(section)
    signal = cube.sample(cleaned, x + 1j * y[:, None])
    spacings, depths = (y[1] - y[0], x[1] - x[0]), _depths(time, section, ground)
    level = np.abs(migrate(signal, section.t, spacings, ground, section.antenna, depths))
    scanned = np.asarray(signal.any(axis=2))
    return Volume(x, y, time, level * scanned[..., None], scanned, True)


def painted_volume(courses: Sequence[Course], images: Sequence[Image], reach: float) -> Volume:
    """Each place has the image of the nearest line within `reach`, in m. A line shows what crosses
    it, so lines of two directions are painted apart, and the stronger counts."""
    places = [course.at(one.x) for course, one in zip(courses, images, strict=True)]
    x, y = _axes(np.concatenate(places), _finest_step(np.concatenate(places)), reach)
    time, cells = max((one.time for one in images), key=lambda own: own[-1]), np.meshgrid(x, y)
    level, scanned = (
        np.zeros((y.size, x.size, time.size), np.float32),
        np.zeros((y.size, x.size), bool),
    )
    across = np.array([abs(np.sin(np.angle(k.chord / courses[0].chord))) > 0.7 for k in courses])
    for lines in (np.flatnonzero(across == way).tolist() for way in np.unique(across)):
        own = np.concatenate([places[k] for k in lines])
        ends = np.concatenate([np.isin(images[k].x, images[k].x[[0, -1]]) for k in lines])
        distance, nearest = KDTree(np.c_[own.real, own.imag]).query(np.dstack(cells))
        near = distance < np.where(ends[nearest], 0, reach) + max(x[1] - x[0], y[1] - y[0])
        levels = np.concatenate([_at_times(images[k], time) for k in lines])
        level[near] = np.maximum(level[near], levels[nearest[near]])
        scanned |= near
    return Volume(x, y, time, level, scanned, False)


def _at_times(image: Image, time: FloatArray) -> FloatArray:
    """Its nearest levels, and 0 under its last."""
    rows = np.rint((time - image.time[0]) / (image.time[1] - image.time[0])).astype(int)
    return np.pad(image.level, ((0, 0), (0, 1)))[:, rows.clip(0, image.time.size)]
