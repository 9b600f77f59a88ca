"""A picture of a line in tiles, so that the page loads only what it shows."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.errors import InputError, check_choice, check_number
from gprhyp_plugin.model.history import UNKNOWN, Timing
from gprhyp_plugin.model.profile import DepthScale
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.processing.volume import migrated
from gprhyp_plugin.reports.pictures import fine_signal, gain_of, raw_traces
from gprhyp_plugin.workbench.packing import companded
from gprhyp_plugin.workflows.line import LineResult

COLUMNS, MOST_ROWS = 512, 1500
# The percentile of the amplitude that is black or white.
FULL_SCALE = {"processed": 99.7, "raw": 98.5, "migrated": 99.95, "steps": 99.5}


@dataclass(frozen=True, eq=False)
class Tiles:
    """At `level` k, a tile shows every 2^k-th trace.

    Attributes
    ----------
    x : array
        Evenly spaced and rising, in m.
    times : tuple
        Of the first and the last row, in ns from the line's time zero.
    values : function
        From a slice of the traces to (rows, traces).
    depth_scale : DepthScale or None
        If steps have turned the times into depths.
    moved_by : tuple of str
        The steps after which the line's targets no longer lie on their echoes.
    """

    look: str
    x: FloatArray
    times: tuple[float, float]
    values: Callable[[slice], FloatArray]
    depth_scale: DepthScale | None = None
    moved_by: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    def tile(self, level: int, index: int) -> bytes:
        step = 2 ** int(check_number("level", level, at_least=0, at_most=24))
        last = (self.x.size - 1) // (COLUMNS * step)
        start = COLUMNS * step * int(check_number("tile", index, at_least=0, at_most=last))
        return companded(self.values(slice(start, start + COLUMNS * step, step)) / self._limit)

    @functools.cached_property
    def _limit(self) -> float:
        some = self.values(slice(None, None, max(self.x.size // COLUMNS, 1)))
        return float(np.percentile(np.abs(some), FULL_SCALE[self.look])) or 1.0


def tiles_of(line: LineResult, look: str, steps: Sequence[str]) -> Tiles:
    check_choice("look", look, tuple(FULL_SCALE))
    section, zero = line.section, line.acquisition.time_zero.value
    if look == "steps":
        return _after_steps(line, steps)
    if look == "raw":
        first, last = (line.profile.t[[0, -1]] - zero).tolist()
        return Tiles(look, section.x, (first, last), lambda k: raw_traces(line, section.x[k]))
    rows, gain = section.t > -0.75 * section.period, gain_of(section, line.settings.gain)
    signal, t = section.signal, section.t[rows]
    if look == "migrated":  # on the time axis, so that each focus lies on its apex
        depths = point_depth(section.t, line.ground, section.antenna)
        signal = migrated(section, line.ground, line.settings.sine, gain, depths)
        gain = np.ones_like(gain)

    def values(traces: slice) -> FloatArray:
        return fine_signal(signal[traces][:, rows] * gain[rows], t, section.frequency)

    return Tiles(look, section.x, (float(t[0]), float(t[-1])), values)


def _after_steps(line: LineResult, steps: Sequence[str]) -> Tiles:
    """As `gprhyp process` would run them, but with the time zero and the speed of the analysis."""
    from gprhyp_plugin.steps.chain import processed

    used = line.acquisition
    zero, offset, height = used.time_zero, used.offset.value, used.height.value
    timing = Timing(zero.value, zero.error, zero.origin, offset=offset, height=height)
    before = replace(
        line.profile, x=line.x, offset=offset, height=height, time_zero=zero.value, timing=timing
    )
    after = processed(before, steps, Settings(permittivity=float(line.ground.permittivity)))
    if after.x is None or after.traces < 2 or not np.ptp(after.x):
        raise InputError("these steps leave too little of the line to show")
    own = after.history[len(before.history) :]
    shift = sum(float(one.values["at"]) for one in own if one.name == "time-zero") - zero.value
    first, last = (after.t[[0, -1]] + (0 if after.depth_scale else shift)).tolist()
    moving = ("reverse", "depth", "topography")
    order, x = (
        np.argsort(after.x, kind="stable"),
        np.linspace(after.x.min(), after.x.max(), after.traces),
    )
    nearest = order[np.rint(np.interp(x, after.x[order], np.arange(x.size))).astype(int)]
    rows = np.linspace(0, after.samples - 1, min(after.samples, MOST_ROWS)).round().astype(int)
    return Tiles(
        "steps",
        x,
        (first, last),
        lambda traces: np.nan_to_num(after.data.T[nearest[traces]][:, rows].T.astype(float)),
        after.depth_scale,
        tuple(one.name for one in own if one.name in moving or UNKNOWN in one.effects),
        tuple(one for one in after.warnings if one not in before.warnings),
    )
