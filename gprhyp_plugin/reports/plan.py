"""A site from above: the frame that all of its maps share, and the plan of its objects."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from gprhyp_plugin.model.objects import BAR, FOUND, POINT, BuriedObject, places_of
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.reports.radargram import label_in, png
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import line_names
from gprhyp_plugin.workflows.site.result import Site

MOST_NAMES, MOST_NUMBERS = 30, 45  # lines that are named, and objects that all get their number
LEAST_RANGE = 0.3  # of the median: a narrower scale would make noise look like a pattern
WIDE_RANGE = 3.0  # the deepest cover over the least, from which the scale is logarithmic
FLATTEST = 6  # a longer plan is drawn with its short side stretched
AROUND_LIMIT = ListedColormap(colormaps["RdBu"](np.linspace(0.14, 0.86, 256)))
BY_DEPTH = ListedColormap(colormaps["plasma_r"](np.linspace(0.12, 1, 256)))
HALO = [withStroke(linewidth=2, foreground="white")]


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

    def frame(self, axes: Axes, lines: bool = True) -> None:
        named = lines and len(self.lines) <= MOST_NAMES
        if lines:
            segments = [np.c_[path.real, path.imag] for path in self.paths]
            axes.add_collection(LineCollection(segments, colors="0.7", linewidths=0.5, zorder=1))
        names = line_names([one.description for one in self.lines])
        for name, path in zip(names, self.paths, strict=True) if named else ():
            upright = abs((path[-1] - path[0]).imag) > abs((path[-1] - path[0]).real)
            start = min(path[0], path[-1], key=lambda end: end.imag if upright else end.real)
            stem, _, channel = name.partition(", channel")
            axes.annotate(
                (stem.rpartition(".")[0] or stem) + channel,
                (start.real, start.imag),
                (0, -5) if upright else (-5, 0),
                textcoords="offset points",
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
    """Each in the color of its cover, the shallower over the deeper."""
    objects, units, figure = plan.site.objects, plan.units, axes.figure
    plan.frame(axes)
    if not objects:
        axes.text(0.5, 0.5, "Nothing was found", transform=axes.transAxes, ha="center")
        return
    long = [one for one in objects if one.kind != POINT]
    covers = units.scale * np.concatenate([one.path[:, 2] for one in long or objects])
    norm = cover_scale(covers, None)["norm"]
    if wide := norm.vmax > WIDE_RANGE * norm.vmin > 0:
        norm = LogNorm(norm.vmin, norm.vmax)
    style, thin = {"cmap": BY_DEPTH, "norm": norm}, len(long) > MOST_NUMBERS
    for one in sorted(long, key=lambda one: -np.median(one.path[:, 2])):
        points, depth = plan.points(places_of(one)), units.scale * one.path[:, 2]
        width = (1.2 if thin else 2.2) if one.kind == BAR else 3.4
        if one.status == FOUND:
            pieces, middles = (
                np.stack([points[:-1], points[1:]], axis=1),
                (depth[1:] + depth[:-1]) / 2,
            )
            drawn = LineCollection(list(pieces), array=middles, lw=width, capstyle="round", **style)
            axes.add_collection(drawn)
        else:
            axes.plot(
                *points.T, ls=(0, (2, 1.5)), lw=2, color=BY_DEPTH(norm(np.median(depth))), zorder=2
            )
        if one.kind != BAR or one.status != FOUND or not thin:
            _number(axes, one, points)
    for found, mark, size in ((True, "o", 26), (False, "x", 20)):
        own = [one for one in objects if one.kind == POINT and (one.status == FOUND) == found]
        x, y, depth = np.reshape([one.path[0] for one in own], (-1, 3)).T
        east, north = plan.points(x + 1j * y).T
        axes.scatter(east, north, size, units.scale * depth, marker=mark, lw=1.4, zorder=3, **style)
        for one, *at in zip(own, east, north, strict=True) if len(own) <= MOST_NAMES else ():
            axes.annotate(
                str(one.id),
                (at[0], at[1]),
                (4, 3),
                textcoords="offset points",
                size=7,
                path_effects=HALO,
            )
    bar = figure.colorbar(
        axes.collections[-1], ax=axes, label=f"Cover ({units.name})", extend="both"
    )
    if wide:
        bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
    _legend(axes, objects)


def _number(axes: Axes, one: BuriedObject, points: FloatArray) -> None:
    """Near an end, since the middles of a mesh's bars lie on the bars that cross them."""
    share = (0.06 if one.kind == BAR else 0.25 + 0.1 * (one.id % 5)) * (len(points) - 1)
    x, y = (np.interp(share, np.arange(len(points)), column) for column in points.T)
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "0.3", "lw": 0.5}
    label = f"{one.id}{'*' * one.edited}"
    axes.text(x, y, label, ha="center", va="center", size=7.5, bbox=box, zorder=4)


def _legend(axes: Axes, objects: tuple[BuriedObject, ...]) -> None:
    looks: dict[tuple[str, bool], tuple[str, dict[str, Any]]] = {
        (BAR, True): ("bar", {"lw": 1.6}),
        ("pipe", True): ("pipe, conduit or cable", {"lw": 3.4}),
        ("pipe", False): ("suspected bar or pipe", {"lw": 2, "ls": (0, (2, 1.5))}),
        (POINT, True): ("compact object", {"lw": 0, "marker": "o", "ms": 5}),
        (POINT, False): ("seen by one line", {"lw": 0, "marker": "x", "ms": 4}),
    }
    present = {(one.kind, one.status == FOUND) for one in objects}
    keys = [
        Line2D([], [], color="0.25", label=looks[k][0], **looks[k][1])
        for k in looks
        if k in present
    ]
    keys.append(Line2D([], [], color="0.7", lw=0.5, label="line scanned"))
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.5,
        ncols=3,
        fontsize=8,
        frameon=False,
    )


def plan_png(plan: Plan) -> bytes:
    figure, axes = plan.figure()
    draw_objects(axes, plan)
    return png(figure)
