"""The ground and the cylinders that a gprMax input file builds under a line."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.gprmax_input import InputFile
from gprhyp_plugin.formats.gprmax_text import readable
from gprhyp_plugin.model.profile import TrueCylinder, TrueScene
from gprhyp_plugin.model.units import C, FloatArray

# Commands that build things which are not followed here, so that the surface is not known.
OPAQUE = ("geometry_objects_read",)
COVERINGS = ("add_surface_roughness", "add_surface_water")
BORE = (
    0.25  # of a pipe's radius: its bore is centered within this, and has twice this radius or more
)
SHAPES = ("sphere", "ellipsoid", "cone", "cylindrical_sector", "triangle", "plate", "edge")
DISPERSIVE = ("add_dispersion_debye", "add_dispersion_lorentz", "add_dispersion_drude")


class Surface(NamedTuple):
    """It lies at `level` on an `axis`, along which depth grows with the sign of `down`."""

    axis: int
    down: int
    level: float

    def depth(self, place: FloatArray) -> float:
        return round(float(self.down * (place[self.axis] - self.level)), 9) + 0.0


class ModelScene:
    def __init__(self, file: InputFile) -> None:
        self.file, self.cell = file, file.cell
        self.permittivities = {"free_space": 1.0} | {
            words[4]: float(words[0]) for words in file.each("material")
        }
        conducting = {words[4] for words in file.each("material") if float(words[1])}
        self.air = {name for name, value in self.permittivities.items() if value == 1} - conducting
        self.boxes = [
            (file.place(words), file.place(words[3:]), words[6 if name == "box" else 11])
            for name, words in file.commands
            if name in ("box", "fractal_box")
        ]

    def _layers(self, start: FloatArray, axis: int, down: int) -> list[tuple[float, str]]:
        """The material from each face on, walking from `start`. Later boxes cover earlier ones."""
        across = (np.arange(3) != axis) & ~self.file.flat
        boxes = [
            box for box in self.boxes if np.all(((box[0] <= start) & (start <= box[1]))[across])
        ]
        edge = self.file.place(self.file.only("domain"))[axis] if down > 0 else 0.0
        faces = {start[axis], *(end[axis] for box in boxes for end in box[:2])}
        layers = []
        for face in sorted(faces, reverse=down < 0):
            inside = face + down * self.cell[axis] / 4
            if down * (face - start[axis]) >= 0 and down * (edge - inside) > 0:
                held = [name for low, high, name in boxes if low[axis] < inside < high[axis]]
                layers.append((float(face), held[-1] if held else "free_space"))
        return layers

    def surface(self, line: FloatArray, scan: int) -> Surface | None:
        """The one flat face that has ground behind it and only air opposite, all along the line."""
        if self.file.has(*OPAQUE) or self.file.text.faults:
            return None
        found = set()
        for place in line[[0, len(line) // 2, -1]]:
            here = []
            for axis in (k for k in range(3) if k != scan and not self.file.flat[k]):
                hits = {
                    down: [
                        at for at, name in self._layers(place, axis, down) if name not in self.air
                    ]
                    for down in (-1, 1)
                }
                here += [Surface(axis, d, hits[d][0]) for d in hits if hits[d] and not hits[-d]]
            found.add(here[0] if len(here) == 1 else None)
        surface = found.pop() if len(found) == 1 else None
        return None if surface is None or self._is_uneven(surface) else surface

    def _is_uneven(self, surface: Surface) -> bool:
        """Whether a roughness, or a shape other than a box, changes the ground's top."""
        file = self.file
        if any(not surface.depth(file.place(words)) for words in file.each(*COVERINGS)):
            return True
        for name, words in file.commands:
            if name == "triangle":
                top = min(surface.depth(file.place(words[k:])) for k in (0, 3, 6))
            elif name == "sphere":
                top = surface.depth(file.place(words)) - float(words[3])
            else:
                continue
            if top < 0 or (top == 0 and set(words) & self.air):
                return True
        return False

    def cylinders(self, surface: Surface, line: FloatArray, scan: int) -> tuple[TrueCylinder, ...]:
        """Those that cross the line at right angles and are not built over. A pipe that is made of
        two is listed as its outer wall."""
        found: list[TrueCylinder] = []
        along = 3 - scan - surface.axis
        for name, words in self.file.commands:
            if name not in ("box", "cylinder"):
                continue
            ends = np.array([self.file.place(words), self.file.place(words[3:])])
            span = ends[:, along]
            if not (self.file.flat[along] or span.min() <= line[0, along] <= span.max()):
                continue
            x, depths = np.round(ends[:, scan], 9), sorted(map(surface.depth, ends))
            if name == "box":
                found = [one for one in found if not _lies_in_box(one, x, depths)]
                continue
            radius = float(words[6])
            cover = round(depths[0] - radius, 9)
            if x[0] != x[1] or depths[0] != depths[1] or cover <= 0 or radius <= 0:
                continue
            above = line[0].copy()
            above[[scan, surface.axis]] = x[0], surface.level
            new = TrueCylinder(
                float(x[0]), cover, radius, readable(words[7]), self._ground(above, surface, cover)
            )
            found = [one for one in found if _apart(one, new) + one.radius > radius + 1e-9]
            if not any(_apart(one, new) < BORE * one.radius < radius / 2 for one in found):
                found.append(new)
        return tuple(sorted(found, key=lambda one: one[:2]))

    def around(
        self, cylinders: tuple[TrueCylinder, ...], surface: Surface, line: FloatArray, scan: int
    ) -> TrueScene:
        """What tells a missed cylinder from a late one, and a false target from another shape's."""
        delays = []
        for one in cylinders:
            above = line[0].copy()
            above[[scan, surface.axis]] = one.x, surface.level
            layers = self._layers(above, surface.axis, surface.down)
            tops = [min(abs(at - surface.level), one.cover) for at, _ in layers]
            indices = np.sqrt([self.permittivities.get(name, 1.0) for _, name in layers])
            delays.append(float(2 * np.diff([*tops, one.cover]) @ indices / C))
        return TrueScene(tuple(delays), self._has_other_shapes(surface, line, scan))

    def _has_other_shapes(self, surface: Surface, line: FloatArray, scan: int) -> bool:
        """A box that ends under the line counts, since its corner echoes as a cylinder does."""
        file, first, last = self.file, line[:, scan].min(), line[:, scan].max()
        corners = (end[scan] for box in self.boxes for end in box[:2])
        axes = (file.place(words) - file.place(words[3:]) for words in file.each("cylinder"))
        return (
            file.has(*SHAPES, "fractal_box")
            or any(first < x < last for x in corners)
            or any(axis[scan] or axis[surface.axis] for axis in axes)
        )

    def _ground(self, above: FloatArray, surface: Surface, cover: float) -> float | None:
        layers = self._layers(above, surface.axis, surface.down)
        names = {name for at, name in layers if abs(at - surface.level) < cover}
        if len(names) != 1 or any(names & set(words) for words in self.file.each(*DISPERSIVE)):
            return None
        return self.permittivities.get(names.pop())


def _apart(first: TrueCylinder, second: TrueCylinder) -> float:
    deeper = first.cover + first.radius - second.cover - second.radius
    return float(np.hypot(first.x - second.x, deeper))


def _lies_in_box(cylinder: TrueCylinder, x: FloatArray, depths: list[float]) -> bool:
    inside = x.min() <= cylinder.x - cylinder.radius and cylinder.x + cylinder.radius <= x.max()
    return inside and depths[0] <= cylinder.cover <= depths[1] - 2 * cylinder.radius
