"""The plan as DXF R2018, in meters or feet."""

import functools
import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from ezdxf import colors, zoom
from ezdxf.document import CREATED_BY_EZDXF, WRITTEN_BY_EZDXF, Drawing
from ezdxf.enums import InsertUnits, TextEntityAlignment

from gprhyp_plugin.formats.atomic import encoded
from gprhyp_plugin.model.objects import BAR, PIPE
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.drawings.features import (
    GRAY,
    KIND_COLORS,
    LINE,
    OBJECT,
    OUTLINE,
    Feature,
    text_height,
    units_in,
)
from gprhyp_plugin.reports.html import render
from gprhyp_plugin.workflows.drilling.scanned import Scanned

APPLICATION, STYLE, DASHED = "GPRHYP", "GPRHYP", "SUSPECTED"
CAPITALS = 0.72  # of a label's height: a DXF gives the height of its capitals
THIN, MEDIUM, THICK = 9, 25, 50  # hundredths of a mm
MOST_BARS, MOST_TARGETS = 45, 400  # with more, their texts and marks are switched off
FIXED_DATE, FIXED_GUID = 2451545.0, "{00000000-0000-0000-0000-000000000000}"


def dxf_files(document: Entry, features: Sequence[Feature]) -> dict[str, bytes]:
    """`plan.dxf`, a grid's `cylinders.dxf`, and their coordinate system in a `.prj` for each."""
    if not features:
        return {}
    sheets = {"plan": _Sheet(document, features)}
    if "cylinders" in document:
        straight = {one["object"] for one in document["cylinders"]}
        others = [k for k in features if k.what == OBJECT and k.properties["id"] not in straight]
        sheets["cylinders"] = _Sheet(document, others, "the axes of cylinders, and else the top")
        sheets["cylinders"].add_axes(document)
    files = {f"{stem}.dxf": one.to_bytes() for stem, one in sheets.items()}
    if crs := document["plan"]["crs"]:
        files |= {f"{stem}.prj": _prj(crs, one.units.imperial) for stem, one in sheets.items()}
    return files


def inert(text: str) -> str:
    r"""A space breaks up what CAD programs take for a code. After a caret, they do not show it.

    >>> print(inert(r"5%%d %<x \U+0041 a^J"))
    5% %d % <x \ U+0041 a^ J
    """
    text = "".join(filter(str.isprintable, text))
    return re.sub(r"%(?=[%<])|\\(?=[UuMm]\+)|\^", r"\g<0> ", text)


class _Repeatable(Drawing):
    """The same plan gives the same bytes, so that a run can tell that nothing has changed."""

    def update_all(self) -> None:
        super().update_all()
        for name in ("$TDCREATE", "$TDUCREATE", "$TDUPDATE", "$TDUUPDATE"):
            self.header[name] = FIXED_DATE
        self.header["$FINGERPRINTGUID"] = self.header["$VERSIONGUID"] = FIXED_GUID
        for name in (CREATED_BY_EZDXF, WRITTEN_BY_EZDXF):
            self.ezdxf_metadata()[name] = "gprhyp"
        self.classes.classes = type(self.classes.classes)(sorted(self.classes.classes.items()))


class _Sheet:
    def __init__(self, document: Entry, features: Sequence[Feature], z: str = "the top") -> None:
        scanned, self.units = Scanned(document), units_in(document)
        self.height, self.scale = text_height(scanned), self.units.along_scale
        self.drawing = drawing = _Repeatable.new("R2018")
        self.space = drawing.modelspace()
        drawing.units = InsertUnits.Feet if self.units.imperial else InsertUnits.Meters
        size = self.height * self.scale
        header = {"$MEASUREMENT": int(not self.units.imperial), "$LWDISPLAY": 1}
        for name, value in (header | {"$PDMODE": 3, "$PDSIZE": size / 3}).items():
            drawing.header[name] = value
        drawing.appids.add(APPLICATION)
        drawing.styles.add(STYLE, font="arial.ttf")
        drawing.linetypes.add(DASHED, [1.5 * size, size, -0.5 * size], description="__ __ __")
        for one in features:
            self._add(one)
        self._hide_crowds(features)
        left, low, right, high = scanned.net.outline.bounds
        crs = document["plan"]["crs"]
        notes = [
            f"Units: {self.units.along}. Coordinates: {crs or 'those of the lines'}"
            + (", in feet of 0.3048 m." if crs and self.units.imperial else "."),
            f"z is {z}, negative below the surface. Dashed objects are suspected.",
            "A place without an object is not shown to be clear.",
        ]
        if crs:
            notes.append("Without RTK, the whole plan can be off by meters.")
            self._locate(crs, left, low)
        for row, note in enumerate(notes):
            place = complex(left, low - (14 + 1.6 * row) * self.height)
            self._write(note, place, 0, self._layer("NOTES", GRAY), TextEntityAlignment.LEFT)
        corners = np.array([(left, low, 0), (right, high, 0)]) * self.scale
        corners[:, :2] += np.array([[-14], [14]]) * size
        corners[0, 1] -= 7 * size
        self.space.dxf.extmin, self.space.dxf.extmax = corners.tolist()
        zoom.window(self.space, *corners[:, :2].tolist())

    def _hide_crowds(self, features: Sequence[Feature]) -> None:
        """So that a large mesh does not bury the pipes. No object or warning is switched off."""
        bars = [k for k in features if k.properties.get("kind") == BAR and not k.is_suspected]
        plain = [one for one in features if one.layer in ("TARGETS", "TARGETS_PASS")]
        hidden = {f"{one.layer}_TEXT" for one in bars} if len(bars) > MOST_BARS else set()
        hidden |= {one.layer for one in plain} if len(plain) > MOST_TARGETS else set()
        for name in hidden:
            self.drawing.layers.get(name).off()

    def _layer(self, name: str, color: str, weight: int = THIN, dashed: bool = False) -> str:
        if name not in self.drawing.layers:
            linetype = DASHED if dashed else "Continuous"
            self.drawing.layers.add(name, linetype=linetype, lineweight=weight, **_color(color))
        return name

    def _rows(self, rows: FloatArray) -> list[list[float]]:
        return (np.round(rows * self.scale, 5) + 0.0).tolist()

    def _add(self, one: Feature) -> None:
        weight = THIN if one.what != OBJECT else MEDIUM if one.properties["kind"] == BAR else THICK
        own = _color(one.properties["color"]) if one.properties.get("color") else {}
        look = {"layer": self._layer(one.layer, one.color, weight, one.is_suspected)} | own
        for rows in map(self._rows, one.parts):
            drawn: Any
            if len(rows) == 1:
                drawn = self.space.add_point(rows[0], dxfattribs=look)
            elif one.what == OBJECT:
                drawn = self.space.add_polyline3d(rows, dxfattribs=look)
            else:
                closed = one.what == OUTLINE
                flat = [row[:2] for row in (rows[:-1] if closed else rows)]
                drawn = self.space.add_lwpolyline(flat, close=closed, dxfattribs=look)
            if one.what == OBJECT:
                texts = [(1000, inert(one.properties[key] or "")) for key in ("name", "utility")]
                drawn.set_xdata(APPLICATION, [(1071, one.properties["id"]), *texts])
        for label in one.labels:
            layer = self._layer(f"{one.layer}_TEXT", one.color)
            self._write(label.text, label.place, label.angle, layer, **own)
            if not label.title:
                center = self._rows(np.array([[label.spot.real, label.spot.imag, 0]]))[0]
                self.space.add_circle(center, self.height * self.scale / 5, {"layer": layer} | own)
        if one.what == LINE:
            self._name_line(one)

    def _name_line(self, line: Feature) -> None:
        """Before its start."""
        start, ahead = line.parts[0][:2, :2] @ [1, 1j]
        way = np.exp(1j * np.angle(ahead - start))
        upright = -85 < np.angle(way, deg=True) <= 95
        align = TextEntityAlignment.MIDDLE_RIGHT if upright else TextEntityAlignment.MIDDLE_LEFT
        angle, layer = np.angle(way if upright else -way, deg=True), f"{line.layer}_TEXT"
        self._write(line.name, start - way * self.height, angle, self._layer(layer, GRAY), align)

    def _write(
        self,
        text: str,
        place: complex,
        angle: float,
        layer: str,
        align: TextEntityAlignment = TextEntityAlignment.MIDDLE_CENTER,
        **look: int,
    ) -> None:
        self.space.add_text(
            inert(text),
            height=round(CAPITALS * self.height * self.scale, 5),
            rotation=round(float(angle), 1),
            dxfattribs={"layer": layer, "style": STYLE} | look,
        ).set_placement(self._rows(np.array([[place.real, place.imag, 0]]))[0], align=align)

    def _locate(self, crs: str, x: float, y: float) -> None:
        """Any site that GPS has placed is in a UTM zone of WGS 84."""
        code = int(crs.removeprefix("EPSG:"))
        zone, north = code % 100, code < 32700
        definition = render("utm.xml", code=code, zone=zone, north=north)
        self.space.new_geodata().setup_local_grid(
            design_point=(x * self.scale, y * self.scale), reference_point=(x, y), crs=definition
        )

    def add_axes(self, document: Entry) -> None:
        objects = {one["id"]: one for one in document["objects"]}
        for one in document["cylinders"]:
            ends, owner = np.multiply(one["ends_m"], (1, 1, -1)), objects[one["object"]]
            name = "AXES_OPEN_ENDED" if one["length_is_lower_bound"] else "AXES"
            look = {"layer": self._layer(name, KIND_COLORS[PIPE], THICK)}
            own = _color(owner["color"]) if owner["color"] else {}
            first, last = self._rows(ends)
            self.space.add_line(first, last, dxfattribs=look | own)
            words = (f"cylinder {one['id']}", owner["name"], owner["utility"])
            start, end = sorted(ends[:, :2] @ [1, 1j], key=lambda place: place.real)
            way = np.exp(1j * np.angle(end - start))
            place, angle = (start + end) / 2 + 1j * way * self.height, np.angle(way, deg=True)
            layer = self._layer("LABELS", KIND_COLORS[PIPE])
            self._write(", ".join(filter(None, words)), place, angle, layer, **own)

    def to_bytes(self) -> bytes:
        stream = io.StringIO()
        self.drawing.write(stream)
        return encoded(stream.getvalue())


@functools.cache
def _color(color: str) -> dict[str, Any]:
    """With the nearest numbered color too, for programs that know no others."""
    rgb = tuple(bytes.fromhex(color[1:]))
    palette = np.array([colors.int2rgb(one) for one in colors.DXF_DEFAULT_COLORS[1:]])
    nearest = 1 + int(((palette - rgb) ** 2).sum(axis=1).argmin())
    return {"color": nearest, "true_color": int(color[1:], 16)}


def _prj(crs: str, feet: bool) -> bytes:
    import pyproj

    system = pyproj.CRS(crs)
    if feet:
        described = system.to_json_dict()
        del described["id"]
        described["name"] += " (ft)"
        for axis in described["coordinate_system"]["axis"]:
            axis["unit"] = {"type": "LinearUnit", "name": "foot", "conversion_factor": 0.3048}
        system = pyproj.CRS.from_json_dict(described)
    return system.to_wkt("WKT1_ESRI").encode()
