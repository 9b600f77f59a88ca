"""The report on a site of many lines."""

from collections.abc import Callable
from dataclasses import replace
from urllib.parse import quote

import numpy as np

from gprhyp_plugin.model.notices import stored_notices
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Z95, Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client import edits, objects, passages, reinforcement
from gprhyp_plugin.reports.client.blocks import Block, Picture, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.client.sections import behind_the_answer
from gprhyp_plugin.reports.site_maps import Maps
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, for_client, line_names
from gprhyp_plugin.workflows.measures import FAIL, PASS, UNCERTAIN, on_top
from gprhyp_plugin.workflows.site.result import Site

MOST_SECTIONS = 24
RED = (
    "Red is under the minimum of {}, and blue over it. The color is that of the best value; a "
    "mark's shape gives the check of its whole interval."
)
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
        "It shows how much weaker each echo of the top bars is than this survey's strong ones at "
        "the same depth. Red is weakest. Moisture and chlorides absorb the wave, so weak areas "
        "are the places to test first. A thinner bar, a patch or poor contact weakens an echo too, "
        "and the map is relative: a deck that is bad all over looks even. It does not show "
        "corrosion or delamination, and follows no standard.",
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
OF_THE_TOP = "The median and the spacing are those of the top layer."
PLANS = {
    "line spacing": "The lines are taken as parallel and evenly spaced, from one baseline.",
    "layout": "The lines lie where the layout says.",
    "project": "The lines lie where the instrument's project says.",
    "channel offsets": "The antennas lie side by side, as far apart as was stated.",
    "GPS": "The lines lie where their GPS tracks say.",
}


class _Writer:
    """The parts of a site's report. `site_report` puts them in order."""

    def __init__(self, site: Site, document: Entry, maps: Maps, shown: Presentation) -> None:
        self.site, self.document, self.maps, self.shown = site, document, maps, shown
        self.units, self.figures = objects.units_of(site, shown.units), document["reinforcement"]
        self.done = [entry for entry in document["profiles"] if entry["status"] == "ok"]
        self.targets = [k for entry in self.done for k in entry["targets"] if "rejected" not in k]
        self.names, self.by_key = line_names(self.done), passages.names_of(self.done)
        self.changes = edits.edits_in(document, self.done, self.names)
        self.by_gps = bool(site.underground and site.underground.placing.crs)
        # A grid judges its straight objects. Its readings speak instead where they say worse.
        self.check, self.noun = site.cover_check(shown.min_cover), "reading"
        if self.check and document.get("cylinders"):
            own, order = document["cover_check"], [None, PASS, UNCERTAIN, FAIL]
            if order.index(own["verdict"]) >= order.index(self.check["verdict"]):
                self.check, self.noun = own, "straight object"
        # A limit asks whether the bars comply. Without one, any pipe is the greater news.
        self.bars_first = bool(shown.min_cover) or not objects.pipes_of(site)

    def findings(self) -> list[Block]:
        site, units, figures = self.site, self.units, self.figures
        length = units.position(sum(float(np.ptp(one.extent)) for one in site.lines), 1)
        crossed = (
            f"{counted(len(self.done), 'line')}, {length} {units.along} in all, "
            f"crossed a target {counted(len(self.targets), 'time')}."
        )
        blocks: list[Block] = [heading(passages.FINDINGS)]
        if self.check:
            overruled = any(edits.overruled(self.changes, self.shown.min_cover))
            answer = reinforcement.answer(self.check, units, overruled, self.noun)
            cylinders = self.document.get("cylinders", ())
            doubt = objects.doubtful_failures(site, self.shown.min_cover, cylinders)
            blocks.append(Text(f"{answer.text} {doubt}".strip(), answer.style))
        census = objects.census(site.objects) if site.placed else crossed
        blocks.append(Text(census, "plain" if self.check else "lead"))
        blocks += edits.summary(self.changes, self.shown.min_cover, units, len(site.rejected))
        bars = [
            *reinforcement.why_uncertain(self.targets),
            *reinforcement.group_sentences(figures, self.by_key, units, self.by_gps),
            *reinforcement.thickness_sentences(figures, len(self.done), self.shown.units),
        ]
        pipes = list(objects.pipe_sentences(site, units))
        blocks += passages.items(bars + pipes if self.bars_first else pipes + bars)
        if site.placed:
            blocks += [*objects.findings(site, units), Text(crossed, "item")]
        traced = bool(figures["groups"] or site.links)
        blocks += passages.covers(self.targets, units, whole=not traced)
        if not traced:
            blocks += passages.spacing(np.concatenate([k.spacings for k in site.lines]), units)
        marked = "marked in the cover map" if self.maps.files else "marked yellow on its line"
        return [
            *blocks,
            *passages.doubtful(sum(len(one.candidates) for one in site.lines), marked),
            *passages.disputed_cores(self.done),
            *passages.warnings([*site.not_analyzed, *site.warnings], units),
        ]

    def map(self, file: str) -> list[Block]:
        if file not in self.maps.files:
            return []
        title, about = MAPS[file]
        if file == "cover_map.png" and (limit := self.shown.min_cover):
            about = f"{RED.format(self.units.limit(limit))} {about}"
        return [
            heading(title),
            Picture(self.maps.files[file], title, self.maps.narrow.get(file, b"")),
            quiet(about),
        ]

    def plan(self) -> list[Block]:
        return [
            *self.map("plan.png"),
            *objects.listing(self.site, self.units),
            *objects.cylinder_listing(self.document.get("cylinders", []), self.units),
        ]

    def bars(self) -> list[Block]:
        figures, units = self.figures, self.units
        blocks = [
            *reinforcement.check_tables(self.check, figures, self.by_key, units),
            *reinforcement.group_tables(figures, self.by_key, units, self.by_gps),
            *self.map("cover_map.png"),
        ]
        if len(self.targets) > 1:
            covers = np.array([one["model"]["cover_m"] for one in self.targets])
            chart = _histogram(covers, units, self.shown.min_cover)
            blocks += [heading("Spread of the covers"), chart]
        return blocks

    def lines(self, linked: bool) -> list[Block]:
        blocks = list[Block]()
        if linked:
            links = [f"{quote(entry['folder'])}/report.html" for entry in self.done]
            table = Table(*line_table(self.done, self.names, self.units), links).verdict_first()
            blocks += [heading("Lines"), table, quiet(f"{passages.KEY} {OF_THE_TOP}")]
        remarks = [
            (name, for_client(notice, self.units))
            for name, entry in zip(self.names, self.done, strict=True)
            for notice in stored_notices(entry)
        ]
        return blocks + passages.grouped(remarks, "Line", len(self.done), "warning")


def site_report(
    site: Site,
    document: Entry,
    maps: Maps,
    section: Callable[[int], bytes],
    shown: Presentation,
) -> Report:
    """`document` is the site's JSON. `section` gives a line's picture, by its place among the
    site's lines."""
    writer = _Writer(site, document, maps, shown)
    units, names, linked = writer.units, writer.names, "cylinders" not in document
    chosen = behind_the_answer(site, units, shown.min_cover, writer.bars_first)
    sections: list[Block] = [heading("The sections behind it")] if chosen else []
    for k, why in chosen.items():
        sections += [Picture(section(k), f"Section {names[k]}"), quiet(f"{names[k]}: {why}")]
    first, second = (writer.bars, writer.plan) if writer.bars_first else (writer.plan, writer.bars)
    blocks = [
        *writer.findings(),
        *passages.conclusions(shown.conclusions),
        *first(),
        *sections,
        *second(),
        *edits.listing(writer.changes, units, several=True),
        *(block for file in list(MAPS)[2:] for block in writer.map(file)),
        *writer.lines(linked),
        *passages.method(writer.done, writer.targets, _crossing(site, units)),
    ]
    appendix: list[Block] = []
    if linked and shown.pdf and len(chosen) < len(names) <= MOST_SECTIONS:
        appendix.append(heading("The other sections"))
        for k in (k for k in range(len(names)) if k not in chosen):
            appendix += [Picture(section(k), ""), quiet(names[k])]
    return replace(Report.of("Radar survey", shown, blocks), appendix=appendix)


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
    covers = [[one for one in entry["targets"] if "rejected" not in one] for entry in done]
    columns = {"Line": names, "Targets": [str(len(own)) for own in covers]}
    least = [min(own, key=lambda one: one["cover_m"]["value"], default=None) for own in covers]
    columns[f"Least cover ({units.name})"] = [
        units.estimate(one["cover_m"]) if one else "–" for one in least
    ]
    columns[f"Median ({units.name})"] = [units.length(_top_median(own)) for own in covers]
    columns[f"Spacing ({units.name})"] = [units.length(entry["spacing_m"]) for entry in done]
    if any(entry["layers"] for entry in done):
        columns[f"Top layer ({units.name})"] = [
            units.estimate(entry["layers"][0]["thickness_m"]) if entry["layers"] else "–"
            for entry in done
        ]
    if "cover_check" in done[0]:
        columns["Check"] = [entry["cover_check"]["verdict"] or "–" for entry in done]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _top_median(targets: list[Entry]) -> float | None:
    """Of the top layer. One median of two mats would lie where there is no bar."""
    x, cover = np.reshape([(k["x_m"]["value"], k["cover_m"]["value"]) for k in targets], (-1, 2)).T
    return float(np.median(cover[on_top(x, cover)])) if targets else None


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
