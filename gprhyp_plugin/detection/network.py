"""Where a trained network sees apexes. `tools/train_detector.py` makes its weights."""

import functools
from collections.abc import Iterator
from importlib import resources
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage
from scipy.special import expit

from gprhyp_plugin.detection.confidence import features, log_odds
from gprhyp_plugin.detection.evidence import is_crossing
from gprhyp_plugin.detection.views import COLUMNS_PER_WAVELENGTH, WIDE, views
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.runtime import large
from gprhyp_plugin.runtime.environment import variable
from gprhyp_plugin.runtime.parallel import spread

STRIDE, MULTIPLE = 2, 16  # of the network's output, and of the sizes that it takes
SCALES = (0.75, 1.0, 1.25)  # an echo's own frequency may be a quarter off that of its line
BLOCK_STEP = 4 * MULTIPLE  # columns, which are whole multiples at every scale
MARGIN = BLOCK_STEP * ((WIDE + 240) // BLOCK_STEP)  # that the views and the network reach over
PIXELS, REGRIDDED = 320_000, 20_000  # pixels and columns at a time
LEAST_SCORE = 0.1  # under it, a chance pattern in noise could be lifted to a target
FINER, ANTI_ALIAS = 1.2, 0.3  # traces to a column from which they are smoothed, and over how many
SMOOTHING = 0.6  # pixels, so that a score does not hang on where an apex falls between two


class Apex(NamedTuple):
    """`width` is how far from the apex, in m, its curve is half a period late."""

    x: float
    time: float
    confidence: float
    width: float


@functools.cache
@variable("ORT_DISABLE_TELEMETRY", "1")
def _session() -> Any:
    # Its builds report to their maker unless that is set as they start, which holds for good. The
    # call covers Windows' own tracing, and a program that has imported it already.
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # One thread gives the same sums every time, and leaves the other cores to other lines.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a buffer for each size of input
    weights = resources.files(__package__).joinpath("apexes.onnx").read_bytes()
    return onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])


def _run(seen: FloatArray) -> FloatArray:
    return _session().run(None, {"views": seen[None]})[0][0]


def propose(section: Section) -> list[Apex]:
    """Every place that may be an apex. Its confidence is the chance that it is one, as measured on
    simulations that the network was not trained on."""
    # An odd count puts the map's columns on both ends, so a reversed line gives the mirror image.
    count = (
        2 * max(round(np.ptp(section.x) / section.wavelength * COLUMNS_PER_WAVELENGTH / 2), 2) + 1
    )
    spacing = np.ptp(section.x) / (count - 1)
    periods, in_air = section.t / section.period, 2 * section.height / section.wavelength
    found = np.vstack(list(_in_blocks(_regridded(section, count), periods, in_air)))
    row, column, confidence, width = found.T
    x, time = section.x[0] + column * spacing, section.t[0] + row * section.step
    return [Apex(*one) for one in np.column_stack([x, time, confidence, width * spacing]).tolist()]


def _regridded(section: Section, count: int) -> FloatArray:
    """As (rows, columns). A section's rows are near enough to the network's as they are."""
    places, size = np.linspace(0, section.x.size - 1, count), section.x.size
    margin = round(4 * ANTI_ALIAS * places[1]) + 2

    def block(part: FloatArray) -> FloatArray:
        first = max(int(part[0]) - margin, 0)
        traces = section.signal[first : min(int(part[-1]) + margin + 1, size)].real
        if places[1] > FINER:
            traces = ndimage.gaussian_filter1d(traces, ANTI_ALIAS * places[1], axis=0)
        return _sampled(traces, part - first, 0)

    return large.stacked(map(block, np.array_split(places, -(-count // REGRIDDED))), count).T


def _in_blocks(image: FloatArray, periods: FloatArray, in_air: float) -> Iterator[FloatArray]:
    rows, columns = image.shape
    count = -(-columns // max(PIXELS // rows, 4 * MARGIN))
    count += count % 2 * (count > 1)  # so that no core waits for a last one
    width = BLOCK_STEP * -(-columns // (count * BLOCK_STEP))
    starts = range(0, columns, width)
    # Whole multiples from both ends of the line, so that it does not matter where blocks end.
    firsts = [max(start - MARGIN, 0) for start in starts]
    lasts = [
        columns - BLOCK_STEP * (max(columns - start - width - MARGIN, 0) // BLOCK_STEP)
        for start in starts
    ]
    blocks = (
        (np.ascontiguousarray(image[:, a:b]), periods, in_air)
        for a, b in zip(firsts, lasts, strict=True)
    )
    for number, found in enumerate(spread("Searching", _in_block, blocks, len(starts))):
        found[:, 1] += firsts[number]
        yield found[(np.clip(found[:, 1], 0, columns - 1) // width) == number]


def _in_block(image: FloatArray, periods: FloatArray, in_air: float) -> FloatArray:
    seen = views(image, periods)
    found = peaks_in(seen)
    found[:, 2] = expit(log_odds(features(seen, found, in_air)))
    return found


def peaks_in(seen: FloatArray) -> FloatArray:
    """Rows of (row, column, score, width) in the pixels of the views.

    Those have an odd count of columns. The network runs along them both ways, at each scale.
    """
    maps = [_maps(seen[..., ::way], scale)[..., ::way] for way in (1, -1) for scale in SCALES]
    peaks = _peaks(np.mean(maps, axis=0))
    return peaks[~is_crossing(seen, peaks)]


def _maps(seen: FloatArray, scale: float) -> FloatArray:
    """The score and the width's logarithm, from views that are enlarged by `scale`."""
    larger = _stretched(seen, 1 / scale, [int(np.ceil(size * scale)) for size in seen.shape[1:]])
    logits, widths = _run(np.pad(larger, [(0, 0), *((0, -n % MULTIPLE) for n in larger.shape[1:])]))
    maps = np.array([expit(logits), widths - np.float32(np.log(scale))])
    return _stretched(maps, scale, [(size + 1) // STRIDE for size in seen.shape[1:]])


def _stretched(images: FloatArray, step: float, shape: list[int]) -> FloatArray:
    """So many rows and columns, `step` apart from the first."""
    if step == 1:
        return images[:, : shape[0], : shape[1]]
    for axis, count in sorted(enumerate(shape, 1), reverse=step < 1):  # columns while they are few
        images = _sampled(images, np.minimum(step * np.arange(count), images.shape[axis] - 1), axis)
    return images


def _sampled(values: FloatArray, places: FloatArray, axis: int) -> FloatArray:
    before = np.minimum(places.astype(int), values.shape[axis] - 2)
    share = (places - before).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1 - axis))
    near, sampled = values.take(before, axis), values.take(before + 1, axis)
    sampled -= near
    sampled *= share
    return np.add(sampled, near, out=sampled)


def _peaks(maps: FloatArray) -> FloatArray:
    chance = ndimage.gaussian_filter(maps[0], SMOOTHING, mode="nearest")
    tops = (chance == ndimage.maximum_filter(chance, 3)) & (chance > LEAST_SCORE)
    row, column = np.nonzero(tops)
    logs = np.log(np.pad(chance, 1, mode="reflect") + 1e-12)

    def refined(down: int, along: int) -> FloatArray:
        before, at, after = (logs[row + 1 + k * down, column + 1 + k * along] for k in (-1, 0, 1))
        return (after - before) / 2 / np.maximum(2 * at - before - after, 1e-9)

    place = STRIDE * (row + refined(1, 0)), STRIDE * (column + refined(0, 1))
    return np.column_stack([*place, chance[tops].clip(0, 1 - 1e-6), np.exp(maps[1][tops])])
