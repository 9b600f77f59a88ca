"""The strength of each target's echo, as if all lay at one depth in ground without loss."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.section import SAMPLES_PER_PERIOD
from gprhyp_plugin.model.units import ComplexArray
from gprhyp_plugin.processing.prepare import Prepared
from gprhyp_plugin.processing.traces import sampled

ACROSS = np.arange(-2, 3)  # traces around the apex
DOWN = np.arange(-SAMPLES_PER_PERIOD // 4, SAMPLES_PER_PERIOD // 4 + 1)
SCATTERED = 0.5  # the power of the distance that a cylinder adds to its antenna's own spreading


def direct_level(prepared: Prepared) -> float:
    """The direct wave's amplitude in the section, or without one a count of the file."""
    section = prepared.section
    early = section.t < section.surface_time + section.period
    direct = np.median(np.abs(sampled(section.signal)[:, early]).max(axis=1, initial=0))
    return float(direct) if direct and prepared.has_direct_wave else 1 / prepared.scale


def with_amplitudes(
    targets: Sequence[Target], prepared: Prepared, cleaned: ComplexArray
) -> list[Target]:
    """In dB against the line's direct wave, or without one against a count of the file, and at
    the distance of one wavelength in air. `cleaned` is the signal less its background."""
    if not targets:
        return []
    section, acquisition = prepared.section, prepared.acquisition
    x, cover, permittivity, radius = np.array([one.model for one in targets]).T
    times = [np.interp(one.model.x, one.picks.x, one.picks.measured) for one in targets]
    traces = np.rint((x - section.x[0]) / section.spacing).astype(int)[:, None] + ACROSS
    samples = np.rint((times - section.t[0]) / section.step).astype(int)[:, None] + DOWN
    around = cleaned[
        np.clip(traces, 0, section.x.size - 1)[:, :, None],
        np.clip(samples, 0, section.t.size - 1)[:, None],
    ]
    echo = np.abs(around.mean(axis=1)).max(axis=1).astype(float) + 1e-12

    depth = cover + np.minimum(radius, cover) / 2 + section.height * np.sqrt(permittivity)
    distance = np.hypot(depth, section.offset / 2) / section.wavelength
    power = acquisition.antenna_type.spreading + SCATTERED
    decibels = 20 * np.log10(echo / direct_level(prepared) * distance**power)
    return [replace(one, amplitude=db) for one, db in zip(targets, decibels.tolist(), strict=True)]
