"""A Profile as a file that other programs open."""

import struct
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.atomic import replacing, write_bytes
from gprhyp_plugin.formats.dzt_header import plain_header
from gprhyp_plugin.formats.notes import format_notes
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import C


def _notes(profile: Profile, **more: float | None) -> str:
    zero = None if profile.time_zero is None else profile.time_zero - profile.t[0]
    more |= {"magnetic": 1} if profile.facts.get("component") == "Hz" else {}
    return format_notes(height=profile.height, time_zero=zero, **more)


def write_hdf5(profile: Profile, path: Path) -> None:
    """In the layout of gprMax's merged B-scans."""
    import h5py

    with replacing(path) as scratch, h5py.File(scratch, "w") as file:
        file.attrs["Title"] = f"{profile.source} {_notes(profile)}"
        file.attrs.update(Iterations=profile.samples, dt=profile.sample_interval * 1e-9, nrx=1)
        file[f"rxs/rx1/{profile.facts.get('component', 'Ez')}"] = profile.data.astype(np.float32)
        for item, side in (("srcs/src1", -0.5), ("rxs/rx1", 0.5)):
            places = np.zeros((profile.traces, 3))
            places[:, 0] = np.add(profile.x, side * (profile.offset or 0))  # type: ignore[arg-type]
            file[f"trace_metadata/{item}/Position"] = places


def write_dzt(profile: Profile, path: Path, bits: int = 32) -> None:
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
    write_bytes(path, bytes(header) + words.T.tobytes())
