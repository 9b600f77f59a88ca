"""From the positions that a file records to each trace's distance along its line."""

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray
from gprhyp_plugin.model.walk import distance_along

FINEST_STEP, LONGEST_STEP = 1e-5, 50  # m, between two traces
FAR = 10  # usual steps: a leap that no antenna makes between two traces
STRAIGHT = 0.02  # of its length, by which a line may stray and still be measured along its chord
ROUNDED = 0.05  # of a step, within which positions are even ones that were only rounded
STEADY_OFFSET = 0.05  # the share by which an offset may vary
LONG_STOP = 0.1  # of a line's traces
JITTERY, SMOOTHING = 0.3, 9  # steps that vary by this share are a receiver's: smooth so many


def stepped(start: float | None, step: float | None, traces: int) -> FloatArray | None:
    """Even positions, which count down if the step is negative. None if it is no real step."""
    if not step or not FINEST_STEP <= abs(step) <= LONGEST_STEP:
        return None
    return (start or 0.0) + step * np.arange(traces)


def usual_step(places: np.ndarray) -> float:
    steps = np.abs(np.diff(places))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def recorded(places: np.ndarray) -> BoolArray:
    """Which places x + iy are real. A trace without one holds 0, which a line may also pass."""
    finite = np.isfinite(places)
    others = places[finite & (places != 0)]
    passes_zero = others.size and np.abs(others).min() <= FAR * usual_step(others)
    real = finite & (places != 0)
    if passes_zero:  # only a 0 right beside that stretch, or at the line's start, is on it
        nearest = np.flatnonzero(real)[np.abs(others).argmin()]
        real[max(nearest - 1, 0) : nearest + 2] |= finite[max(nearest - 1, 0) : nearest + 2]
        leading = np.logical_and.accumulate(places == 0)
        real |= leading & (nearest <= leading.sum())
    return real


def line_starts(places: np.ndarray) -> IntArray:
    """The traces at which the antenna has leapt back or aside, to begin another line."""
    real = np.flatnonzero(recorded(places))
    kept, usual = places[real], usual_step(places[real])
    leaps = np.flatnonzero(np.abs(np.diff(kept)) > FAR * usual) + 1
    leaps = leaps[(leaps >= FAR) & (leaps <= kept.size - FAR)]
    leap, before = kept[leaps] - kept[leaps - 1], kept[leaps - 1] - kept[leaps - FAR]
    aside = np.abs(np.angle(leap * before.conj())) > np.pi / 4
    stays = np.abs(kept[leaps + 2] - kept[leaps - 3]) > np.abs(leap) / 2  # no single bad fix
    return real[leaps[aside & stays]] if leaps.size else real[_turns_back(kept, usual)]


def _turns_back(places: np.ndarray, usual: float) -> IntArray:
    """Where a zigzag steps aside, however little, and comes back."""
    at = np.arange(FAR + 1, places.size - FAR)
    before, after = places[at - 1] - places[at - 1 - FAR], places[at + FAR] - places[at]
    way = np.exp(-1j * np.angle(before))
    back = (np.abs(before) > FAR * usual / 2) & ((after * way).real < -FAR * usual / 2)
    aside = np.abs(((places[at] - places[at - 1]) * way).imag) * back
    return at[(aside > usual / 2) & (aside == ndimage.maximum_filter1d(aside, 2 * FAR + 1))]


def along_line(places: np.ndarray, warnings: list[Notice]) -> FloatArray | None:
    """Each trace's distance, from its place x + iy in m.

    A line along x keeps its own coordinate. Missing, stray and held places are interpolated.
    """
    real = recorded(places)
    if not (usual := usual_step(places[real])):
        return None
    middle = ndimage.median_filter(
        np.c_[places[real].real, places[real].imag], (5, 1), mode="nearest"
    )
    real[real] = np.abs(places[real] - middle @ [1, 1j]) <= FAR * usual
    if not real.all():
        warnings.append(Notice("positions_missing", traces=np.sum(~real)))
    traces = np.flatnonzero(real)
    held = np.diff(places[traces]) == 0
    if held.mean() > 0.5:  # a slow receiver or a coarse unit. Fewer repeats are true stops
        traces = traces[np.r_[True, ~held]]
    else:
        traces = _without_dropouts(places, traces, usual, warnings)
    if traces.size < 2:
        return None
    x = _distances(places[traces])
    if not np.ptp(x):
        return None
    every, pace = np.arange(places.size), (x[-1] - x[0]) / (traces[-1] - traces[0])
    x = np.interp(every, traces, x) + pace * (every - np.clip(every, traces[0], traces[-1]))
    if abs(pace) > LONGEST_STEP:
        warnings.append(Notice("coordinates_too_far_apart"))
        return None
    own = not np.ptp(places[traces].imag) or not places[traces].real.any()
    return np.round(x if own else x - x[0], 9)


def _without_dropouts(
    places: np.ndarray, traces: IntArray, usual: float, warnings: list[Notice]
) -> IntArray:
    """A place that is repeated and then made up for by a leap was held, and was no stop."""
    firsts = np.flatnonzero(np.r_[True, np.diff(places[traces]) != 0])
    lengths, leaps = np.diff(np.r_[firsts, traces.size]), np.abs(np.diff(places[traces[firsts]]))
    dropout = np.r_[leaps > usual * (1 + lengths[:-1] / 2), False]
    kept = ~np.repeat(dropout, lengths)
    kept[firsts] = True
    if not kept.all():
        warnings.append(Notice("positions_repeated", traces=np.sum(~kept)))
    if lengths[-1] > max(FAR, LONG_STOP * traces.size):
        warnings.append(Notice("last_positions_repeated", traces=lengths[-1]))
    return traces[kept]


def _distances(places: np.ndarray) -> FloatArray:
    if not np.ptp(places.imag):
        return places.real
    if not places.real.any():
        return places.imag
    chord = places[-1] - places[0]
    straight = (places - places[0]) * np.exp(-1j * np.angle(chord))
    x = (
        straight.real
        if np.abs(straight.imag).max() < STRAIGHT * abs(chord)
        else distance_along(places)
    )
    steps = np.diff(x)
    if steps.size > SMOOTHING and np.median(np.abs(np.diff(steps))) > JITTERY * abs(steps.mean()):
        trend = np.linspace(x[0], x[-1], x.size)
        x = trend + ndimage.gaussian_filter1d(x - trend, SMOOTHING / 2, mode="reflect")
    return x


def changing(offsets: FloatArray, rounding: float) -> bool:
    """Whether these are a sounding's offsets. Each may be `rounding` off."""
    parts = [np.median(part) for part in np.array_split(offsets, min(offsets.size, 5))]
    return bool(np.ptp(parts) > rounding + STEADY_OFFSET * offsets.mean())
