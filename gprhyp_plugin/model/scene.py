"""Cylinders under a flat surface, and the antennas above them."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gprhyp_plugin.model.errors import InputError, SettingError, check_number


@dataclass(frozen=True)
class Cylinder:
    """A pipe or bar across the line. `cover` is the depth of its top; metal unless it has a
    `permittivity` (1 for a void)."""

    x: float
    cover: float
    radius: float
    permittivity: float | None = None

    def __post_init__(self) -> None:
        check_number("a cylinder's x", self.x)
        check_number("a cylinder's radius", self.radius, at_least=0)
        if check_number("a cylinder's cover", self.cover) <= 0:
            raise InputError(
                f"a cylinder with a cover of {self.cover:g} m reaches the surface: cover is the "
                "depth of its top, and must be greater than 0"
            )
        if self.permittivity is not None:
            check_number("a cylinder's permittivity", self.permittivity, at_least=1)

    @property
    def depth(self) -> float:
        """Depth of the axis."""
        return self.cover + self.radius


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Uniform ground with cylinders in it. `offset` is the full distance from transmitter to
    receiver, `height` that of both above the surface, and `conductivity` is in S/m."""

    permittivity: float
    cylinders: Sequence[Cylinder] = ()
    height: float = 0.0
    offset: float = 0.0
    conductivity: float = 0.0

    def __post_init__(self) -> None:
        listed = self.cylinders if isinstance(self.cylinders, Iterable) else [None]
        object.__setattr__(self, "cylinders", tuple(listed))
        check_number("permittivity", self.permittivity, at_least=1)
        for name in ("height", "offset", "conductivity"):
            check_number(name, getattr(self, name), at_least=0)
        if not all(isinstance(cylinder, Cylinder) for cylinder in self.cylinders):
            raise InputError("cylinders must be a list of Cylinder")
        for one, other in itertools.combinations(self.cylinders, 2):
            if math.hypot(one.x - other.x, one.depth - other.depth) <= one.radius + other.radius:
                raise InputError(
                    f"the cylinders at x = {one.x:g} m and x = {other.x:g} m touch or overlap"
                )


def check_scene(scene: object) -> None:
    if not isinstance(scene, Scene):
        raise SettingError(f"the first argument must be a Scene, not {type(scene).__name__}")


# Bourlier (2024), Table I, as height, cover, radius, offset and permittivity.
SCENARIOS = {
    1: (0.5, 0.3, 0.1, 0.1, 4),
    2: (0.05, 0.3, 0.1, 0.1, 4),
    3: (0.5, 0.2, 0.2, 0.1, 4),
    4: (0.5, 0.1, 0.1, 0.1, 4),
    5: (0.5, 0.3, 0.1, 0.3, 4),
    6: (0.5, 0.3, 0.1, 0.1, 2),
}


def scenario(number: int) -> Scene:
    """Scenario 1 to 6 of Bourlier (2024), Table I: a metal pipe under antennas in the air."""
    if isinstance(number, bool) or number not in SCENARIOS:
        raise SettingError(f"scenario must be a whole number from 1 to 6, not {number!r}")
    height, cover, radius, offset, permittivity = SCENARIOS[number]
    pipe = Cylinder(x=0, cover=cover, radius=radius)
    return Scene(height=height, offset=offset, permittivity=permittivity, cylinders=[pipe])
