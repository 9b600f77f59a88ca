"""Which lines were recorded together, as the channels of one walk."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.channel_files import ChannelName, channel_name
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.workflows.site.cores import antennas_of
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.scans import Scan

SAME_LENGTH = 0.02  # the share by which the channels of one walk may differ


class Walk(NamedTuple):
    """One pass of the cart: its first file, and its number there if that file holds many."""

    source: str
    part: int = 1


class Rider(NamedTuple):
    """A line's walk, and its channel on that walk, from 1."""

    walk: Walk
    channel: int


def riders_of(lines: Sequence[Scan | Failure | None], warnings: list[Notice]) -> dict[int, Rider]:
    """By each line's place in the list. Channels may lie in one file, or each in its own."""
    riders, sets = dict[int, Rider](), dict[Path, dict[int, ChannelName]]()
    scans = {k: one for k, one in enumerate(lines) if isinstance(one, Scan)}
    several = {one.source for one in scans.values() if one.channel > 1}
    for k, one in enumerate(lines):
        if one is None:
            continue
        if isinstance(one, Scan) and one.is_a_line:
            riders[k] = Rider(Walk(one.source, one.channel), 1)
            continue
        riders[k] = Rider(Walk(one.source), one.channel or 1)
        if one.source not in several and (name := channel_name(Path(one.source))):
            sets.setdefault(name.line, {})[k] = name

    joined, parted = list[dict[int, ChannelName]](), list[dict[int, ChannelName]]()
    verdicts = [
        _together(names, [scans[k] for k in names if k in scans]) for names in sets.values()
    ]
    alike = {_labels(names) for names, one in zip(sets.values(), verdicts, strict=True) if one}
    for names, together in zip(sets.values(), verdicts, strict=True):
        # Where a file failed, the other sets show what it was.
        if together or (names.keys() - scans.keys() and _labels(names) in alike):
            joined.append(names)
        else:
            parted.append(names)
    channels = _channels({label for names in joined for label in _labels(names)})
    for names in joined:
        walk = riders[min(names)].walk
        riders |= {k: Rider(walk, channels[name.slot, name.number]) for k, name in names.items()}

    def example(names: dict[int, ChannelName]) -> list[str]:
        return [Path(one.source).name for k in list(names)[:2] if (one := lines[k])]

    if first := next((names for names in joined if len(names) > 1), None):
        warnings.append(Notice("files_as_channels", files=example(first)))
    for names in parted:
        name = next(iter(names.values()))
        if len(names) > 1 and (name.telling or name.numbered):
            warnings.append(Notice("files_like_channels", files=example(names)))
            break
    return riders


def _labels(names: dict[int, ChannelName]) -> frozenset[tuple[str, int]]:
    return frozenset((name.slot, name.number) for name in names.values())


def _together(names: dict[int, ChannelName], scans: list[Scan]) -> bool:
    """Channels are equally long. Where the names do not tell, their antennas must differ too."""
    lengths = [abs(one.walked[1] - one.walked[0]) for one in scans]
    if lengths and min(lengths) < (1 - SAME_LENGTH) * max(lengths):
        return False
    if all(name.telling for name in names.values()):
        return True
    return len(set(antennas_of([one.instrument for one in scans]))) == len(scans) > 1


def _channels(labels: set[tuple[str, int]]) -> dict[tuple[str, int], int]:
    """From 1. A channel keeps its number where others are missing, unless it is one of a slot's."""
    if len({slot for slot, _ in labels}) > 1:
        return {label: k for k, label in enumerate(sorted(labels), 1)}
    from_zero = any(number == 0 for _, number in labels)
    return {label: label[1] + from_zero for label in labels}
