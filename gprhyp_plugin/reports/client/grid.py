"""The report on a grid."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client import passages
from gprhyp_plugin.reports.client.blocks import Block, Picture, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.units import Units, plain, with_interval
from gprhyp_plugin.reports.wording import counted, sentence
from gprhyp_plugin.workflows.measures import rise

PARALLEL = 10.0  # degrees, within which bars are one family
CROSSING = (
    "The lines lie where the layout says. Each target's direction was measured, and allowed for."
)


def cylinder_table(entries: list[Entry], units: Units, intervals: bool = True) -> tables.Rows:
    def cell(estimate: Entry, show: Callable[[float], str]) -> str:
        whole = intervals or estimate["value"] is None
        return with_interval(estimate, show) if whole else show(estimate["value"])

    def long(value: float) -> str:
        return units.position(value, 2)

    rows = [
        [
            str(one["id"]) + "*" * one["edited"],
            *(units.position(one[key]["value"]) for key in ("x_m", "y_m")),
            units.estimate(one["cover_m"]),
            *(cell(one[key], plain) for key in ("azimuth_deg", "dip_deg")),
            f"over {long(one['length_m']['value'])}"
            if one["length_is_lower_bound"]
            else cell(one["length_m"], long),
            cell(one["permittivity"], plain),
            cell(one["radius_m"], units.length),
            *[one.get("cover_check", "")] * ("cover_check" in one),
        ]
        for one in entries
    ]
    head = ["#", f"x ({units.along})", f"y ({units.along})", f"Cover ({units.name})", "Azimuth (°)"]
    head += ["Dip (°)", f"Length ({units.along})", "Permittivity", f"Radius ({units.name})"]
    return head + ["Check"] * any("cover_check" in one for one in entries), rows


def _families(cylinders: list[Entry], units: Units) -> Iterator[Block]:
    left = {one["id"]: np.exp(2j * np.radians(one["azimuth_deg"]["value"])) for one in cylinders}
    while left:
        alike = max(
            (
                [k for k, way in left.items() if abs(np.angle(way / own, deg=True)) < 2 * PARALLEL]
                for own in left.values()
            ),
            key=len,
        )
        azimuth = float(np.angle(sum(left.pop(k) for k in alike)) / 2)
        places = [
            complex(one["x_m"]["value"], one["y_m"]["value"])
            for one in cylinders
            if one["id"] in alike
        ]
        degrees = round(float(np.degrees(azimuth))) % 180
        way = {0: "along x", 9: "along y"}.get(round(degrees / 10) % 18, f"at {degrees}° from x")
        across = np.sort((np.array(places) * np.exp(-1j * azimuth)).imag)
        yield from passages.spacing(np.diff(across), units, f" of the {len(alike)} that run {way}")


def _shallowest(cylinders: list[Entry], units: Units) -> list[Block]:
    ends = {
        one["id"]: one["cover_m"]["value"] - rise(one)
        for one in cylinders
        if one["cover_m"]["value"]
    }
    if not ends:
        return []
    number = min(ends, key=ends.__getitem__)
    text = (
        f"Those are the covers at the middles. The least is {units.with_unit(ends[number])}, at "
        f"one end of number {number}."
    )
    return [Text(text, "item")]


def unlisted_text(line: Entry, units: Units) -> str:
    start, end = (", ".join(units.position(value, 2) for value in at) for at in line["ends_m"])
    top, bottom = line["depths_m"]
    return (
        f"a line that may be a pipe or conduit shows in the slice from {units.length(top)} to "
        f"{units.with_unit(bottom)} deep, from x, y = {start} to {end} {units.along}; it was not "
        "fitted, and is dotted in the plan"
    )


def _unlisted(line: Entry, units: Units) -> Block:
    return Text(sentence(unlisted_text(line, units)), "warning")


def grid_report(document: Entry, pictures: Mapping[str, bytes], shown: Presentation) -> Report:
    cylinders, lines = document["cylinders"], document["lines"]
    units = Units.for_targets(cylinders, shown.units)
    ends = np.array([[line["start_m"], line["end_m"]] for line in lines]).reshape(-1, 2)
    size = " by ".join(units.position(float(side), 2) for side in np.ptp(ends, axis=0))
    found = (
        counted(len(cylinders), "bar or pipe was", "bars or pipes were")
        if cylinders
        else "No bar or pipe was"
    )
    blocks: list[Block] = [
        heading("Findings"),
        Text(f"{found} found under a grid of {len(lines)} lines, {size} {units.along}.", "lead"),
        *passages.covers(cylinders, units),
        *_shallowest(cylinders, units),
        *_families(cylinders, units),
        *(_unlisted(one, units) for one in document["unlisted_lines"]),
        *(
            Text(
                f"A compact object lies at x = {units.position(one['x_m'], 2)} and y = "
                f"{units.position(one['y_m'], 2)} {units.along}, about "
                f"{units.with_unit(one['depth_m'])} deep.",
                "item",
            )
            for one in document["compact_objects"]
        ),
        Text(
            "The depth slices can show more than is listed here. Read them before drilling.", "item"
        ),
        *passages.edits(cylinders),
        *passages.warnings(document["warnings"], units, [line["source"] for line in lines]),
        *passages.check(document.get("cover_check"), units),
        heading("Plan"),
        Picture(pictures["plan.png"], "Plan view"),
        quiet(
            "Blue is the strength of the echoes. A dashed axis runs off the grid, and a ring is a "
            "compact object."
        ),
    ]
    if cylinders:
        head, rows = cylinder_table(cylinders, units, intervals=False)
        left_out = {7, 8} if all(one["radius_m"]["value"] is None for one in cylinders) else {7}
        head, *rows = ([c for k, c in enumerate(row) if k not in left_out] for row in (head, *rows))
        blocks += [
            heading("Cover map"),
            Picture(pictures["cover_map.png"], "Cover map"),
            heading("Bars and pipes"),
            Table(head, rows),
            quiet(
                f"{passages.KEY} x, y and cover are those of the middle of the part seen. The "
                "azimuth runs from +x toward +y, and the dip is positive where a target deepens "
                "along it. A check is of the shallower end."
            ),
        ]
    blocks += [
        heading("Depth slices"),
        Picture(pictures["slices.png"], "Depth slices"),
        quiet(
            "The echoes, gathered at their sources and cut by depth. A strong target shows again "
            "in the slices under it. A line that first appears lower down is another target. A "
            "factor in brackets says how much a slice is brightened."
        ),
        *passages.method([document], cylinders, CROSSING),
    ]
    return Report.of("Radar survey of a grid", shown, blocks)
