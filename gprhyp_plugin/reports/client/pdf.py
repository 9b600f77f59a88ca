"""A report as a PDF."""

import functools
import io
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib import pagesizes
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics, ttfonts

from gprhyp_plugin._version import __version__
from gprhyp_plugin.reports.client.blocks import Block, Drawing, Picture, Report, Table, Text
from gprhyp_plugin.reports.client.pdf_sketch import DrawnSketch
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.sketch_style import BOLD, FONT, INK, VERDICTS, font_file

MARGIN, TALLEST, LOGO = 48, 0.47, (150, 48)  # points; of a page, for a picture; points
GRAY, RULE, SHADE = HexColor("#5a6570"), HexColor("#d5dae0"), HexColor("#f2f4f6")
SIGNATURE = "Checked by  ______________________________      Date  ________________"


class _Drawn(platypus.Flowable):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self.drawing, self.width, self.height = drawing, drawing.width, drawing.height

    def draw(self) -> None:
        self.drawing.drawn(self.canv)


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
        "item": {"leftIndent": 11, "spaceAfter": 2, "bulletFontName": FONT},
        "quiet": {"fontSize": 7.6, "leading": 10.2, "textColor": GRAY, "spaceBefore": 3},
        "warning": {"backColor": HexColor("#fff4dd"), "borderPadding": 3, "spaceBefore": 7},
        "cell": {"fontSize": 8, "leading": 10},
    }
    return {name: plain.clone(name, **values) for name, values in changes.items()}


def _paragraph(text: str, style: str) -> Any:
    return platypus.Paragraph(escape(text), _styles()[style], "•" if style == "item" else None)


def _picture(picture: Picture, width: float, height: float) -> Any:
    across, down = ImageReader(io.BytesIO(picture.png)).getSize()
    scale = min(width / across, height / down)
    return platypus.Image(io.BytesIO(picture.png), across * scale, down * scale)


def _table(table: Table, width: float) -> Any:
    rows: list[list[Any]] = [list(row) for row in (table.head, *table.rows)]
    widths = [
        max(pdfmetrics.stringWidth(row[k], FONT if n else BOLD, 8) for n, row in enumerate(rows))
        + 12
        for k in range(len(table.head))
    ]
    if widths[0] > width / 3:  # a long name wraps
        widths[0] = width / 3
        for row in rows[1:]:
            row[0] = _paragraph(row[0], "cell")
    scale = min(width / sum(widths), 1)
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), FONT, 8 * scale),
        ("FONT", (0, 0), (-1, 0), BOLD, 8 * scale),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("BACKGROUND", (0, 0), (-1, 0), SHADE),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
        ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
        *(("ALIGN", (k, 0), (k, -1), "LEFT") for k in table.words),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 6 * scale) for side in ("LEFT", "RIGHT")),
    ]
    for n, row in enumerate(table.rows, 1):
        style += [
            ("TEXTCOLOR", (k, n), (k, n), VERDICTS[c]) for k, c in enumerate(row) if c in VERDICTS
        ]
    return platypus.Table(
        rows, [one * scale for one in widths], style=style, repeatRows=1, hAlign="LEFT"
    )


def _flowing(blocks: list[Block], width: float, height: float) -> list[Any]:
    """A heading stays with what follows it, and a caption with what it explains."""
    groups, before = list[list[Any]](), ""
    for block in blocks:
        style = block.style if isinstance(block, Text) else ""
        if isinstance(block, Text):
            item = _paragraph(block.text, block.style)
        elif isinstance(block, Table):
            item = _table(block, width)
        elif isinstance(block, Sketch):
            item = DrawnSketch(block, width)
        elif isinstance(block, Drawing):
            item = _Drawn(block)
        else:
            item = _picture(
                block, width, height * (0.8 if block.about == "Depth slices" else TALLEST)
            )
        if before == "heading" or (style == "quiet" and not before):
            groups[-1].append(item)
        else:
            groups.append([item])
        before = style
    return [platypus.KeepTogether(group) for group in groups]


def pdf_bytes(report: Report, letter: bool) -> bytes:
    page, buffer = pagesizes.LETTER if letter else pagesizes.A4, io.BytesIO()
    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    facts = dict(report.facts)
    document = platypus.SimpleDocTemplate(
        buffer,
        pagesize=page,
        title=report.title,
        author=facts.get("Operator", ""),
        invariant=1,
        **margins,
    )
    width, height = document.width - 12, document.height - 12  # less the frame's padding
    top = [
        _paragraph(report.title, "title"),
        *(_paragraph(f"{k}: {v}", "cell") for k, v in report.facts),
    ]
    if report.logo:
        style = [
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("ALIGN", (1, 0), (1, 0), "RIGHT"),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ]
        top = [
            platypus.Table(
                [[top, _picture(report.logo, *LOGO)]],
                [width - LOGO[0] - 12, LOGO[0] + 12],
                style=style,
            )
        ]
    story = [*top, *_flowing(report.blocks, width, height)]
    story += [platypus.Spacer(1, 22), _paragraph(SIGNATURE.replace("  ", "\u00a0 "), "plain")]
    if report.appendix:
        story += [platypus.PageBreak(), *_flowing(report.appendix, width, height)]

    def footer(canvas: Any, _: Any) -> None:
        canvas.setFont(FONT, 7)
        canvas.setFillColor(GRAY)
        name = facts.get("Project", report.title)[:80]
        canvas.drawString(MARGIN + 6, 28, f"{name}  ·  Made with gprhyp {__version__}")
        canvas.drawRightString(page[0] - MARGIN - 6, 28, f"Page {canvas.getPageNumber()}")

    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return buffer.getvalue()
