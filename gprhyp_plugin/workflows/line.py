"""Read, process, detect, pick and fit: one line from end to end."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.detection.detect import BLOCK, Detection, Findings, detect
from gprhyp_plugin.detection.neighbors import same_target
from gprhyp_plugin.detection.overlap import timed_between
from gprhyp_plugin.fitting.amplitude import with_amplitudes
from gprhyp_plugin.fitting.detected import interpret
from gprhyp_plugin.fitting.known_radii import with_known_radii
from gprhyp_plugin.fitting.layers.covers import Layering
from gprhyp_plugin.fitting.layers.notice import notice
from gprhyp_plugin.fitting.relief import plumb
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.reading import read_channels
from gprhyp_plugin.model.acquisition import Acquisition
from gprhyp_plugin.model.changes import Change
from gprhyp_plugin.model.context import ALONE, Context, Core, Crossing
from gprhyp_plugin.model.errors import CoreError, InputError
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.ground import USUAL_PERMITTIVITY, Ground
from gprhyp_plugin.model.history import (
    AMPLITUDES,
    CURVES,
    DIRECT_WAVE,
    SPECTRUM,
    UNKNOWN,
    named_with,
)
from gprhyp_plugin.model.notices import Notice, as_notice, as_notices
from gprhyp_plugin.model.profile import Profile, identity
from gprhyp_plugin.model.results import Candidate, Model, Target, Traces, number, numbers
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.strata import FoundLayer
from gprhyp_plugin.model.unit_slips import unit_slips
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.processing.penetration import last_echo_time
from gprhyp_plugin.processing.plate import surface_permittivity
from gprhyp_plugin.processing.prepare import Prepared, prepare
from gprhyp_plugin.processing.surface import surface_of
from gprhyp_plugin.runtime.parallel import start_helpers
from gprhyp_plugin.workflows.description import describe, edit_keys
from gprhyp_plugin.workflows.kept import once
from gprhyp_plugin.workflows.locations import located, outline
from gprhyp_plugin.workflows.plausibility import (
    cut_short,
    implausible,
    sheet_time,
    unknown_height,
    with_doubts,
)
from gprhyp_plugin.workflows.stepped import Stepped, allowing_for_steps, stepped, top_cropped
from gprhyp_plugin.workflows.supports import supported
from gprhyp_plugin.workflows.truth import truth_keys

# What one run can need: a search with and without the direct wave; fits alone and on the site, with
# and without the user's cores.
KEPT_SEARCHES, KEPT_FITS = 2, 6


@dataclass(frozen=True, eq=False)
class Examined:
    """A line with its curves picked. Nothing in it depends on cores or on other lines. Its slow
    steps are `kept` in that folder, if it has one.

    `profile` has been through the user's processing steps. `steps` holds the line before them.
    """

    profile: Profile
    settings: Settings
    x: FloatArray
    prepared: Prepared
    found: Findings
    remarks: tuple[Notice, ...]
    steps: Stepped
    kept: Path | None = None


@dataclass(frozen=True, eq=False)
class LineResult:
    """`x` holds the recorded traces' positions; `section` has had its background removed.

    `waveforms` holds the traces that a waveform fit compared, under their target's model.
    `evidence` is what the automatic targets and the cores say of the ground. `rejected` holds the x
    and time of what the user has taken out. `edits` counts the user's edits, if the line has had
    any, and `left_out` repeats the warnings of edits and cores that could not be applied. It is
    `checked` if the user has marked it so.
    """

    profile: Profile
    settings: Settings
    x: FloatArray = field(repr=False)
    section: Section = field(repr=False)
    prepared: Prepared = field(repr=False)
    targets: tuple[Target, ...]
    candidates: tuple[Candidate, ...]
    warnings: tuple[Notice, ...]
    waveforms: Mapping[Model, Traces] = field(repr=False)
    examined: Examined = field(repr=False)
    context: Context = ALONE
    evidence: IndexEvidence | None = field(default=None, repr=False)
    rejected: tuple[tuple[float, float], ...] = ()
    edits: int | None = None
    left_out: tuple[Notice, ...] = ()
    changes: tuple[Change, ...] = ()
    checked: bool = False

    @property
    def acquisition(self) -> Acquisition:
        return self.prepared.acquisition

    @functools.cached_property
    def layers(self) -> tuple[FoundLayer, ...]:
        strata, antenna = self.prepared.strata, self.section.antenna
        return Layering(strata, antenna, 1.0).layers() if strata else ()

    @functools.cached_property
    def permittivity(self) -> float | None:
        """The line's typical permittivity, which sets the pictures' depth axis."""
        if not self.targets:
            return self.settings.permittivity
        return float(np.median([target.model.permittivity for target in self.targets]))

    @property
    def ground(self) -> Ground:
        """For pictures and first guesses: the one measured, or else a usual one."""
        return Ground.of(self.permittivity or USUAL_PERMITTIVITY)

    @property
    def time_seen(self) -> float:
        """In ns: up to where the ground's echoes stand out of the noise, and no sheet hides it."""
        if top_cropped(self.profile, self.section):
            return 0.0
        if named_with(self.profile.history, DIRECT_WAVE, AMPLITUDES, CURVES, UNKNOWN):
            # Steps may have lifted the noise, or taken a sheet's flat echo out.
            return max((one.apex_time for one in self.targets), default=0.0)
        sheet = sheet_time(self.prepared, self.targets)
        if sheet is not None:
            return sheet - self.section.period / 2
        return max([last_echo_time(self.section), *(one.apex_time for one in self.targets)])

    def description(self) -> dict[str, Any]:
        """Its entry in the JSON, less its targets and candidates."""
        recorded = self.examined.steps.recorded
        entry = describe(recorded, self.settings, self.acquisition, self.warnings)
        entry["data_digest"] = identity([recorded])
        if self.profile.history:
            entry["history"] = list(map(str, self.profile.history))
        entry |= truth_keys(self.profile, self.x, self.targets, self.section)
        entry |= edit_keys(self.edits, self.changes, self.left_out)
        if self.checked:
            entry["checked"] = True
        calibration = self.prepared.calibration
        return entry | {
            "extent_m": numbers(self.x[[0, -1]]),
            "time_seen_ns": number(self.time_seen, 4),
            "lifted_m": [numbers(np.array(one[:2]), 3) for one in self.prepared.lifts],
            "track": outline(self.profile.track, self.x),
            "cores": [list(core) for core in (*self.settings.known, *self.context.cores)],
            "calibration": calibration and asdict(calibration) | {"shifts": [*calibration.shifts]},
            "layers": [layer.to_dict() for layer in self.layers],
        }


def run(profile: Profile, settings: Settings, base: Path = Path()) -> LineResult:
    """A relative `plate` or `elevation` counts from the folder `base`."""
    return conclude(examine(profile, settings, base))


def examine(
    profile: Profile, settings: Settings, base: Path = Path(), kept: Path | None = None
) -> Examined:
    """The search for curves is taken from the folder `kept`, if it was made of the same section."""
    start_helpers(__name__, profile.traces // BLOCK)
    profile, scale, steps = stepped(profile, settings)
    relief, remarks = surface_of(profile, scale.x, settings.elevation, base)
    prepared = prepare(profile, settings, scale)
    found = _detect(prepared, settings, kept)
    if _rests_on_bars(prepared, found):
        prepared = prepare(profile, settings, scale, has_direct_wave=False)
        found = _detect(prepared, settings, kept)
    if settings.plate is not None:
        prepared = _with_plate(prepared, steps.recorded, base / settings.plate, settings.plate)
    flat_world = profile.facts.get("dimensions", 2) == 2
    strata = notice(prepared, found, settings, flat_world)
    prepared = timed_between(prepared, found.detections, settings.sine)
    remarks += allowing_for_steps(profile, prepared, steps)
    prepared = replace(prepared, strata=strata, relief=relief)
    return Examined(profile, settings, scale.x, prepared, found, tuple(remarks), steps, kept)


def conclude(
    line: Examined, context: Context = ALONE, pinned: Sequence[tuple[Core, int]] = ()
) -> LineResult:
    """`pinned` are more cores, each with the number of its detection. A core of these or of the
    `context` that fits no curve is left out with a warning."""
    profile, prepared, found = line.profile, line.prepared, line.found
    if context.cores and line.settings.permittivity:
        raise InputError(
            f"{profile.source}: a core and --permittivity both set the speed; give one"
        )
    prepared = replace(prepared, relief=context.relief or prepared.relief)
    first_zero = prepared.acquisition.time_zero.value
    found = supported(found, context.supports, prepared.section, line.settings)
    order = np.argsort([one.curve.x for one in found.detections], kind="stable").tolist()
    detections = crossed([found.detections[k] for k in order], context.crossings, prepared.section)
    given, unused = len(line.settings.known), list[Notice]()
    cores: list[tuple[Core, int | None]] = [(core, None) for core in context.cores]
    cores += [(core, order.index(number)) for core, number in pinned]
    while True:
        context = replace(context, cores=tuple(core for core, _ in cores))
        known = (*line.settings.known, *context.cores)
        settings = replace(line.settings, known=tuple(core[:2] for core in known))
        curves = {k: curve for k, (_, curve) in enumerate(cores, given) if curve is not None}
        try:
            prepared, targets, warnings, evidence = once(
                line.kept, KEPT_FITS, interpret, prepared, detections, settings, context, curves
            )
            break
        except InputError as error:
            cause = str(error)
            if isinstance(error, CoreError):
                x, cover = settings.known[error.number]
                if error.number >= given:
                    unused.append(core_not_used((x, cover), as_notice(error.args[0])))
                    del cores[error.number - given]
                    continue
                cause = f"--known {x:g}:{cover:g}: {cause}"
            slips = unit_slips(settings, prepared.section.wavelength)
            raise InputError("; ".join([f"{profile.source}: {cause}", *slips])) from None
    try:
        targets, remarks = with_known_radii(targets, known, settings, prepared.section.wavelength)
    except InputError as error:
        raise InputError(f"{profile.source}: {error}") from None
    warnings = [*warnings, *remarks]
    if not named_with(profile.history, AMPLITUDES, DIRECT_WAVE):
        targets = with_amplitudes(targets, prepared, found.cleaned)
    warnings += implausible(prepared, targets, settings)
    if profile.facts.get("component"):  # a simulation, whose last samples hold no amplified noise
        warnings += cut_short(prepared.section, found.cleaned, targets)
        warnings += unknown_height(profile, prepared.acquisition)
    waveforms: dict[Model, Traces] = {}
    altering = named_with(profile.history, SPECTRUM, AMPLITUDES, DIRECT_WAVE, CURVES, UNKNOWN)
    if settings.waveform and altering:
        warnings.append(Notice("waveform_needs_raw_traces", steps=altering))
    elif settings.waveform:
        from gprhyp_plugin.fitting.waveform.fit import fit_waveforms

        targets, waveforms, refusals = fit_waveforms(prepared, targets, settings, profile.facts)
        warnings += refusals
    targets = [with_doubts(one, prepared) for one in targets]
    later = first_zero - prepared.acquisition.time_zero.value
    return LineResult(
        profile=profile,
        settings=line.settings,
        x=line.x,
        prepared=prepared,
        section=replace(
            prepared.section, signal=found.cleaned, background="none", known_background=None
        ),
        targets=located([plumb(one, prepared.relief) for one in targets], profile, line.x, context),
        candidates=tuple(
            Candidate(apex.x / settings.sine, apex.time + later, apex.confidence)
            for apex in found.candidates
        ),
        warnings=(
            *as_notices(profile.warnings),
            *prepared.warnings,
            *line.remarks,
            *warnings,
            *unused,
        ),
        waveforms=waveforms,
        examined=line,
        context=context,
        evidence=evidence,
        left_out=tuple(unused),
    )


def core_not_used(core: Core, cause: Notice) -> Notice:
    return Notice("core_not_used", cover_m=core[1], x_m=core[0], cause=cause)


def crossed(
    detections: list[Detection], crossings: tuple[Crossing, ...], section: Section
) -> list[Detection]:
    """Each with the crossing that lies at its apex, if there is one."""
    if not crossings:
        return detections
    (x, time, *_), marked = np.transpose(crossings), []
    for one in detections:
        near = same_target(section, (one.curve.x, one.time), x, time, one.curve.ground.index)
        marked.append(replace(one, crossing=crossings[near.argmax()]) if near.any() else one)
    return marked


def _detect(prepared: Prepared, settings: Settings, kept: Path | None) -> Findings:
    section = prepared.section.at_right_angles(settings.sine)
    return once(kept, KEPT_SEARCHES, detect, section, settings.picker, settings.min_confidence)


def _rests_on_bars(prepared: Prepared, found: Findings) -> bool:
    """Whether what gave time zero is a row of apexes: a tight mesh can be as steady."""
    if prepared.arrival is None:
        return False
    section, arrival = prepared.section, prepared.arrival - prepared.acquisition.time_zero.value
    apexes = [*found.early, *found.candidates]
    times = [one.time for one in apexes if one.confidence > 0.5]
    times += [one.time for one in found.detections if one.confidence > 0.5]
    on_it = np.count_nonzero(np.abs(np.subtract(times, arrival)) < section.period / 4)
    return bool(on_it >= max(3, float(np.ptp(section.x)) / section.wavelength / 2))


def _with_plate(prepared: Prepared, profile: Profile, path: Path, name: str) -> Prepared:
    plates = read_channels(path, ReadOptions(), shown_as=name)
    plate = plates[min(profile.channel, len(plates)) - 1]
    measured = surface_permittivity(profile, plate, prepared.acquisition)
    return replace(
        prepared, acquisition=replace(prepared.acquisition, surface_permittivity=measured)
    )
