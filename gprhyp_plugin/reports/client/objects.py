"""A site's objects, in sentences and in tables."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gprhyp_plugin.model.objects import (
    BAR,
    FOUND,
    PIPE,
    POINT,
    BuriedObject,
    places_of,
)
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client import passages
from gprhyp_plugin.reports.client.blocks import Block, Table, Text, heading, quiet
from gprhyp_plugin.reports.client.reinforcement import direction
from gprhyp_plugin.reports.units import Units, plain, with_interval
from gprhyp_plugin.reports.wording import (
    counted,
    for_client,
    listed,
    name_of,
    number_and_name,
    users_name,
)
from gprhyp_plugin.tracing.judging import usual_spacing
from gprhyp_plugin.workflows.measures import FAIL, verdict
from gprhyp_plugin.workflows.reinforcement import main_azimuth
from gprhyp_plugin.workflows.site.result import Site

MOST_ROWS = 40  # of one table; with more, a group's bars are left to objects.csv
MOST_PIPES = 5  # that get a sentence each
UNDER_THE_BARS = "Bars hide what lies under them: read the depth slices before drilling past them."
NOT_SEARCHED = (
    "The lines lie too far apart to search under the bars. A conduit there may be missing from "
    "the plan: read the depth slices"
)
ROUNDING = 0.001  # m
NOT_FOLLOWED = (
    "Most targets could not be followed to another line, so bars and pipes may run between the "
    "marks."
)
BY_GPS = (
    "Without RTK, the whole plan can be off by meters. Set out from something that can be seen "
    "both on the plan and on the site."
)


def units_of(site: Site, system: str = "metric") -> Units:
    covers = [one.cover.low for one in site.targets] + [k.cover_low.min() for k in site.links]
    return Units.for_targets([{"cover_m": {"low": low}} for low in covers], system)


def census(objects: Sequence[BuriedObject]) -> str:
    """One or two sentences that count them."""
    counts = Counter((one.kind, one.status == FOUND) for one in objects)
    nouns = {BAR: ("bar", ""), PIPE: ("pipe, conduit or cable", "pipes, conduits or cables")}
    nouns[POINT] = "compact object", ""
    found = [counted(counts[kind, True], *nouns[kind]) for kind in nouns if counts[kind, True]]
    long, lone = counts[BAR, False] + counts[PIPE, False], counts[POINT, False]
    doubtful = [counted(long, "bar or pipe", "bars or pipes")] if long else []
    if lone:
        doubtful.append(f"{counted(lone, 'echo', 'echoes')} that only one line shows")
    text = f"Found: {'; '.join(found) or 'nothing'}."
    return f"{text} Suspected: {'; '.join(doubtful)}." if doubtful else text


def _range(covers: np.ndarray, units: Units) -> str:
    return " to ".join(dict.fromkeys(units.length(float(pick(covers))) for pick in (min, max)))


def _numbers(ids: Sequence[int]) -> str:
    """
    >>> _numbers([3, 4, 5]), _numbers([3, 5, 6, 7, 12]), _numbers([4])
    ('numbers 3 to 5', 'numbers 3, 5 to 7 and 12', 'number 4')
    """
    runs = np.split(np.array(ids), 1 + np.flatnonzero(np.diff(ids) != 1))
    parts = [f"{run[0]} to {run[-1]}" if run.size > 1 else str(run[0]) for run in runs]
    return f"number{'s' * (len(ids) > 1)} {listed(parts, len(parts))}"


def group_sentences(objects: Sequence[BuriedObject], units: Units, by_gps: bool) -> Iterator[str]:
    for group in sorted({one.group for one in objects if one.group}):
        own = [one for one in objects if one.group == group]
        azimuth = main_azimuth(own)
        way = direction(float(np.degrees(azimuth)), by_gps)
        spacing = usual_spacing([places_of(one) for one in own], azimuth)
        covers = np.concatenate([one.path[:, 2] for one in own])
        least = units.with_unit(min(float(one.cover_low.min()) for one in own))
        yield (
            f"Group {group}, {_numbers([one.id for one in own])}: {own[0].kind}s that run {way}, "
            f"{units.with_unit(spacing)} apart at the median. Their cover is "
            f"{_range(covers, units)} {units.name}, and at least {least}."
        )


def cautions(site: Site, units: Units, advice: bool = True) -> Iterator[str]:
    """What someone who will drill must know beside the plan, with or without `advice` for
    whoever scans."""
    assert site.underground
    if site.objects:
        one = min(site.objects, key=lambda one: one.path[:, 2].min())
        row = int(one.path[:, 2].argmin())
        x, y = (units.position(value, 2) for value in one.path[row, :2])
        yield (
            f"Number {number_and_name(one)}, a {one.status} {one.kind}, lies nearest the surface: "
            f"at {x}, {y} {units.along} its cover is {units.with_unit(float(one.path[row, 2]))}, "
            f"and at least {units.with_unit(float(one.cover_low[row]))}."
        )
        # A path is smooth, and may pass under a single shallow reading.
        readings = [(target, line) for line in site.placed for target in line.targets]
        readings = [one for one in readings if not site.is_rejected(one[0])]
        target, line = min(readings, key=lambda k: k[0].cover.low, default=(None, None))
        if target and line and target.cover.low < one.cover_low[row] - ROUNDING:
            yield (
                f"One reading, on {name_of(line.source)} at {units.position(target.model.x, 2)} "
                f"{units.along}, may be shallower still: {units.with_unit(target.model.cover)}, "
                f"and at least {units.with_unit(target.cover.low)}."
            )
    lone = sum(one.kind == POINT and one.status != FOUND for one in site.objects)
    if lone > len(site.targets) / 2:
        yield NOT_FOLLOWED + " Check the lines' places, or scan closer lines." * advice
    if any(one.kind == BAR for one in site.objects):
        unsearched = NOT_SEARCHED + (", or scan closer lines." if advice else ".")
        yield UNDER_THE_BARS if site.underground.searched else unsearched
    if site.underground.placing.crs:
        yield BY_GPS


def doubtful_failures(site: Site, limit: float | None, cylinders: Sequence[Entry] = ()) -> str:
    """A sentence, if the minimum cover fails on no bar or pipe that was found. `cylinders` are a
    grid's, with their verdicts."""
    judged = filter(site.judges, site.targets)
    failing = {one.object for one in judged if limit and verdict(one, limit) == FAIL}
    failing |= {one["object"] for one in cylinders if one.get("cover_check") == FAIL}
    doubtful = [
        number_and_name(one)
        for one in site.objects
        if one.id in failing and (one.status != FOUND or one.kind == POINT)
    ]
    if not failing or len(doubtful) < len(failing):
        return ""
    which = f"{'number' if len(doubtful) == 1 else 'numbers'} {listed(doubtful)}"
    return (
        f"The cover fails only on suspected objects or points ({which}), and on no bar or pipe "
        "that was found."
    )


def object_table(objects: Sequence[BuriedObject], units: Units) -> tables.Rows:
    head = ["#", "Kind", "Status", f"From x, y ({units.along})", f"To x, y ({units.along})"]
    head += [f"Length ({units.along})", f"Cover ({units.name})", f"At least ({units.name})"]
    rows = []
    for one in objects:
        ends = [", ".join(units.position(v, 2) for v in one.path[k, :2]) for k in (0, -1)]
        along = [ends[1], units.position(one.length, 2)] if one.length else ["–", "–"]
        covers = _range(one.path[:, 2], units), units.length(float(one.cover_low.min()))
        rows.append([f"{one.id}{'*' * one.edited}", one.kind, one.status, ends[0], *along, *covers])
    if any(names := [users_name(one) for one in objects]):
        for row, name in zip((head, *rows), ("Name", *names), strict=True):
            row.insert(1, name or "–")
    return head, rows


def worth_a_row(objects: Sequence[BuriedObject], most: int = MOST_ROWS) -> list[BuriedObject]:
    """Where they are many, what one line shows is left out, then the bars of groups, and then the
    points. No other object is, and none that the user has named."""
    sure = [one for one in objects if users_name(one) or one.kind != POINT or one.status == FOUND]
    single = [one for one in sure if users_name(one) or one.group is None or one.kind != BAR]
    long = [one for one in single if users_name(one) or one.kind != POINT]
    return next((own for own in (list(objects), sure, single) if len(own) <= most), long)


def pipes_of(site: Site) -> list[BuriedObject]:
    """Those that were found and are no part of the reinforcement, the longest first."""
    bars = {number for group in site.bar_groups for number in group.objects}
    own = [one for one in site.links if one.kind == PIPE and one.id not in bars]
    return sorted(own, key=lambda one: -one.length)


def pipe_sentences(site: Site, units: Units) -> Iterator[str]:
    longest = [one for one in pipes_of(site) if one.group is None][:MOST_PIPES]
    for one in sorted(longest, key=lambda one: one.id):
        yield (
            f"Number {number_and_name(one)}, a pipe, conduit or cable, runs for "
            f"{units.position(one.length, 1)} {units.along}. Its cover is "
            f"{_range(one.path[:, 2], units)} {units.name}, and at "
            f"least {units.with_unit(float(one.cover_low.min()))}."
        )


def findings(site: Site, units: Units) -> list[Block]:
    assert site.underground
    told = {one.number for one in site.bar_groups}  # by the reinforcement's figures
    others = [one for one in site.objects if one.group not in told]
    blocks = passages.items(group_sentences(others, units, bool(site.underground.placing.crs)))
    doubtful = [number_and_name(k) for k in site.objects if k.status != FOUND and k.kind != POINT]
    if doubtful:
        text = (
            f"Suspected, and dashed in the plan: {listed(doubtful)}. Such an object shows in the "
            "echoes, but could not be fitted. Keep a drill away from it too."
        )
        blocks.append(Text(text, "warning"))
    return blocks + passages.items(cautions(site, units, advice=False))


def listing(site: Site, units: Units) -> list[Block]:
    shown = worth_a_row(site.objects)
    if not shown:
        return []
    left = len(site.objects) - len(shown)
    key = (
        "Cover is the depth of the top, from its least to its greatest along the object. Plan a "
        "hole by “At least”, the lowest end of the 95 % intervals. A path may bend between its "
        "ends: see the plan."
    )
    notes = [(str(one.id), for_client(text, units)) for one in shown for text in one.notes]
    head, rows = object_table(shown, units)
    covers = [k for k, title in enumerate(head) if title.endswith(f"({units.name})")][-2:]
    words = head.index("Status") + 1
    return [
        heading("Objects"),
        Table(head, rows, words=tuple(range(words))).with_columns_at(words, covers),
        quiet(f"{key} The other {left} are in objects.csv." if left else key),
        *passages.grouped(notes, "Number", len(site.objects) + 1, "quiet"),
    ]


def cylinder_table(entries: list[Entry], units: Units, intervals: bool = True) -> tables.Rows:
    def cell(estimate: Entry, show: Callable[[float], str]) -> str:
        whole = intervals or estimate["value"] is None
        return with_interval(estimate, show) if whole else show(estimate["value"])

    def long(value: float) -> str:
        return units.position(value, 2)

    titles = {"cover_check": "Check", "object": "Object"}
    more = [key for key in titles if entries and key in entries[0]]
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
            *(str(one[key]) for key in more),
        ]
        for one in entries
    ]
    head = ["#", f"x ({units.along})", f"y ({units.along})", f"Cover ({units.name})", "Azimuth (°)"]
    head += ["Dip (°)", f"Length ({units.along})", "Permittivity", f"Radius ({units.name})"]
    return head + [titles[key] for key in more], rows


def cylinder_listing(cylinders: list[Entry], units: Units) -> list[Block]:
    if not cylinders:
        return []
    head, rows = cylinder_table(cylinders, units, intervals=False)
    left_out = {7, 8} if all(one["radius_m"]["value"] is None for one in cylinders) else {7}
    head, *rows = ([c for k, c in enumerate(row) if k not in left_out] for row in (head, *rows))
    key = (
        "x, y and cover are those of the middle of the part seen, with 95 % intervals in brackets. "
        "A cylinder can be shallower elsewhere, so plan a hole by its object. The azimuth runs "
        "from +x toward +y, and the dip is positive where a cylinder deepens along it. A check is "
        "of the shallower end. “Object” is its number in the plan."
    )
    return [
        heading("The straight objects as cylinders"),
        Table(head, rows).verdict_first(),
        quiet(key),
    ]
