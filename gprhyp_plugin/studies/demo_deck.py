"""A small survey to try things on: its lines are simulated with the exact solver."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.examples import deck
from gprhyp_plugin.formats.atomic import Tell
from gprhyp_plugin.formats.earlier import write_keeping
from gprhyp_plugin.formats.writers import dzt_bytes
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.simulation.bscan import compute

NOISE, WINDOW = 0.02, 3.0  # of the strongest echo; ns


def write_deck(folder: Path, tell: Tell) -> list[Path]:
    """Returns its lines. `cores.csv` lies beside them."""
    x, files = np.arange(0, deck.LENGTH + 1e-9, deck.TRACE_SPACING), {}
    for line, conductivity in enumerate(deck.CONDUCTIVITIES):
        bars = [Cylinder(place, deck.cover(place, line), deck.RADIUS) for place in deck.BARS]
        scene = Scene(
            permittivity=deck.PERMITTIVITY,
            conductivity=conductivity,
            offset=deck.OFFSET,
            cylinders=bars,
        )
        scan = compute(scene, x, frequency=deck.FREQUENCY, noise=NOISE, seed=line, window=WINDOW)
        files[f"L{line + 1}.DZT"] = dzt_bytes(scan, bits=16)
    core = (
        f"line, x (m), cover (mm)\nL1.DZT, {deck.BARS[2]}, "
        f"{1e3 * deck.cover(deck.BARS[2], 0):.0f}\n"
    )
    write_keeping(folder, files | {"cores.csv": core.encode()}, tell)
    return [folder / name for name in files]
