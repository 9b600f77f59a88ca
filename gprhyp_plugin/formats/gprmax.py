"""A gprMax B-scan, merged or as a series of single traces, with the input file beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.files import Format, ReadOptions
from gprhyp_plugin.formats.gprmax_input import ChangingOffset, InputFile, Mismatch, input_beside
from gprhyp_plugin.formats.gprmax_output import VOLTAGE, Part, read_output
from gprhyp_plugin.formats.gprmax_scene import ModelScene
from gprhyp_plugin.formats.gprmax_series import (
    SUFFIXES,
    first_file,
    holds_one_trace,
    latest_run,
    model_name,
    series_of,
)
from gprhyp_plugin.formats.notes import ANTENNA
from gprhyp_plugin.formats.positions import changing, stepped
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile, TrueCylinder
from gprhyp_plugin.model.units import C, FloatArray

IMPEDANCE = 376.73  # ohms, to compare H with E
ALONG = 0.9  # the cosine within which source and receiver count as lying along the line
# The direct wave reaches this share of the trace's peak within these shares of the emission's
# time, after the emission and its way through the air. An edited source or offset misses that.
ONSET, ONSET_WINDOW = 0.05, (-0.85, 0.1)
FLAT_CELLS = 2  # across a 2-D model: one for E along its axis, and two for H


@dataclass(frozen=True, eq=False)
class _Setup:
    """How one receiver's traces were made. Positions are (traces, 3), or None."""

    receivers: FloatArray | None
    sources: FloatArray | None
    time_zero: float | None
    height: float | None
    antenna: str | None = None
    truth: tuple[TrueCylinder, ...] = ()
    input_file: str | None = None
    grid: Mapping[str, Any] = field(default_factory=dict)


def _files(path: Path) -> tuple[dict[int, Path], Path | None]:
    """The output files by their trace numbers, and the input file."""
    if not holds_one_trace(path):
        return {1: path}, input_beside(path.parent, path.stem)
    series = series_of(path)
    return series, input_beside(path.parent, model_name(series))


def read_gprmax(path: Path, options: ReadOptions) -> list[Profile]:
    named, warnings = first_file(path) if path.is_dir() else path, list[str]()
    series, input_file = _files(named)
    series = latest_run(series, warnings)
    files = [read_output(file) for file in series.values()]
    for file, parts in zip(series.values(), files, strict=True):
        if [_layout(part) for part in parts] != [_layout(part) for part in files[0]]:
            raise InputError(f"{file}: is from another model than the first trace; move it away")
    numbers, count = np.array(list(series)), len(files[0])
    return [
        _profile(
            path,
            channel,
            count,
            [parts[channel - 1] for parts in files],
            numbers,
            input_file,
            options.component,
            list(warnings),
        )
        for channel in options.channels(path, count)
    ]


def _layout(part: Part) -> tuple[float, list[tuple[str, tuple[int, ...]]]]:
    return part.step, [(name, values.shape) for name, values in part.fields.items()]


def _choose_component(path: Path, fields: dict[str, FloatArray], wanted: str | None) -> str:
    strength = {
        name: float(np.abs(values[np.isfinite(values)]).max(initial=0))
        * (IMPEDANCE if name[0] == "H" else 1)
        for name, values in fields.items()
    }
    live = [name for name in fields if strength[name] > 0]
    if wanted is not None:
        if wanted.capitalize() not in live:
            raise InputError(
                f"{path}: component {wanted} is missing or all zero; choose --component from "
                f"{', '.join(live) or 'another file'}"
            )
        return wanted.capitalize()
    electric, magnetic = ([name for name in live if name[0] == kind] for kind in "EH")
    # A 2-D model has one component of one field, along the cylinders, and two of the other.
    if len(magnetic) == 1 and len(electric) == 2:
        return magnetic[0]
    return max(electric or live or fields, key=strength.__getitem__)


def _profile(
    path: Path,
    channel: int,
    count: int,
    parts: list[Part],
    numbers: np.ndarray,
    input_file: Path | None,
    wanted: str | None,
    warnings: list[str],
) -> Profile:
    first = parts[0]
    fields = {name: np.hstack([part.fields[name] for part in parts]) for name in first.fields}
    component = _choose_component(path, fields, wanted)
    data, bare = fields[component], list(fields) not in (["Ey"], [VOLTAGE])  # as antenna models
    receivers, sources = (
        None if any(one is None for one in places) else np.vstack(places)  # type: ignore[arg-type]
        for places in ([part.receiver for part in parts], [part.source for part in parts])
    )
    antenna = BARE_SOURCE if bare else first.stored.get(ANTENNA)
    setup = _Setup(receivers, sources, first.time_zero, first.height, antenna)
    if input_file and component != VOLTAGE:
        steps = np.arange(data.shape[1]) if first.merged else numbers - 1
        setup = _with_input(setup, input_file, first, data, (channel, count), steps, warnings)
    x, offset = _line(path, setup, warnings)
    if x is None and first.merged:
        x = stepped(0, first.stride, data.shape[1])
    missing = np.setdiff1d(np.arange(numbers[0], min(numbers[-1], numbers[0] + 10**6)), numbers)
    if missing.size:
        listed = ", ".join(map(str, missing[:8])) + ", ..." * (missing.size > 8)
        if x is None:
            raise InputError(f"{path}: the series lacks trace {listed}; run the missing ones")
        warnings.append(f"the series lacks trace {listed}; the gap is interpolated")
    if numbers[0] > 1 and numbers.size > 1:
        warnings.append(f"the series starts at trace {numbers[0]}")
    if first.sources > 1:
        warnings.append(
            f"the model has {first.sources} sources; this receiver is paired with the nearest, and "
            "the others' waves may pass for targets"
        )
    return Profile(
        data=data,
        t=first.step * np.arange(len(data)),
        x=x,
        source=str(path),
        channel=channel,
        offset=offset,
        height=setup.height,
        time_zero=setup.time_zero if setup.antenna == BARE_SOURCE else None,
        antenna=setup.antenna,
        facts={
            "format": f"gprMax {first.stored.get('gprMax', '')}".strip(),
            "component": component,
            "channels": count,
            "files": len(parts),
            **(_grid(first.stored) or _grid(setup.grid)),
            "input_file": setup.input_file,
        },
        warnings=tuple(warnings),
        truth=setup.truth,
    )


def _grid(stored: Mapping[str, Any]) -> dict[str, float]:
    """The model's cell size and its number of dimensions, from attributes as outputs store them."""
    cells, counts = (np.ravel(stored.get(key, ())) for key in ("dx_dy_dz", "nx_ny_nz"))
    if not (
        cells.size == counts.size == 3 and cells.dtype.kind == "f" and counts.dtype.kind in "iu"
    ):
        return {}
    spanned = counts > FLAT_CELLS
    return {"cell_m": float(cells[spanned].max(initial=0)), "dimensions": int(spanned.sum())}


def _with_input(
    setup: _Setup,
    path: Path,
    first: Part,
    data: FloatArray,
    receiver: tuple[int, int],
    steps: np.ndarray,
    warnings: list[str],
) -> _Setup:
    """With what the input file adds. `receiver` is its number and their count."""
    lacking = "--trace-spacing, --offset and " * (setup.receivers is None) + "any --height"
    try:
        file = InputFile(path)
        if file.has("python"):
            warnings.append(f"{path.name} is scripted, and scripts are never run: give {lacking}")
            return replace(setup, antenna=file.antenna or setup.antenna)
        file.check_against(first.stored, len(data), receiver[1])
        *starts, emission = file.pair(receiver[0])
        receivers, sources = (start + steps[:, None] * file.stride for start in starts)
        _check_line(file, setup, receivers, sources)
        if emission and setup.time_zero is None:
            _check_onset(
                data[:, 0], first.step, emission, float(np.linalg.norm(starts[0] - starts[1]))
            )
        line, scan = (receivers + sources) / 2, int(np.abs(file.stride).argmax())
        scene = ModelScene(file)
        surface = scene.surface(line, scan)
        truth = scene.cylinders(surface, line, scan) if surface else ()
    except ChangingOffset:
        raise InputError(
            f"{path}: its #src_steps and #rx_steps differ, so the offset changes; gprhyp needs a "
            "common-offset line"
        ) from None
    except Mismatch as error:
        warnings.append(f"{path.name} does not match this output ({error}): give {lacking}")
        return setup
    except (ValueError, IndexError, ArithmeticError):
        warnings.append(f"{path.name} cannot be understood: give {lacking}")
        return setup
    if surface is None and setup.height is None:
        warnings.append(f"{path.name} shows no flat surface under the antennas: give any --height")
    return _Setup(
        receivers if setup.receivers is None else setup.receivers,
        sources if setup.sources is None else setup.sources,
        emission if setup.time_zero is None else setup.time_zero,
        abs(surface.depth(line[0])) if surface else setup.height,
        BARE_SOURCE if file.has("hertzian_dipole", "magnetic_dipole") else setup.antenna,
        truth,
        path.name,
        {"dx_dy_dz": file.cell, "nx_ny_nz": np.where(file.flat, 1, FLAT_CELLS + 1)},
    )


def _check_line(file: InputFile, setup: _Setup, receivers: FloatArray, sources: FloatArray) -> None:
    varies, domain = ~file.flat, file.place(file.only("domain"))
    for stored, built in ((setup.receivers, receivers), (setup.sources, sources)):
        if stored is not None and np.any((np.abs(stored - built) > 0.75 * file.cell)[:, varies]):
            raise Mismatch("their antennas lie elsewhere")
        if np.any(((built < 0) | (built > domain))[:, varies]):
            raise Mismatch(f"{len(built)} traces would leave its domain")


def _check_onset(trace: FloatArray, step: float, emission: float, offset: float) -> None:
    size = np.abs(np.nan_to_num(trace))
    late = np.argmax(size > ONSET * size.max()) * step - emission - offset / C
    # On the ground, the wave that is seen first may be the slower one.
    if (
        size.any()
        and not ONSET_WINDOW[0] * emission < late < ONSET_WINDOW[1] * emission + 2 * offset / C
    ):
        raise Mismatch("its direct wave comes at another time")


def _line(path: Path, setup: _Setup, warnings: list[str]) -> tuple[FloatArray | None, float | None]:
    """Midpoints along the scan, and the offset."""
    middle, offset = setup.receivers, None
    if middle is None:
        return None, None
    across = None if setup.sources is None else middle - setup.sources
    if across is not None:
        apart = np.linalg.norm(across, axis=1)
        if changing(apart, 1e-6):
            raise InputError(
                f"{path}: the offset changes from {apart.min():g} to {apart.max():g} m; gprhyp "
                "needs a common-offset line, with equal #src_steps and #rx_steps"
            )
        middle, offset = middle - across / 2, round(float(apart.mean()), 9)
    if not np.isfinite(middle).all():
        raise InputError(f"{path}: its positions are not numbers; run that model again")
    travel = np.ptp(middle, axis=0)
    if not travel.any():
        return None, offset
    if (
        across is not None
        and offset
        and abs(across[0] @ travel) < ALONG * offset * np.linalg.norm(travel)
    ):
        warnings.append("source and receiver do not lie along the line, as the fits assume")
    axis = int(travel.argmax())
    stretch = np.linalg.norm(travel) / travel[axis]
    start = middle[:, axis].min()
    return np.round(start + (middle[:, axis] - start) * stretch, 9), offset


def _all_files(path: Path) -> list[Path]:
    series, input_file = _files(path)
    return [*series.values(), *filter(None, [input_file])]


FORMAT = Format(read_gprmax, SUFFIXES, more_files=_all_files)
