"""One gprMax output file, of version 3 or 4."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.files import check_size
from gprhyp_plugin.formats.gprmax_sources import ELECTRIC, FEED, MAGNETIC, Source, emission_time
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import FloatArray

COMPONENTS, VOLTAGE = ("Ez", "Ey", "Ex", "Hz", "Hy", "Hx"), "Vtotal"
TERMINALS = ("tls", "frills", "ports")  # the groups of feeds that record their own voltage
KINDS = {"HertzianDipole": ELECTRIC, "MagneticDipole": MAGNETIC}
KINDS |= {"VoltageSource": FEED, "RationalNetworkTerminal": FEED}
DRIVES = ("excitation/samples", "Vinc", "Vgenerator")


@dataclass(frozen=True, eq=False)
class Receiver:
    """`item` is its group in the file, and `number` its place among the file's receivers, from 0.

    `fields` are (samples, traces), `places` is (traces, 3) in m, and `step` is in ns.
    """

    item: str
    number: int
    fields: dict[str, FloatArray]
    places: FloatArray | None
    step: float


@dataclass(frozen=True, eq=False)
class Output:
    """`stored` is the file's own attributes. `declared` also counts the receivers that hold no
    field. `strides` is the step of the sources and that of the receivers, (2, 3) in m."""

    receivers: list[Receiver]
    declared: int
    sources: list[Source]
    strides: FloatArray | None
    stored: dict[str, Any]
    merged: bool


def read_output(path: Path) -> Output:
    import h5py

    try:
        with h5py.File(path, "r") as file:
            if not recorders(file) or "dt" not in file.attrs:
                raise InputError(
                    f"{path}: an HDF5 file, but not gprMax output with a receiver, a transmission "
                    "line or a port"
                )
            return _read(path, file)
    except (InputError, PermissionError):
        raise
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        raise InputError(
            f"{path}: not gprMax output, or cut off while it was written; run that model again"
        ) from error


def recorders(file: Any) -> list[str]:
    """The groups of an open file that may hold traces: its receivers, or else its terminals."""
    return _items(file, "rxs") or [
        item for item in _items(file, *TERMINALS) if f"{item}/{VOLTAGE}" in file
    ]


def recorded(file: Any, item: str) -> dict[str, Any]:
    """The datasets of such a group that can serve as traces."""
    group = file.get(item, ())
    return {key: group[key] for key in (*COMPONENTS, VOLTAGE) if key in group}


def _items(file: Any, *kinds: str) -> list[str]:
    """In the main grid, and then in each subgrid."""
    items = []
    for grid in ("", *(f"subgrids/{name}/" for name in file.get("subgrids", ()))):
        for kind in kinds:
            names = {*file.get(grid + kind, ()), *file.get(f"{grid}trace_metadata/{kind}", ())}
            items += [f"{grid}{kind}/{name}" for name in sorted(names, key=lambda n: (len(n), n))]
    return items


def _split(item: str) -> tuple[str, str]:
    """The path of an item's grid, and its own within that grid."""
    own = "/".join(item.split("/")[-2:])
    return item.removesuffix(own), own


def _read(path: Path, file: Any) -> Output:
    declared = recorders(file)
    held = {item: found for item in declared if (found := recorded(file, item))}
    if not held:
        raise InputError(f"{path}: receiver {declared[0]} holds no field component")
    for datasets in held.values():
        check_size(path, sum(values.size for values in datasets.values()))
    sample = next(iter(held[next(iter(held))].values()))
    traces = sample.shape[1] if sample.ndim > 1 else None
    sources, feeds = _sources(file, traces)
    items = _listening(file, list(held), sources, feeds) if declared[0] in feeds else list(held)
    receivers = [
        Receiver(
            item,
            declared.index(item),
            {key: _samples(values) for key, values in held[item].items()},
            sources[feeds[item]].places if item in feeds else _places(file, item, traces, 1),
            _time_step(path, file, item),
        )
        for item in items
    ]
    strides, stored = _strides(file.attrs), dict(file.attrs)
    return Output(receivers, len(declared), sources, strides, stored, traces is not None)


def _samples(values: Any) -> FloatArray:
    return np.asarray(values, dtype=np.float32).reshape(len(values), -1)


def _time_step(path: Path, file: Any, item: str) -> float:
    step = float(file[_split(item)[0] or "/"].attrs["dt"]) * 1e9
    if not (math.isfinite(step) and step > 0):
        raise InputError(f"{path}: its time step is {step:g} ns; run that model again")
    return step


def _strides(stored: Any) -> FloatArray | None:
    """They are stored in cells."""
    if "rxsteps" not in stored or "dx_dy_dz" not in stored:
        return None
    steps = [stored.get("srcsteps", stored["rxsteps"]), stored["rxsteps"]]
    return np.asarray(steps, float) * np.asarray(stored["dx_dy_dz"], float)


def _places(file: Any, item: str, traces: int | None, moved: int | None) -> FloatArray | None:
    """`traces` is None unless the file is merged. `moved` is the row of the strides that applies
    to this item, if one does."""
    grid, own = _split(item)
    if (listed := f"{grid}trace_metadata/{own}/Position") in file:
        return np.asarray(file[listed], float).reshape(traces or 1, 3)
    if item not in file or "Position" not in file[item].attrs:
        return None
    first = np.asarray(file[item].attrs["Position"], float).reshape(1, 3)
    if traces is None:
        return first
    strides = _strides(file[grid or "/"].attrs)
    if strides is None or not strides.any():
        return None
    return first + np.arange(traces)[:, None] * (np.zeros(3) if moved is None else strides[moved])


def _sources(file: Any, traces: int | None) -> tuple[list[Source], dict[str, int]]:
    """Each source once, and which of them each terminal belongs to."""
    sources = [_source(file, item, None, traces) for item in _items(file, "srcs")]
    unclaimed, feeds = list(range(len(sources))), {}
    for item in _items(file, *TERMINALS):
        feed = _source(file, item, FEED, traces)
        # A port describes a source that is already listed, unless it is a passive network's.
        port = _split(item)[1].startswith("ports/")
        same = next((k for k in unclaimed if port and sources[k].may_be(feed)), None)
        feeds[item] = len(sources) if same is None else same
        if same is None:
            sources.append(feed)
        else:
            sources[same] = sources[same].completed(feed)
            unclaimed.remove(same)
    return sources, feeds


def _source(file: Any, item: str, kind: str | None, traces: int | None) -> Source:
    facts: dict[str, Any] = {}
    for name in (item, f"{item}/excitation"):
        facts |= file[name].attrs if name in file else {}
    kind = kind or KINDS.get(text_of(facts.get("Type", "")))
    drive = next((file[name] for key in DRIVES if (name := f"{item}/{key}") in file), None)
    strength = facts.get("WaveformAmplitude") if drive is None else drive[()]
    hertz, start = (float(facts.get(key, 0)) for key in ("WaveformFrequency", "SourceStartTime"))
    return Source(
        _places(file, item, traces, None if kind == FEED else 0),
        kind,
        text_of(facts.get("Polarisation", "")).lower() or None,
        None if strength is None else bool(np.any(strength)),
        emission_time(text_of(facts.get("WaveformType")), hertz, start),
    )


def _listening(
    file: Any, terminals: list[str], sources: list[Source], feeds: dict[str, int]
) -> list[str]:
    """The terminals that are not driven, or else all: each then hears its own echo.

    Where the file does not say, the one with the highest voltage sends. That is noted in `sources`.
    """
    unknown = [item for item in terminals if sources[feeds[item]].driven is None]
    if len(unknown) > 1:
        sender = max(unknown, key=lambda item: np.abs(file[item][VOLTAGE][()]).max())
        for item in unknown:
            sources[feeds[item]] = replace(sources[feeds[item]], driven=item == sender)
    return [item for item in terminals if sources[feeds[item]].driven is False] or terminals


def text_of(value: Any) -> str:
    """An attribute that may have been stored as bytes."""
    return value.decode(errors="surrogateescape") if isinstance(value, bytes) else str(value)
