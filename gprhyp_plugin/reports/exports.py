"""The tables and drawings for other programs. They follow from `result.json` alone."""

import io
import itertools
from typing import Any

import numpy as np

from gprhyp_plugin.model.objects import FOUND, PIPE, POINT
from gprhyp_plugin.model.oriented import KEYS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.map_layers import link_layers, map_layers

ENDS = [f"{end}_{axis}_m" for end in ("start", "end") for axis in ("x", "y", "depth")]


def exports(document: Entry) -> dict[str, str]:
    """Each file's text, by its name."""
    if "parts" in document:
        return {}
    files = dict[str, str]()
    if "cylinders" in document:
        files["cylinders.csv"] = tables.csv_text(*cylinder_rows(document["cylinders"]))
        files["cylinders.dxf"] = _drawing(document, axes=True)
        if "profiles" not in document:
            return files
    profiles = document.get("profiles") or [
        {"source": document["source"], "channel": 1, "targets": document.get("targets", [document])}
    ]
    files |= {"targets.csv": tables.csv_text(*tables.target_rows(profiles)), **map_layers(profiles)}
    if document.get("links"):
        files["links.csv"] = tables.csv_text(*_link_rows(document["links"]))
        files |= link_layers(document)
    if document.get("plan"):
        files["plan.dxf"] = _drawing(document, axes=False)
        if "objects" in document:
            files["objects.csv"] = tables.csv_text(*object_rows(document["objects"]))
    return files


def object_rows(objects: list[Entry]) -> tuple[list[str], list[list[Any]]]:
    plain = ("id", "kind", "status", "group", "length_m", "open_ends", "plan_error_m", "edited")
    ends = [f"{end}_{axis}_m" for end in ("start", "end") for axis in ("x", "y", "cover")]
    covers = ("least_cover_m", "greatest_cover_m", "cover_low_m", "cover_high_m")
    heights = ["highest_elevation_m"] * any(one.get("elevation_m") for one in objects)
    rows = [
        [
            *(one[key] for key in plain),
            *one["path_m"][0],
            *one["path_m"][-1],
            *(pick(cover for *_, cover in one["path_m"]) for pick in (min, max)),
            min(one["cover_low_m"]),
            max(one["cover_high_m"]),
            *(max(one.get("elevation_m") or [""]) for _ in heights),
            len(one["targets"]),
            "; ".join(one["notes"]),
        ]
        for one in objects
    ]
    return [*plain, *ends, *covers, *heights, "targets", "notes"], rows


def _link_rows(links: list[Entry]) -> tuple[list[str], list[list[Any]]]:
    plain = ("length_m", "azimuth_deg", "crossing_angle_deg", "angle_error_deg", "unique")
    ends = [f"{end}_{axis}_m" for end in ("start", "end") for axis in ("x", "y", "cover")]
    rows = [
        [
            one["id"],
            len(one["targets"]),
            *one["path_m"][0],
            *one["path_m"][-1],
            *(one[k] for k in plain),
        ]
        for one in links
    ]
    return ["id", "targets", *ends, *plain], rows


def cylinder_rows(entries: list[Entry]) -> tuple[list[str], list[list[Any]]]:
    keys = list(KEYS.values())
    plain: tuple[str, ...] = ("length_is_lower_bound", "confidence", "edited")
    plain += tuple(key for key in ("cover_check", "object") if entries and key in entries[0])
    rows = [
        [
            one["id"],
            *np.ravel(one["ends_m"]).tolist(),
            *tables.estimate_cells(one, keys),
            *(one[k] for k in plain),
        ]
        for one in entries
    ]
    return ["id", *ENDS, *tables.estimate_columns(keys), *plain], rows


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
