"""The words on the picture of a plan: each object's title, the depths along it, and the legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from gprhyp_plugin.model.objects import BAR, FOUND, PIPE, POINT, BuriedObject
from gprhyp_plugin.reports.drawings.labels import Label, Lettering, depth_range, name_of, title_of
from gprhyp_plugin.reports.plan_fonts import font_of
from gprhyp_plugin.reports.units import Units

SIZE, LARGE, SMALL = 8.0, 1.25, 0.85  # points, and times that for a pipe's title and for the rest
MOST_POINTS, MOST_PIPES, MOST_KEYS = 30, 12, 8  # points with labels; large titles; legend rows
LONG = 50  # letters, beyond which a title is not large
PIPE_WIDTH, DASHES, SCANNED = 3.6, (0, (2, 1.5)), "#f6f6f2"
HALO = [withStroke(linewidth=2, foreground="white")]
SHRINKS = 0.9  # an axes, about, when the layout makes room for what is around it


def _is_named(one: BuriedObject) -> bool:
    return bool(one.name or one.utility or one.color)


def write_labels(
    axes: Axes,
    objects: Sequence[BuriedObject],
    units: Units,
    origin: complex,
    extent: Sequence[float],
    crowded: bool,
) -> None:
    """Inside the `extent`, which counts from the `origin`. Where the plan is
    `crowded`, its plain bars get none."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    points = SHRINKS * np.multiply(axes.get_position(original=True).size, axes.figure.bbox.size)
    height = SIZE * np.array([right - left, high - low]) / (points * 72 / axes.figure.dpi)
    if axes.get_aspect() != "auto":
        height[:] = height.max()
    frame = np.add(extent, np.repeat([origin.real, origin.imag], 2)).tolist()
    lettering = Lettering((height[0], height[1]), objects, frame)
    main = [k for k in objects if _is_named(k) or (k.kind, k.status) == (PIPE, FOUND)]
    # A short object has the fewest places to choose from.
    for one in sorted(main, key=lambda one: (not _is_named(one), one.length)):
        texts = [title_of(one, units), _brief(one, units)]
        if len(main) > MOST_PIPES:
            texts.append(f"#{name_of(one)}")
        size = LARGE if len(main) <= MOST_PIPES and len(texts[0]) <= LONG else 1.0
        _write(axes, lettering.title(one, *texts, size=size), origin, size, "bold")
    for one in main:
        for label in lettering.depths(one, units):
            _write(axes, label, origin, 1.0, "bold")
    lone = sum(one.kind == POINT and one.status != FOUND for one in objects)
    compact = sum(one.kind == POINT for one in objects) - lone
    for one in sorted((k for k in objects if k not in main), key=lambda one: one.kind == BAR):
        if one.kind == POINT and compact + lone * (one.status != FOUND) > MOST_POINTS:
            continue
        if (one.kind, one.status) != (BAR, FOUND):
            texts = [_brief(one, units), f"#{name_of(one)}"]
            _write(axes, lettering.title(one, *texts, size=SMALL), origin, SMALL, "normal")
        elif not crowded:
            _write(axes, lettering.tag(one, name_of(one), SMALL), origin, SMALL, "normal")


def _brief(one: BuriedObject, units: Units) -> str:
    return f"#{name_of(one)}: {depth_range(one.path[:, 2], units)}"


def _write(axes: Axes, label: Label, origin: complex, size: float, weight: str) -> None:
    place, spot = label.place - origin, label.spot - origin
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "0.3", "lw": 0.5}
    axes.annotate(
        label.text,
        (spot.real, spot.imag),
        (place.real, place.imag),
        arrowprops={"arrowstyle": "->", "lw": 0.8, "shrinkB": 1} if label.leader else None,
        annotation_clip=False,
        size=SIZE * size,
        **font_of(label.text, weight),
        rotation=label.angle,
        rotation_mode="anchor",
        transform_rotates_text=True,
        ha="center",
        va="center",
        parse_math=False,
        # Only a halo beside an object, since a box could hide another one.
        bbox=box if place == spot else None,
        path_effects=HALO,
        zorder=4,
        in_layout=False,
    )
    if not label.title:
        axes.plot(spot.real, spot.imag, "o", ms=3.6, mfc="white", mec="black", mew=0.7, zorder=4)


def add_legend(axes: Axes, objects: Sequence[BuriedObject], units: Units) -> None:
    """The marks, the colors that the user gave, and the depth of each group of bars."""
    looks: dict[tuple[str, bool], tuple[str, dict[str, Any]]] = {
        (PIPE, True): ("pipe, conduit or cable", {"lw": PIPE_WIDTH}),
        (BAR, True): ("bar", {"lw": 1.2}),
        (PIPE, False): ("suspected bar or pipe", {"lw": 2, "ls": DASHES}),
        (POINT, True): ("compact object", {"lw": 0, "marker": "o", "ms": 5}),
        (POINT, False): ("seen by one line", {"lw": 0, "marker": "x", "ms": 4}),
    }
    present = {
        (PIPE if k.kind == BAR and k.status != FOUND else k.kind, k.status == FOUND)
        for k in objects
    }
    keys: list[Line2D | Patch] = [
        Line2D([], [], color="0.25", label=looks[k][0], **looks[k][1])
        for k in looks
        if k in present
    ]
    keys.append(Line2D([], [], color="0.7", lw=0.5, label="line scanned"))
    keys.append(Patch(fc=SCANNED, ec="0.75", lw=0.6, label="area scanned"))
    colored = {(k.color, k.utility or f"#{name_of(k)}"): None for k in objects if k.color}
    for color, text in list(colored)[:MOST_KEYS]:
        keys.append(Patch(fc=color, ec="0.15", lw=0.8, label=f" {text}"))  # "_" would hide it
    bars = [one for one in objects if one.kind == BAR and one.group]
    for group in sorted({one.group or 0 for one in bars})[:MOST_KEYS]:
        own = [one for one in bars if one.group == group]
        depths = depth_range(np.concatenate([one.path[:, 2] for one in own]), units)
        text = f"bars {own[0].id} to {own[-1].id}: {depths} deep"
        keys.append(Line2D([], [], color="0.25", lw=1.2, label=text))
    legend = axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.5,
        ncols=3,
        fontsize=8,
        frameon=False,
    )
    for one in legend.get_texts():
        one.set(**font_of(one.get_text()), size=8, parse_math=False)
