"""Which line each core belongs to, and which lines can share what it teaches."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.cores import read_cores
from gprhyp_plugin.formats.names import Former, NameIndex
from gprhyp_plugin.model.context import Core
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.processing.prepare import stated_frequency
from gprhyp_plugin.workflows.line import LineResult

SAME_FREQUENCY = 0.35  # the most by which its logarithm differs between one antenna's lines


class Instrument(NamedTuple):
    """An antenna, as far as a line tells it. Frequencies are in GHz. Where a file's channels are
    lines, the `channel` is 1."""

    name: str | None
    channel: int
    named_frequency: float | None
    frequency: float

    @classmethod
    def of(cls, line: LineResult) -> "Instrument":
        profile, named = line.profile, stated_frequency(line.profile, line.settings)
        channel = 1 if "lines" in profile.facts else profile.channel
        return cls(profile.antenna, channel, named, line.section.frequency)


def antennas_of(instruments: Sequence[Instrument]) -> list[int]:
    """A number for each, which lines share only if they may be of one antenna. A core corrects an
    antenna's own time zero, so it says nothing of another's lines."""
    kinds, numbers = list[Instrument](), []
    for one in instruments:
        one = one._replace(name=(one.name or "").strip().lower())
        alike = (
            number
            for number, kind in enumerate(kinds)
            if kind[:3] == one[:3] and abs(np.log(kind.frequency / one.frequency)) < SAME_FREQUENCY
        )
        numbers.append(next(alike, len(kinds)))
        if numbers[-1] == len(kinds):
            kinds.append(one)
    return numbers


def cores_of(
    table: Path,
    paths: Sequence[Path],
    former: Former = (),
    unmatched: list[str] | None = None,
    warnings: list[Notice] | None = None,
) -> list[tuple[Core, ...]]:
    """The cores of each line, as x, cover and any radius in m.

    Parameters
    ----------
    table : Path
        A row names its line by the end of its path, with or without the suffix.
    paths : sequence of Path
    former : sequence of sequences of Path, optional
        For each line, its data's path in each earlier run, oldest first.
    unmatched : list of str, optional
        Gets the rows that fit no line. Without it, such a row is an error.
    warnings : list of Notice, optional
        Hears of rows that are commented out.
    """
    index, found = NameIndex(paths, former), [list[Core]() for _ in paths]
    for core in read_cores(table, warnings):
        fit, row = index.find(core.line, table.parent), f"line {core.row}: {core.line!r}"
        if fit and len(fit.lines) == 1:
            found[fit.lines[0]].append((core.x, core.cover, *filter(None, [core.radius])))
        elif fit:
            raise InputError(f"{table}: {row} names {len(fit.lines)} lines; add its folder")
        elif unmatched is None:
            raise InputError(f"{table}: {row} names none of the lines given")
        else:
            unmatched.append(row)
    return [tuple(own) for own in found]
