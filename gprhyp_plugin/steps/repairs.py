"""Steps that mend what an instrument or another program has done to the samples."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.history import TIMES, Step
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing import rewritten
from gprhyp_plugin.processing.glitches import gains_along, without_wild_samples
from gprhyp_plugin.processing.statics import without_statics
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import by_trace, finite, noted, step
from gprhyp_plugin.steps.clock import direct_wave
from gprhyp_plugin.steps.layout import with_samples

FEWEST_SOUND = 4  # samples of a trace, through which a cubic can be laid


@step()
def restore(profile: Profile) -> Profile:
    """Undo another program's padding: readgssi's zeros and ringing, and shifts for topography.

    Parameters
    ----------
    profile : Profile
    """
    after, notices = without_statics(rewritten.real_samples(profile))
    if after is profile:
        return noted(profile, profile, Step("restore", ()))
    return noted(
        profile, with_samples(profile, after.data, after.t), Step("restore", [TIMES]), *notices
    )


@step()
def despike(profile: Profile) -> Profile:
    """Interpolate over samples that stand far above both their trace and its neighbors.

    Parameters
    ----------
    profile : Profile
    """
    after, notices = without_wild_samples(profile)
    return noted(profile, after, Step("despike", ()), *notices)


@step(level=values.number(above=0))
def declip(profile: Profile, *, level: float | None = None) -> Profile:
    """Rebuild clipped peaks by a cubic spline through the samples around them.

    Parameters
    ----------
    profile : Profile
    level : float
        Samples of this size or more are clipped, in the data's own unit. By default, runs of two
        or more at the line's highest or lowest value are.
    """
    from scipy.interpolate import CubicSpline

    whole = finite(profile.data.T)
    low, high = (-level, level) if level else (whole.min(), whole.max())
    times = np.arange(profile.samples)

    def mended(traces: FloatArray) -> FloatArray:
        above, below, traces = traces >= high, traces <= low, traces.copy()
        if not level:
            above, below = (ndimage.binary_opening(k, np.ones((1, 2))) for k in (above, below))
        for row in np.flatnonzero((above | below).any(axis=1)):
            sound = times[~(above[row] | below[row])]
            if sound.size >= FEWEST_SOUND:
                inside = (times > sound[0]) & (times < sound[-1])
                trace, curve = traces[row], CubicSpline(sound, traces[row, sound])(times)
                np.maximum(trace, curve, out=trace, where=above[row] & inside)
                np.minimum(trace, curve, out=trace, where=below[row] & inside)
        return traces

    return noted(profile, by_trace(profile, mended), Step.of("declip", (), level=level))


@step()
def balance(profile: Profile) -> Profile:
    """Even out a change of the instrument's gain along the line, as the direct wave shows it.

    A line without such a change stays as it is.

    Parameters
    ----------
    profile : Profile
        With its direct wave still in it.
    """
    gains = gains_along(*direct_wave(profile, "balance")[:4])
    after = profile if gains is None else replace(profile, data=profile.data / gains)
    return noted(profile, after, Step("balance", ()))
