"""Shallow curves run into the direct wave and move its peak, so it is timed again between them."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.detect import Detection
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.processing.prepare import Prepared
from gprhyp_plugin.processing.time_zero import first_arrival, median_trace
from gprhyp_plugin.processing.traces import sampled

CLEAR = 1.3  # periods behind the direct wave, from which an echo leaves its peak alone
CLEAREST = 0.2  # the share of the traces that is used where fewer are clear
AROUND = np.arange(-2, 2)  # the curves beside a trace, of which one arrives first
FURTHEST = 0.25  # periods: a peak that lies further from the first one is another wave's


def timed_between(prepared: Prepared, detections: list[Detection], sine: float) -> Prepared:
    """The line with its direct wave timed on the traces that lie between the curves.

    `detections` run from left to right, and cross the line at an angle of this `sine`. Even the
    clearest traces may hold some echo, so the change counts as an error too. A line whose waves
    the user's steps have changed keeps its time.
    """
    section = prepared.section
    if prepared.arrival is None or prepared.timed_earlier or not detections:
        return prepared
    signal, direct = (
        sampled(section.signal),
        prepared.arrival - prepared.acquisition.time_zero.value,
    )
    lag = (_first_echoes(sampled(section.x) * sine, detections) - direct) / section.period
    clear = lag >= min(CLEAR, np.quantile(lag, 1 - CLEAREST))
    before, after = (
        first_arrival(np.abs(median_trace(traces)), section.period / section.step) * section.step
        for traces in (signal, signal[clear])
    )
    if abs(after - before) > FURTHEST * section.period:
        return prepared
    step = float(after - before)
    error = float(np.hypot(prepared.arrival_error, step))
    return replace(prepared, arrival=prepared.arrival + step, arrival_error=error)


def _first_echoes(x: FloatArray, detections: list[Detection]) -> FloatArray:
    curves = np.array(
        [(k.curve.x, k.curve.depth, k.curve.ground.index, k.time) for k in detections]
    )
    near = (np.searchsorted(curves[:, 0], x)[:, None] + AROUND).clip(0, len(curves) - 1)
    place, depth, index, time = curves.T[:, near]
    return np.min(time + 2 * index / C * (np.hypot(x[:, None] - place, depth) - depth), axis=1)
