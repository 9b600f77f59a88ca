"""The report on many lines."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import numpy as np

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client import passages
from gprhyp_plugin.reports.client.blocks import Block, Picture, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, for_client, line_names, listed
from gprhyp_plugin.workflows.measures import spacings

MOST_LINKS, MOST_SECTIONS = 30, 24
MAPS = {
    "cover_map.png": (
        "Cover map",
        "Each mark is a target, and a gray line is a line that was scanned. Colors between the "
        "lines are those of the nearest target in the top layer, and were not measured.",
    ),
    "condition_map.png": (
        "Condition map",
        "It shows how much weaker each echo of the top layer is than this survey's strong ones at "
        "the same depth. Moisture and chlorides absorb the wave, so weak areas are the places to "
        "test first. A thinner bar, a patch or poor contact weakens an echo too, and the map is "
        "relative: a deck that is bad all over looks even. It does not show corrosion or "
        "delamination, and follows no standard.",
    ),
    "layer_map.png": (
        "Thickness of the top layer",
        "It is measured along the lines. Its interval is that of each line's layer in the table.",
    ),
    "slices.png": (
        "Depth slices",
        "The echoes of each line, gathered at their sources and cut by depth. Each place shows its "
        "nearest line. A factor in brackets says how much a slice is brightened. Look here for "
        "what runs under the top layer.",
    ),
}
PLANS = {
    "line spacing": "The lines are taken as parallel and evenly spaced, from one baseline.",
    "layout": "The lines lie where the layout says.",
    "project": "The lines lie where the instrument's project says.",
    "GPS": "The lines lie where their GPS tracks say; the receiver's error is in no interval.",
}


def survey_report(
    document: Entry, maps: Mapping[str, bytes], folder: Path, shown: Presentation
) -> Report:
    profiles = document["profiles"]
    done = [entry for entry in profiles if entry["status"] == "ok"]
    targets = [target for entry in done for target in entry["targets"]]
    units, names = Units.for_targets(targets, shown.units), line_names(done)
    sources = [entry["source"] for entry in profiles]
    length = units.position(sum(float(np.ptp(entry["extent_m"])) for entry in done), 1)
    gaps, links = np.concatenate([[], *map(spacings, done)]), document["links"]
    blocks: list[Block] = [
        heading("Findings"),
        Text(
            f"{counted(len(done), 'line')}, {length} {units.along} in all, "
            f"crossed a bar or pipe {counted(len(targets), 'time')}.",
            "lead",
        ),
        *[Text(_linked(links, targets), "item") for _ in links[:1]],
        *passages.covers(targets, units),
        *_failing(done, names),
        *passages.spacing(gaps, units),
        *passages.doubtful(
            sum(len(one["candidates"]) for one in done), "marked yellow in the sections"
        ),
        *passages.edits(targets),
        *passages.warnings(
            [f"not analyzed: {one['error']}" for one in profiles if "error" in one], units, sources
        ),
        *passages.warnings(document["warnings"], units, sources),
        *passages.check(document.get("cover_check"), units),
    ]
    for file, (title, about) in MAPS.items():
        if file in maps:
            blocks += [heading(title), Picture(maps[file], title), quiet(about)]
    if len(targets) > 1:
        covers = np.array([one["model"]["cover_m"] for one in targets])
        blocks += [heading("Spread of the covers"), _histogram(covers, units, shown.min_cover)]
    remarks = [
        (name, for_client(text, units, sources))
        for name, entry in zip(names, done, strict=True)
        for text in entry["warnings"]
    ]
    blocks += [heading("Lines"), _line_table(done, names, units), quiet(passages.KEY)]
    blocks += passages.grouped(remarks, "Line", len(done), "warning")
    if 0 < len(links) <= MOST_LINKS:
        blocks += [heading("Linked bars and pipes"), _link_table(links, units)]
    blocks += passages.method(done, targets, _crossing(document, targets))

    appendix: list[Block] = []
    if shown.pdf and len(done) <= MOST_SECTIONS:
        files = [folder / entry["folder"] / "radargram.png" for entry in done]
        appendix = [heading("Radar sections"), *(Picture(one.read_bytes(), "") for one in files)]
    return replace(Report.of("Radar survey", shown, blocks), appendix=appendix)


def _linked(links: list[Entry], targets: list[Entry]) -> str:
    count = sum("link" in one for one in targets)
    return (
        f"Of those crossings, {count} line up into "
        f"{counted(len(links), 'bar or pipe', 'bars or pipes')}."
    )


def _failing(done: list[Entry], names: list[str]) -> list[Block]:
    verdicts = [(entry.get("cover_check") or {}).get("verdict") for entry in done]
    failing = [name for name, verdict in zip(names, verdicts, strict=True) if verdict == "fail"]
    if failing:
        return [Text(f"Cover is under the minimum on {listed(failing)}.", "item")]
    return [Text("No cover is shown to be under the minimum.", "item")] * any(verdicts)


def _crossing(document: Entry, targets: list[Entry]) -> str:
    slanted = sum(bool(one["crossing_angle_deg"]) for one in targets)
    known = (
        f"Neighboring lines show a slant at {counted(slanted, 'target')}, and their covers allow "
        "for it. "
    )
    text = (
        f"{known * bool(slanted)}{'The other targets' if slanted else 'Targets'} are taken to be "
        "crossed at right angles, or at the angle given. A slant makes one seem deeper than it is."
    )
    return f"{PLANS[document['plan']['from']]} {text}" if document["plan"] else text


def line_table(done: list[Entry], names: list[str], units: Units) -> tables.Rows:
    columns = {"Line": names, "Targets": [str(len(entry["targets"])) for entry in done]}
    covers = [
        [one for one in entry["targets"] if one["cover_m"]["value"] is not None] for entry in done
    ]
    least = [min(own, key=lambda one: one["cover_m"]["value"], default=None) for own in covers]
    columns[f"Least cover ({units.name})"] = [
        units.estimate(one["cover_m"]) if one else "–" for one in least
    ]
    columns[f"Median ({units.name})"] = [
        units.length(float(np.median([one["cover_m"]["value"] for one in own])) if own else None)
        for own in covers
    ]
    columns[f"Spacing ({units.name})"] = [units.length(entry["spacing_m"]) for entry in done]
    if any(entry["layers"] for entry in done):
        columns[f"Top layer ({units.name})"] = [
            units.estimate(entry["layers"][0]["thickness_m"]) if entry["layers"] else "–"
            for entry in done
        ]
    if "cover_check" in done[0]:
        columns["Check"] = [entry["cover_check"]["verdict"] or "–" for entry in done]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _line_table(done: list[Entry], names: list[str], units: Units) -> Table:
    return Table(
        *line_table(done, names, units), [f"{quote(entry['folder'])}/report.html" for entry in done]
    )


def _link_table(links: list[Entry], units: Units) -> Table:
    head = ["#", f"From x, y ({units.along})", f"To x, y ({units.along})", "Lines"]
    rows = []
    for one in links:
        ends = [", ".join(units.position(v, 2) for v in one["path_m"][k][:2]) for k in (0, -1)]
        covers = [cover for *_, cover in one["path_m"]]
        cover = " to ".join(dict.fromkeys(units.length(pick(covers)) for pick in (min, max)))
        rows.append(
            [str(one["id"]), *ends, str(len(covers)), cover, f"{one['crossing_angle_deg']:.0f}"]
        )
    return Table([*head, f"Cover ({units.name})", "Crossed at (°)"], rows)


def _histogram(covers: FloatArray, units: Units, limit: float | None) -> Sketch:
    bins, widest = int(np.clip(3 * np.sqrt(covers.size), 20, 50)), max(covers.max(), limit or 0)
    counts, edges = np.histogram(covers * units.scale, bins, (0, 1.1 * widest * units.scale))
    sketch = Sketch(
        (0, edges[-1]), (1.1 * counts.max(), 0), f"Cover ({units.name})", "Targets", 900, 130
    )
    sketch.add("band", np.repeat(edges, 2), np.r_[0, np.repeat(counts, 2), 0])
    return (
        sketch.add("limit", np.full(2, limit * units.scale), np.array(sketch.y))
        if limit
        else sketch
    )
