"""A Sketch on a PDF's page, in the colors of the style sheet."""

import io
from typing import Any

from reportlab.lib.colors import HexColor, white
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable

from gprhyp_plugin.reports.sketch import Shape, Sketch
from gprhyp_plugin.reports.sketch_style import BAND, BOLD, FONT, FRAME, INK, STROKES

LEFT, RIGHT, TOP, BOTTOM = 58, 58, 8, 40  # pixels around the plotting area


class DrawnSketch(Flowable):
    def __init__(self, sketch: Sketch, width: float) -> None:
        super().__init__()
        self.sketch, self.factor = sketch, width / (sketch.width + LEFT + RIGHT)
        self.width, self.height = width, self.factor * (sketch.height + TOP + BOTTOM)

    def draw(self) -> None:
        canvas, sketch = self.canv, self.sketch
        width, height = sketch.width, sketch.height
        canvas.scale(self.factor, self.factor)
        canvas.translate(LEFT, BOTTOM)
        canvas.saveState()
        frame = canvas.beginPath()
        frame.rect(0, 0, width, height)
        canvas.clipPath(frame, stroke=0)
        if sketch.jpeg:
            canvas.drawImage(ImageReader(io.BytesIO(sketch.jpeg)), 0, 0, width, height)
        canvas.setLineCap(1)
        for shape in sketch.shapes:
            self._shape(canvas, shape)
        canvas.restoreState()
        canvas.setFont(BOLD, 12)
        for x, y, text in sketch.labels:
            canvas.setFillColor(white)
            canvas.roundRect(
                x - 4.5 * len(text) - 2, height - y - 3, 9 * len(text) + 4, 15, 3, 0, 1
            )
            canvas.setFillColor(INK)
            canvas.drawCentredString(x, height - y, text)
        self._axes(canvas)

    def _shape(self, canvas: Any, shape: Shape) -> None:
        word = shape.kind.split()[-1]
        color, size = STROKES[word]
        points = [(x, self.sketch.height - y) for x, y in shape.points.tolist()]
        canvas.setStrokeColor(HexColor(color, hasAlpha=len(color) > 7))
        canvas.setLineWidth(size)
        canvas.setDash([6, 4] if word in ("interface", "limit") else [])
        if "dots" in shape.kind:
            canvas.lines([(x, y, x + 0.01, y) for x, y in points])
        elif word == "bars":
            canvas.lines([(*a, *b) for a, b in zip(points[::2], points[1::2], strict=True)])
        else:
            path = canvas.beginPath()
            path.moveTo(*points[0])
            for point in points[1:]:
                path.lineTo(*point)
            canvas.setFillColor(BAND)
            canvas.drawPath(path, fill=word == "band")

    def _axes(self, canvas: Any) -> None:
        sketch = self.sketch
        width, height = sketch.width, sketch.height
        canvas.setStrokeColor(FRAME)
        canvas.setFillColor(INK)
        canvas.setFont(FONT, 13)
        canvas.rect(0, 0, width, height)
        for x, text in sketch.x_ticks:
            canvas.line(x, 0, x, -4)
            canvas.drawCentredString(x, -17, text)
        for y, text in sketch.y_ticks:
            canvas.line(0, height - y, -4, height - y)
            canvas.drawRightString(-6, height - y - 4, text)
        for y, text in sketch.right_ticks:
            canvas.line(width, height - y, width + 4, height - y)
            canvas.drawString(width + 7, height - y - 4, text)
        canvas.drawCentredString(width / 2, -34, sketch.x_label)
        canvas.rotate(90)
        canvas.drawCentredString(height / 2, 45, sketch.y_label)
        canvas.drawCentredString(height / 2, -width - 53, sketch.right_label)
