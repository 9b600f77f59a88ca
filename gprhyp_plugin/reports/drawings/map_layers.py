"""The plan as GeoJSON and KML, in WGS 84."""

import html
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.formats.atomic import encoded
from gprhyp_plugin.formats.json_files import json_bytes
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.drawings.features import (
    DEPTH,
    OBJECT,
    OUTLINE,
    TARGET,
    Feature,
    line_features,
)
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.wording import line_names
from gprhyp_plugin.workflows.drilling.scanned import Scanned
from gprhyp_plugin.workflows.locations import in_degrees

IN_A_BALLOON = ("kind", "status", "cover", "least", "greatest", "plan_error", "notes", "source")


def map_layers(document: Entry, on_the_plan: Sequence[Feature]) -> dict[str, bytes]:
    """Each file's content by its name. `plan` holds all, and `targets` and `links` a part each."""
    crs, features = (document.get("plan") or {}).get("crs"), list[Feature]()
    for one in on_the_plan if crs else ():
        features += [_in_degrees(own, str(crs)) for own in (one, *_depths(one))]
    lines = [k for k in document["profiles"] if k.get("track") and not (crs and "path_m" in k)]
    for line, name in zip(lines, line_names(lines), strict=True):
        features += _by_its_track(line, name)
    targets = [replace(k, parts=(k.parts[0][:, :2],)) for k in features if k.what == TARGET]
    files = _files("targets", "Radar targets", targets)
    if document.get("links"):
        links = [one for one in features if one.what == OBJECT and len(one.parts[0]) > 1]
        files |= _files("links", "Bars and pipes", links)
    if "objects" in document:  # which the files of a site's single lines lack
        files |= _files("plan", "Radar plan", features)
    return files


def _depths(one: Feature) -> Iterator[Feature]:
    """A map has no text of its own, so each depth along an object is a point with that name."""
    for label in (label for label in one.labels if not label.title):
        rows = np.array([[label.spot.real, label.spot.imag, -label.cover]])
        about = {"object": label.object.id, "cover_m": round(label.cover, 4), "text": label.text}
        yield Feature(DEPTH, f"{one.layer}_TEXT", label.text, one.color, (rows,), about)


def _in_degrees(one: Feature, crs: str) -> Feature:
    parts = (np.c_[in_degrees(k[:, 0] + 1j * k[:, 1], crs)[:, ::-1], k[:, 2]] for k in one.parts)
    return replace(one, parts=tuple(parts))


def _by_its_track(line: Entry, name: str) -> Iterator[Feature]:
    """A line that GPS has not placed on a plan, where its own fixes say."""
    along, north, east = np.transpose(line["track"])
    located = (one for one in line["targets"] if one["latitude"] is not None)
    places = {one["id"]: [one["longitude"], one["latitude"]] for one in located}
    scanned = Scanned({"profiles": [line], "objects": []})
    for one in line_features(line, name, Course(along, east + 1j * north), places, scanned):
        rows = one.parts[0].copy()
        rows[:, 0] -= 360 * np.round(rows[:, 0] / 360)  # a track runs on over the date line
        yield replace(one, parts=(rows,))


def _rounded(rows: FloatArray) -> list[list[float]]:
    return (np.c_[rows[:, :2].round(9), rows[:, 2:].round(4)] + 0.0).tolist()


def _geometry(one: Feature) -> Entry:
    parts = list(map(_rounded, one.parts))
    if one.what == OUTLINE:
        return {"type": "Polygon", "coordinates": parts}
    if len(parts[0]) > 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "Point", "coordinates": parts[0][0]}


def _files(stem: str, title: str, features: Sequence[Feature]) -> dict[str, bytes]:
    if not features:
        return {}
    entries = [
        {
            "type": "Feature",
            "id": number,  # or GDAL takes the ids of objects and targets, which repeat
            "geometry": _geometry(one),
            "properties": one.properties | {"feature": one.what, "layer": one.layer},
        }
        for number, one in enumerate(features, 1)
    ]
    marks = [_placemark(one, entry) for one, entry in zip(features, entries, strict=True)]
    folders = [("", marks)]
    if stem == "plan":  # GIS programs make a layer of each folder
        by_layer = sorted(marks, key=lambda mark: mark["data"]["layer"])
        folders = [
            (k, [*own]) for k, own in itertools.groupby(by_layer, lambda m: m["data"]["layer"])
        ]
    styles = {mark["style"]["id"]: mark["style"] for mark in marks}
    return {
        f"{stem}.geojson": json_bytes({"type": "FeatureCollection", "features": entries}, 2),
        f"{stem}.kml": encoded(
            render("plan.kml", title=title, styles=styles.values(), folders=folders)
        ),
    }


def _placemark(one: Feature, entry: Entry) -> Entry:
    """A balloon shows names and data as HTML. So ours shows only the description, in which users'
    text is escaped for HTML before the template escapes it for XML."""
    data = {key: value for key, value in entry["properties"].items() if value not in (None, "")}
    rows = [
        one.name,
        *(f"{key}: {value}" for key, value in data.items() if key.startswith(IN_A_BALLOON)),
    ]
    red, green, blue = ((data.get("color") or one.color)[k : k + 2] for k in (1, 3, 5))
    color = f"{'99' if one.is_suspected else 'ff'}{blue}{green}{red}"
    width = 1 if one.what != OBJECT else 2 if one.properties["kind"] == "bar" else 4
    style = {"id": f"{one.what}-{color}-{width}", "color": color, "width": width}
    style |= {"icon": 0 if one.what == DEPTH else 0.7 if one.what == OBJECT else 0.4}
    return {
        "name": one.name,
        "description": "<br/>".join(html.escape(row).replace("$", "&#36;") for row in rows),
        "style": style | {"label": 0.7 if one.what in (DEPTH, OBJECT) else 0},
        # GIS programs would take a datum called "name" for the placemark's own.
        "data": {"object_name" if key == "name" else key: value for key, value in data.items()},
        "shape": entry["geometry"]["type"],
        "parts": [
            " ".join(",".join(np.format_float_positional(v, trim="-") for v in row) for row in rows)
            for rows in map(_rounded, one.parts)
        ],
    }
