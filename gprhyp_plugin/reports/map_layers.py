"""Targets as GeoJSON and KML, in WGS 84."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from gprhyp_plugin.formats.json_files import json_text
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.tables import ESTIMATES, estimate_cells, estimate_columns
from gprhyp_plugin.workflows.locations import in_degrees


def _properties(profile: Entry, target: Entry) -> dict[str, Any]:
    source = "".join(filter(str.isprintable, profile["source"]))
    known = {"source": source, "channel": profile["channel"], "id": target["id"]}
    values = dict(zip(estimate_columns(ESTIMATES), estimate_cells(target, ESTIMATES), strict=True))
    return known | values | {"confidence": target["confidence"]}


def map_layers(profiles: Sequence[Entry]) -> dict[str, str]:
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


def link_layers(document: Entry) -> dict[str, str]:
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
        f"{stem}.kml": render("targets.kml", marks=zip(names, features, strict=True)),
    }
