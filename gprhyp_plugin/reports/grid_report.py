"""The files of `gprhyp grid`."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client.grid import cylinder_table, grid_report
from gprhyp_plugin.reports.client.printing import printed
from gprhyp_plugin.reports.grid_views import FAINTEST, Views
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.maps import cover_scale, slice_title
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.reports.pictures import Image, cut_image
from gprhyp_plugin.reports.radargram import CURVE, label_in, png
from gprhyp_plugin.reports.sketch import Sketch, of_image
from gprhyp_plugin.reports.units import METRIC, Units
from gprhyp_plugin.reports.unlisted import unlisted
from gprhyp_plugin.workflows.grid import GridResult
from gprhyp_plugin.workflows.measures import judge


def draw_map(axes: Axes, views: Views, values: FloatArray, units: Units) -> None:
    extent = (views.x[0], views.x[-1], views.y[0], views.y[-1])
    axes.imshow(
        values,
        origin="lower",
        extent=extent,
        cmap="Blues",
        vmin=0,
        vmax=1,
        interpolation="bilinear",
    )
    _frame(axes, views, units)


def _frame(axes: Axes, views: Views, units: Units) -> None:
    axes.set(xlim=(views.x[0], views.x[-1]), ylim=(views.y[0], views.y[-1]), aspect="equal")
    label_in(axes.xaxis, units, "x")
    label_in(axes.yaxis, units, "y")


def _number(axes: Axes, one: OrientedCylinder) -> None:
    """Near an end, since the middles of a mesh's bars lie on the bars that cross them."""
    x, y, _ = np.average(one.ends, axis=0, weights=(0.94, 0.06))
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "0.3"}
    axes.text(x, y, f"{one.id}{'*' * one.edited}", ha="center", va="center", size=9, bbox=box)


def draw_plan(axes: Axes, views: Views, units: Units = METRIC) -> None:
    draw_map(axes, views, views.depth_slices[1].max(axis=0) ** 0.7, units)
    for one in views.result.cylinders:
        x, y, _ = np.transpose(one.ends)
        axes.plot(x, y, "--" if one.runs_off_grid else "-", color=CURVE, linewidth=2)
        _number(axes, one)
    for x, y, _ in views.result.objects:
        axes.plot(x, y, "o", color=CURVE, fillstyle="none", markersize=9)
    axes.set_title("Axes over the migrated echoes", loc="left", size=10)


def _figure(views: Views) -> Figure:
    height = np.clip(7 * np.ptp(views.y) / np.ptp(views.x) + 0.8, 2.5, 9)
    return Figure(figsize=(8, height), layout="compressed")


def plan_png(views: Views, units: Units = METRIC, others: Sequence[Entry] = ()) -> bytes:
    figure = _figure(views)
    draw_plan(axes := figure.add_subplot(), views, units)
    for one in others:
        axes.plot(*np.transpose(one["ends_m"]), ":", color="#a000c8", linewidth=3.5)
    return png(figure, 110)


def _cover_png(views: Views, units: Units, limit: float | None) -> bytes:
    figure, cylinders = _figure(views), views.result.cylinders
    axes, shares = figure.add_subplot(), np.linspace(0, 1, 21)[:, None]
    pieces, covers = [], []
    for one in cylinders:
        points = (1 - shares) * one.ends[0] + shares * one.ends[1]
        pieces += [points[k : k + 2, :2] for k in range(len(points) - 1)]
        covers += (
            one.cover.likely() + (points[1:, 2] + points[:-1, 2]) / 2 - points[:, 2].mean()
        ).tolist()
        axes.plot(*points[[0, -1], :2].T, color="0.3", linewidth=8, zorder=1, solid_capstyle="butt")
        _number(axes, one)
    shown = units.scale * np.array(covers)
    drawn = LineCollection(
        pieces, array=shown, linewidths=6.5, **cover_scale(shown, limit and limit * units.scale)
    )
    figure.colorbar(axes.add_collection(drawn), label=f"Cover ({units.name})").ax.set_yscale(
        "linear"
    )
    _frame(axes, views, units)
    return png(figure, 110)


def _slices_png(views: Views, units: Units) -> bytes:
    (edges, slices), shape = views.depth_slices, np.ptp(views.y) / np.ptp(views.x)
    columns = 3 if shape > 0.45 else 2
    rows = len(slices) // columns
    height = rows * np.clip(9.5 / columns * shape + 0.7, 1.4, 4.5)
    figure = Figure(figsize=(11, height), layout="constrained")
    for level, values in enumerate(slices):
        axes = figure.add_subplot(rows, columns, level + 1)
        top = max(float(values.max()), FAINTEST)
        draw_map(axes, views, (values / top) ** 0.8, units)
        axes.set_title(
            slice_title(edges[level], edges[level + 1], 1 / top, units), loc="left", size=11
        )
    return png(figure, 100)


def _sections(views: Views, cylinder: OrientedCylinder, units: Units) -> list[Sketch]:
    sketches = []
    for across in (False, True):
        cut = views.cut(cylinder.axis, across)
        image: Image = cut_image(cut.signal, cut.distance, views.cube.whole)
        sketch, times = of_image(image, "Time (ns)", 230, 410), cut.curve(cylinder.axis)
        sketch.along(units, "Across the axis" if across else "Along the azimuth, from the middle")
        shown = np.isfinite(times)
        sketches.append(
            sketch.add("curve", cut.distance[shown], times[shown]) if shown.any() else sketch
        )
    return sketches


def save_grid(
    result: GridResult, folder: Path, tell: Tell = warnings.warn, shown: Presentation = PLAIN
) -> Entry:
    document, views = result.to_dict(), Views(result)
    document["report"] = asdict(shown)
    document["unlisted_lines"] = [one.to_dict() for one in unlisted(views)]
    cylinders = document["cylinders"]
    if shown.min_cover is not None:
        document["cover_check"] = judge(cylinders, shown.min_cover)
    units = Units.for_targets(cylinders, shown.units)
    pictures = {
        "plan.png": plan_png(views, units, document["unlisted_lines"]),
        "slices.png": _slices_png(views, units),
    }
    more = {"cover_map.png": _cover_png(views, units, shown.min_cover)} if cylinders else {}
    report = grid_report(document, pictures | more, shown)
    with result_folder(folder, document, tell, more | printed(report, shown)) as stage:
        for name, picture in pictures.items():
            write_bytes(stage / name, picture)
        write_page(
            stage / "report.html",
            "grid",
            report=report,
            table=cylinder_table(cylinders, units),
            assumed=tables.assumed(document, units),
            sections=[(one.id, _sections(views, one, units)) for one in result.cylinders],
        )
    return document
