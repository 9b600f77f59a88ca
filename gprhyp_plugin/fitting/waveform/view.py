"""The traces over one bar of a row, evened out by their direct wave and less their background."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from gprhyp_plugin.fitting.waveform.patch import before_multiple, behind_curve
from gprhyp_plugin.fitting.waveform.unknowns import noise_in
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import ComplexArray, FloatArray, IntArray
from gprhyp_plugin.processing.time_zero import peaks

TRACES = 20  # more costs time, and changes no result
FIRST_LOBE = 0.3  # of the median trace's strongest, from which a lobe is the direct wave's first
STEADY = 0.3  # its faintest tenth over its strongest: an echo's changes more along a line


@dataclass(frozen=True, eq=False)
class View:
    """`data` is (times, traces) as in a Patch. `weights` mark the echo, and give it an energy of 1.
    `coupling` is the direct wave's strength over the bar, and `plain` spans the background."""

    x: FloatArray
    data: ComplexArray
    weights: FloatArray
    coupling: float
    plain: FloatArray

    @classmethod
    def of(cls, section: Section, rows: IntArray, bar: Target, direct: FloatArray) -> "View":
        """`direct` is the direct wave's strength in each trace. A wet or rough surface weakens it
        and the echoes about alike, which would pass for a thinner bar."""
        inside = np.flatnonzero((section.x >= bar.picks.x[0]) & (section.x <= bar.picks.x[-1]))
        columns = inside[:: max(1, inside.size // TRACES)]
        x, t, signal = section.x[columns], section.t[rows], section.signal[columns]
        halves = np.array_split(inside, 2)
        middles, levels = ([np.median(one[half]) for half in halves] for one in (section.x, direct))
        logs = np.log(np.maximum(levels, STEADY * np.median(direct)))
        coupling = np.exp(np.polyval(np.polyfit(middles, logs, 1), x))
        data = signal[:, rows].T.conj() / coupling
        # The background may change along the line, so its slope goes with its mean.
        plain = np.linalg.qr(np.vander(x - x.mean(), 2))[0]
        data = data - data @ plain @ plain.T
        late = behind_curve(section, bar, t, x)[0]
        weights = np.sqrt(
            np.exp(-((late / section.period) ** 4)) * before_multiple(late, bar, section.period)
        )
        weights /= np.linalg.norm(weights * data)
        return cls(x, data, weights, float(np.interp(bar.model.x, x, coupling)), plain)

    def without_background(self, traces: ComplexArray) -> ComplexArray:
        return traces - traces @ self.plain @ self.plain.T

    def weighed(self, traces: ComplexArray) -> ComplexArray:
        """With the last two axes as one."""
        return (self.weights * traces).reshape(*traces.shape[:-2], -1)

    def unexplained(self, model: ComplexArray) -> float:
        """The share of the echo's energy that is left beyond noise."""
        left = self.data - model
        beyond = np.sum(self.weights**2 * (np.abs(left) ** 2 - noise_in(left)))
        return float(np.clip(beyond / (np.linalg.norm(self.weighed(model)) ** 2 + 1e-30), 0, 1))


def direct_strength(section: Section) -> FloatArray | None:
    """The height of each trace's first lobe, which no echo reaches. None without a direct wave."""
    usual = np.median(section.signal.real, axis=0)
    lobes = [k for k in peaks(np.abs(usual)) if abs(usual[k]) > FIRST_LOBE * np.abs(usual).max()]
    if not lobes:
        return None
    near = np.abs(section.t - section.t[lobes[0]]) < section.period
    times = section.t[lobes[0]] + section.period * np.linspace(-0.2, 0.2, 17)
    lobe = CubicSpline(section.t[near], section.signal.real[:, near], axis=1)(times)
    heights: FloatArray = np.max(np.sign(usual[lobes[0]]) * lobe, axis=1)
    faint, strong = np.percentile(heights, [10, 90])
    return heights if faint > STEADY * strong else None
