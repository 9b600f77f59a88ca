"""MALA RD3 (16-bit) and RD7 (32-bit) files with their RAD header."""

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


def read_mala(path: Path, options: ReadOptions) -> list[Profile]:
    header, warnings = TextHeader(path, ".rad"), list[Notice]()
    options.channels(path, 1)
    if (header.number("NUMBER_OF_CH", 0, 1e3) or 1) > 1:
        raise InputError(
            f"{path}: holds an antenna array; export each channel as a file of its own"
        )
    word, antenna = (
        np.dtype("<i4" if path.suffix.lower() == ".rd7" else "<i2"),
        header.get("ANTENNAS"),
    )
    bare = read_bare(path, header, word, antenna, warnings)
    traces, by_wheel = bare.data.shape[1], header.number("DISTANCE FLAG", 0, 1)
    if by_wheel is None:
        by_wheel = not header.number("TIME FLAG", 0, 1)
    start = header.number("START POSITION", -1e7, 1e7)
    step = header.number("DISTANCE INTERVAL", -1e3, 1e3) if by_wheel else None
    track = read_cor(owner_of(path, ".cor"), traces, warnings)
    marks = read_mrk(owner_of(path, ".mrk"), traces, warnings)
    profile = Profile(
        data=bare.data,
        t=bare.t,
        # From 0, a negative step only says that the wheel was mounted the other way round.
        x=stepped(start, step if start or not step else abs(step), traces),
        source=str(path),
        offset=header.number("ANTENNA SEPARATION", 0, 100) or None,
        antenna=antenna or None,
        marks=marks,
        track=track,
        facts={
            "format": f"MALA {path.suffix[1:].upper()}",
            "bits": 8 * word.itemsize,
            "channels": 1,
        },
        warnings=tuple(warnings),
    )
    return [profile]


FORMAT = Format(read_mala, (".rd3", ".rd7"), (".rad", ".cor", ".mrk"), shared_sidecars)
