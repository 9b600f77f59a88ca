"""MALA RD3 (16-bit) and RD7 (32-bit) files with their RAD header."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import Format, ReadOptions, check_size
from gprhyp_plugin.formats.gps import read_cor
from gprhyp_plugin.formats.text_header import TextHeader, whole_traces
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile


def read_mala(path: Path, options: ReadOptions) -> list[Profile]:
    header, warnings = TextHeader(path, ".rad"), list[str]()
    options.channels(path, 1)
    if (header.number("NUMBER_OF_CH", 0, 1e3) or 1) > 1:
        raise InputError(
            f"{path}: holds an antenna array; export each channel as a file of its own"
        )
    word = np.dtype("<i4" if path.suffix.lower() == ".rd7" else "<i2")
    samples, step = header.samples("SAMPLES"), 1e3 / header.required("FREQUENCY", 10, 1e6)
    traces = whole_traces(
        path, samples * word.itemsize, header.number("LAST TRACE", 0, 1e10), warnings
    )
    cut_off = bool(warnings)
    check_size(path, traces * samples)
    window = header.number("TIMEWINDOW", 0, 1e7)
    if window and abs(window / (samples * step) - 1) > 0.01:
        warnings.append(
            f"the header's time window of {window:g} ns contradicts its sampling frequency, which "
            f"gives {samples * step:.6g} ns and is used"
        )
    data = np.fromfile(path, word, traces * samples).reshape(traces, samples)
    if cut_off and not _repeats(data):
        raise InputError(
            f"{path}: its data do not repeat every {samples} samples, as {header.path.name} says"
        )

    spacing, x = header.number("DISTANCE INTERVAL", -1e3, 1e3), None
    if spacing and abs(spacing) >= 1e-5 and header.number("DISTANCE FLAG", 0, 1) != 0:
        x = (header.number("START POSITION", -1e7, 1e7) or 0) + abs(spacing) * np.arange(traces)
    track = read_cor(path, traces, warnings)
    profile = Profile(
        data=data.astype(np.float32).T,
        t=step * np.arange(samples),
        x=x,
        source=str(path),
        offset=header.number("ANTENNA SEPARATION", 0, 100) or None,
        antenna=header.get("ANTENNAS") or None,
        track=track,
        facts={
            "format": f"MALA {path.suffix[1:].upper()}",
            "bits": 8 * word.itemsize,
            "channels": 1,
        },
        warnings=tuple(warnings),
    )
    return [profile]


def _repeats(data: np.ndarray) -> bool:
    """Whether the direct wave stays in place, as it does once the trace length is right."""
    some = data[:200].astype(float)
    some -= some.mean()
    return len(some) < 3 or bool(np.sum(some[1:] * some[:-1]) > 0.3 * np.sum(some[1:] ** 2))


FORMAT = Format(read_mala, (".rd3", ".rd7"), (".rad", ".cor"))
