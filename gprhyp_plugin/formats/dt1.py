"""Sensors & Software DT1 files with their HD header."""

import re
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.evidence import borne_out_step
from gprhyp_plugin.formats.files import MAX_SAMPLES, MIN_SAMPLES, Format, ReadOptions, check_size
from gprhyp_plugin.formats.gps import read_nmea
from gprhyp_plugin.formats.positions import ROUNDED, along_line, stepped
from gprhyp_plugin.formats.text_header import TextHeader, whole_traces
from gprhyp_plugin.formats.units import LENGTHS
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile
from gprhyp_plugin.model.units import FloatArray

WORDS = 32  # of each trace's own header, as 32-bit floats
NUMBER, POSITION, SAMPLES, BYTES, WINDOW, FLAG = 0, 1, 2, 5, 6, 24
BACKWARD = 0.2  # of the steps: with more going back, the traces' own positions are no line's


def read_dt1(path: Path, options: ReadOptions) -> list[Profile]:
    header, warnings = TextHeader(path, ".hd"), list[Notice]()
    options.channels(path, 1)
    if re.search("CMP|WARR|TRANS", header.get("SURVEY MODE").upper()):
        raise InputError(
            f"{path}: a {header.get('SURVEY MODE')} sounding, not a common-offset line"
        )
    records = _records(path, header, warnings)
    traces, samples = records["data"].shape

    unit = LENGTHS.get(header.get("POSITION UNITS").lower().rstrip("."))
    if unit is None:
        warnings.append(Notice("position_unit_unknown", unit=header.get("POSITION UNITS")[:20]))
    by_time = re.search("FREE|TIME|CONT", header.get("TRIGGER MODE").upper())
    own = records["header"][:, POSITION]
    x = _positions(header, own, warnings) if unit and not by_time else None
    if by_time and (step := header.number("STEP SIZE USED", -1e4, 1e4)):
        warnings.append(Notice("recorded_by_time", step=step))
    separation = header.number("ANTENNA SEPARATION", 0, 1e3)
    track = read_nmea(path, ".gp2", traces, warnings) or read_nmea(path, ".gps", traces, warnings)
    megahertz = header.number("NOMINAL FREQUENCY", 0, 1e5)
    window = _window(header, records, megahertz, warnings)
    profile = Profile(
        data=records["data"].astype(np.float32).T,
        t=window / samples * np.arange(samples),
        x=None if x is None else x * (unit or 1),
        source=str(path),
        offset=separation * unit if separation and unit else None,
        antenna=BARE_SOURCE if header.get("GPRMAX COMPONENT") not in ("", "Ey") else None,
        marks=_fiducials(header, records["header"]),
        track=track,
        facts={
            "format": "Sensors & Software DT1",
            "channels": 1,
            "position_unit": header.get("POSITION UNITS"),
            "header_frequency_mhz": megahertz,
        },
        warnings=tuple(warnings),
    )
    return [profile]


def _redefined(header: TextHeader, word: int) -> bool:
    """The HD can give a word, counted from 1, another meaning: Conquest keeps a sensor's there."""
    return bool(header.get(f"TRACEHEADERDEF_{word + 1}"))


def _records(path: Path, header: TextHeader, warnings: list[Notice]) -> np.ndarray:
    stated, first = header.samples("NUMBER OF PTS/TRC"), np.fromfile(path, "<f4", WORDS)
    if first.size < WORDS:
        raise InputError(f"{path}: the file ends before its first whole trace; copy it again")
    count, counted = header.number("NUMBER OF TRACES", 0, 1e10), not _redefined(header, SAMPLES)
    kind = "<f4" if first[BYTES] == 4 and not _redefined(header, BYTES) else "<i2"
    own = float(first[SAMPLES])
    tried = [stated] + [int(own)] * bool(counted and own % 1 == 0) if np.isfinite(own) else [stated]
    for samples in (one for one in dict.fromkeys(tried) if MIN_SAMPLES <= one <= MAX_SAMPLES):
        record = np.dtype([("header", "<f4", WORDS), ("data", kind, samples)])
        traces = path.stat().st_size // record.itemsize
        check_size(path, traces * samples)
        records = np.fromfile(path, record, traces)
        words = records["header"]
        # Headers that were cut in the right places all hold one count, or number their traces.
        agree = (
            words[:, SAMPLES] == own
            if counted and own
            else words[:, NUMBER] == first[NUMBER] + np.arange(traces)
        )
        exact = path.stat().st_size == record.itemsize * (count or 0)
        if traces and (agree.all() or (exact and not counted)):
            if counted and own and own != stated:
                warnings.append(
                    Notice(
                        "samples_contradicted",
                        file=header.path.name,
                        stated=stated,
                        in_traces=own,
                        samples=samples,
                    )
                )
            whole_traces(path, record.itemsize, count, warnings)
            return records
        if own == stated and traces:
            raise InputError(f"{path}: trace {agree.argmin() + 1} is damaged; copy the file again")
    raise InputError(f"{path}: its traces lack the {stated} samples that {header.path.name} says")


def _window(
    header: TextHeader, records: np.ndarray, megahertz: float | None, warnings: list[Notice]
) -> float:
    stated, own = (
        header.required("TOTAL TIME WINDOW", 1e-2, 1e6),
        float(records["header"][0, WINDOW]),
    )
    samples = records["data"].shape[1]
    # That word holds the window in ns, or on some units the sample interval in ps.
    agrees = any(abs(own / one - 1) < 0.01 for one in (stated, 1e3 * stated / samples))
    if agrees or not megahertz or _redefined(header, WINDOW) or not 1 < own < 1e6:
        return stated
    steps = [stated / samples, own / samples]
    if borne_out_step(records["data"], steps, megahertz / 1e3) == steps[0]:
        return stated
    warnings.append(Notice("window_from_traces", used_ns=own, stated_ns=stated))
    return own


def _fiducials(header: TextHeader, words: FloatArray) -> tuple[int, ...]:
    """Traces with the flag set, or with a new comment: some units repeat the last one."""
    if any(_redefined(header, word) for word in range(FLAG, WORDS)):
        return ()
    texts = np.ascontiguousarray(words[:, FLAG + 1 :]).view(f"S{4 * (WORDS - FLAG - 1)}").ravel()
    new = np.flatnonzero(texts != np.r_[[b""], texts[:-1]]).tolist()
    written = {k for k in new if re.fullmatch(rb"[!-~][ -~]*", texts[k])}
    return tuple(sorted(written | set(np.flatnonzero(words[:, FLAG] == 1).tolist())))


def _positions(header: TextHeader, own: FloatArray, warnings: list[Notice]) -> FloatArray | None:
    """The traces' own positions where they advance, since traces can be skipped."""
    start = header.number("STARTING POSITION", -1e8, 1e8)
    final = header.number("FINAL POSITION", -1e8, 1e8)
    step = header.number("STEP SIZE USED", -1e4, 1e4)
    if (
        step
        and start is not None
        and final is not None
        and start > final > start - 2 * abs(step) * own.size
    ):
        step = -abs(step)  # a line that was walked back may still state a positive step
    even, remarks = stepped(start, step, own.size), list[Notice]()
    with np.errstate(invalid="ignore"):
        x = along_line(np.where(np.abs(own) < 1e8, own, np.nan).astype(complex), remarks)
    if x is None or np.mean(np.diff(x) * np.sign(x[-1] - x[0]) < 0) > BACKWARD:
        return even
    if even is not None and np.abs(x - even).max() < ROUNDED * abs(step or 0):
        return even  # the same, without the rounding of 32-bit numbers
    if step and abs(abs(np.median(np.diff(x)) / step) - 1) > ROUNDED:
        remarks.append(Notice("step_contradicted", step=step))
    warnings += remarks
    return x


FORMAT = Format(read_dt1, (".dt1",), (".hd", ".gps", ".gp2"))
