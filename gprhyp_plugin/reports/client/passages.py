"""The findings, the method and the limits, as every kind of report words them."""

from collections.abc import Iterable, Sequence

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import UNRESOLVED, Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.client.blocks import Block, Room, Text, heading, quiet
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, for_client, line_names, listed, sentence

OTHER_FREQUENCY = 0.1  # the logarithm of the echoes' frequency over the antenna's name
KEY = (
    "Cover is the depth of a target's top. Brackets hold 95 % intervals: plan a hole by the "
    "smaller number."
)
FINDINGS, CONCLUSIONS, LIMITS = "Findings", "Conclusions", "Limits"
ROOM = 5  # ruled lines
CORES_DISAGREE = (
    "The cores disagree with each other: one may be mistyped or misplaced, or the ground differs "
    "between them. They count for less, so the covers have wider intervals, and some may be only "
    "rough."
)


def names_of(lines: Sequence[Entry]) -> dict[tuple[str, int], str]:
    """By source and channel."""
    keys = ((one["source"], one["channel"]) for one in lines)
    return dict(zip(keys, line_names(lines), strict=True))


def covers(targets: Sequence[Entry], units: Units, whole: bool) -> list[Block]:
    """Of all targets, rough ones too. Only the `whole` has a median, which is of no use where the
    targets lie at several levels."""
    if not targets:
        return []
    estimates = sorted((one["cover_m"] for one in targets), key=lambda one: one["value"])
    values, first = [one["value"] for one in estimates], estimates[0]
    least, middle, most = (units.with_unit(float(v)) for v in np.percentile(values, [0, 50, 100]))
    least = f"roughly {least}" if first["status"] == UNRESOLVED else least
    if len(values) == 1 or least == most:
        text = f"Cover is {least}."
    elif whole:
        text = f"Cover runs from {least} to {most}, with a median of {middle}."
    else:
        text = f"The least cover of any target is {least}, and the greatest {most}."
    halves = [half for one in estimates if (half := (one["high"] - one["low"]) / 2)]
    if halves and whole:
        text += f" A typical value is good to ±{units.with_unit(float(np.median(halves)))}."
    if lows := [one["low"] for one in estimates if one["status"] == UNRESOLVED]:
        rough = counted(len(lows), "cover is", "covers are")
        text += f" {rough} only rough, and may be as little as {units.with_unit(min(lows))}."
    return [Text(text, "item")]


def items(texts: Iterable[str]) -> list[Block]:
    return [Text(text, "item") for text in texts]


def disputed_cores(lines: Sequence[Entry]) -> list[Block]:
    disputed = any((line.get("calibration") or {}).get("disputed") for line in lines)
    return [Text(CORES_DISAGREE, "warning")] if disputed else []


def conclusions(text: str | None) -> list[Block]:
    """The user's own, as typed, or else room to write them."""
    paragraphs = [Text(one.strip()) for one in (text or "").splitlines() if one.strip()]
    return [heading(CONCLUSIONS), *paragraphs] if paragraphs else [Room(CONCLUSIONS, ROOM)]


def spacing(gaps: FloatArray, units: Units) -> list[Block]:
    if gaps.size < 2:
        return []
    low, middle, high = np.percentile(gaps, [10, 50, 90]).tolist()
    if units.length(low) == units.length(high):
        return [Text(f"Spacing is {units.with_unit(middle)}.", "item")]
    text = (
        f"Spacing is {units.with_unit(middle)} at the median, and mostly from "
        f"{units.length(low)} to {units.with_unit(high)}."
    )
    return [Text(text, "item")]


def doubtful(count: int, where: str) -> list[Block]:
    echoes = counted(count, "further echo is", "further echoes are")
    return [Text(f"{echoes} doubtful, and {where}. Keep a drill away there too.", "item")] * bool(
        count
    )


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


def warnings(notices: Iterable[Notice], units: Units) -> list[Block]:
    return [Text(sentence(for_client(one, units)), "warning") for one in notices]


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
    if any(line.get("calibration") for line in lines):
        return (
            "The wave's speed was calibrated by a core on another line of this survey, and carried "
            f"here with an allowance.{typical}"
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
        "or cutting close to it. This report clears no hole: each is judged on a sheet of its own.",
    ]
    return [
        heading("Method"),
        Text(
            "A buried bar or pipe draws an arch in a radar section, because the antenna also sees "
            "it from the side. Each arch was found automatically, timed, and fitted with the path "
            "of the wave. Its top gives the position, and its time and width give the depth."
        ),
        Text(f"{_frequency(lines[0])} {_speed(lines, targets)}".strip()),
        heading(LIMITS),
        *(Text(limit, "item") for limit in limits),
    ]
