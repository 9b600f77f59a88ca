"""Adding, moving and deleting a grid's cylinders."""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import follow, subtract
from gprhyp_plugin.detection.grid.separation import FAR, grow
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.fitting.oriented import fit_cylinders
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, as_given
from gprhyp_plugin.model.results import USUAL_RATIO, Entry
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.workflows.editing.editor import Editor
from gprhyp_plugin.workflows.editing.grid_edits import GridEdits
from gprhyp_plugin.workflows.editing.history import Which
from gprhyp_plugin.workflows.grid import GridResult
from gprhyp_plugin.workflows.site.cylinders import numbered

SHALLOWEST = 0.01  # m, for a click on the direct wave


class GridEditor(Editor[GridEdits]):
    def __init__(self, result: GridResult, file: Path, which: Which = "latest") -> None:
        self.automatic, self.cube = result, result.cube
        super().__init__(file, f"a grid of {len(result.site.lines)} lines", which)

    @functools.cached_property
    def _echoes(self) -> Residual:
        return Residual(self.cube.whole, self.cube.whole.signal - self.automatic.cleaned)

    @property
    def cylinders(self) -> tuple[OrientedCylinder, ...]:
        return self.state.cylinders

    @property
    def result(self) -> GridResult:
        return self.state.applied(self.automatic) if self.history.steps else self.automatic

    def misfit(self, axis: Axis) -> float:
        """How far the echo's phase lies from an Axis's times, in ns; NaN off the data."""
        echo = follow(self._echoes, self.cube.stations, axis, 1.0)
        if echo is None or not echo.inner(0).any():
            return float("nan")
        weights = np.abs(echo.amplitude) ** 2 * echo.inner(0) + 1e-30
        return float(np.sqrt(np.average(echo.late**2, weights=weights)))

    def set_by_eye(self, axis: Axis) -> OrientedCylinder:
        return as_given(axis, self.misfit(axis))

    def guess_at(self, x: float, y: float) -> Axis:
        """A level cylinder along the strongest echo under a place."""
        section, ground = self.cube.whole, self.automatic.ground
        trace = self.cube.sample(self.automatic.cleaned, np.array(complex(x, y)))
        sample = int(
            np.argmax(np.abs(trace) * (section.t > section.surface_time + section.period / 2))
        )
        depth = max(float(point_depth(section.t[sample], ground, section.antenna)), SHALLOWEST)
        angles, reach = np.radians(np.arange(0, 180, 5)), depth * np.linspace(-1, 1, 15)
        spokes = complex(x, y) + np.outer(np.exp(1j * angles), reach)
        strength = np.abs(
            self.cube.sample(self.automatic.cleaned[:, sample : sample + 1], spokes).sum(axis=1)
        )
        return Axis(
            x,
            y,
            (1 + USUAL_RATIO) * depth,
            float(angles[strength.argmax()]),
            0.0,
            USUAL_RATIO * depth,
            ground,
            -depth,
            depth,
        )

    def fitted_from(self, axis: Axis, ignored: OrientedCylinder | None) -> OrientedCylinder:
        """Follow and fit the echo near an Axis, as the automatic pass would have."""
        residual = self._echoes.with_echoes()
        for other in (one for one in self.cylinders if one is not ignored):
            echo = follow(residual, self.cube.stations, other.axis, FAR)
            if echo:
                subtract(residual, echo)
        point = axis._replace(depth=axis.depth - axis.radius / np.cos(axis.dip), radius=0.0)
        body = grow(self.cube, residual, point, 1.0, point=False)
        settled = replace(self.cube, first=replace(self.cube.first, arrival=None))
        found = fit_cylinders(settled, [body], self.automatic.settings)[1] if body else []
        if not found:
            raise InputError("no cylinder's echo can be followed from there; move it closer")
        return replace(found[0][1], edited=True)

    def change(
        self, old: OrientedCylinder | None, new: OrientedCylinder | None
    ) -> OrientedCylinder | None:
        """Add, replace or delete. Returns the new cylinder as it is numbered."""
        cylinders = [one for one in (*self.cylinders, new) if one and one is not old]
        self.apply(self.propose(replace(self.state, cylinders=numbered(cylinders)), "set"))
        return next((one for one in self.cylinders if new and one.axis is new.axis), None)

    def _automatic(self) -> GridEdits:
        return GridEdits(self.automatic.cylinders)

    def _stored(self, state: GridEdits) -> Entry:
        return state.stored(self.automatic)

    def _restored(self, stored: Entry) -> GridEdits:
        return GridEdits.restored(stored, self.automatic)
