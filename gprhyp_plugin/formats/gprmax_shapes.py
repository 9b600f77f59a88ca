"""The materials of a 2-D gprMax model, and what each geometry command draws in its plane."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from gprhyp_plugin.formats.gprmax_commands import SHAPES, Command, Grid, finite, named
from gprhyp_plugin.formats.gprmax_text import whole
from gprhyp_plugin.model.cross_section import AIR, METAL, Body, Disc, Material
from gprhyp_plugin.model.units import BoolArray

# From the text of a model with one material, to the cells that gprMax fills with it.
Builder = Callable[[str], BoolArray]
ARC_STEP = 3.0  # degrees: a chord then strays by 0.03 % of the radius
ROUGH_TOLERANCE = 0.4  # cells, by which a rough outline may miss the top of a column
# Where each command's material stands among its words.
MATERIAL_AT = dict(zip(SHAPES, (6, 7, 4, 8, 10, 11), strict=True))


class Drawn(NamedTuple):
    """`smoothed` says whether gprMax averages the materials along its edge."""

    command: Command
    body: Body
    smoothed: bool

    @property
    def outline(self) -> shapely.Geometry:
        shape = self.body.shape
        if isinstance(shape, Disc):
            return shapely.Point(shape.center.real, shape.center.imag).buffer(shape.radius, 32)
        return shape


def read_materials(commands: Sequence[Command]) -> dict[str, Material]:
    found = {"free_space": AIR, "pec": METAL}
    for one in named(commands, "material"):
        with one.reading() as (permittivity, conductivity, permeability, loss, name):
            eps, mu, magnetic = finite((permittivity, permeability, loss), 3)
            if min(eps, mu) < 1 or magnetic < 0 or not float(conductivity) >= 0:
                raise ValueError
        if name in found:
            raise one.refusal(f"names {name}, which exists already")
        found[name] = Material(eps, float(conductivity), mu, magnetic, name=name)
    for one in named(commands, "add_dispersion_debye"):
        with one.reading() as words:
            count = int(words[0])
            values = finite(words[1:], 2 * count)
            if min(values) <= 0 or len(words) < 2 * count + 2:
                raise ValueError
        poles = tuple(zip(values[::2], (1e9 * time for time in values[1::2]), strict=True))
        for name in words[1 + 2 * count :]:
            found[name] = replace(_material(one, name, found), debye=poles)
    return found


def _material(command: Command, name: str, materials: dict[str, Material]) -> Material:
    if name not in materials:
        raise command.refusal(f"uses {name}, which no #material defines")
    return materials[name]


def read_shapes(commands: Sequence[Command], grid: Grid, build: Builder) -> list[Drawn]:
    materials, drawn = read_materials(commands), []
    averaged = any(
        one.words[:1] in (("y",), ("Y",)) for one in named(commands, "dispersive_averaging")
    )
    boxes = {one.words[12:13] for one in named(commands, "fractal_box")}
    for one in named(commands, "add_surface_roughness"):
        if one.words[11:12] not in boxes:
            raise one.refusal("names no #fractal_box")
    for one in named(commands, *SHAPES):
        with one.reading() as words:
            name, *more = words[MATERIAL_AT[one.name] :]
            material = _material(one, name, materials)
            if one.name == "fractal_box":
                shape, more = _fractal(one, commands, grid, build), more[2:] or ["n"]
            else:
                shape = OUTLINES[one.name](one, grid)
        if more and more[0].lower() not in ("y", "n"):
            raise one.refusal("has a material for each axis; gprhyp's solver has no anisotropy")
        rigid = math.isinf(material.conductivity) or (bool(material.debye) and not averaged)
        smoothed = not rigid and (more or ["y"])[0].lower() == "y"
        origin = f"#{one.name} at line {one.line} of {one.file.name}"
        drawn.append(Drawn(one, Body(shape, material, origin), smoothed))
    return drawn


def _xy(*places: complex) -> list[tuple[float, float]]:
    return [(place.real, place.imag) for place in places]


def _check_through(command: Command, grid: Grid, first: int, last: int) -> None:
    if min(first, last) > 0 or max(first, last) < grid.size[grid.across]:
        raise command.refusal(f"does not fill the model's thickness in {'xyz'[grid.across]}")


def _radius(word: str) -> float:
    if not 0 < float(word) < math.inf:
        raise ValueError
    return float(word)


def _cut(command: Command, grid: Grid, level: int, radius: float) -> float:
    """What is left of a radius at the cells' centers, which lie off the level of its own."""
    apart = np.abs(np.arange(grid.size[grid.across]) + 0.5 - level) * grid.cell[grid.across]
    if np.ptp(apart) > 1e-9 or apart[0] >= radius:
        raise command.refusal("does not lie in the model's plane")
    return math.sqrt(radius**2 - apart[0] ** 2)


def _box(command: Command, grid: Grid) -> shapely.Geometry:
    low, high = grid.index(command.words, 0), grid.index(command.words[3:], 1)
    if np.any(high <= low):
        raise command.refusal("is less than one cell thick")
    if np.any(low < 0) or np.any(high > grid.size):
        raise command.refusal("reaches outside the domain")
    _check_through(command, grid, low[grid.across], high[grid.across])
    first, last = _xy(grid.place(low), grid.place(high))
    return shapely.box(*first, *last)


def _cylinder(command: Command, grid: Grid) -> Disc | shapely.Geometry:
    first, last = grid.index(command.words, 0), grid.index(command.words[3:], 1)
    radius, ends = _radius(command.words[6]), (grid.place(first), grid.place(last))
    if ends[0] == ends[1]:
        _check_through(command, grid, first[grid.across], last[grid.across])
        return Disc(ends[0], radius)
    if first[grid.across] != last[grid.across]:
        raise command.refusal("is neither in the model's plane nor square to it")
    half = _cut(command, grid, first[grid.across], radius)
    return shapely.LineString(_xy(*ends)).buffer(half, cap_style="flat")


def _sphere(command: Command, grid: Grid) -> Disc:
    center, radius = grid.index(command.words), _radius(command.words[3])
    return Disc(grid.place(center), _cut(command, grid, center[grid.across], radius))


def _sector(command: Command, grid: Grid) -> shapely.Geometry:
    normal, *words = command.words
    if normal.lower() != "xyz"[grid.across]:
        raise command.refusal("is not square to the model's plane")
    first, last = (
        grid.index(
            [words[2 + end] if k == grid.across else words[grid.plane.index(k)] for k in range(3)],
            end,
        )
        for end in (0, 1)
    )
    _check_through(command, grid, first[grid.across], last[grid.across])
    start, sweep = finite(words[5:], 2)
    if not (0 <= start < 360 and 0 < sweep < 360):
        raise ValueError
    angles = np.radians(start + np.linspace(0, sweep, math.ceil(sweep / ARC_STEP) + 1))
    arc = grid.place(first) + _radius(words[4]) * np.exp(1j * angles)
    return shapely.Polygon(_xy(grid.place(first), *np.round(arc, 12)))


def _triangle(command: Command, grid: Grid) -> shapely.Geometry:
    corners = np.array([grid.index(command.words[k:], 0) for k in (0, 3, 6)])
    shape = shapely.Polygon(_xy(*map(grid.place, corners)))
    if np.ptp(corners[:, grid.across]) or not shape.area:
        raise command.refusal("does not lie in the model's plane")
    level, cells = corners[0, grid.across], float(command.words[9]) / grid.cell[grid.across]
    _check_through(command, grid, level, level + whole(min(cells, 2)))
    return shape


def _fractal(
    command: Command, commands: Sequence[Command], grid: Grid, build: Builder
) -> shapely.Geometry:
    if int(command.words[10]) != 1:
        raise command.refusal("mixes materials; gprhyp's solver needs uniform ones")
    name, box = command.words[12], _box(command, grid)
    faces = [one for one in named(commands, "add_surface_roughness") if one.words[11] == name]
    normals = set()
    for one in faces:
        if len(one.words) < 13:
            raise one.refusal("has no seed, so every run would make another surface")
        with one.reading() as words:
            flat = (grid.index(words, 0) == grid.index(words[3:], 1))[grid.plane]
        normals.add(int(flat.argmax()))
        if len(normals) > 1:
            raise one.refusal("roughens a second direction; only opposite faces may be rough")
    if not faces:
        return box
    alone = [
        *named(commands, "domain_mode", "domain", "dx_dy_dz", "time_window", "pml_cells"),
        "#material: 2 0 1 0 filled",
        command.saying(*command.words[:11], "filled", *command.words[12:]),
        *faces,
        f"#geometry_objects_write: 0 0 0 {' '.join(grid.words(grid.size))} cells",
    ]
    filled = build("".join(f"{line}\n" for line in alone)).any(axis=grid.across)
    return _columns(np.asarray(filled), normals.pop(), grid)


def _columns(filled: BoolArray, normal: int, grid: Grid) -> shapely.Geometry:
    """The outline through the ends of the columns, which stand along the axis `normal`."""
    filled = filled if normal else filled.T
    used = np.flatnonzero(filled.any(axis=1))
    along = np.r_[used[0], used + 0.5, used[-1] + 1]
    ends = filled[used].argmax(axis=1), filled.shape[1] - filled[used, ::-1].argmax(axis=1)
    low, high = (
        shapely.get_coordinates(
            shapely.LineString(np.c_[along, np.pad(end, 1, "edge")]).simplify(ROUGH_TOLERANCE)
        )
        for end in ends
    )
    ring = np.r_[low, high[::-1]][:, :: 1 if normal else -1]
    return shapely.Polygon(np.round(ring * grid.cell[grid.plane], 12)).buffer(0)


OUTLINES: dict[str, Callable[[Command, Grid], Disc | shapely.Geometry]] = {
    "box": _box,
    "cylinder": _cylinder,
    "sphere": _sphere,
    "cylindrical_sector": _sector,
    "triangle": _triangle,
}
