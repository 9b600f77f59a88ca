"""A site's migrated volume and its objects, for xarray and for ParaView.

The VTK files are of the legacy kind. Their z points up and is 0 at the surface.
"""

from typing import TYPE_CHECKING

import numpy as np

from gprhyp_plugin.formats.netcdf import netcdf_bytes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.objects import FOUND, BuriedObject
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.slices import level_depths

if TYPE_CHECKING:
    from xarray import DataArray

VERTEX, LINE = 1, 3  # VTK's kinds of cell
KINDS = ("bar", "pipe", "point")


def volume_files(site: Site) -> dict[str, bytes]:
    """None for lines that have no places."""
    if not site.underground:
        return {}
    array = volume_array(site)
    files = {"volume.nc": netcdf_bytes(array), "volume.vtk": _volume_vtk(array)}
    return files | ({"objects.vtk": _objects_vtk(site.objects)} if site.objects else {})


def volume_array(site: Site) -> "DataArray":
    """At the depths that the site's slices have, less any that lie at or above the surface."""
    import xarray

    if not site.underground:
        raise InputError(
            "a volume needs two lines or more with places: give line_spacing or layout"
        )
    volume, depths = site.underground.volume, level_depths(site)
    levels = np.flatnonzero(np.diff(depths, prepend=0) > 0)
    values = np.where(volume.scanned[..., None], volume.level[..., levels], np.float32(np.nan))
    values /= volume.level[..., levels].max(initial=0) or 1
    coords = {
        "depth": ("depth", depths[levels], {"units": "m", "positive": "down"}),
        "t": ("depth", volume.time[levels], {"units": "ns", "long_name": "Time of an apex"}),
        "y": ("y", volume.y, {"units": "m"}),
        "x": ("x", volume.x, {"units": "m"}),
    }
    attrs = {
        "long_name": "Envelope of the migrated echoes",
        "migration": "3-D" if volume.focused else "2-D, with the nearest line at each place",
        "history": "\n".join(site.lines[0].description.get("history", ())),
    }
    if crs := site.underground.placing.crs:
        attrs["crs"] = crs
    return xarray.DataArray(
        values.transpose(2, 0, 1), coords, ("depth", "y", "x"), "envelope", attrs
    )


def _block(title: str, values: object, kind: str) -> bytes:
    return f"{title}\n".encode() + np.asarray(values, dtype=f">{kind}").tobytes() + b"\n"


def _opening(title: str, kind: str) -> bytes:
    return f"# vtk DataFile Version 3.0\n{title}\nBINARY\nDATASET {kind}\n".encode()


def _scalars(name: str, values: object, kind: str) -> bytes:
    word = {"f4": "float", "i4": "int"}[kind]
    return _block(f"SCALARS {name} {word} 1\nLOOKUP_TABLE default", values, kind)


def _volume_vtk(array: "DataArray") -> bytes:
    """It has 0 where nothing was scanned, since a volume rendering cannot take NaN."""
    axes = {"X": array.x.values, "Y": array.y.values, "Z": -array.depth.values[::-1]}
    parts = [_opening("gprhyp: migrated echoes, in m", "RECTILINEAR_GRID")]
    parts.append(f"DIMENSIONS {' '.join(str(one.size) for one in axes.values())}\n".encode())
    parts += [_block(f"{k}_COORDINATES {v.size} double", v, "f8") for k, v in axes.items()]
    parts.append(f"POINT_DATA {array.size}\n".encode())
    return b"".join([*parts, _scalars("envelope", np.nan_to_num(array.values[::-1]), "f4")])


def _objects_vtk(objects: tuple[BuriedObject, ...]) -> bytes:
    """Each runs along its top. `kind` is 0 for a bar, 1 for a pipe and 2 for a point."""
    points, first = np.vstack([one.path for one in objects]), 0
    cells, owners = list[list[int]](), list[BuriedObject]()
    for one in objects:
        rows = range(first, first := first + len(one.path))
        own = [[2, k, k + 1] for k in rows[:-1]] or [[1, rows[0]]]
        cells += own
        owners += [one] * len(own)
    numbers = [number for cell in cells for number in cell]
    parts = [
        _opening("gprhyp: the tops of objects, in m", "UNSTRUCTURED_GRID"),
        _block(f"POINTS {len(points)} double", points * [1, 1, -1], "f8"),
        _block(f"CELLS {len(cells)} {len(numbers)}", numbers, "i4"),
        _block(f"CELL_TYPES {len(cells)}", [LINE if k[0] == 2 else VERTEX for k in cells], "i4"),
        f"CELL_DATA {len(cells)}\n".encode(),
        _scalars("id", [one.id for one in owners], "i4"),
        _scalars("kind", [KINDS.index(one.kind) for one in owners], "i4"),
        _scalars("found", [one.status == FOUND for one in owners], "i4"),
        f"POINT_DATA {len(points)}\n".encode(),
        _scalars("cover_m", points[:, 2], "f4"),
    ]
    return b"".join(parts)
