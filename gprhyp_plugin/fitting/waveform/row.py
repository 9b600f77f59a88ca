"""A row of metal bars whose echoes share one wavelet, and its least-squares fit.

A real unit's direct wave tells neither the shape nor the strength of its echoes. So the wavelet is
whatever turns the model's echoes into the recorded ones. That loses time zero and the scale, which
one bar of known cover and size gives back.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import splu

from gprhyp_plugin.fitting.waveform.source import NEAREST, Source, Window
from gprhyp_plugin.fitting.waveform.unknowns import COHERENT_SAMPLES, SHALLOWEST, THINNEST
from gprhyp_plugin.fitting.waveform.view import View
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.results import FIXED, Target
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import BoolArray, ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.rays.refraction import point_depth, point_time
from gprhyp_plugin.processing.prepare import Prepared

# The vector of unknowns starts with these, and goes on with three for each bar. INDEX and RADIUS
# are logarithms. BEAM strengthens the flanks, and FADING is the ground's loss in nepers a period.
INDEX, OFFSET, BEAM, FADING = range(4)
PLACE, COVER, RADIUS = range(3)
SHARED, EACH = 4, 3
INDEXES = np.geomspace(1.5, 5, 40)  # that are tried for a start
INDEX_ERROR, BEAM_ERROR = 0.25, 0.5
USUAL_FADING = (0.16, 0.16)  # a loss tangent of 0.05, and its error: from dry concrete to damp
LEAST_OFFSET_ERROR = 0.01  # wavelengths in air
MARGIN = 1.5  # periods around the picks
REACH = 2.5  # times that of the picks: further out, a bar's echo comes after its neighbors'
NODES = 7  # to a wavelength in the ground, between which an echo is interpolated
THICKEST = 0.25  # wavelengths in air
STEPS, LONGEST_STEP, SETTLED = 15, 50, 2  # the last two in nudges
SHIFTS = np.linspace(-0.75, 0.75, 49)  # periods; the middle one is 0
LEAST_MISFIT = 0.002  # so that no bar outweighs all others


@dataclass(frozen=True, eq=False)
class RowSolution:
    """`errors` are standard errors of the `values`, and `stuck` marks the bars that ended on a
    limit or did not settle.

    `traces` holds the model of each view, and `own` its own bar's share of that, at each
    of the SHIFTS."""

    values: FloatArray
    errors: FloatArray
    stuck: BoolArray
    traces: list[ComplexArray]
    own: list[ComplexArray]


def of(bar: int) -> slice:
    return slice(SHARED + EACH * bar, SHARED + EACH * (bar + 1))


def _index(known: Target, antenna: Antenna) -> float:
    """The ground's, from the shape of the known bar's curve, which needs no time zero."""
    x, depth = known.picks.x - known.model.x, known.cover.high + known.radius.high
    curves = np.array([point_time(x, depth, Ground(index), antenna) for index in INDEXES])
    return float(INDEXES[np.std(curves - known.picks.measured, axis=1).argmin()])


class Row:
    """`known` numbers the `bars` whose cover and radius are fixed.

    What the model misses is alike under every bar, and does not average out. So against the priors
    and the known bars, all the others together count as one.
    """

    def __init__(
        self, prepared: Prepared, bars: Sequence[Target], known: list[int], direct: FloatArray
    ) -> None:
        section, acquisition, first = prepared.section, prepared.acquisition, bars[known[0]]
        self.period, wavelength, count = section.period, section.wavelength, len(bars)
        self.known, self.counts = known, np.ones(count)
        self.counts[known] = self.many = max(count - len(known), 1)
        index, offset = _index(first, section.antenna), acquisition.offset
        # The known bar sets time zero, since shallow echoes pull the direct wave's about.
        way = Ground(index), section.antenna
        apexes = np.array([one.picks.measured.min() for one in bars])
        zero = apexes[known[0]] - point_time(np.zeros(1), first.cover.high, *way)[0]
        depths = np.maximum(point_depth(apexes - zero, *way), SHALLOWEST * wavelength / index)

        last = max(one.picks.measured.max() for one in bars) + MARGIN * self.period
        inside = (section.t > apexes.min() - MARGIN * self.period) & (section.t < last)
        rows = np.flatnonzero(inside)[::2]
        self.t, self.window = section.t[rows], Window.of(section.t[rows] - zero, self.period)
        self.views = [
            View.of(section, rows, replace(one, apex_time=apex - zero), direct)
            for one, apex in zip(bars, apexes, strict=True)
        ]

        reach = REACH * max(float(np.abs(one.picks.x - one.model.x).max()) for one in bars)
        self.nodes = np.linspace(-reach, reach, int(2 * reach * NODES * index / wavelength) + 4)
        places = np.array([one.model.x for one in bars])
        self.near = [
            np.flatnonzero((places > view.x[0] - reach) & (places < view.x[-1] + reach)).tolist()
            for view in self.views
        ]
        covers = [
            one.cover.high if one.cover.status == FIXED else float(depth)
            for one, depth in zip(bars, depths, strict=True)
        ]
        least = min(covers)
        radiator = Radiator.of(acquisition.antenna, section.frequency)
        self.source = Source("e", radiator, self.period, least, reach + least)

        radii = [(one if one.radius.status == FIXED else first).radius.likely() for one in bars]
        shared = [np.log(index), offset.value, 0.0, USUAL_FADING[0]]
        self.start = np.r_[shared, np.column_stack([places, covers, np.log(radii)]).ravel()]
        offset_error = max(offset.error, LEAST_OFFSET_ERROR * wavelength)
        self.prior_errors = np.array([INDEX_ERROR, offset_error, BEAM_ERROR, USUAL_FADING[1]])
        loose = [(True, one.cover.status != FIXED, one.radius.status != FIXED) for one in bars]
        self.free = np.r_[[True] * SHARED, np.ravel(loose)]
        fine = 3e-4 * wavelength
        self.nudges = np.r_[2e-3, 2 * fine, 1e-2, 4e-3, [fine, fine, 1e-2] * count]
        thinnest, thickest = np.log(np.multiply([THINNEST, THICKEST], wavelength))
        self.low = np.r_[0, 0, -np.inf, -np.inf, [-np.inf, NEAREST * least, thinnest] * count]
        self.high = np.r_[[np.inf] * SHARED, [np.inf, np.inf, thickest] * count]

    def _echoes(self, values: FloatArray) -> list[CubicSpline]:
        """Each bar's spectrum by the distance from it."""
        echoes, permittivity = [], float(np.exp(2 * values[INDEX]))
        for _, cover, size in values[SHARED:].reshape(-1, EACH).tolist():
            bar = Cylinder(0.0, cover, float(np.exp(size)))
            scene = Scene(permittivity=permittivity, offset=values[OFFSET], cylinders=[bar])
            spectra = self.source.echoes(self.window, scene, scene.ground, self.nodes)
            slant = self.nodes**2 / (self.nodes**2 + bar.depth**2)
            spectra = spectra * np.exp(values[BEAM] * slant)
            echoes.append(CubicSpline(self.nodes, spectra, axis=1, extrapolate=False))
        return echoes

    def _parts(self, values: FloatArray) -> list[ComplexArray]:
        """For each view, the spectra of the bars near it, as (bars, frequencies, traces)."""
        echoes, places = self._echoes(values), values[SHARED + PLACE :: EACH]
        return [
            np.nan_to_num([echoes[k](view.x - places[k]) for k in near])
            for view, near in zip(self.views, self.near, strict=True)
        ]

    def _traces(self, view: View, spectra: ComplexArray, fading: float) -> ComplexArray:
        faded = np.exp(-fading * self.window.t / self.period)[:, None] * self.window.synthesis
        return view.without_background(faded @ spectra)

    def _wavelet(
        self, values: FloatArray, parts: list[ComplexArray], trust: FloatArray
    ) -> tuple[ComplexArray, list[ComplexArray]]:
        """Its spectrum as a column, and for each view the traces that its samples make."""
        samples = self.window.delays.T[..., None]
        designs = [
            self._traces(view, samples * part.sum(axis=0), values[FADING])
            for view, part in zip(self.views, parts, strict=True)
        ]
        each = list(zip(self.views, designs, trust, strict=True))
        design = np.hstack([weight * view.weighed(own) for view, own, weight in each]).T
        data = np.hstack([weight * view.weighed(view.data) for view, _, weight in each])
        return self.window.delays @ np.linalg.lstsq(design, data, rcond=1e-4)[0][:, None], designs

    def _linearized(
        self, values: FloatArray, trust: FloatArray
    ) -> tuple[sparse.csc_array, FloatArray, FloatArray]:
        """The normal matrix and the gradient, by the values and then the wavelet's samples; and
        how far each view can be trusted, by its misfit."""
        parts, fading = self._parts(values), values[FADING]
        wavelet, designs = self._wavelet(values, parts, trust)
        # One solution nudges the same unknown of every bar, since each echo is its bar's alone.
        kinds = np.r_[:SHARED, SHARED + np.arange(values.size - SHARED) % EACH]
        moved = [self._parts(values + self.nudges * (kinds == k)) for k in range(SHARED + EACH)]
        trust, size = trust.copy(), values.size + 2 * len(designs[0])
        gradient, entries = np.zeros(size), []
        for number, (view, near) in enumerate(zip(self.views, self.near, strict=True)):
            changes = [(one[number] - parts[number]) * wavelet for one in moved]
            by_bar = np.stack(changes[SHARED:], axis=1).reshape(-1, *changes[0].shape[1:])
            spectra = np.concatenate([np.sum(changes[:SHARED], axis=1), by_bar])
            whole = parts[number].sum(axis=0) * wavelet
            slopes, model = (self._traces(view, one, fading) for one in (spectra, whole))
            slopes[FADING] = self._traces(view, whole, fading + self.nudges[FADING]) - model
            mine = np.r_[:SHARED, *map(of, near)]
            slopes /= self.nudges[mine, None, None]
            if number in self.known:  # with its weight, it would bend its neighbors to its misfit
                slopes[SHARED:][np.repeat(near, EACH) != number] = 0
            jacobian = view.weighed(np.concatenate([slopes, designs[number], 1j * designs[number]]))
            left = view.weighed(view.data - model)
            weight = self.counts[number] * COHERENT_SAMPLES
            weight /= max(float(np.linalg.norm(left)) ** 2, LEAST_MISFIT)
            trust[number], mine = np.sqrt(weight), np.r_[mine, values.size : size]
            gradient[mine] += weight * (jacobian.conj() @ left).real
            block = weight * (jacobian.conj() @ jacobian.T).real
            entries.append((block.ravel(), np.repeat(mine, mine.size), np.tile(mine, mine.size)))
        products, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csc_array((products, (rows, columns)), (size, size)), gradient, trust

    def solve(self) -> RowSolution:
        """Gauss-Newton."""
        values, trust = self.start.copy(), np.sqrt(self.counts)
        priors = self.many / self.prior_errors**2
        for _ in range(STEPS):
            normal, gradient, trust = self._linearized(values, trust)
            diagonal = 1e-8 * normal.diagonal() + 1e-300
            diagonal[:SHARED] += priors
            gradient[:SHARED] -= priors * (values - self.start)[:SHARED]
            free = np.r_[np.flatnonzero(self.free), values.size : gradient.size]
            normal = (normal + sparse.diags_array(diagonal))[free][:, free]
            inverse, mine = splu(sparse.csc_array(normal)).solve, free[free < values.size]
            step = inverse(gradient[free])[: mine.size] / self.nudges[mine]
            before = values[mine]
            values[mine] += step.clip(-LONGEST_STEP, LONGEST_STEP) * self.nudges[mine]
            values[mine] = values[mine].clip(self.low[mine], self.high[mine])
            if np.abs((values[mine] - before) / self.nudges[mine]).max() < SETTLED:
                break

        # Undo the extra weights: for the shared unknowns, and for the known bars' own misfit.
        columns = (inverse(np.eye(1, free.size, k)[0])[: mine.size] for k in range(mine.size))
        shared = np.array([next(columns) for _ in range(SHARED)])
        by_shared = np.sum(shared * np.linalg.solve(shared[:, :SHARED], shared), axis=0)
        whole = np.r_[np.diag(shared), [one[k] for k, one in enumerate(columns, SHARED)]]
        weights = trust**2 / self.counts
        by_known = np.r_[[0] * SHARED, np.repeat(weights / weights[self.known].sum(), EACH)][mine]
        errors = np.zeros(values.size)
        errors[mine] = np.sqrt(np.abs(whole - by_shared) * (1 + by_known) + self.many * by_shared)
        stuck = self.free & ((values <= self.low) | (values >= self.high))
        stuck[mine] |= np.abs(values[mine] - before) > errors[mine] / 2

        parts = self._parts(values)
        wavelet = self._wavelet(values, parts, trust)[0]
        turns = np.exp(2j * np.pi * self.period * np.outer(SHIFTS, self.window.frequencies))
        traces, own = [], []
        for number, (view, part) in enumerate(zip(self.views, parts, strict=True)):
            traces.append(self._traces(view, part.sum(axis=0) * wavelet, values[FADING]))
            shifted = turns[..., None] * part[self.near[number].index(number)] * wavelet
            own.append(self._traces(view, shifted, values[FADING]))
        return RowSolution(
            values, errors, stuck[SHARED:].reshape(-1, EACH).any(axis=1), traces, own
        )
