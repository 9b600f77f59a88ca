"""The ground, as the physics takes it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gprhyp_plugin.model.units import VACUUM_PERMITTIVITY, ComplexArray, FloatArray, Floats

USUAL_PERMITTIVITY = 6.0  # of dry concrete or damp sand: used until the targets have given one
USUAL_INDEX = 2.6  # the middle of the grounds that radar is used on, in the logarithm
DENSEST = 11.0  # the highest index that a fit may reach; water has 9
SLOWEST = 10.0  # the highest that a first guess may have, so that the fit has room beyond it


@dataclass(frozen=True, slots=True)
class Ground:
    """Uniform ground under a flat surface.

    `index` is the refractive index, the root of the relative permittivity. For rays it may be an
    array, which stands for many grounds at once. Only full waves feel the `conductivity`, in S/m,
    and the `dispersion`: the index's relative rise with the square of the frequency in GHz.
    """

    index: Any  # a float, or an array of them
    conductivity: float = 0.0
    dispersion: float = 0.0

    @classmethod
    def of(cls, permittivity: Floats, conductivity: float = 0.0) -> "Ground":
        return cls(np.sqrt(permittivity), conductivity)

    @property
    def permittivity(self) -> Floats:
        return self.index**2

    def permittivity_at(self, frequencies: FloatArray) -> ComplexArray:
        """Complex, for the time dependence exp(-i omega t)."""
        loss = self.conductivity / (2 * np.pi * frequencies * VACUUM_PERMITTIVITY)
        return (self.permittivity + 1j * loss) * (1 + self.dispersion * frequencies**2) ** 2
