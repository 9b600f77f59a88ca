"""How well a real antenna's direct wave matches its table, and what a close match tells."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.acquisition import MEASURED, Acquisition, Fact
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.antennas.shielded import MATCHED, as_matched
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces
from gprhyp_plugin.processing.filters import response
from gprhyp_plugin.processing.time_zero import FRONT, median_trace, refine_peak
from gprhyp_plugin.processing.traces import sampled

CREST = 0.25  # periods behind its peak, up to which it is compared: echoes spoil what comes later
SHIFTS, INDEXES = np.linspace(-0.3, 0.3, 151), 36  # periods, and grounds, that are tried
BAND, REPEATS = (0.1, 3.0), 6  # times the frequency; periods after which the model repeats
# Relative: at a perfect match, and more at the poorest that counts.
PERMITTIVITY_ERRORS = (0.04, 0.2)
SHORT = 2.0  # wavelengths in air: on a shorter line, a curve is in most traces and so in a median


def matched(
    section: Section, acquisition: Acquisition, arrival: float
) -> tuple[Section, Acquisition]:
    """`arrival` is the direct wave's time on the section's axis.

    An antenna that is all but its model, as in a simulation, also gives the permittivity at the
    surface, and the background of a short line.
    """
    period, radiator = section.period, Radiator.of(acquisition.antenna, section.frequency)
    indexes = np.geomspace(radiator.table.indexes[0], radiator.table.indexes[-1], INDEXES)

    def modelled(t: np.ndarray, grounds: np.ndarray, periods: float) -> ComplexArray:
        frequencies = np.arange(*BAND, 1 / periods) / period
        spectra = radiator.direct(frequencies, Ground(grounds))
        passed = response(frequencies, acquisition.band, acquisition.dewow)[:, None]
        return analytic_traces(spectra * passed, frequencies, t).conj()

    rows = (section.t > arrival - FRONT * period) & (section.t < arrival + CREST * period)
    times, traces = section.t[rows] + period * SHIFTS[:, None], sampled(section.signal)[:, rows]
    models = modelled(times.ravel(), indexes, REPEATS).reshape(*times.shape, -1)
    middle = median_trace(traces)
    seen = np.array(
        [middle, traces[[0, 1, -2, -1]].mean(axis=0)]
    )  # the ends, if a bar lies between
    # A real scale only: a wavelet of another phase is another antenna's.
    products, sizes = (seen.conj() @ models).real, np.linalg.norm(models, axis=1)[:, None]
    misfits = 1 - (products / sizes / (np.linalg.norm(seen, axis=1)[:, None] + 1e-30)) ** 2
    shift, which, ground = best = np.unravel_index(misfits.argmin(), misfits.shape)
    # A later wave and a slower ground look alike, so the best shift is found between those tried.
    valley = [_least(misfits[:, which, k])[1] for k in range(INDEXES)]
    place, misfit = _least(np.array(valley))
    misfit, kind = max(misfit, 0.0), acquisition.antenna_type
    acquisition = replace(acquisition, model_misfit=misfit, antenna_type=as_matched(kind, misfit))
    if misfit > MATCHED or kind.table is None or place in (0, INDEXES - 1):
        return section, acquisition

    permittivity, note = (
        float(np.interp(place, np.arange(INDEXES), indexes)) ** 2,
        "from the direct wave and the antenna's model",
    )
    error = float(np.hypot(PERMITTIVITY_ERRORS[0], PERMITTIVITY_ERRORS[1] * misfit / MATCHED))
    surface = Fact(permittivity, MEASURED, error * permittivity, note)
    if section.background == "auto" and np.ptp(section.x) < SHORT * section.wavelength:
        length = float(np.ptp(section.t)) / period + REPEATS
        trace = modelled(section.t + period * SHIFTS[shift], indexes[[ground]], length)[:, 0]
        trace *= products[best] / sizes[shift, 0, ground] ** 2
        section = replace(section, known_background=trace.astype(np.complex64))
    return section, replace(acquisition, surface_permittivity=surface)


def _least(values: FloatArray) -> tuple[float, float]:
    """The place and the value of the lowest point, on a parabola through its neighbors."""
    at = int(values.argmin())
    place = refine_peak(-values, at)
    slope = (values[at + 1] - values[at - 1]) / 2 if place != at else 0.0
    return place, float(values[at] + slope * (place - at) / 2)
