"""From traces as recorded to live ones, evenly spaced."""

import numpy as np
from scipy import sparse

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import BoolArray, FloatArray
from gprhyp_plugin.runtime import large

BLOCK = 4096  # traces at a time, which bounds the working memory
SAMPLED = 500  # traces that stand for a whole line in a mean or a median
FEWEST_SAMPLES = 16  # two cycles, as they are resampled
MOSTLY_WHOLE = 0.9  # of a trace's samples: with more holes it counts as dead
CLIPPED = 0.05  # of the traces, more than a glitch would touch
EVEN = 0.01  # of a step, within which positions were only rounded
FEWEST_STEPS = 16  # that a short line is thinned to


def sampled(rows: np.ndarray) -> np.ndarray:
    return rows[:: len(rows) // SAMPLED + 1]


def inspect_traces(traces: FloatArray) -> tuple[BoolArray, list[Notice]]:
    """Which traces hold a signal, and warnings about the damage found."""
    blocks = (traces[rows] for rows in large.in_order(len(traces), BLOCK))
    high, low = np.hstack([(one.max(axis=1), one.min(axis=1)) for one in blocks])
    holed = np.flatnonzero(~np.isfinite(high) | ~np.isfinite(low))
    for row in holed:
        finite = traces[row][np.isfinite(traces[row])]
        usable = finite.size > MOSTLY_WHOLE * traces.shape[1]
        high[row], low[row] = (finite.max(), finite.min()) if usable else (0, 0)
    live = high > low
    warnings = []
    if holed.size:
        warnings.append(Notice("samples_not_finite", traces=holed.size))
    if not live.all():
        warnings.append(Notice("dead_traces", traces=np.count_nonzero(~live)))
    if live.any() and _is_clipped(traces, np.flatnonzero(live), high[live].max(), low[live].min()):
        warnings.append(Notice("signal_clipped"))
    return live, warnings


def _is_clipped(traces: FloatArray, live: np.ndarray, high: float, low: float) -> bool:
    sample = traces[live[:: max(1, live.size // SAMPLED)], 2:]
    at_limit = (sample == high) | (sample == low)
    runs = at_limit[:, :-2] & at_limit[:, 1:-1] & at_limit[:, 2:]
    return bool(runs.any(axis=1).mean() > CLIPPED)


def fill_holes(traces: FloatArray) -> FloatArray:
    """Interpolate along time over samples that are not numbers."""
    filled = np.array(traces, dtype=np.float32, order="C")
    times = np.arange(traces.shape[1])
    for row in np.flatnonzero(~np.isfinite(filled).all(axis=1)):
        good = np.isfinite(filled[row])
        filled[row] = np.interp(times, times[good], filled[row, good])
    return filled


def even_grid(x: FloatArray, finest: float) -> FloatArray:
    """Evenly spaced positions over `x`: its own where they are, thinned to about `finest`."""
    distinct = np.unique(x)
    steps, length = np.diff(distinct), distinct[-1] - distinct[0]
    usual = float(np.median(steps))
    if np.abs(steps / usual - np.rint(steps / usual)).max() > EVEN:
        usual = max(usual, length / steps.size / 2)
    count = max(
        round(length / (usual * max(1, int(finest / usual)))), min(distinct.size - 1, FEWEST_STEPS)
    )
    return np.linspace(distinct[0], distinct[-1], count + 1)


def resampling(x: FloatArray, live: BoolArray, grid: FloatArray) -> sparse.csr_array:
    """The matrix that takes recorded traces to `grid`.

    Traces that crowd a node are averaged, and the nodes in between are interpolated.
    """
    rows = np.flatnonzero(live)
    node = np.rint((x[rows] - grid[0]) / (grid[1] - grid[0])).astype(int)
    _, group, counts = np.unique(node, return_inverse=True, return_counts=True)
    average = sparse.csr_array((1 / counts[group], (group, rows)), shape=(counts.size, x.size))
    place = np.interp(grid, average @ np.where(live, x, 0), np.arange(counts.size))
    left = np.minimum(place.astype(int), counts.size - 2)
    share, nodes = place - left, np.arange(grid.size)
    between = sparse.csr_array(
        (np.r_[1 - share, share], (np.r_[nodes, nodes], np.r_[left, left + 1])),
        shape=(grid.size, counts.size),
    )
    return (between @ average).astype(np.float32)


def resample(traces: FloatArray, matrix: sparse.csr_array) -> FloatArray:
    """Apply some rows of `resampling`, touching only the traces that they use."""
    used = np.unique(matrix.indices)
    result = np.zeros((matrix.shape[0], traces.shape[1]), dtype=np.float32)
    for start in range(0, used.size, BLOCK):
        some = used[start : start + BLOCK]
        result += matrix[:, some] @ fill_holes(traces[some])
    return result
