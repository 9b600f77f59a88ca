"""The files of `gprhyp grid`."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.grid_views import FAINTEST, Views
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.output import result_folder
from gprhyp_plugin.reports.pictures import Image, cut_image
from gprhyp_plugin.reports.radargram import CURVE, png
from gprhyp_plugin.reports.sketch import Sketch, data_url, of_image
from gprhyp_plugin.reports.tables import Units, with_interval
from gprhyp_plugin.workflows.grid import GridResult


def cylinder_table(
    entries: list[Entry], intervals: bool = True
) -> tuple[list[str], list[list[str]]]:
    units, rows = Units.for_targets(entries), []

    def cell(estimate: Entry, show: Callable[[float], str]) -> str:
        return (
            with_interval(estimate, show)
            if intervals or estimate["value"] is None
            else show(estimate["value"])
        )

    for one in entries:
        meters, length = "{:.2f}".format, one["length_m"]
        rows.append(
            [
                str(one["id"]) + "*" * one["edited"],
                *(f"{one[key]['value']:z.3f}" for key in ("x_m", "y_m")),
                units.estimate(one["cover_m"]),
                *(cell(one[key], tables.plain) for key in ("azimuth_deg", "dip_deg")),
                f"over {meters(length['value'])}"
                if one["length_is_lower_bound"]
                else cell(length, meters),
                cell(one["permittivity"], tables.plain),
                cell(one["radius_m"], units.length),
            ]
        )
    head = ["#", "x (m)", "y (m)", f"Cover ({units.name})", "Azimuth (°)", "Dip (°)", "Length (m)"]
    return [*head, "Permittivity", f"Radius ({units.name})"], rows


def draw_map(axes: Axes, views: Views, values: FloatArray) -> None:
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
    axes.set(xlabel="x (m)", ylabel="y (m)", xlim=extent[:2], ylim=extent[2:])


def draw_plan(axes: Axes, views: Views) -> None:
    draw_map(axes, views, views.depth_slices[1].max(axis=0) ** 0.7)
    for one in views.result.cylinders:
        x, y, _ = np.transpose(one.ends)
        axes.plot(x, y, "--" if one.runs_off_grid else "-", color=CURVE, linewidth=2)
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": CURVE}
        axes.text(x.mean(), y.mean(), str(one.id), ha="center", va="center", size=9, bbox=box)
    for x, y, _ in views.result.objects:
        axes.plot(x, y, "o", color=CURVE, fillstyle="none", markersize=9)
    axes.set_title("Axes over the migrated echoes", loc="left", size=10)


def plan_png(views: Views) -> bytes:
    figure = Figure(
        figsize=(8, np.clip(7 * np.ptp(views.y) / np.ptp(views.x) + 0.8, 2.5, 9)),
        layout="constrained",
    )
    draw_plan(figure.add_subplot(), views)
    return png(figure, 110)


def _slices_png(views: Views) -> bytes:
    (edges, slices), shape = views.depth_slices, np.ptp(views.y) / np.ptp(views.x)
    columns = 3 if shape > 0.45 else 2
    rows = len(slices) // columns
    height = rows * np.clip(9.5 / columns * shape + 0.7, 1.4, 4.5)
    figure = Figure(figsize=(11, height), layout="constrained")
    for level, values in enumerate(slices):
        axes = figure.add_subplot(rows, columns, level + 1)
        top = max(float(values.max()), FAINTEST)
        draw_map(axes, views, (values / top) ** 0.8)
        title = f"{edges[level]:.2f} to {edges[level + 1]:.2f} m deep"
        axes.set_title(
            title + f", brightened {1 / top:.1f} times" * (top < 0.9), loc="left", size=9
        )
    return png(figure, 100)


def _sections(views: Views, cylinder: OrientedCylinder) -> list[Sketch]:
    sketches = []
    for across in (False, True):
        cut = views.cut(cylinder.axis, across)
        image: Image = cut_image(cut.signal, cut.distance, views.cube.whole)
        sketch, times = of_image(image, "Time (ns)", 230, 410), cut.curve(cylinder.axis)
        sketch.x_label = (
            "Across the axis (m)" if across else "Along the azimuth, from the middle (m)"
        )
        shown = np.isfinite(times)
        sketches.append(
            sketch.add("curve", cut.distance[shown], times[shown]) if shown.any() else sketch
        )
    return sketches


def save_grid(result: GridResult, folder: Path, tell: Tell = warnings.warn) -> Entry:
    document, views = result.to_dict(), Views(result)
    pictures = {"plan": plan_png(views), "slices": _slices_png(views)}
    with result_folder(folder, document, tell) as stage:
        for name, picture in pictures.items():
            write_bytes(stage / f"{name}.png", picture)
        write_page(
            stage / "report.html",
            "grid",
            result=document,
            permittivity=result.ground.permittivity,
            table=cylinder_table(document["cylinders"]),
            assumptions=tables.assumption_rows(document),
            pictures={name: data_url(picture) for name, picture in pictures.items()},
            sections=[(one.id, _sections(views, one)) for one in result.cylinders],
        )
    return document
