"""A gprMax input file, read for facts. Nothing in it is ever executed."""

import re
from collections.abc import Iterator
from decimal import ROUND_HALF_DOWN, Decimal
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.gprmax_output import emission_time
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.units import C, FloatArray

# Each kind of source, and the place of its waveform's name after the three coordinates.
SOURCES = {"hertzian_dipole": 4, "magnetic_dipole": 4, "voltage_source": 5, "transmission_line": 5}
TIME_STEP_TOLERANCE = 1e-3


class Mismatch(Exception):
    """Why an input file cannot be that of an output."""


class ChangingOffset(Exception):
    """The model is a sounding, not a line."""


class InputFile:
    """Its methods raise ValueError or IndexError where a command is not as gprMax wants it."""

    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_text(path)
        found = re.findall(r"^#(\w+):(.*)$", self.text, re.MULTILINE)
        self.commands = [(name, rest.split()) for name, rest in found]

    def each(self, *names: str) -> Iterator[list[str]]:
        return (words for name, words in self.commands if name in names)

    def has(self, *names: str) -> bool:
        return next(self.each(*names), None) is not None

    def only(self, name: str) -> list[str]:
        return next(self.each(name), [])

    @property
    def antenna(self) -> str | None:
        """The toolbox's antenna model that a script calls, by our name for it."""
        found = set(re.findall(r"^[^#\n]*antenna_like_([A-Za-z]+)_([0-9]+)\s*\(", self.text, re.M))
        return "-".join(found.pop()).lower() if len(found) == 1 else None

    @property
    def cell(self) -> FloatArray:
        cell = np.array(self.only("dx_dy_dz"), float).reshape(3)
        if not np.all((cell > 1e-7) & (cell < 1e3)):
            raise ValueError("its cell size is not usable")
        return cell

    def place(self, words: list[str]) -> FloatArray:
        """Three coordinates, on the grid as gprMax rounds them. A 2-D model may write inf."""
        cells = np.array(words[:3], float).reshape(3) / self.cell
        if np.isnan(cells).any() or (np.isfinite(cells) & (np.abs(cells) > 1e9)).any():
            raise ValueError("a coordinate is not usable")
        whole = [
            v if np.isinf(v) else Decimal(v).quantize(1, ROUND_HALF_DOWN) for v in cells.tolist()
        ]
        return np.array(whole, float) * self.cell

    @property
    def flat(self) -> np.ndarray:
        """Along which axes the model does not vary."""
        cells = self.place(self.only("domain")) / self.cell
        return np.isinf(cells) | (cells < 2.5)

    @property
    def stride(self) -> FloatArray:
        steps = [self.place(self.only(name) or ["0"] * 3) for name in ("src_steps", "rx_steps")]
        if np.any(steps[0] != steps[1]):
            raise ChangingOffset
        return np.nan_to_num(steps[0], posinf=0)

    def pair(self, channel: int) -> tuple[FloatArray, FloatArray, float | None]:
        """Where a receiver and its nearest source start, and that source's time of emission."""
        receiver = self._point(list(self.each("rx"))[channel - 1])
        sources = [(name, words) for name, words in self.commands if name in SOURCES]
        name, words = min(
            sources, key=lambda one: np.linalg.norm(self._point(one[1][1:]) - receiver)
        )
        waveform, *start = words[SOURCES[name] :]
        shapes = [one for one in self.each("waveform") if one[3:4] == [waveform]]
        began = float(start[0]) if start else 0.0
        emission = emission_time(shapes[0][0], float(shapes[0][2]), began) if shapes else None
        # H lies at the centers of the cells.
        half = self.cell / 2 * ~self.flat * (name == "magnetic_dipole")
        return receiver + half, self._point(words[1:]) + half, emission

    def _point(self, words: list[str]) -> FloatArray:
        return np.nan_to_num(self.place(words), posinf=0)

    def check_against(self, stored: dict[str, Any], samples: int, receivers: int) -> None:
        """By all that the output file says of its model."""
        title = " ".join(self.only("title"))
        if "Title" in stored and " ".join(str(stored["Title"]).split()) != title:
            raise Mismatch("their titles differ")
        factor = float((self.only("time_step_stability_factor") or ["1"])[0])
        step = factor / (C * 1e9 * np.linalg.norm(1 / self.cell[~self.flat]))
        if not abs(step / float(stored["dt"]) - 1) < TIME_STEP_TOLERANCE:
            raise Mismatch("their cell sizes differ")
        window = self.only("time_window")[0]
        if not abs((int(window) if window.isdigit() else float(window) / step + 1) - samples) < 2:
            raise Mismatch("their time windows differ")
        if not self.has("rx_array") and len(list(self.each("rx"))) != receivers:
            raise Mismatch("their receivers differ")
        if "rxsteps" in stored and not np.allclose(self.stride / self.cell, stored["rxsteps"]):
            raise Mismatch("their steps differ")


def input_beside(folder: Path, name: str) -> Path | None:
    """That of the model with this name, which a merged file has before its ending."""
    for stem in dict.fromkeys([name, re.sub(r"_(merged|all)$", "", name)]):
        if (folder / f"{stem}.in").is_file():
            return folder / f"{stem}.in"
    return None
