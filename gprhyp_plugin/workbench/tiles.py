"""A line's section in tiles, so that the page loads only what it shows."""

import functools

import numpy as np

from gprhyp_plugin.model.errors import check_choice, check_number
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.processing.volume import migrated
from gprhyp_plugin.reports.pictures import fine_signal, gain_of, raw_traces
from gprhyp_plugin.workbench.session import companded
from gprhyp_plugin.workflows.line import LineResult

COLUMNS = 512
FULL_SCALE = {"raw": 98.5, "processed": 99.7, "migrated": 99.95}  # percentiles of the amplitude


class Tiles:
    """At `level` k, a tile shows every 2^k-th trace."""

    def __init__(self, result: LineResult) -> None:
        self.result, self.section = result, result.section
        self._rows = self.section.t > -0.75 * self.section.period
        self._gain = gain_of(self.section, result.settings.gain)
        self._limit = functools.cache(self._new_limit)

    def geometry(self) -> Entry:
        section, zero = self.section, self.result.acquisition.time_zero.value
        times = section.t[self._rows][[0, -1]].tolist()
        return {
            "first": float(section.x[0]),
            "spacing": section.spacing,
            "traces": section.x.size,
            "columns": COLUMNS,
            "times": dict.fromkeys(FULL_SCALE, times)
            | {"raw": (self.result.profile.t[[0, -1]] - zero).tolist()},
        }

    def tile(self, view: str, level: int, index: int) -> bytes:
        check_choice("view", view, tuple(FULL_SCALE))
        step = 2 ** int(check_number("level", level, at_least=0, at_most=24))
        last = (self.section.x.size - 1) // (COLUMNS * step)
        start = COLUMNS * step * int(check_number("tile", index, at_least=0, at_most=last))
        return companded(
            self._values(view, slice(start, start + COLUMNS * step, step)) / self._limit(view)
        )

    @functools.cached_property
    def _migrated(self) -> ComplexArray:
        """On the time axis, so that each focus lies on its apex."""
        depths = point_depth(self.section.t, self.result.ground, self.section.antenna)
        return migrated(
            self.section, self.result.ground, self.result.settings.sine, self._gain, depths
        )

    def _values(self, view: str, traces: slice) -> FloatArray:
        section = self.section
        if view == "raw":
            return raw_traces(self.result, section.x[traces])
        signal = (
            self._migrated[traces] if view == "migrated" else section.signal[traces] * self._gain
        )
        return fine_signal(signal[:, self._rows], section.t[self._rows], section.frequency)

    def _new_limit(self, view: str) -> float:
        some = self._values(view, slice(None, None, max(self.section.x.size // COLUMNS, 1)))
        return float(np.percentile(np.abs(some), FULL_SCALE[view])) or 1.0
