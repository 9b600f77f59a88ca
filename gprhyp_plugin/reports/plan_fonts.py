"""Fonts for a user's text in matplotlib's pictures, in any script."""

import functools
from typing import Any

from matplotlib import font_manager

FONT = "DejaVu Sans"  # which comes with matplotlib


def font_of(text: str, weight: str = "normal") -> dict[str, Any]:
    """The keywords of a text, with an installed font for any script that the usual one lacks."""
    if path := _unlisted_font(text):
        return {"fontproperties": font_manager.FontProperties(fname=path)}
    families = list(dict.fromkeys([FONT, *filter(None, map(_family_for, text))]))
    # The others may have no bold.
    return {"family": families, "weight": weight if len(families) == 1 else "normal"}


def undrawn(text: str) -> set[str]:
    """Its letters that show as boxes."""
    return set() if _unlisted_font(text) else _lacking(text)


def _lacking(text: str) -> set[str]:
    return {letter for letter in text if letter.isprintable() and not _family_for(letter)}


def _has(path: str, text: str) -> bool:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # matplotlib's list outlives a font that was removed
        return False
    return all(font.get_char_index(ord(letter)) for letter in text)


@functools.cache
def _family_for(letter: str) -> str | None:
    if letter.isascii():
        return FONT
    usual = (one for one in font_manager.fontManager.ttflist if one.style == "normal")
    for one in sorted(usual, key=lambda one: (one.name != FONT, one.name)):
        if not one.name.startswith("Last Resort") and _has(one.fname, letter):
            return one.name
    return None


def _unlisted_font(text: str) -> str | None:
    """matplotlib lists the fonts only once, and so misses one that was installed later."""
    paths = (path for letter in sorted(_lacking(text)) for path in _installed_with(letter))
    return next((path for path in paths if _has(path, text)), None)


@functools.cache
def _installed_with(letter: str) -> list[str]:
    from gprhyp_plugin.reports import fonts

    return [lender.path for lender in fonts.lenders(frozenset(letter))]
