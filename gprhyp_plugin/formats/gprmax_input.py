"""A gprMax input file, read for facts. Nothing in it is ever executed."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from gprhyp_plugin.formats.gprmax_output import text_of
from gprhyp_plugin.formats.gprmax_sources import ELECTRIC, FEED, MAGNETIC, Source, emission_time
from gprhyp_plugin.formats.gprmax_text import InputText, spellings, whole
from gprhyp_plugin.model.units import C, FloatArray

# In the order of an output's sources. All begin with a polarization and three coordinates.
SOURCES = {
    "voltage_source": FEED,
    "hertzian_dipole": ELECTRIC,
    "magnetic_dipole": MAGNETIC,
    "network_terminal": FEED,
    "transmission_line": FEED,
    "magnetic_frill_source": FEED,
}
TIME_STEP_TOLERANCE = 1e-3


class Mismatch(Exception):
    """Why an input file cannot be that of an output."""


class InputFile:
    """Its methods raise ValueError or IndexError where a command is not as gprMax wants it."""

    def __init__(self, text: InputText) -> None:
        self.text = text
        self.commands = [(name, rest.split()) for name, rest in text.commands]

    def each(self, *names: str) -> Iterator[list[str]]:
        return (words for name, words in self.commands if name in names)

    def has(self, *names: str) -> bool:
        return next(self.each(*names), None) is not None

    def only(self, name: str) -> list[str]:
        return next(self.each(name), [])

    @property
    def antenna(self) -> str | None:
        """The toolbox's antenna model that a script calls, by our name for it."""
        call = r"^[^#\n]*antenna_like_([A-Za-z]+)_([0-9]+)\s*\("
        found = set(re.findall(call, self.text.text, re.MULTILINE))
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
        return np.array([v if np.isinf(v) else whole(v) for v in cells.tolist()], float) * self.cell

    @property
    def flat(self) -> np.ndarray:
        """Along which axes the model does not vary."""
        cells = self.place(self.only("domain")) / self.cell
        return np.isinf(cells) | (cells < 2.5)

    @property
    def strides(self) -> FloatArray:
        """The step of the dipoles and that of the receivers, as (2, 3) in m."""
        return np.array(
            [self._point(self.only(name) or ["0"] * 3) for name in ("src_steps", "rx_steps")]
        )

    def sources(self, steps: np.ndarray) -> list[Source]:
        """Each with its place after so many steps."""
        way = steps[:, None] * self.strides[0]
        return [
            Source(
                self._point(words[1:]) + way * (kind != FEED),
                kind,
                words[0].lower(),
                *self._drive(name, words),
            )
            for name, kind in SOURCES.items()
            for words in self.each(name)
        ]

    def _drive(self, name: str, words: list[str]) -> tuple[bool | None, float | None]:
        """Whether a source is driven, and its time of emission."""
        drive = words[5 if SOURCES[name] == FEED else 4 :]
        if name == "network_terminal":
            given = (one[1:] for one in self.each("network_excitation") if one[0] == words[5])
            if not (drive := next(given, [])):
                return False, None
        waveform, *more = drive
        start = float(more[0]) if len(more) > 1 else 0.0  # a start comes only with a stop
        shape = next((one for one in self.each("waveform") if one[3:4] == [waveform]), None)
        if shape is None:  # it is in an #excitation_file
            return None, None
        return float(shape[1]) != 0, emission_time(shape[0], float(shape[2]), start)

    def receivers(self, steps: np.ndarray, count: int) -> list[FloatArray]:
        """The places of each, which must be `count`. gprMax numbers arrays after single ones."""
        starts = [self._point(words) for words in self.each("rx")]
        arrays = [self._array(words) for words in self.each("rx_array")]
        if len(starts) + sum(math.prod(map(len, axes)) for axes in arrays) != count:
            raise Mismatch("their receivers differ")
        cell, way = self.cell, steps[:, None] * self.strides[1]
        starts += [cell * index for axes in arrays for index in itertools.product(*axes)]
        return [start + way for start in starts]

    def _array(self, words: list[str]) -> list[range]:
        """The cells that an #rx_array takes along each axis. A step of 0 stands for one cell."""
        edge, upper = np.where(self.flat, 0, self.place(self.only("domain"))), self.place(words[3:])
        box = self._point(words), np.where(np.isinf(upper), edge, upper), self._point(words[6:])
        cells = np.rint(np.transpose(box) / self.cell[:, None]).astype(int).tolist()
        return [range(low, high + 1, step or 1) for low, high, step in cells]

    def _point(self, words: list[str]) -> FloatArray:
        return np.nan_to_num(self.place(words), posinf=0, neginf=0)

    def _titles(self, version: str) -> set[str]:
        """What this version of gprMax may have stored as the title."""
        titles = spellings(self.text.first("title"))
        if not re.fullmatch(r"[4-9][0-9.]*", version):
            # Older ones stop at a colon, and pass over a line that begins with a byte-order mark.
            titles += [title.partition(":")[0] for title in titles]
            if self.text.marked and self.text.text.startswith("#title:"):
                titles.append("")
        return {" ".join(title.split()) for title in titles}

    def check_against(self, stored: dict[str, Any], samples: int) -> None:
        """By all that the output file's attributes say of its model."""
        titles = self._titles(text_of(stored.get("gprMax", "")))
        if "Title" in stored and " ".join(text_of(stored["Title"]).split()) not in titles:
            raise Mismatch("their titles differ")
        factor = float((self.only("time_step_stability_factor") or ["1"])[0])
        step = factor / (C * 1e9 * np.linalg.norm(1 / self.cell[~self.flat]))
        if not abs(step / float(stored["dt"]) - 1) < TIME_STEP_TOLERANCE:
            raise Mismatch("their cell sizes differ")
        window = self.only("time_window")[0]
        if not abs((int(window) if window.isdigit() else float(window) / step + 1) - samples) < 2:
            raise Mismatch("their time windows differ")
        if "rxsteps" in stored and not np.allclose(self.strides[1] / self.cell, stored["rxsteps"]):
            raise Mismatch("their steps differ")
