"""The files that sum up a site, for `analyze` and for `grid`."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client.model_study import study_report
from gprhyp_plugin.reports.client.objects import cylinder_table, units_of
from gprhyp_plugin.reports.client.printing import handed_over
from gprhyp_plugin.reports.client.site import site_report
from gprhyp_plugin.reports.drawings.files import drawings
from gprhyp_plugin.reports.drawings.geotiff import slice_rasters
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.output import UNDRAWN, result_files
from gprhyp_plugin.reports.pictures import cut_image
from gprhyp_plugin.reports.report import LinePages
from gprhyp_plugin.reports.site_maps import start_maps
from gprhyp_plugin.reports.sketch import Sketch, of_image
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.volumes import volume_files
from gprhyp_plugin.workflows.grid import GridResult
from gprhyp_plugin.workflows.grid_views import Views
from gprhyp_plugin.workflows.site.model_study import ModelStudy
from gprhyp_plugin.workflows.site.result import Site


def write_site(
    site: Site, draft: Path, shown: Presentation, folder: Path, kept: Path | None = None
) -> None:
    """Each of its lines has been written, in the `draft` or else in the output `folder`. The slow
    parts of its plans are `kept` in that folder."""
    if site.study:
        _write_study(site, site.study, draft, shown)
        return

    def section(number: int) -> bytes:
        name = site.lines[number].description["folder"]
        return (
            (draft if (draft / name).is_dir() else folder) / name / "radargram.png"
        ).read_bytes()

    units = units_of(site, shown.units)
    drawing = start_maps(site, units, shown.min_cover, kept)
    document = site.to_dict(shown, deferred=True)
    plans, maps = drawings(document, kept), drawing()
    report = site_report(site, document, maps, section, shown)
    document, more = handed_over(report, document, units, shown)
    document |= {UNDRAWN: maps.undrawn} if maps.undrawn else {}
    more |= volume_files(site) if shown.volume else {}
    with result_files(draft, document, maps.files | more | slice_rasters(site, units), plans):
        write_page(draft / "index.html", "client", report=report)


def _write_study(site: Site, study: ModelStudy, draft: Path, shown: Presentation) -> None:
    from gprhyp_plugin.reports.model_study_plot import PLOT, study_png

    document, units = site.to_dict(shown, deferred=True), units_of(site, shown.units)
    plot = study_png(study, units)
    report = study_report(site, study, plot, units, shown)
    document, more = handed_over(report, document, units, shown)
    with result_files(draft, document, more | ({PLOT: plot} if plot else {})):
        write_page(draft / "index.html", "client", report=report)


def write_grid(result: GridResult, draft: Path, shown: Presentation = PLAIN) -> Entry:
    """A grid has no pages for its lines. Its one page has each cylinder's sections instead."""
    document, views, units = (
        result.to_dict(shown),
        Views(result.cube, result.cleaned),
        units_of(result.site, shown.units),
    )

    def section(number: int) -> bytes:
        line = result.site.lines[number]
        assert line.result
        return LinePages(line.result, line.to_dict(shown), shown).radargram()

    maps = start_maps(result.site, units, shown.min_cover)()
    report = site_report(result.site, document, maps, section, shown)
    written, more = handed_over(report, document, units, shown)
    written = written | ({UNDRAWN: maps.undrawn} if maps.undrawn else {})
    more |= volume_files(result.site) if shown.volume else {}
    with result_files(draft, written, maps.files | more | slice_rasters(result.site, units)):
        write_page(
            draft / "report.html",
            "grid",
            report=report,
            table=cylinder_table(document["cylinders"], units),
            assumed=tables.assumed(document, units),
            sections=[(one.id, _sections(views, one, units)) for one in result.cylinders],
        )
    return document


def _sections(views: Views, cylinder: OrientedCylinder, units: Units) -> list[Sketch]:
    sketches = []
    for across in (False, True):
        cut = views.cut(cylinder.axis, across)
        sketch = of_image(
            cut_image(cut.signal, cut.distance, views.cube.whole), "Time (ns)", 230, 410
        )
        sketch.along(units, "Across the axis" if across else "Along the azimuth, from the middle")
        shown = np.isfinite(times := cut.curve(cylinder.axis))
        sketches.append(
            sketch.add("curve", cut.distance[shown], times[shown]) if shown.any() else sketch
        )
    return sketches
