"""A survey's plan views."""

import io
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy.spatial import KDTree

from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.reports.envelope import ENVELOPE
from gprhyp_plugin.reports.radargram import label_in, png
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import line_names
from gprhyp_plugin.workflows.measures import spacings, top_layer
from gprhyp_plugin.workflows.survey.places import on_the_plan

CELLS = 420  # along a map's longer side
MOST_NAMES, MOST_LARGE = 30, 400  # lines that are named, and targets that get large marks
REACH = 7  # covers to each side, up to which a line stands for the ground beside it
LEAST_RANGE = 0.3  # of the median: a narrower scale would make noise look like a pattern
WEAK = -12.0  # dB, at the end of the condition's scale at least
SLICES, FAINTEST = 6, 0.15
FLATTEST = 6  # a longer plan is drawn with its short side stretched
AROUND_LIMIT = ListedColormap(colormaps["RdBu"](np.linspace(0.14, 0.86, 256)))
MARKS = {"pass": "o", "uncertain": "s", "fail": "X"}


class Plan:
    """The lines that have places, as x + iy from a round `origin`."""

    def __init__(self, document: Entry, units: Units) -> None:
        self.lines, self.units = [one for one in document["profiles"] if "path_m" in one], units
        self.crs, self.links = document["plan"]["crs"], document["links"]
        paths = [np.array(one["path_m"]) @ [0, 1, 1j] for one in self.lines]
        corner = complex(min(p.real.min() for p in paths), min(p.imag.min() for p in paths))
        self.origin = complex(np.floor(corner.real), np.floor(corner.imag)) * (abs(corner) > 1e3)
        self.paths = [path - self.origin for path in paths]
        covers = [one["model"]["cover_m"] for line in self.lines for one in line["targets"]]
        longest = max(float(np.ptp(line["extent_m"])) for line in self.lines)
        self.reach = min(
            self._gap() / 2, max(REACH * float(np.median(covers or [0])), longest / 50)
        )
        places = np.concatenate(self.paths)
        low, high = (
            complex(pick(places.real), pick(places.imag)) + side * 1.1 * self.reach * (1 + 1j)
            for pick, side in ((np.min, -1), (np.max, 1))
        )
        self.extent = low.real, high.real, low.imag, high.imag
        self.shape = (high - low).imag / (high - low).real
        sides = np.array([1, self.shape]) / max(1, self.shape)
        x, y = (
            np.linspace(
                self.extent[2 * k], self.extent[2 * k + 1], max(round(CELLS * sides[k]), 80)
            )
            for k in (0, 1)
        )
        self.cells = x + 1j * y[:, None]
        found = self.nearest(
            np.concatenate([self.along(one)[1] for one in self.lines]), 1.05 * self.reach
        )
        self.scanned = (found >= 0) & ~np.isin(found % CELLS, (0, CELLS - 1))  # not past an end

    def _gap(self) -> float:
        """The usual distance from a line to the next one that does not cross it."""
        chords = np.array([path[-1] - path[0] for path in self.paths])
        middles, length = np.array([path.mean() for path in self.paths]), np.median(np.abs(chords))
        ways = np.exp(1j * np.angle(chords))
        aside = np.abs(((middles - middles[:, None]) / ways[:, None]).imag)
        aside[(np.abs((ways / ways[:, None]).imag) > 0.4) | (aside < 1e-3 * length)] = np.inf
        gap = float(np.median(aside.min(axis=1)))
        return gap if gap < 2 * length else float(length) / 10

    def along(self, line: Entry) -> tuple[FloatArray, ComplexArray]:
        x = np.linspace(line["extent_m"][0], line["extent_m"][1], CELLS)
        return x, on_the_plan(line, x) - self.origin

    def places(self, targets: Sequence[Entry]) -> ComplexArray:
        return np.array([complex(*one["plan_m"]) for one in targets], dtype=complex) - self.origin

    def nearest(self, places: ComplexArray, reach: float) -> np.ndarray:
        """For each cell, the number of the nearest place within reach, or else -1."""
        tree = KDTree(np.column_stack([places.real, places.imag]))
        _, found = tree.query(
            np.dstack([self.cells.real, self.cells.imag]), distance_upper_bound=reach
        )
        return np.where(found < places.size, found, -1)

    def fill(self, axes: Axes, found: np.ndarray, values: FloatArray, **style: Any) -> Any:
        shown = np.where((found >= 0) & self.scanned, values[found], np.nan)
        return axes.imshow(
            shown, origin="lower", extent=self.extent, interpolation="nearest", **style
        )

    def figure(self) -> tuple[Figure, Axes]:
        figure = Figure(figsize=(9, np.clip(7 * self.shape + 1.1, 3, 8)), layout="compressed")
        return figure, figure.add_subplot()

    def frame(self, axes: Axes, named: bool = True) -> None:
        segments = [np.column_stack([path.real, path.imag]) for path in self.paths]
        if named:
            axes.add_collection(LineCollection(segments, colors="0.45", linewidths=0.6))
        for name, path in zip(line_names(self.lines), self.paths, strict=True):
            if named and len(self.lines) <= MOST_NAMES:
                upright = abs((path[-1] - path[0]).imag) > abs((path[-1] - path[0]).real)
                start = min(path[0], path[-1], key=lambda end: end.imag if upright else end.real)
                axes.annotate(
                    name.rpartition(".")[0] or name,
                    (start.real, start.imag),
                    (0, -3) if upright else (-3, 0),
                    textcoords="offset points",
                    size=6.5,
                    rotation=90 * upright,
                    ha="center" if upright else "right",
                    va="top" if upright else "center",
                    parse_math=False,
                    path_effects=[withStroke(linewidth=2, foreground="white")],
                )
        left, right, low, high = self.extent
        room = 0.08 * named * (len(self.lines) <= MOST_NAMES)
        stretched = not 1 / FLATTEST < self.shape < FLATTEST
        axes.set(xlim=(left - room * (right - left), right), ylim=(low - room * (high - low), high))
        axes.set_aspect("auto" if stretched else "equal")
        names = ("East", "North") if self.crs else ("x", "y")
        for axis, name, start in zip(
            (axes.xaxis, axes.yaxis), names, (self.origin.real, self.origin.imag), strict=True
        ):
            label_in(axis, self.units, name + f" of {start:.0f} m" * bool(self.origin))
        if named and (
            remarks := [
                *["The two axes have different scales"] * stretched,
                *filter(None, [self.crs]),
            ]
        ):
            axes.set_title(". ".join(remarks), loc="left", size=8)


def cover_scale(covers: FloatArray, limit: float | None) -> dict[str, Any]:
    """Red is under the limit, and blue over it."""
    middle, (low, high) = limit or float(np.median(covers)), np.percentile(covers, [1, 99])
    low, high = min(low, middle * (1 - LEAST_RANGE / 2)), max(high, middle * (1 + LEAST_RANGE / 2))
    if limit:
        return {"cmap": AROUND_LIMIT, "norm": TwoSlopeNorm(limit, low, high)}
    return {"cmap": "viridis", "norm": Normalize(low, high)}


def _of_targets(
    plan: Plan, targets: list[Entry], values: FloatArray, label: str, style: dict[str, Any]
) -> tuple[Figure, Axes]:
    (figure, axes), gaps = plan.figure(), np.concatenate([[], *map(spacings, plan.lines)])
    if targets:
        # A mat stands for the ground between its bars, and a lone pipe does not.
        cover = float(np.median([one["model"]["cover_m"] for one in targets]))
        along = min(0.6 * float(np.median(gaps)), 3 * cover) if gaps.size else cover
        found = plan.nearest(plan.places(targets), float(np.hypot(plan.reach, along)))
        figure.colorbar(
            plan.fill(axes, found, values, **style), label=label, extend="both"
        ).ax.set_yscale("linear")
    else:
        axes.text(0.5, 0.5, "No targets", transform=axes.transAxes, ha="center")
    plan.frame(axes)
    return figure, axes


def _top(plan: Plan, key: str) -> list[Entry]:
    return [one for line in plan.lines for one in top_layer(line) if key in one and "plan_m" in one]


def _cover_map(plan: Plan, limit: float | None) -> bytes:
    top, units = _top(plan, "model"), plan.units
    covers = units.scale * np.array([one["model"]["cover_m"] for one in top])
    style = cover_scale(covers, limit and limit * units.scale) if top else {}
    figure, axes = _of_targets(plan, top, covers, f"Cover ({units.name})", style)
    origin = [plan.origin.real, plan.origin.imag]
    paths = [np.array(one["path_m"])[:, :2] - origin for one in plan.links]
    axes.add_collection(
        LineCollection(paths, colors="black", linewidths=1, label="linked" * bool(paths))
    )
    targets = [one for line in plan.lines for one in line["targets"] if "plan_m" in one]
    size, upper = 5.5 if len(targets) <= MOST_LARGE else 1.5, set(map(id, top))
    kinds = {
        name: [one for one in top if one.get("cover_check", "target") == name]
        for name in (*MARKS, "target")
    }
    kinds["deeper"] = [one for one in targets if id(one) not in upper]
    for name, own in kinds.items():
        if own:
            places, mark = plan.places(own), (MARKS | {"deeper": "v"}).get(name, "o")
            look: dict[str, Any] = {
                "ms": size * (1.3 if mark == "X" else 1),
                "mfc": "white",
                "mec": "black",
                "mew": size / 8,
            }
            axes.plot(places.real, places.imag, mark, label=name, **look)
    cores = [on_the_plan(line, x) - plan.origin for line in plan.lines for x, _ in line["cores"]]
    doubtful = [
        on_the_plan(line, one["x_m"]) - plan.origin
        for line in plan.lines
        for one in line["candidates"]
    ]
    for name, marked, color, times in (
        ("core", cores, "black", 2.4),
        ("doubtful", doubtful, "#e0b000", 1.1),
    ):
        if marked:
            axes.plot(
                np.real(marked),
                np.imag(marked),
                "o",
                label=name,
                ms=times * size,
                mfc="none",
                mec=color,
            )
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=7, fontsize=8, frameon=False)
    return png(figure)


def _condition_map(plan: Plan) -> bytes:
    top = _top(plan, "condition_db")
    levels = np.array([one["condition_db"] for one in top])
    style = {
        "cmap": "YlOrRd_r",
        "vmin": min(WEAK, np.percentile(levels, 2)) if top else WEAK,
        "vmax": 0,
    }
    figure, axes = _of_targets(plan, top, levels, "Echo against the strong ones (dB)", style)
    axes.plot(
        plan.places(top).real, plan.places(top).imag, "k.", ms=3 if len(top) <= MOST_LARGE else 0.5
    )
    return png(figure)


def _layer_map(plan: Plan, lines: list[Entry]) -> bytes:
    places, values = [], []
    for line in lines:
        layer, (x, path) = line["layers"][0], plan.along(line)
        course = layer["along"] or {"x_m": [0], "thickness_m": [layer["thickness_m"]["value"]]}
        places.append(path)
        values.append(np.interp(x, course["x_m"], course["thickness_m"]) * plan.units.scale)
    (figure, axes), thickness = plan.figure(), np.concatenate(values)
    found = plan.nearest(np.concatenate(places), 1.05 * plan.reach)
    drawn = plan.fill(axes, found, thickness, **cover_scale(thickness, None))
    figure.colorbar(drawn, label=f"Thickness ({plan.units.name})")
    plan.frame(axes)
    return png(figure)


def _slices(plan: Plan, folder: Path) -> bytes:
    stored = [
        dict(np.load(io.BytesIO((folder / one["folder"] / ENVELOPE).read_bytes())))
        for one in plan.lines
    ]
    covers = [t["model"]["cover_m"] for one in plan.lines for t in one["targets"]]
    bottom = float(np.median([one["depth"][-1] for one in stored]))
    edges = np.linspace(
        0, min(bottom, 3 * np.percentile(covers, 90)) if covers else bottom, SLICES + 1
    )
    places = np.concatenate(
        [on_the_plan(line, one["x"]) for line, one in zip(plan.lines, stored, strict=True)]
    )
    levels = [
        np.concatenate(
            [
                one["level"][:, (one["depth"] >= low) & (one["depth"] < high)].max(
                    axis=1, initial=0
                )
                for one in stored
            ]
        ).astype(float)
        for low, high in itertools.pairwise(edges)
    ]
    found, strongest = (
        plan.nearest(places - plan.origin, 1.05 * plan.reach),
        np.percentile(levels, 99.5) or 1,
    )
    columns = 3 if plan.shape > 0.8 else 2 if plan.shape > 0.3 else 1
    height = SLICES / columns * np.clip(8 / columns * plan.shape + 0.7, 1.4, 4.5)
    figure = Figure(figsize=(9, height), layout="constrained")
    for k, level in enumerate(levels):
        axes, top = (
            figure.add_subplot(SLICES // columns, columns, k + 1),
            np.percentile(level, 99.5),
        )
        top = min(max(top, FAINTEST * strongest), strongest)
        plan.fill(axes, found, level, cmap="Blues", vmin=0, vmax=top)
        plan.frame(axes, named=False)
        axes.set_title(
            slice_title(edges[k], edges[k + 1], strongest / top, plan.units), loc="left", size=9
        )
    return png(figure, 110)


def slice_title(top: float, bottom: float, brightened: float, units: Units) -> str:
    title = f"{units.length(top) if top else 0} to {units.with_unit(bottom)} deep"
    return title + f" (×{brightened:.1f})" * bool(brightened > 1.1)


def survey_maps(
    document: Entry, folder: Path, units: Units, limit: float | None
) -> dict[str, bytes]:
    """By file name."""
    if not document["plan"]:
        return {}
    plan = Plan(document, units)
    maps = {"cover_map.png": _cover_map(plan, limit), "condition_map.png": _condition_map(plan)}
    if layered := [
        one for one in plan.lines if one["layers"] and one["layers"][0]["origin"] != "given"
    ]:
        maps["layer_map.png"] = _layer_map(plan, layered)
    return maps | {"slices.png": _slices(plan, folder)}
