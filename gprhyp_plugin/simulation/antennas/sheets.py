"""From the fields on a box around an antenna to the sheets of current that stand for it.

By reciprocity, the box's fields give the strength of each plane wave that the antenna sends down.
The sheets are the least currents that send the same waves.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg

from gprhyp_plugin.model.ground import Ground, lossy
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.antennas.table import AntennaTable, across_the_line, sheet_waves
from gprhyp_plugin.physics.fullwave.stack import SURFACE, Face, Stack, wavenumber
from gprhyp_plugin.simulation.antennas.lags import pick_lags
from gprhyp_plugin.simulation.antennas.runs import AntennaModel

PITCH = 1 / 16  # wavelengths in air between a sheet's currents
RIM = 1.5  # pitches by which a sheet is wider than the box, to stand for the case's sides too
NODES = 40, 28  # positive wavenumbers at which the waves are matched, along x and y
# Each wave counts by its strength at this depth in wavelengths, in a ground of this permittivity.
DEPTH, PERMITTIVITY, LOSS = 0.08, 12.0, 2.0
DAMPING = 1e-3  # of the largest singular value: the precision in which the currents are stored
SHAPING = 0.5  # an echo from a bar has lost this power of the frequency


def tabulate(model: AntennaModel, recordings: list[list[Path]], credit: str) -> AntennaTable:
    """`recordings` are by ground and port."""
    with np.load(recordings[0][0]) as file:
        pitch, feeds = PITCH * C / model.frequency, file["feeds"]
        (left, right), wide = file["axis0"][[0, -1]], np.abs(file["axis1"]).max()
    x = pitch * np.arange(np.floor(left / pitch - RIM + 0.5), right / pitch + RIM + 0.5)
    y = pitch * np.arange(0.5, wide / pitch + RIM)
    grids = [_wavenumbers(wavenumber(f), np.pi / pitch) for f in model.frequencies]
    waves, direct = [], []
    for index, paths in zip(model.indexes, recordings, strict=True):
        for path in paths:
            with np.load(path) as file:
                box = dict(file)
            below = lossy(index**2, model.conductivity, model.frequencies)
            each = zip(model.frequencies, below, grids, strict=True)
            waves.append([_box_waves(box, row, *one) for row, one in enumerate(each)])
            direct += [box["direct"]] * (path == paths[0])
    sheets = np.array(
        [
            _sheets(np.array([one[row] for one in waves]), frequency, grids[row], x, y, model)
            for row, frequency in enumerate(model.frequencies)
        ]
    )
    currents = sheets.reshape(len(grids), -1, 2, 4, y.size, x.size).swapaxes(0, 1)

    # What goes straight down, on the middle one of the grounds, sets the time and the scale.
    down = currents[len(currents) // 2, :, :, :2].sum(axis=(2, 3, 4))
    pulse = np.abs(down.prod(axis=1)) * model.frequencies**SHAPING
    turns = np.exp(1j * np.angle(down[1:] * down[:-1].conj())).T @ (pulse[1:] * pulse[:-1])
    delays = np.angle(turns) % (2 * np.pi) / np.diff(wavenumber(model.frequencies))[0]
    earlier = np.exp(-1j * np.outer(wavenumber(model.frequencies), delays))
    table = AntennaTable(
        credit=credit,
        frequency=model.frequency,
        echo_frequency=float(np.average(model.frequencies, weights=pulse**2)),
        feeds=feeds,
        conductivity=model.conductivity,
        indexes=np.array(model.indexes),
        frequencies=model.frequencies,
        x=x - feeds[:, None],
        y=y,
        currents=currents * earlier[:, :, None, None, None],
        direct=np.array(direct) * earlier.prod(axis=1),
        lags=np.zeros(0),
    )
    return replace(table, lags=pick_lags(table))


def _wavenumbers(k0: float, largest: float) -> tuple[FloatArray, FloatArray]:
    """Closer together within the air's wavenumber, where the waves change fastest."""
    kx, ky = (k0 * np.sinh((np.arange(n) + 0.5) / n * np.arcsinh(largest / k0)) for n in NODES)
    return np.r_[-kx[::-1], kx], ky


def _box_waves(
    box: Mapping[str, Any],
    row: int,
    frequency: float,
    ground: complex,
    grid: tuple[FloatArray, FloatArray],
) -> ComplexArray:
    """As `sheet_waves` has them, for the part of the antenna that is symmetric in y."""
    k0, axes = wavenumber(frequency), [box[f"axis{k}"] for k in range(3)]
    kx, ky = grid[0], np.r_[-grid[1][::-1], grid[1]][:, None]
    squared, z = kx**2 + ky**2, axes[2][:, None, None]
    q0, q1 = np.sqrt(k0**2 - squared + 0j), np.sqrt(k0**2 * ground - squared)
    cell = axes[0][1] - axes[0][0]
    phases = [np.exp(-1j * np.outer(k, axis)) for k, axis in zip((kx, ky), axes, strict=False)]
    # The box's currents, electric and magnetic, as (2, 3, z, ky, kx).
    currents = np.zeros((2, 3, z.size, *squared.shape), dtype=complex)
    for axis in range(3):
        for side in (0, 1):
            electric, magnetic = box[f"face{axis}{side}"][:, row]
            normal = (2 * side - 1) * np.eye(3)[axis]
            face = np.array(
                [np.cross(normal, field, axisb=0, axisc=0) for field in (magnetic, -electric)]
            )
            for other in {0, 1, 2} - {axis}:
                np.moveaxis(face, 2 + other, 0)[[0, -1]] /= 2
            at = [slice(None)] * 3
            at[axis] = slice(-1, None) if side else slice(1)
            face = np.moveaxis(face, (2, 3, 4), (4, 3, 2)) * cell**2
            currents[:, :, at[2]] += phases[1][:, at[1]] @ face @ phases[0][:, at[0]].T

    def test_wave(ratio: complex) -> tuple[ComplexArray, ComplexArray]:
        """One that rises in the air, and its vertical slope over i k0."""
        above, turn, slope = np.exp(1j * q0 * np.maximum(z, 0)), q1 * np.minimum(z, 0), ratio * q0
        value = above * (np.cos(turn) + 1j * slope / q1 * np.sin(turn))
        return value, np.where(
            z > 0, q0 * above, slope * np.cos(turn) + 1j * q1 * np.sin(turn)
        ) / k0

    def reaction(own: ComplexArray, dual: ComplexArray, ratio: complex) -> ComplexArray:
        value, slope = test_wave(ratio)
        inward = slope * (kx * dual[0] + ky * dual[1]) + value * squared / k0 * dual[2]
        return np.sum(value * (kx * own[1] - ky * own[0]) + inward / np.where(z > 0, 1, ratio), 0)

    with_e, with_h = (
        reaction(currents[0], currents[1], 1),
        reaction(-currents[1], currents[0], ground),
    )
    half = grid[1].size
    return np.array([(with_e + with_e[::-1])[half:], (with_h - with_h[::-1])[half:]]) / 2


def _sheets(
    waves: ComplexArray,
    frequency: float,
    grid: tuple[FloatArray, FloatArray],
    x: FloatArray,
    y: FloatArray,
    model: AntennaModel,
) -> ComplexArray:
    k0, (kx, ky) = wavenumber(frequency), grid
    squared, weights = kx**2 + ky[:, None] ** 2, []
    ground = Ground.of(PERMITTIVITY, LOSS / lossy(0, 1, frequency).imag)
    for polarization in "eh":
        stack = Stack(frequency, squared + 0j, ground, polarization)
        q = stack.vertical[1]
        field = stack.passage(SURFACE, Face(1, False)) * np.exp(
            1j * q * DEPTH * C / model.frequency
        )
        if polarization == "h":
            field *= np.sqrt(squared + np.abs(q) ** 2) / k0 / PERMITTIVITY
        area = np.outer(np.gradient(ky), np.gradient(kx))
        weights.append(np.abs(field) * np.sqrt(area / squared))
    single = np.einsum("kbn,am->knmba", across_the_line(ky, y), np.exp(-1j * np.outer(kx, x)))
    cosine = stack.vertical[0] / k0
    factors = (
        sheet_waves(np.eye(4)[..., None, None], kx, ky[:, None], cosine)
        * np.array(weights)[:, None]
    )
    design = np.einsum("pkba,knmba->knmpba", factors, single).reshape(4 * y.size * x.size, -1)
    normal = design.conj() @ design.T
    top = linalg.eigvalsh(normal, subset_by_index=[len(normal) - 1] * 2)[0]
    normal += DAMPING**2 * top * np.eye(len(normal))
    wanted = (waves * weights).reshape(len(waves), -1)
    return linalg.solve(normal, design.conj() @ wanted.T, assume_a="pos").T
