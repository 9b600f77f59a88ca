"""SEG-Y of revisions 0 to 2, in either byte order, as radar programs write it."""

import re
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.evidence import RADAR_BAND, cycles_per_sample
from gprhyp_plugin.formats.files import Format, ReadOptions
from gprhyp_plugin.formats.segy_geometry import Geometry
from gprhyp_plugin.formats.segy_records import Records, read_records
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile

TIME_UNITS = {"femtoseconds": 1e-6, "picoseconds": 1e-3, "nanoseconds": 1.0}


def read_segy(path: Path, options: ReadOptions) -> list[Profile]:
    shared = list[str]()
    records = read_records(path, shared)
    step, text = options.sample_interval or _interval(path, records, shared), records.text
    geometry = Geometry(records, shared)
    parts, kind = geometry.parts()
    if len(parts) > 1:
        shared.append(f"the file holds {len(parts)} {kind}, which are numbered as its channels")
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
            offset=geometry.offset(path, rows),
            antenna=BARE_SOURCE if "GPRMAX" in text and not re.search(r"\bEY\b", text) else None,
            track=track,
            facts={**facts, "channels": len(parts), kind: len(parts)},
            warnings=tuple(warnings),
        )
        profiles.append(profile)
    return profiles


def _interval(path: Path, records: Records, warnings: list[str]) -> float:
    """In ns. The standard's whole microseconds are too long, so each writer has its own unit."""
    cycles, exact = cycles_per_sample(records.data), records.stated("d", 3273)

    def is_radar(step: float) -> bool:
        return RADAR_BAND[0] < cycles / step < RADAR_BAND[1]

    if records.head[3500] == 2 and 1e-8 < exact < 1:
        return float(exact * 1e3)
    stated = {records.stated("H", 3217), float(np.median(records.column("u2", 117)))}
    counts = sorted(int(count) for count in stated if count)
    ask = "give the time between samples with --sample-interval"
    named, mentioned = _units_in(records.text)
    possible = [
        (count, name)
        for count in counts
        for name, unit in TIME_UNITS.items()
        if is_radar(count * unit) and (not named or name in named)
    ]
    steps, listed = [c * TIME_UNITS[name] for c, name in possible], " and ".join(map(str, counts))
    if not steps and len(counts) == 1:
        raise InputError(f"{path}: the unit of its sample interval of {listed} is ambiguous; {ask}")
    # One header may hold the same interval as the other, rounded to a coarser unit.
    if not steps or max(steps) > (1 + 1 / counts[0]) * min(steps):
        raise InputError(f"{path}: its headers give the sample interval as {listed or 0}; {ask}")
    count, name = possible[-1]
    if len(counts) > 1:
        warnings.append(f"of its sample intervals {listed}, the signal bears out {count} {name}")
    elif name not in mentioned:
        warnings.append(
            f"the file names no time unit; its sample interval of {count} is read in {name}, the "
            "only usual unit that gives a radar frequency (--sample-interval overrides)"
        )
    return steps[-1]


def _units_in(text: str) -> tuple[set[str], set[str]]:
    """The units that the text gives the sample interval, and all that it mentions."""
    cards = " ; ".join(text[start : start + 80] for start in range(0, len(text), 80))
    clauses = re.split(r"[;,]|(?=WINDOW|RANGE|LENGTH|DELAY)", cards)

    def within(part: str) -> set[str]:
        return {n for n in TIME_UNITS if re.search(rf"{n[:7]}|(?<![A-Z]){n[0]}S\b", part, re.I)}

    about = " ".join(one for one in clauses if re.search(r"INTERVAL|\bDT\b|SAMPL\w* RATE", one))
    return within(about), within(text)


FORMAT = Format(read_segy, (".sgy", ".segy"))
