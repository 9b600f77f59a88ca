"""Which of a method's assumptions a survey breaks."""

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods.answers import Remark
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.laws import LAWS

ON_GROUND = ("ground_coupled", "frontal", "pso_simplex", "direct_lsq", "three_point")
MONOSTATIC = ("direct_lsq", "three_point")
NEAR_VERTICAL = ("m1_approx", "m2_approx", "m1_hyperbola", "taylor_hyperbola")
POINT = ("direct_lsq", "polynomial")
NOTICEABLE = 0.01  # of the travel time


def cautions(name: str, curves: Curves, exact: FloatArray) -> list[Remark]:
    """Judged at `exact`, the exact ray model's fit."""
    x, cover, radius, index = curves.physical(exact)
    found: list[Remark] = []
    if name in ON_GROUND:
        text = f"assumes antennas on the ground, but they are {curves.height:.3g} m above it"
        found.append((curves.height > NOTICEABLE * (index * cover)[:, 0], text))
    if name in MONOSTATIC:
        longer = np.hypot(curves.offset / 2, cover + curves.height) / (cover + curves.height)
        text = f"assumes no offset, but it is {curves.offset:.3g} m"
        found.append((longer[:, 0] > 1 + NOTICEABLE, text))
    if name in NEAR_VERTICAL:
        geometry = (curves.x - x, cover, radius, index, curves.height, curves.offset)
        ratio = LAWS.get(name, LAWS["m1_hyperbola"])(*geometry) / LAWS["m1"](*geometry)
        text = "assumes rays near the vertical, but the picks or the offset reach too far"
        found.append((np.max(np.abs(ratio - 1) * curves.used, axis=1) > NOTICEABLE, text))
    everyone = np.ones(len(curves), dtype=bool)
    if name in POINT and curves.radius:
        found.append((everyone, "assumes a point, and ignores the given radius"))
    if name == "three_point" and curves.radius is not None:
        found.append((everyone, "cannot hold the radius fixed"))
    if name in MONOSTATIC and curves.permittivity is not None:
        found.append((everyone, "cannot hold the permittivity fixed"))
    return found
