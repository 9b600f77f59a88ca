"""The processed section with its targets, in matplotlib: for notebooks, and what maps share."""

import io
import threading
import warnings
from pathlib import PurePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from gprhyp_plugin.reports.pictures import (
    MOST_CURVES,
    Image,
    depth_ticks,
    fitted_curve,
    interface_courses,
    label_step,
    nice_ticks,
    processed_image,
)
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows.line import LineResult

SIZE = (11, 4.8)
DRAWING = threading.Lock()  # two threads would leave each other's filter of warnings in place
PICKS, CURVE, DOUBT = "#00c2ff", "#ff5a1f", "#ffd400b0"
INTERFACE = "#3ddc84"


def draw_image(axes: Axes, image: Image) -> None:
    extent = (*image.x, image.t[1], image.t[0])
    axes.imshow(
        image.values,
        cmap="gray",
        vmin=-1,
        vmax=1,
        aspect="auto",
        extent=extent,
        interpolation="bilinear",
    )
    axes.set(
        xlim=image.x, ylim=image.t[::-1], xlabel="Position (m)", ylabel="Time from time zero (ns)"
    )


def joined(pieces: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([[], *(np.append(piece, np.nan) for piece in pieces)])


def label_in(axis: Axis, units: Units, name: str) -> None:
    """An axis whose data are in m."""
    if units.imperial:
        scale, (low, high) = units.along_scale, sorted(axis.get_view_interval())
        ticks = nice_ticks(low * scale, high * scale, 9)
        axis.set_ticks(ticks / scale, [f"{tick:.10g}" for tick in ticks])
    axis.set_label_text(f"{name} ({units.along})")


def _draw_marks(axes: Axes, result: LineResult, image: Image) -> None:
    targets = result.targets
    if courses := interface_courses(result, image.x):
        x, t = (joined(list(part)) for part in zip(*courses, strict=True))
        axes.plot(x, t, "--", color=INTERFACE, linewidth=1.2, label="interfaces")
    if result.candidates:
        x, t, _ = np.array(result.candidates).T
        size = 8 if len(targets) <= MOST_CURVES else 2
        axes.plot(x, t, "o", color=DOUBT, markersize=size, fillstyle="none", label="candidates")
    if len(targets) > MOST_CURVES:
        apexes = np.array([(target.model.x, target.apex_time) for target in targets]).T
        axes.plot(*apexes, ".", color=CURVE, markersize=2, label="apexes")
    elif targets:
        x, t = (joined(list(part)) for part in zip(*map(fitted_curve, targets), strict=True))
        picked = joined([target.picks.measured for target in targets])
        axes.plot(x, picked, ".", color=PICKS, markersize=3.5, label="picks")
        axes.plot(x, t, color=CURVE, linewidth=1.2, label="fitted curves")
    for target in targets[:: label_step(len(targets))]:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": CURVE, "alpha": 0.9}
        above = max(
            target.apex_time - 0.8 * result.section.period, image.t[0] + np.ptp(image.t) / 40
        )
        label = axes.text(
            target.model.x,
            above,
            str(target.id) + "*" * target.edited,
            ha="center",
            va="center",
            size=8,
            bbox=box,
        )
        label.set_in_layout(False)
    if targets or result.candidates or courses:
        axes.legend(loc="lower right", fontsize=8, framealpha=0.85)


def draw_result(axes: Axes, result: LineResult, marks: bool = True) -> None:
    image, targets = processed_image(result), result.targets
    draw_image(axes, image)
    if marks:
        _draw_marks(axes, result, image)
    depths, times = depth_ticks(result, image.t[1])
    if depths.size:
        right = axes.secondary_yaxis("right")
        right.set_ticks(times, [f"{depth:g}" for depth in depths])
        right.set_ylabel(f"Depth (m) at permittivity {result.permittivity:.3g}")
    profile = result.profile
    name = PurePath(profile.source).name.encode(errors="replace").decode()
    channel = f", channel {profile.channel}" * (profile.facts.get("channels", 1) != 1)
    count = f"{len(targets)} target" + "s" * (len(targets) != 1)
    axes.set_title(
        f"{name}{channel}" + (f": {count}" if marks else ""), loc="left", parse_math=False
    )


def png(figure: Figure, dpi: int = 130) -> bytes:
    buffer = io.BytesIO()
    with DRAWING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # file names in any script
        figure.savefig(buffer, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    return buffer.getvalue()


def radargram_png(result: LineResult) -> bytes:
    figure = Figure(figsize=SIZE)
    draw_result(figure.add_axes((0.06, 0.105, 0.875, 0.83)), result)
    return png(figure)
