"""The surface's permittivity, from its echo against that of a metal plate laid on it."""

import numpy as np

from gprhyp_plugin.model.acquisition import MEASURED, Acquisition, Fact
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import C
from gprhyp_plugin.processing import filters, time_zero
from gprhyp_plugin.processing.rewritten import real_samples
from gprhyp_plugin.processing.traces import FEWEST_SAMPLES, fill_holes, inspect_traces, sampled

AMPLITUDE_ERROR = 0.04  # roughness, tilt, and the direct wave's tail
BULK_ERROR = 0.06  # of the permittivity: the surface is seldom as wet as the ground below it
WEAKEST_DIRECT = 0.05  # of the plate's echo, which a horn's direct wave is far under
AT_HEIGHT = (0.8, 1.25)  # the surface echo's path over the stated one, as antennas bounce
ALIKE = (0.6, 1.6)  # the plate's path over the line's, within which the spreading is corrected
REFLECTIONS = (0.02, 0.85)  # of a surface: from fresh snow to beyond water
FLATTEST = 0.9  # the sine of the angle of incidence


def _surface_echo(profile: Profile, acquisition: Acquisition) -> tuple[float, float]:
    """Its amplitude over the direct wave's, which cancels each file's scale, and its path in m."""
    profile = real_samples(profile)
    traces = profile.data.T
    live = np.flatnonzero(inspect_traces(traces)[0])
    if not live.size or profile.samples < FEWEST_SAMPLES:
        raise InputError(f"{profile.source}: holds no signal")
    sample, step = (
        filters.remove_dc(fill_holes(traces[sampled(live)])),
        profile.sample_interval,
    )
    period = 1 / acquisition.frequency.value
    sample = filters.band_pass(sample, step, *filters.default_band(1 / period))
    signal, step = filters.analytic(sample / np.abs(sample).max(), step, period / time_zero.FINE)
    envelope = np.abs(signal).mean(axis=0)
    arrival = time_zero.first_arrival(envelope, period / step, significant=WEAKEST_DIRECT)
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
    ) * step * C + acquisition.offset.value


def surface_permittivity(line: Profile, plate: Profile, acquisition: Acquisition) -> Fact:
    """Both must come from the same antennas with the same range gain, at about one height."""
    if acquisition.on_ground:
        raise InputError(f"{line.source}: --plate is for antennas in the air; give their --height")
    (ours, path), (metal, plate_path) = (
        _surface_echo(line, acquisition),
        _surface_echo(plate, acquisition),
    )
    expected = acquisition.antenna.surface_time * C
    if not (
        AT_HEIGHT[0] < path / expected < AT_HEIGHT[1] and ALIKE[0] < plate_path / path < ALIKE[1]
    ):
        raise InputError(
            f"{line.source}: its surface echo and the plate's are not both at the --height; record "
            "the plate from the survey's height"
        )
    ratio = ours / metal * (path / plate_path) ** acquisition.antenna_type.spreading
    if not REFLECTIONS[0] < ratio < REFLECTIONS[1]:
        raise InputError(
            f"{plate.source}: the surface echo is {ratio:.2f} times this file's, so it is no "
            "recording of a metal plate with the same settings"
        )
    sine = min(acquisition.offset.value / path, FLATTEST)
    permittivity = sine**2 + (1 - sine**2) * ((1 + ratio) / (1 - ratio)) ** 2
    error = permittivity * np.hypot(4 * ratio * AMPLITUDE_ERROR / (1 - ratio**2), BULK_ERROR)
    return Fact(permittivity, MEASURED, float(error), "from the surface echo and the metal plate")
