"""Sensors & Software DT1 files with their HD header."""

import re
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import Format, ReadOptions, check_size
from gprhyp_plugin.formats.gps import read_nmea
from gprhyp_plugin.formats.picks import LENGTHS
from gprhyp_plugin.formats.text_header import TextHeader, whole_traces
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile
from gprhyp_plugin.model.units import FloatArray

WORDS = 32  # of each trace's own header, as 32-bit floats
POSITION, SAMPLES, BYTES = 1, 2, 5


def read_dt1(path: Path, options: ReadOptions) -> list[Profile]:
    header, warnings = TextHeader(path, ".hd"), list[str]()
    options.channels(path, 1)
    if re.search("CMP|WARR|TRANS", header.get("SURVEY MODE").upper()):
        raise InputError(
            f"{path}: a {header.get('SURVEY MODE')} sounding, not a common-offset line"
        )
    samples, first = header.samples("NUMBER OF PTS/TRC"), np.fromfile(path, "<f4", WORDS)
    # The header can give a word, counted from 1, another meaning: Conquest keeps a sensor's there.
    counted, sized = (not header.get(f"TRACEHEADERDEF_{word + 1}") for word in (SAMPLES, BYTES))
    if first.size < WORDS or (counted and first[SAMPLES] != samples):
        raise InputError(
            f"{path}: its first trace lacks the {samples} samples that {header.path.name} says"
        )
    kind = "<f4" if sized and first[BYTES] == 4 else "<i2"
    record = np.dtype([("header", "<f4", WORDS), ("data", kind, samples)])
    traces = whole_traces(
        path, record.itemsize, header.number("NUMBER OF TRACES", 0, 1e10), warnings
    )
    check_size(path, traces * samples)
    records = np.fromfile(path, record, traces)
    broken = np.flatnonzero(records["header"][:, SAMPLES] != samples)
    if counted and broken.size:
        raise InputError(f"{path}: trace {broken[0] + 1} is damaged; copy the file again")

    unit = LENGTHS.get(header.get("POSITION UNITS").lower().rstrip("."))
    if unit is None:
        warnings.append(
            f"the position unit {header.get('POSITION UNITS')[:20]!r} is no length, "
            "so distances are not used"
        )
    x = _positions(header, records["header"][:, POSITION], warnings) if unit else None
    separation, track = (
        header.number("ANTENNA SEPARATION", 0, 1e3),
        read_nmea(path, ".gps", traces, warnings),
    )
    window = header.required("TOTAL TIME WINDOW", 1e-2, 1e6)
    profile = Profile(
        data=records["data"].astype(np.float32).T,
        t=window / samples * np.arange(samples),
        x=None if x is None else x * (unit or 1),
        source=str(path),
        offset=separation * unit if separation and unit else None,
        antenna=BARE_SOURCE if header.get("GPRMAX COMPONENT") not in ("", "Ey") else None,
        track=track,
        facts={
            "format": "Sensors & Software DT1",
            "channels": 1,
            "position_unit": header.get("POSITION UNITS"),
            "header_frequency_mhz": header.number("NOMINAL FREQUENCY", 0, 1e5),
        },
        warnings=tuple(warnings),
    )
    return [profile]


def _positions(header: TextHeader, own: FloatArray, warnings: list[str]) -> FloatArray | None:
    """The traces' own positions where they advance, since traces can be skipped."""
    step, start = (
        header.number("STEP SIZE USED", -1e4, 1e4),
        header.number("STARTING POSITION", -1e8, 1e8),
    )
    even = (start or 0) + step * np.arange(own.size) if step else None
    if not (np.abs(own) < 1e8).all() or own[0] == own[-1]:
        return even
    x = own.astype(float)
    if (np.diff(x) * np.sign(x[-1] - x[0]) < 0).any():
        return even
    if even is not None and np.abs(x - even).max() < 0.05 * abs(step or 0):
        return even  # the same, without the rounding of 32-bit numbers
    if step and abs(np.median(np.diff(x)) / step - 1) > 0.05:
        warnings.append(
            f"the traces' own positions contradict the header's step of {step:g}, and are used"
        )
    return x


FORMAT = Format(read_dt1, (".dt1",), (".hd", ".gps"))
