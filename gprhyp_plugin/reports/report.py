"""A line's report: one page, or an overview and numbered pages where one would be unreadable."""

from pathlib import Path, PurePath
from typing import Any

import numpy as np

from gprhyp_plugin.model.results import Entry, Target
from gprhyp_plugin.reports import pictures, tables
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.sketch import Sketch, of_image, padded
from gprhyp_plugin.reports.tables import Units
from gprhyp_plugin.reports.target_card import card
from gprhyp_plugin.workflows.line import LineResult

STRIP_TARGETS, STRIP_WAVELENGTHS = 25, 120  # what one picture shows legibly
PAGE_STRIPS = 4


def write_report(result: LineResult, entry: Entry, folder: Path) -> None:
    units, strips = Units.for_targets(entry["targets"]), _strips(result)
    shared = {
        "name": PurePath(result.profile.source).name,
        "profile": entry,
        "units": units,
        "assumptions": tables.assumption_rows(entry),
        "truth": tables.truth_table(entry, units) if "truth" in entry else None,
        "layers": tables.layer_table(entry) if entry["layers"] else None,
        "length": float(np.ptp(result.x)),
    }
    pages = [strips[start : start + PAGE_STRIPS] for start in range(0, len(strips), PAGE_STRIPS)]
    if len(pages) == 1:
        write_page(folder / "report.html", "line", **shared, **_part(result, entry, strips, units))
    else:
        listing = []
        for number, page in enumerate(pages, 1):
            path, part = folder / f"pages/page_{number:04}.html", _part(result, entry, page, units)
            write_page(path, "line", **shared, **part, page=number, pages=len(pages))
            listing.append((number, page[0][0], page[-1][1], len(part["cards"])))
        overview = _overview(result, units)
        write_page(folder / "report.html", "overview", **shared, listing=listing, sketches=overview)


def _strips(result: LineResult) -> list[pictures.Span]:
    section = result.section
    start, end = float(section.x[0]), float(section.x[-1])
    by_length = (end - start) / section.wavelength / STRIP_WAVELENGTHS
    count = int(np.ceil(max(len(result.targets) / STRIP_TARGETS, by_length, 1)))
    edges = np.linspace(start, end, min(count, max(1, section.x.size // 50)) + 1).tolist()
    return [(edges[k], edges[k + 1]) for k in range(len(edges) - 1)]


def _within(result: LineResult, span: pictures.Span) -> list[int]:
    x = np.array([target.model.x for target in result.targets])
    x = np.clip(x, result.section.x[0], np.nextafter(result.section.x[-1], -np.inf))
    return np.flatnonzero((x >= span[0]) & (x < span[1])).tolist()


def _part(
    result: LineResult, entry: Entry, strips: list[pictures.Span], units: Units
) -> dict[str, Any]:
    mine = _within(result, (strips[0][0], strips[-1][1]))
    entries = [entry["targets"][k] for k in mine]
    pairs = zip((result.targets[k] for k in mine), entries, strict=True)
    margin = result.section.wavelength / 2
    wider = [(start - margin, end + margin) for start, end in strips]
    return {
        "processed": [
            _processed(result, span, [result.targets[k] for k in _within(result, own)])
            for own, span in zip(strips, wider, strict=True)
        ],
        "raw": [
            of_image(pictures.raw_image(result, span), "Recorded time (ns)", 220) for span in wider
        ],
        "table": tables.target_table(entries, units),
        "cards": [card(one, own, units, result.waveforms.get(one.model)) for one, own in pairs],
    }


def _processed(result: LineResult, span: pictures.Span | None, targets: list[Target]) -> Sketch:
    image = pictures.processed_image(result, span)
    sketch = of_image(image, "Time from time zero (ns)", 340)
    x, time, _ = np.reshape(result.candidates, (-1, 3)).T
    if span and (shown := (x >= span[0]) & (x <= span[1])).any():
        sketch.add("doubtful dots", x[shown], time[shown])
    for course in pictures.interface_courses(result, image.x):
        sketch.add("interface", *course)
    for target in targets:
        sketch.add("dots", target.picks.x, target.picks.measured)
        sketch.add("curve", *pictures.fitted_curve(target))
        sketch.label(
            target.model.x,
            target.apex_time - 0.6 * result.section.period,
            str(target.id) + "*" * target.edited,
        )
    depths, times = pictures.depth_ticks(result, image.t[1])
    if depths.size:
        sketch.right_axis(f"Depth (m) at permittivity {result.permittivity:.3g}", times, depths)
    return sketch


def _overview(result: LineResult, units: Units) -> list[Sketch]:
    section = _processed(result, None, [])
    if not result.targets:
        return [section]
    x, cover = np.array([target.model[:2] for target in result.targets]).T
    depths = (0, padded(cover * units.scale)[1])
    covers = Sketch(section.x, depths, "Position (m)", f"Cover ({units.name})", 900, 200)
    return [covers.add("dots", x, cover * units.scale), section]
