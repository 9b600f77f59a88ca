"""Read, process, detect, pick and fit: one line from end to end."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gprhyp_plugin.acquisition import Acquisition
from gprhyp_plugin.description import describe
from gprhyp_plugin.detection.detect import detect
from gprhyp_plugin.doubts import doubts
from gprhyp_plugin.errors import InputError
from gprhyp_plugin.interpretation import interpret
from gprhyp_plugin.locations import located
from gprhyp_plugin.processing.distance import distances
from gprhyp_plugin.processing.plate import surface_permittivity
from gprhyp_plugin.processing.prepare import Prepared, prepare
from gprhyp_plugin.processing.section import Section
from gprhyp_plugin.profile import Profile
from gprhyp_plugin.readers import read_channels
from gprhyp_plugin.readers.files import ReadOptions
from gprhyp_plugin.results import Target
from gprhyp_plugin.settings import Settings
from gprhyp_plugin.units import FloatArray
from gprhyp_plugin.waveform.fit import fit_waveforms


@dataclass(frozen=True, eq=False)
class LineResult:
    """`x` holds the recorded traces' positions; `section` has had its background removed."""

    profile: Profile
    settings: Settings
    x: FloatArray = field(repr=False)
    section: Section = field(repr=False)
    prepared: Prepared = field(repr=False)
    targets: tuple[Target, ...]
    warnings: tuple[str, ...]

    @property
    def acquisition(self) -> Acquisition:
        return self.prepared.acquisition

    @property
    def permittivity(self) -> float | None:
        """The line's typical permittivity, which sets the pictures' depth axis."""
        if not self.targets:
            return self.settings.permittivity
        return float(np.median([target._model.permittivity for target in self.targets]))

    def to_dict(self) -> dict[str, Any]:
        entry = describe(self.profile, self.settings, self.acquisition, self.warnings)
        return entry | {"targets": [target.to_dict() for target in self.targets]}


def run(profile: Profile, settings: Settings) -> LineResult:
    scale = distances(profile, settings)
    prepared = prepare(profile, settings, scale)
    if settings.plate is not None:
        prepared = _with_plate(prepared, profile, settings.plate)
    detections, cleaned = detect(
        prepared.section.squared(settings.sine), settings.picker, settings.min_confidence
    )
    try:
        prepared, targets, warnings = interpret(prepared, detections, settings)
    except InputError as error:
        raise InputError(f"{profile.source}: {error}") from None
    warnings += doubts(prepared.acquisition, targets, settings)
    if settings.waveform:
        targets, refusals = fit_waveforms(prepared.section, prepared.acquisition, targets, settings)
        warnings += refusals
    return LineResult(
        profile=profile,
        settings=settings,
        x=scale.x,
        prepared=prepared,
        section=replace(prepared.section, signal=cleaned, background="none"),
        targets=located(targets, profile.track, scale.x),
        warnings=(*profile.warnings, *prepared.warnings, *warnings),
    )


def _with_plate(prepared: Prepared, profile: Profile, path: str) -> Prepared:
    plates = read_channels(path, ReadOptions())
    plate = plates[min(profile.channel, len(plates)) - 1]
    measured = surface_permittivity(profile, plate, prepared.acquisition)
    return replace(
        prepared, acquisition=replace(prepared.acquisition, surface_permittivity=measured)
    )
