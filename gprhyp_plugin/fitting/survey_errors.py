"""How large each error of the ErrorModel is on a survey, be it one line or a grid.

The sizes are set so that intervals hold on the scorecard's tuning lines.
"""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX
from gprhyp_plugin.fitting.error_model import ErrorModel
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import C, FloatArray, Floats
from gprhyp_plugin.processing.prepare import Prepared

# Relative errors of the moveout: with the near field left in, with H along the axis (a thin
# cylinder then scatters unevenly with the angle), and from a stated permittivity.
UNCORRECTED, MAGNETIC, STATED = 0.2, 0.08, 0.1
APEX = {"e": 0.02, "h": 0.08}  # periods by which a cylinder delays its echo, by polarization
TAIL = 0.03  # periods, at the far end of a clean flank
CLEAN, TAIL_BY_CLUTTER = 0.2, 0.25  # the clutter that is allowed for, and periods for each more
SHORT_APEX, SHORT_STRETCH = 0.1, 0.4  # what a curve that blends with the background adds
SHIFT = 0.01  # of the cover plus a wavelength in the ground: how far uneven ground moves an apex
OWN_ZERO = 0.08  # periods: about the error of a time zero that was measured
LEAST_NOISE = 0.005  # periods: the picker's own


def survey_errors(
    prepared: Prepared,
    settings: Settings,
    parameters: FloatArray,
    corrections: FloatArray,
    clutter: Floats = 0.0,
    shortness: Floats = 0.0,
) -> ErrorModel:
    """`corrections` is the near field's at each pick, less that at its curve's apex."""
    acquisition, arrival = prepared.acquisition, prepared.arrival
    period, offset = 1 / acquisition.frequency.value, acquisition.offset.value
    in_ground = period * C / np.exp(parameters[:, INDEX, None])
    zero = acquisition.time_zero
    return ErrorModel(
        time_zero=zero.error,
        offset=acquisition.offset.error,
        zero_by_offset=(arrival - zero.value) / offset if arrival and offset else 0.0,
        apex=period * np.hypot(APEX[acquisition.polarization], SHORT_APEX * shortness),
        stretch=np.hypot(_stretch(acquisition, settings), SHORT_STRETCH * shortness),
        tail=np.hypot(TAIL, TAIL_BY_CLUTTER * np.maximum(clutter - CLEAN, 0)) * period,
        near_field=acquisition.antenna_type.lag_error * corrections,
        shift=SHIFT * (in_ground + np.exp(parameters[:, COVER, None])),
        least_noise=LEAST_NOISE * period,
        own_zero=OWN_ZERO * period,
        own_stretch=_stretch(replace(acquisition, spacing=None), settings)
        / _stretch(acquisition, settings),
    )


def _stretch(acquisition: Acquisition, settings: Settings) -> float:
    stretch, in_air = acquisition.antenna_type.moveout_errors
    if not acquisition.on_ground:
        stretch = in_air
    elif not settings.near_field:
        stretch = UNCORRECTED
    elif acquisition.polarization == "h":
        stretch = MAGNETIC
    if spacing := acquisition.spacing:
        stretch = np.hypot(stretch, 2 * spacing.error / spacing.value)
    return stretch if settings.permittivity is None else np.hypot(stretch, STATED)
