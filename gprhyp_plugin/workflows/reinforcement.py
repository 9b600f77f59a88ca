"""An engineer's figures: each group of bars, the slab's thickness, and where the cover fails.

A reading is one crossing of a bar by a line. The figures describe the readings, and follow no
standard. docs/surveys.md defines each.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gprhyp_plugin.fitting.error_model import NOISE
from gprhyp_plugin.model.objects import BAR, BuriedObject, TargetName, azimuth_of, places_of
from gprhyp_plugin.model.results import FIXED, UNRESOLVED, Entry, Target, number
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.workflows.bar_rows import continues, rows_in, rows_of_bars
from gprhyp_plugin.workflows.measures import FAIL, cover_check, gaps_in_a_row, verdict
from gprhyp_plugin.workflows.site.lines import SiteLine

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.site.result import Site

FRACTILE = 0.05
PARALLEL = 0.17  # the sine of the angle between a stray bar and its group, at most
DIGITS = 5


class Reading(NamedTuple):
    line: SiteLine
    target: Target

    @property
    def name(self) -> TargetName:
        return TargetName(self.line.source, self.line.channel, self.target.id)


@dataclass(frozen=True, eq=False)
class BarGroup:
    """Traced bars have `objects` and an `azimuth` in degrees. Without those, it is a row on one
    line. `gaps` run from each bar to the next, in m."""

    number: int
    readings: list[Reading]
    gaps: FloatArray
    objects: tuple[int, ...] = ()
    azimuth: float | None = None

    def to_dict(self, limit: float | None) -> Entry:
        targets, line = [one.target for one in self.readings], self.readings[0].line
        covers = np.array([one.cover.likely() for one in targets])
        shared, own = _errors(targets)
        lengths = {
            "spacing_m": np.median(self.gaps),
            "least_spacing_m": self.gaps.min(),
            "greatest_spacing_m": self.gaps.max(),
            "mean_cover_m": covers.mean(),
            "cover_deviation_m": covers.std(ddof=1) if covers.size > 1 else None,
            "least_cover_m": covers.min(),
            "cover_fractile_m": np.quantile(covers, FRACTILE),
            "cover_low_m": min(one.cover.low for one in targets),
            "shared_error_m": shared,
            "own_error_m": own,
        }
        entry = {
            "group": self.number,
            "line": None if self.objects else {"source": line.source, "channel": line.channel},
            "objects": list(self.objects),
            "azimuth_deg": None if self.azimuth is None else round(self.azimuth, 1) % 180,
            "bars": len(self.objects or targets),
            "readings": len(targets),
            "rough_readings": sum(one.cover.status == UNRESOLVED for one in targets),
            **{key: number(value, DIGITS) for key, value in lengths.items()},
        }
        if limit:
            entry["cover_check"] = cover_check((verdict(one, limit) for one in targets), limit)
        return entry | {"targets": [one.name._asdict() for one in self.readings]}


def _errors(targets: Sequence[Target]) -> tuple[float | None, float | None]:
    """A usual reading's 95 % error in m, as the part that all share and the part that is its own.

    Only the picks' noise counts as its own. Time zero, the wave's speed, the bars' size and the
    model err alike on like bars, so no number of readings averages them out.
    """
    parts = []
    for one in (one for one in targets if one.cover.status != FIXED):
        cover, errors = one.cover, one.cover_errors
        reach = max((cover.high - cover.low) / 2, cover.likely() - cover.low)
        own = errors.get(NOISE, 0) ** 2 / (sum(size**2 for size in errors.values()) or 1)
        parts.append((reach * (1 - own) ** 0.5, reach * own**0.5))
    shared, apart = np.median(parts, axis=0).tolist() if parts else (None, None)
    return shared, apart


def bar_groups(site: "Site") -> list[BarGroup]:
    """Those that were traced, and then the rows on each line that has no place."""
    groups = list(_traced(site)) if site.placed else []
    taken = [one.group or 0 for one in site.objects if site.placed] + [k.number for k in groups]
    last = max(taken, default=0)
    rows = [(k, row) for k in site.lines if not k.course for row in rows_of_bars(k.targets)]
    return groups + [
        BarGroup(number, [Reading(line, one) for one in row], gaps_in_a_row(row, line.angle))
        for number, (line, row) in enumerate(rows, last + 1)
    ]


def _traced(site: "Site") -> Iterator[BarGroup]:
    from gprhyp_plugin.tracing.judging import gaps_between

    every = (Reading(line, one) for line in site.lines for one in line.targets)
    readings = {one.name: one for one in every}
    for group, bars in _side_by_side(site).items():
        if own := [readings[name] for one in bars for name in one.targets if name in readings]:
            azimuth = main_azimuth(bars)
            gaps = gaps_between([places_of(one) for one in bars], azimuth)
            numbers = tuple(sorted(one.id for one in bars))
            yield BarGroup(group, own, gaps, numbers, float(np.degrees(azimuth)))


def _side_by_side(site: "Site") -> dict[int, list[BuriedObject]]:
    """The groups that were traced, with their stray bars. Then the rows among what is left, since
    the fit across close lines makes no groups."""
    groups = defaultdict[int, list[BuriedObject]](list)
    for one in site.objects:
        if one.kind == BAR and one.group:
            groups[one.group].append(one)
    strays = [one for one in site.links if one.group is None]
    for bars in sorted(groups.values(), key=_level):
        bars += [one for one in strays if _belongs(one, bars)]
        strays = [one for one in strays if one not in bars]
    last = max((one.group or 0 for one in site.objects), default=0)
    while strays:
        azimuth = main_azimuth(strays[:1])
        alike = [one for one in strays if _runs_at(one, azimuth)]
        strays = [one for one in strays if one not in alike]
        for row in rows_in(_across(alike, azimuth), np.array([_level([one]) for one in alike])):
            last += 1
            groups[last] = [alike[k] for k in row]
    return groups


def main_azimuth(objects: Sequence[BuriedObject]) -> float:
    """In radians."""
    turns = sum(one.length * np.exp(2j * np.radians(azimuth_of(one))) for one in objects)
    return float(np.angle(turns) / 2)


def _runs_at(one: BuriedObject, azimuth: float) -> bool:
    return bool(abs(np.sin(np.radians(azimuth_of(one)) - azimuth)) < PARALLEL)


def _across(objects: Sequence[BuriedObject], azimuth: float) -> FloatArray:
    return np.array([(places_of(one).mean() * np.exp(-1j * azimuth)).imag for one in objects])


def _level(objects: Sequence[BuriedObject]) -> float:
    return float(np.median(np.concatenate([one.path[:, 2] for one in objects])))


def _belongs(stray: BuriedObject, bars: list[BuriedObject]) -> bool:
    """Tracing leaves a bar out of its group if it lies at another depth."""
    from gprhyp_plugin.tracing.judging import usual_spacing

    azimuth = main_azimuth(bars)
    if not _runs_at(stray, azimuth):
        return False
    spacing = max(usual_spacing([places_of(one) for one in bars], azimuth), 1e-3)
    own, row = _across([stray], azimuth), np.sort(_across(bars, azimuth))
    return continues(own, _level([stray]), row, _level(bars), spacing)


def _thicknesses(lines: Sequence[SiteLine], groups: Sequence[BarGroup]) -> list[Entry]:
    """For each layer, over the lines that have it. The slab is that which holds the top bars,
    if at least half of the lines show its bottom."""
    levels = [np.median([one.target.model.cover for one in group.readings]) for group in groups]
    bars, layers = min(levels, default=np.nan), defaultdict[int, list[tuple[int, Entry]]](list)
    for line in lines:
        top = 0.0
        for place, layer in enumerate(line.description["layers"], 1):
            bottom = top + layer["thickness_m"]["value"]
            layers[0 if top <= bars < bottom else place].append((place, layer))
            top = bottom
    entries = []
    for key, own in layers.items():
        estimates = [layer["thickness_m"] for _, layer in own]
        along = [
            (layer["along"] or {}).get("thickness_m", [layer["thickness_m"]["value"]])
            for _, layer in own
        ]
        given = all(layer["origin"] == "given" for _, layer in own)
        lengths = {
            "mean_m": np.mean([np.mean(one) for one in along]),
            "least_m": min(map(min, along)),
            "greatest_m": max(map(max, along)),
            "shared_error_m": None
            if given
            else np.median([(one["high"] - one["low"]) / 2 for one in estimates]),
        }
        is_slab = key == 0 and 2 * len(own) >= len(lines)
        entries.append(
            {"layer": own[0][0], "is_slab": is_slab, "origin": "given" if given else "measured"}
            | {"lines": len(own), **{k: number(value, DIGITS) for k, value in lengths.items()}}
        )
    return sorted(entries, key=lambda one: one["layer"])


def _failures(site: "Site", limit: float) -> list[Entry]:
    """The least cover first."""
    judged = ((k, one) for k in site.lines for one in k.targets if site.judges(one))
    failing = [(line, one) for line, one in judged if verdict(one, limit) == FAIL]
    return [
        {
            **Reading(line, one).name._asdict(),
            "object": one.object,
            "x_m": round(one.x.likely(), 4),
            "plan_m": None if place is None else [round(place.real, 4), round(place.imag, 4)],
            "cover_m": one.cover.to_dict(),
            "short_by_m": number(limit - one.cover.likely(), DIGITS),
        }
        for line, one in sorted(failing, key=lambda pair: pair[1].cover.likely())
        for place in [site.place_of(line, one)]
    ]


def figures(site: "Site", limit: float | None) -> Entry:
    """`reinforcement` in the JSON. `failures` is None where no minimum cover was given."""
    groups = sorted(site.bar_groups, key=lambda one: one.number)
    return {
        "groups": [one.to_dict(limit) for one in groups],
        "ungrouped_targets": len(site.targets) - sum(len(one.readings) for one in groups),
        "thickness": _thicknesses(site.lines, groups),
        "failures": _failures(site, limit) if limit else None,
    }
