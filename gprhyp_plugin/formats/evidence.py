"""What the samples themselves say, where a header contradicts itself or its file."""

from collections.abc import Sequence

import numpy as np

RADAR_BAND = (0.01, 6.0)  # GHz. Under a factor of 1000, so no two time units both fit it
NEAR_NAME = (0.6, 1.5)  # a recording's center frequency over that in its antenna's name
ALIKE = 0.3  # the correlation of neighboring traces, which their direct wave alone exceeds
ENOUGH_TRACES = 200


def likeness(traces: np.ndarray) -> float:
    """Of neighboring rows. It is high only if they were cut at the right length."""
    some = np.nan_to_num(traces[:ENOUGH_TRACES].astype(float), posinf=0, neginf=0)
    some -= some.mean()
    return float(np.sum(some[1:] * some[:-1]) / (np.sum(some[1:] ** 2) + 1e-30))


def cycles_per_sample(traces: np.ndarray) -> float:
    """Where the most power in an octave lies, so that neither wow nor white noise wins."""
    some = traces[:: len(traces) // ENOUGH_TRACES + 1].astype(float)
    some = np.nan_to_num(some, posinf=0, neginf=0)
    changes = np.diff(some, axis=1)  # wow then has no step between the record's two ends
    power = np.mean(np.abs(np.fft.rfft(changes)) ** 2, axis=0)[2:]
    cycles = np.fft.rfftfreq(changes.shape[1])[2:]
    power /= np.sin(np.pi * cycles) ** 2
    power -= np.median(power[power.size // 2 :])
    return float(cycles[np.argmax(np.convolve(power * cycles, np.ones(3))[1:-1])])


def borne_out_step(traces: np.ndarray, steps: Sequence[float], named: float | None) -> float:
    """Of some sample intervals in ns, the first that suits the antenna's `named` frequency in GHz,
    or without a name any radar's. If none does, the nearest."""
    low, high = np.multiply(NEAR_NAME, named) if named else RADAR_BAND
    frequencies = cycles_per_sample(traces) / np.array(steps)
    return steps[int(np.abs(np.log(frequencies / np.clip(frequencies, low, high))).argmin())]
