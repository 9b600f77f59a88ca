"""Warnings and notes as a client reads them: without options or folders, and in their units."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.units import Units

OPTION = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
FOLDERS = re.compile(r"(?<![\w/\\.])(?:[A-Za-z]:)?(?:[^\s/\\'\"(]*[/\\])+(?=[^\s/\\]+\.[A-Za-z])")
FILE = re.compile(r"[^;]*\.\w{1,5}")
NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
LENGTH = re.compile(rf"(?<![\w.])(?:({NUMBER})( to | and | ± |, not ))?({NUMBER}) (mm|m)\b(?!/)")
# How a clause starts that tells whoever ran the analysis what to do.
ORDERS = (
    "give|check|use|add|leave|try|record|lengthen|extend|compare|copy|delete|rename|name|run|"
    "core a|take off|put back|did you mean|see that"
)
ADVICE = re.compile(rf"(?:(?:if|on) [^,]*, |or )?(?:{ORDERS})\b|--")
TRAILING_ADVICE = re.compile(rf", (?:so|or) (?:{ORDERS})\b.*| \(--[^)]*\)")


def in_units(text: str, units: Units) -> str:
    """
    >>> in_units("between 0.6 and 1.2 m, a bore of 51 mm", Units("in", 2, "ft"))
    'between 1.97 and 3.94 ft, a bore of 2.01 in'
    """

    def converted(found: re.Match[str]) -> str:
        first, word, last, unit = found.groups()
        size = max(abs(float(one)) for one in (first or 0, last)) * METERS[unit]
        name = "in" if size < METERS["ft"] * (2 if unit == "mm" else 1) else "ft"
        ends = [float(one) * METERS[unit] / METERS[name] for one in (first, last) if one]
        shown = (f"{end:.1f}" if abs(end) >= 100 else f"{end:.3g}" for end in ends)
        return f"{(word or '').join(shown)} {name}"

    return LENGTH.sub(converted, text) if units.imperial else text


def for_client(text: str, units: Units, sources: Iterable[str] = ()) -> str:
    """Advice for whoever ran the analysis is left out.

    >>> warning = "/day 1/a.DZT: time zero is a guess: give --time-zero"
    >>> for_client(warning, Units("m", 2), ["/day 1/a.DZT"])
    'a.DZT: time zero is a guess'
    """
    for folder in {str(PurePath(source).parent) for source in sources} - {"."}:
        text = re.sub(re.escape(folder) + r"[/\\]", "", text)
    kept, *rest = re.split(r"([;:] )", FOLDERS.sub("", text))
    kept = TRAILING_ADVICE.sub("", kept)
    for mark, clause in zip(rest[::2], rest[1::2], strict=True):
        # After a file's name comes the warning itself, however it starts.
        is_advice = ADVICE.match(clause) and not (mark == ": " and FILE.fullmatch(kept))
        kept += "" if is_advice else mark + TRAILING_ADVICE.sub("", clause)
    return in_units(
        OPTION.sub(lambda found: f"the setting “{found[1].replace('-', ' ')}”", kept), units
    )


def sentence(text: str) -> str:
    """A file's name keeps its case."""
    first = text.partition(" ")[0]
    return (text[:1].upper() + text[1:] if first.isalpha() else text) + "."


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def listed(names: list[str], most: int = 12) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def name_of(source: str) -> str:
    name = PurePath(source.replace("\\", "/")).name.encode(errors="replace").decode()
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def line_names(entries: Sequence[Entry]) -> list[str]:
    """Each file's name, with its folder's and its channel only where it needs them."""
    names = [name_of(entry["source"]) for entry in entries]
    sources = Counter(
        name for name, _ in set(zip(names, (e["source"] for e in entries), strict=True))
    )
    channels = Counter(entry["source"] for entry in entries)
    return [
        f"{name_of(str(PurePath(entry['source']).parent))}: " * (sources[name] > 1)
        + name
        + f", channel {entry.get('channel')}" * (channels[entry["source"]] > 1)
        for name, entry in zip(names, entries, strict=True)
    ]
