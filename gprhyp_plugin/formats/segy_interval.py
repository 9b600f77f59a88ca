"""The time between a SEG-Y file's samples.

The standard's whole microseconds are too long for radar, so each writer has a unit of its own. The
headers' counts, the text and the signal's frequency must agree on one.
"""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.evidence import RADAR_BAND, cycles_per_sample
from gprhyp_plugin.formats.segy_records import Records
from gprhyp_plugin.formats.segy_text import TIME_UNITS, Step, statements
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice

ASK = "give the time between samples with --sample-interval"


def sample_interval(path: Path, records: Records, warnings: list[Notice]) -> float:
    """In ns."""
    exact, samples = records.stated("d", 3273), records.data.shape[1]
    if 2 in records.head[3500:3502] and 1e-8 < exact < 1:  # the revision, in either order
        return float(exact * 1e3)
    cycles, text = cycles_per_sample(records.data), statements(records.text, samples)

    def is_radar(step: float) -> bool:
        return RADAR_BAND[0] < cycles / step < RADAR_BAND[1]

    of_file, of_traces = int(records.stated("H", 3217)), int(np.median(records.column("u2", 117)))
    counts = sorted({of_file, of_traces} - {0})
    listed = " and ".join(map(str, counts))
    possible = [(c, name) for c in counts for name, u in TIME_UNITS.items() if is_radar(c * u)]
    if typed := [step for step in text.steps if is_radar(step.value)]:
        return _as_typed(path, typed, possible, warnings)
    if (step := _within_window(of_file, of_traces, samples)) and is_radar(step):
        return step

    # A value in a radar's unit that fits no radar shows that something is amiss.
    wrong = any(step.value < 1e3 for step in text.steps)
    possible = [one for one in possible if not wrong and one[1] in (text.named or TIME_UNITS)]
    steps = [count * TIME_UNITS[name] for count, name in possible]
    if not steps and len(counts) == 1:
        raise InputError(f"{path}: the unit of its sample interval of {listed} is ambiguous; {ASK}")
    # One header may hold the same interval as the other, rounded to a coarser unit.
    if not steps or max(steps) > (1 + 1 / counts[0]) * min(steps):
        raise InputError(f"{path}: its headers give the sample interval as {listed or 0}; {ASK}")
    count, name = possible[-1]
    if len(counts) > 1:
        warnings.append(Notice("interval_chosen", stated=listed, interval=count, unit=name))
    elif name not in text.mentioned:
        warnings.append(Notice("time_unit_guessed", interval=count, unit=name))
    return steps[-1]


def _as_typed(
    path: Path, typed: list[Step], possible: list[tuple[int, str]], warnings: list[Notice]
) -> float:
    """The finest of the text's and the headers' values, if they agree."""
    # A count may have been cut off, and not rounded.
    counted = [Step(count * TIME_UNITS[name], TIME_UNITS[name]) for count, name in possible]
    if not counted and all(_agree(typed[0], one) for one in typed):
        step = min(typed, key=lambda one: one.rounding).value
        warnings.append(Notice("interval_from_text", interval_ns=step))
        return step
    if borne_out := [(own, one) for own in counted for one in typed if _agree(own, one)]:
        own, one = min(borne_out, key=lambda pair: min(step.rounding for step in pair))
        if all(_agree(own, other) for other, _ in borne_out):
            return one.value if one.rounding < own.rounding / 2 else own.value
    said = [" and ".join(f"{one.value:g} ns" for one in steps) for steps in (typed, counted)]
    raise InputError(
        f"{path}: its text gives the sample interval as {said[0]}, and its headers "
        f"{'as ' + said[1] if counted else 'give none'}; {ASK}"
    )


def _agree(one: Step, other: Step) -> bool:
    return abs(one.value - other.value) < max(one.rounding, other.rounding) * (1 + 1e-9)


def _within_window(window: int, count: int, samples: int) -> float | None:
    """RGPR gives the file the whole window in ns, and each trace the interval in ps. Both are
    rounded, and on a long trace the window is the finer."""
    low = max((count - 0.5) / 1e3, (window - 0.5) / samples)
    high = min((count + 0.5) / 1e3, (window + 0.5) / (samples - 1))
    if not window or not count or window == count or low > high:
        return None
    return count / 1e3 if low <= count / 1e3 <= high else (low + high) / 2
