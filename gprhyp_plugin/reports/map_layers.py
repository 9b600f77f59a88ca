"""Targets as GeoJSON and KML, in WGS 84."""

from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any

from gprhyp_plugin.formats.atomic import write_text
from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.tables import ESTIMATES, estimate_cells, estimate_columns


def _properties(profile: Entry, target: Entry) -> dict[str, Any]:
    source = "".join(filter(str.isprintable, profile["source"]))
    known = {"source": source, "channel": profile["channel"], "id": target["id"]}
    values = dict(zip(estimate_columns(ESTIMATES), estimate_cells(target, ESTIMATES), strict=True))
    return known | values | {"confidence": target["confidence"]}


def write_layers(folder: Path, profiles: Sequence[Entry]) -> None:
    """Only if a target has a position. Layers from an earlier run would mislead, and go."""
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
        for name in ("targets.geojson", "targets.kml"):
            (folder / name).unlink(missing_ok=True)
        return
    write_json(folder / "targets.geojson", {"type": "FeatureCollection", "features": features}, 2)
    names = [
        f"{PurePath(one['properties']['source']).stem} {one['properties']['id']}"
        for one in features
    ]
    write_text(
        folder / "targets.kml", render("targets.kml", marks=zip(names, features, strict=True))
    )
