"""A site from above: the frame that all of its maps share, and the plan of its objects."""

import functools
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from shapely.geometry.polygon import orient

from gprhyp_plugin.model.objects import BAR, FOUND, POINT, BuriedObject, places_of
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.reports.plan_fonts import font_of, undrawn
from gprhyp_plugin.reports.plan_text import (
    DASHES,
    HALO,
    PIPE_WIDTH,
    SCANNED,
    add_legend,
    write_labels,
)
from gprhyp_plugin.reports.radargram import label_in, png
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import line_names, users_name
from gprhyp_plugin.workflows.site.result import Site

MOST_NAMES, MOST_NUMBERS = 30, 45  # lines that are named, and objects that all get their number
LEAST_RANGE = 0.3  # of the median: a narrower scale would make noise look like a pattern
WIDE_RANGE = 3.0  # the deepest cover over the least, from which the scale is logarithmic
FLATTEST = 6  # a longer plan is drawn with its short side stretched
AROUND_LIMIT = ListedColormap(colormaps["RdBu"](np.linspace(0.14, 0.86, 256)))
BY_DEPTH = ListedColormap(colormaps["plasma_r"](np.linspace(0.12, 1, 256)))


class Plan:
    """The lines that have places, as x + iy from a round `origin`."""

    def __init__(self, site: Site, units: Units) -> None:
        assert site.underground
        self.site, self.units, self.lines = site, units, site.placed
        self.crs, self.reach = site.underground.placing.crs, site.underground.reach
        paths = [one.course.places for one in self.lines if one.course]
        places = np.concatenate(paths)
        low, high = (complex(pick(places.real), pick(places.imag)) for pick in (np.min, np.max))
        self.origin = complex(np.floor(low.real), np.floor(low.imag)) * (abs(low) > 1e3)
        self.paths, margin = [path - self.origin for path in paths], 1.1 * self.reach * (1 + 1j)
        low, high = low - self.origin - margin, high - self.origin + margin
        self.extent = low.real, high.real, low.imag, high.imag
        self.shape = (high - low).imag / (high - low).real

    def figure(self) -> tuple[Figure, Axes]:
        figure = Figure(figsize=(9, np.clip(7 * self.shape + 1.1, 3, 8.5)), layout="compressed")
        return figure, figure.add_subplot()

    def points(self, places: ComplexArray) -> FloatArray:
        return np.c_[(places - self.origin).real, (places - self.origin).imag]

    @functools.cached_property
    def names(self) -> list[str]:
        """Of its lines, without their suffixes. Too many lines get none."""
        if len(self.lines) > MOST_NAMES:
            return []
        names = line_names([one.description for one in self.lines])
        parts = (name.partition(", channel") for name in names)
        return [(stem.rpartition(".")[0] or stem) + channel for stem, _, channel in parts]

    @property
    def undrawn_letters(self) -> str:
        """Those in the names of its lines and objects for which this machine has no font."""
        texts = (*self.names, *map(users_name, self.site.objects))
        return "".join(sorted({letter for text in texts for letter in undrawn(text)}))

    def frame(self, axes: Axes, lines: bool = True) -> None:
        named = lines and bool(self.names)
        if lines:
            segments = [np.c_[path.real, path.imag] for path in self.paths]
            axes.add_collection(LineCollection(segments, colors="0.7", linewidths=0.5, zorder=1))
        for name, path in zip(self.names, self.paths, strict=True) if named else ():
            upright = abs((path[-1] - path[0]).imag) > abs((path[-1] - path[0]).real)
            start = min(path[0], path[-1], key=lambda end: end.imag if upright else end.real)
            axes.annotate(
                name,
                (start.real, start.imag),
                (0, -5) if upright else (-5, 0),
                textcoords="offset points",
                **font_of(name),
                size=6.5,
                color="0.35",
                rotation=90 * upright,
                ha="center" if upright else "right",
                va="top" if upright else "center",
                parse_math=False,
                path_effects=HALO,
            )
        (left, right, low, high), room = self.extent, 0.08 * named
        stretched = not 1 / FLATTEST < self.shape < FLATTEST
        axes.set(xlim=(left - room * (right - left), right), ylim=(low - room * (high - low), high))
        axes.set_aspect("auto" if stretched else "equal")
        titles = ("East", "North") if self.crs else ("x", "y")
        starts = self.origin.real, self.origin.imag
        for axis, title, start in zip((axes.xaxis, axes.yaxis), titles, starts, strict=True):
            label_in(
                axis,
                self.units,
                f"{title} of {start:.0f}" + " m" * self.units.imperial if self.origin else title,
            )
        remarks = ["The two axes have different scales" if stretched else None, self.crs]
        if lines and any(remarks):
            axes.set_title(". ".join(filter(None, remarks)), loc="left", size=8)


def cover_scale(covers: FloatArray, limit: float | None) -> dict[str, Any]:
    """Red is under the limit, and blue over it."""
    middle, (low, high) = limit or float(np.median(covers)), np.percentile(covers, [1, 99])
    low, high = min(low, middle * (1 - LEAST_RANGE / 2)), max(high, middle * (1 + LEAST_RANGE / 2))
    if limit:
        return {"cmap": AROUND_LIMIT, "norm": TwoSlopeNorm(limit, low, high)}
    return {"cmap": BY_DEPTH, "norm": Normalize(low, high)}


def draw_objects(axes: Axes, plan: Plan) -> None:
    """Pipes lie over the bars, with their depths beside them. Each object has the color of its
    cover, unless the user gave it one."""
    assert plan.site.underground
    objects, units = plan.site.objects, plan.units
    for area in shapely.get_parts(plan.site.underground.tracing.net.outline):
        if isinstance(area, shapely.Polygon):
            rings = (np.array(ring.coords) @ [1, 1j] for ring in shapely.get_rings(orient(area)))
            edge = Path.make_compound_path(*(Path(plan.points(k), closed=True) for k in rings))
            axes.add_patch(PathPatch(edge, fc=SCANNED, ec="0.75", lw=0.6, zorder=0))
    plan.frame(axes)
    if not objects:
        axes.text(0.5, 0.5, "Nothing was found", transform=axes.transAxes, ha="center")
        return
    long = [one for one in objects if one.kind != POINT]
    covers = units.scale * np.concatenate([one.path[:, 2] for one in long or objects])
    norm = cover_scale(covers, None)["norm"]
    if wide := norm.vmax > WIDE_RANGE * norm.vmin > 0:
        norm = LogNorm(norm.vmin, norm.vmax)
    scale, crowded = ScalarMappable(norm, BY_DEPTH), len(long) > MOST_NUMBERS
    faint = crowded and any(one.kind != BAR and one.status == FOUND for one in long)
    for one in sorted(long, key=lambda one: (one.status == FOUND, -np.median(one.path[:, 2]))):
        _draw_path(axes, plan, one, scale, (0.9 if crowded else 1.6, 0.5 if faint else 1))
    for found, mark, size in ((True, "o", 26), (False, "x", 20)):
        if own := [k for k in objects if k.kind == POINT and (k.status == FOUND) == found]:
            east, north = plan.points(np.concatenate(list(map(places_of, own)))).T
            colors = [_color(k, scale, units) for k in own]
            axes.scatter(east, north, size, colors, marker=mark, lw=1.4, zorder=3)
    bar = axes.figure.colorbar(
        scale, ax=axes, label=f"Cover: depth of the top ({units.name})", extend="both", aspect=35
    )
    if wide:
        bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
    add_legend(axes, objects, units)
    # The lines' names lie to the left and below.
    room = np.add(
        plan.extent, np.array([1, 0, 1, 0]) * plan.reach * (len(plan.lines) <= MOST_NAMES)
    )
    write_labels(axes, objects, units, plan.origin, room.tolist(), crowded)


def _color(one: BuriedObject, scale: ScalarMappable, units: Units) -> str:
    """The user's, or that of its usual cover."""
    (color,) = scale.to_rgba(units.scale * np.median(one.path[:, 2], keepdims=True))
    return one.color or to_hex(color)


def _draw_path(
    axes: Axes, plan: Plan, one: BuriedObject, scale: ScalarMappable, bars: tuple[float, float]
) -> None:
    """`bars` are the width and the opacity of a plain bar."""
    points, depth = plan.points(places_of(one)), plan.units.scale * one.path[:, 2]
    bold = one.kind != BAR or bool(one.color)
    level = 2.5 if bold else 2
    if one.status != FOUND:
        axes.plot(*points.T, ls=DASHES, lw=2, color=_color(one, scale, plan.units), zorder=level)
        return
    if bold:  # a casing sets it off from what it crosses, and from the colors of the scale
        casing = "0.15" if one.color else "white"
        axes.add_collection(
            LineCollection([points], colors=casing, lw=PIPE_WIDTH + 1.6, zorder=level)
        )
    pieces = LineCollection(
        list(np.stack([points[:-1], points[1:]], axis=1)),
        colors=one.color or scale.to_rgba((depth[1:] + depth[:-1]) / 2),
        linewidths=PIPE_WIDTH if bold else bars[0],
        alpha=1 if bold else bars[1],
        capstyle="round" if bold else "butt",
        zorder=level,
    )
    axes.add_collection(pieces)


def plan_png(plan: Plan) -> bytes:
    figure, axes = plan.figure()
    draw_objects(axes, plan)
    return png(figure)
