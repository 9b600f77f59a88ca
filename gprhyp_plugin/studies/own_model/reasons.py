"""Why gprMax differs on one wave, in numbers, and the cell size that would do."""

import math
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.gprmax_shapes import Drawn
from gprhyp_plugin.model.cross_section import Disc
from gprhyp_plugin.model.units import C
from gprhyp_plugin.studies.own_model.check import Check, Finding, predicted_lag
from gprhyp_plugin.studies.own_model.measures import Measures
from gprhyp_plugin.studies.own_model.paths import index_of

HIGHEST, RESOLVED = 3.0, 10  # gprMax's rule: cells in the wavelength at about 3 times the frequency
FEW_CELLS = 3.0  # in a radius or a wall, below which a staircase no longer has its shape
CLEAR_CELLS = 5  # nearer to the PML than this, a near field reaches into it
NOTABLE = 0.01  # periods of lag, which alone make a misfit of 6 %


class Reason(NamedTuple):
    """`likely` marks those that are large enough to matter. `values` are the numbers in `text`."""

    cause: str
    text: str
    likely: bool
    values: dict[str, float]


def reasons_for(check: Check, finding: Finding) -> list[Reason]:
    found: list[Reason | None] = [_pml(check, finding)]
    if finding.measures:
        found += [_cells(check, finding, finding.measures), _staircase(check, finding)]
    return [one for one in (*found, _window(check, finding)) if one]


def _cells(check: Check, finding: Finding, measures: Measures) -> Reason:
    ghz, event = check.band.frequency, finding.event
    inside = [index_of(one.body.material, ghz) for one in event.shapes if event.kind == "target"]
    cells = C / (ghz * max([event.path.index, *inside]) * check.model.grid.spacing)
    lag = predicted_lag(check.band, finding.event, measures)
    wave = "the first of these" if event.kind == "echoes" else "this wave"
    text = (
        f"the shortest wavelength at {ghz:.3g} GHz is {cells:.1f} cells, where "
        f"{HIGHEST * RESOLVED:.0f} are advisable, and the grid should delay {wave} by "
        f"{lag:.3f} periods ({measures.lag:+.3f} measured)"
    )
    values = {"cells_per_wavelength": cells, "predicted_lag_periods": lag}
    return Reason("cell size", text, lag > NOTABLE or cells < HIGHEST * RESOLVED, values)


def _sizes(shapes: list[Drawn]) -> dict[str, float]:
    """In m: the radius and any wall of what is round, or the mean thickness of the rest."""
    discs = [one.body.shape for one in shapes if isinstance(one.body.shape, Disc)]
    radii = sorted({one.radius for one in discs if one.center == discs[0].center})
    sizes = {"radius": radii[-1]} if radii else {}
    if len(radii) > 1:
        sizes["wall"] = float(np.diff(radii).min())
    others = [one.outline for one in shapes if not isinstance(one.body.shape, Disc)]
    if stepped := [one for one in others if not one.equals(one.envelope)]:
        sizes["thickness"] = min(2 * one.area / one.length for one in stepped)
    return sizes


def _staircase(check: Check, finding: Finding) -> Reason | None:
    grid, event, ghz = check.model.grid, finding.event, check.band.frequency
    sizes = {name: size / grid.spacing for name, size in _sizes(event.shapes).items()}
    # A metal box ends on the grid's lines. Any other edge that is not smoothed stands proud.
    rigid = [
        one
        for one in event.shapes
        if not one.smoothed and (math.isfinite(one.body.material.conductivity) or _sizes([one]))
    ]
    if not sizes and not rigid:
        return None
    said = [f"its {name} is {cells:.1f} cells" for name, cells in sizes.items()]
    values = {f"{name}_cells": cells for name, cells in sizes.items()}
    early = grid.spacing * event.path.index * ghz / C if rigid else 0.0
    if rigid:
        material = rigid[0].body.material
        said.append(
            f"gprMax does not smooth the edge of {material.name}, which moves it by up to half a "
            f"cell and an echo by up to {early:.3f} periods"
            + (" (#dispersive_averaging: y smooths it)" if material.debye else "")
        )
        values["edge_lag_periods"] = early
    likely = min(sizes.values(), default=math.inf) < FEW_CELLS or early > 2 * NOTABLE
    return Reason("staircasing", ", and ".join(said), likely, values)


def _pml(check: Check, finding: Finding) -> Reason:
    model, event = check.model, finding.event
    places = np.array([model.places(one, check.traces) for one in model.antennas])
    used = np.isfinite(event.start) if event.start.size == check.traces else (check.traces - 1) // 2
    gaps = {"antennas": model.grid.clearance(places[:, used])}
    # What is drawn right through the PML is meant to go on for ever, and does so in both solvers.
    left, bottom, right, top = model.section.bounds
    x, y = event.places.real, event.places.imag
    if x.size and np.min([x - left, right - x, y - bottom, top - y]) > model.grid.spacing / 2:
        gaps[event.kind] = model.grid.clearance(event.places)
    said = [
        f"the {name} {'come' if name == 'antennas' else 'comes'} "
        + (
            f"{-cells:.0f} cells into the PML"
            if cells < 0
            else f"within {cells:.0f} cell{'s' * (round(cells) != 1)} of the PML"
        )
        for name, cells in gaps.items()
    ]
    values = {f"{name}_from_pml_cells": cells for name, cells in gaps.items()}
    near = min(gaps.values()) < CLEAR_CELLS
    advice = "; enlarge the domain, to leave 15 cells" if near else ""
    return Reason("PML", ", and ".join(said) + advice, near, values)


def _window(check: Check, finding: Finding) -> Reason | None:
    end, last = float(finding.event.end[finding.event.trace]), float(check.model.grid.t[-1])
    if not (finding.event.passed_over and last < end < math.inf):
        return None
    text = f"the record ends at {last:.3g} ns, and this wave lasts until about {end:.3g} ns"
    return Reason("time window", text, True, {"needed_window_ns": end})


def advised_cell(check: Check, finding: Finding, accuracy: float) -> float | None:
    """The cell in m at which the misfit should be `accuracy`, and no larger than the present one.

    The grid's predicted share falls as the cell squared. The rest is taken to fall only in
    proportion, as a staircase's does. Inside the PML the misfit says nothing of the cells.
    """
    measures, cell = finding.measures, check.model.grid.spacing
    if measures is None or min(_pml(check, finding).values.values()) < 0:
        return None
    if measures.misfit <= accuracy and not finding.faults:
        return cell
    turn = 2 * math.pi * measures.frequency / check.band.frequency
    lag = predicted_lag(check.band, finding.event, measures)
    square = turn * abs(lag)
    linear = max(measures.misfit - square, turn * abs(measures.lag - lag))
    return cell * min(2 * accuracy / (linear + math.sqrt(linear**2 + 4 * square * accuracy)), 1)
