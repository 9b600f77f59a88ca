"""The names of lines that are stored as a file for each channel."""

import re
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.files import sidecar

MALA = (".rd3", ".rd7")
NUMBERED = r"(?P<line>.*[0-9]{3})_"
LETTERED = r"(?P<slot>[A-D])(?P<number>[0-9]{1,3})"
# The suffixes, the form of the stem, and whether only channels are named so. The first fit counts.
FORMS = (
    ((".iprb", *MALA), NUMBERED + LETTERED, True),  # site_001_A02, DAT_0001_B1
    ((".iprb",), NUMBERED + "(?P<number>[0-9])", True),  # site_0001_0
    ((".iprb",), r"(?P<line>.+)_(?P<slot>A)(?P<number>0[0-9])", True),
    ((".iprb", *MALA), r"(?P<line>.+)_(?P<slot>[A-D]?)(?P<number>[0-9]{1,2})", False),
    ((".dt",), r"(?P<line>L[A-Z]{2})(?P<number>[0-9])(?P<rest>[0-9]{4})", False),  # LID20001
    (None, r"(?P<line>.+?)[-_ ]+CH(?:AN|ANNEL)?[-_ ]?(?P<number>[0-9]{1,2})", True),
)


class ChannelName(NamedTuple):
    """The path that the whole `line` would have, and the channel's `slot` and `number`, which count
    from 0 or from 1. Unless the name is `telling`, separate lines are often named like that too."""

    line: Path
    slot: str
    number: int
    telling: bool

    @property
    def numbered(self) -> bool:
        """Whether a line's number comes before the channel's, as instruments write it."""
        return bool(re.search("[0-9]{3}$", self.line.stem))


def channel_name(path: Path) -> ChannelName | None:
    for suffixes, form, telling in FORMS:
        if suffixes and path.suffix.lower() not in suffixes:
            continue
        if found := re.fullmatch(form, path.stem, re.IGNORECASE):
            parts = found.groupdict()
            line = path.with_name(parts["line"] + parts.get("rest", "") + path.suffix.lower())
            return ChannelName(line, parts.get("slot", "").upper(), int(parts["number"]), telling)
    return None


def owner_of(path: Path, suffix: str) -> Path:
    """The name under which a sidecar is looked for. Channels share one without their number,
    unless a line of that name owns it."""
    name = channel_name(path)
    if name is None or sidecar(path, suffix) or sidecar(name.line, path.suffix):
        return path
    # MALA's line_1 and line_2 are as likely two lines, with no claim on a line.cor.
    return name.line if name.numbered or name.telling or path.suffix.lower() not in MALA else path


def shared_sidecars(path: Path) -> list[Path]:
    return [found for one in (".cor", ".mrk") if (found := sidecar(owner_of(path, one), one))]
