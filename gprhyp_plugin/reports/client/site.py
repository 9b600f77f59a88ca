"""The report on a site of many lines."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

import numpy as np

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Z95, Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client import objects, passages
from gprhyp_plugin.reports.client.blocks import Block, Picture, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, for_client, line_names, listed
from gprhyp_plugin.workflows.site.result import Site

MOST_SECTIONS = 24
MAPS = {
    "plan.png": (
        "Plan",
        "Each object is drawn where it runs, in the color of its cover. Between the gray lines, "
        "which were scanned, its path is interpolated. It may go on beyond them.",
    ),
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
        "The echoes, gathered at their sources and cut by depth. A strong object shows again in "
        "the slices under it, and one that first appears lower down is another. A factor in "
        "brackets says how much a slice is brightened. They can show more than is listed.",
    ),
}
PLANS = {
    "line spacing": "The lines are taken as parallel and evenly spaced, from one baseline.",
    "layout": "The lines lie where the layout says.",
    "project": "The lines lie where the instrument's project says.",
    "channel offsets": "The antennas lie side by side, as far apart as was stated.",
    "GPS": "The lines lie where their GPS tracks say.",
}


def site_report(
    site: Site,
    document: Entry,
    maps: Mapping[str, bytes],
    folder: Callable[[str], Path] | None,
    shown: Presentation,
) -> Report:
    """`document` is the site's JSON. If its lines have pages of their own, `folder` finds each
    line's by its name."""
    profiles, units = document["profiles"], objects.units_of(site, shown.units)
    done = [entry for entry in profiles if entry["status"] == "ok"]
    targets = [target for entry in done for target in entry["targets"]]
    names, sources = line_names(done), [entry["source"] for entry in profiles]
    length = units.position(sum(float(np.ptp(one.extent)) for one in site.lines), 1)
    crossed = (
        f"{counted(len(done), 'line')}, {length} {units.along} in all, "
        f"crossed a target {counted(len(targets), 'time')}."
    )
    blocks: list[Block] = [heading("Findings")]
    if site.placed:
        blocks += [Text(objects.census(site.objects), "lead"), *objects.findings(site, units)]
        blocks.append(Text(crossed, "item"))
    else:
        blocks.append(Text(crossed, "lead"))
    marked = "marked in the cover map" if "cover_map.png" in maps else "marked yellow on its line"
    grouped = any(one.group for one in site.objects)
    blocks += [
        *passages.covers(targets, units),
        *_failing(done, names),
        *(
            []
            if grouped
            else passages.spacing(np.concatenate([k.spacings for k in site.lines]), units)
        ),
        *passages.doubtful(sum(len(one.candidates) for one in site.lines), marked),
        *passages.edits(document.get("cylinders", targets)),
        *passages.warnings(
            [f"not analyzed: {one['error']}" for one in profiles if "error" in one], units, sources
        ),
        *passages.warnings(site.warnings, units, sources),
        *passages.check(document.get("cover_check"), units),
    ]
    for file, (title, about) in MAPS.items():
        if file in maps:
            blocks += [heading(title), Picture(maps[file], title), quiet(about)]
        if file == "plan.png":
            blocks += objects.listing(site, units)
            blocks += objects.cylinder_listing(document.get("cylinders", []), units)
    if len(targets) > 1:
        covers = np.array([one.model.cover for one in site.targets])
        blocks += [heading("Spread of the covers"), _histogram(covers, units, shown.min_cover)]
    remarks = [
        (name, for_client(text, units, sources))
        for name, entry in zip(names, done, strict=True)
        for text in entry["warnings"]
    ]
    if folder:
        links = [f"{quote(entry['folder'])}/report.html" for entry in done]
        blocks += [
            heading("Lines"),
            Table(*line_table(done, names, units), links),
            quiet(passages.KEY),
        ]
    blocks += passages.grouped(remarks, "Line", len(done), "warning")
    blocks += passages.method(done, targets, _crossing(site, units))

    appendix: list[Block] = []
    if folder and shown.pdf and len(done) <= MOST_SECTIONS:
        files = [folder(entry["folder"]) / "radargram.png" for entry in done]
        appendix = [heading("Radar sections"), *(Picture(one.read_bytes(), "") for one in files)]
    return replace(Report.of("Radar survey", shown, blocks), appendix=appendix)


def _failing(done: list[Entry], names: list[str]) -> list[Block]:
    verdicts = [(entry.get("cover_check") or {}).get("verdict") for entry in done]
    failing = [name for name, verdict in zip(names, verdicts, strict=True) if verdict == "fail"]
    if failing:
        return [Text(f"Cover is under the minimum on {listed(failing)}.", "item")]
    return [Text("No cover is shown to be under the minimum.", "item")] * any(verdicts)


def _crossing(site: Site, units: Units) -> str:
    if not site.underground:
        return (
            "Targets are taken to be crossed at right angles, or at the angle given. A slant makes "
            "one seem deeper than it is."
        )
    placing = site.underground.placing
    texts = [PLANS[placing.origin]]
    if placing.staked:
        texts.append("They are taken as evenly spaced from one baseline, as their echoes bear out.")
    if placing.crs:
        texts.append(
            f"The receiver's positions scatter by ±{units.position(Z95 * placing.error, 2)} "
            f"{units.along} (95 %). Its own error, which moves the whole plan, is not known."
        )
    texts.append(
        "Each cover on a traced object allows for the angle at which its line crosses it. Any "
        "other target is taken to be crossed squarely, and a slant would make it seem too deep."
    )
    return " ".join(texts)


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
