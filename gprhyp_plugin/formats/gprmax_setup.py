"""How one receiver's traces were made: what the output says, and what its input file adds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.gprmax_input import SOURCES, InputFile, Mismatch
from gprhyp_plugin.formats.gprmax_output import Output, Receiver, text_of
from gprhyp_plugin.formats.gprmax_scene import ModelScene
from gprhyp_plugin.formats.gprmax_sources import (
    FEED,
    MAGNETIC,
    SAME_PLACE,
    Source,
    keeps_offset,
    paired,
    transmitters,
)
from gprhyp_plugin.formats.gprmax_text import InputText
from gprhyp_plugin.formats.notes import ANTENNA, parse_notes
from gprhyp_plugin.formats.positions import changing
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import TrueCylinder, TrueScene
from gprhyp_plugin.model.units import C, FloatArray

# The direct wave reaches this share of the trace's peak within these shares of the emission's
# time, after the emission and its way through the air. An edited source or offset misses that.
ONSET, ONSET_WINDOW = 0.05, (-0.85, 0.1)
FLAT_CELLS = 2  # across a 2-D model: one for E along its axis, and two for H
NEAR = 0.75  # cells between a stored place and the one that an input file gives
ONLY_DIPOLES_MOVE = "#src_steps moves only dipoles, not voltage sources or transmission lines"


@dataclass(frozen=True, eq=False)
class Setup:
    """`senders` are the driven sources, and `presumed` says that loads were told from them by their
    places alone. `places` is the receiver's, as (traces, 3) in m. `strides` is as in `Output`.
    `shift` is how far along the line the field lies from those places, in m. `across` is the axis
    along which a 2-D model does not change."""

    places: FloatArray | None
    senders: list[Source]
    presumed: bool
    strides: FloatArray | None
    grid: Mapping[str, float]
    time_zero: float | None = None
    height: float | None = None
    antenna: str | None = None
    truth: tuple[TrueCylinder, ...] = ()
    input_file: str | None = None
    shift: float = 0.0
    scene: TrueScene | None = None
    across: str | None = None

    @property
    def source(self) -> Source:
        return paired(self.senders, self.places)


def stored_setup(output: Output, receiver: Receiver) -> Setup:
    senders, presumed = transmitters(output.sources, [one.places for one in output.receivers])
    stored, source = output.stored, paired(senders, receiver.places)
    notes = parse_notes(text_of(stored.get("Title", "")))
    return Setup(
        receiver.places,
        senders,
        presumed,
        output.strides,
        _grid(stored.get("dx_dy_dz", ()), stored.get("nx_ny_nz", ())),
        notes.get("time_zero"),
        _noted_height(notes, stored, source),
        stored.get(ANTENNA),
        across=_across(np.isin(stored.get("nx_ny_nz", ()), range(1, FLAT_CELLS + 1))),
    )


def _across(flat: np.ndarray) -> str | None:
    return "xyz"[flat.argmax()] if flat.size == 3 and flat.sum() == 1 else None


def _grid(cells: Any, counts: Any) -> dict[str, float]:
    """The model's cell size and its number of dimensions."""
    cells, counts = np.ravel(cells), np.ravel(counts)
    if not (
        cells.size == counts.size == 3 and cells.dtype.kind == "f" and counts.dtype.kind in "iu"
    ):
        return {}
    spanned = counts > FLAT_CELLS
    return {"cell_m": float(cells[spanned].max(initial=0)), "dimensions": int(spanned.sum())}


def _noted_height(notes: dict[str, float], stored: dict[str, Any], source: Source) -> float | None:
    """From the source's own position, so that it stays right when a user moves the antennas."""
    if "surface" not in notes or source.places is None:
        return notes.get("height")
    grid = _grid(stored.get("dx_dy_dz", ()), stored.get("nx_ny_nz", ()))
    height = source.places[0, 2 if grid.get("dimensions") == 3 else 1] - notes["surface"]
    if source.kind == MAGNETIC and grid:
        height += stored["dx_dy_dz"][1] / 2  # H lies at the cell's center
    return round(float(height), 9) if height > -1e-9 else None


def check_offset(path: Path, setup: Setup) -> None:
    """Refuses a sounding, in which the receiver leaves its source behind."""
    source, cause = setup.source, ""
    if keeps_offset(source, setup.places):
        return
    if setup.strides is not None and np.any(setup.strides[0] != setup.strides[1]):
        cause = "its #src_steps and #rx_steps differ, so the offset changes"
    if source.places is not None and setup.places is not None:
        apart = np.linalg.norm(setup.places - source.places, axis=1)
        span = f"the offset changes from {apart.min():g} to {apart.max():g} m"
        fixed = np.ptp(source.places, axis=0).max() <= SAME_PLACE
        if fixed and (source.kind == FEED or not cause):
            cause = f"its source does not move, so {span} ({ONLY_DIPOLES_MOVE})"
        elif not cause and changing(apart, 1e-6):
            cause = span
    if cause:
        raise InputError(f"{path}: {cause}; gprhyp needs a common-offset line")


def with_input(
    setup: Setup,
    text: InputText,
    output: Output,
    receiver: Receiver,
    trace: FloatArray,
    steps: np.ndarray,
) -> tuple[Setup, list[Notice]]:
    """With what the input file adds, and warnings for what it cannot.

    `trace` is the receiver's first, and `steps` says how often each trace's antennas had moved.
    """
    file, name = InputFile(text), text.path.name

    def lacking(cause: Notice) -> list[Notice]:
        if setup.places is None:
            return [Notice("input_lacks_geometry", cause=cause)]
        return [Notice("input_lacks_height", cause=cause)]

    if file.has("python"):
        warnings = lacking(Notice("input_scripted", file=name))
        kinds = {kind for command, kind in SOURCES.items() if file.has(command)}
        if setup.places is None and kinds == {FEED} and file.has("rx_steps"):
            warnings.append(Notice("offset_may_change"))
        return replace(setup, antenna=file.antenna or setup.antenna), warnings
    incomplete = (
        Notice("input_incomplete", file=name, fault=text.faults[0]) if text.faults else None
    )
    try:
        file.check_against(output.stored, len(trace))
        built = _antennas(setup, file, output, receiver, steps)
        if incomplete and not (built.strides is not None and built.strides.any(axis=1).all()):
            return setup, lacking(incomplete)  # its steps may be in the missing part
        check_offset(text.path, built)
        line = _midpoints(file, built)
        if setup.time_zero is None and setup.source.emission is None:
            _check_onset(trace, receiver.step, built)
        scene, scan = ModelScene(file), int(np.abs(file.strides[1]).argmax())
        surface = scene.surface(line, scan)
        truth = scene.cylinders(surface, line, scan) if surface else ()
        around = scene.around(truth, surface, line, scan) if surface else None
    except InputError:
        raise
    except Mismatch as error:
        cause = incomplete or Notice("input_mismatch", file=name, cause=str(error))
        return setup, lacking(cause)
    except (ValueError, IndexError, ArithmeticError):
        cause = incomplete or Notice("input_not_understood", file=name)
        return setup, lacking(cause)
    if setup.places is None:
        built = replace(built, shift=float(_half_cell(file, built.source)[scan]))
    if surface:
        return replace(built, height=abs(surface.depth(line[0])), truth=truth, scene=around), []
    cause = incomplete or Notice("input_without_surface", file=name)
    return built, [Notice("input_lacks_height", cause=cause)] if setup.height is None else []


def _antennas(
    setup: Setup, file: InputFile, output: Output, receiver: Receiver, steps: np.ndarray
) -> Setup:
    """The receiver and the sources. Where the output has its own facts, they must agree."""
    within = np.where(file.flat, np.inf, NEAR * file.cell)
    receivers, sources = file.receivers(steps, output.declared), file.sources(steps)
    places = receivers[receiver.number] if receiver.places is None else receiver.places
    if not any(np.all(np.abs(one - places) <= within) for one in receivers):
        raise Mismatch("their antennas lie elsewhere")
    matched = []
    for stored in (one for one in output.sources if one.places is not None):
        same = next((one for one in sources if stored.may_be(one, within)), None)
        if same is None:
            raise Mismatch("their sources differ")
        sources.remove(same)
        matched.append(stored.completed(same))
    senders, presumed = transmitters(matched or sources, receivers)
    if not senders:
        raise Mismatch("it drives no source")
    return replace(
        setup,
        places=places,
        senders=senders,
        presumed=presumed,
        strides=file.strides,
        grid=setup.grid or _grid(file.cell, np.where(file.flat, 1, FLAT_CELLS + 1)),
        input_file=file.text.path.name,
        across=setup.across or _across(file.flat),
    )


def _midpoints(file: InputFile, setup: Setup) -> FloatArray:
    """Of the field's own places on the grid."""
    source, varies = setup.source, ~file.flat
    ends = np.array([setup.places, source.places])
    if np.any(((ends < 0) | (ends > file.place(file.only("domain"))))[..., varies]):
        raise Mismatch(f"{ends.shape[1]} traces would leave its domain")
    return ends.mean(axis=0) + _half_cell(file, source)


def _half_cell(file: InputFile, source: Source) -> FloatArray:
    """H lies at the centers of the cells' faces."""
    across = np.array([axis != source.axis for axis in "xyz"])
    return file.cell / 2 * (across & ~file.flat) * (source.kind == MAGNETIC)


def _check_onset(trace: FloatArray, step: float, setup: Setup) -> None:
    size = np.abs(np.nan_to_num(trace))
    onset = np.argmax(size > ONSET * size.max()) * step

    def explains(source: Source) -> bool:
        if not source.emission or source.places is None or setup.places is None:
            return True
        way = float(np.linalg.norm(setup.places[0] - source.places[0])) / C
        early, late = (share * source.emission for share in ONSET_WINDOW)
        # On the ground, the wave that is seen first may be the slower one.
        return bool(early < onset - source.emission - way < late + 2 * way)

    if size.any() and not any(map(explains, setup.senders)):
        raise Mismatch("its direct wave comes at another time")
