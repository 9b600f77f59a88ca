"""Which lines' sections a site's report shows, so that its answer can be checked by eye."""

from collections.abc import Iterator

import numpy as np

from gprhyp_plugin.reports.client.objects import pipes_of
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import listed, number_and_name
from gprhyp_plugin.workflows.measures import FAIL, verdict
from gprhyp_plugin.workflows.site.result import Site

MOST = 4
Reasons = Iterator[tuple[int, str]]  # a line's place among the site's, and a sentence


def behind_the_answer(
    site: Site, units: Units, limit: float | None, bars_first: bool
) -> dict[int, str]:
    """Why each is shown, by its place among the site's lines."""
    bars, pipes = [*_failing(site, limit), *_least(site, units)], [*_pipes(site, units)]
    chosen = dict[int, list[str]]()
    for line, why in bars + pipes if bars_first else pipes + bars:
        if line in chosen or len(chosen) < MOST:
            chosen.setdefault(line, []).append(why)
    if not chosen:  # nothing was found, and the reader may want to see that too
        lengths = [abs(one.extent[1] - one.extent[0]) for one in site.lines]
        return {lengths.index(max(lengths)): "This is the longest line."}
    return {line: " ".join(reasons) for line, reasons in chosen.items()}


def _failing(site: Site, limit: float | None) -> Reasons:
    """The worst lines, which leave room for one more."""
    lines = [
        (min(one.cover.likely() for one in own), number, own)
        for number, line in enumerate(site.lines)
        if limit
        and (
            own := [one for one in filter(site.judges, line.targets) if verdict(one, limit) == FAIL]
        )
    ]
    for _, number, own in sorted(lines, key=lambda one: one[:2])[: MOST - 1]:
        which = f"target{'s' * (len(own) > 1)} {listed([str(one.id) for one in own])}"
        yield number, f"The cover fails at {which}."


def _least(site: Site, units: Units) -> Reasons:
    places = {id(line): number for number, line in enumerate(site.lines)}
    readings = {"of any target": [(k, one) for k in site.lines for one in k.targets]}
    readings |= {f"in group {k.number}": list(k.readings) for k in site.bar_groups if k.objects}
    told = set()
    for which, own in readings.items():
        if own:
            line, one = min(own, key=lambda pair: pair[1].cover.likely())
            if id(one) not in told:
                told.add(id(one))
                cover = units.with_unit(one.cover.likely())
                yield places[id(line)], f"Target {one.id} has the least cover {which}, {cover}."


def _pipes(site: Site, units: Units) -> Reasons:
    """The squarest and surest crossing of each of the longest."""
    for pipe in pipes_of(site)[: MOST - 1]:
        seen = [
            (one.confidence * np.sin(np.radians(one.crossing_angle or 90)), number, one)
            for number, line in enumerate(site.lines)
            for one in line.targets
            if one.object == pipe.id
        ]
        if seen:
            _, number, one = max(seen, key=lambda sight: sight[0])
            cover = units.with_unit(one.cover.likely())
            name = number_and_name(pipe)
            yield number, f"Target {one.id} is number {name} of the plan, under {cover}."
