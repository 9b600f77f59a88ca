"""The analysis's own processing of a line, as a list of steps.

The analysis runs the same filters in one pass over blocks of traces, for speed. This list says
which of them it used, and with what values.
"""

from gprhyp_plugin.model.history import (
    AMPLITUDES,
    CURVES,
    DIRECT_WAVE,
    POSITIONS,
    SPECTRUM,
    TIMES,
    Step,
)
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.processing.prepare import Prepared
from gprhyp_plugin.steps.base import rounded


def automatic_steps(profile: Profile, prepared: Prepared, settings: Settings) -> list[Step]:
    """From the `profile` to the section without its background, which has no gain."""
    used, codes = prepared.acquisition, {one.code for one in prepared.warnings}
    steps = []
    if "wild_samples" in codes:
        steps.append(Step("despike", ()))
    if used.spacing and used.spacing.value:
        steps.append(Step.of("resample", [POSITIONS], spacing=prepared.section.spacing))
    if "gain_changes" in codes:
        steps.append(Step("balance", ()))
    if used.drift:
        steps.append(Step("drift", [TIMES]))
    if "statics_undone" in codes or "zeroed_samples" in profile.facts:
        # Its ringing is found on the recorded samples. Without it no direct wave can be followed.
        early = [one for one in steps if one.name in ("despike", "resample")]
        steps = [Step("restore", [TIMES]), *early]
    if used.dewow:
        steps.append(Step.of("dewow", [SPECTRUM], window=rounded(used.dewow)))
    if used.band:
        low, high = map(rounded, used.band)
        steps.append(Step.of("bandpass", [SPECTRUM], low=low, high=high))
    zero, error = rounded(used.time_zero.value), rounded(used.time_zero.error)
    steps.append(Step.of("time-zero", [TIMES], at=zero, error=error or None, cut=False))
    if not isinstance(kind := settings.background, str):
        steps.append(Step.of("background", [DIRECT_WAVE, CURVES], kind="median", window=kind))
    elif kind != "none":
        scaled = kind != "auto" or (used.spacing and used.spacing.value)
        steps.append(Step.of("background", [DIRECT_WAVE], kind=kind if scaled else "median"))
    return steps


def picture_gain(settings: Settings) -> list[Step]:
    if not settings.gain:
        return []
    power = None if settings.gain is True else settings.gain
    return [Step.of("gain", [DIRECT_WAVE, AMPLITUDES], power=power)]
