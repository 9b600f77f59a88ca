"""The holes as a PDF: a plan to scale, and for a slab the same at full size, in tiles."""

import itertools
from dataclasses import fields
from typing import Any

import numpy as np
import shapely
from reportlab.lib.colors import HexColor, white
from reportlab.lib.units import mm

from gprhyp_plugin.model.holes import BLOCKED, CLEAR, UNSEEN
from gprhyp_plugin.model.objects import BAR, FOUND
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.reports.client.blocks import Block, Drawing, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.client.pdf import typeset
from gprhyp_plugin.reports.holes.wording import SLAB, Answer
from gprhyp_plugin.reports.sketch_style import BOLD, FONT, FRAME, INK, VERDICTS
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.workflows.drilling.hazards import TARGET

WIDTH, PLAN_HEIGHT, TILE_HEIGHT = 170, 150, 210  # mm, which fit on A4 and on Letter
RIM = 9  # mm around the site, for labels
SCALES = [k * 10**power for power in range(7) for k in (1, 2, 2.5, 5)]
MOST_TILES = 60
COLORS = {CLEAR: VERDICTS["pass"], BLOCKED: VERDICTS["fail"], UNSEEN: VERDICTS["uncertain"]}
# A strip's fill and its middle, in the order of drawing.
BARS, UNSURE, OTHERS = ("#c9d6e6", "#27496d"), ("#fbe9b7", "#a87b00"), ("#e3c4e8", "#7b1f8a")
KEY = (
    "Strips are the numbered objects that reach this depth, with their size and errors: blue for "
    "bars, purple for pipes, cables and points, and yellow for suspected objects and doubtful "
    "echoes. Gray lines were walked; hatched ground was not scanned."
)


class Plan:
    """In the frame's offsets."""

    def __init__(self, answer: Answer) -> None:
        drilling, frame = answer.drilling, answer.frame
        self.answer, self.outline = answer, frame.shape(drilling.scanned.net.outline)
        self.lines = [frame.offsets(k.places) for k in drilling.scanned.net.courses.values()]
        self.holes = frame.offsets(np.array([complex(k.x, k.y) for k in answer.holes], complex))
        colors = {
            one["id"]: UNSURE if one["status"] != FOUND else BARS if one["kind"] == BAR else OTHERS
            for one in drilling.document["objects"]
        }
        self.strips = [
            (hazard, frame.shape(shape), colors.get(hazard.about["object"], UNSURE))
            for hazard, shape in zip(drilling.hazards, drilling.shapes, strict=True)
        ]
        self.strips.sort(key=lambda one: (BARS, UNSURE, OTHERS).index(one[2]))

    def draw(self, corner: complex, scale: float, height: float, canvas: Any) -> None:
        """`corner` is the offset at the lower left, and `height` is in mm."""
        factor, size = 1000 * mm / scale, complex(WIDTH, height) * mm
        window = shapely.box(corner.real, corner.imag, *as_points(corner + np.array(size) / factor))

        def path(parts: list[np.ndarray]) -> Any:
            drawn = canvas.beginPath()
            for part in parts:
                first, *rest = ((part - [corner.real, corner.imag]) * factor).tolist()
                drawn.moveTo(*first)
                for point in rest or [first]:
                    drawn.lineTo(*point)
            return drawn

        def stroke(parts: list[np.ndarray], color: str, width: float) -> None:
            canvas.setStrokeColor(HexColor(color))
            canvas.setLineWidth(width)
            canvas.drawPath(path(parts))

        canvas.saveState()
        canvas.clipPath(path([shapely.get_coordinates(window)]), stroke=0)
        canvas.setStrokeColor(HexColor("#d5dae0"))
        canvas.setLineWidth(0.4)
        canvas.lines(
            [(k, 0, k + size.imag, size.imag) for k in np.arange(-size.imag, size.real, 7)]
        )
        canvas.setFillColor(white)
        rings = shapely.get_rings(shapely.get_parts(self.outline))
        canvas.drawPath(path(list(map(shapely.get_coordinates, rings))), stroke=0, fill=1)
        canvas.setLineCap(1)
        shown = [one for one in self.strips if one[1].distance(window) < one[0].width + 1e-9]
        legs = [list(map(shapely.get_coordinates, shape.geoms)) for _, shape, _ in shown]
        for (hazard, _, (fill, _)), parts in zip(shown, legs, strict=True):
            stroke(parts, fill, 2 * hazard.width * factor)
        stroke([as_points(one) for one in self.lines], FRAME, 0.2)
        canvas.setFont(FONT, 7)
        for (hazard, shape, (_, ink)), parts in zip(shown, legs, strict=True):
            stroke(parts, ink, 0.7)
            points = shapely.get_coordinates(shape.intersection(window.buffer(-16 / factor)))
            if hazard.about["object"] and hazard.about["kind"] != TARGET and points.size:
                canvas.setFillColor(HexColor(ink))
                x, y = (points[0 if ink == UNSURE[1] else -1] - [corner.real, corner.imag]) * factor
                canvas.drawString(x + 1.5, y + 1.5, str(hazard.about["object"]))
        self._marks(canvas, (np.r_[0, self.holes] - corner) * factor, factor)
        canvas.restoreState()
        canvas.setLineWidth(0.5)
        canvas.rect(0, 0, size.real, size.imag)

    def _marks(self, canvas: Any, places: np.ndarray, factor: float) -> None:
        (x, y), *holes = as_points(places).tolist()
        canvas.setStrokeColor(INK)
        canvas.setFillColor(INK)
        canvas.setLineWidth(1.4)
        canvas.lines([(x, y, x + 30, y), (x, y, x, y + 30)])
        canvas.setFont(BOLD, 11)
        canvas.drawString(x + 4, y + 4, "A")
        canvas.setFont(FONT, 7)
        canvas.drawString(x + 12, y - 9, "along")
        canvas.drawRightString(x - 3, y + 22, "left")
        radius = self.answer.drilling.diameter / 2 * factor
        canvas.setFont(BOLD, 9)
        for number, ((x, y), hole) in enumerate(zip(holes, self.answer.holes, strict=True), 1):
            canvas.setStrokeColor(COLORS[hole.verdict])
            canvas.setFillColor(COLORS[hole.verdict])
            canvas.setLineWidth(1.2)
            canvas.circle(x, y, radius)
            canvas.setLineWidth(0.5)
            canvas.lines([(x - 4, y, x + 4, y), (x, y - 4, x, y + 4)])
            # In print without color, a hole that must not be drilled still says so.
            label = f"{number}" + f" {hole.verdict}" * (hole.verdict != CLEAR)
            canvas.drawString(x + 0.75 * radius + 2, y + 0.75 * radius + 2, label)

    def drawing(self, corner: complex, scale: float, height: float, caption: str) -> Drawing:
        def draw(canvas: Any) -> None:
            canvas.setFont(FONT, 8)
            canvas.setFillColor(INK)
            canvas.drawString(0, height * mm + 5, caption)
            self.draw(corner, scale, height, canvas)

        return Drawing(WIDTH * mm, height * mm + 16, draw)

    def to_scale(self) -> Drawing:
        left, bottom, right, top = self.outline.bounds
        least = 1000 * max(
            (right - left) / (WIDTH - 2 * RIM), (top - bottom) / (PLAN_HEIGHT - 2 * RIM)
        )
        scale = next(one for one in SCALES if one >= least)
        height = max(1000 * (top - bottom) / scale + 2 * RIM, 50)
        corner = complex(left + right, bottom + top) / 2 - complex(WIDTH, height) / 2000 * scale
        caption = f"Scale 1:{scale:g}, if this frame is printed {WIDTH} mm wide."
        return self.drawing(corner, scale, height, caption)

    def tiles(self) -> list[Drawing]:
        """They start at corner A. Of a large slab, only those with a hole are printed."""
        left, bottom, right, top = np.add(self.outline.bounds, [1e-4, 1e-4, -1e-4, -1e-4])
        across, up, radius = WIDTH / 1000, TILE_HEIGHT / 1000, self.answer.drilling.diameter / 2

        def covering(x: tuple[float, float], y: tuple[float, float]) -> set[tuple[int, int]]:
            rows, columns = (
                range(int(low // step), int(high // step) + 1)
                for (low, high), step in ((y, up), (x, across))
            )
            return set(itertools.product(rows, columns))

        chosen = whole = covering((left, right), (bottom, top))
        if len(whole) > MOST_TILES:
            chosen = whole & {
                tile
                for x, y in as_points(self.holes)
                for tile in covering((x - radius, x + radius), (y - radius, y + radius))
            }
        units = self.answer.units
        return [
            self.drawing(
                complex(column * across, row * up),
                1,
                TILE_HEIGHT,
                f"Full size if {WIDTH} by {TILE_HEIGHT} mm. The lower left corner lies "
                f"{units.position(column * across)} {units.along} along and "
                f"{units.position(row * up)} {units.along} left of A.",
            )
            for row, column in sorted(chosen)
        ]


def sheet(answer: Answer, warnings: list[str], basis: str, asked: str) -> tuple[bytes, str]:
    """The PDF, and the letters for which this machine has no font. `warnings` are sentences,
    `basis` names the result, and `asked` says how the places were chosen."""
    plan, stored = Plan(answer), answer.drilling.scanned.lines[0]["report"]
    names = {one.name for one in fields(Presentation)} - {"logo"}
    shown = Presentation(**{name: value for name, value in stored.items() if name in names})
    blocks: list[Block] = [Text(text, "warning") for text in warnings]
    blocks += [Text(answer.origin, "lead"), plan.to_scale(), quiet(KEY)]
    blocks.append(
        Table(*answer.table(), words=(1, 8)) if answer.holes else Text(answer.why_none(), "lead")
    )
    blocks += [heading("What this does not show"), *(Text(k, "item") for k in answer.limits())]
    clear = any(one.verdict == CLEAR for one in answer.holes)
    tiles = plan.tiles() if clear and answer.drilling.scanned.wavelength < SLAB else []
    if tiles:
        blocks.append(
            Text(
                "The pages that follow are at full size. Print them without scaling, measure one "
                "frame, cut along the frames, and lay them edge to edge from corner A."
            )
        )
    report = Report.of(answer.title, shown, blocks)
    report.facts.extend([("Asked for", asked), ("Based on", basis)])
    report.appendix.extend(tiles)
    return typeset(report, letter=shown.units == "imperial")
