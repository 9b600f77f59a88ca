"""A line's section for the page: its picture's axes, its depth scale and its curves."""

import inspect
import json
import threading
from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.results import Entry, Target
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.reports.pictures import fitted_curve, interface_courses
from gprhyp_plugin.workbench.packing import points
from gprhyp_plugin.workbench.tiles import COLUMNS, Tiles, tiles_of
from gprhyp_plugin.workflows.editing import refit
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.result import Site
from gprhyp_plugin.workflows.site.slices import ground_at

KEPT = 4  # pictures; the page keeps its own tiles
MOST_CURVES, LEVELS = 80, 120


class Pictures:
    """The last few that were asked for, each under a stamp that changes whenever it does."""

    def __init__(self) -> None:
        self._kept, self._lock = dict[str, Tiles](), threading.Lock()

    def of(self, line: LineResult, look: str, steps: Sequence[str]) -> tuple[str, Tiles]:
        if not isinstance(steps, list) or not all(isinstance(one, str) for one in steps):
            raise SettingError("steps are a list of texts, such as dewow")
        steps = steps if look == "steps" else []
        # A core moves time zero, and the speed counts only where it shapes the picture.
        speed = round(float(line.ground.permittivity), 1) if look in ("migrated", "steps") else None
        profile, section = line.profile, line.section
        axes = [*section.signal.shape, *map(float, (section.t[0], section.x[0], section.x[-1]))]
        level = float(np.abs(section.signal[0]).sum())
        stamp = json.dumps([profile.source, profile.channel, look, steps, speed, axes, level])
        with self._lock:
            tiles = self._kept.pop(stamp, None) or tiles_of(line, look, steps)
            self._kept = dict([*self._kept.items(), (stamp, tiles)][-KEPT:])
        return stamp, tiles


def section_entry(line: LineResult, tiles: Tiles, site: Site) -> Entry:
    span = float(tiles.x[0]), float(tiles.x[-1])
    if scale := tiles.depth_scale:
        times = np.array(tiles.times)
        depths, assumed = times * scale.velocity / 2, line.permittivity is None
    else:
        times, depths, assumed = _depth_scale(line, site)
    return {
        "first": span[0],
        "spacing": float(tiles.x[1] - tiles.x[0]),
        "traces": tiles.x.size,
        "columns": COLUMNS,
        "times": tiles.times,
        "scale": points(times, depths),
        "assumed": assumed,
        "fromTop": bool(scale and scale.datum is not None),
        "movedBy": tiles.moved_by,
        "interfaces": [points(*course) for course in interface_courses(line, span)],
    }


def _depth_scale(line: LineResult, site: Site) -> tuple[FloatArray, FloatArray, bool]:
    """Rising times and depths, and whether their speed is only a usual one. A slab and the soil
    under it differ, so each time takes the speed of the targets at about that time. All the other
    lines together count as much as this one."""
    section, own = line.section, (line.profile.source, line.profile.channel)
    times = np.linspace(max(section.surface_time, 1e-3), max(section.t[-1], 2e-3), LEVELS)
    others = [k for one in site.placed if (one.source, one.channel) != own for k in one.targets]
    shares = np.r_[np.ones(len(line.targets)), np.ones(len(others)) / max(len(site.placed), 1)]
    targets = [*line.targets, *others]
    ground = ground_at(times, targets, shares) if targets else line.ground
    depths = np.maximum.accumulate(point_depth(times, ground, section.antenna))
    rising = np.r_[np.diff(depths) > 0, True]
    return times[rising], depths[rising], not targets and line.permittivity is None


def curves(line: LineResult, start: float, end: float) -> list[Entry]:
    """Of the targets between these x, unless they are too many to tell apart."""
    shown = [one for one in line.targets if start <= one.model.x <= end]
    return [
        {
            "id": one.id,
            "curve": curve_of(line, one),
            "picks": points(one.picks.x, one.picks.measured),
        }
        for one in (shown if len(shown) <= MOST_CURVES else ())
    ]


def curve_of(line: LineResult, target: Target) -> list[list[float]]:
    if target.method != "manual":
        return points(*fitted_curve(target))
    model, picks = target.model, target.picks
    away = np.linspace(-0.6, 0.6, 61) * np.ptp(picks.x)
    # The near field's lag is put back, so that a good fit lies on the echo.
    lag = np.interp(away, picks.x - picks.x[picks.t.argmin()], picks.measured - picks.t)
    return points(model.x + away, refit.times(line, target, model, model.x + away) + lag)


def known_steps() -> list[Entry]:
    """Those of `gprhyp process`, with their keywords and their docstrings' first sentences."""
    from gprhyp_plugin.steps.chain import BUILT_IN, plugged_steps

    return [
        {
            "name": name,
            "keywords": step.keywords,
            "about": " ".join((inspect.getdoc(step.function) or "").partition("\n\n")[0].split()),
        }
        for name, step in [*sorted(BUILT_IN.items()), *plugged_steps().items()]
    ]
