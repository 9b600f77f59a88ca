"""Separate gprMax models as a study: the truth against the result, by model and by method."""

import functools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import FIXED, MODEL_KEYS, Entry, Estimate, Target, number
from gprhyp_plugin.workflows import truth
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.lines import SiteLine

DEFAULT = "default"  # stands for a target's own estimates, among the methods
COMPARED, NO_TRUTH, FAILED = "compared", "truth unknown", "failed"
OF_CYLINDERS = (truth.FOUND, truth.MISSED, truth.OFF_LINE, truth.OFF_RECORD)
OUTCOMES = (*OF_CYLINDERS, truth.FALSE, truth.UNMATCHED)


class Origin(NamedTuple):
    """What a line's file says of where it comes from."""

    simulated: bool
    in_3d: bool
    model_digest: str | None

    @classmethod
    def of(cls, profile: Profile) -> "Origin":
        facts = profile.facts
        return cls(truth.is_simulated(facts), facts.get("dimensions") == 3, profile.model_digest)


def are_separate_models(origins: Sequence[Origin]) -> bool:
    """Lines in 3-D are taken to cross one model, unless their input files build different ones."""
    built = {one.model_digest for one in origins if one.model_digest}
    one_model = all(one.in_3d for one in origins) and len(built) < 2
    return all(one.simulated for one in origins) and not one_model


class Reading(NamedTuple):
    """One quantity as it is `true`, and as a method gave it. Only the default fit has an
    `estimate`, with an interval."""

    true: float | None
    value: float | None
    estimate: Estimate | None = None

    @property
    def given(self) -> bool:
        return self.estimate is not None and self.estimate.status == FIXED

    @property
    def error(self) -> float | None:
        if self.true is None or self.value is None or self.given:
            return None
        return self.value - self.true

    @property
    def holds(self) -> bool | None:
        """Whether the interval holds the truth. That of an unresolved value counts too."""
        if self.true is None or self.estimate is None or self.given:
            return None
        return bool(self.estimate.low <= self.true <= self.estimate.high)

    def to_dict(self, key: str) -> Entry:
        name, cut, unit = key.partition("_")
        ends = self.estimate.to_dict() if self.estimate else {}
        return {
            f"true_{key}": self.true,
            key: number(self.value),
            f"{name}_error{cut}{unit}": number(self.error, 4),
            f"{name}_low{cut}{unit}": ends.get("low"),
            f"{name}_high{cut}{unit}": ends.get("high"),
            f"{name}_holds": self.holds,
        }


@dataclass(frozen=True)
class Case:
    """A true cylinder, a target, or the two as a pair. `cylinder` counts from 1 in its model, and
    `true` is keyed by `MODEL_KEYS`."""

    outcome: str
    cylinder: int | None
    true: Mapping[str, float | None]
    material: str | None
    target: Target | None

    @property
    def methods(self) -> list[str]:
        return [DEFAULT, *(self.target.fits if self.target and self.cylinder else ())]

    def failure(self, method: str) -> str | None:
        fit = self.target.fits.get(method) if self.target else None
        return str(fit.reason) if fit and fit.reason else None

    def caution(self, method: str) -> str | None:
        """Which of the method's assumptions the model breaks."""
        fit = self.target.fits.get(method) if self.target else None
        return str(fit.caution) if fit and fit.caution else None

    def reading(self, key: str, method: str = DEFAULT) -> Reading:
        true, target = self.true.get(key), self.target
        if target is None:
            return Reading(true, None)
        estimates = (target.x, target.cover, target.permittivity, target.radius)
        own = estimates[MODEL_KEYS.index(key)]
        if method == DEFAULT:
            return Reading(true, own.value, own)
        value = number(target.fits[method].values.get(key))
        # A value that the user gave is no achievement of a method that only hands it back.
        handed_back = own.status == FIXED and value == number(own.value)
        return Reading(true, value, own if handed_back else None)


@dataclass(frozen=True)
class StudiedModel:
    """One channel of one output. Only a model that was `COMPARED` has `cases`."""

    line: SiteLine | Failure
    status: str
    cases: tuple[Case, ...] = ()

    @property
    def key(self) -> Entry:
        return {"source": self.line.source, "channel": self.line.channel}

    def to_dict(self) -> Entry:
        line, counts = self.line, Counter(one.outcome for one in self.cases)
        known = self.status == COMPARED
        return {
            **self.key,
            "status": self.status,
            "targets": len(line.targets) if isinstance(line, SiteLine) else None,
            **{name.replace(" ", "_"): counts[name] if known else None for name in OUTCOMES},
            "error": line.error if isinstance(line, Failure) else None,
        }


@dataclass(frozen=True)
class Score:
    """One method on one quantity, over the cylinders that were found. It `failed` on so many, and
    `held` the truth in so many of its `intervals`."""

    method: str
    key: str
    errors: tuple[float, ...]
    failed: int
    intervals: int
    held: int

    @property
    def median(self) -> float | None:
        """Of the errors' sizes. One wild fit would rule a mean."""
        return float(np.median(np.abs(self.errors))) if self.errors else None

    @property
    def worst(self) -> float | None:
        return max(self.errors, key=abs, default=None)

    def to_dict(self) -> Entry:
        return {
            "method": self.method,
            "quantity": self.key,
            "values": len(self.errors),
            "failed": self.failed,
            "mean_error": number(float(np.mean(self.errors)), 4) if self.errors else None,
            "median_absolute_error": number(self.median, 4),
            "worst_error": number(self.worst, 4),
            "intervals": self.intervals,
            "intervals_holding": self.held,
        }


@dataclass(frozen=True)
class ModelStudy:
    models: tuple[StudiedModel, ...]

    @property
    def cases(self) -> list[Case]:
        return [case for model in self.models for case in model.cases]

    @functools.cached_property
    def scores(self) -> dict[str, dict[str, Score]]:
        """By method, and then by quantity. Empty if no cylinder was found."""
        found = [one for one in self.cases if one.outcome == truth.FOUND]
        methods = dict.fromkeys(name for one in found for name in one.methods)
        return {name: {key: _score(found, name, key) for key in MODEL_KEYS} for name in methods}

    def _comparisons(self) -> Iterator[Entry]:
        for model in self.models:
            for case, method in ((k, name) for k in model.cases for name in k.methods):
                row = model.key | {
                    "cylinder": case.cylinder,
                    "target": case.target.id if case.target else None,
                    "outcome": case.outcome,
                    "material": case.material,
                    "method": method,
                }
                for key in MODEL_KEYS:
                    row |= case.reading(key, method).to_dict(key)
                yield row | {"failure": case.failure(method), "caution": case.caution(method)}

    def to_dict(self) -> Entry:
        return {
            "models": [one.to_dict() for one in self.models],
            "comparisons": list(self._comparisons()),
            "methods": [one.to_dict() for own in self.scores.values() for one in own.values()],
        }


def _score(found: Sequence[Case], method: str, key: str) -> Score:
    tried = [one for one in found if method in one.methods]
    readings = [one.reading(key, method) for one in tried]
    errors = tuple(one.error for one in readings if one.error is not None)
    holding = [one.holds for one in readings if one.holds is not None]
    failed = sum(one.failure(method) is not None for one in tried)
    return Score(method, key, errors, failed, len(holding), sum(holding))


def study_of(lines: Sequence[SiteLine | Failure]) -> ModelStudy:
    return ModelStudy(tuple(map(_studied, lines)))


def _studied(line: SiteLine | Failure) -> StudiedModel:
    if isinstance(line, Failure):
        return StudiedModel(line, FAILED)
    if "truth" not in line.description:
        return StudiedModel(line, NO_TRUTH)
    unpaired, cases = {one.id: one for one in line.targets}, []
    for cylinder, true in enumerate(line.description["truth"], 1):
        values, target = {key: true[key] for key in MODEL_KEYS}, unpaired.pop(true["target"], None)
        cases.append(Case(truth.outcome_of(true), cylinder, values, true["material"], target))
    stray = truth.stray_outcome(line.description)
    cases += [Case(stray, None, {}, None, one) for one in unpaired.values()]
    return StudiedModel(line, COMPARED, tuple(cases))
