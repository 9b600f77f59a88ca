"""A Profile as a figure for a paper: no marks unless they are asked for."""

import io
import itertools
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import PurePath

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gprhyp_plugin._version import __version__
from gprhyp_plugin.model.errors import SettingError, check_number
from gprhyp_plugin.model.history import IMAGE, named_with
from gprhyp_plugin.model.profile import Profile, above_ground
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing.interpolation import at_samples
from gprhyp_plugin.reports.pictures import fitted_curve
from gprhyp_plugin.reports.radargram import CURVE, DRAWING, PICKS, joined

SUFFIXES = (".png", ".svg", ".pdf")
SIZE, PANEL = (7.1, 3.6), (5.5, 2.5)  # inches: two columns of a journal, and one of a step's pair
DPI, CLIP = 300, 99.0
MOST_COLUMNS, FEWEST_ROWS = 4000, 800  # of the picture: more are averaged, and fewer interpolated
EDITABLE = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "gprhyp"}


def draw_profile(
    axes: Axes,
    profile: Profile,
    cmap: str | None = None,
    clip: float = CLIP,
    colorbar: bool = True,
    title: str | None = None,
) -> None:
    """The colors end at the percentile `clip` of the amplitudes."""
    check_style(cmap, clip)
    x, values = _picture(profile)
    shown = np.abs(values[np.isfinite(values)])
    limit = float(np.percentile(shown, clip) or shown.max() or 1) if shown.size else 1.0
    sizes = bool(profile.history) and not (values < -0.1 * limit).any()  # as an envelope has
    down, label = _vertical(profile)
    beside, under = (x[-1] - x[0]) / max(x.size - 1, 1) / 2 or 0.5, (down[1] - down[0]) / 2
    picture = axes.imshow(
        values,
        cmap=cmap or ("magma" if sizes else "gray"),
        vmin=0 if sizes else -limit,
        vmax=limit,
        aspect="auto",
        extent=(x[0] - beside, x[-1] + beside, down[-1] + under, down[0] - under),
        interpolation="bilinear" if x.size < MOST_COLUMNS / 4 else "antialiased",
    )
    axes.set(xlabel="Trace" if profile.trace_spacing is None else "Distance (m)", ylabel=label)
    if profile.depth_scale and (surface := profile.depth_scale.surface) is not None:
        axes.plot(
            _along(profile), surface, color="black", linewidth=0.8, scalex=False, scaley=False
        )
    if colorbar:
        bar = axes.figure.colorbar(picture, ax=axes, label="Amplitude", pad=0.015, aspect=30)
        bar.formatter.set_powerlimits((-2, 3))  # type: ignore[attr-defined]
    if title:
        axes.set_title(
            title.encode(errors="replace").decode(), loc="left", size=10, parse_math=False
        )


def check_style(cmap: str | None, clip: float) -> None:
    check_number("clip, a percentile,", clip, at_least=50, at_most=100)
    if isinstance(cmap, str) and cmap not in matplotlib.colormaps:
        raise SettingError(f"matplotlib has no color map {cmap!r}; try gray, seismic or RdBu_r")


def _along(profile: Profile) -> FloatArray:
    scaled = profile.x is not None and profile.trace_spacing
    return np.asarray(profile.x) if scaled else np.arange(1.0, profile.traces + 1)


def _vertical(profile: Profile) -> tuple[FloatArray, str]:
    if profile.elevation is not None:
        return profile.elevation, "Elevation (m)"
    if profile.depth is not None:
        return profile.depth, "Depth (m)"
    return profile.t, "Two-way time (ns)"


def _picture(profile: Profile) -> tuple[FloatArray, FloatArray]:
    """Even positions, and the samples there with NaN in the air. Each has its nearest trace."""
    own = _along(profile)
    order = np.argsort(own, kind="stable")
    count = int(min(float(np.ptp(own)) / (profile.trace_spacing or 1), 4 * own.size) + 1.5)
    x = np.linspace(own.min(), own.max(), count)
    nearest = order[np.rint(np.interp(x, own[order], np.arange(own.size))).astype(int)]
    size = -(-count // MOST_COLUMNS)
    groups = nearest[: count // size * size].reshape(-1, size)
    values: FloatArray = np.sum(
        [profile.data[:, column].astype(np.float32) / size for column in groups.T], 0
    )
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if not profile.history:  # a recording may sit on a level, which would use up the colors
        values -= np.median(values)
    finer = min(-(-FEWEST_ROWS // profile.samples), 8)
    places = (np.arange(finer * profile.samples) + 0.5) / finer - 0.5
    values = at_samples(values, places) if finer > 1 else values
    if (air := above_ground(profile)) is not None:
        values[air[:, groups[:, 0]].repeat(finer, axis=0)] = np.nan
    return x[: groups.size].reshape(-1, size).mean(axis=1), values


def draw_targets(axes: Axes, profile: Profile, targets: Sequence[Target], zero: float) -> None:
    """Their times count from `zero` on the profile's axis. An image has no curves, so it gets their
    apexes, or in depth their tops."""
    if not targets:
        return
    scale, still = profile.depth_scale, {"scalex": False, "scaley": False}
    if not named_with(profile.history, IMAGE):
        x, t = (joined(list(part)) for part in zip(*map(fitted_curve, targets), strict=True))
        picked = joined([target.picks.measured for target in targets])
        axes.plot(x, picked + zero, ".", color=PICKS, markersize=2.5, label="picks", **still)  # type: ignore[arg-type]
        axes.plot(x, t + zero, color=CURVE, linewidth=1, label="fitted curves", **still)  # type: ignore[arg-type]
        return
    x, cover, time = np.array([(*one.model[:2], one.apex_time) for one in targets]).T
    down = cover if scale else time + zero
    if scale and scale.surface is not None:
        order = np.argsort(along := _along(profile))
        down = np.interp(x, along[order], scale.surface[order]) - cover
    axes.plot(x, down, "o", color=CURVE, fillstyle="none", label="targets", **still)  # type: ignore[arg-type]


def section_figure(profile: Profile, cmap: str | None = None, clip: float = CLIP) -> Figure:
    figure = Figure(figsize=SIZE, layout="constrained")
    draw_profile(figure.add_subplot(), profile, cmap, clip)
    return figure


def steps_figure(stages: Sequence[Profile], cmap: str | None = None, clip: float = CLIP) -> Figure:
    """A row for each step, with the line before it and after it. `stages` starts with the input."""
    rows = len(stages) - 1
    figure = Figure(figsize=(2 * PANEL[0], rows * PANEL[1]), layout="constrained")
    figure.suptitle(
        PurePath(stages[0].source).name.encode(errors="replace").decode(), parse_math=False
    )
    panels = figure.subplots(rows, 2, squeeze=False)
    for (left, right), (before, after) in zip(panels, itertools.pairwise(stages), strict=True):
        done = after.history[-1]
        draw_profile(left, before, cmap, clip, False, f"Before {done.name}")
        draw_profile(right, after, cmap, clip, False, textwrap.fill(f"After {done}", 62))
    return figure


def figure_bytes(figure: Figure, suffix: str, profile: Profile, dpi: int = DPI) -> bytes:
    """With the line's name and history among the file's properties. Its text stays text."""
    kind, stream = suffix.lower().lstrip("."), io.BytesIO()
    name = PurePath(profile.source).name.encode(errors="replace").decode()
    about = {
        "Title": name,
        "Subject" if kind == "pdf" else "Description": " ".join(profile.history),
        "Software" if kind == "png" else "Creator": f"gprhyp {__version__}",
    }
    with DRAWING, warnings.catch_warnings(), matplotlib.rc_context(EDITABLE):  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # file names in any script
        figure.savefig(stream, format=kind, dpi=dpi, metadata=about)
    return stream.getvalue()
