"""A real antenna as two sheets of current on the surface, one for each port.

On the ground, the sheets send down the same waves as the antenna with its case. They change slowly
with the ground's index and with the frequency, so a few values of each are stored. x runs along the
line, and y along the dipoles.
"""

import functools
import io
import zipfile
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.settings import PICKERS
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray, Floats

FORMAT_VERSION = 1
STEEPNESS = 1.5  # an echo's spectrum goes about as f^3 exp(-1.5 f^2), with its center at 1
# The nodes of `lags`: indexes, depths in wavelengths in the ground, and shares of `lag_reach`.
LAG_INDEXES, LAG_DEPTHS = np.geomspace(1.3, 5, 11), np.geomspace(0.12, 8, 18)
LAG_TONES = np.array([0.55, 1.0])  # the echo's frequency over the table's: loss lowers it
LAG_PLACES = np.linspace(0, 1, 28)


@dataclass(frozen=True, eq=False)
class AntennaTable:
    """`currents` is (indexes, frequencies, ports, kinds, y, x), for the half with y above 0.

    Its kinds are the electric current along y and the magnetic along x, which are even in y, and
    then the electric along x and the magnetic along y, which are odd. `x` counts from each port's
    feed, and `feeds` from the point midway between them. `direct` is what the receiver sees on
    plain ground of `conductivity`. Time counts from when the pulse leaves the sheet.

    `lags` is how much later than its ray a bar's echo is picked, in ns, as (pickers, tones,
    indexes, depths, places).
    """

    credit: str
    frequency: float  # in the antenna's name
    echo_frequency: float  # at the center of its echoes
    feeds: FloatArray
    conductivity: float
    indexes: FloatArray
    frequencies: FloatArray
    x: FloatArray
    y: FloatArray
    currents: ComplexArray
    direct: ComplexArray
    lags: FloatArray

    @property
    def offset(self) -> float:
        return round(float(np.ptp(self.feeds)), 6)

    def at(self, values: ComplexArray, index: Floats, frequencies: FloatArray) -> ComplexArray:
        """`currents` or `direct` in between. Outside, the index stays at its last value, and the
        spectrum is 0. A list of indexes adds an axis behind the frequencies."""
        by_index = _cubic(self.indexes, np.ravel(index).clip(*self.indexes[[0, -1]]))
        inside = np.clip(frequencies, *self.frequencies[[0, -1]])
        by_frequency = _cubic(self.frequencies, inside) * (inside == frequencies)[:, None]
        tabled = np.tensordot(by_index.astype(values.dtype), values, 1)
        found = np.tensordot(by_frequency.astype(values.dtype), tabled, (1, 1))
        return found if np.ndim(index) else found[:, 0]

    def toned(self, frequencies: FloatArray, tone: float) -> FloatArray:
        """A filter that moves the center of its echoes down to about this share."""
        lower = max(1 / min(tone, 1) ** 2 - 1, 0)
        return np.exp(-STEEPNESS * lower * (frequencies / self.echo_frequency) ** 2)

    def lag_reach(self, depth: Floats) -> Floats:
        """From the apex, in m: further than any picks."""
        return 1.5 * depth + 0.5 * C / self.echo_frequency

    def lag(
        self, x: FloatArray, depth: Floats, index: Floats, tone: float, picker: str
    ) -> FloatArray:
        """In ns, at `x` from a bar's apex. `depth` lies halfway from its top to its axis."""
        nodes = (
            np.interp(np.log(values), np.log(grid), np.arange(grid.size))
            for values, grid in (
                (tone, LAG_TONES),
                (index, LAG_INDEXES),
                (depth * index * self.echo_frequency / C, LAG_DEPTHS),
            )
        )
        place = np.abs(x) / self.lag_reach(depth) * (LAG_PLACES.size - 1)
        at = np.broadcast_arrays(*nodes, place)
        return ndimage.map_coordinates(
            self.lags[PICKERS.index(picker)], at, order=1, mode="nearest"
        )

    def to_bytes(self) -> bytes:
        """The currents are kept in half precision, each sheet with a scale of its own."""
        values: dict[str, Any] = dict(vars(self))
        scales = np.abs(self.currents).max(axis=(3, 4, 5), keepdims=True)
        scaled = self.currents / scales
        values["currents"] = np.stack([scaled.real, scaled.imag]).astype(np.float16)
        buffer = io.BytesIO()
        np.savez_compressed(buffer, format_version=FORMAT_VERSION, scales=scales, **values)
        return buffer.getvalue()


def load_table(path: Path) -> AntennaTable:
    try:
        return _loaded(path, path.stat().st_mtime_ns)
    except OSError as error:
        raise SettingError(f"{path}: {error.strerror or 'is no antenna table'}") from None
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise SettingError(f"{path}: is no antenna table; `gprhyp antenna` makes one") from None


@functools.lru_cache(maxsize=8)
def _loaded(path: Path, _changed: int) -> AntennaTable:
    with path.open("rb") as handle, np.load(handle) as file:
        if file["format_version"] > FORMAT_VERSION:
            raise OSError(0, "was made by a newer gprhyp")
        values = {one.name: file[one.name] for one in fields(AntennaTable)}
        real, imaginary = values["currents"].astype(np.float32)
        values["currents"] = (real + 1j * imaginary) * file["scales"].astype(np.float32)
    return AntennaTable(**{k: v if v.ndim else v.item() for k, v in values.items()})


def _cubic(nodes: FloatArray, at: FloatArray) -> FloatArray:
    """The weights, as (at, nodes), of the polynomial through the four nearest nodes."""
    count = min(4, nodes.size)
    near = np.clip(np.searchsorted(nodes, at) - 2, 0, nodes.size - count)[:, None] + np.arange(
        count
    )
    gaps = nodes[near][:, :, None] - nodes[near][:, None] + np.eye(count)
    ratios = np.where(np.eye(count), 1, (at[:, None] - nodes[near])[:, None] / gaps)
    weights = np.zeros((at.size, nodes.size))
    np.put_along_axis(weights, near, ratios.prod(axis=2), axis=1)
    return weights


def sheet_waves(
    spectra: Any, kx: Any, ky: Any, cosine: Floats | ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """How strongly the four kinds of current, transformed, send waves with E and with H parallel
    to the surface; times the horizontal wavenumber. `cosine` is the wave's in air."""
    electric_y, magnetic_x, electric_x, magnetic_y = spectra
    return (
        kx * electric_y - ky * electric_x + cosine * (kx * magnetic_x + ky * magnetic_y),
        cosine * (kx * electric_x + ky * electric_y) + ky * magnetic_x - kx * magnetic_y,
    )


def across_the_line(ky: Any, y: FloatArray) -> ComplexArray:
    """The transform over both halves of a sheet, as (..., kinds, ky, y)."""
    even, odd = 2 * np.cos(ky[..., None] * y), -2j * np.sin(ky[..., None] * y)
    return np.stack([even, even, odd, odd], axis=-3)
