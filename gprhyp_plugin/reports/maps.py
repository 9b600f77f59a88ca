"""A site's maps: of its covers, of its echoes' strength, of its top layer, and its depth slices."""

import functools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from gprhyp_plugin.model.objects import BAR, TargetName, places_of
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.reports.plan import Plan, cover_scale, plan_png
from gprhyp_plugin.reports.radargram import png
from gprhyp_plugin.reports.site_maps import Maps
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.bar_rows import DEEPEST
from gprhyp_plugin.workflows.measures import top_layer, verdict
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.slices import depth_slices

CELLS = 420  # along a map's longer side
MOST_LARGE = 400  # targets that get large marks
WEAK = -12.0  # dB, at the end of the condition's scale at least
FAINTEST = 0.025  # of the strongest echoes, up to which a slice is brightened
IN_CONCRETE = 0.2  # m of cover
NARROW = 4.6  # inches
MARKS = {"pass": "o", "uncertain": "s", "fail": "X"}
Marks = list[tuple[SiteLine, Target, complex]]  # targets with their lines and places


class Map(Plan):
    """A plan with cells, each of which takes the value of what lies nearest."""

    @functools.cached_property
    def cells(self) -> ComplexArray:
        sides = np.array([1, self.shape]) / max(1, self.shape)
        x, y = (
            np.linspace(
                self.extent[2 * k], self.extent[2 * k + 1], max(round(CELLS * sides[k]), 80)
            )
            for k in (0, 1)
        )
        return x + 1j * y[:, None] + self.origin

    @functools.cached_property
    def scanned(self) -> np.ndarray:
        found = self.nearest(np.concatenate([self.along(one)[1] for one in self.lines]), self.reach)
        return (found >= 0) & ~np.isin(found % CELLS, (0, CELLS - 1))  # not past an end

    def along(self, line: SiteLine) -> tuple[FloatArray, ComplexArray]:
        assert line.course
        x = np.linspace(*line.extent, CELLS)
        return x, line.course.at(x)

    def marks(self, top: bool) -> Marks:
        """Of all targets that have places, or of the top layer's."""
        own = ((k, one) for k in self.lines for one in (top_layer(k.targets) if top else k.targets))
        placed = ((line, one, self.site.place_of(line, one)) for line, one in own)
        return [(line, one, place) for line, one, place in placed if place is not None]

    def nearest(self, places: ComplexArray, reach: float) -> np.ndarray:
        """For each cell, the number of the nearest place within reach, or else -1."""
        cells = np.dstack([self.cells.real, self.cells.imag])
        found = KDTree(np.c_[places.real, places.imag]).query(cells, distance_upper_bound=reach)[1]
        return np.where(found < places.size, found, -1)

    def fill(self, axes: Axes, found: np.ndarray, values: FloatArray, **style: Any) -> Any:
        shown = np.where((found >= 0) & self.scanned, values[found], np.nan)
        return axes.imshow(
            shown, origin="lower", extent=self.extent, interpolation="nearest", **style
        )

    def dots(self, axes: Axes, places: list[Any], mark: str, **look: Any) -> None:
        if places:
            axes.plot(*self.points(np.array(places)).T, mark, **look)


class NarrowMap(Map):
    """For a phone. Its labels keep their size, and so take more of the picture."""

    def figure(self) -> tuple[Figure, Axes]:
        figure, axes = super().figure()
        figure.set_size_inches(NARROW, float(np.clip(3.2 * self.shape + 1.6, 3, 7)))
        return figure, axes


def _of_targets(
    plan: Map, marks: Marks, values: FloatArray, label: str, style: dict[str, Any]
) -> tuple[Figure, Axes]:
    (figure, axes), gaps = plan.figure(), np.concatenate([one.spacings for one in plan.lines])
    if marks:
        # A mat stands for the ground between its bars, and a lone pipe does not.
        cover = float(np.median([one.model.cover for _, one, _ in marks]))
        along = min(0.6 * float(np.median(gaps)), 3 * cover) if gaps.size else cover
        places = np.array([place for *_, place in marks])
        found = plan.nearest(places, float(np.hypot(plan.reach, along)))
        bar = figure.colorbar(plan.fill(axes, found, values, **style), label=label, extend="both")
        bar.ax.set_yscale("linear")
    else:
        axes.text(0.5, 0.5, "No targets", transform=axes.transAxes, ha="center")
    plan.frame(axes)
    return figure, axes


def _cover_map(plan: Map, limit: float | None) -> bytes:
    top, every, units = plan.marks(top=True), plan.marks(top=False), plan.units
    covers = units.scale * np.array([one.model.cover for _, one, _ in top])
    style = cover_scale(covers, limit and limit * units.scale) if top else {}
    label = f"Cover ({units.name})" + (f"\nRed: under {units.limit(limit)}" if limit else "")
    figure, axes = _of_targets(plan, top, covers, label, style)
    paths = [plan.points(places_of(one)) for one in plan.site.links]
    label = "bar or pipe" if paths else ""
    axes.add_collection(LineCollection(paths, colors="black", linewidths=0.8, label=label))
    size, upper = 5.5 if len(every) <= MOST_LARGE else 1.5, {id(one) for _, one, _ in top}
    kinds: dict[str, list[complex]] = {name: [] for name in (*MARKS, "target", "deeper")}
    for _, one, place in every:
        kind = (verdict(one, limit) if limit else "target") if id(one) in upper else "deeper"
        kinds[kind].append(place)
    for name, places in kinds.items():
        mark = (MARKS | {"deeper": "v"}).get(name, "o")
        look = {"ms": size * (1.3 if mark == "X" else 1), "mfc": "white", "mew": size / 8}
        plan.dots(axes, places, mark, label=name, mec="black", **look)
    lines = [(one, one.course) for one in plan.lines if one.course]
    cores = [course.at(x) for line, course in lines for x, *_ in line.cores]
    doubtful = [course.at(one.x) for line, course in lines for one in line.candidates]
    plan.dots(axes, cores, "o", label="core", ms=13, mfc="none", mec="black")
    plan.dots(axes, doubtful, "o", label="doubtful", ms=1.1 * size, mfc="none", mec="#e0b000")
    if axes.get_legend_handles_labels()[0]:
        columns = 4 if isinstance(plan, NarrowMap) else 7
        figure.legend(loc="outside lower center", ncols=columns, fontsize=8, frameon=False)
    return png(figure)


def _condition_map(plan: Map) -> bytes:
    known = plan.site.conditions
    bars = (mark for mark in plan.marks(top=True) if mark[1].model.cover < DEEPEST)
    named = {TargetName(k[0].source, k[0].channel, k[1].id): k for k in bars}
    top = [mark for name, mark in named.items() if name in known]
    levels = np.array([known[name] for name in named if name in known])
    weakest = min(WEAK, np.percentile(levels, 2)) if top else WEAK
    style = {"cmap": "YlOrRd_r", "vmin": weakest, "vmax": 0}
    figure, axes = _of_targets(plan, top, levels, "Echo against the strong ones (dB)", style)
    plan.dots(axes, [place for *_, place in top], "k.", ms=3 if len(top) <= MOST_LARGE else 0.5)
    return png(figure)


def _layer_map(plan: Map, lines: list[SiteLine]) -> bytes:
    places, values = [], []
    for line in lines:
        layer, (x, path) = line.description["layers"][0], plan.along(line)
        course = layer["along"] or {"x_m": [0], "thickness_m": [layer["thickness_m"]["value"]]}
        places.append(path)
        values.append(np.interp(x, course["x_m"], course["thickness_m"]) * plan.units.scale)
    (figure, axes), thickness = plan.figure(), np.concatenate(values)
    found = plan.nearest(np.concatenate(places), plan.reach)
    drawn = plan.fill(axes, found, thickness, **cover_scale(thickness, None))
    figure.colorbar(drawn, label=f"Thickness ({plan.units.name})")
    plan.frame(axes)
    return png(figure)


def _slices(plan: Plan) -> bytes:
    assert plan.site.underground
    (edges, levels), volume = (
        depth_slices(plan.site, METERS[plan.units.name]),
        plan.site.underground.volume,
    )
    (left, low), (right, high) = plan.points(volume.x[[0, -1]] + 1j * volume.y[[0, -1]])
    columns = min(3 if plan.shape > 0.6 else 2 if plan.shape > 0.3 else 1, len(levels))
    rows = -(-len(levels) // columns)
    height = rows * np.clip(8.6 / columns * plan.shape + 0.6, 1.4, 4.5)
    figure = Figure(figsize=(10, height), layout="constrained")
    for k, level in enumerate(levels):
        axes, known = figure.add_subplot(rows, columns, k + 1), level[np.isfinite(level)]
        top = float(np.clip(np.percentile(known, 99.7), FAINTEST, 1)) if known.size else 1.0
        look: dict[str, Any] = {"cmap": "Blues", "vmin": 0, "vmax": top, "origin": "lower"}
        axes.imshow(level, extent=(left, right, low, high), **look)
        plan.frame(axes, lines=False)
        axes.label_outer()
        axes.set_title(
            slice_title(edges[k], edges[k + 1], 1 / top, plan.units), loc="left", size=10
        )
        if not known.size:
            axes.text(0.5, 0.5, "Deeper than the record", transform=axes.transAxes, ha="center")
    return png(figure, 105)


def slice_title(top: float, bottom: float, brightened: float, units: Units) -> str:
    title = f"{top * units.scale:.4g} to {units.limit(bottom)} deep"
    return f"{title} (×{brightened:.2g})" if brightened > 1.1 else title


def _is_reinforced(site: Site) -> bool:
    """Two bars make no group, but lie shallower than pipes in soil do."""
    shallow = sum(one.model.cover < IN_CONCRETE for one in site.targets)
    return any(one.kind == BAR for one in site.objects) or shallow > len(site.targets) / 2


def cover_maps(site: Site, units: Units, limit: float | None) -> Maps:
    wide, narrow = (_cover_map(kind(site, units), limit) for kind in (Map, NarrowMap))
    return Maps({"cover_map.png": wide}, {"cover_map.png": narrow})


def lasting_maps(site: Site, units: Units) -> Maps:
    """Those that are the same under any cover limit."""
    plan = Map(site, units)
    maps = {"plan.png": plan_png(plan)}
    if _is_reinforced(site):
        maps["condition_map.png"] = _condition_map(plan)
    layers = [(one, one.description["layers"]) for one in plan.lines]
    if layered := [one for one, own in layers if own and own[0]["origin"] != "given"]:
        maps["layer_map.png"] = _layer_map(plan, layered)
    return Maps(maps | {"slices.png": _slices(plan)}, {}, plan.undrawn_letters)
