"""The tables and drawings for other programs. They follow from `result.json` alone."""

import io
from typing import Any

import numpy as np

from gprhyp_plugin.model.oriented import KEYS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.map_layers import map_layers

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
    return {"targets.csv": tables.csv_text(*tables.target_rows(profiles)), **map_layers(profiles)}


def cylinder_rows(entries: list[Entry]) -> tuple[list[str], list[list[Any]]]:
    keys, plain = list(KEYS.values()), ("length_is_lower_bound", "confidence", "edited")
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
