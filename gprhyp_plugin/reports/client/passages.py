"""The findings, the method and the limits, as every kind of report words them."""

from collections.abc import Iterable, Sequence

import numpy as np

from gprhyp_plugin.model.results import UNRESOLVED, Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.client.blocks import Block, Table, Text, heading, quiet
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, for_client, listed, sentence
from gprhyp_plugin.workflows.measures import VERDICTS

OTHER_FREQUENCY = 0.1  # the logarithm of the echoes' frequency over the antenna's name
KEY = (
    "Cover is the depth of a target's top. Brackets hold 95 % intervals: plan a hole by the "
    "smaller number."
)
MEANINGS = {
    "pass": "The whole interval is at or over the limit",
    "fail": "The whole interval is under it",
    "uncertain": "The radar cannot tell; a core can",
}


def covers(targets: Sequence[Entry], units: Units) -> list[Block]:
    values = [one["cover_m"]["value"] for one in targets if one["cover_m"]["value"] is not None]
    if not values:
        return [Text("No cover could be resolved.", "item")] * bool(targets)
    least, middle, most = (units.with_unit(float(v)) for v in np.percentile(values, [0, 50, 100]))
    spread = (
        f"runs from {least} to {most}, with a median of {middle}"
        if least != most
        else f"is {middle}"
    )
    halves = [(one["cover_m"]["high"] - one["cover_m"]["low"]) / 2 for one in targets]
    within = units.with_unit(float(np.median([half for half in halves if half] or [0])))
    text = f"Cover {spread}." + f" A typical value is good to ±{within}." * any(halves)
    if lows := [k["cover_m"]["low"] for k in targets if k["cover_m"]["status"] == UNRESOLVED]:
        rough = counted(len(lows), "cover is", "covers are")
        text += f" {rough} only rough, and may be as little as {units.with_unit(min(lows))}."
    return [Text(text, "item")]


def spacing(gaps: FloatArray, units: Units, which: str = "") -> list[Block]:
    if gaps.size < 2:
        return []
    low, middle, high = np.percentile(gaps, [10, 50, 90]).tolist()
    if units.length(low) == units.length(high):
        return [Text(f"Spacing{which} is {units.with_unit(middle)}.", "item")]
    text = (
        f"Spacing{which} is {units.with_unit(middle)} at the median, and mostly from "
        f"{units.length(low)} to {units.with_unit(high)}."
    )
    return [Text(text, "item")]


def check(summary: Entry | None, units: Units) -> list[Block]:
    if not summary or not summary["verdict"]:
        return []
    counts, shares = summary["counts"], summary["shares"]
    rows = [[k, str(counts[k]), f"{100 * shares[k]:.0f} %", MEANINGS[k]] for k in VERDICTS]
    return [
        heading(f"Check against a minimum cover of {units.limit(summary['min_cover_m'])}"),
        Table(["Check", "Targets", "Share", "Meaning"], rows, words=(0, 3)),
    ]


def doubtful(count: int, where: str) -> list[Block]:
    echoes = counted(count, "further echo is", "further echoes are")
    return [Text(f"{echoes} doubtful, and {where}. Keep a drill away there too.", "item")] * bool(
        count
    )


def edits(targets: Sequence[Entry]) -> list[Block]:
    count = sum(target["edited"] for target in targets)
    text = (
        f"The analyst added, confirmed or changed {counted(count, 'target')}, marked with a star."
    )
    return [Text(text, "item")] * bool(count)


def grouped(
    remarks: Iterable[tuple[str, str]], noun: str, everyone: int, style: str, most: int = 10
) -> list[Block]:
    """Each remark once, after the names of those that it is about."""
    about: dict[str, list[str]] = {}
    for name, text in remarks:
        about.setdefault(text, []).append(name)
    blocks: list[Block] = []
    for text, names in list(about.items())[:most]:
        who = f"{noun}{'s' * (len(names) > 1)} {listed(names)}"
        blocks.append(
            Text(f"{f'All {noun.lower()}s' if len(names) == everyone > 1 else who}: {text}.", style)
        )
    left = len(about) - most
    return blocks + [quiet(f"The data files hold {left} more such remarks.")] * (left > 0)


def warnings(texts: Iterable[str], units: Units, sources: Sequence[str]) -> list[Block]:
    return [Text(sentence(for_client(text, units, sources)), "warning") for text in texts]


def _frequency(entry: Entry) -> str:
    def written(gigahertz: float) -> str:
        return (
            f"{gigahertz:.2g} GHz"
            if gigahertz >= 0.995
            else f"{float(f'{1e3 * gigahertz:.2g}'):g} MHz"
        )

    measured, named = entry["frequency_ghz"], entry.get("named_frequency_ghz")
    antenna = f"The antenna is recorded as “{entry['antenna']}”. " if entry.get("antenna") else ""
    text = f"{antenna}The echoes' center frequency is {written(measured)}."
    if not named or abs(np.log(measured / named)) < OTHER_FREQUENCY:
        return text
    if measured < named:
        return (
            f"{text} That is under the antenna's nominal {written(named)}, as is usual: on the "
            "ground an antenna sends lower frequencies than in air, and the ground absorbs the "
            "high ones."
        )
    return (
        f"{text} That is over the antenna's nominal {written(named)}, which is only a rough label; "
        "filters in the instrument also shift it. The measured value was used."
    )


def _speed(lines: Sequence[Entry], targets: Sequence[Entry]) -> str:
    if not targets:
        return ""
    values = [one["permittivity"]["value"] for one in targets if one["permittivity"]["value"]]
    typical = f" The relative permittivity is about {np.median(values):.2g}." if values else ""
    if cores := sum(len(line.get("cores", ())) for line in lines):
        others = sum(bool((line.get("calibration") or {}).get("elsewhere")) for line in lines)
        carried = f", and carried to {counted(others, 'other line')} with an allowance" * bool(
            others
        )
        return (
            "The wave's speed was calibrated on "
            f"{counted(cores, 'measured cover')}{carried}.{typical}"
        )
    if lines[0]["settings"]["permittivity"]:
        return f"The wave's speed was given, and the intervals take it as exact.{typical}"
    return (
        "The wave's speed comes from the radar data alone, and no cover was checked by a core. One "
        f"core would narrow the intervals.{typical}"
    )


def method(lines: Sequence[Entry], targets: Sequence[Entry], crossing: str) -> list[Block]:
    """`crossing` says how the angle between lines and targets is known."""
    layered, sloped = (
        any(one.get("layers") for one in lines),
        any(t.get("elevation_m") for t in targets),
    )
    limits = [
        "A place without a target is not shown to be clear. Radar misses what is too deep, too "
        "weak, in the shadow of other targets, or parallel to the lines.",
        "The ground is taken as uniform "
        f"{'within each layer' if layered else 'above each target'}, and its surface "
        f"{'to follow the heights given' if sloped else 'as flat'}. Targets are taken as round and "
        "straight. Where that is not so, a cover can lie outside its interval.",
        crossing,
        "Travel times seldom tell a bar's size or material. Where no radius is given, the interval "
        "of the cover allows for the usual sizes.",
        "The intervals have been checked on simulations. Confirm a cover on site before drilling "
        "or cutting close to it.",
    ]
    return [
        heading("Method"),
        Text(
            "A buried bar or pipe draws an arch in a radar section, because the antenna also sees "
            "it from the side. Each arch was found automatically, timed, and fitted with the path "
            "of the wave. Its top gives the position, and its time and width give the depth."
        ),
        Text(f"{_frequency(lines[0])} {_speed(lines, targets)}".strip()),
        heading("Limits"),
        *(Text(limit, "item") for limit in limits),
    ]
