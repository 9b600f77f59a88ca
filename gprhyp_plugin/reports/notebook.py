"""A result as a notebook shows it, and as a pandas table."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gprhyp_plugin.model.notices import for_python
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client.objects import object_table, units_of
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.plan import Plan, draw_objects, plan_png
from gprhyp_plugin.reports.radargram import radargram_png
from gprhyp_plugin.reports.sketch import data_url
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.result import Site

MOST_ROWS = 60
NUMBERS = ("_m", "_ns", "_deg", "permittivity", "_low", "_high", "_db", "itude", "confidence")


def data_frame(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> pandas.DataFrame:
    """A column of numbers stays one even if all of its values are unresolved."""
    frame = pandas.DataFrame(list(rows), columns=list(head))
    return frame.astype({name: float for name in head if name.endswith(NUMBERS)})


def line_html(result: LineResult) -> str:
    entries = [target.to_dict() for target in result.targets[:MOST_ROWS]]
    table = tables.target_table(entries, Units.for_targets(entries))
    return _html(radargram_png(result), table, len(result.targets), for_python(result.warnings))


def site_html(site: Site, warnings: Sequence[str]) -> str:
    units = units_of(site)
    table = object_table(site.objects[:MOST_ROWS], units)
    return _html(plan_png(Plan(site, units)), table, len(site.objects), warnings)


def plot_plan(site: Site, axes: Axes | None) -> Figure:
    from matplotlib import pyplot

    axes = axes or pyplot.subplots(figsize=(8, 7), layout="constrained")[1]
    draw_objects(axes, Plan(site, units_of(site)))
    return axes.figure  # type: ignore[return-value]


def _html(picture: bytes, table: tuple[Any, Any], count: int, warnings: Sequence[str]) -> str:
    return render(
        "notebook.html", picture=data_url(picture), table=table, count=count, warnings=warnings
    )
