"""A report as a PDF."""

import io
from collections.abc import Iterator
from typing import Any

from reportlab import platypus
from reportlab.lib import enums, pagesizes
from reportlab.lib.colors import HexColor
from reportlab.lib.utils import ImageReader

from gprhyp_plugin._version import __version__
from gprhyp_plugin.reports.client.blocks import Block, Drawing, Picture, Report, Room, Table, Text
from gprhyp_plugin.reports.client.pdf_sketch import DrawnSketch
from gprhyp_plugin.reports.client.pdf_text import BOX, GRAY, Setter
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.sketch_style import BOLD, FONT, INK, VERDICTS

MARGIN, TALLEST, LOGO = 48, 0.47, (150, 48)  # points; of a page, for a picture; points
RULE, SHADE = HexColor("#d5dae0"), HexColor("#f2f4f6")
SIGNATURE = f"Checked by {'_' * 36} Date {'_' * 18}"
UNPRINTED = f"Some letters could not be printed, and show as {BOX}. The report's web page has them."
SMALLEST = 0.85  # of its size, to which a table shrinks before its head wraps
LONG = 15  # rows, from which a table may start on a page that cannot hold all of it


class _Drawn(platypus.Flowable):
    def __init__(self, drawing: Drawing) -> None:
        super().__init__()
        self.drawing, self.width, self.height = drawing, drawing.width, drawing.height

    def draw(self) -> None:
        self.drawing.drawn(self.canv)


def _picture(picture: Picture, width: float, height: float) -> Any:
    across, down = ImageReader(io.BytesIO(picture.png)).getSize()
    scale = min(width / across, height / down)
    return platypus.Image(io.BytesIO(picture.png), across * scale, down * scale)


def _table(table: Table, width: float, setter: Setter) -> Any:
    """A table that is too wide shrinks. Its long cells wrap, and if need be its head."""
    columns = range(len(table.head))
    body = [max((setter.width(row[k], FONT, 8) for row in table.rows), default=0) for k in columns]
    body = [min(size, width / (2 if k == columns[-1] else 3)) for k, size in enumerate(body)]
    for parts in ([[cell] for cell in table.head], [cell.split() for cell in table.head]):
        heads = [max((setter.width(word, BOLD, 8) for word in own), default=0) for own in parts]
        widths = [max(pair) + 13 for pair in zip(body, heads, strict=True)]
        if SMALLEST * sum(widths) <= width:
            break
    scale = min(width / sum(widths), 1)

    def cell(text: str, k: int, font: str) -> Any:
        if setter.is_plain(text) and setter.width(text, font, 8) <= widths[k] - 12:
            return text  # a paragraph takes many times as long
        side = enums.TA_LEFT if k in table.words else enums.TA_RIGHT
        return setter.paragraph(text, "cell", fontName=font, fontSize=8 * scale, alignment=side)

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
    rows = [
        [cell(text, k, FONT if n else BOLD) for k, text in enumerate(row)]
        for n, row in enumerate((table.head, *table.rows))
    ]
    return platypus.Table(
        rows, [one * scale for one in widths], style=style, repeatRows=1, hAlign="LEFT"
    )


def _flowable(block: Block, width: float, height: float, setter: Setter) -> Any:
    if isinstance(block, Text):
        return setter.paragraph(block.text, block.style)
    if isinstance(block, Table):
        return _table(block, width, setter)
    if isinstance(block, Sketch):
        return DrawnSketch(block, width)
    if isinstance(block, Drawing):
        return _Drawn(block)
    if isinstance(block, Room):
        rules = [("LINEBELOW", (0, 0), (-1, -1), 0.4, GRAY)]
        ruled = platypus.Table([[""]] * block.lines, [width], 20, style=rules)
        return platypus.KeepTogether([setter.paragraph(block.title, "heading"), ruled])
    return _picture(block, width, height * (0.8 if block.about == "Depth slices" else TALLEST))


def _flowing(blocks: list[Block], width: float, height: float, setter: Setter) -> list[Any]:
    """A heading stays with what follows it, and a caption with what it explains."""
    groups, before = list[list[Block]](), ""
    for block in blocks:
        style = block.style if isinstance(block, Text) else ""
        if before == "heading" or (style == "quiet" and not before and groups):
            groups[-1].append(block)
        else:
            groups.append([block])
        before = style
    story = []
    for group in groups:
        items = [_flowable(block, width, height, setter) for block in group]
        if any(isinstance(block, Table) and len(block.rows) > LONG for block in group):
            story += [platypus.CondPageBreak(height / 5), *items]
        else:
            story += [platypus.KeepTogether(items)] if len(items) > 1 else items
    return story


def _texts(report: Report) -> Iterator[str]:
    yield from (report.title, *(value for _, value in report.facts))
    for block in (*report.blocks, *report.appendix):
        if isinstance(block, Text):
            yield block.text
        elif isinstance(block, Table):
            yield from map("".join, (block.head, *block.rows))


def typeset(report: Report, letter: bool) -> tuple[bytes, str]:
    """The PDF, and the letters for which this machine has no font."""
    page, buffer = pagesizes.LETTER if letter else pagesizes.A4, io.BytesIO()
    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    facts, setter = dict(report.facts), Setter("".join(_texts(report)))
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
        setter.paragraph(report.title, "title"),
        *(setter.paragraph(f"{k}: {v}", "cell") for k, v in report.facts),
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
    top += [setter.paragraph(UNPRINTED, "warning")] if setter.missing else []
    story = [*top, *_flowing(report.blocks, width, height, setter)]
    story += [platypus.Spacer(1, 22), setter.paragraph(SIGNATURE, "plain")]
    if report.appendix:
        story += [platypus.PageBreak(), *_flowing(report.appendix, width, height, setter)]

    def footer(canvas: Any, _: Any) -> None:
        name = facts.get("Project", report.title)[:80]
        text = setter.paragraph(f"{name} · Made with gprhyp {__version__}", "footer")
        text.drawOn(canvas, MARGIN + 6, 35 - text.wrap(width - 50, MARGIN)[1])
        canvas.setFont(FONT, 7)
        canvas.setFillColor(GRAY)
        canvas.drawRightString(page[0] - MARGIN - 6, 28, f"Page {canvas.getPageNumber()}")

    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return buffer.getvalue(), setter.missing
