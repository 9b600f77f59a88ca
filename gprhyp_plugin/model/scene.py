"""Cylinders under a flat surface, and the antennas above them."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.errors import InputError, SettingError, check_number
from gprhyp_plugin.model.ground import PLASTIC, Ground, Layer
from gprhyp_plugin.model.quantities import Quantity, layer_values, measured


@dataclass(frozen=True, init=False)
class Cylinder:
    """A pipe or bar that lies across the line.

    Parameters
    ----------
    x, cover, radius : length
        Its place on the line, the depth of its top, and its radius: in m, or text such as "8mm".
    permittivity : float or None
        Of what it is made of or filled with: 1 for a void, 80 for water. None is metal.
    wall : length
        The thickness of a plastic wall around the filling, within the radius.
    wall_permittivity, conductivity : float
        Of the wall; and of the filling, in S/m.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> gh.Cylinder(0.2, "50mm", "12.5mm").depth
    0.0625
    """

    x: float
    cover: float
    radius: float
    permittivity: float | None = None
    wall: float = 0.0
    wall_permittivity: float = PLASTIC
    conductivity: float = 0.0

    def __init__(
        self,
        x: Quantity,
        cover: Quantity,
        radius: Quantity,
        permittivity: float | None = None,
        wall: Quantity = 0.0,
        wall_permittivity: float = PLASTIC,
        conductivity: float = 0.0,
    ) -> None:
        if permittivity is not None:
            check_number("a cylinder's permittivity", permittivity, at_least=1)
        vars(self).update(
            x=measured("x", x, "a cylinder's x"),
            cover=measured("cover", cover, "a cylinder's cover"),
            radius=measured("radius", radius, "a cylinder's radius", at_least=0),
            permittivity=permittivity,
            wall=measured("radius", wall, "a pipe's wall", at_least=0),
            wall_permittivity=check_number("a wall's permittivity", wall_permittivity, at_least=1),
            conductivity=check_number("a filling's conductivity", conductivity, at_least=0),
        )
        if self.wall and (permittivity is None or self.wall >= self.radius):
            raise InputError("a wall must be thinner than the radius, and needs a filling in it")
        if self.cover <= 0:
            raise InputError(
                f"a cylinder with a cover of {self.cover:g} m reaches the surface: cover is the "
                "depth of its top, and must be greater than 0"
            )

    @property
    def depth(self) -> float:
        """The depth of its axis, in m."""
        return self.cover + self.radius


@dataclass(frozen=True, kw_only=True, init=False)
class Scene:
    """Flat ground with cylinders in it, and the antennas above it.

    Parameters
    ----------
    permittivity : float
        The ground's relative permittivity, under any layers.
    cylinders : list of Cylinder
        They must not touch, or reach across an interface.
    height, offset : length
        Of the antennas above the surface, and from transmitter to receiver: in m, or text such
        as "4cm".
    conductivity : float
        Of the ground, in S/m.
    layers : list of (thickness, permittivity)
        From the surface down, each perhaps with a conductivity too; or text such as "60mm:4.5".

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> gh.Scene(permittivity=7, offset="4cm", cylinders=[gh.Cylinder(0, "6cm", "8mm")]).offset
    0.04
    """

    permittivity: float
    cylinders: Sequence[Cylinder] = ()
    height: float = 0.0
    offset: float = 0.0
    conductivity: float = 0.0
    layers: Sequence[Layer] = ()

    def __init__(
        self,
        *,
        permittivity: float,
        cylinders: Sequence[Cylinder] = (),
        height: Quantity = 0.0,
        offset: Quantity = 0.0,
        conductivity: float = 0.0,
        layers: Sequence[Sequence[Quantity] | str] = (),
    ) -> None:
        vars(self).update(
            layers=_layers(layers),
            permittivity=check_number("permittivity", permittivity, at_least=1),
            cylinders=tuple(cylinders if isinstance(cylinders, Iterable) else [None]),
            height=measured("height", height, at_least=0),
            offset=measured("offset", offset, at_least=0),
            conductivity=check_number("conductivity", conductivity, at_least=0),
        )
        if not all(isinstance(cylinder, Cylinder) for cylinder in self.cylinders):
            raise InputError("cylinders must be a list of Cylinder")
        for one, other in itertools.combinations(self.cylinders, 2):
            if math.hypot(one.x - other.x, one.depth - other.depth) <= one.radius + other.radius:
                raise InputError(
                    f"the cylinders at x = {one.x:g} m and x = {other.x:g} m touch or overlap"
                )
        for one, depth in itertools.product(self.cylinders, self.ground.tops[1:]):
            if abs(one.depth - depth) < one.radius - 1e-9:
                raise InputError(
                    f"the cylinder at x = {one.x:g} m reaches across the interface at {depth:g} m"
                )

    @property
    def ground(self) -> Ground:
        return Ground(math.sqrt(self.permittivity), self.conductivity, layers=tuple(self.layers))

    @property
    def antenna(self) -> Antenna:
        return Antenna(self.height, self.offset)


def _layers(listed: object) -> tuple[Layer, ...]:
    layers = []
    for values in layer_values(listed, 3):
        if values[1:2] in ((), (None,)):
            raise SettingError("a scene's layer needs its permittivity too, as in 60mm:4.5")
        layers.append(Layer(*values))  # type: ignore[arg-type]
    return tuple(layers)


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
    """A scene from Table I of Bourlier (2024): a metal pipe under antennas in the air.

    Parameters
    ----------
    number : int
        From 1 to 6.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> scene = gh.scenario(1)
    >>> scene.height, scene.cylinders[0].cover  # in m
    (0.5, 0.3)
    """
    if isinstance(number, bool) or number not in SCENARIOS:
        raise SettingError(f"scenario must be a whole number from 1 to 6, not {number!r}")
    height, cover, radius, offset, permittivity = SCENARIOS[number]
    pipe = Cylinder(x=0, cover=cover, radius=radius)
    return Scene(height=height, offset=offset, permittivity=permittivity, cylinders=[pipe])
