"""Small plots as inline SVG. matplotlib would take a tenth of a second for each target."""

import base64
import io
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from PIL import Image as Bitmap

from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.pictures import Image, Span, nice_ticks
from gprhyp_plugin.reports.units import Units

NARROW = 280  # pixels


class Shape(NamedTuple):
    """`kind` is a class of the style sheet, such as "dots", "curve", "band" or "rule"."""

    kind: str
    points: FloatArray

    @property
    def path(self) -> str:
        count = len(self.points)
        if "dots" in self.kind:
            pattern = "M%g %gh0" * count
        else:
            pattern = (
                "M%g %g %g %g" * (count // 2) if "bars" in self.kind else "M" + "%g %g " * count
            )
        return pattern % tuple(self.points.round(1).ravel().tolist())


@dataclass
class Sketch:
    """Everything is in pixels of the plotting area. `y` runs from its top to its bottom.

    x is labeled with its values times `x_scale`. With a `readout`, a page lets the reader
    zoom: it holds the units' names, and times with the depths that they stand for.
    """

    x: Span
    y: Span
    x_label: str
    y_label: str
    width: int = 250
    height: int = 150
    jpeg: bytes = b""
    shapes: list[Shape] = field(default_factory=list)
    labels: list[tuple[int, int, str]] = field(default_factory=list)
    right_label: str = ""
    right_ticks: list[tuple[int, str]] = field(default_factory=list)
    x_scale: float = 1.0
    readout: dict[str, Any] | None = None

    @property
    def image(self) -> str:
        return data_url(self.jpeg, "jpeg") if self.jpeg else ""

    @property
    def narrow(self) -> "Sketch":
        """The same chart for a phone, on which this one's labels would shrink past reading."""
        factor = np.array([NARROW / self.width, 1])
        shapes = [Shape(one.kind, one.points * factor) for one in self.shapes]
        return replace(self, width=NARROW, shapes=shapes)

    def along(self, units: Units, label: str = "Position") -> "Sketch":
        """With its x, which is in m, labeled in these units."""
        self.x_label, self.x_scale = f"{label} ({units.along})", units.along_scale
        return self

    def across(self, x: FloatArray | float) -> FloatArray:
        return (np.asarray(x) - self.x[0]) * (self.width / (self.x[1] - self.x[0]))

    def down(self, y: FloatArray | float) -> FloatArray:
        return (np.asarray(y) - self.y[0]) * (self.height / (self.y[1] - self.y[0]))

    @property
    def x_ticks(self) -> list[tuple[int, str]]:
        ticks = nice_ticks(
            self.x[0] * self.x_scale, self.x[1] * self.x_scale, max(4, self.width // 90)
        )
        return _labeled(self.across(ticks / self.x_scale), ticks)

    @property
    def y_ticks(self) -> list[tuple[int, str]]:
        ticks = nice_ticks(min(self.y), max(self.y), max(5, self.height // 40))
        return _labeled(self.down(ticks), ticks)

    def add(self, kind: str, x: FloatArray, y: FloatArray) -> "Sketch":
        self.shapes.append(Shape(kind, np.column_stack([self.across(x), self.down(y)])))
        return self

    def label(self, x: float, y: float, text: str) -> None:
        self.labels.append(
            (round(float(self.across(x))), max(round(float(self.down(y))), 12), text)
        )

    def right_axis(self, label: str, places: FloatArray, values: FloatArray) -> None:
        self.right_label, self.right_ticks = label, _labeled(self.down(places), values)


def _labeled(places: FloatArray, values: FloatArray) -> list[tuple[int, str]]:
    return [
        (round(place), f"{value:.10g}")
        for place, value in zip(places.tolist(), values.tolist(), strict=True)
    ]


def padded(values: FloatArray, least: float = 1e-9) -> Span:
    low, high = float(np.min(values)), float(np.max(values))
    margin = max(0.07 * (high - low), least)
    return low - margin, high + margin


def data_url(content: bytes, kind: str = "png") -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def of_image(image: Image, y_label: str, height: int = 300, width: int = 900) -> Sketch:
    buffer = io.BytesIO()
    Bitmap.fromarray((image.values * 127.5 + 127.5).astype(np.uint8)).save(
        buffer, "JPEG", quality=88
    )
    return Sketch(image.x, image.t, "Position (m)", y_label, width, height, buffer.getvalue())
