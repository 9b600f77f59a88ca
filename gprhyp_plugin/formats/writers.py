"""A Profile as a file that other programs open."""

import io
import itertools
import struct
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.dzt_header import plain_header
from gprhyp_plugin.formats.earlier import write_keeping
from gprhyp_plugin.formats.notes import ANTENNA, format_notes
from gprhyp_plugin.formats.passport import passport_text
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import LINE_SOURCE, Profile
from gprhyp_plugin.model.units import C

DZT_HEADER = 1024  # bytes
TEXT_START, TEXT_END = 128, 1000  # of its free area, after which come two GPS records
EXPORT_BITS, MARK = 27, 256


def _notes(profile: Profile, **more: float | None) -> str:
    zero = None if profile.time_zero is None else profile.time_zero - profile.t[0]
    more |= {"magnetic": 1} if profile.facts.get("component") == "Hz" else {}
    more |= {"in_plane": 1} if profile.facts.get("in_plane") else {}
    return format_notes(height=profile.height, time_zero=zero, **more)


def hdf5_bytes(profile: Profile) -> bytes:
    """In the layout of gprMax's merged B-scans."""
    import h5py

    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.attrs["Title"] = f"{profile.source} {_notes(profile)}"
        if profile.antenna not in (None, LINE_SOURCE):
            file.attrs[ANTENNA] = profile.antenna
        file.attrs.update(Iterations=profile.samples, dt=profile.sample_interval * 1e-9, nrx=1)
        file[f"rxs/rx1/{profile.facts.get('component', 'Ez')}"] = profile.data.astype(np.float32)
        for item, side in (("srcs/src1", -0.5), ("rxs/rx1", 0.5)):
            places = np.zeros((profile.traces, 3))
            places[:, 0] = np.add(profile.x, side * (profile.offset or 0))  # type: ignore[arg-type]
            file[f"trace_metadata/{item}/Position"] = places
    return stream.getvalue()


def dzt_bytes(profile: Profile, bits: int = 32) -> bytes:
    """What the format has no field for goes into its free text."""
    window = profile.samples * profile.sample_interval
    header = plain_header(profile.samples, bits)
    spacing = profile.trace_spacing
    struct.pack_into("<f", header, 14, 1 / spacing if spacing else 0.0)
    struct.pack_into("<f", header, 26, window)
    struct.pack_into("<f", header, 62, window * C / 2)
    header[98:112] = (profile.antenna or "").encode("latin-1", "replace")[:13].ljust(14, b"\0")
    notes = _notes(
        profile, offset=profile.offset, start=None if profile.x is None else profile.x[0]
    )
    header[128 : 128 + len(notes)] = notes.encode()
    struct.pack_into("<2H", header, 44, 128, len(notes))
    scaled = np.rint(profile.data * (0.9 * 2 ** (bits - 1) / (np.abs(profile.data).max() or 1.0)))
    scaled[:2] = 0
    words = scaled.astype("<i4") if bits == 32 else (scaled + 2 ** (bits - 1)).astype("<u2")
    return bytes(header) + words.T.tobytes()


def dzt_export(profile: Profile) -> bytes:
    """A processed line, whose traces are evenly spaced if it has distances.

    Whole numbers stay as they are, and others are scaled to fill `EXPORT_BITS`. The first two
    samples of a trace belong to the format, and hold the marks.
    """
    data = np.nan_to_num(profile.data.T.astype(float), posinf=0, neginf=0)
    peak = float(np.abs(data).max())
    whole = peak < 2**31 and np.array_equal(data, np.rint(data))
    count = 1.0 if whole else 2.0 ** (np.ceil(np.log2(peak)) - EXPORT_BITS)
    words = np.rint(data / count).astype("<i4")
    words[:, :2] = 0
    words[list(profile.marks), 1] = MARK

    header, window = plain_header(profile.samples, 32), profile.samples * profile.sample_interval
    x, speed = profile.x, profile.depth_scale.velocity if profile.depth_scale else C
    per_meter = 0.0 if x is None or x[-1] == x[0] else (x.size - 1) / abs(x[-1] - x[0])
    struct.pack_into("<f", header, 14, per_meter)
    struct.pack_into("<2f", header, 22, profile.t[0], window)
    struct.pack_into("<3f", header, 54, (C / speed) ** 2, 0.0, window * speed / 2)
    header[98:112] = (profile.antenna or "").encode("latin-1", "replace")[:13].ljust(14, b"\0")
    more = {"count": count} | ({"x": [x[0], x[-1]]} if x is not None and per_meter else {})
    text = passport_text(profile, TEXT_END - TEXT_START, **more).encode()
    header[TEXT_START : TEXT_START + len(text)] = text
    struct.pack_into("<2H", header, 44, TEXT_START, len(text))
    return bytes(header) + words.tobytes()


def write_scan(profile: Profile, path: Path, tell: Tell) -> Path:
    """Returns where it went: a file that gprhyp did not simulate keeps its name and its place."""
    names = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    free = next(one for one in itertools.chain([path], names) if _may_go(one))
    if free != path:
        tell(Notice("written_under_other_name", file=path, written=free))
    content = (dzt_bytes if path.suffix.lower() == ".dzt" else hdf5_bytes)(profile)
    write_keeping(free.parent, {free.name: content}, tell, users_work=False)
    return free


def _may_go(path: Path) -> bool:
    import h5py

    if not path.exists() or not path.stat().st_size:
        return True
    try:
        if path.suffix.lower() == ".dzt":
            with path.open("rb") as file:
                return b"[gprhyp " in file.read(DZT_HEADER)
        with h5py.File(path, "r") as file:
            return "[gprhyp " in str(file.attrs.get("Title")) and "gprMax" not in file.attrs
    except OSError:
        return False
