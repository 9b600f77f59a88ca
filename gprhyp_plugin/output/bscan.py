"""A Profile as a file that other programs open."""

import struct
from pathlib import Path

import numpy as np

from gprhyp_plugin.output.atomic import write_bytes
from gprhyp_plugin.profile import Profile
from gprhyp_plugin.readers.dzt_header import plain_header
from gprhyp_plugin.units import C


def write_dzt(profile: Profile, path: Path, bits: int = 32) -> None:
    """The format has no place for the offset, the height or the first trace's position."""
    window = profile.samples * profile.sample_interval
    header = plain_header(profile.samples, bits)
    spacing = profile.trace_spacing
    struct.pack_into("<f", header, 14, 1 / spacing if spacing else 0.0)
    struct.pack_into("<f", header, 26, window)
    struct.pack_into("<f", header, 62, window * C / 2)
    header[98:112] = (profile.antenna or "").encode("latin-1", "replace")[:13].ljust(14, b"\0")
    scaled = np.rint(profile.data * (0.9 * 2 ** (bits - 1) / (np.abs(profile.data).max() or 1.0)))
    scaled[:2] = 0
    words = scaled.astype("<i4") if bits == 32 else (scaled + 2 ** (bits - 1)).astype("<u2")
    write_bytes(path, bytes(header) + words.T.tobytes())
