"""An exact running median that shares its sorting between neighboring windows.

The windows of a group have most of their samples in common, and only the middle ones of those can
be a median. Each further sample leaves one candidate less. So a group is halved again and again,
each half taking in the samples that its own windows share, until one candidate is left for each.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from gprhyp_plugin.model.units import FloatArray, IntArray

LARGEST_GROUP = 32
AT_ONCE = 150_000  # samples, which bounds the working memory


def row_medians(rows: FloatArray) -> FloatArray:
    """As a column. Sorting is far quicker than np.median."""
    ranked, count = np.sort(rows), rows.shape[1]
    return (ranked[:, (count - 1) // 2] + ranked[:, count // 2])[:, None] / 2


def running_median(rows: FloatArray, halves: IntArray) -> FloatArray:
    """Along each row, over its own `halves` of samples to each side. The ends are mirrored."""
    medians, count = np.empty_like(rows), rows.shape[1]
    groups = np.minimum(2 ** np.log2(halves + 1).astype(int), LARGEST_GROUP)
    for group in np.unique(groups).tolist():
        alike = np.flatnonzero(groups == group)
        for some in np.array_split(alike, min(alike.size, 1 + alike.size * count // AT_ONCE)):
            medians[some] = _in_groups(rows[some], halves[some], group)[:, :count]
    return medians


def _in_groups(rows: FloatArray, halves: IntArray, group: int) -> FloatArray:
    count, widest = -(-rows.shape[1] // group), int(halves.max())
    padded = np.pad(rows, ((0, 0), (widest, widest + group)), "symmetric")
    middle, left, right = np.empty((3, group, len(rows), count), dtype=rows.dtype)
    starts = np.flatnonzero(np.diff(halves, prepend=0)).tolist()
    for first, stop in zip(starts, [*starts[1:], len(rows)], strict=True):
        half, mine = int(halves[first]), slice(first, stop)
        (down, along), shape = padded.strides, (stop - first, count, 2 * half + group)
        spans = as_strided(padded[mine, widest - half :], shape, (down, group * along, along))
        shared = np.sort(spans[..., group - 1 : 2 * half + 1])
        middle[:, mine] = shared[..., half + 1 - group : half + 1].transpose(2, 0, 1)
        left[:-1, mine] = spans[..., : group - 1].transpose(2, 0, 1)
        right[:-1, mine] = spans[..., 2 * half + 1 :].transpose(2, 0, 1)

    # As (candidates, parts of a group, rows, groups).
    candidates, size = middle[:, None], group
    while size > 1:
        size //= 2
        parts = (-1, 2 * size, len(rows), count)
        taken = np.stack([left.reshape(parts)[:, size - 1 : -1], right.reshape(parts)[:, :size]], 1)
        candidates = candidates[:, :, None]
        for k in range(size):
            lowest = np.maximum(candidates[:-1], taken[:, :, k])
            candidates = np.minimum(lowest, candidates[1:], out=lowest)
        candidates = candidates.reshape(size, -1, len(rows), count)
    return candidates[0].transpose(1, 2, 0).reshape(len(rows), -1)
