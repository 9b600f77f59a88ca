"""Files that hold nothing but samples, with a header of MALA's kind beside them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.evidence import ALIKE, ENOUGH_TRACES, borne_out_step, likeness
from gprhyp_plugin.formats.files import MAX_SAMPLES, MIN_SAMPLES, check_size
from gprhyp_plugin.formats.text_header import TextHeader, whole_traces
from gprhyp_plugin.model.acquisition import frequency_in
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import FloatArray

ROUNDING = 0.01  # by which two statements of the time axis may differ


@dataclass(frozen=True, eq=False)
class BareTraces:
    """`data` is (samples, traces)."""

    data: FloatArray
    t: FloatArray


def read_bare(
    path: Path, header: TextHeader, word: np.dtype, antenna: str, warnings: list[Notice]
) -> BareTraces:
    stated, count = header.samples("SAMPLES"), header.number("LAST TRACE", 0, 1e10)
    rate, window = header.number("FREQUENCY", 0, 1e7), header.number("TIMEWINDOW", 0, 1e7)
    if not rate and not window:
        raise InputError(f"{header.path}: has no FREQUENCY and no TIMEWINDOW, so it is damaged")
    samples = _samples(path, word, stated, count, (rate or 0) * (window or 0) / 1e3)
    if samples != stated:
        warnings.append(Notice("samples_repeat", stated=stated, samples=samples))
    traces = whole_traces(path, samples * word.itemsize, count, warnings)
    check_size(path, traces * samples)
    data = np.fromfile(path, word, traces * samples).reshape(traces, samples)

    steps = [step for step in (rate and 1e3 / rate, window and window / samples) if step]
    step = steps[0]
    if abs(steps[-1] / step - 1) > ROUNDING:
        step = borne_out_step(data, steps, frequency_in(antenna))
        warnings.append(
            Notice(
                "window_contradicted",
                stated_ns=window,
                by_frequency_ns=samples * steps[0],
                used_ns=samples * step,
            )
        )
    return BareTraces(data.astype(np.float32).T, step * np.arange(samples))


def _samples(path: Path, word: np.dtype, stated: int, count: float | None, timed: float) -> int:
    """The stated length of a trace, or that which the trace count or the time axis implies."""
    words = path.stat().st_size // word.itemsize
    if words < 3 * stated or words == stated * (count or 0):
        return stated
    implied = {round(words / count) if count else 0, round(timed)} - {stated}
    tried = [stated, *(size for size in sorted(implied) if MIN_SAMPLES <= size <= MAX_SAMPLES)]

    def alike(size: int) -> float:
        rows = min(words // size, ENOUGH_TRACES)
        return likeness(np.fromfile(path, word, rows * size).reshape(rows, size)) if rows else 0.0

    scores = [alike(size) for size in tried]
    best = tried[int(np.argmax(scores))]
    if max(scores) < ALIKE and (count or words % stated):
        raise InputError(
            f"{path}: its data do not repeat every {stated} samples, as its header says"
        )
    return best if max(scores) >= ALIKE and (words % best == 0 or scores[0] < ALIKE) else stated
