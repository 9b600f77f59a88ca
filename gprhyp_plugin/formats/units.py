"""Units as people and instruments spell them, and their place in a column's title."""

import re
from collections.abc import Mapping
from pathlib import Path

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.quantities import METERS, NANOSECONDS

LENGTHS = (
    METERS | dict.fromkeys(("foot", "feet"), 0.3048) | dict.fromkeys(("inch", "inches"), 0.0254)
)
LENGTHS |= {
    f"{prefix}{word}": size
    for prefix, size in {
        "": 1.0,
        "centi": 0.01,
        "zenti": 0.01,
        "milli": 0.001,
        "kilo": 1000.0,
    }.items()
    for word in ("meter", "meters", "metre", "metres")
}
TIMES = NANOSECONDS | {"μs": 1e3, "ms": 1e6, "nsec": 1.0, "psec": 1e-3, "usec": 1e3}
TIMES |= {
    f"{prefix}{word}": size
    for prefix, size in {"": 1e9, "pico": 1e-3, "nano": 1.0, "micro": 1e3, "milli": 1e6}.items()
    for word in ("sec", "second", "seconds")
}
COUNTS = {"sample", "samples", "trace", "traces", "scan", "scans", "px", "pixel", "pixels"}
OTHER_UNITS = {"yd", "yard", "yards", "mile", "miles", "deg", "degrees"}


def words_of(title: str) -> list[str]:
    """With "in" as a unit only at the end: "distance in cm"."""
    joined = r"\b([xyt]|dist|pos|time|twt)(mm|cm|m|ft|in|ns|ps|us)\b"
    parted = re.sub(r"(?<=[a-z])(?=[A-Z](?:[a-z]{2}|\b(?<![a-z][S])))", " ", title).casefold()
    words = re.findall(r"[^\W\d_]+", re.sub(joined, r"\1 \2", parted))
    return [word for place, word in enumerate(words) if word != "in" or place == len(words) - 1]


def named_unit(title: str, units: Mapping[str, float]) -> str | None:
    words = words_of(title)
    return next((word for word in reversed(words[1:] or words) if word in units), None)


def unit_of(path: Path, title: str, around: str, units: Mapping[str, float]) -> float:
    """The size of a column's unit, which is m or ns unless its title says otherwise.

    Another unit in the text `around` the table may or may not be this column's, so it is refused.
    """
    words, named = words_of(title), named_unit(title, units)
    bracketed = re.search(r"[(\[/]([^)\]]*)", title)
    wanted = "two-way times" if units is TIMES else "distances"
    unknown = bracketed and (not named or re.search(r"[0-9]", bracketed[1]))
    other = not named and (
        set(words[1:]) & {*LENGTHS, *TIMES} or set(words) & (COUNTS | OTHER_UNITS)
    )
    if unknown or other or {"one", "way"} <= set(words) or {"oneway", "owt"} & set(words):
        raise InputError(
            f"{path}: the unit in {title!r} cannot be used; convert that column to {wanted} in "
            f"{', '.join(list(units)[:4])}"
        )
    # A unit after a number belongs to that number, and these words have other meanings too.
    free = set(words_of(re.sub(r"[0-9]\s*[^\W\d_]+", " ", around))) - {"in", "s", "us", "second"}
    loose = sorted(word for word in free if units.get(word, 1) != 1)
    if loose and not named:
        raise InputError(
            f"{path}: the text around the table mentions {loose[0]}; put each column's unit into "
            "its header, as in 'x (m)'"
        )
    return units[named] if named else 1.0
