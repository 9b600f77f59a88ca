"""ImpulseRadar IPRB files with their IPRH header. Each channel is a file of its own."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.bare_traces import read_bare
from gprhyp_plugin.formats.channel_files import owner_of, shared_sidecars
from gprhyp_plugin.formats.files import Format, ReadOptions
from gprhyp_plugin.formats.gps import read_cor
from gprhyp_plugin.formats.marks import read_mrk
from gprhyp_plugin.formats.positions import stepped
from gprhyp_plugin.formats.text_header import TextHeader
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile


def read_impulseradar(path: Path, options: ReadOptions) -> list[Profile]:
    header, warnings = TextHeader(path, ".iprh"), list[Notice]()
    options.channels(path, 1)
    bits, antenna = header.number("DATA VERSION", 0, 64) or 16, header.get("ANTENNA")
    if bits not in (16, 32):
        raise InputError(f"{header.path}: DATA VERSION is {bits:g}, not 16 or 32 bits")
    bare = read_bare(path, header, np.dtype(f"<i{int(bits) // 8}"), antenna, warnings)
    traces, by_wheel = bare.data.shape[1], header.get("TRIG SOURCE").lower() in ("wheel", "")
    # The user's interval is only what was asked for: the wheel's ticks give the true one.
    steps = (header.number(f"{whose}DISTANCE INTERVAL", -1e3, 1e3) for whose in ("", "USER "))
    step = next(filter(None, steps), 0.0) if by_wheel else 0.0
    track = read_cor(owner_of(path, ".cor"), traces, warnings)
    marks = read_mrk(owner_of(path, ".mrk"), traces, warnings)
    profile = Profile(
        data=bare.data,
        t=bare.t,
        x=stepped(0, abs(step), traces),
        source=str(path),
        offset=header.number("ANTENNA SEPARATION", 0, 100) or None,
        antenna=antenna or None,
        marks=marks,
        track=track,
        facts={"format": "ImpulseRadar IPRB", "bits": int(bits), "channels": 1},
        warnings=tuple(warnings),
    )
    return [profile]


FORMAT = Format(read_impulseradar, (".iprb",), (".iprh", ".cor", ".mrk"), shared_sidecars)
