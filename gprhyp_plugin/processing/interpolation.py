"""Traces at other times than those of their samples."""

import numpy as np
from scipy import sparse

from gprhyp_plugin.model.units import FloatArray

LOBES = 6  # of the sinc to each side: under 0.2 % off, down to four samples a period


def at_samples(data: FloatArray, places: FloatArray, stretch: float = 1.0) -> FloatArray:
    """`data` as (samples, traces), at fractional sample `places`, and 0 outside the record.

    Where the places lie a `stretch` of samples apart, what they cannot hold is filtered out.
    """
    count, reach = len(data), int(np.ceil(LOBES * stretch))
    inside = (places > -0.5) & (places < count - 0.5)
    rows = np.floor(places).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
    away = (rows - places[:, None]) / stretch
    weights = np.sinc(away) * np.cos(np.pi / 2 * np.clip(away / LOBES, -1, 1)) ** 2
    weights *= inside[:, None] / weights.sum(axis=1, keepdims=True)
    starts = np.arange(places.size + 1) * 2 * reach
    entries = weights.astype(data.dtype).ravel(), rows.clip(0, count - 1).ravel(), starts
    return np.asarray(sparse.csr_array(entries, shape=(places.size, count)) @ data)


def delayed(data: FloatArray, samples: FloatArray, count: int) -> FloatArray:
    """Each trace of (samples, traces) later by its own fractional number of `samples`, which is
    not negative, on a record of `count` samples."""
    whole = np.floor(samples).astype(int)
    lags = np.arange(1 - LOBES, LOBES + 1)
    away = lags[:, None] - (samples - whole)
    weights = np.sinc(away) * np.cos(np.pi / 2 * away / LOBES) ** 2
    weights = (weights / weights.sum(axis=0)).astype(data.dtype)
    padded, size = np.pad(data, ((LOBES, LOBES), (0, 0)), "edge"), len(data)
    shifted = sum(w * padded[LOBES - lag :][:size] for lag, w in zip(lags, weights, strict=True))
    moved = np.zeros((count, data.shape[1]), data.dtype)
    np.put_along_axis(moved, np.arange(size)[:, None] + whole, shifted, axis=0)
    return moved
