"""Steps that choose, turn, merge or move traces. Marks, GPS fixes and heights follow them."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import DIRECT_WAVE, POSITIONS, SPECTRUM, TIMES, Step
from gprhyp_plugin.model.profile import LevelledTrack, Profile, Track
from gprhyp_plugin.model.quantities import Quantity
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing import traces as spacings
from gprhyp_plugin.processing.interpolation import at_samples
from gprhyp_plugin.runtime.memory import check_memory
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import finite, noted, positions, step
from gprhyp_plugin.steps.values import Span

GAIN_POINTS = 24  # at which a header's gain is listed again for a shorter record


@step(
    lambda given: None if given else "give x=FROM:TO in m, t=FROM:TO in ns, traces or depth",
    x=values.span(values.length()),
    t=values.span(values.duration()),
    traces=values.span(values.count),
    depth=values.span(values.length()),
)
def crop(
    profile: Profile,
    *,
    x: Span | None = None,
    t: Span | None = None,
    traces: Span | None = None,
    depth: Span | None = None,
) -> Profile:
    """Keep a part of the line. What is left keeps its positions and its times.

    Parameters
    ----------
    profile : Profile
    x, t : (from, to)
        In m along the line, and in ns on the profile's own axis. Both ends are kept, and either may
        be None.
    traces : (first, last)
        Counted from 1, for a line with no distances.
    depth : (from, to)
        In m, after the step "depth". After "topography" it counts from the highest ground.
    """
    after, effects, kept = profile, [], np.ones(profile.traces, dtype=bool)
    if x:
        after = replace(profile, x=positions(profile))
        kept &= _within(profile, "x", positions(after), x)
    if traces:
        kept &= _within(profile, "traces", np.arange(1.0, profile.traces + 1), traces)
    if not kept.any():
        raise InputError(f"{profile.source}: step crop: x and traces have no trace in common")
    if not kept.all():
        columns, effects = np.flatnonzero(kept), [POSITIONS]
        own = None if after.x is None else after.x[columns]
        after = with_traces(after, after.data.T[columns].T, own, columns.astype(float))
    if t or depth:
        rows = np.flatnonzero(_samples_within(profile, t, depth))
        after = with_samples(after, after.data[rows[0] : rows[-1] + 1], after.t[rows])
        effects += [TIMES, DIRECT_WAVE] if rows[0] else [TIMES]
    return noted(profile, after, Step.of("crop", effects, x=x, t=t, traces=traces, depth=depth))


def _samples_within(profile: Profile, t: Span | None, depth: Span | None) -> np.ndarray:
    if not depth:
        return _within(profile, "t", profile.t, t or (None, None))
    if t or profile.depth is None:
        fault = "give t or depth, not both" if t else "put the step depth before a crop by depth"
        raise InputError(f"{profile.source}: step crop: {fault}")
    return _within(profile, "depth", profile.depth, depth)


def _within(profile: Profile, key: str, axis: FloatArray, span: Span) -> np.ndarray:
    ends = zip(span, (-np.inf, np.inf), strict=True)
    low, high = (far if end is None else float(end) for end, far in ends)
    slack = 1e-4 * np.ptp(axis) / axis.size
    inside = (axis >= low - slack) & (axis <= high + slack)
    if inside.sum() < 2:
        unit = {"x": " m", "depth": " m", "t": " ns"}.get(key, "")
        part = "sample" if key in ("t", "depth") else "trace"
        raise InputError(
            f"{profile.source}: step crop: {key} from {low:g} to {high:g} leaves "
            f"{'one' if inside.any() else 'no'} {part}; the line "
            f"has {key} from {axis.min():.4g} to {axis.max():.4g}{unit}"
        )
    return inside


@step(about=values.length())
def reverse(profile: Profile, *, about: Quantity | None = None) -> Profile:
    """Turn the line round, as if it had been walked the other way.

    Parameters
    ----------
    profile : Profile
    about : length
        The x that stays in its place, in m. By default it is the middle.
    """
    x, order = profile.x, np.arange(profile.traces)[::-1].astype(float)
    after = with_traces(profile, profile.data[:, ::-1], None if x is None else x[::-1], order)
    if x is not None:
        about = float(x.min() + x.max()) / 2 if about is None else float(about)
        after = replace(after, x=np.round(2 * about - x[::-1], 9))
    return noted(profile, after, Step.of("reverse", [POSITIONS], about=about))


@step(traces=values.count)
def stack(profile: Profile, *, traces: int = 2) -> Profile:
    """Average neighboring traces into one, at their mean position. Any left over are dropped.

    Parameters
    ----------
    profile : Profile
    traces : int
        In each group. Random noise falls by its square root.
    """
    if (groups := profile.traces // traces) < 1:
        raise InputError(
            f"{profile.source}: step stack: it has {profile.traces} traces, fewer than {traces}"
        )

    def means(rows: FloatArray) -> FloatArray:
        return rows[: groups * traces].reshape(groups, traces, *rows.shape[1:]).mean(axis=1)

    x, middles = (
        None if profile.x is None else means(profile.x),
        means(np.arange(profile.traces, dtype=float)),
    )
    after = with_traces(profile, means(finite(profile.data.T)).T, x, middles)
    return noted(profile, after, Step.of("stack", [POSITIONS], traces=traces))


@step(spacing=values.length(at_least=1e-5), interval=values.duration(at_least=1e-5))
def resample(
    profile: Profile, *, spacing: Quantity | None = None, interval: Quantity | None = None
) -> Profile:
    """Space the traces evenly. Crowded ones are averaged, and gaps and dead traces interpolated.

    Parameters
    ----------
    profile : Profile
    spacing : length
        Between the new traces, in m. By default it is the line's usual one.
    interval : time
        Between new samples, in ns. If it is given alone, the traces stay where they are.
    """
    after, effects = profile, []
    if spacing or not interval:
        after, effects = evenly_spaced(profile, spacing and float(spacing)), [POSITIONS]  # type: ignore[arg-type]
        spacing = spacing or after.trace_spacing
    if interval:
        stretch = float(interval) / profile.sample_interval
        count = int((profile.samples - 1) / stretch + 1e-6) + 1
        if count < 2:
            raise InputError(f"{profile.source}: step resample: its record is under one interval")
        _check_size(profile, count * after.traces)
        data = at_samples(finite(after.data.T).T, stretch * np.arange(count), max(stretch, 1))
        after = with_samples(after, data, profile.t[0] + float(interval) * np.arange(count))
        effects += [TIMES, SPECTRUM]
    return noted(profile, after, Step.of("resample", effects, spacing=spacing, interval=interval))


def _check_size(profile: Profile, samples: float) -> None:
    check_memory(16 * samples, f"{profile.source}: step resample", "lengths are in m, times in ns")


def is_even(x: FloatArray, share: float = spacings.EVEN) -> bool:
    """Whether no position is further than this `share` of a step from an even one."""
    step = abs(x[-1] - x[0]) / max(x.size - 1, 1)
    return bool(step and np.abs(x - np.linspace(x[0], x[-1], x.size)).max() <= share * step)


def evenly_spaced(profile: Profile, spacing: float | None = None) -> Profile:
    """As the analysis spaces a line, but in the direction in which it was walked."""
    x, live = positions(profile), spacings.inspect_traces(profile.data.T)[0]
    if np.unique(x[live]).size < 2:
        raise InputError(f"{profile.source}: holds no signal: its traces are constant")
    grid = spacings.even_grid(x[live], 0)
    if spacing:
        if (count := int(np.ptp(grid) / spacing + spacings.EVEN) + 1) < 2:
            raise InputError(
                f"{profile.source}: step resample: the line is {np.ptp(grid):.3g} m long, under "
                f"one spacing of {spacing:g} m"
            )
        _check_size(profile, count * profile.samples)
        grid = grid[0] + spacing * np.arange(count)
    matrix, way = spacings.resampling(x, live, grid), 1 if x[-1] >= x[0] else -1
    data = spacings.resample(profile.data.T, matrix)[::way].T
    sources = np.maximum.accumulate((matrix @ np.arange(x.size, dtype=float))[::way])
    return with_traces(replace(profile, x=x), data, grid[::way], sources)


def with_samples(profile: Profile, data: FloatArray, t: FloatArray) -> Profile:
    """With other times, on the same clock."""
    facts = dict(profile.facts)
    if points := str(facts.get("header_gain_db") or "").split():
        own = np.linspace(profile.t[0], profile.t[-1], len(points))
        decibels = np.interp(np.linspace(t[0], t[-1], GAIN_POINTS), own, np.array(points, float))
        facts["header_gain_db"] = " ".join(f"{one:.3g}" for one in decibels)
    return replace(profile, data=data, t=t, facts=facts)


def with_traces(
    profile: Profile, data: FloatArray, x: FloatArray | None, sources: FloatArray
) -> Profile:
    """With other traces. `sources` holds each one's place among the old ones, rising or falling."""
    way, old = 1 if sources[-1] >= sources[0] else -1, np.arange(profile.traces)
    reach = max(float(np.ptp(sources)) / max(sources.size - 1, 1), 1) / 2

    def new_number(number: FloatArray) -> FloatArray:
        return np.interp(number, sources[::way], np.arange(sources.size)[::way])

    marks = [k for k in profile.marks if sources.min() - reach <= k <= sources.max() + reach]
    facts, scale = dict(profile.facts), profile.depth_scale
    if "start_m" in facts and profile.x is not None and x is not None:
        start, end = (np.array(facts[key]) for key in ("start_m", "end_m"))
        shares = (x[[0, -1]] - profile.x[0]) / (profile.x[-1] - profile.x[0])
        facts["start_m"], facts["end_m"] = (start + np.outer(shares, end - start)).tolist()
    if scale and scale.surface is not None:
        scale = scale._replace(surface=np.interp(sources, old, scale.surface))
    track = None
    if fixes := profile.track:
        ends = np.clip(np.sort(sources[[0, -1]]), fixes.traces[0], fixes.traces[-1])
        inner = fixes.traces[(fixes.traces > ends[0]) & (fixes.traces < ends[1])]
        at = np.r_[ends[0], inner, ends[1]]
        numbers, first = np.unique(new_number(at), return_index=True)
        track = _track_at(fixes, at[first], numbers) if numbers.size > 1 else None
    numbered = tuple(np.unique(np.rint(new_number(np.array(marks)))).astype(int).tolist())
    return replace(
        profile, data=data, x=x, marks=numbered, track=track, facts=facts, depth_scale=scale
    )


def _track_at(track: Track, old: FloatArray, new: FloatArray) -> Track:
    degrees = [np.interp(old, track.traces, one) for one in (track.latitude, track.longitude)]
    if not isinstance(track, LevelledTrack):
        return Track(new, *degrees)
    heights, precise = (np.interp(old, track.traces, k) for k in (track.heights, track.precise))
    return LevelledTrack.of(new, degrees[0], degrees[1], heights, precise == 1)
