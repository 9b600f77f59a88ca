"""Where curves might be: a stack along diffraction curves of every velocity."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from gprhyp_plugin.detection.echo import highest_index, shallowest
from gprhyp_plugin.processing.section import Section
from gprhyp_plugin.rays.refraction import point_depth, point_time
from gprhyp_plugin.units import BoolArray, ComplexArray, FloatArray, IntArray

INDEXES = np.geomspace(1.4, 8.0, 14)  # neighbors differ by under a quarter period at the far lag
# A very narrow curve fits any bright spot, so it has to score higher.
PLAUSIBLE = np.minimum((INDEXES[:, None] / 3.5) ** -0.6, 1).astype(np.float32)
MOVEOUT = 1.3  # periods at the far lag
LAGS = np.linspace(0, 1, 11)
APEX_LAGS, FLANK_LAGS = LAGS < 0.25, LAGS > 0.45
ROW_STEP = 2  # apexes are tried at every second sample


class Candidate(NamedTuple):
    score: float
    x: float
    time: float
    refraction: float


class Scan:
    """The curves to stack along. They depend on the axes alone, so one Scan serves a whole line."""

    def __init__(self, section: Section) -> None:
        self.section = section
        earliest = section.surface_time + 0.1 * section.period
        usable = (section.t > earliest) & (section.t < section.t[-1] - 0.4 * section.period)
        self.rows = np.flatnonzero(usable)[::ROW_STEP]
        apex = section.t[self.rows][:, None, None]
        index = INDEXES[:, None]
        depth = point_depth(apex, index, section.height, section.offset)
        possible = (index <= highest_index(section, apex)) | (index == INDEXES[0])
        depth = np.maximum(depth, shallowest(section, index))

        def moveout(x: FloatArray) -> FloatArray:
            geometry = (depth, index, section.height, section.offset)
            return point_time(x, *geometry) - point_time(0 * x, *geometry)

        reach = np.sqrt((depth / index + section.height) * section.wavelength * MOVEOUT)
        for _ in range(3):
            reach = reach * (MOVEOUT * section.period / moveout(reach)) ** 0.6
        reach = np.clip(reach / section.spacing, 2, max(2, 0.6 * section.x.size))
        self.lags = np.rint(reach * LAGS).astype(int)
        times = apex + moveout(self.lags * section.spacing)
        self.samples = np.rint((times - section.t[0]) / section.step).astype(int)
        used = possible & (times <= section.t[-1])
        weights = np.exp(2j * np.pi * section.frequency * times) * used
        self.zones = np.stack([weights * APEX_LAGS, weights * FLANK_LAGS], 2).astype(np.complex64)
        self.samples = np.minimum(self.samples, section.t.size - 1)

    def scores(self, baseband: ComplexArray, worth: BoolArray) -> tuple[FloatArray, IntArray]:
        """The amplitude that apex and both flanks share, and its index, as (rows, traces).

        A flat or dipping layer touches a curve in one of the three zones only. Places that are
        not `worth` trying score 0.
        """
        traces, margin = len(baseband), int(self.lags.max(initial=0))
        padded = np.zeros((baseband.shape[1], traces + 2 * margin), dtype=np.complex64)
        padded[:, margin : margin + traces] = baseband.T
        starts = self.samples * padded.shape[1] + margin
        best, choice = np.zeros(worth.shape, dtype=np.float32), np.zeros(worth.shape, dtype=int)
        for row in np.flatnonzero(worth.any(axis=1)):
            columns, zones = np.flatnonzero(worth[row]), self.zones[row]
            at_edge = (columns < margin) | (columns >= traces - margin)
            sums, counts = list[ComplexArray](), list[FloatArray]()
            for lags in (-self.lags[row], self.lags[row]):
                sums.append(zones @ padded.take((starts[row] + lags)[..., None] + columns))
                counts.append(np.repeat(np.abs(zones).sum(axis=2)[..., None], columns.size, axis=2))
                reached = lags[..., None] + columns[at_edge]
                counts[-1][..., at_edge] = np.abs(zones) @ ((reached >= 0) & (reached < traces))
            apex = (sums[0][:, 0] + sums[1][:, 0]) / np.maximum(
                counts[0][:, 0] + counts[1][:, 0], 1
            )
            left, right = (
                np.where(count[:, 1] > 1.5, (side[:, 1] * apex.conj()).real, np.inf)
                / np.maximum(count[:, 1], 1)
                for side, count in zip(sums, counts, strict=True)
            )
            weaker = np.minimum(left, right)
            shared = np.clip(np.where(np.isfinite(weaker), weaker, 0), 0, np.abs(apex) ** 2)
            score = np.sqrt(shared) * PLAUSIBLE
            best[row, columns], choice[row, columns] = score.max(axis=0), score.argmax(axis=0)
        return best, choice

    def candidates(
        self, baseband: ComplexArray, x: FloatArray, floor: FloatArray
    ) -> list[Candidate]:
        """Local maxima above `floor`, which is (traces, samples), strong and early ones first."""
        section = self.section
        # No score exceeds the amplitude at its apex.
        tops = baseband[:, self.rows]
        near = np.abs(tops + np.roll(tops, 1, axis=0) + np.roll(tops, -1, axis=0)) / 3
        score, choice = self.scores(baseband, (near > 0.9 * floor[:, self.rows]).T)
        across = 2 * max(1, round(section.wavelength / section.spacing / 8)) + 1
        tallest = ndimage.maximum_filter(score, (5, across), mode="nearest")
        rows, traces = np.nonzero((score == tallest) & (score > floor[:, self.rows].T))
        places = zip(
            score[rows, traces].tolist(),
            x[traces].tolist(),
            section.t[self.rows[rows]].tolist(),
            INDEXES[choice[rows, traces]].tolist(),
            strict=True,
        )
        # Two flanks that cross outshine their own apexes, but always come later than they do.
        origin = section.surface_time - section.period / 2
        found = [Candidate(*values) for values in places]
        return sorted(found, key=lambda one: (one.time - origin) ** 3 / one.score)
