"""The bars of a mesh, which are taken as the single lines picked them.

Followed across the whole grid, their echoes run into each other's. Each line also sees mostly the
bars that cross it, since those lie along its antennas.
"""

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import Hodograph
from gprhyp_plugin.detection.grid.seeds import Seed
from gprhyp_plugin.detection.neighbors import same_target
from gprhyp_plugin.detection.residual import OFFSETS
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.oriented import oriented_time
from gprhyp_plugin.processing.cube import Cube

CLOSE, FAR = 1.8, 12.0  # wavelengths in the ground
PARALLEL, LEVEL = 0.15, 0.25  # radians
NEXT_LINE = 0.9  # line spacings: a little under one, so that a line on the outline counts


def _beside(axis: Axis, other: Axis) -> tuple[float, FloatArray] | None:
    """How far across a parallel `other` lies where the two overlap, and both depths there."""
    ends = np.array([other.point(other.start), other.point(other.end)])
    plan = axis.plan(ends[:, 0] + 1j * ends[:, 1])
    order = np.argsort(plan.real)
    low, high = max(plan.real.min(), axis.start), min(plan.real.max(), axis.end)
    if abs(np.sin(axis.azimuth - other.azimuth)) > PARALLEL or low >= high:
        return None
    middle = (low + high) / 2
    across, depth = (np.interp(middle, plan.real[order], v[order]) for v in (plan.imag, ends[:, 2]))
    return float(across), np.array([axis.point(middle)[2], depth])


def _times(axis: Axis, other: Axis, depths: FloatArray) -> FloatArray:
    return 2 * depths * [axis.ground.index, other.ground.index] / C


def in_mesh(cube: Cube, seed: Seed, seeds: list[Seed]) -> bool:
    """Whether one other seed runs close beside this one at about its depth, or several further."""
    axis, section, apart = seed.axis, cube.whole, []
    # The lines beside a compact object, or past a pipe's end, give seeds that seem to dip.
    level = [one.axis for one in seeds if abs(one.axis.dip) < LEVEL]
    if axis not in level:
        return False
    for other in (one for one in level if not same_cylinder(cube, axis, one)):
        found = _beside(axis, other)
        if found and np.ptp(_times(axis, other, found[1])) < section.period:
            apart.append(found[0] * axis.ground.index / section.wavelength)
    near = np.sort([one for one in apart if abs(one) < FAR])
    bars = np.count_nonzero(np.diff(near, prepend=-np.inf) > 0.5)  # two families can show one bar
    return bool(bars >= 3 or np.any(np.abs(near) < CLOSE))


def same_cylinder(cube: Cube, axis: Axis, other: Axis) -> bool:
    """Whether two axes are one cylinder's."""
    if not (found := _beside(axis, other)):
        return False
    mine, theirs = _times(axis, other, found[1])
    return bool(same_target(cube.whole, (0.0, mine), found[0], theirs, axis.ground.index))


def as_picked(cube: Cube, seed: Seed) -> Hodograph:
    """A hodograph that holds the seed's picks, and no amplitudes."""
    axis, stations = seed.axis.centered(), cube.stations.some(seed.traces)
    times, along = oriented_time(axis, stations)
    plan = axis.plan(stations.places)
    above = stations._replace(places=stations.places - 1j * plan.imag * np.exp(1j * axis.azimuth))
    delay, ones = times - oriented_time(axis, above)[0], np.ones(times.size)
    amplitude, wavelet = ones.astype(complex), np.zeros(OFFSETS.size, dtype=complex)
    return Hodograph(
        *(axis, seed.traces, times, along, plan.imag, delay, amplitude, amplitude, wavelet),
        late=seed.picks - times,
        purity=ones,
        frequency=seed.frequency,
    )


def open_ends(cube: Cube, axis: Axis) -> int:
    """At how many ends no further line could have shown the bar."""
    further = NEXT_LINE * cube.gap
    longer = axis._replace(start=axis.start - further, end=axis.end + further)
    seen = cube.within(longer) or axis
    return int(seen.start > longer.start) + int(seen.end < longer.end)
