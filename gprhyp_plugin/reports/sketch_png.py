"""A Sketch of a section as a PNG. matplotlib would take a third of a short line's whole run."""

import contextlib
import functools
import io

from PIL import Image, ImageDraw, ImageFont

from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.sketch_style import FONT, FRAME, INK, STROKES, font_file

LEFT, RIGHT, TOP, BOTTOM = 80, 95, 42, 62  # pixels around the plotting area
FINER = 2  # times: the curves are drawn larger and then reduced, which smooths them
RINGS = "#ffd400c0"


@functools.cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(FONT), size)


def _title_font(title: str) -> ImageFont.FreeTypeFont:
    """A file's name may be in any script."""
    if not title.isascii():
        from gprhyp_plugin.reports import fonts

        if lenders := fonts.foreign(title) and fonts.lenders(frozenset(title))[:1]:
            with contextlib.suppress(OSError):
                return ImageFont.truetype(lenders[0].path, 20)
    return _font(20)


def _plot(sketch: Sketch) -> Image.Image:
    layer = Image.new("RGBA", (FINER * sketch.width, FINER * sketch.height))
    pen = ImageDraw.Draw(layer)
    for shape in sketch.shapes:
        word, points = shape.kind.split()[-1], FINER * shape.points
        color, width = STROKES[word]
        if "dots" not in shape.kind:
            pen.line(points.ravel().tolist(), color, round(1.4 * FINER * width))
            continue
        for x, y in points.tolist():
            radius = FINER * width * (0.85 if word == "doubtful" else 0.7)
            box = (x - radius, y - radius, x + radius, y + radius)
            pen.ellipse(box, *((None, RINGS, 2 * FINER) if word == "doubtful" else (color,)))
    section = Image.open(io.BytesIO(sketch.jpeg)).resize(
        (sketch.width, sketch.height), Image.Resampling.BILINEAR
    )
    return Image.alpha_composite(section.convert("RGBA"), layer.reduce(FINER))


def sketch_png(sketch: Sketch, title: str, key: str) -> bytes:
    right, bottom = LEFT + sketch.width, TOP + sketch.height
    picture = Image.new("RGB", (right + RIGHT, bottom + BOTTOM), "white")
    picture.paste(_plot(sketch), (LEFT, TOP))
    pen, small, usual = ImageDraw.Draw(picture), _font(14), _font(17)
    for x, y, text in sketch.labels:
        left, top, *rest = pen.textbbox((LEFT + x, TOP + y), text, small, "mm")
        pen.rounded_rectangle(
            (left - 3, top - 3, rest[0] + 3, rest[1] + 3), 3, "white", STROKES["curve"][0]
        )
        pen.text((LEFT + x, TOP + y), text, INK, small, "mm")
    pen.rectangle((LEFT, TOP, right, bottom), outline=FRAME)
    for x, text in sketch.x_ticks:
        pen.line((LEFT + x, bottom, LEFT + x, bottom + 5), FRAME)
        pen.text((LEFT + x, bottom + 8), text, INK, usual, "ma")
    for edge, side, ticks in ((LEFT, -1, sketch.y_ticks), (right, 1, sketch.right_ticks)):
        for y, text in ticks:
            pen.line((edge, TOP + y, edge + 5 * side, TOP + y), FRAME)
            pen.text((edge + 9 * side, TOP + y), text, INK, usual, "lm" if side > 0 else "rm")
    pen.text(((LEFT + right) / 2, bottom + 34), sketch.x_label, INK, usual, "ma")
    pen.text((LEFT, TOP - 10), title, INK, _title_font(title), "ls")
    pen.text((right, bottom + 37), key, FRAME, small, "ra")
    for x, text in ((4, sketch.y_label), (right + RIGHT - 28, sketch.right_label)):
        strip = Image.new("RGB", (sketch.height, 24), "white")
        ImageDraw.Draw(strip).text((sketch.height / 2, 12), text, INK, usual, "mm")
        picture.paste(strip.rotate(90, expand=True), (x, TOP))
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()
