"""What drives a gprMax source: a built-in waveform, or a column of an excitation file."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.gprmax_commands import Command, Grid, finite, named
from gprhyp_plugin.formats.gprmax_sources import SOURCE_DELAY
from gprhyp_plugin.model.units import FloatArray

Shape = Callable[[FloatArray], FloatArray]


class Waveform(NamedTuple):
    """`at` takes seconds. `frequency` is in GHz, where it has one."""

    kind: str
    at: Shape
    frequency: float | None = None


def built_in(kind: str, hertz: float, step: float, t: FloatArray) -> FloatArray:
    """With an amplitude of 1. The time `step` and `t` are in seconds."""
    if kind == "impulse":
        return np.where(t < step, 1.0, 0.0)
    if kind in ("sine", "contsine"):
        cycles = hertz * t
        level = np.where(cycles <= 1, 1.0, 0.0) if kind == "sine" else np.minimum(cycles / 4, 1)
        return level * np.sin(2 * np.pi * cycles)
    if kind == "gauspulse":  # half as wide as its frequency at -6 dB, and begun at -60 dB
        rate = (np.pi * hertz / 2) ** 2 / (1.2 * math.log(10))
        late = t - math.sqrt(3 * math.log(10) / rate)
        return np.exp(-rate * late**2) * np.cos(2 * np.pi * hertz * late)
    periods = SOURCE_DELAY[kind]
    rate, late = 2 * (np.pi * hertz / periods) ** 2, t - periods / hertz
    slope, bend = -2 * rate * late, 2 * rate * late**2 - 1
    factors = {
        "gaussian": 1.0,
        "gaussiandot": slope,
        "gaussianprime": slope,
        "gaussiandotnorm": slope * math.sqrt(math.e / (2 * rate)),
        "gaussiandotdot": 2 * rate * bend,
        "gaussiandoubleprime": 2 * rate * bend,
        "gaussiandotdotnorm": bend,
        "ricker": -bend,
    }
    return factors[kind] * np.exp(-rate * late**2)


def excitation_path(command: Command, model: Path) -> Path:
    """gprMax looks where it was started, and then beside the model."""
    with command.reading() as words:
        path = next(filter(Path.is_file, (Path(words[0]), model.parent / words[0])), None)
    if path is None:
        raise command.refusal(f"names {words[0]}, which is missing")
    return path


def read_waveforms(commands: Sequence[Command], grid: Grid, model: Path) -> dict[str, Waveform]:
    found: dict[str, Waveform] = {}
    for one in named(commands, "waveform", "excitation_file"):
        with one.reading():
            new = _declared(one, grid) if one.name == "waveform" else _tabled(one, grid, model)
        for name in new.keys() & found.keys():
            raise one.refusal(f"names {name}, which exists already")
        found |= new
    return found


def _declared(command: Command, grid: Grid) -> dict[str, Waveform]:
    kind, *numbers, name = command.words
    (amplitude, hertz), kind = finite(numbers, 2), kind.lower()
    if kind not in (*SOURCE_DELAY, "impulse", "sine", "contsine", "gauspulse"):
        raise command.refusal(f"has the unknown type {kind}")
    if kind != "impulse" and not 0.1 / grid.t[-1] < hertz * 1e-9 < 0.5 / grid.step:
        raise command.refusal(f"has {hertz:g} Hz, which this record cannot hold")

    def at(t: FloatArray) -> FloatArray:
        return amplitude * built_in(kind, hertz, grid.step * 1e-9, t)

    return {name: Waveform(kind, at, None if kind == "impulse" else hertz * 1e-9)}


def _tabled(command: Command, grid: Grid, model: Path) -> dict[str, Waveform]:
    from scipy.interpolate import interp1d

    head, *rows = excitation_path(command, model).read_text(errors="replace").strip().splitlines()
    names, values = head.split(), np.array([row.split() for row in rows if row.strip()], float)
    kind, fill = command.words[1:] or ("linear", "0")
    if values.ndim != 2 or len(values) < 2 or not np.isfinite(values).all():
        raise ValueError
    if timed := names[0].lower() == "time":
        names, times, values = names[1:], values[:, 0], values[:, 1:]
    else:
        times = grid.t * 1e-9
        values = np.pad(values, ((0, grid.samples), (0, 0)))[: grid.samples]
    how = {"bounds_error": False, "fill_value": fill if fill == "extrapolate" else float(fill)}
    try:
        return {
            name: Waveform(
                "file" if timed else "samples",
                interp1d(times, column, int(kind) if kind.isdigit() else kind, **how),
            )
            for name, column in zip(names, values.T, strict=True)
        }
    except NotImplementedError:
        raise ValueError from None
