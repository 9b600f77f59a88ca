"""A concluded line, as its site holds it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gprhyp_plugin.model.acquisition import ASSUMED
from gprhyp_plugin.model.context import Core
from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.notices import Notice, notice_keys, stored_notices
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Candidate, Entry, Target, brief, number
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.measures import cover_check, spacings, verdict
from gprhyp_plugin.workflows.site.cores import Instrument
from gprhyp_plugin.workflows.site.jobs import Job

MANY = 200  # targets, from which the bulky parts of their JSON are made only as it is written
OWN_KEYS = ("targets", "candidates", "clutter", "spacing_m", "cover_check", "report")


class Clutter(NamedTuple):
    """An echo of the ground itself, and its id if its line has it as a `target`."""

    echo: Candidate
    target: int | None


@dataclass(frozen=True, eq=False)
class SiteLine:
    """Lengths are in m.

    Attributes
    ----------
    angle : float
        The crossing angle that was given, in degrees.
    guessed_zero : bool
        Whether its time zero is a guess.
    description : dict
        The rest of its JSON entry: what the file holds, and what was assumed. It is only passed on.
    course : Course or None
        Its place on the plan.
    result : LineResult or None
        With its section, where the line was concluded in memory and not written.
    clutter : tuple of Clutter
        The echoes that its site has set aside. None of them is among its `candidates`.
    number : int or None
        By which its site's `underground` knows it, if it has a course.
    """

    source: str
    channel: int
    targets: tuple[Target, ...]
    candidates: tuple[Candidate, ...]
    cores: tuple[Core, ...]
    extent: tuple[float, float]
    warnings: tuple[Notice, ...]
    instrument: Instrument
    angle: float
    guessed_zero: bool
    description: Entry = field(repr=False)
    course: Course | None = None
    result: LineResult | None = field(default=None, repr=False)
    clutter: tuple[Clutter, ...] = field(default=(), repr=False)
    number: int | None = None

    @classmethod
    def of(cls, result: LineResult, **more: Any) -> "SiteLine":
        """`more` are further keys for its JSON entry."""
        return cls(
            source=result.profile.source,
            channel=result.profile.channel,
            targets=result.targets,
            candidates=result.candidates,
            cores=(*result.settings.known, *result.context.cores),
            extent=(float(result.x[0]), float(result.x[-1])),
            warnings=result.warnings,
            instrument=Instrument.of(result),
            angle=result.settings.crossing_angle,
            guessed_zero=result.acquisition.time_zero.origin == ASSUMED,
            description=result.description() | more,
            result=result,
        )

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> "SiteLine":
        """The inverse of `to_dict`, for the entry in a line's own `result.json`."""
        channel = 1 if "lines" in entry["file"] else entry["channel"]
        named, measured = entry["named_frequency_ghz"], entry["frequency_ghz"]
        warnings = stored_notices(entry)
        about = {key: value for key, value in entry.items() if key not in OWN_KEYS}
        return cls(
            source=entry["source"],
            channel=entry["channel"],
            targets=tuple(map(Target.from_dict, entry["targets"])),
            candidates=tuple(Candidate(*one.values()) for one in entry["candidates"]),
            cores=tuple(map(tuple, entry["cores"])),
            extent=tuple(entry["extent_m"]),
            warnings=warnings,
            instrument=Instrument(entry["antenna"], channel, named, measured),
            angle=entry["settings"]["crossing_angle"],
            guessed_zero=entry["assumptions"]["time_zero_ns"]["origin"] == ASSUMED,
            description=about | notice_keys(warnings),
        )

    def lean(self) -> "SiteLine":
        """Without its section and the papers' methods, which are most of its size, and without
        the fingerprint of its files."""
        targets = tuple(replace(one, fits={}, trade_off=None) for one in self.targets)
        about = self.description | ({"fingerprint": None} if "folder" in self.description else {})
        return replace(self, targets=targets, description=about, result=None)

    def filled_from(self, whole: "SiteLine") -> "SiteLine":
        """A lean line with its methods and fingerprint back, from the same line as written."""
        pairs = zip(self.targets, whole.targets, strict=True)
        targets = tuple(replace(one, fits=k.fits, trade_off=k.trade_off) for one, k in pairs)
        about = self.description | {"fingerprint": whole.description["fingerprint"]}
        return replace(self, targets=targets, description=about)

    @property
    def spacings(self) -> FloatArray:
        return spacings(self.targets, self.angle)

    def to_dict(self, shown: Presentation = PLAIN, deferred: bool = False) -> Entry:
        """With `deferred`, it is fit for `json_text` alone, and takes far less memory."""
        lean, gaps, limit = deferred and len(self.targets) > MANY, self.spacings, shown.min_cover
        targets = list(map(brief if lean else Target.to_dict, self.targets))
        entry = self.description | {
            "targets": targets,
            "candidates": [one.to_dict() for one in self.candidates],
            "clutter": [one.echo.to_dict() | {"target": one.target} for one in self.clutter],
            "spacing_m": number(float(np.median(gaps)), 4) if gaps.size else None,
        }
        if limit is not None:
            verdicts = [verdict(one, limit) for one in self.targets]
            entry["targets"] = [
                k | {"cover_check": v} for k, v in zip(targets, verdicts, strict=True)
            ]
            entry["cover_check"] = cover_check(verdicts, limit)
        return entry | {"report": asdict(shown)}


def edits_of(job: Job, line: SiteLine) -> Path:
    """The file of its edits in the job's project, which need not exist yet."""
    assert job.record
    return job.record.edits_of(line.description["data_digest"], line.channel)
