"""The drawings of a result that does not list their digests, byte for byte as they were written.

They are never delivered. They tell such a folder's own files from those that a user has changed.
"""

import io
import itertools
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from gprhyp_plugin.formats.json_files import json_text
from gprhyp_plugin.model.objects import FOUND, PIPE, POINT
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.tables import ESTIMATES, estimate_cells, estimate_columns
from gprhyp_plugin.workflows.locations import in_degrees


def older_drawings(document: Entry) -> dict[str, str]:
    """Each file's text, by its name."""
    if any(name.endswith((".dxf", ".kml")) for name in document.get("files", ())):
        return {}
    files = _target_layers(document.get("profiles", ()))
    if "cylinders" in document:
        files["cylinders.dxf"] = _drawing(document, axes=True)
    if document.get("links"):
        files |= _link_layers(document)
    if document.get("plan"):
        files["plan.dxf"] = _drawing(document, axes=False)
    return files


def _drawing(document: Entry, axes: bool) -> str:
    """In meters, with z negative below the surface. Every object is in it, along its top. With
    `axes`, a cylinder is drawn by its axis instead, and the lines and targets are left out."""
    from ezdxf.addons.r12writer import r12writer

    # Results before 0.1.1 have no objects, and their drawings must come out as they did.
    found = {"kind": PIPE, "status": FOUND}
    objects = document.get("objects", [link | found for link in document.get("links", ())])
    stream = io.StringIO()
    with r12writer(stream) as drawing:
        if axes:
            _draw_axes(drawing, document)
            others = {one.get("object") for one in document.get("unlisted_lines", ())}
            objects = [one for one in objects if one["id"] in others or one["status"] != FOUND]
        for line in () if axes else (one for one in document["profiles"] if "path_m" in one):
            drawing.add_polyline([(x, y, 0) for _, x, y in line["path_m"]], layer="SURVEY_LINES")
            for one in (one for one in line["targets"] if "plan_m" in one):
                drawing.add_point((*one["plan_m"], -one["model"]["cover_m"]), layer="TARGETS")
        for one in objects:
            path = [(x, y, -cover) for x, y, cover in one["path_m"]]
            layer = "COMPACT_OBJECTS" if one["kind"] == POINT else "LINKS"
            layer = layer if one["status"] == FOUND else "SUSPECTED"
            if len(path) == 1:
                drawing.add_point(path[0], layer=layer)
            for start, end in itertools.pairwise(path):
                drawing.add_line(start, end, layer=layer)
            name = f"object {one['id']}" if axes else str(one["id"])
            drawing.add_text(name, (*path[0][:2], 0), -path[0][2] / 3, layer="LABELS")
    return stream.getvalue()


def _draw_axes(drawing: Any, document: Entry) -> None:
    for one in document["cylinders"]:
        ends = np.multiply(one["ends_m"], (1, 1, -1))
        layer = "AXES_OPEN_ENDED" if one["length_is_lower_bound"] else "AXES"
        drawing.add_line(ends[0].tolist(), ends[1].tolist(), layer=layer)
        x, y, z = ends.mean(axis=0).tolist()
        drawing.add_text(str(one["id"]), (x, y, 0), -z / 5, layer="LABELS")
    for one in document["compact_objects"]:
        drawing.add_point((one["x_m"], one["y_m"], -one["depth_m"]), layer="COMPACT_OBJECTS")


def _properties(profile: Entry, target: Entry) -> dict[str, Any]:
    source = "".join(filter(str.isprintable, profile["source"]))
    known = {"source": source, "channel": profile["channel"], "id": target["id"]}
    values = dict(zip(estimate_columns(ESTIMATES), estimate_cells(target, ESTIMATES), strict=True))
    return known | values | {"confidence": target["confidence"]}


def _target_layers(profiles: Sequence[Entry]) -> dict[str, str]:
    """Each file's text by its name, if a target has a position."""
    features: list[Entry] = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [target["longitude"], target["latitude"]]},
            "properties": _properties(profile, target),
        }
        for profile in profiles
        for target in profile.get("targets", ())
        if target["latitude"] is not None
    ]
    names = [
        f"{PurePath(one['properties']['source']).stem} {one['properties']['id']}"
        for one in features
    ]
    return _files("targets", names, features)


def _link_layers(document: Entry) -> dict[str, str]:
    """Every bar and pipe as a line, suspected ones too, if GPS has placed the site."""
    if not (crs := (document.get("plan") or {}).get("crs")):
        return {}
    features: list[Entry] = []
    for one in document["objects" if "objects" in document else "links"]:
        x, y, covers = np.transpose(one["path_m"])
        if x.size > 1:
            keys = ("id", "kind", "status", "length_m", "crossing_angle_deg")
            properties = {key: one[key] for key in keys if key in one}
            properties |= {
                "least_cover_m": min(covers.tolist()),
                "greatest_cover_m": max(covers.tolist()),
            }
            path = in_degrees(x + 1j * y, crs)[:, ::-1].round(9).tolist()
            geometry = {"type": "LineString", "coordinates": path}
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return _files("links", [f"Object {one['properties']['id']}" for one in features], features)


def _files(stem: str, names: list[str], features: list[Entry]) -> dict[str, str]:
    if not features:
        return {}
    return {
        f"{stem}.geojson": json_text({"type": "FeatureCollection", "features": features}, 2) + "\n",
        f"{stem}.kml": render("older.kml", marks=zip(names, features, strict=True)),
    }
