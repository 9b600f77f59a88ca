"""What speaks against a line's result: as warnings, and on the targets that it concerns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.estimates import reaching_up
from gprhyp_plugin.model.acquisition import ASSUMED, MEASURED, Acquisition
from gprhyp_plugin.model.ground import USUAL_PERMITTIVITY
from gprhyp_plugin.model.notices import Notice, as_notices
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile
from gprhyp_plugin.model.results import FIXED, Target
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.unit_slips import LARGEST, unit_slip
from gprhyp_plugin.model.units import C, ComplexArray
from gprhyp_plugin.processing.penetration import WHOLE_ECHO
from gprhyp_plugin.processing.prepare import Prepared
from gprhyp_plugin.processing.time_zero import flat_echoes
from gprhyp_plugin.processing.traces import sampled

RESOLVED = 1.1  # wavelengths in the ground between two bars that are surely told apart
FOR_CONCRETE = 0.7  # GHz: lower antennas mostly survey soil, whose flat echoes are layers
SHEET = 0.25  # of the direct wave: a flat echo that could be metal's
TOP_MAT = 6  # periods, within which a slab's first bars lie
DENSEST_SEEN = 0.8  # wavelengths in the ground: the closest bars that the detector was trained on
ONE_ROW = 0.8  # periods between two apexes
DISAGREEING = 3.5  # standard errors between two facts about the layers
DWARFING = 10  # covers: a larger radius was likely typed in mm or cm
SHORTEST = 1.0  # wavelengths in air, of a line on which a curve bends plainly
DRIEST, WETTEST = 2.6, 45  # permittivities of soil and concrete
SHAPES = (0.35, 1.4)  # a point's fit over the true permittivity: a thick pipe's comes out far lower
# The codes of the notices that already ask for the height.
ASK_FOR_HEIGHT = ("input_files_differ", "input_lacks_geometry", "input_lacks_height")


def implausible(prepared: Prepared, targets: list[Target], settings: Settings) -> list[Notice]:
    acquisition = prepared.acquisition
    return [
        *_assumptions(acquisition, targets, settings),
        *_layers(prepared, targets, settings),
        *_crowding(acquisition, targets, settings.sine),
        *_unresolved_mesh(prepared, targets),
        *_short_line(prepared.section, targets),
        *_cut_echoes(prepared.section, targets),
        *_lifts(prepared),
    ]


def with_doubts(target: Target, prepared: Prepared) -> Target:
    """What its cover's interval cannot show: a lifted antenna, and a guessed time zero."""
    x, reach = target.model.x, target.model.cover  # its flanks are recorded beside it
    if near := [k.deeper for k in prepared.lifts if k.start - reach < x < k.end + reach]:
        note = Notice("antenna_lifted")
        target = reaching_up(target, target.cover.low - max(near), note)
    guessed = prepared.acquisition.time_zero.origin == ASSUMED and target.cover.status != FIXED
    return replace(target, can_pass=False) if guessed else target


def _lifts(prepared: Prepared) -> list[Notice]:
    stretches = [Notice("stretch", span_m=(one.start, one.end)) for one in prepared.lifts]
    return [Notice("direct_wave_changes", stretches=stretches)] if stretches else []


def _layers(prepared: Prepared, targets: list[Target], settings: Settings) -> list[Notice]:
    strata = prepared.strata
    if strata is None:
        return [Notice("no_interface")] if settings.layer == "auto" else []
    if strata.conflict > DISAGREEING:
        return [Notice("layers_disagree")]
    first, depth = strata.interfaces[0], strata.ground.tops[1]
    if settings.layer or first is None:
        return []
    if first.contrast is not None:
        return [Notice("interface_found", depth_m=depth)]
    return [Notice("interface_possible", time_ns=first.time, depth_m=depth)]


def _short_line(section: Section, targets: list[Target]) -> list[Notice]:
    length = float(np.ptp(section.x))
    if length >= SHORTEST * section.wavelength / (2 if targets else 1):
        return []
    return [Notice("line_too_short", length_m=length, wavelengths=length / section.wavelength)]


def _is_cut(section: Section, target: Target) -> bool:
    return bool(target.apex_time + WHOLE_ECHO * section.period > section.t[-1])


def _cut_echoes(section: Section, targets: list[Target]) -> list[Notice]:
    places = [target.model.x for target in targets if _is_cut(section, target)]
    return [Notice("window_cuts_echo", x_m=places)] if places else []


def cut_short(section: Section, cleaned: ComplexArray, targets: list[Target]) -> list[Notice]:
    """For a simulation, in which nothing but an echo can be strong at the record's end."""
    level = np.abs(sampled(cleaned)).max(axis=0)
    strongest = section.t[level.argmax()]
    if strongest + WHOLE_ECHO * section.period < section.t[-1] or _cut_echoes(section, targets):
        return []
    return [Notice("window_cuts_strongest_echo")]


def unknown_height(profile: Profile, acquisition: Acquisition) -> list[Notice]:
    """A bare source is as often in the air as on the ground, and only its input file says which."""
    alone = profile.antenna == BARE_SOURCE and profile.facts.get("input_file", "") is None
    told = any(one.code in ASK_FOR_HEIGHT for one in as_notices(profile.warnings))
    if not alone or told or acquisition.height.origin != ASSUMED:
        return []
    return [Notice("no_input_file")]


def sheet_time(prepared: Prepared, targets: Sequence[Target]) -> float | None:
    """Of a flat echo over all targets that is as strong as a sheet of metal's, if there is one.
    Bars too dense to give curves of their own echo like that."""
    section, acquisition = prepared.section, prepared.acquisition
    if prepared.timed_earlier:
        return None
    if prepared.arrival is None or not acquisition.on_ground or section.frequency < FOR_CONCRETE:
        return None
    sample, period = sampled(section.signal), section.period / section.step
    direct = (prepared.arrival - acquisition.time_zero.value - section.t[0]) / section.step
    level = np.abs(sample.mean(axis=0))
    first = min([target.apex_time - section.period for target in targets], default=np.inf)
    for echo in flat_echoes(sample, direct, period)[:1]:
        time = section.t[0] + echo * section.step
        strong = level[min(round(echo), level.size - 1)] > SHEET * level[round(direct)]
        if strong and time < min(first, TOP_MAT * section.period):
            return float(time)
    return None


def _unresolved_mesh(prepared: Prepared, targets: list[Target]) -> list[Notice]:
    if (time := sheet_time(prepared, targets)) is None:
        return []
    apart = DENSEST_SEEN * prepared.section.wavelength / np.sqrt(USUAL_PERMITTIVITY)
    return [Notice("flat_echo", time_ns=time, spacing_m=apart)]


def _crowding(acquisition: Acquisition, targets: list[Target], sine: float) -> list[Notice]:
    if len(targets) < 2:
        return []
    x, time, permittivity = np.array(
        [(target.model.x, target.apex_time, target.model.permittivity) for target in targets]
    ).T
    frequency = acquisition.frequency.value
    least = RESOLVED * C / frequency / np.sqrt(np.median(permittivity)) / sine
    close = np.flatnonzero((np.diff(x) < least) & (np.abs(np.diff(time)) < ONE_ROW / frequency))
    if not close.size:
        return []
    return [Notice("targets_too_close", span_m=(x[close[0]], x[close[-1] + 1]), spacing_m=least)]


def _assumptions(
    acquisition: Acquisition, targets: list[Target], settings: Settings
) -> list[Notice]:
    if not targets:
        return [Notice("height_may_be_layer")] if acquisition.height.origin == MEASURED else []
    dwarfing = DWARFING * max(target.cover.high for target in targets)
    if slips := unit_slip("radius", settings.radius, dwarfing):
        asked = (settings.radius or 0) > LARGEST["radius"] * C / acquisition.frequency.value
        return [] if asked else slips
    direct = [
        t.fits["direct_lsq"].values.get("permittivity") for t in targets if "direct_lsq" in t.fits
    ]
    fitted = float(np.median([target.model.permittivity for target in targets]))
    constrained = settings.permittivity is not None or bool(settings.known)
    own = [t.fits["fermat"].values.get("permittivity") for t in targets if "fermat" in t.fits]
    shape = float(np.median([v for v in (direct if constrained else own) if v] or [fitted]))
    if acquisition.height.origin == ASSUMED and shape < DRIEST:
        return [Notice("permittivity_low", permittivity=shape)]
    if constrained and acquisition.on_ground and not SHAPES[0] < shape / fitted < SHAPES[1]:
        return [Notice("permittivity_contradicted", by_shape=shape, used=fitted)]
    if not constrained and fitted > WETTEST:
        return [Notice("permittivity_high", permittivity=fitted)]
    return []
