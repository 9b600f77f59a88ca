"""An analyzed line's own processing, as steps and as a Profile."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.history import Step, Timing
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.steps.automatic import automatic_steps
from gprhyp_plugin.steps.base import PADDING_FACTS
from gprhyp_plugin.steps.layout import with_samples, with_traces
from gprhyp_plugin.workflows.line import LineResult


def automatic_part(line: LineResult) -> list[Step]:
    """On the clock that the user's own steps left."""
    used, earlier = line.acquisition, line.examined.steps.earlier
    zero = replace(used.time_zero, value=used.time_zero.value - earlier)
    prepared = replace(line.prepared, acquisition=replace(used, time_zero=zero))
    return automatic_steps(line.profile, prepared, line.settings)


def section_of(line: LineResult) -> Profile:
    """In the unit of the line's own samples, and with x rising."""
    section, used, order = line.section, line.acquisition, np.argsort(line.x, kind="stable")
    data, sources = (
        section.signal.real.T * line.prepared.scale,
        np.interp(section.x, line.x[order], order),
    )
    way = 1 if line.x[-1] >= line.x[0] else -1
    sources = np.maximum.accumulate(sources[::way])[::way]
    profile = replace(line.profile, x=line.x, t=line.profile.t - used.time_zero.value)
    profile = with_traces(profile, np.zeros((profile.samples, section.x.size)), section.x, sources)
    profile = with_samples(profile, data, section.t)
    offset, height, zero = used.offset.value, used.height.value, used.time_zero
    return replace(
        profile,
        offset=offset,
        height=height,
        time_zero=0.0,
        timing=Timing(0.0, zero.error, zero.origin, offset=offset, height=height),
        facts={key: value for key, value in profile.facts.items() if key not in PADDING_FACTS},
        history=(*profile.history, *automatic_part(line)),
    )
