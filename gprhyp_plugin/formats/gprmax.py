"""gprMax output of versions 3 and 4, merged or as a series of single traces."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.files import Format, ReadOptions, check_size
from gprhyp_plugin.formats.gprmax_series import SUFFIXES, first_file, series_of
from gprhyp_plugin.formats.notes import parse_notes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile
from gprhyp_plugin.model.units import FloatArray

COMPONENTS = ("Ez", "Ey", "Ex", "Hz", "Hy", "Hx")
IMPEDANCE = 376.73  # ohms, to compare H with E
# When each waveform's envelope peaks, in periods after the source starts.
SOURCE_DELAY = {"ricker": math.sqrt(2), "gaussiandot": 1.0, "gaussiandotnorm": 1.0}


@dataclass(frozen=True)
class Part:
    """What one file holds for one receiver. Positions are (traces, 3), or None."""

    fields: dict[str, FloatArray]
    receiver: FloatArray | None
    source: FloatArray | None
    step: float
    version: str
    time_zero: float | None
    height: float | None
    merged: bool


def read_gprmax(path: Path, options: ReadOptions) -> list[Profile]:
    named = first_file(path) if path.is_dir() else path
    first = _read_file(named)
    channels = options.channels(path, len(first))
    series = {1: named} if first[0].merged else series_of(named)
    files = [first if file == named else _read_file(file) for file in series.values()]
    for file, parts in zip(series.values(), files, strict=True):
        if [_layout(part) for part in parts] != [_layout(part) for part in first]:
            raise InputError(
                f"{file}: its time axis or receivers differ from {named.name}'s, so it is from "
                "another model; move one of them away"
            )
    numbers = np.array(list(series))
    return [
        _profile(
            path, channel, len(first), [parts[channel - 1] for parts in files], numbers, options
        )
        for channel in channels
    ]


def _layout(part: Part) -> tuple[float, list[tuple[str, tuple[int, ...]]]]:
    return part.step, [(name, values.shape) for name, values in part.fields.items()]


def _read_file(path: Path) -> list[Part]:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            if "rxs" not in file or "dt" not in file.attrs or not len(file["rxs"]):
                raise InputError(f"{path}: an HDF5 file, but not gprMax output with a receiver")
            names = sorted(file["rxs"], key=lambda name: (len(name), name))
            return [_read_receiver(path, file, name) for name in names]
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        if isinstance(error, PermissionError):
            raise
        raise InputError(
            f"{path}: not gprMax output, or cut off while it was written; run that model again"
        ) from error


def _read_receiver(path: Path, file: Any, name: str) -> Part:
    group = file["rxs"][name]
    stored = {key: group[key] for key in COMPONENTS if key in group}
    if not stored:
        raise InputError(f"{path}: receiver {name} holds no field component")
    check_size(path, sum(values.size for values in stored.values()))
    fields = {key: np.asarray(values, dtype=np.float32) for key, values in stored.items()}
    fields = {key: values.reshape(len(values), -1) for key, values in fields.items()}
    step = float(file.attrs["dt"]) * 1e9
    if not (math.isfinite(step) and step > 0):
        raise InputError(f"{path}: its time step is {step:g} ns; run that model again")
    merged = next(iter(stored.values())).ndim > 1
    traces = next(iter(fields.values())).shape[1]

    def position(item: str) -> FloatArray | None:
        if f"trace_metadata/{item}/Position" in file:
            return np.asarray(file[f"trace_metadata/{item}/Position"], float).reshape(traces, 3)
        if not merged and item in file and "Position" in file[item].attrs:
            return np.asarray(file[item].attrs["Position"], float).reshape(1, 3)
        return None

    source = position("srcs/src1")
    source = position("tls/tl1") if source is None else source
    notes = parse_notes(str(file.attrs.get("Title", "")))
    return Part(
        fields=fields,
        receiver=position(f"rxs/{name}"),
        source=source,
        step=step,
        version=str(file.attrs.get("gprMax", "")),
        time_zero=notes.get("time_zero", _emission_time(file)),
        height=_height(notes, file, source),
        merged=merged,
    )


def _height(notes: dict[str, float], file: Any, source: FloatArray | None) -> float | None:
    """From the source's own position, so that it stays right when a user moves the antennas."""
    if "surface" not in notes or source is None:
        return notes.get("height")
    flat = file.attrs.get("nx_ny_nz", (1, 1, 1))[2] <= 2
    height = source[0, 1 if flat else 2] - notes["surface"]
    if "Magnetic" in str(file["srcs/src1"].attrs.get("Type") if "srcs/src1" in file else ""):
        height += file.attrs["dx_dy_dz"][1] / 2  # H lies at the cell's center
    return round(float(height), 9) if height > -1e-9 else None


def _emission_time(file: Any) -> float | None:
    if "srcs/src1/excitation" not in file:
        return None
    facts = file["srcs/src1/excitation"].attrs
    periods = SOURCE_DELAY.get(str(facts.get("WaveformType")))
    frequency = float(facts.get("WaveformFrequency", 0))
    if periods is None or not frequency > 0:
        return None
    return (periods / frequency + float(facts.get("SourceStartTime", 0))) * 1e9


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
    path: Path, channel: int, count: int, parts: list[Part], numbers: Any, options: ReadOptions
) -> Profile:
    first = parts[0]
    fields = {name: np.hstack([part.fields[name] for part in parts]) for name in first.fields}
    component = _choose_component(path, fields, options.component)
    data, warnings = fields[component], list[str]()
    x, offset = _line(path, parts, warnings)
    missing = np.setdiff1d(np.arange(numbers[0], min(numbers[-1], numbers[0] + 10**6)), numbers)
    if missing.size:
        listed = ", ".join(map(str, missing[:8])) + ", ..." * (missing.size > 8)
        if x is None:
            raise InputError(f"{path}: the series lacks trace {listed}; run the missing ones")
        warnings.append(f"the series lacks trace {listed}; the gap is interpolated")
    if numbers[0] > 1 and numbers.size > 1:
        warnings.append(f"the series starts at trace {numbers[0]}")
    # The antenna models record Ey alone.
    bare = list(fields) != ["Ey"]
    return Profile(
        data=data,
        t=first.step * np.arange(len(data)),
        x=x,
        source=str(path),
        channel=channel,
        offset=offset,
        height=first.height,
        time_zero=first.time_zero if bare else None,
        antenna=BARE_SOURCE if bare else None,
        facts={
            "format": f"gprMax {first.version}".strip(),
            "component": component,
            "channels": count,
            "files": len(parts),
        },
        warnings=tuple(warnings),
    )


def _line(
    path: Path, parts: list[Part], warnings: list[str]
) -> tuple[FloatArray | None, float | None]:
    """Midpoints along the scan, and the offset."""
    receivers = [part.receiver for part in parts if part.receiver is not None]
    sources = [part.source for part in parts if part.source is not None]
    if len(receivers) < len(parts):
        return None, None
    middle, offset = np.vstack(receivers), None
    if len(sources) == len(parts):
        apart = np.linalg.norm(middle - np.vstack(sources), axis=1)
        if np.ptp(apart) > 1e-6 + 0.05 * apart.mean():
            raise InputError(
                f"{path}: the offset changes from {apart.min():g} to {apart.max():g} m; gprhyp "
                "needs a common-offset line, with equal #src_steps and #rx_steps"
            )
        middle, offset = (middle + np.vstack(sources)) / 2, round(float(apart.mean()), 9)
    travel = np.ptp(middle, axis=0)
    if not travel.any():
        return None, offset
    if offset:
        across = (np.vstack(receivers) - np.vstack(sources))[0]
        if abs(across @ travel) < 0.9 * offset * np.linalg.norm(travel):
            warnings.append("source and receiver do not lie along the line, as the fits assume")
    axis = int(travel.argmax())
    stretch = np.linalg.norm(travel) / travel[axis]
    start = middle[:, axis].min()
    return np.round(start + (middle[:, axis] - start) * stretch, 9), offset


FORMAT = Format(read_gprmax, SUFFIXES)
