"""Whether the reinforcement complies, in sentences and in tables, from the JSON's own entries."""

from collections.abc import Iterator, Mapping, Sequence

from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.client.blocks import Block, Table, Text, heading, quiet
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted
from gprhyp_plugin.workflows.measures import FAIL, PASS, UNCERTAIN, VERDICTS

Names = Mapping[tuple[str, int], str]  # of lines, by their source and channel
MOST_ROWS, MOST_COLUMNS = 40, 3
ENOUGH = 20  # readings, of which one is 5 %
ON_AN_AXIS = 5  # degrees, within which a group runs along x or y
MEANINGS = {
    PASS: "The whole interval is at or over the limit",
    FAIL: "The whole interval is under it",
    UNCERTAIN: "It may be under the limit. The radar cannot tell; a core can",
}
# The figures of a group that are lengths, by their keys.
LENGTHS = {
    "spacing_m": "Spacing, median",
    "least_spacing_m": "Spacing, least",
    "greatest_spacing_m": "Spacing, greatest",
    "mean_cover_m": "Cover, mean",
    "cover_deviation_m": "Standard deviation",
    "least_cover_m": "Cover, least",
    "cover_fractile_m": "5 % fractile",
    "shared_error_m": "Shared error, ±",
    "own_error_m": "Own error, ±",
    "cover_low_m": "Lowest end of an interval",
}
IN_BRIEF = ("spacing_m", *list(LENGTHS)[3:8])
KEY = (
    "A reading is one crossing of a bar by a line, and 5 % of the readings lie under the fractile. "
    "The shared error moves the mean, the least and the fractile together: more lines do not "
    "shrink it, and a core does. Each reading's own error is part of the standard deviation. Both "
    "errors are at 95 %. These figures describe what was scanned, and follow no standard."
)
FEW = f"With under {ENOUGH} readings, the fractile says little more than the least."


def name_of_group(group: Entry) -> str:
    return f"{'Row' if group['line'] else 'Group'} {group['group']}"


def direction(degrees: float, by_gps: bool) -> str:
    """Of an azimuth, to follow "that run"."""
    degrees = round(degrees) % 180
    if abs((degrees + 45) % 90 - 45) <= ON_AN_AXIS:
        axes = ("east to west", "north to south") if by_gps else ("along x", "along y")
        return axes[45 < degrees < 135]
    return f"at {degrees}° from {'east toward north' if by_gps else 'x'}"


def where(group: Entry, names: Names, by_gps: bool) -> str:
    line = group["line"]
    if not line:
        return direction(group["azimuth_deg"], by_gps)
    return f"on {names[line['source'], line['channel']]}" if len(names) > 1 else ""


def answer(check: Entry, units: Units, overruled: bool, noun: str = "reading") -> Text:
    """The check against the minimum cover. Only a pass of everything is worded as one, and not
    even that if a cover which did not pass was `overruled` by an edit."""
    counts, minimum = check["counts"], f"the minimum cover of {units.limit(check['min_cover_m'])}"
    every, unsure = counted(sum(counts.values()), noun), counts[UNCERTAIN]
    if counts[FAIL]:
        text = f"Not met: {minimum} fails at {counts[FAIL]} of {every}."
        return Text(text + f" It may also fail at {unsure} more." * bool(unsure), "lead fail")
    if unsure:
        text = f"Not shown to be met: {minimum} may fail at {unsure} of {every}."
        return Text(f"{text} The radar cannot tell there; a core can.", "lead uncertain")
    if not counts[PASS]:
        return Text(f"Not shown to be met: nothing was found to check {minimum}.", "lead uncertain")
    if overruled:
        text = f"Met only after the analyst's edits: {minimum} holds at {every}, as edited."
        return Text(text, "lead uncertain")
    return Text(f"Met where it was measured: {minimum} holds at {every}.", "lead pass")


def why_uncertain(targets: Sequence[Entry]) -> Iterator[str]:
    unsure = [one for one in targets if one.get("cover_check") == UNCERTAIN]
    if guessed := sum(not one["can_pass"] for one in unsure):
        yield (
            f"At {counted(guessed, 'reading')}, the time at which the wave left the antenna is "
            "only a guess. Such a cover may be less than its interval says, so it never passes."
        )
    if by_eye := sum(one["method"] == "manual" for one in unsure):
        yield f"{counted(by_eye, 'cover was', 'covers were')} set by eye, and cannot be judged."


def group_sentences(figures: Entry, names: Names, units: Units, by_gps: bool) -> list[str]:
    """None where the groups are too many for prose."""
    texts = []
    for one in figures["groups"] if len(figures["groups"]) <= 2 * MOST_COLUMNS else ():
        bars = " ".join(filter(None, (counted(one["bars"], "bar"), where(one, names, by_gps))))
        shared = one["shared_error_m"]
        texts.append(
            f"{name_of_group(one)}: {bars}, {units.with_unit(one['spacing_m'])} apart. The cover "
            f"has a mean of {units.with_unit(one['mean_cover_m'])}, a least of "
            f"{units.with_unit(one['least_cover_m'])} and a 5 % fractile of "
            f"{units.with_unit(one['cover_fractile_m'])}"
            + (f", which share an error of ±{units.with_unit(shared)}." if shared else ".")
        )
    return texts


def thickness_sentences(figures: Entry, lines: int, system: str) -> Iterator[str]:
    """`lines` is how many there are in all."""
    layers = figures["thickness"]
    units = Units.for_targets([{"cover_m": {"low": one["least_m"]}} for one in layers], system)
    for one in layers:
        name = "The slab" if one["is_slab"] else f"Layer {one['layer']} from the top"
        if one["origin"] == "given":
            yield f"{name} was given as {units.with_unit(one['mean_m'])} thick."
            continue
        least, most = (units.length(one[key]) for key in ("least_m", "greatest_m"))
        spread = f" on average, and from {least} to {most} {units.name}" * (least != most)
        yield (
            f"{name} is {units.with_unit(one['mean_m'])} thick{spread}, with a shared error of "
            f"±{units.with_unit(one['shared_error_m'])}."
            + " The flat echo under the top bars is taken for its underside." * one["is_slab"]
            + f" Only {one['lines']} of {lines} lines show it." * (one["lines"] < lines)
        )
    if figures["groups"] and not any(one["is_slab"] for one in layers):
        yield "The slab's thickness was not measured."


def check_tables(check: Entry | None, figures: Entry, names: Names, units: Units) -> list[Block]:
    if not check or not check["verdict"]:
        return []
    counts, shares, failures = check["counts"], check["shares"], figures["failures"]
    rows = [[k, str(counts[k]), f"{100 * shares[k]:.0f} %", MEANINGS[k]] for k in VERDICTS]
    blocks: list[Block] = [
        heading(f"Check against a minimum cover of {units.limit(check['min_cover_m'])}"),
        Table(["Check", "Count", "Share", "Meaning"], rows, words=(0, 3)),
    ]
    if not failures:
        return blocks
    key = "The least cover comes first. Brackets hold 95 % intervals."
    if len(failures) > MOST_ROWS:
        key += f" The other {len(failures) - MOST_ROWS} are in the spreadsheet."
    table = _failure_table(failures[:MOST_ROWS], names, units)
    return [*blocks, heading("Where the cover fails"), table, quiet(key)]


def _failure_table(failures: Sequence[Entry], names: Names, units: Units) -> Table:
    columns = {
        "Line": [names[one["source"], one["channel"]] for one in failures],
        "Target": [str(one["id"]) for one in failures],
        f"At ({units.along})": [units.position(one["x_m"], 2) for one in failures],
        f"Cover ({units.name})": [units.estimate(one["cover_m"]) for one in failures],
        f"Short by ({units.name})": [units.length(one["short_by_m"]) for one in failures],
    }
    if len(names) == 1:
        del columns["Line"]
    if any(one["plan_m"] for one in failures):
        columns[f"Plan x, y ({units.along})"] = [
            ", ".join(units.position(value, 2) for value in one["plan_m"] or [None])
            for one in failures
        ]
        columns["Object"] = [str(one["object"] or "–") for one in failures]
    return Table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def group_tables(figures: Entry, names: Names, units: Units, by_gps: bool) -> list[Block]:
    """A few groups get a column each, which fits a phone. Many get a row each."""
    if not (groups := figures["groups"][:MOST_ROWS]):
        return []
    few = len(groups) <= MOST_COLUMNS
    lines = {"Bars": [name_of_group(one) for one in groups]}
    if "cover_check" in groups[0]:
        lines["Check"] = [one["cover_check"]["verdict"] for one in groups]
    if any(places := [where(one, names, by_gps) for one in groups]):
        lines["Where"] = places
    lines |= {"Count": [str(one["bars"]) for one in groups]}
    lines |= {"Readings": [str(one["readings"]) for one in groups]}
    for key in LENGTHS if few else IN_BRIEF:
        lines[f"{LENGTHS[key]} ({units.name})"] = [units.length(one[key]) for one in groups]
    cells = [[name, *values] for name, values in lines.items()]
    head, *rows = cells if few else map(list, zip(*cells, strict=True))
    notes = [KEY, FEW] if any(one["readings"] < ENOUGH for one in groups) else [KEY]
    if rough := sum(one["rough_readings"] for one in groups):
        notes.append(
            f"{counted(rough, 'reading is', 'readings are')} only rough, and may err more."
        )
    if others := figures["ungrouped_targets"]:
        notes.append(f"{counted(others, 'further target is', 'further targets are')} in no group.")
    if len(figures["groups"]) > MOST_ROWS:
        notes.append(f"The other {len(figures['groups']) - MOST_ROWS} are in the spreadsheet.")
    return [heading("Reinforcement"), Table(head, rows), quiet(" ".join(notes))]
