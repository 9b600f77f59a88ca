"""Traces that another program pushed down for topography, and padded with zeros."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.processing.traces import BLOCK, FEWEST_SAMPLES, sampled

LEAST_SHIFT = 3  # samples: the drift correction takes care of less
BETTER = 1.1  # times the energy that the traces share, which undoing true shifts gives at least


def without_statics(profile: Profile) -> tuple[Profile, list[Notice]]:
    traces = profile.data.T
    some = np.nan_to_num(sampled(traces), posinf=0, neginf=0)
    some = some[some.any(axis=1)]
    if not some.size or np.ptp(lead := _lead(some)) < LEAST_SHIFT:
        return profile, []
    if _shared_energy(_lifted(some, lead - lead.min())) < BETTER * _shared_energy(some):
        return profile, []  # those zeros are silence, or a mute
    blocks = [slice(start, start + BLOCK) for start in range(0, len(traces), BLOCK)]
    # A sample of the signal can be 0 too.
    shifts = ndimage.median_filter(np.concatenate([_lead(traces[k]) for k in blocks]), 3)
    shifts = np.maximum(shifts - lead.min(), 0)
    lifted = np.concatenate([_lifted(traces[k], shifts[k]) for k in blocks])
    if _roughness(lifted) > _roughness(traces):
        return profile, []  # once the background is removed, a quiet start rounds to 0 at random
    kept = max(profile.samples - int(np.median(shifts + _lead(traces[:, ::-1]))), FEWEST_SAMPLES)
    warning = Notice("statics_undone", shift_ns=shifts.max() * profile.sample_interval)
    return replace(profile, data=lifted[:, :kept].T, t=profile.t[:kept]), [warning]


def _lead(traces: FloatArray) -> IntArray:
    return np.argmax(traces != 0, axis=1)


def _lifted(traces: FloatArray, shifts: IntArray) -> FloatArray:
    columns = np.arange(traces.shape[1]) + shifts[:, None]
    last = traces.shape[1] - 1
    return np.take_along_axis(traces, np.minimum(columns, last), axis=1) * (columns <= last)


def _roughness(traces: FloatArray) -> float:
    first = sampled(np.arange(len(traces) - 1))
    changes = np.subtract(*(np.nan_to_num(traces[first + k], posinf=0, neginf=0) for k in (0, 1)))
    return float(np.sum(changes.astype(float) ** 2))


def _shared_energy(traces: FloatArray) -> float:
    return float(np.sum(np.diff(traces.mean(axis=0, dtype=float)) ** 2))
