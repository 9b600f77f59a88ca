"""A small site to try things on. Its echoes are the exact solver's, added up without the
multiples between the bars and the conduit."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.examples import floor
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.earlier import write_keeping
from gprhyp_plugin.formats.writers import dzt_bytes
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.simulation.bscan import compute

NOISE, WINDOW = 0.01, 5.5  # of the bars' echo; ns
LAYOUT = "layout.csv"


def write_floor(folder: Path, tell: Tell) -> None:
    """Its lines, and the table of where each starts and ends."""
    along = np.arange(0, floor.SIZE + 1e-9, floor.TRACE_SPACING)
    files, rows = dict[str, bytes](), ["file, start x (m), start y (m), end x (m), end y (m)"]
    through, turn = complex(*floor.CONDUIT_THROUGH), np.exp(1j * np.radians(floor.CONDUIT_AZIMUTH))
    conduit = [Cylinder(0, floor.CONDUIT_COVER, floor.CONDUIT_RADIUS)]
    for axis, way, aside in (("x", 1, 1j), ("y", 1j, 1)):
        crossed, cover = floor.BARS[axis]
        bars = [Cylinder(x, cover, floor.BAR_RADIUS) for x in crossed]
        for number in range(round(floor.SIZE / floor.LINE_SPACING) + 1):
            name, places = f"{axis.upper()}{number + 1}.DZT", way * along
            places = places + aside * number * floor.LINE_SPACING
            line = _scan(bars, along, noise=NOISE, seed=len(files))
            across = ((places - through) / turn).imag
            order = np.argsort(across)
            echo = _scan(conduit, across[order], direct=False).data[:, np.argsort(order)]
            files[name] = dzt_bytes(replace(line, data=line.data + echo), bits=16)
            ends = (f"{end.real:.2f}, {end.imag:.2f}" for end in places[[0, -1]])
            rows.append(", ".join([name, *ends]))
    write_keeping(folder, files | {LAYOUT: "\n".join([*rows, ""]).encode()}, tell)


def _scan(
    cylinders: list[Cylinder], x: FloatArray, direct: bool = True, noise: float = 0, seed: int = 0
) -> Profile:
    scene = Scene(
        permittivity=floor.PERMITTIVITY,
        conductivity=floor.CONDUCTIVITY,
        offset=floor.OFFSET,
        cylinders=cylinders,
    )
    return compute(
        scene, x, frequency=floor.FREQUENCY, direct=direct, noise=noise, seed=seed, window=WINDOW
    )
