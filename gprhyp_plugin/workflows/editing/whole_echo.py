"""A straight object's whole echo in the traces of all lines: its views, its fit and its misfit."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import follow, subtract
from gprhyp_plugin.detection.grid.separation import FAR, grow
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.fitting.oriented import fit_cylinders
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder
from gprhyp_plugin.processing.cube import assemble
from gprhyp_plugin.workflows.editing.subsurface import Subsurface
from gprhyp_plugin.workflows.grid_views import Views
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.close_lines import CLOSE

Lines = Callable[[], Sequence[LineResult]]  # of a site's placed lines, in their order
FEWEST_LINES = 3


class WholeEcho:
    """The `lines` are asked for only when traces are needed."""

    def __init__(self, under: Subsurface, lines: Lines) -> None:
        self.under, self._lines = under, functools.cache(lines)

    @property
    def has_views(self) -> bool:
        imaged = self.under.underground.imaged
        return sum(one.number in imaged for one in self.under.site.placed) >= FEWEST_LINES

    @property
    def can_fit(self) -> bool:
        """Whether the lines lie close enough to follow an echo from one to the next."""
        return self.has_views and self.under.gap <= CLOSE * self.under.wavelength

    @functools.cached_property
    def views(self) -> Views:
        if not self.has_views:
            raise InputError("these views need 3 lines or more of one antenna")
        found = self.under.underground
        if found.cube and found.cleaned is not None:
            return Views(found.cube, found.cleaned)
        placed = zip(self.under.site.placed, self._lines(), strict=True)
        own = [(k.course, result) for k, result in placed if k.course and k.number in found.imaged]
        prepared, settings = [result.examined.prepared for _, result in own], own[0][1].settings
        cube = assemble(prepared, [course for course, _ in own], self.under.gap, settings)
        cube = cube.for_ground(found.ground)
        return Views(cube, cube.whole.signal - Residual(cube.whole).background)

    @functools.cached_property
    def _echoes(self) -> Residual:
        whole = self.views.cube.whole
        return Residual(whole, whole.signal - self.views.cleaned)

    def misfit(self, axis: Axis) -> float:
        """How far the echo's phase lies from an Axis's times, in ns. NaN where that is unknown."""
        echo = follow(self._echoes, self.views.cube.stations, axis, 1.0) if self.can_fit else None
        if echo is None or not echo.inner(0).any():
            return float("nan")
        weights = np.abs(echo.amplitude) ** 2 * echo.inner(0) + 1e-30
        return float(np.sqrt(np.average(echo.late**2, weights=weights)))

    def fitted(self, axis: Axis, others: Sequence[Axis]) -> OrientedCylinder | None:
        """Follow and fit the echo near an Axis as the automatic pass would, less the `others`'."""
        cube, residual = self.views.cube, self._echoes.with_echoes()
        for other in others:
            if echo := follow(residual, cube.stations, other, FAR):
                subtract(residual, echo)
        point = axis._replace(depth=axis.depth - axis.radius / np.cos(axis.dip), radius=0.0)
        if not (body := grow(cube, residual, point, 1.0, point=False)):
            return None
        settled = replace(cube, first=replace(cube.first, arrival=None))
        found = fit_cylinders(settled, [body], self._lines()[0].settings)[1]
        return found[0][1] if found and cube.within(found[0][1].axis) else None
