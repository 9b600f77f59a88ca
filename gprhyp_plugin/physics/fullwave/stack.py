"""Plane waves in air over flat layers: what comes out of one face for what goes into another."""

from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.units import C, ComplexArray, Floats


class Face(NamedTuple):
    """The top or bottom of a medium, seen from inside it. The air is medium 0."""

    medium: int
    bottom: bool


SURFACE = Face(0, True)


def wavenumber(frequencies: Floats) -> Any:
    return 2 * np.pi * frequencies / C


class Stack:
    """For waves with E ("e") or H ("h") parallel to the layers, which is the field meant here.

    `frequencies` broadcast against `squared`, the square of the horizontal wavenumber, whose
    imaginary part must not be positive. `vertical` holds each medium's vertical wavenumber.
    """

    def __init__(
        self, frequencies: Floats, squared: ComplexArray, ground: Ground, polarization: str
    ) -> None:
        self.k0 = wavenumber(frequencies)
        self.permittivities: list[Any] = [1.0, *ground.permittivities_at(frequencies)]
        self.vertical = [np.sqrt(self.k0**2 * one - squared) for one in self.permittivities]
        self.ratios = [1.0 if polarization == "e" else 1 / one for one in self.permittivities]
        self._admittances = [q * ratio for q, ratio in zip(self.vertical, self.ratios, strict=True)]
        layers = zip(ground.layers, self.vertical[1:], strict=False)
        # Nothing returns from the air above or from the ground below.
        self._across: list[Any] = [0, *(np.exp(1j * q * one.thickness) for one, q in layers), 0]
        count = len(self.vertical)
        self._below = self._reflections(range(count))
        self._above = self._reflections(range(count)[::-1])[::-1]

    def _reflections(self, media: range) -> list[Any]:
        """In each medium, the reflection from all those that follow it."""
        found: list[Any] = [0]
        for near, far in zip(media[-2::-1], media[::-1], strict=False):
            own, other = self._admittances[near], self._admittances[far]
            single = (own - other) / (own + other)
            if len(found) > 1:
                beyond = found[-1] * self._across[far] ** 2
                single = (single + beyond) / (1 + single * beyond)
            found.append(single)
        return found[::-1]

    @property
    def reflection(self) -> ComplexArray:
        """Of the whole ground, seen from the air."""
        return self._below[0]

    def passage(self, one: Face, other: Face) -> ComplexArray:
        """The wave that enters through one face when a unit wave reaches the other, over the
        admittance there. Reciprocity makes that the same both ways."""
        start, end = sorted((one, other))
        medium = start.medium
        above, below, across = self._above[medium], self._below[medium], self._across[medium]
        wave = 1 / self._admittances[medium]
        if np.ndim(across):
            wave = wave / (1 - above * below * across**2)
        if end.medium == medium and end.bottom == start.bottom:
            return wave * (below if end.bottom else above)
        if not start.bottom:
            wave = wave * above * across
        if end.medium == medium:
            return wave * below
        for upper in range(medium, end.medium):
            across, below = self._across[upper + 1], self._below[upper + 1]
            wave = wave * (1 + self._below[upper])
            if np.ndim(across):
                wave = wave / (1 + below * across**2)
            if upper + 1 < end.medium or end.bottom:
                wave = wave * across
        return wave * below if end.bottom else wave
