"""A user's changes to a site's objects, and the objects that follow from them."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model import changes as actions
from gprhyp_plugin.model.changes import Change
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import (
    FOUND,
    LABEL_KEYS,
    BuriedObject,
    TargetName,
    is_by_eye,
)
from gprhyp_plugin.model.results import Entry, Estimate
from gprhyp_plugin.workflows.editing.marks import Mark
from gprhyp_plugin.workflows.editing.shapes import noted, rows_at
from gprhyp_plugin.workflows.editing.subsurface import Subsurface
from gprhyp_plugin.workflows.site.objects import with_cylinder_ids
from gprhyp_plugin.workflows.site.result import Site

GIVES_WAY = 0.5  # of a target's reach: a rejected object leaves it to one that was drawn again
ACCEPTED = Notice("accepted_by_user")


class Edit(NamedTuple):
    """All that the user has done to the object of one number.

    Attributes
    ----------
    shape : BuriedObject or None
        In the place of what was found. It has a cylinder only if that is what was fitted or set.
    action : str or None
        What last changed its shape. A shape without one is a copy of an object that was accepted,
        and that this run has not found whole.
    origin : int or None
        The object that it was split from.
    into : int or None
        The object that it has become a part of.
    label : dict
        Its name, utility, color or kind, where the user has given one.
    """

    shape: BuriedObject | None = None
    action: str | None = None
    origin: int | None = None
    into: int | None = None
    accepted: bool = False
    rejected: bool = False
    label: Mapping[str, str | None] = {}

    @property
    def takes_its_place(self) -> bool:
        """Whether the object that was found is out of the result."""
        return bool(self.action or self.into or self.rejected)


UNTOUCHED = Edit()


@dataclass(frozen=True, eq=False)
class ObjectEdits:
    """Everything is by the object's number, which is its id.

    Attributes
    ----------
    found : dict
        The automatic objects.
    lost : dict
        Where those lay that were edited, and that this run has not found.
    waiting : tuple of dict
        Whole stored states that cannot be applied, since their lines lie otherwise now.
    highest : int
        The highest number that has been given.
    """

    under: Subsurface
    found: Mapping[int, BuriedObject]
    edits: Mapping[int, Edit] = field(default_factory=dict)
    lost: Mapping[int, Mark] = field(default_factory=dict)
    waiting: tuple[Entry, ...] = ()
    highest: int = 0

    def edit_of(self, number: int) -> Edit:
        return self.edits.get(number, UNTOUCHED)

    def with_edits(self, changed: Mapping[int, Edit]) -> "ObjectEdits":
        edits = {k: one for k, one in {**self.edits, **changed}.items() if one != UNTOUCHED}
        lost = {k: one for k, one in self.lost.items() if k in edits}
        return replace(self, edits=edits, lost=lost, highest=max([self.highest, *edits]))

    @functools.cached_property
    def objects(self) -> tuple[BuriedObject, ...]:
        """In the order of their ids, and under their names."""
        standing = [one for one in self._settled if not self.edit_of(one.id).rejected]
        if naming := self.under.site.naming:
            standing = naming.applied(standing)[0]
        return tuple(map(self._labelled, with_cylinder_ids(standing)))

    @functools.cached_property
    def rejected(self) -> tuple[BuriedObject, ...]:
        return tuple(self._labelled(k) for k in self._settled if self.edit_of(k.id).rejected)

    @functools.cached_property
    def _settled(self) -> list[BuriedObject]:
        """The rejected ones too. The user's shapes share the targets that nothing else holds."""
        edits, shapes = self.edits, {k: one.shape for k, one in self.edits.items() if one.shape}
        shapes = {k: replace(one, id=k) for k, one in shapes.items() if not edits[k].into}
        plain = {k: one for k, one in self.found.items() if k not in shapes}
        plain = {k: one for k, one in plain.items() if not self.edit_of(k).into}
        held = {n for k, one in plain.items() if not self.edit_of(k).rejected for n in one.targets}
        inherited = {n for k, one in self.found.items() if k not in plain for n in one.targets}
        own = self.under.share_out(
            [name for name in self.under.targets if name not in held] if shapes else [],
            [*shapes.values()],
            [GIVES_WAY * edits[k].rejected for k in shapes],
            inherited,
        )
        taken = {name for one in own for name in one.targets}
        others = [
            replace(one, targets=tuple(k for k in one.targets if k not in taken))
            for one in plain.values()
        ]
        return sorted(map(self._finished, own + others), key=lambda one: one.id)

    def _finished(self, one: BuriedObject) -> BuriedObject:
        edit = self.edit_of(one.id)
        if edit.accepted and one.status != FOUND:
            one = noted(replace(one, status=FOUND), ACCEPTED)
            one = replace(one, cylinder=self.under.cylinder_of(one))
        if edit.shape:
            source = self.found.get(edit.origin or one.id)
            one = self.under.completed(replace(one, group=source.group if source else None))
        if edit.shape or edit.accepted:
            cylinder = one.cylinder and replace(one.cylinder, edited=True)
            one = replace(one, edited=True, cylinder=cylinder)
        if (kind := edit.label.get("kind")) and kind != one.kind:
            one = replace(one, kind=kind, group=None, edited=True)
        return one

    def _labelled(self, one: BuriedObject) -> BuriedObject:
        """What was typed in the workbench goes before the table of names."""
        label: Entry = {k: v for k, v in self.edit_of(one.id).label.items() if k in LABEL_KEYS}
        return replace(one, **label) if label else one

    def applied(self, site: Site) -> Site:
        """`site` is the one that was found, or the same with later edits of its lines."""
        names = {TargetName(k.source, k.channel, one.id) for k in site.lines for one in k.targets}
        objects = [
            replace(one, targets=tuple(name for name in one.targets if name in names))
            for one in self.objects
        ]
        site = site.with_objects(objects)
        return replace(
            site,
            objects=tuple(map(self._labelled, site.objects)),
            warnings=(*site.warnings, *self.left_out),
            rejected=tuple(name for one in self.rejected for name in one.targets if name in names),
            left_out=self.left_out,
            changes=self.changes,
        )

    @property
    def left_out(self) -> tuple[Notice, ...]:
        """A warning for each edit that is kept, but cannot be applied."""
        warnings = []
        for number, mark in self.lost.items():
            edit, place = self.edits[number], complex(mark.trail.places.mean())
            if edit.rejected and not edit.shape:
                warnings.append(Notice("removed_cylinder_lost", x_m=place.real, y_m=place.imag))
            elif not (edit.shape or edit.into):
                warnings.append(Notice("named_object_lost", x_m=place.real, y_m=place.imag))
        return (*warnings, *([Notice("edits_of_another_order")] if self.waiting else []))

    @functools.cached_property
    def changes(self) -> tuple[Change, ...]:
        """One for each object that was edited, from left to right."""
        now, changes = {one.id: one for one in self._settled}, []
        for number, edit in self.edits.items():
            old, new = self.found.get(number), now.get(number)
            if (one := new or old) is None:
                continue
            if edit.rejected:
                if not (old or edit.origin or one.targets):
                    continue  # the user's own drawing, which takes nothing with it
                action, old, new = actions.REJECTED, old or one, None
            elif edit.into:
                action = actions.JOINED
            else:
                action = edit.action or (actions.CONFIRMED if edit.accepted else actions.NAMED)
                action = actions.BY_EYE if edit.action and is_by_eye(one) else action
            x, y = _middle(one)
            before, after = (_cover(own) if own else None for own in (old, new))
            changes.append(Change(action, x, y, before, after, number))
        return tuple(sorted(changes, key=lambda one: one.x))


def _middle(one: BuriedObject) -> list[float]:
    if one.cylinder:
        return [one.cylinder.axis.x, one.cylinder.axis.y]
    return rows_at(one, np.array([one.length / 2]))[0, :2].tolist()


def _cover(one: BuriedObject) -> Estimate:
    """A cylinder's own, or else the least along its path."""
    if one.cylinder:
        return one.cylinder.cover
    row = int(one.path[:, 2].argmin())
    cover, low, high = (float(k[row]) for k in (one.path[:, 2], one.cover_low, one.cover_high))
    return Estimate.fixed(cover) if low == high else Estimate(cover, low, high)
