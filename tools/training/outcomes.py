"""The network's peaks in fresh simulations, each with its features and whether it is an apex."""

import pickle
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.detection.confidence import features
from gprhyp_plugin.detection.neighbors import DEEP, SAME_PLACE, SAME_TIME
from gprhyp_plugin.detection.network import peaks_in
from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH, ROWS_PER_PERIOD
from gprhyp_plugin.model.units import BoolArray, FloatArray, IntArray
from training.examples import Example, example
from training.solved import solved

# Pixels between a peak and its apex. An odd wavelet peaks early or late, but a ring is later.
NEAR_ROWS, NEAR = 7, 5
NOTHING, FAINT, CLEAR = range(3)
# In turn: (rows, columns, solver). Real lines in soil are long and deep, and hold few targets.
KINDS = (
    *[(224, 384, None)] * 2,
    *[(128, 448, None)] * 2,
    *[(112, 160, None)] * 2,
    (80, 208, None),
    (64, 96, None),
    *[(112, 128, "exact")] * 2,
)


class Outcome(NamedTuple):
    """Of one line: its `peaks`, their features, their `kinds`, and its count of `clear` apexes."""

    peaks: FloatArray
    measured: dict[str, FloatArray]
    kinds: IntArray
    clear: int


def scene(folder: Path, seed: int, number: int, line: int) -> Example:
    """The lines of one `number` lie side by side."""
    path = folder / f"scene_{seed}_{number}_{line}.pickle"
    if not path.exists():
        rows, columns, solver = KINDS[number % len(KINDS)]
        rng, local = (np.random.default_rng([seed, number, k]) for k in (0, 1 + line))
        one = example(rng, (rows, columns), solver and solved(folder, seed, solver, number), local)
        small = Example(one.views.astype(np.float16), np.zeros(0), one.apexes)
        path.with_suffix(".part").write_bytes(pickle.dumps(small))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


def outcome(one: Example) -> Outcome:
    # Less the padding, which would pass for quiet ground.
    seen = one.views[..., : np.flatnonzero(one.views[0].any(axis=0))[-1] | 1].astype(np.float32)
    peaks = peaks_in(seen)
    peaks = peaks[np.argsort(-peaks[:, 2])]
    measured = features(seen, peaks)
    kept = ~np.tril(same_place(peaks, measured["index"], peaks), -1).any(axis=1)
    left, kinds = sorted(one.apexes, key=lambda apex: not apex[2]), []
    for row, column, _, width in peaks[kept]:
        reach = np.clip(0.4 * width, NEAR / 2, 2 * NEAR)
        near = [a for a in left if abs(a[0] - row) < NEAR_ROWS and abs(a[1] - column) < reach]
        if near:
            left.remove(near[0])
        kinds.append((CLEAR if near[0][2] else FAINT) if near else NOTHING)
    measured = {name: values[kept] for name, values in measured.items()}
    return Outcome(peaks[kept], measured, np.array(kinds, int), sum(a[2] for a in one.apexes))


def same_place(peaks: FloatArray, index: FloatArray, others: FloatArray) -> BoolArray:
    """As `same_target` has it, in pixels. The result is (peaks, others)."""
    blur = np.sqrt(np.maximum(peaks[:, 0] / ROWS_PER_PERIOD / DEEP, 1)) / np.clip(index, 1.2, 9)
    down, along = np.abs(peaks[:, None, :2] - others[:, :2]).transpose(2, 0, 1)
    close = along < SAME_PLACE * COLUMNS_PER_WAVELENGTH * blur[:, None]
    return close & (down < SAME_TIME * ROWS_PER_PERIOD)
