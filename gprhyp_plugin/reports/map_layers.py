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
    if not features:
        return {}
    names = [
        f"{PurePath(one['properties']['source']).stem} {one['properties']['id']}"
        for one in features
    ]
    return {
        "targets.geojson": json_text({"type": "FeatureCollection", "features": features}, 2) + "\n",
        "targets.kml": render("targets.kml", marks=zip(names, features, strict=True)),
    }
