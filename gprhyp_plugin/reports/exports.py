"""The tables and drawings for other programs. They follow from `result.json` alone."""

import io
import itertools
from typing import Any

import numpy as np

from gprhyp_plugin.model.oriented import KEYS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.map_layers import link_layers, map_layers

ENDS = [f"{end}_{axis}_m" for end in ("start", "end") for axis in ("x", "y", "depth")]


def exports(document: Entry) -> dict[str, str]:
    """Each file's text, by its name."""
    if "cylinders" in document:
        table = tables.csv_text(*cylinder_rows(document["cylinders"]))
        return {"cylinders.csv": table, "cylinders.dxf": _dxf(document)}
    if "parts" in document:
        return {}
    profiles = document.get("profiles") or [
        {"source": document["source"], "channel": 1, "targets": document.get("targets", [document])}
    ]
    files = {"targets.csv": tables.csv_text(*tables.target_rows(profiles)), **map_layers(profiles)}
    if document.get("links"):
        files |= {
            "links.csv": tables.csv_text(*_link_rows(document["links"])),
            **link_layers(document),
        }
    return files | ({"plan.dxf": _plan_dxf(document)} if document.get("plan") else {})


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


def _plan_dxf(document: Entry) -> str:
    """In meters. The z of a target or a link is that of its top, negative below the surface."""
    from ezdxf.addons.r12writer import r12writer

    stream = io.StringIO()
    with r12writer(stream) as drawing:
        for line in (one for one in document["profiles"] if "path_m" in one):
            drawing.add_polyline([(x, y, 0) for _, x, y in line["path_m"]], layer="SURVEY_LINES")
            for one in (one for one in line["targets"] if "plan_m" in one):
                drawing.add_point((*one["plan_m"], -one["model"]["cover_m"]), layer="TARGETS")
        for link in document["links"]:
            path = [(x, y, -cover) for x, y, cover in link["path_m"]]
            for start, end in itertools.pairwise(path):
                drawing.add_line(start, end, layer="LINKS")
            drawing.add_text(str(link["id"]), (*path[0][:2], 0), -path[0][2] / 3, layer="LABELS")
    return stream.getvalue()


def cylinder_rows(entries: list[Entry]) -> tuple[list[str], list[list[Any]]]:
    keys = list(KEYS.values())
    plain: tuple[str, ...] = ("length_is_lower_bound", "confidence", "edited")
    plain += ("cover_check",) * any("cover_check" in one for one in entries)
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


def _dxf(document: Entry) -> str:
    """Axes as lines in meters, with z negative below the surface."""
    from ezdxf.addons.r12writer import r12writer

    stream = io.StringIO()
    with r12writer(stream) as drawing:
        for one in document["cylinders"]:
            ends = np.multiply(one["ends_m"], (1, 1, -1))
            layer = "AXES_OPEN_ENDED" if one["length_is_lower_bound"] else "AXES"
            drawing.add_line(ends[0].tolist(), ends[1].tolist(), layer=layer)
            x, y, z = ends.mean(axis=0).tolist()
            drawing.add_text(str(one["id"]), (x, y, 0), -z / 5, layer="LABELS")
        for one in document["compact_objects"]:
            drawing.add_point((one["x_m"], one["y_m"], -one["depth_m"]), layer="COMPACT_OBJECTS")
    return stream.getvalue()
