"""The files that sum up many lines."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.tables import Units
from gprhyp_plugin.workflows.description import document


def save_survey(profiles: list[Entry], folder: Path, tell: Tell) -> None:
    with result_folder(folder, document(profiles), tell) as stage:
        _write_index(profiles, stage / "index.html")


def _covers(profile: Entry) -> FloatArray:
    values = [target["cover_m"]["value"] for target in profile["targets"]]
    return np.array([value for value in values if value is not None])


def _spacings(profile: Entry) -> FloatArray:
    return np.diff(np.sort([target["x_m"]["value"] for target in profile["targets"]]))


def _line_cells(profile: Entry, units: Units) -> Sequence[object]:
    covers, spacings = _covers(profile), _spacings(profile)
    return (
        profile["channel"],
        len(profile["targets"]),
        units.length(covers.min() if covers.size else None),
        units.length(float(np.median(covers)) if covers.size else None),
        f"{np.median(spacings):.3f}" if spacings.size else "–",
        "; ".join(profile["warnings"]),
    )


def _histogram(values: FloatArray, label: str) -> Sketch:
    counts, edges = np.histogram(
        values, int(np.clip(np.sqrt(values.size), 5, 30)), (0, 1.05 * values.max() or 1)
    )
    sketch = Sketch((0, edges[-1]), (1.1 * counts.max(), 0), label, "Count", 420, 170)
    return sketch.add("band", np.repeat(edges, 2), np.r_[0, np.repeat(counts, 2), 0])


def _write_index(profiles: list[Entry], path: Path) -> None:
    done = [profile for profile in profiles if profile["status"] == "ok"]
    targets = [target for profile in done for target in profile["targets"]]
    units = Units.for_targets(targets)
    measures = {
        f"Cover ({units.name})": np.concatenate([[], *map(_covers, done)]) * units.scale,
        "Spacing (m)": np.concatenate([[], *map(_spacings, done)]),
    }
    measures = {label: values for label, values in measures.items() if values.size}
    rows = [
        [label, str(values.size), *(f"{v:.3g}" for v in np.percentile(values, [0, 5, 50, 95, 100]))]
        for label, values in measures.items()
    ]
    write_page(
        path,
        "survey",
        units=units,
        count=len(targets),
        failed=[profile for profile in profiles if profile["status"] != "ok"],
        lines=[(line["folder"], line["source"], _line_cells(line, units)) for line in done],
        statistics=(["", "Count", "Least", "5 %", "Median", "95 %", "Greatest"], rows),
        sketches=[_histogram(values, label) for label, values in measures.items()],
    )
