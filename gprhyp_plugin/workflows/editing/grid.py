"""Adding, moving and deleting a grid's cylinders."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.detection.grid.hodograph import follow, subtract
from gprhyp_plugin.detection.grid.separation import FAR, grow
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.fitting.oriented import fit_cylinders
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, as_given
from gprhyp_plugin.model.results import USUAL_RATIO, Entry
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.workflows.editing.history import Editor
from gprhyp_plugin.workflows.grid import GridResult
from gprhyp_plugin.workflows.site.cylinders import numbered

Cylinders = tuple[OrientedCylinder, ...]
SHALLOWEST = 0.01  # m, for a click on the direct wave
SAME_AZIMUTH = 0.2  # its sine: more than another version's fit of one cylinder would differ by


class GridEditor(Editor[Cylinders]):
    def __init__(
        self, result: GridResult, folder: Path, data: str, options: Entry, reader: bool = False
    ) -> None:
        self.automatic, self.cube = result, result.cube
        self._missed: list[Entry] = []  # removed before, and not found by this version
        super().__init__(folder, data, options, reader)

    @functools.cached_property
    def _echoes(self) -> Residual:
        return Residual(self.cube.whole, self.cube.whole.signal - self.automatic.cleaned)

    def _automatic(self) -> Cylinders:
        return self.automatic.cylinders

    @property
    def result(self) -> GridResult:
        return self.automatic.with_cylinders(self.state)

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
        for other in (one for one in self.state if one is not ignored):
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
        self.commit(numbered([one for one in (*self.state, new) if one and one is not old]))
        return next((one for one in self.state if new and one.axis is new.axis), None)

    def _edits(self) -> dict[str, Any]:
        kept = {one.axis for one in self.state if not one.edited}
        return {
            "removed": [
                _plain(one.axis) for one in self.automatic.cylinders if one.axis not in kept
            ]
            + self._missed,
            "cylinders": [
                one.to_dict() | {"axis": _plain(one.axis)} for one in self.state if one.edited
            ],
        }

    def _restored(self, edits: dict[str, Any]) -> Cylinders:
        own = [
            OrientedCylinder.from_dict(one, _axis_from(one["axis"])) for one in edits["cylinders"]
        ]
        removed = [_axis_from(one) for one in edits["removed"]]
        near = self.cube.whole.wavelength / 4

        def same(axis: Axis, other: Axis) -> bool:
            """Its ends, and so its middle, may differ between versions."""
            aside = other.plan(np.array(complex(axis.x, axis.y)))
            down = axis.depth - other.depth - aside.real * np.tan(other.dip)
            return bool(
                np.hypot(aside.imag, down) < near
                and abs(aside.real) < near + (other.end - other.start) / 2
                and abs(np.sin(axis.azimuth - other.azimuth)) < SAME_AZIMUTH
            )

        found = self.automatic.cylinders
        self._missed = [
            _plain(gone) for gone in removed if not any(same(one.axis, gone) for one in found)
        ]
        taken = removed + [one.axis for one in own]
        return numbered([one for one in found if not any(same(one.axis, k) for k in taken)] + own)


def _plain(axis: Axis) -> dict[str, float]:
    values = axis._asdict()
    values["refraction"] = values.pop("ground").index
    return {name: float(value) for name, value in values.items()}


def _axis_from(stored: dict[str, Any]) -> Axis:
    values = dict(stored)
    return Axis(ground=Ground(values.pop("refraction")), **values)
