"""Meters, nanoseconds and gigahertz everywhere: the constants and array types that go with them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

C = 0.299792458  # speed of light, m/ns
VACUUM_PERMITTIVITY = 8.8541878128e-3  # S ns/m, so that conductivity / (omega eps0) is a number
VACUUM_PERMEABILITY = 1 / (VACUUM_PERMITTIVITY * C**2)  # ohm ns/m

FloatArray = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.complexfloating[Any, Any]]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
Floats = float | FloatArray
