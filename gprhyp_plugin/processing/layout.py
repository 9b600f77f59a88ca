"""Where each line of a grid lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.formats.layout import Ends
from gprhyp_plugin.model.errors import InputError, SettingError, check_number
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import FloatArray

WHEEL_ERROR = 0.1  # a line further than this from its stated length is not stretched to it
FAR_OFF = 20  # usual gaps between lines: more is likely a slipped decimal point


@dataclass(frozen=True)
class Arrangement:
    """Either parallel lines `line_spacing` apart, a `layout` table, or a project's own."""

    line_spacing: float | None = None
    zigzag: bool = False
    layout: str | None = None


@dataclass(frozen=True, eq=False)
class Placed:
    """A line's traces lie at `origin` + `direction` * x, in the plane x + iy."""

    origin: complex
    direction: complex


def parallel(positions: Sequence[FloatArray], spacing: float, zigzag: bool) -> list[Placed]:
    """Line k at y = k * spacing. In a zigzag every second one comes back from the far edge,
    unless its own positions already count the other way."""
    check_number("line spacing", spacing, at_least=1e-4, at_most=1e3)
    way = _way(positions[0])
    far = way * max(float(np.max(way * x)) for x in positions[::2])
    return [
        Placed(complex(far + way * np.min(way * x), k * spacing), -1)
        if zigzag and k % 2 and _way(x) == way
        else Placed(1j * k * spacing, 1)
        for k, x in enumerate(positions)
    ]


def _way(x: FloatArray) -> int:
    return -1 if x[-1] < x[0] else 1


def between(name: str, x: FloatArray, ends: Ends, warnings: list[str]) -> Placed:
    stated, recorded = abs(ends[1] - ends[0]), float(np.ptp(x))
    if not stated:
        raise SettingError(f"the layout gives {name} the same start and end")
    scale = stated / recorded
    if abs(scale - 1) > WHEEL_ERROR:
        warnings.append(
            f"{name} is {recorded:.3g} m long, not {stated:.3g} m as in the layout; it keeps its "
            "own length from the layout's start"
        )
        scale = 1.0
    way = _way(x)  # the start is that of the walk, however the positions count
    direction = way * scale * (ends[1] - ends[0]) / stated
    return Placed(ends[0] - direction * way * float(np.min(way * x)), direction)


def check_spread(
    profiles: Sequence[Profile],
    positions: Sequence[FloatArray],
    places: Sequence[Placed],
    warnings: list[str],
) -> None:
    """Refuse lines that lie on one another, and point out one that lies far from the rest."""
    ends = np.array(
        [at.origin + at.direction * x[[0, -1]] for at, x in zip(places, positions, strict=True)]
    )
    length = np.abs(np.diff(ends)).max()
    if np.ptp((ends / places[0].direction).imag) < 1e-3 * length:
        raise InputError("all lines of the layout lie on one straight line; check their x and y")
    apart = np.abs(ends.mean(axis=1) - ends.mean(axis=1)[:, None]) + np.diag(
        np.full(len(ends), np.inf)
    )
    nearest = apart.min(axis=1)
    for k in np.flatnonzero(nearest > max(length, FAR_OFF * np.median(nearest))).tolist():
        warnings.append(
            f"{profiles[k].source} lies {nearest[k]:.3g} m from any other line; check the layout"
        )
