"""IDS DT files: records of one length, each with a tag. Those tagged R are the traces."""

import struct
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import MIN_SAMPLES, Format, ReadOptions, check_size
from gprhyp_plugin.formats.gps import read_gec
from gprhyp_plugin.formats.positions import stepped
from gprhyp_plugin.formats.table import to_number
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile

TAG, FIELD, ANTENNA = 4, 16, 53  # bytes: of a tag, of a number as text, and of one antenna's entry
MOST_HEADERS = 500
MARKED, INVALID = (8, 9), 1  # in the second byte of a trace's tag
# In the H record: whole numbers, and then numbers as text.
COUNTS = struct.Struct("<11i")
TRACES, SAMPLES, THINNED, WHEEL, ZERO = 3, 4, 6, 8, 10
WINDOW, SPACING = 2, 6


def read_ids(path: Path, options: ReadOptions) -> list[Profile]:
    options.channels(path, 1)
    length, start, records = _headers(path)
    main, warnings = records.get("H", b"").ljust(COUNTS.size), list[Notice]()
    counts, window = COUNTS.unpack_from(main), _number(main, COUNTS.size + FIELD * WINDOW)
    samples, room = counts[SAMPLES], (length - TAG) // 2
    if not window or not 1e-11 < window < 1e-3 or not MIN_SAMPLES <= samples <= room:
        raise InputError(f"{path}: its header gives no usable time window and number of samples")
    whole, rest = divmod(path.stat().st_size - start, length)
    check_size(path, whole * samples)
    layout = {"names": ["tag", "data"], "formats": [("u1", TAG), ("<i2", samples)]}
    record = np.dtype({**layout, "itemsize": length})  # type: ignore[call-overload]
    rows: np.ndarray = np.fromfile(path, record, whole, offset=start)
    rows = rows[rows["tag"][:, 0] == ord("R")]
    if not rows.size:
        raise InputError(f"{path}: the file ends before its first whole trace; copy it again")
    if rest or rows.size != counts[TRACES]:
        warnings.append(Notice("trace_count_differs", stated=counts[TRACES], traces=rows.size))
    data = rows["data"].astype(np.float32) - counts[ZERO]
    data[rows["tag"][:, 1] == INVALID] = 0
    step = _number(main, COUNTS.size + FIELD * SPACING) if counts[WHEEL] else None
    if step and counts[THINNED] > 1:
        warnings.append(Notice("traces_thinned"))
    offset, megahertz = _antenna(records)
    track = read_gec(path, rows.size, warnings)
    profile = Profile(
        data=data.T,
        t=window * 1e9 / samples * np.arange(samples),
        x=stepped(_number(records.get("FX", b""), 0), step, rows.size),
        source=str(path),
        offset=offset,
        marks=tuple(np.flatnonzero(np.isin(rows["tag"][:, 1], MARKED)).tolist()),
        track=track,
        facts={"format": "IDS DT", "channels": 1, "header_frequency_mhz": megahertz},
        warnings=tuple(warnings),
    )
    return [profile]


def _headers(path: Path) -> tuple[int, int, dict[str, bytes]]:
    """A record's length, where the traces start, and the other records by their tags."""
    with path.open("rb") as file:
        first = file.read(TAG + 2)
        length = int.from_bytes(first[TAG:], "little")
        if first[:1] != b"V" or length < TAG + 2 * MIN_SAMPLES:
            raise InputError(f"{path}: not an IDS file, or a damaged one")
        file.seek(length)
        records = dict[str, bytes]()
        for number in range(1, MOST_HEADERS):
            record = file.read(length)
            if record[:1] in (b"R", b""):
                return length, min(number * length, path.stat().st_size), records
            name = record[:TAG].decode("latin-1")
            name = "H" if name[0] == "H" else name.rstrip("\0 0123456789")
            records[name] = record[TAG:]
    raise InputError(f"{path}: not an IDS file, or a damaged one: it holds no trace")


def _number(record: bytes, at: int, width: int = FIELD) -> float | None:
    return to_number(record[at : at + width].decode("latin-1").strip("\0 "))


def _antenna(records: dict[str, bytes]) -> tuple[float | None, float | None]:
    """The offset, and the frequency in MHz. Older files list every antenna of an array."""
    if "ATR" in records:
        entries = [records["ATR"][:ANTENNA], records["ATR"][ANTENNA:]]
    else:
        _, sender, _, receiver = struct.unpack_from("<4i", records.get("AC", b"").ljust(16, b"\0"))
        entries = [
            records.get(tag, b"")[ANTENNA * max(place - 1, 0) :]
            for tag, place in (("ATX", sender), ("ARX", receiver))
        ]
    places = np.array([[_number(one, 0), _number(one, FIELD)] for one in entries], dtype=float)
    offset, megahertz = float(np.hypot(*(places[0] - places[1]))), _number(entries[0], 3 * FIELD, 5)
    return round(offset, 9) if 0 < offset < 100 else None, max(megahertz or 0, 0) or None


FORMAT = Format(read_ids, (".dt",), (".gec",))
