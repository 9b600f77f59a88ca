"""Any ground in two dimensions, as shapes of uniform materials."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from gprhyp_plugin.model.units import VACUUM_PERMEABILITY, VACUUM_PERMITTIVITY

if TYPE_CHECKING:
    import shapely


@dataclass(frozen=True)
class Material:
    """Two that differ only in their `name` are the same.

    Attributes
    ----------
    permittivity, permeability : float
        Relative. With `debye` poles, the permittivity is that at high frequencies.
    conductivity, magnetic_loss : float
        In S/m and in ohm/m. A perfect conductor's conductivity is infinite.
    debye : tuple of pairs
        Each pole's step in permittivity, and its relaxation time in ns.
    """

    permittivity: float = 1.0
    conductivity: float = 0.0
    permeability: float = 1.0
    magnetic_loss: float = 0.0
    debye: tuple[tuple[float, float], ...] = ()
    name: str = field(default="", compare=False)

    def permittivity_at(self, frequency: complex) -> complex:
        """At a frequency in GHz, for time dependence exp(-i omega t)."""
        omega = 2 * math.pi * frequency
        poles = sum(step / (1 - 1j * omega * time) for step, time in self.debye)
        return self.permittivity + poles + 1j * self.conductivity / (omega * VACUUM_PERMITTIVITY)

    def permeability_at(self, frequency: complex) -> complex:
        omega = 2 * math.pi * frequency
        return self.permeability + 1j * self.magnetic_loss / (omega * VACUUM_PERMEABILITY)


AIR, METAL = Material(name="free_space"), Material(conductivity=math.inf, name="pec")


class Disc(NamedTuple):
    """Its `center` is x + iy, in m. It is kept apart from polygons, to be meshed to suit."""

    center: complex
    radius: float


class Body(NamedTuple):
    """`origin` says where it comes from, such as the command that drew it."""

    shape: "Disc | shapely.Geometry"
    material: Material
    origin: str = ""


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Attributes
    ----------
    bounds : tuple
        The least x and y, and the greatest, in m. What reaches an edge goes on straight outward
        for ever, as it does behind an absorbing boundary.
    bodies : tuple of Body
        They lie in air, and each covers those before it.
    polarization : str
        "e" or "h": the field that points out of the plane.
    """

    bounds: tuple[float, float, float, float]
    bodies: tuple[Body, ...]
    polarization: str = "e"
