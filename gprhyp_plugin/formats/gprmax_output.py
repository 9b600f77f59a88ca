"""One gprMax output file, of version 3 or 4."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.files import MAX_VALUES, check_size
from gprhyp_plugin.formats.notes import parse_notes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import FloatArray

COMPONENTS, VOLTAGE = ("Ez", "Ey", "Ex", "Hz", "Hy", "Hx"), "Vtotal"
# When each waveform's envelope peaks, in periods after the source starts.
SOURCE_DELAY = {"ricker": math.sqrt(2), "gaussiandot": 1.0, "gaussiandotnorm": 1.0}
SOURCE_DELAY |= {"gaussian": 1.0, "gaussianprime": 1.0, "gaussiandoubleprime": 1.0}
SOURCE_DELAY |= {"gaussiandotdot": math.sqrt(2), "gaussiandotdotnorm": math.sqrt(2)}


@dataclass(frozen=True)
class Part:
    """What one file holds for one receiver. Positions are (traces, 3), or None.

    `stored` is the file's own attributes, and `stride` the antenna's step as some files store it.
    """

    fields: dict[str, FloatArray]
    receiver: FloatArray | None
    source: FloatArray | None
    sources: int
    step: float
    stride: float | None
    stored: dict[str, Any]
    time_zero: float | None
    height: float | None
    merged: bool


def emission_time(waveform: str, hertz: float, start: float = 0.0) -> float | None:
    """In ns, for a source that starts so many seconds in."""
    periods = SOURCE_DELAY.get(waveform)
    return (periods / hertz + start) * 1e9 if periods and hertz > 0 else None


def read_output(path: Path) -> list[Part]:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            receivers, sources = _items(file, "rxs"), _items(file, "srcs") or _items(file, "tls")
            if not receivers:  # the lines that are not driven receive
                receivers, sources = _lines(file)
            if not receivers or "dt" not in file.attrs:
                raise InputError(f"{path}: an HDF5 file, but not gprMax output with a receiver")
            return [_read_receiver(path, file, item, sources) for item in receivers]
    except (InputError, PermissionError):
        raise
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        raise InputError(
            f"{path}: not gprMax output, or cut off while it was written; run that model again"
        ) from error


def _items(file: Any, kind: str) -> list[str]:
    names = {*file.get(kind, ()), *file.get(f"trace_metadata/{kind}", ())}
    return [f"{kind}/{name}" for name in sorted(names, key=lambda name: (len(name), name))]


def _lines(file: Any) -> tuple[list[str], list[str]]:
    lines = [item for item in _items(file, "tls") if f"{item}/{VOLTAGE}" in file]
    if len(lines) < 2:
        return lines, _items(file, "srcs") or lines
    kind = "Vinc" if all(f"{item}/Vinc" in file for item in lines) else VOLTAGE
    sizes = [file[f"{item}/{kind}"].size for item in lines]
    drive = [np.abs(file[f"{item}/{kind}"][()]).max() for item in lines if max(sizes) < MAX_VALUES]
    sender = lines[int(np.argmax(drive))]
    return [item for item in lines if item != sender], [sender]


def _read_receiver(path: Path, file: Any, item: str, sources: list[str]) -> Part:
    group = file[item]
    stored = {key: group[key] for key in (*COMPONENTS, VOLTAGE) if key in group}
    if not stored:
        raise InputError(f"{path}: receiver {item} holds no field component")
    check_size(path, sum(values.size for values in stored.values()))
    fields = {key: np.asarray(values, dtype=np.float32) for key, values in stored.items()}
    fields = {key: values.reshape(len(values), -1) for key, values in fields.items()}
    step = float(file.attrs["dt"]) * 1e9
    if not (math.isfinite(step) and step > 0):
        raise InputError(f"{path}: its time step is {step:g} ns; run that model again")
    merged = next(iter(stored.values())).ndim > 1
    traces, stride = next(iter(fields.values())).shape[1], _stride(path, file.attrs)

    def position(item: str) -> FloatArray | None:
        if f"trace_metadata/{item}/Position" in file:
            return np.asarray(file[f"trace_metadata/{item}/Position"], float).reshape(traces, 3)
        if item not in file or "Position" not in file[item].attrs or (merged and stride is None):
            return None
        first = np.asarray(file[item].attrs["Position"], float).reshape(1, 3)
        return first if stride is None else first + np.arange(traces)[:, None] * stride

    receiver, places = position(item), {name: position(name) for name in sources}
    placed = {name: place for name, place in places.items() if place is not None}
    own = sources[0] if sources else ""
    if receiver is not None and placed:
        own = min(placed, key=lambda name: float(np.linalg.norm(placed[name][0] - receiver[0])))
    notes = parse_notes(str(file.attrs.get("Title", "")))
    return Part(
        fields=fields,
        receiver=receiver,
        source=placed.get(own),
        sources=len(sources),
        step=step,
        stride=None if stride is None else float(np.linalg.norm(stride)),
        stored=dict(file.attrs),
        time_zero=notes.get("time_zero", _emission_time(file, own)),
        height=_height(notes, file, own, placed.get(own)),
        merged=merged,
    )


def _stride(path: Path, stored: Any) -> FloatArray | None:
    """In m. It is stored in cells."""
    if "rxsteps" not in stored or "dx_dy_dz" not in stored:
        return None
    steps = np.asarray(stored["rxsteps"], float)
    if np.any(steps != np.asarray(stored.get("srcsteps", steps))):
        raise InputError(
            f"{path}: its #src_steps and #rx_steps differ, so the offset changes; gprhyp needs a "
            "common-offset line"
        )
    return steps * np.asarray(stored["dx_dy_dz"], float) if steps.any() else None


def _height(
    notes: dict[str, float], file: Any, item: str, source: FloatArray | None
) -> float | None:
    """From the source's own position, so that it stays right when a user moves the antennas."""
    if "surface" not in notes or source is None:
        return notes.get("height")
    flat = file.attrs.get("nx_ny_nz", (1, 1, 1))[2] <= 2
    height = source[0, 1 if flat else 2] - notes["surface"]
    if "Magnetic" in str(file[item].attrs.get("Type") if item in file else ""):
        height += file.attrs["dx_dy_dz"][1] / 2  # H lies at the cell's center
    return round(float(height), 9) if height > -1e-9 else None


def _emission_time(file: Any, item: str) -> float | None:
    if not item or f"{item}/excitation" not in file:
        return None
    facts = file[f"{item}/excitation"].attrs
    hertz, start = (float(facts.get(key, 0)) for key in ("WaveformFrequency", "SourceStartTime"))
    return emission_time(str(facts.get("WaveformType")), hertz, start)
