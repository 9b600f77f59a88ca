"""What methods assume. Each says which curves break it, judged at the exact ray model's fit."""

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods.method import Remark
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.laws import LAWS

NOTICEABLE = 0.01  # of the travel time


def on_ground(curves: Curves, exact: FloatArray) -> Remark:
    _, cover, _, index = curves.physical(exact)
    height = curves.antenna.height
    text = Notice("assumes_on_ground", height_m=height)
    return height > NOTICEABLE * (index * cover)[:, 0], text


def no_offset(curves: Curves, exact: FloatArray) -> Remark:
    below = curves.physical(exact)[1] + curves.antenna.height
    longer = (np.hypot(curves.across.offset / 2, below) / below)[:, 0]
    return longer > 1 + NOTICEABLE, Notice("assumes_no_offset", offset_m=curves.antenna.offset)


def near_vertical(law: str, curves: Curves, exact: FloatArray) -> Remark:
    x, cover, radius, index = curves.physical(exact)
    geometry = (curves.x - x, cover, radius, Ground(index), curves.across)
    ratio = LAWS[law](*geometry) / LAWS["m1"](*geometry)
    text = "assumes rays near the vertical, but the picks or the offset reach too far"
    return np.max(np.abs(ratio - 1) * curves.used, axis=1) > NOTICEABLE, text


def point(curves: Curves, exact: FloatArray) -> Remark:
    text = "assumes a point, and ignores the given radius"
    return np.full(len(curves), bool(curves.radius)), text


def free_radius(curves: Curves, exact: FloatArray) -> Remark:
    return np.full(len(curves), curves.radius is not None), "cannot hold the radius fixed"


def free_permittivity(curves: Curves, exact: FloatArray) -> Remark:
    held = curves.permittivity is not None
    return np.full(len(curves), held), "cannot hold the permittivity fixed"
