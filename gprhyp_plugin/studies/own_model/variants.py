"""Models that are made from the user's: moved, stripped of shapes, or on finer cells."""

import math
from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.formats.gprmax_commands import DIPOLES, Command, named
from gprhyp_plugin.formats.gprmax_model import Model
from gprhyp_plugin.formats.gprmax_shapes import Drawn
from gprhyp_plugin.model.cross_section import Material

STEPS = ("src_steps", "rx_steps")
# Where the triples of coordinates begin among each command's words.
POINTS = {"domain": (0,), "box": (0, 3), "fractal_box": (0, 3), "cylinder": (0, 3)}
POINTS |= {"sphere": (0,), "triangle": (0, 3, 6), "rx": (0,), "src_steps": (0,), "rx_steps": (0,)}
POINTS |= dict.fromkeys(DIPOLES, (1,))


def moved(model: Model, first: int, every: int = 0) -> Model:
    """It starts at trace `first`, counted from 0, and takes `every` steps at a time."""
    grid = model.grid
    kept = [one for one in model.commands if one.name not in (*DIPOLES, *STEPS, "rx", "rx_array")]
    for one in model.antennas:
        command, place = one.command, grid.words(one.index + first * one.stride)
        if command.name in DIPOLES:
            kept.append(command.saying(command.words[0], *place, *command.words[4:]))
        else:
            outputs = command.words[3:] if command.name == "rx" else ()
            kept.append(command._replace(name="rx").saying(*place, *outputs))
    for name, one in zip(STEPS, (model.sources[0], model.receivers[0]), strict=True):
        if every:
            kept.append(Command(name, tuple(grid.words(every * one.stride))))
    return model.rewritten(kept)


def without(model: Model, shapes: Sequence[Drawn]) -> Model:
    gone = [one.command for one in shapes]
    rough = {one.words[12] for one in named(gone, "fractal_box")}
    gone += [c for c in named(model.commands, "add_surface_roughness") if c.words[11] in rough]
    return model.rewritten([one for one in model.commands if one not in gone])


def filled(model: Model, axis: int, spans: Sequence[tuple[int, int, Material]]) -> Model:
    """With a layer of each material between two cells along `axis`, over all that was there."""
    grid, boxes = model.grid, []
    for first, last, material in spans:
        low, high = np.zeros(3, int), grid.size.copy()
        low[axis], high[axis] = first, last
        boxes.append(Command("box", (*grid.words(low), *grid.words(high), material.name)))
    return model.rewritten([*model.commands, *boxes])


def check_refinable(model: Model) -> None:
    for one in named(model.commands, "add_surface_roughness"):
        raise one.refusal("makes another surface on other cells, so --converge cannot be used")
    for source, drive in zip(model.sources, model.drives, strict=True):
        if drive.waveform.kind in ("samples", "impulse"):
            raise source.command.refusal(
                "has a waveform that changes with the time step, so --converge cannot be used"
            )


def refined(model: Model, factor: int) -> Model:
    """The scene as it was snapped, on cells that are `factor` times smaller in the plane."""
    grid, commands = model.grid, []
    for one in model.commands:
        words = list(one.words)
        spots = [(k + axis, axis) for k in POINTS.get(one.name, ()) for axis in grid.plane]
        if one.name == "cylindrical_sector":
            spots = list(enumerate(grid.plane, 1))
        for spot, axis in spots:
            if math.isfinite(float(words[spot])):
                words[spot] = grid.words(grid.index([words[spot]] * 3))[axis]
        if one.name == "dx_dy_dz":
            words = grid.words(np.where(np.arange(3) == grid.across, 1, 1 / factor))
        elif one.name == "time_window":
            words = [str((grid.samples - 1) * factor + 1)]
        commands.append(one.saying(*words))
    return model.rewritten(commands)
