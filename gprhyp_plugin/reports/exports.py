"""The tables for other programs. They follow from `result.json` alone."""

from typing import Any

import numpy as np

from gprhyp_plugin.model.objects import LABEL_KEYS
from gprhyp_plugin.model.oriented import KEYS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables

ENDS = [f"{end}_{axis}_m" for end in ("start", "end") for axis in ("x", "y", "depth")]
STUDY_TABLES = {"models.csv": "models", "truth.csv": "comparisons", "methods.csv": "methods"}


def exports(document: Entry) -> dict[str, str]:
    """Each file's text, by its name."""
    if "parts" in document:
        return {}
    files = dict[str, str]()
    if "cylinders" in document:
        files["cylinders.csv"] = tables.csv_text(*cylinder_rows(document["cylinders"]))
        if "profiles" not in document:
            return files
    profiles = document.get("profiles") or [
        {"source": document["source"], "channel": 1, "targets": document.get("targets", [document])}
    ]
    files["targets.csv"] = tables.csv_text(*tables.target_rows(profiles))
    if study := document.get("study"):
        for name, key in STUDY_TABLES.items():
            if rows_of_study := study[key]:
                cells = (row.values() for row in rows_of_study)
                files[name] = tables.csv_text([*rows_of_study[0]], map(list, cells))
    if document.get("links"):
        files["links.csv"] = tables.csv_text(*_link_rows(document["links"]))
    if document.get("plan") and "objects" in document:
        rows = object_rows(document["objects"], named="names" in document)
        files["objects.csv"] = tables.csv_text(*rows)
    return files


def object_rows(objects: list[Entry], named: bool = True) -> tuple[list[str], list[list[Any]]]:
    """The table of a result from before objects could be `named` lacks those columns."""
    labels = LABEL_KEYS if named else ()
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
            *(one[key] for key in labels),
        ]
        for one in objects
    ]
    return [*plain, *ends, *covers, *heights, "targets", "notes", *labels], rows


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
