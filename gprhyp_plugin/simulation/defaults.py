"""A frequency and a line to suit a scene."""

import numpy as np

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.scene import Scene
from gprhyp_plugin.model.units import FloatArray

PAPER_FREQUENCY = 2.5  # GHz: Bourlier's, and about the highest that surveys use
LIGHT = 0.3  # m/ns, rounded so that round scenes get round values
TRACES_PER_WAVELENGTH = 6  # in the ground, which follows the steepest flank
REACH = 1.5  # depths to each side of a cylinder: beyond the last pick
MOST_TRACES = 100_000


def suited_frequency(scene: Scene) -> float:
    """That whose wavelength in the ground is half of the least cover, within what radars use."""
    cover = min(one.cover for one in scene.cylinders)
    return min(float(f"{2 * LIGHT / cover / scene.ground.index:.1g}"), PAPER_FREQUENCY)


def suited_line(scene: Scene, frequency: float) -> tuple[float, float, float]:
    """Its start, stop and step."""
    step = float(f"{LIGHT / frequency / scene.ground.index / TRACES_PER_WAVELENGTH:.1g}")
    ends = [
        one.x + side * (REACH * one.depth + scene.height)
        for one in scene.cylinders
        for side in (-1, 1)
    ]
    return step * round(min(ends) / step), step * round(max(ends) / step), step


def even_line(start: float, stop: float, step: float) -> FloatArray:
    count = int((stop - start) / step + 1e-6) + 1
    if stop < start or count > MOST_TRACES:
        raise SettingError(
            f"a line from {start:g} to {stop:g} m in steps of {step:g} m must have 1 to "
            f"{MOST_TRACES:,} traces; check --start, --stop and --trace-spacing"
        )
    return np.round(start + step * np.arange(count), 9)
