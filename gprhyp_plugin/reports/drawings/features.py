"""All that a plan shows, in one list from which each format is written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.objects import (
    BAR,
    FOUND,
    LABEL_KEYS,
    PIPE,
    POINT,
    BuriedObject,
    places_of,
)
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.drawings.labels import Label, Lettering, name_of, title_of
from gprhyp_plugin.reports.tables import ESTIMATES, estimate_cells, estimate_columns
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import line_names
from gprhyp_plugin.workflows.drilling.hazards import UNPICKED
from gprhyp_plugin.workflows.drilling.scanned import Scanned
from gprhyp_plugin.workflows.kept import once

OBJECT, DEPTH, TARGET, CANDIDATE = "object", "depth", "target", "candidate"
LINE, OUTLINE = "line", "outline"
# None is the color of a utility, so that no unnamed pipe passes for gas or water.
KIND_COLORS = {PIPE: "#00a0a0", BAR: "#8c7050", POINT: "#c000c0"}
VERDICT_COLORS = {"pass": "#00a040", "fail": "#e00000", "uncertain": "#e0a000"}
GRAY, DOUBT = "#909090", "#b0a000"
KEPT_LABELS = 2  # layouts, so that a change of mind finds the earlier one
LETTERS_ACROSS, LETTERS_IN_GAP = 110, (8, 1)  # text heights: over the site, and between lines


@dataclass(frozen=True, eq=False)
class Feature:
    """`what` says which of the things above it is. `parts` are rows of x, y and z in m, with z
    negative below the surface: one row for a point, and for the outline its edge and its holes.
    `color` is its layer's, unless its properties have one. `labels` are written beside it."""

    what: str
    layer: str
    name: str
    color: str
    parts: tuple[FloatArray, ...]
    properties: Entry = field(default_factory=dict)
    labels: tuple[Label, ...] = ()

    @property
    def is_suspected(self) -> bool:
        return self.properties.get("status", FOUND) != FOUND


def units_in(document: Entry) -> Units:
    """The same as in the site's report."""
    covers = [one["cover_m"] for line in document["profiles"] for one in line.get("targets", ())]
    linked = {one["id"] for one in document.get("links", ())}
    covers += [{"low": min(k["cover_low_m"])} for k in document["objects"] if k["id"] in linked]
    return Units.for_targets([{"cover_m": one} for one in covers], document["report"]["units"])


def text_height(scanned: Scanned) -> float:
    """In m: legible on a sheet of the whole site, unless that is long."""
    left, low, right, high = scanned.net.outline.bounds
    wanted, gap = max(right - left, high - low) / LETTERS_ACROSS, scanned.net.gap
    return float(f"{np.clip(wanted, gap / LETTERS_IN_GAP[0], gap / LETTERS_IN_GAP[1]):.2g}")


def plan_features(document: Entry, kept: Path | None = None) -> list[Feature]:
    """Of a site whose lines have places, with what lies under the rest first."""
    if not any("path_m" in one for one in document["profiles"]):
        return []
    scanned = Scanned(document)
    features = [
        Feature(OUTLINE, "SCANNED_OUTLINE", "Scanned area", GRAY, _rings(one))
        for one in shapely.get_parts(scanned.net.outline.simplify(scanned.net.gap / 100))
        if isinstance(one, shapely.Polygon) and not one.is_empty
    ]
    names = line_names(scanned.lines)
    for line, name, course in zip(scanned.lines, names, scanned.net.courses.values(), strict=True):
        places = {one["id"]: one["plan_m"] for one in line["targets"] if "plan_m" in one}
        features += line_features(line, name, course, places, scanned)
    return features + _objects(document, text_height(scanned), kept)


def _rings(area: shapely.Polygon) -> tuple[FloatArray, ...]:
    area = orient(shapely.force_3d(area))
    return tuple(np.array(ring.coords) for ring in (area.exterior, *area.interiors))


def line_features(
    line: Entry, name: str, course: Course, places: dict[int, list[float]], scanned: Scanned
) -> Iterator[Feature]:
    """A line as it was walked, its targets that have `places` by their ids, and its candidates."""
    about = {"source": "".join(filter(str.isprintable, line["source"])), "channel": line["channel"]}
    walked = course.places[:: 1 if line["extent_m"][1] > line["extent_m"][0] else -1]
    rows = np.c_[walked.real, walked.imag, np.zeros(walked.size)]
    yield Feature(LINE, "SURVEY_LINES", name, GRAY, (rows,), about)
    stem = name.rpartition(".")[0] if "," not in name and "." in name else name
    for one in (one for one in line["targets"] if one["id"] in places):
        values = dict(zip(estimate_columns(ESTIMATES), estimate_cells(one, ESTIMATES), strict=True))
        values |= {key: one[key] for key in ("confidence", "object", "cover_check") if key in one}
        verdict = "rejected" if one.get("rejected") else one.get("cover_check")
        yield Feature(
            TARGET,
            f"TARGETS_{verdict.upper()}" if verdict else "TARGETS",
            f"{stem} {one['id']}",
            VERDICT_COLORS.get(verdict, GRAY),
            (np.array([[*places[one["id"]], -one["model"]["cover_m"]]]),),
            about | {"id": one["id"]} | values,
        )
    for one in line["candidates"]:
        # It has no fit, and so is drawn as shallow as `gprhyp holes` takes it to be.
        time = one["apex_time_ns"] - UNPICKED[1] / line["frequency_ghz"]
        cover, place = round(scanned.least_depth(line, time), 4), complex(course.at(one["x_m"]))
        rows, values = np.array([[place.real, place.imag, -cover]]), one | {"cover_low_m": cover}
        yield Feature(CANDIDATE, "CANDIDATES", f"{stem} candidate", DOUBT, (rows,), about | values)


def lettered(entries: list[Entry], units: Units, height: float) -> dict[int, list[tuple]]:
    """The labels of these objects by their ids, each less its object."""
    objects = list(map(BuriedObject.from_dict, entries))
    lettering, labels = Lettering((height, height), objects), dict[int, list[Label]]()
    # Pipes get the best places.
    for own in ([one for one in objects if one.kind == kind] for kind in (PIPE, POINT, BAR)):
        labels |= {one.id: [lettering.title(one, title_of(one, units))] for one in own}
        for one in own:
            labels[one.id] += lettering.depths(one, units)
    return {number: [label[1:] for label in own] for number, own in labels.items()}


def _objects(document: Entry, height: float, kept: Path | None) -> list[Feature]:
    objects = list(map(BuriedObject.from_dict, document["objects"]))
    labels = once(kept, KEPT_LABELS, lettered, document["objects"], units_in(document), height)
    features = []
    for one, entry in zip(objects, document["objects"], strict=True):
        plain = ("id", "kind", "status", "group", *LABEL_KEYS, "edited", "length_m", "open_ends")
        properties = {key: entry[key] for key in (*plain, "plan_error_m", "crossing_angle_deg")}
        properties |= {
            "least_cover_m": float(one.path[:, 2].min()),
            "greatest_cover_m": float(one.path[:, 2].max()),
            "cover_low_m": min(entry["cover_low_m"]),
            "cover_high_m": max(entry["cover_high_m"]),
            "highest_elevation_m": max(entry["elevation_m"] or [None]),
            "notes": "; ".join(one.notes),
        }
        layer = f"{one.kind}_{one.status}" + (f"_GROUP_{one.group}" if one.group else "")
        rows = np.c_[places_of(one).real, places_of(one).imag, -one.path[:, 2]]
        look = layer.upper(), f"Object {name_of(one)}", KIND_COLORS[one.kind]
        own = tuple(Label(one, *rest) for rest in labels[one.id])
        features.append(Feature(OBJECT, *look, (rows,), properties, own))
    return features
