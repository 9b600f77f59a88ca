"""A result as a notebook shows it, and as a pandas table."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas

from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client.grid import cylinder_table
from gprhyp_plugin.reports.grid_report import plan_png
from gprhyp_plugin.reports.grid_views import Views
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.reports.radargram import radargram_png
from gprhyp_plugin.reports.sketch import data_url
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.grid import GridResult
from gprhyp_plugin.workflows.line import LineResult

MOST_ROWS = 60
NUMBERS = ("_m", "_ns", "_deg", "permittivity", "_low", "_high", "_db", "itude", "confidence")


def data_frame(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> pandas.DataFrame:
    """A column of numbers stays one even if all of its values are unresolved."""
    frame = pandas.DataFrame(list(rows), columns=list(head))
    return frame.astype({name: float for name in head if name.endswith(NUMBERS)})


def line_html(result: LineResult) -> str:
    entries = [target.to_dict() for target in result.targets[:MOST_ROWS]]
    table = tables.target_table(entries, Units.for_targets(entries))
    return _html(radargram_png(result), table, len(result.targets), result.warnings)


def grid_html(result: GridResult) -> str:
    entries = [one.to_dict() for one in result.cylinders[:MOST_ROWS]]
    table = cylinder_table(entries, Units.for_targets(entries))
    return _html(plan_png(Views(result)), table, len(result.cylinders), result.warnings)


def _html(picture: bytes, table: tuple[Any, Any], count: int, warnings: Sequence[str]) -> str:
    return render(
        "notebook.html", picture=data_url(picture), table=table, count=count, warnings=warnings
    )
