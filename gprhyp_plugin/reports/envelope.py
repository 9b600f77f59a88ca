"""A line's migrated echoes, kept small, from which a survey's depth slices are cut."""

import io

import numpy as np

from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.processing.migration import migrate
from gprhyp_plugin.workflows.line import LineResult

ENVELOPE = "envelope.npz"
COLUMNS, DEPTHS, BLOCK = 600, 64, 4000


def migrated(result: LineResult, gain: FloatArray | float, depths: FloatArray) -> ComplexArray:
    """As (traces, depths). Blocks overlap by as far as a curve can reach."""
    section, ground = result.section, result.ground
    margin = round(C * section.t[-1] / 2 / float(ground.index) / section.spacing)
    spacing, step, blocks = section.spacing * result.settings.sine, max(BLOCK, 4 * margin), []
    for start in range(0, section.x.size, step):
        first = max(start - margin, 0)
        signal = section.signal[first : start + step + margin] * np.asarray(gain, np.float32)
        image = migrate(signal, section.t, [spacing], ground, section.antenna, depths)
        blocks.append(image[start - first : start - first + step])
    return np.vstack(blocks) * (depths > 0)


def envelope_bytes(result: LineResult) -> bytes:
    section, buffer = result.section, io.BytesIO()
    bottom = max(float(point_depth(section.t[-1], result.ground, section.antenna)), 1e-3)
    depths = (np.arange(DEPTHS) + 0.5) * bottom / DEPTHS
    starts = np.arange(0, section.x.size, -(-section.x.size // COLUMNS))
    level = np.maximum.reduceat(np.abs(migrated(result, 1.0, depths)), starts)
    x = np.add.reduceat(section.x, starts) / np.diff(starts, append=section.x.size)
    np.savez(buffer, x=x, depth=depths, level=level.astype(np.float16))
    return buffer.getvalue()
