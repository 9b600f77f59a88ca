"""The demo's bridge deck, as plain numbers. Its bars run along y, and sag toward one corner."""

import math

LINE_SPACING, LENGTH, TRACE_SPACING = 0.25, 1.4, 0.01
PERMITTIVITY, OFFSET, FREQUENCY, RADIUS, MIN_COVER = 7.0, 0.04, 1.5, 0.008, 0.04
BARS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.1, 1.3)
CONDUCTIVITIES = (0.01, 0.09, 0.05, 0.01, 0.01, 0.01)  # S/m, by line: a damp, salty strip


def cover(x: float, line: int) -> float:
    away = math.hypot(x - 1.2, LINE_SPACING * line - 1.15)
    return round(0.056 - 0.024 * math.exp(-((away / 0.45) ** 2)), 4)
