"""SEG-Y of revisions 0 to 2, in any byte order, as radar programs write it."""

import re
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import Format, ReadOptions
from gprhyp_plugin.formats.passport import passport_in, with_history_alone
from gprhyp_plugin.formats.segy_export import cards_of, read_export
from gprhyp_plugin.formats.segy_geometry import Geometry
from gprhyp_plugin.formats.segy_interval import sample_interval
from gprhyp_plugin.formats.segy_records import read_records
from gprhyp_plugin.formats.segy_text import stated_offset
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile

SEG_2 = (b"\x55\x3a", b"\x3a\x55")  # how its files begin, which may also end in .seg


def read_segy(path: Path, options: ReadOptions) -> list[Profile]:
    with path.open("rb") as file:
        if file.read(2) in SEG_2:
            raise InputError(f"{path}: is SEG-2, which gprhyp does not read; export it as SEG-Y")
    shared = list[Notice]()
    records = read_records(path, shared)
    passport = passport_in(cards_of(records.head), str(path))
    if passport and (own := read_export(path, records, passport, options)):
        return [own]
    step, text = options.sample_interval or sample_interval(path, records, shared), records.text
    geometry = Geometry(records, shared)
    parts, kind = geometry.parts()
    if len(parts) > 1:
        shared.append(Notice("lines_as_channels", count=len(parts), kind=kind))
    facts = {"format": f"SEG-Y, {'little' if records.order == '<' else 'big'}-endian"}
    profiles = []
    for channel in options.channels(path, len(parts)):
        rows, warnings = parts[channel - 1], list(shared)
        x, track = geometry.positions(rows, warnings)
        profile = Profile(
            data=(records.data[rows] if len(parts) > 1 else records.data).T,
            t=step * np.arange(records.data.shape[1]),
            x=x,
            source=str(path),
            channel=channel,
            offset=geometry.offset(path, rows) or stated_offset(text),
            antenna=BARE_SOURCE if "GPRMAX" in text and not re.search(r"\bEY\b", text) else None,
            track=track,
            facts={**facts, "channels": len(parts), kind: len(parts)},
            warnings=tuple(warnings),
        )
        profiles.append(with_history_alone(profile, passport) if passport else profile)
    return profiles


FORMAT = Format(read_segy, (".sgy", ".segy", ".seg"))
