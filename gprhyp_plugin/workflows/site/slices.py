"""A site's migrated echoes, cut by depth."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.units import FloatArray, Floats
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.workflows.site.result import Site

FAINTEST = 0.15  # of the strongest echoes: the slices go down this far
BELOW = 1.15  # times the deepest object's cover
MOST, THICKNESSES = 12, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)  # slices, and their round sizes
LIKE_DEPTH = 0.4  # in log time: the targets that give a level its speed


class Slices(NamedTuple):
    """`edges` are depths in m. `levels` is (slices, y, x), from 0 to 1, and NaN where nothing was
    scanned or the record does not reach."""

    edges: FloatArray
    levels: FloatArray


def ground_at(time: FloatArray, targets: Sequence[Target], shares: Floats = 1.0) -> Ground:
    """For each time, that of the targets of about that time, each of which counts by its share."""
    own, permittivity = np.log([(k.apex_time, k.model.permittivity) for k in targets]).T
    weights = shares / (1 + ((np.log(time)[:, None] - own) / LIKE_DEPTH) ** 2) ** 3
    return Ground.of(np.exp(weights @ permittivity / weights.sum(axis=1)))


def level_depths(site: Site) -> FloatArray:
    """Of each time of the site's volume, in m, at the speed of the targets of about that time."""
    assert site.underground
    time, ground = site.underground.volume.time, site.underground.ground
    if targets := [one for line in site.placed for one in line.targets]:
        ground = ground_at(time, targets)
    return np.maximum.accumulate(point_depth(time, ground, site.underground.antenna))


def slices_out_of_reach(site: Site) -> tuple[Notice, ...]:
    """A warning, if the record does not reach the middle of those that the user chose."""
    if not (site.underground and site.options.slices):
        return ()
    (top, bottom, _), reach = site.options.slices, level_depths(site)[-1]
    warning = Notice("slices_too_deep", span_m=(top, bottom), reach_m=reach)
    return (warning,) if (top + bottom) / 2 > reach else ()


def round_thickness(least: float, unit: float) -> float:
    """The next that is round in a `unit` of so many m."""
    sizes = np.multiply(THICKNESSES, 10 ** np.floor(np.log10(least / unit)))
    return unit * float(sizes[sizes >= least / unit][0])


def depth_slices(site: Site, unit: float = 1.0) -> Slices:
    """Those that the user chose. Or else they reach as deep as the objects and the echoes do, in
    steps that are round in a `unit` of so many m."""
    assert site.underground
    volume, depths = site.underground.volume, level_depths(site)
    if site.options.slices:
        top, bottom, thickness = site.options.slices
    else:
        level = np.percentile(volume.level[volume.scanned], 98, axis=0)
        reached = depths[level >= FAINTEST * level.max()][-1]
        deepest = max((float(one.path[:, 2].max()) for one in site.objects), default=0)
        top, bottom = 0.0, max(min(max(BELOW * deepest, reached), depths[-1]), deepest, 1e-3)
        # A thinner slice than half a wavelength shows the same as the next one.
        least = max(bottom / MOST, min(site.underground.wavelength / 2, bottom / 4))
        thickness = round_thickness(least, unit)
    edges = top + thickness * np.arange(np.ceil((bottom - top) / thickness - 1e-6) + 1)
    levels = np.full((edges.size - 1, *volume.scanned.shape), np.nan)
    for number, (low, high) in enumerate(itertools.pairwise(edges)):
        inside = (depths >= low) & (depths < high)
        inside[np.abs(depths - (low + high) / 2).argmin()] = True
        if low < depths[-1]:
            levels[number, volume.scanned] = volume.level[volume.scanned][:, inside].max(axis=1)
    known = levels[np.isfinite(levels)]
    return Slices(edges, levels / ((known.size and np.percentile(known, 99.9)) or 1))
