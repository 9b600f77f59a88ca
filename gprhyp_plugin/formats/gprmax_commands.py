"""The commands of a 2-D gprMax model that gprhyp can follow, and the grid that they lay out."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.gprmax_text import InputText, readable, whole
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import C, FloatArray

SHAPES = ("box", "cylinder", "sphere", "cylindrical_sector", "triangle", "fractal_box")
DIPOLES = ("hertzian_dipole", "magnetic_dipole")
ONCE = (
    *("title", "domain", "domain_mode", "dx_dy_dz", "time_window", "time_step_stability_factor"),
    *("pml_cells", "src_steps", "rx_steps", "magnetic_averaging", "dispersive_averaging"),
)
FOLLOWED = (
    *SHAPES,
    *DIPOLES,
    *ONCE,
    *("material", "add_dispersion_debye", "add_surface_roughness", "waveform", "excitation_file"),
    *("rx", "rx_array", "pml_cfs", "pml_formulation"),
)
# They change no field, and some would write beside the user's file.
DROPPED = (
    *("geometry_view", "geometry_objects_write", "snapshot", "output_dir", "messages"),
    *("num_threads", "omp_threads", "material_density"),
)
PML_CELLS, MOST_CELLS = 10, 1e8  # gprMax's default, and far more than it could hold in a plane


class Command(NamedTuple):
    name: str
    words: tuple[str, ...]
    file: Path = Path()
    line: int = 0

    def __str__(self) -> str:
        return f"#{self.name}: {' '.join(self.words)}"

    def refusal(self, why: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: #{self.name} {why}")

    def saying(self, *words: object) -> "Command":
        return self._replace(words=tuple(map(str, words)))

    @contextlib.contextmanager
    def reading(self) -> Iterator[tuple[str, ...]]:
        """Its words. Whatever goes wrong with them is blamed on this line."""
        try:
            yield self.words
        except InputError:
            raise
        except (ValueError, IndexError, ArithmeticError):
            raise self.refusal("does not have the values that gprMax wants") from None


def read_commands(text: InputText) -> list[Command]:
    """Those that affect the fields. The others are left out, and unknown ones refused."""
    if text.faults:
        raise InputError(f"{text.path}: {text.faults[0]}")
    commands = [
        Command(name, tuple(readable(rest).split()), *place)
        for (name, rest), place in zip(text.commands, text.places, strict=True)
    ]
    for one in commands:
        if one.name == "python":
            raise one.refusal(
                "is code, which gprhyp never runs; write out the commands that it prints, "
                "and move the antennas with #src_steps and #rx_steps"
            )
    for file, line in text.strays:
        raise InputError(f"{file}, line {line}: a command needs a colon, and a comment two #")
    for one in commands:
        if one.name not in FOLLOWED + DROPPED:
            raise one.refusal("is not a command that gprhyp's solver can follow")
        if one.name in ONCE and one is not named(commands, one.name)[0]:
            raise one.refusal("is given twice")
    for name in ("domain", "dx_dy_dz", "time_window"):
        if not named(commands, name):
            raise InputError(f"{text.path}: has no #{name}, so it is not a gprMax model")
    return [one for one in commands if one.name in FOLLOWED]


def named(commands: Sequence[Command], *names: str) -> list[Command]:
    return [one for one in commands if one.name in names]


def finite(words: Sequence[str], count: int) -> list[float]:
    values = [float(word) for word in words[:count]]
    if len(values) < count or not all(map(math.isfinite, values)):
        raise ValueError
    return values


@dataclass(frozen=True, eq=False)
class Grid:
    """Attributes
    ----------
    cell, size : array of 3
        In m, and in cells.
    across : int
        The axis along which nothing varies. The other two are the plane's x and y.
    polarization : str
        "e" for gprMax's TM, and "h" for its TE.
    pml : array of (2, 2)
        Its cells at the low and the high ends of the plane's axes.
    step, samples
        Of the record; the step is in ns.
    """

    cell: FloatArray
    size: np.ndarray
    across: int
    polarization: str
    pml: np.ndarray
    step: float
    samples: int

    @property
    def plane(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.across]

    @property
    def spacing(self) -> float:
        """The longer side of a cell, in m."""
        return float(self.cell[self.plane].max())

    @property
    def corner(self) -> complex:
        return self.place(self.size)

    @property
    def live(self) -> int:
        """The index across the plane at which the fields are."""
        return int(self.polarization == "h")

    @property
    def t(self) -> FloatArray:
        return self.step * np.arange(self.samples)

    def index(self, words: Sequence[str], end: int | None = None) -> np.ndarray:
        """Of three coordinates. `end` is 0 or 1 for a shape's first or last, which inf means."""
        if len(words) < 3:
            raise ValueError
        found = []
        for axis, value in enumerate(map(float, words[:3])):
            if not math.isinf(value):
                found.append(whole(value / self.cell[axis]))
            elif end is None and axis == self.across:
                found.append(self.live)
            else:
                found.append(self.size[axis] * (value > 0 if end is None else end))
        return np.array(found, int)

    def place(self, index: np.ndarray) -> complex:
        return complex(*np.round(index * self.cell, 12)[self.plane])

    def words(self, index: np.ndarray) -> list[str]:
        return [f"{value:.12g}" for value in index * self.cell]

    def clearance(self, places: np.ndarray) -> float:
        """The fewest cells from any of these x + iy to the PML; negative inside it."""
        cells = np.c_[places.real.ravel(), places.imag.ravel()] / self.cell[self.plane]
        far = self.size[self.plane] - self.pml[1] - cells
        return round(float(min((cells - self.pml[0]).min(), far.min())), 6)


def read_grid(commands: Sequence[Command]) -> Grid:
    given = {one.name: one for one in commands}
    with given["dx_dy_dz"].reading() as words:
        cell = np.array(finite(words, 3))
        if cell.min() <= 0:
            raise ValueError
    mode = "".join(given["domain_mode"].words).upper() if "domain_mode" in given else ""
    with given["domain"].reading() as words:
        lengths = np.array(words, float).reshape(3)
        endless = np.isinf(lengths)
        size = np.array([whole(n) for n in np.where(endless, 1, lengths / cell).tolist()], int)
        if size.min() < 1 or np.prod(size, dtype=float) > MOST_CELLS * 1e4:
            raise ValueError
    if np.sum(size == 1) != 1:
        raise given["domain"].refusal("is not 2-D: one side must be inf, or one cell long")
    if mode not in (("", "TM", "TE") if endless.any() else ("",)):
        raise given["domain_mode"].refusal("must be TM or TE, with inf in the #domain")
    if np.prod(size) > MOST_CELLS:
        raise given["domain"].refusal(f"has {np.prod(size):,} cells, which is too many")
    across = int(size.argmin())
    size[across] += mode == "TE"
    plane = [axis for axis in range(3) if axis != across]
    step = 1 / (C * float(np.linalg.norm(1 / cell[plane])))
    if factor := given.get("time_step_stability_factor"):
        with factor.reading() as words:
            if not 0 < float(words[0]) <= 1:
                raise ValueError
            step *= float(words[0])
    with given["time_window"].reading() as (window,):
        samples = int(window) if window.isdigit() else math.ceil(float(window) * 1e9 / step) + 1
    if not 16 <= samples <= 1e6:
        raise given["time_window"].refusal(f"makes {samples:.3g} time steps; it is in seconds")
    pml = np.full((2, 2), PML_CELLS)
    if thickness := given.get("pml_cells"):
        with thickness.reading() as words:
            pml = np.broadcast_to(np.array(words, int), 6).reshape(2, 3)[:, plane]
        if pml.min() < 1:
            raise thickness.refusal("leaves a side without a PML, and gprhyp's solver has no walls")
    if np.any(pml.sum(axis=0) >= size[plane]):
        raise given["domain"].refusal("is no larger than its PML")
    return Grid(cell, size, across, "h" if mode == "TE" else "e", pml, step, samples)
