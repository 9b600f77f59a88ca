"""Steps that filter across the traces."""

from dataclasses import replace

import numpy as np
from scipy import fft, linalg, ndimage

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import CURVES, DIRECT_WAVE, Step
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.processing import background as backgrounds
from gprhyp_plugin.processing.filters import FILTER_PADDING
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import center_frequency, finite, noted, positions, step
from gprhyp_plugin.steps.clock import timed
from gprhyp_plugin.steps.layout import evenly_spaced, is_even
from gprhyp_plugin.steps.values import Span

KINDS = ("mean", "median", "running", "svd", "auto")
FEWEST_TRACES = 3  # in a running window
NEARLY_EVEN = 0.1  # of a step: no wave that the traces can hold is a twentieth of a cycle off
END_TO_END = 16  # traces
EDGE = 0.2  # of a fan's steeper finite edge: the slopes over which its weight changes


def _background_rule(given: dict) -> str | None:
    kind = given.get("kind", "mean")
    if "rank" in given and kind != "svd":
        return "rank goes with kind=svd"
    if "window" in given and kind in ("svd", "auto"):
        return f"kind={kind} takes no window"
    return None


@step(
    _background_rule, kind=values.choice(*KINDS), window=values.length(above=0), rank=values.count
)
def background(
    profile: Profile, *, kind: str = "mean", window: Quantity | None = None, rank: int | None = None
) -> Profile:
    """Take out what the traces have in common: the direct wave, ringing, and flat layers too.

    Parameters
    ----------
    profile : Profile
    kind : str
        "mean" or "median" of the traces. "running" is the mean over a window, by default a fifth
        of the line. "svd" is the strongest patterns, which may change in strength along the line.
        "auto" is the analysis's running median, which widens with time.
    window : length
        Makes a mean or a median a running one, in m.
    rank : int
        The number of patterns for "svd"; 1 by default.
    """
    after, effects = profile, [DIRECT_WAVE]
    if kind == "running":
        window = window or float(f"{np.ptp(positions(profile)) / 5:.3g}")
    if kind == "mean" and not window:
        waves = _less_the_mean(profile.data)
    elif kind == "svd":
        waves, effects = _less_patterns(profile, rank := rank or 1), [DIRECT_WAVE, CURVES]
    else:
        traces, widths = finite(profile.data.T), np.full(profile.samples, np.inf)
        if window or kind == "auto":
            spacing = float(np.ptp(positions(profile))) / (profile.traces - 1)
            after, widths = _widths(profile, window)
            if (widths := widths / spacing)[0] < FEWEST_TRACES and window:
                raise InputError(
                    f"{profile.source}: step background: a window of {window:g} m holds under "
                    f"{FEWEST_TRACES} traces, which are {spacing:.3g} m apart"
                )
        if kind in ("mean", "running"):
            size = 2 * round(min(widths[0], 2 * profile.traces) / 2) + 1
            waves = (traces - ndimage.uniform_filter1d(traces, size, axis=0, mode="reflect")).T
        else:
            waves = (traces - backgrounds.background(traces, "median", widths)).T
        effects += [CURVES] if window else []  # a narrow one takes the apexes too
    done = Step.of("background", effects, kind=kind, window=window, rank=rank)
    return noted(profile, after, done, data=waves)


def _less_the_mean(data: FloatArray) -> FloatArray:
    """A product is the quickest sum, and it shows any hole without a pass of its own."""
    share = np.full(data.shape[1], 1 / data.shape[1], np.result_type(data, np.float32))
    with np.errstate(invalid="ignore"):
        mean = data @ share
    if not np.isfinite(mean).all():
        mean = (data := finite(data.T).T) @ share
    if not data.flags.f_contiguous:
        return data - mean[:, None]
    # numpy is quicker on long rows, so several traces are laid end to end.
    traces, whole = data.T, data.shape[1] // END_TO_END * END_TO_END
    waves, rows = np.empty(traces.shape, mean.dtype), (-1, END_TO_END * mean.size)
    np.subtract(
        traces[:whole].reshape(rows), np.tile(mean, END_TO_END), waves[:whole].reshape(rows)
    )
    waves[whole:] = traces[whole:] - mean
    return waves.T


def _widths(profile: Profile, window: Quantity | None) -> tuple[Profile, FloatArray]:
    """Of the running window at each sample, in m."""
    if window:
        return profile, np.full(profile.samples, float(window))
    profile, timing = timed(profile, "background")
    frequency = center_frequency(profile, "background")
    periods, wavelength = (profile.t - timing.zero) * frequency, C / frequency
    return profile, backgrounds.background_widths(
        periods, wavelength, timing.height > wavelength / 4
    )


def _less_patterns(profile: Profile, rank: int) -> FloatArray:
    if rank >= min(profile.data.shape):
        raise InputError(f"{profile.source}: step background: a rank of {rank} would leave nothing")
    traces = finite(profile.data.T)
    data, last = traces.T.astype(float), min(traces.shape) - 1
    short = data if profile.samples <= profile.traces else data.T  # the smaller problem
    patterns = linalg.eigh(short @ short.T, subset_by_index=(last + 1 - rank, last))[1]
    rest = short - patterns @ (patterns.T @ short)
    return (rest if short is data else rest.T).astype(traces.dtype)


def _fan_rule(given: dict) -> str | None:
    if len(given) != 1 or not any(end for fan in given.values() for end in fan):
        return "give either reject=FROM:TO or keep=FROM:TO, as slopes in ns/m"
    return None


@step(_fan_rule, reject=values.span(values.number()), keep=values.span(values.number()))
def fk(profile: Profile, *, reject: Span | None = None, keep: Span | None = None) -> Profile:
    """Take out the echoes of some slopes, by a fan in frequency and wavenumber.

    A slope is in ns of two-way time for each m, and positive where an echo comes later as x rises.
    Far echoes through the air have 6.7 ns/m. Uneven traces are first spaced evenly.

    Parameters
    ----------
    profile : Profile
    reject, keep : (from, to)
        The slopes to take out, or else those to leave. Either end may be None. At an end the
        amplitude is halved.
    """
    after = on_even_traces(profile)
    x, (samples, traces) = positions(after), after.data.shape
    size, width = (
        fft.next_fast_len(round(FILTER_PADDING * k), real=True) for k in (samples, traces)
    )
    data = finite(after.data.T)
    # Mirrored ends keep a flat echo flat, where zeros would give it every slope.
    left = (width - traces) // 2
    spectrum = fft.rfft2(
        np.pad(data, ((left, width - traces - left), (0, 0)), "reflect"), (width, size)
    )
    f = np.maximum(fft.rfftfreq(size, after.sample_interval), 1e-9)
    slopes = -fft.fftfreq(width, (x[-1] - x[0]) / (traces - 1))[:, None] / f
    ends = [None if end is None else float(end) for end in reject or keep or ()]
    edge, inside = EDGE * max(abs(end or 0) for end in ends), np.ones_like(slopes)
    if ends[0] is not None and ends[1] is not None:
        edge = min(edge, (ends[1] - ends[0]) / 2)
    for end, way in zip(ends, (1, -1), strict=True):
        if end is not None:
            inside *= (1 + np.sin(np.pi * np.clip(way * (slopes - end) / edge, -0.5, 0.5))) / 2
    spectrum *= inside if keep else 1 - inside
    waves = fft.irfft2(spectrum, (width, size))[left : left + traces, :samples]
    done = Step.of("fk", [DIRECT_WAVE, CURVES], reject=reject, keep=keep)
    return noted(profile, after, done, data=waves.T)


def on_even_traces(profile: Profile) -> Profile:
    x = positions(profile)
    return replace(profile, x=x) if is_even(x, NEARLY_EVEN) else evenly_spaced(profile)
