"""The depth slices for the page's slider. They overlap by half, so that no object falls between
two, and they go as deep as the record does."""

import base64

import numpy as np

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workbench.packing import edges, origin_of
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.slices import level_depths, round_thickness

MOST = 30  # thicknesses, from the surface to the end of the record
THINNEST = 1 / 3  # wavelengths in the ground
FULL_SCALE, MOST_GAIN = 99.7, 12.0  # a slice's percentile that is darkest; noise is lifted no more
SAMPLED = 5000  # cells of a slice, from which that is taken


def slices_of(site: Site, units: Units) -> Entry:
    """`pixels` are bytes as (slices, y, x). Each slice has its own `gain`."""
    if not site.underground:
        raise InputError("these lines have no places, so they have no slices")
    volume, depths, origin = site.underground.volume, level_depths(site), origin_of(site)
    if site.options.slices:
        first, last, thickness = site.options.slices
    else:
        first, last = 0.0, max(float(depths[-1]), 1e-3)
        least = max(last / MOST, min(THINNEST * site.underground.wavelength, last / 4))
        thickness = round_thickness(least, METERS["in" if units.imperial else "m"])
    tops = np.arange(first, max(min(last, depths[-1]) - thickness / 2, first) + 1e-9, thickness / 2)
    levels, slices = np.ascontiguousarray(np.moveaxis(volume.level, 2, 0)), []
    for top in tops:
        inside = (depths > top) & (depths <= top + thickness)
        inside[np.abs(depths - top - thickness / 2).argmin()] = True
        slices.append(levels[inside].max(axis=0))
    cells = np.flatnonzero(volume.scanned)
    cells = cells[:: cells.size // SAMPLED + 1]
    scales = np.percentile([one.ravel()[cells] for one in slices], FULL_SCALE, axis=1)
    scales = np.maximum(scales, (scales.max() or 1) / MOST_GAIN)
    pixels = b"".join(
        np.minimum(one * np.float32(255 / scale), 255).astype(np.uint8).tobytes()
        for one, scale in zip(slices, scales, strict=True)
    )
    return {
        "pixels": base64.b64encode(pixels).decode(),
        "columns": volume.x.size,
        "x": edges(volume.x, origin.real),
        "y": edges(volume.y, origin.imag),
        "levels": [
            {"top": float(top), "bottom": float(top + thickness), "gain": float(scales.max() / own)}
            for top, own in zip(tops, scales, strict=True)
        ],
    }
