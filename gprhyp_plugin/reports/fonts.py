"""Letters that the usual font lacks, such as Chinese and Japanese, from the machine's own fonts."""

import contextlib
import functools
import hashlib
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from gprhyp_plugin.reports.sketch_style import BOLD, FONT, font_file

# Parts of the files' names of plain fonts for Chinese, Japanese and Korean, which are tried first.
LIKELY = re.compile("sanscjk|hansans|wqy|ipa|fallback|yahei|msyh|goth|meiryo|pingfang|hiragino|hei")
ORNATE = re.compile("bold|light|thin|black|italic|oblique|serif")
NO_EMBEDDING = 0x0202  # bits of OS/2's fsType: a restricted license, and bitmaps alone


class Lender(NamedTuple):
    path: str
    letters: frozenset[str]


@functools.cache
def _usual() -> frozenset[int]:
    plain, bold = (TTFont(font_file(name), lazy=True) for name in (FONT, BOLD))
    with plain, bold:
        return frozenset(plain.getBestCmap().keys() & bold.getBestCmap().keys())


def foreign(text: str) -> frozenset[str]:
    """Its letters that the usual font lacks."""
    return frozenset(k for k in set(text) if k.isprintable() and ord(k) not in _usual())


def installed() -> list[str]:
    from matplotlib.font_manager import findSystemFonts

    return findSystemFonts()


def _offers(letters: frozenset[str]) -> Iterator[Lender]:
    def rank(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.lower()
        return not LIKELY.search(name), bool(ORNATE.search(name)), path

    for path in sorted(installed(), key=rank):
        own = frozenset[str]()
        # A damaged font fails in any way, and is no reason to have no report.
        with contextlib.suppress(Exception), TTFont(path, fontNumber=0, lazy=True) as font:
            rights = font["OS/2"].fsType if "OS/2" in font else 0
            drawn = any(table in font for table in ("glyf", "CFF ", "CFF2"))
            if drawn and not rights & NO_EMBEDDING and "lastresort" not in path.lower():
                known = font.getBestCmap()
                own = frozenset(k for k in letters if ord(k) in known)
        if own:
            yield Lender(path, own)


def lenders(letters: frozenset[str]) -> list[Lender]:
    """One font for all of them if there is one, so that they look alike. Some may have none."""
    offers = []
    for offer in _offers(letters) if letters else ():
        if offer.letters == letters:
            return [offer]
        offers.append(offer)
    chosen = []
    for offer in sorted(offers, key=lambda one: -len(one.letters)):
        if own := offer.letters & letters:
            chosen.append(Lender(offer.path, own))
            letters -= own
    return chosen


def as_truetype(lender: Lender) -> tuple[str, bytes]:
    """A name, and a font of just its letters. reportlab reads no PostScript outlines, and those
    are what Noto Sans CJK and Hiragino have."""
    codes = sorted(map(ord, lender.letters))
    name = "Lent" + hashlib.sha256(ascii((lender.path, codes)).encode()).hexdigest()[:12]
    glyphs: dict[str, Any] = {".notdef": TTGlyphPen(None).glyph()}
    widths = {".notdef": 0}
    with TTFont(lender.path, fontNumber=0, lazy=True) as font:
        shapes, known, size = font.getGlyphSet(), font.getBestCmap(), font["head"].unitsPerEm
        for code in codes:
            outline, pen = DecomposingRecordingPen(shapes), TTGlyphPen(None)
            shapes[known[code]].draw(outline)
            outline.replay(Cu2QuPen(pen, size / 1000))
            glyphs[f"u{code:X}"], widths[f"u{code:X}"] = pen.glyph(), shapes[known[code]].width
    built = FontBuilder(size)
    built.setupGlyphOrder(list(glyphs))
    built.setupCharacterMap({code: f"u{code:X}" for code in codes})
    built.setupGlyf(glyphs)
    built.setupHorizontalMetrics({k: (widths[k], getattr(glyphs[k], "xMin", 0)) for k in glyphs})
    built.setupHorizontalHeader(ascent=size, descent=-size // 4)
    built.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    built.setupOS2(fsType=0)
    built.setupPost()
    built.updateHead(created=0, modified=0)  # so that the same report has the same bytes
    buffer = io.BytesIO()
    built.save(buffer)
    return name, buffer.getvalue()
