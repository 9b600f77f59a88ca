"""A line's pages: the client's report, and folded away under it how each target was fitted."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry, Target
from gprhyp_plugin.reports import pictures, tables
from gprhyp_plugin.reports.client.blocks import Report
from gprhyp_plugin.reports.client.line import line_report
from gprhyp_plugin.reports.html import render, write_page
from gprhyp_plugin.reports.sketch import Sketch, of_image
from gprhyp_plugin.reports.sketch_png import sketch_png
from gprhyp_plugin.reports.target_card import card
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, name_of
from gprhyp_plugin.runtime import parallel
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.measures import spacings

STRIP_TARGETS, STRIP_WAVELENGTHS = 25, 120  # what one picture shows legibly
PAGE_STRIPS = 4
PICTURE = (520, 1255)  # the height and width of the plot in radargram.png


class Drawn(NamedTuple):
    """All that a report of one page takes from the line's section and picks: the pictures of the
    section, and the HTML of its fits. Of the presentation, only the units bear on it."""

    sections: list[Sketch]
    fits: str


def write_report(
    folder: Path,
    report: Report,
    entry: Entry,
    units: Units,
    back: str,
    fits: str = "",
    listing: Sequence[tuple[int, str, str, int]] = (),
) -> None:
    """`back` is the address of its site's report, or empty. A short line has its `fits` in the
    page, and a long one a `listing` of further pages."""
    own = {"back": back, "assumed": tables.assumed(entry, units), "listing": listing, "fits": fits}
    write_page(folder / "report.html", "line", report=report, units=units, **own)


class LinePages:
    """Where one page would be unreadable, the report has an overview, and numbered pages follow."""

    def __init__(self, result: LineResult, entry: Entry, shown: Presentation) -> None:
        self.result, self.entry, self.shown = result, entry, shown
        self.units, strips = Units.for_targets(entry["targets"], shown.units), _strips(result)
        self.pages = [strips[k : k + PAGE_STRIPS] for k in range(0, len(strips), PAGE_STRIPS)]
        self.gain = pictures.gain_of(result.section, result.settings.gain)
        self.x = np.array([target.model.x for target in result.targets])
        self.candidates = np.reshape(result.candidates, (-1, 3)).T
        self.detailed = shown.diagnostics or len(self.pages) == 1

    @functools.cached_property
    def drawn(self) -> Drawn | None:
        """None for a line of several pages."""
        if len(self.pages) > 1:
            return None
        fits = render("fits.html", units=self.units, **self._fits(self.pages[0]))
        return Drawn(self._sections(self.pages[0]), fits)

    def report(self, figures: Entry, of_a_site: bool) -> Report:
        """`figures` are those of its reinforcement."""
        result = self.result
        whole = self.drawn.sections if self.drawn else [self._overview((340, 900))]
        gaps = spacings(result.targets, result.settings.crossing_angle)
        return line_report(self.entry, figures, gaps, whole, self.shown, of_a_site)

    def write(self, folder: Path, report: Report, back: str) -> None:
        """`back` is the address of its site's report, or empty."""
        listing, units, count = [], self.units, len(self.pages)
        for number, strips in enumerate(
            parallel.counted("Drawing", self.pages, count) if count > 1 else (), 1
        ):
            fits = self._fits(strips)
            write_page(
                folder / f"pages/page_{number:04}.html",
                "page",
                name=name_of(self.entry["source"]),
                units=units,
                sections=self._sections(strips),
                page=number,
                pages=count,
                **fits,
            )
            start, end = (units.position(x, 1) for x in (strips[0][0], strips[-1][1]))
            listing.append((number, start, end, len(fits["table"][1])))
        own = self.drawn.fits if self.drawn else ""
        write_report(folder, report, self.entry, units, back, own, listing)

    def radargram(self) -> bytes:
        """The whole line in one picture."""
        result, count = self.result, len(self.result.targets)
        few = list(result.targets) * (count <= pictures.MOST_CURVES)
        sketch = self._section(None, few, PICTURE) if few else self._overview(PICTURE)
        sketch.labels = sketch.labels[:: pictures.label_step(count)]
        if few:
            picks = [np.concatenate([one.picks[k] for one in few]) for k in (0, 2)]
            sketch.shapes.insert(0, sketch.add("dots", *picks).shapes.pop())
        channel = f", channel {result.profile.channel}" * (
            result.profile.facts.get("channels", 1) != 1
        )
        key = (
            "Blue: picks. Orange: fits. Yellow: candidates."
            if few
            else "Orange: targets. " * bool(count) + "Yellow: candidates." * bool(result.candidates)
        )
        return sketch_png(
            sketch, f"{name_of(result.profile.source)}{channel}: {counted(count, 'target')}", key
        )

    def _overview(self, size: tuple[int, int]) -> Sketch:
        apexes = np.array([one.apex_time for one in self.result.targets])
        return self._section(None, [], size).add("dots apexes", self.x, apexes)

    def _within(self, span: pictures.Span) -> list[int]:
        first, last = self.result.section.x[[0, -1]]
        x = np.clip(self.x, first, np.nextafter(last, -np.inf))
        return np.flatnonzero((x >= span[0]) & (x < span[1])).tolist()

    def _wider(self, span: pictures.Span) -> pictures.Span:
        margin = self.result.section.wavelength / 2
        return span[0] - margin, span[1] + margin

    def _fits(self, strips: list[pictures.Span]) -> dict[str, Any]:
        result, units = self.result, self.units
        mine = self._within((strips[0][0], strips[-1][1]))
        entries = [self.entry["targets"][k] for k in mine]
        if not self.detailed:
            return {"raw": [], "table": tables.target_table(entries, units), "cards": []}
        pairs = zip((result.targets[k] for k in mine), entries, strict=True)
        raw = (pictures.raw_image(result, self._wider(span)) for span in strips)
        return {
            "raw": [of_image(image, "Recorded time (ns)", 220).along(units) for image in raw],
            "table": tables.target_table(entries, units),
            "cards": [card(one, own, units, result.waveforms.get(one.model)) for one, own in pairs],
        }

    def _sections(self, strips: list[pictures.Span]) -> list[Sketch]:
        targets = self.result.targets
        return [
            self._section(self._wider(span), [targets[k] for k in self._within(span)])
            for span in strips
        ]

    def _section(
        self, span: pictures.Span | None, targets: list[Target], size: tuple[int, int] = (340, 900)
    ) -> Sketch:
        result, units = self.result, self.units
        image = pictures.processed_image(result, span, self.gain)
        sketch = of_image(image, "Time from time zero (ns)", *size).along(units)
        x, time, _ = self.candidates
        shown = (x >= image.x[0]) & (x <= image.x[1])
        if shown.any():
            few = span or shown.sum() <= pictures.MOST_CURVES
            sketch.add("dots doubtful" if few else "dots doubts", x[shown], time[shown])
        for course in pictures.interface_courses(result, image.x):
            sketch.add("interface", *course)
        for target in targets:
            sketch.add("curve", *pictures.fitted_curve(target))
            above = target.apex_time - 0.6 * result.section.period
            sketch.label(target.model.x, above, str(target.id) + "*" * target.edited)
        depths, times = pictures.depth_ticks(result, image.t[1], units.depth)
        if depths.size:
            label = f"Depth ({units.depth}) at permittivity {result.permittivity:.3g}"
            sketch.right_axis(label, times, depths)
        depths, times = pictures.depth_ticks(result, image.t[1], units.depth, 80)
        sketch.readout = {
            "x": [end * units.along_scale for end in image.x],
            "t": [float(end) for end in image.t],
            "along": units.along,
            "unit": units.depth,
            "depths": depths.tolist(),
            "times": times.round(4).tolist(),
        }
        return sketch


def _strips(result: LineResult) -> list[pictures.Span]:
    section = result.section
    start, end = float(section.x[0]), float(section.x[-1])
    by_length = (end - start) / section.wavelength / STRIP_WAVELENGTHS
    count = int(np.ceil(max(len(result.targets) / STRIP_TARGETS, by_length, 1)))
    edges = np.linspace(start, end, min(count, max(1, section.x.size // 50)) + 1).tolist()
    return [(edges[k], edges[k + 1]) for k in range(len(edges) - 1)]
