"""Targets as GeoJSON and KML, in WGS 84."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from gprhyp_plugin.formats.json_files import json_text
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.tables import ESTIMATES, estimate_cells, estimate_columns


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
    """Linked bars and pipes as lines, if their targets have positions."""
    places = {
        (profile["source"], profile["channel"], one["id"]): [one["longitude"], one["latitude"]]
        for profile in document["profiles"]
        for one in profile.get("targets", ())
        if one["latitude"] is not None
    }
    features: list[Entry] = []
    for link in document["links"]:
        keys = [(one["source"], one["channel"], one["id"]) for one in link["targets"]]
        if len(path := [places[key] for key in keys if key in places]) > 1:
            covers = [cover for *_, cover in link["path_m"]]
            properties = {key: link[key] for key in ("id", "length_m", "crossing_angle_deg")}
            properties |= {"least_cover_m": min(covers), "greatest_cover_m": max(covers)}
            geometry = {"type": "LineString", "coordinates": path}
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return _files("links", [f"Link {one['properties']['id']}" for one in features], features)


def _files(stem: str, names: list[str], features: list[Entry]) -> dict[str, str]:
    if not features:
        return {}
    return {
        f"{stem}.geojson": json_text({"type": "FeatureCollection", "features": features}, 2) + "\n",
        f"{stem}.kml": render("targets.kml", marks=zip(names, features, strict=True)),
    }
