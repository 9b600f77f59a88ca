"""How much later than its ray a bar's echo is picked under a real antenna."""

import itertools

import numpy as np

from gprhyp_plugin.detection.picking import envelope_tops
from gprhyp_plugin.detection.residual import CORE, OFFSETS, project, stack
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.results import USUAL_RATIO
from gprhyp_plugin.model.scene import Cylinder
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.physics.antennas.table import (
    LAG_DEPTHS,
    LAG_INDEXES,
    LAG_PLACES,
    LAG_TONES,
    AntennaTable,
)
from gprhyp_plugin.physics.fullwave.real_antenna import Beam, Radiator
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.processing.filters import DEWOW, default_band, response

BAND = np.arange(0.15, 2.2, 1 / 10)  # times the echoes' frequency: traces repeat after 10 periods
ROUNDS = 3
FADING = 2.0  # nepers a period of moveout, by which the picker weighs traces in its wavelet


def pick_lags(table: AntennaTable) -> FloatArray:
    nodes = itertools.product(LAG_INDEXES, LAG_DEPTHS * C / table.echo_frequency)
    lags = np.array(
        [_lags(table, depth / index, Ground(index, table.conductivity)) for index, depth in nodes]
    )
    lags = lags.transpose(2, 1, 0, 3)
    return lags.reshape(*lags.shape[:2], LAG_INDEXES.size, LAG_DEPTHS.size, -1).round(4)


def _lags(table: AntennaTable, depth: float, ground: Ground) -> list[FloatArray]:
    cover, frequencies = depth / (1 + USUAL_RATIO / 2), table.echo_frequency * BAND
    bar, x = Cylinder(0, cover, USUAL_RATIO * cover), LAG_PLACES * table.lag_reach(depth)
    ray = shortest_path(x, cover, bar.radius, ground, Antenna(0, table.offset)).time
    beam = Beam(Radiator(table, 1, table.offset), frequencies, ground, cover, x[-1] + depth)
    # The two flanks differ a little, and no file says which way the antenna faced.
    spectra = (beam.echo(bar, x) + beam.echo(bar, -x)) * np.exp(
        -2j * np.pi * np.outer(frequencies, ray)
    )
    return [
        _picked(
            spectra * table.toned(frequencies, tone)[:, None],
            frequencies,
            tone * table.echo_frequency,
            ray,
        )
        for tone in LAG_TONES
    ]


def _picked(
    spectra: ComplexArray, frequencies: FloatArray, center: float, ray: FloatArray
) -> FloatArray:
    """By the phase and by the envelope, as `detection.picking` does it."""
    step = 1 / center / SAMPLES_PER_PERIOD
    spectra = spectra * response(frequencies, default_band(center), DEWOW / center)[:, None]
    apex = analytic_traces(spectra[:, 0], frequencies, step * OFFSETS)
    late = np.full(ray.size, float(OFFSETS[np.abs(apex).argmax()]))
    fading = np.exp(-FADING * (ray - ray.min()) * center)
    for turn in range(ROUNDS):  # each lines the traces up better, as the tracking of a curve does
        moved = spectra * np.exp(-2j * np.pi * step * np.outer(frequencies, late))
        gather = analytic_traces(moved, frequencies, step * OFFSETS).T.conj()
        gather /= np.abs(gather).max()
        wavelet = stack(gather, project(gather, gather[0]) * fading) if turn else gather[0]
        omega = np.angle(np.sum(CORE[1:] * wavelet[1:] * wavelet[:-1].conj()))
        phase = np.unwrap(np.angle(project(gather, wavelet)))
        change = envelope_tops(np.abs(wavelet)) - phase / omega
        envelope, late = late + envelope_tops(np.abs(gather), change), late + change
    return step * np.array([late, envelope])
