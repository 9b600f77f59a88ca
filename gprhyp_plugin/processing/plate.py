"""The surface's permittivity, from its echo against that of a metal plate laid on it."""

import numpy as np

from gprhyp_plugin.model.acquisition import MEASURED, Acquisition, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import C
from gprhyp_plugin.physics.rays.refraction import surface_time
from gprhyp_plugin.processing import filters, time_zero
from gprhyp_plugin.processing.traces import fill_holes, inspect_traces

AMPLITUDE_ERROR = 0.04  # roughness, tilt, and the direct wave's tail
BULK_ERROR = 0.06  # of the permittivity: the surface is seldom as wet as the ground below it


def _surface_echo(profile: Profile, known: Acquisition) -> tuple[float, float]:
    """Its amplitude over the direct wave's, which cancels each file's scale, and its path in m."""
    traces = profile.data.T
    live = np.flatnonzero(inspect_traces(traces)[0])
    if not live.size or profile.samples < 16:
        raise InputError(f"{profile.source}: holds no signal")
    sample, step = (
        filters.remove_dc(fill_holes(traces[live[:: live.size // 500 + 1]])),
        profile.sample_interval,
    )
    period = 1 / known.frequency.value
    sample = filters.band_pass(sample, step, *filters.default_band(1 / period))
    signal, step = filters.analytic(sample / np.abs(sample).max(), step, period / 32)
    envelope = np.abs(signal).mean(axis=0)
    arrival = time_zero.first_arrival(envelope, period / step, significant=0.05)
    echoes = time_zero.flat_echoes(signal, arrival, period / step)
    if not echoes:
        raise InputError(
            f"{profile.source}: --plate needs a surface echo apart from the direct wave"
        )
    # Each trace's own peak, since the antennas bounce.
    near = slice(max(round(echoes[0] - period / step / 3), 0), round(echoes[0] + period / step / 3))
    amplitude = np.median(
        np.abs(time_zero.without_direct(signal, arrival, period / step))[:, near].max(axis=1)
    )
    return float(amplitude / envelope[round(arrival)]), (
        echoes[0] - arrival
    ) * step * C + known.offset.value


def surface_permittivity(line: Profile, plate: Profile, known: Acquisition) -> Fact:
    """Both must come from the same antennas with the same range gain, at about one height."""
    if known.on_ground:
        raise InputError(f"{line.source}: --plate is for antennas in the air; give their --height")
    (ours, path), (metal, plate_path) = _surface_echo(line, known), _surface_echo(plate, known)
    expected = float(surface_time(known.height.value, known.offset.value)) * C
    if not (0.8 < path / expected < 1.25 and 0.6 < plate_path / path < 1.6):
        raise InputError(
            f"{line.source}: its surface echo and the plate's are not both at the --height; record "
            "the plate from the survey's height"
        )
    # A line source's wave spreads in two dimensions, and an antenna's in three.
    ratio = ours / metal * (path / plate_path) ** (1.0 if known.shielded else 0.5)
    if not 0.02 < ratio < 0.85:
        raise InputError(
            f"{plate.source}: the surface echo is {ratio:.2f} times this file's, so it is no "
            "recording of a metal plate with the same settings"
        )
    sine = min(known.offset.value / path, 0.9)
    permittivity = sine**2 + (1 - sine**2) * ((1 + ratio) / (1 - ratio)) ** 2
    error = permittivity * np.hypot(4 * ratio * AMPLITUDE_ERROR / (1 - ratio**2), BULK_ERROR)
    return Fact(permittivity, MEASURED, float(error), "from the surface echo and the metal plate")
