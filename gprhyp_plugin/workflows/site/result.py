"""A site: its lines, their places, and the objects under them."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from gprhyp_plugin.model.changes import REJECTED, Change
from gprhyp_plugin.model.notices import Notice, notice_keys
from gprhyp_plugin.model.objects import FOUND, POINT, BuriedObject, TargetName, as_link, is_by_eye
from gprhyp_plugin.model.oriented import OrientedCylinder
from gprhyp_plugin.model.presentation import PLAIN, Presentation
from gprhyp_plugin.model.results import Entry, Target, number
from gprhyp_plugin.workflows.description import document, edit_keys
from gprhyp_plugin.workflows.measures import UNCERTAIN, conditions, cover_check, top_layer, verdict
from gprhyp_plugin.workflows.reinforcement import BarGroup, bar_groups, figures
from gprhyp_plugin.workflows.site.cores import antennas_of
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.model_study import ModelStudy, study_of
from gprhyp_plugin.workflows.site.naming import Naming
from gprhyp_plugin.workflows.site.options import SiteOptions

if TYPE_CHECKING:
    from gprhyp_plugin.workflows.site.underground import Underground


@dataclass(frozen=True, eq=False)
class Site:
    """One line is a site too, with that line as the x axis of its plan.

    Attributes
    ----------
    listed : tuple of SiteLine or Failure
        A line for each channel of each file, in the order given.
    objects : tuple of BuriedObject
        Under the lines that have places.
    underground : Underground or None
        How the lines were placed and what they showed together, if two or more have places.
    naming : Naming or None
        The user's names for its objects.
    places : dict
        Each placed line's start and end on the plan as it was recorded, by its key and channel.
    digest : str
        On a grid, that of all its samples.
    edits, changes, left_out
        As for a line, but of the edits of its objects.
    rejected : tuple of TargetName
        The targets of the objects that the user has rejected.
    separate_models : bool
        Whether its files are simulations that share nothing. They are summed up as a `study`.
    """

    listed: tuple[SiteLine | Failure, ...]
    objects: tuple[BuriedObject, ...] = ()
    warnings: tuple[Notice, ...] = ()
    options: SiteOptions = field(default_factory=SiteOptions)
    underground: "Underground | None" = field(default=None, repr=False)
    naming: Naming | None = field(default=None, repr=False)
    places: dict[str, list[list[float]]] = field(default_factory=dict, repr=False)
    digest: str = ""
    edits: int | None = None
    changes: tuple[Change, ...] = ()
    left_out: tuple[Notice, ...] = ()
    rejected: tuple[TargetName, ...] = ()
    separate_models: bool = False

    @property
    def lines(self) -> list[SiteLine]:
        return [one for one in self.listed if isinstance(one, SiteLine)]

    @property
    def placed(self) -> list[SiteLine]:
        return [one for one in self.lines if one.course]

    @property
    def targets(self) -> list[Target]:
        return [target for line in self.lines for target in line.targets]

    @property
    def links(self) -> list[BuriedObject]:
        """The bars and pipes that were found across lines."""
        return [k for k in self.objects if k.status == FOUND and k.kind != POINT and k.length]

    @property
    def cylinders(self) -> list[OrientedCylinder]:
        """The straight ones of those, in the order of their own ids."""
        return sorted((k.cylinder for k in self.objects if k.cylinder), key=lambda one: one.id)

    @functools.cached_property
    def conditions(self) -> dict[TargetName, float]:
        """For each target of the top layer, its echo in dB against the site's strong ones."""
        groups = defaultdict[tuple[int | str, bool], dict[TargetName, Target]](dict)
        for line, antenna in zip(
            self.lines, antennas_of([k.instrument for k in self.lines]), strict=True
        ):
            for target in (one for one in top_layer(line.targets) if one.amplitude is not None):
                name = TargetName(line.source, line.channel, target.id)
                among = line.source if self.separate_models else antenna
                groups[among, line.guessed_zero][name] = target
        return {
            name: decibels
            for group in groups.values()
            for name, decibels in zip(group, conditions([*group.values()]), strict=True)
        }

    @functools.cached_property
    def study(self) -> ModelStudy | None:
        return study_of(self.listed) if self.separate_models else None

    @functools.cached_property
    def bar_groups(self) -> list[BarGroup]:
        return bar_groups(self)

    @property
    def all_warnings(self) -> list[Notice]:
        """Its lines', each under its file's name, and then its own."""
        lines = (notice.about(one.source) for one in self.lines for notice in one.warnings)
        return [*lines, *self.warnings]

    @property
    def not_analyzed(self) -> list[Notice]:
        failures = (one for one in self.listed if isinstance(one, Failure))
        return [Notice("not_analyzed", file=one.source, error=one.error) for one in failures]

    def with_objects(self, objects: Sequence[BuriedObject]) -> "Site":
        """Under the user's names, and with each target naming its own."""
        owners = {name: one.id for one in objects for name in one.targets}

        def named(line: SiteLine) -> SiteLine:
            own = [owners.get(TargetName(line.source, line.channel, k.id)) for k in line.targets]
            pairs = zip(line.targets, own, strict=True)
            targets = (one if one.object == k else replace(one, object=k) for one, k in pairs)
            return replace(line, targets=tuple(targets))

        listed = tuple(named(one) if isinstance(one, SiteLine) else one for one in self.listed)
        site = replace(self, listed=listed, objects=tuple(objects))
        if self.naming is None:
            return site
        objects, naming = self.naming.applied(objects)
        others = (text for text in self.warnings if text not in self.naming.warnings)
        warnings = (*others, *naming.warnings)
        return replace(site, objects=tuple(objects), warnings=warnings, naming=naming)

    def lean(self) -> "Site":
        """With lean lines, and without their cube."""
        listed = tuple(one.lean() if isinstance(one, SiteLine) else one for one in self.listed)
        underground = self.underground and replace(self.underground, cube=None, cleaned=None)
        return replace(self, listed=listed, underground=underground)

    def place_of(self, line: SiteLine, target: Target) -> complex | None:
        """On the plan. Where GPS gives that, a target needs a fix near it."""
        by_gps = self.underground and self.underground.placing.crs
        if line.course is None or (by_gps and target.latitude is None):
            return None
        return complex(line.course.at(target.x.likely()))

    def to_dict(self, shown: Presentation = PLAIN, deferred: bool = False) -> Entry:
        """The content of `result.json`. `deferred` is as for a line."""
        several, linked = len(self.listed) > 1, {one.id for one in self.links}
        profiles = [
            self._entry(one, shown, deferred, linked)
            if isinstance(one, SiteLine)
            else one.to_dict()
            for one in self.listed
        ]
        whole: Entry = document(profiles) | {"objects": [one.to_dict() for one in self.objects]}
        if self.lines:
            whole["reinforcement"] = figures(self, shown.min_cover)
        if not (several and self.lines):
            return whole
        placing = self.underground and self.underground.placing
        whole |= {
            "plan": placing
            and {"crs": placing.crs, "from": placing.origin, "staked": placing.staked}
            | {"scatter_m": number(placing.error, 2)},
            "links": list(map(as_link, self.links)),
            **notice_keys(self.warnings),
            "arrangement": asdict(self.options.arrangement),
            "cores": self.options.cores,
            "names": self.options.names,
            "unused_names": self.naming.unused_entries() if self.naming else [],
            "channel_offsets": list(self.options.channel_offsets),
            "slices": self.options.slices and list(self.options.slices),
            "report": asdict(shown),
            **edit_keys(self.edits, self.changes, self.left_out),
        }
        if check := self.cover_check(shown.min_cover):
            whole["cover_check"] = check
        if self.study:
            whole["study"] = self.study.to_dict()
        return whole

    def cover_check(self, limit: float | None) -> Entry | None:
        """Of its targets against a minimum cover in m, if there is one. An object that was set by
        eye counts as one that is uncertain."""
        if not limit:
            return None
        verdicts = [verdict(one, limit) for one in filter(self.judges, self.targets)]
        return cover_check(verdicts + [UNCERTAIN] * sum(map(is_by_eye, self.objects)), limit)

    def judges(self, target: Target) -> bool:
        """Whether one of its own targets counts in that check. A grid judges only its objects'."""
        if self.options.as_grid:
            return target.object is not None
        return not self.is_rejected(target)

    def is_rejected(self, target: Target) -> bool:
        """Whether one of its own targets has gone with an object that the user rejected."""
        return id(target) in self._rejected

    @functools.cached_property
    def _rejected(self) -> set[int]:
        names, lines = set(self.rejected), self.lines if self.rejected else []
        return {
            id(one) for k in lines for one in k.targets if (k.source, k.channel, one.id) in names
        }

    def _entry(
        self, line: SiteLine, shown: Presentation, deferred: bool, linked: set[int]
    ) -> Entry:
        entry = line.to_dict(shown, deferred)
        if len(self.listed) == 1:
            return entry
        if course := line.course:
            rows = np.c_[course.along, course.places.real, course.places.imag]
            entry["path_m"] = np.round(
                rows[:: 1 if line.extent[1] > line.extent[0] else -1], 4
            ).tolist()
        for target, written in zip(line.targets, entry["targets"], strict=True):
            written["object"] = target.object
            if (place := self.place_of(line, target)) is not None:
                written["plan_m"] = [round(place.real, 4), round(place.imag, 4)]
            if target.object in linked:
                written["link"] = target.object
            if (name := TargetName(line.source, line.channel, target.id)) in self.conditions:
                written["condition_db"] = self.conditions[name]
            if self.is_rejected(target):
                written["rejected"] = True
                written |= {"cover_check": REJECTED} if shown.min_cover else {}
        if shown.min_cover and self.rejected:
            verdicts = (k["cover_check"] for k in entry["targets"] if "rejected" not in k)
            entry["cover_check"] = cover_check(verdicts, shown.min_cover)
        return entry
