"""Text in a PDF: always as text and never as markup, and each letter in a font that has it."""

import functools
import io
import itertools
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics, ttfonts

from gprhyp_plugin.reports.sketch_style import BOLD, FONT, INK, VERDICTS, font_file

GRAY = HexColor("#5a6570")
BOX = "□"  # for a letter that no font has


@functools.cache
def _styles() -> dict[str, Any]:
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(ttfonts.TTFont(name, font_file(name)))
    plain = ParagraphStyle(
        "plain", fontName=FONT, fontSize=8.8, leading=12.2, spaceAfter=4, textColor=INK
    )
    changes: dict[str, dict[str, Any]] = {
        "plain": {},
        "title": {"fontName": BOLD, "fontSize": 16, "leading": 20},
        "heading": {"fontName": BOLD, "fontSize": 11, "leading": 14, "spaceBefore": 11},
        "lead": {"fontName": BOLD},
        **{f"lead {k}": {"fontName": BOLD, "textColor": color} for k, color in VERDICTS.items()},
        "item": {"leftIndent": 11, "spaceAfter": 2, "bulletFontName": FONT},
        "quiet": {"fontSize": 7.6, "leading": 10.2, "textColor": GRAY, "spaceBefore": 3},
        "warning": {"backColor": HexColor("#fff4dd"), "borderPadding": 3}
        | {"spaceBefore": 7, "spaceAfter": 7},
        "cell": {"fontSize": 8, "leading": 10},
        "footer": {"fontSize": 7, "leading": 9, "textColor": GRAY},
    }
    return {name: plain.clone(name, **values) for name, values in changes.items()}


class Setter:
    """For one document, which holds no other letters than those of `text`.

    Attributes
    ----------
    missing : str
        The letters that no font on this machine has.
    """

    def __init__(self, text: str) -> None:
        self._styles, self._fonts, self.missing = _styles(), dict[str, str](), ""
        usual, bold = (pdfmetrics.getFont(name).face.charToGlyph for name in (FONT, BOLD))
        if all(ord(k) in usual and ord(k) in bold for k in set(text) if k.isprintable()):
            return
        from gprhyp_plugin.reports import fonts

        letters = fonts.foreign(text)
        for lender in fonts.lenders(letters):
            name, content = fonts.as_truetype(lender)
            pdfmetrics.registerFont(ttfonts.TTFont(name, io.BytesIO(content)))
            self._fonts |= dict.fromkeys(lender.letters, name)
        self.missing = "".join(sorted(letters - self._fonts.keys()))

    def is_plain(self, text: str) -> bool:
        return not any(letter in self._fonts or letter in self.missing for letter in text)

    def _runs(self, text: str) -> list[tuple[str | None, str]]:
        shown = (BOX if k in self.missing else k if k.isprintable() else " " for k in text)
        return [(font, "".join(run)) for font, run in itertools.groupby(shown, self._fonts.get)]

    def width(self, text: str, font: str, size: float) -> float:
        return sum(pdfmetrics.stringWidth(run, own or font, size) for own, run in self._runs(text))

    def paragraph(self, text: str, style: str, **changes: Any) -> Any:
        markup = "".join(
            f'<font name="{font}">{escape(run)}</font>' if font else escape(run)
            for font, run in self._runs(text)
        )
        look = self._styles[style].clone(style, **changes) if changes else self._styles[style]
        return platypus.Paragraph(markup, look, "•" if style == "item" else None)
