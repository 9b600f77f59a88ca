"""What a fitting method is, and what it returns for a batch of curves."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.fitting.curves import INDEX, Curves
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Fit
from gprhyp_plugin.model.units import BoolArray, FloatArray

Remark = tuple[BoolArray, str]  # the curves that it applies to, and its text


@dataclass(frozen=True)
class Solutions:
    """`times` is the fitted curve at the picks, and `values` has one row for each curve."""

    times: FloatArray
    values: dict[str, FloatArray]
    failures: Sequence[Remark] = ()
    cautions: Sequence[Remark] = ()

    def fits(self, curves: Curves, cautions: Sequence[Remark]) -> list[Fit]:
        values = {"rms_ns": curves.rms(self.times), **self.values}
        finite = np.all(
            [np.isfinite(v).reshape(len(curves), -1).all(1) for v in values.values()], 0
        )
        failures = [*self.failures, (~finite, "its formulas have no finite answer for these picks")]
        rows = zip(*(column.tolist() for column in values.values()), strict=True)
        remarks = [*cautions, *self.cautions]
        found, together = [], functools.cache(_together)  # most curves share their cautions
        for row, numbers in enumerate(rows):
            reason = next((text for where, text in failures if where[row]), None)
            caution = together(*(text for where, text in remarks if where[row]))
            stated = {} if reason else dict(zip(values, numbers, strict=True))
            found.append(Fit(stated, reason, caution))
        return found


@dataclass(frozen=True)
class Method:
    """`fit` and each of `assumes` get the picks, and the exact ray model's least-squares
    parameters. A `slow` method runs only when it is asked for."""

    name: str
    fit: Callable[[Curves, FloatArray], Solutions]
    assumes: Sequence[Callable[[Curves, FloatArray], Remark]] = ()
    slow: bool = False


def _together(*cautions: str) -> Notice | None:
    return Notice("several", parts=cautions) if cautions else None


def cylinder_values(curves: Curves, parameters: FloatArray) -> dict[str, FloatArray]:
    x, cover, radius, index = (column[:, 0] for column in curves.physical(parameters))
    return {"x_m": x, "cover_m": cover, "permittivity": index**2, "radius_m": radius}


def at_limit(curves: Curves, parameters: FloatArray) -> Remark:
    index = parameters[:, INDEX]
    stopped = ((index < 1e-9) | (index > curves.bounds.upper[INDEX] - 1e-9)) & curves.free[INDEX]
    return stopped, "stopped at the limit of the permittivity"
