"""The depth slices of a site with a coordinate system, as one GeoTIFF with a band for each."""

import io
from xml.etree import ElementTree

import numpy as np

from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.slices import depth_slices

PIXEL_SCALE, TIE_POINT, GEO_KEYS, GDAL_METADATA, GDAL_NODATA = 33550, 33922, 34735, 42112, 42113
MODEL_IS_PROJECTED, PIXEL_IS_AREA, PROJECTED_SYSTEM = (1024, 0, 1, 1), (1025, 0, 1, 1), (3072, 0, 1)


def slice_rasters(site: Site, units: Units) -> dict[str, bytes]:
    """By file name. The slices are those of `slices.png`, but all on one scale."""
    if not (site.placed and site.underground and (crs := site.underground.placing.crs)):
        return {}
    import tifffile

    (edges, levels), volume = depth_slices(site, METERS[units.name]), site.underground.volume
    across, down = volume.x[1] - volume.x[0], volume.y[1] - volume.y[0]
    # The volume's places are its cells' middles, and its rows run from the south.
    corner = volume.x[0] - across / 2, volume.y[-1] + down / 2
    code = int(crs.removeprefix("EPSG:"))
    keys = (1, 1, 0, 3, *MODEL_IS_PROJECTED, *PIXEL_IS_AREA, *PROJECTED_SYSTEM, code)
    stream = io.BytesIO()
    tifffile.imwrite(
        stream,
        levels[:, ::-1].astype(np.float32),
        photometric="minisblack",
        planarconfig="separate" if len(levels) > 1 else None,
        compression="zlib",
        metadata=None,
        software="gprhyp",
        extratags=[
            (PIXEL_SCALE, "d", 3, (across, down, 0.0), True),
            (TIE_POINT, "d", 6, (0.0, 0.0, 0.0, *corner, 0.0), True),
            (GEO_KEYS, "H", len(keys), keys, True),
            (GDAL_METADATA, "s", 0, _bands(edges, units), True),
            (GDAL_NODATA, "s", 0, "nan", True),
        ],
    )
    return {"slices.tif": stream.getvalue()}


def _bands(edges: FloatArray, units: Units) -> str:
    root = ElementTree.Element("GDALMetadata")
    for band, (top, bottom) in enumerate(np.c_[edges[:-1], edges[1:]]):
        title = f"{top * units.scale:.4g} to {units.limit(bottom)} deep"
        for name, text in (
            ("DESCRIPTION", title),
            ("top_m", f"{top:.6g}"),
            ("bottom_m", f"{bottom:.6g}"),
        ):
            role = {"role": "description"} if name == "DESCRIPTION" else {}
            ElementTree.SubElement(root, "Item", role, name=name, sample=str(band)).text = text
    return ElementTree.tostring(root, encoding="unicode")
