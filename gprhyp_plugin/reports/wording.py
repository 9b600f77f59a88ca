"""Notices for a page's reader, and small pieces of sentences."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

from gprhyp_plugin.model.notices import as_notice
from gprhyp_plugin.model.objects import BuriedObject
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.units import Units


def for_client(text: str, units: Units) -> str:
    """A notice without advice or folders. Plain text stays as it is."""
    return as_notice(text).worded("client", units.system)


def for_operator(text: str, units: Units) -> str:
    return as_notice(text).worded("terminal", units.system)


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


def users_name(one: BuriedObject) -> str:
    """Its name and its type, as far as the user gave them."""
    utility = f"({one.utility})" if one.name and one.utility else one.utility
    return " ".join(filter(None, (one.name, utility)))


def number_and_name(one: BuriedObject) -> str:
    return f"{one.id} “{name}”" if (name := users_name(one)) else str(one.id)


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
