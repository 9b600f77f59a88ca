"""Drawing, reshaping, naming and rejecting the objects of a site whose lines have places."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.model import changes as actions
from gprhyp_plugin.model.errors import InputError, SettingError, check_array
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import FOUND, PIPE, POINT, BuriedObject, is_by_eye, places_of
from gprhyp_plugin.model.oriented import Axis, OrientedCylinder, as_given
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.editing import by_eye, object_states, offers, shapes
from gprhyp_plugin.workflows.editing.deeds import Deed
from gprhyp_plugin.workflows.editing.drawing import Drawer, around, between, bridged, unfitted
from gprhyp_plugin.workflows.editing.editor import Editor, Proposal
from gprhyp_plugin.workflows.editing.history import Which
from gprhyp_plugin.workflows.editing.object_edits import Edit, ObjectEdits
from gprhyp_plugin.workflows.editing.object_files import kept_numbers, write_numbers
from gprhyp_plugin.workflows.editing.subsurface import Subsurface, Trail
from gprhyp_plugin.workflows.editing.whole_echo import Lines, WholeEcho
from gprhyp_plugin.workflows.grid_views import Views
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.site.cylinders import as_object
from gprhyp_plugin.workflows.site.result import Site

Offer = Proposal[ObjectEdits]
NO_ECHO = "no echo can be followed there; try nearer to it or in another slice, or without snapping"


class ObjectEditor(Editor[ObjectEdits]):
    """Objects are named by their ids. Places are x + iy on the plan, and all lengths are in m.

    A method that gives a Proposal stores nothing.

    Parameters
    ----------
    site : Site
        As it was found. Its lines must have places.
    file : Path
        Of its edits.
    which : "saved" or "latest"
    lines : function, optional
        Gives the LineResults of `site.placed`. By default they are those that the site holds.
    """

    def __init__(
        self, site: Site, file: Path, which: Which = "latest", lines: Lines | None = None
    ) -> None:
        self.automatic, self.under = site, Subsurface(site)
        self._drawer, self._numbers = Drawer(self.under), kept_numbers(file)
        self._echo = WholeEcho(self.under, lines or (lambda: _results_in(site)))
        super().__init__(file, f"the objects under {len(site.placed)} lines", which)

    @property
    def objects(self) -> tuple[BuriedObject, ...]:
        return self.state.objects

    @property
    def rejected(self) -> tuple[BuriedObject, ...]:
        return self.state.rejected

    def applied(self, site: Site) -> Site:
        """`site` is the one that was found, or the same with later edits of its lines."""
        count = len(self.state.edits) if self.history.steps else None
        return replace(self.state.applied(site), edits=count)

    @property
    def keeps_numbers(self) -> bool:
        return bool(self._numbers or "found" in self.history.saved)

    def keep_numbers(self) -> None:
        """For the next run that traces the site anew."""
        write_numbers(self.file, self.state)

    def object(self, number: int) -> BuriedObject:
        for one in self.objects:
            if one.id == number and not isinstance(number, bool):
                return one
        raise SettingError("select an object first")

    @property
    def views(self) -> Views | None:
        """Sections and plans through all traces, or None if there are too few lines of one antenna.
        The first use reads every line."""
        return self._echo.views if self._echo.has_views else None

    def cylinder_of(self, number: int) -> OrientedCylinder | None:
        """Its axis is what `views` and `set_by_eye` take. None for what bends, and for a point."""
        return self.under.cylinder_of(self.object(number))

    def drawn(
        self,
        places: Sequence[complex],
        depths: tuple[float, float] | None = None,
        snap: bool = True,
    ) -> Offer:
        """A new object. One that snaps goes on for as long as its echo does.

        Parameters
        ----------
        places : list of complex
            The corners of a stroke. A single one is on a ridge, or else on a compact object.
        depths : pair of float, optional
            The top and bottom of the slice in view.
        snap : bool
            Without it, the object stays as drawn, in the middle of that slice.
        """
        under, stroke = self.under, by_eye.checked_places(self.under, places)
        slab = check_array("the slice's depths", (0, 1e3) if depths is None else depths, at_least=0)
        if slab.shape != (2,) or slab[0] > slab[1] or not slab[1]:
            raise SettingError("give the slice's top and then its bottom")
        early, late = under.time_of(slab).tolist()
        if not snap:
            cover = self._drawer.strongest(stroke) if depths is None else slab.mean()
            shape: BuriedObject | None = unfitted(under, stroke, np.full(stroke.size, cover))
        elif shapes.along_of(stroke)[-1] < under.shortest:
            shape = self._drawer.clicked(complex(stroke.mean()), (early, late), self._trails())
        else:
            shape = self._drawer.stroked(stroke, (early, late), self._trails())
        if shape is None:
            raise InputError(NO_ECHO)
        worse = offers.poorly_shown(under, stroke, shape)
        shape, taken, over = offers.among_others(under, shape, self.objects)
        shape = self._as_a_whole(shape, *taken) if not over else shape
        number, shape = (
            self._new_number(),
            replace(shape, kind=offers.kind_of(under, shape, self.objects)),
        )
        edits = {number: Edit(shape, actions.ADDED), **self._parts_of(number, taken)}
        return self._offer("draw", edits, offers.both(worse, over))

    def extended(self, number: int, places: Sequence[complex], snap: bool = True) -> Offer:
        """On through these places from its nearer end. Without `snap`, at that end's cover."""
        under, one, ahead = (
            self.under,
            self.object(number),
            by_eye.checked_places(self.under, places),
        )
        ends = places_of(one)[[0, -1]]
        if np.abs(ahead[-1] - ends).min() < np.abs(ahead[0] - ends).min():
            ahead = ahead[::-1]
        from_start = abs(ahead[0] - ends[0]) < abs(ahead[0] - ends[1])
        one = shapes.turned(one) if from_start else one
        trail = under.trail(one)
        stroke = by_eye.checked_places(under, np.r_[trail.places[-1], ahead])
        if shapes.feet(trail.places, stroke).distance.max() < under.near:
            raise InputError("that lies on the object already; give a place beyond its end")
        more: BuriedObject | None = unfitted(under, stroke, np.full(stroke.size, trail.covers[-1]))
        if snap:
            more = self._drawer.along(stroke, between((0, np.inf)), float(trail.times[-1]))
        if more is None:
            raise InputError(NO_ECHO)
        worse = offers.poorly_shown(under, stroke, more)
        more, taken, over = offers.among_others(under, more, self._others(number))
        whole = self._end_to_end(one, more)
        whole = shapes.turned(whole) if from_start else whole
        edits = self._reshaping(number, whole, actions.EXTENDED) | self._parts_of(number, taken)
        return self._offer("extend", edits, offers.both(worse, over))

    def reshaped(self, number: int, rows: Sequence[Sequence[float]], snap: bool = False) -> Offer:
        """With these `rows` of x, y and cover. Unless it snaps, each that is new is set by eye."""
        under, one, path = self.under, self.object(number), by_eye.checked_rows(self.under, rows)
        places = path[:, 0] + 1j * path[:, 1]
        given = unfitted(under, places, path[:, 2])
        if snap:
            return self._refit("reshape", one, given, actions.RESHAPED)
        old = shapes.rows_at(one, shapes.feet(places_of(one), places).along)
        same = np.abs(old[:, :3] - path).max(axis=1, keepdims=True) < shapes.SAME_ROW
        new = one if same.all() else shapes.noted(one, shapes.BY_EYE)
        new = shapes.with_rows(new, np.where(same, old, shapes.rows_of(given)))
        return self._offer("reshape", self._reshaping(number, new, actions.RESHAPED))

    def split(self, number: int, place: complex) -> Offer:
        """In two, at its nearest place. The longer part keeps its number, and both its name."""
        under, one = self.under, self.object(number)
        (away,), (cut,) = shapes.feet(places_of(one), by_eye.checked_places(under, [place]))
        if away > max(under.gap, under.wavelength):
            raise InputError(f"that place is not on object {number}; choose one on it")
        if not under.near / 2 < cut < one.length - under.near / 2:
            raise InputError("that would leave nothing on one side; split it further from its end")
        parts = shapes.part(one, 0, cut), shapes.part(one, cut, one.length)
        short, long = sorted(parts, key=lambda own: own.length)
        edits = self._reshaping(number, long, actions.SPLIT)
        other = edits[number]._replace(shape=short, origin=edits[number].origin or number)
        return self._offer("split", edits | {self._new_number(): other})

    def joined(self, number: int, other: int) -> Offer:
        """By their nearest ends, and under the first one's number."""
        under, one, two = self.under, self.object(number), self.object(other)
        if number == other:
            raise InputError("choose another object to join it to")
        apart = np.abs(places_of(one)[[0, -1], None] - places_of(two)[[0, -1]])
        own_end, other_end = divmod(int(apart.argmin()), 2)
        one, two = one if own_end else shapes.turned(one), shapes.turned(two) if other_end else two
        worse = offers.poor_join(under, one, two)
        if not worse and apart.min() > under.shortest:
            ends = np.array([places_of(one)[-1], places_of(two)[0]])
            covers = np.array([one.path[-1, 2], two.path[0, 2]])
            link = Trail(ends, covers, under.time_of(covers))
            found = self._drawer.along(ends, around(link, under.period / 2), float(link.times[0]))
            one = self._end_to_end(one, found) if found else one
        whole = self._end_to_end(one, two)
        whole = replace(whole, status=two.status if one.status == FOUND else one.status)
        edits = self._reshaping(number, whole if own_end else shapes.turned(whole), actions.JOINED)
        own, its = edits[number], self.state.edit_of(other)
        label = {k: v for k, v in its.label.items() if k != "kind"} | dict(own.label)
        edits[number] = own._replace(label=label, accepted=own.accepted and two.status == FOUND)
        return self._offer("join", edits | self._parts_of(number, [two]), worse)

    def named(
        self,
        number: int,
        name: str | None = None,
        utility: str | None = None,
        color: str | None = None,
        kind: str | None = None,
    ) -> Offer:
        """What is given goes before the table of names. An empty text clears it."""
        given = {"name": name, "utility": utility, "color": color, "kind": kind}
        label, edit = by_eye.checked_label(self.object(number), given), self.state.edit_of(number)
        return self._offer(
            "name", {number: edit._replace(label={**edit.label, **label})}, None, **label
        )

    def accepted(self, number: int) -> Offer:
        """As found, on the user's word. It then stays, whatever a later run finds."""
        edit = self.state.edit_of(self.object(number).id)
        return self._offer("accept", {number: edit._replace(accepted=True)})

    def rejected_one(self, number: int) -> Offer:
        """Its targets then block no hole, and do not count in the check of the cover."""
        edit = self.state.edit_of(self.object(number).id)
        return self._offer("reject", {number: edit._replace(rejected=True)})

    def refitted(self, number: int) -> Offer:
        one = self.object(number)
        return self._refit("refit", one, one, actions.REFITTED)

    def axis_with(self, number: int, values: Entry) -> Axis:
        """As `set_by_eye` would make it."""
        if not (cylinder := self.cylinder_of(number)):
            raise InputError(f"object {number} is not straight; reshape it, or split it first")
        by_eye.check_axis(self.under, axis := by_eye.changed(cylinder.axis, values), cylinder.axis)
        return axis

    def set_by_eye(self, number: int, values: Entry) -> Offer:
        """A straight object, with any of x, y, cover, radius, start and end in m, azimuth and dip
        in degrees, and velocity in m/ns."""
        axis = self.axis_with(number, values)
        shape = as_object(as_given(axis, self._echo.misfit(axis)))
        shape = replace(shape, kind=self.object(number).kind)
        given = {name: float(value) for name, value in values.items()}
        return self._offer("set", self._reshaping(number, shape, actions.BY_EYE), None, **given)

    def _refit(self, deed: str, old: BuriedObject, guess: BuriedObject, action: str) -> Offer:
        under, trail = self.under, self.under.trail(guess)
        slack = under.period * (1 if is_by_eye(guess) else 0.25)
        if guess.length:
            new = self._drawer.along(trail.places, around(trail, slack))
            new = self._as_a_whole(new, old) if new else self._whole_from(guess, old)
        else:
            time = float(trail.times[0])
            new = self._drawer.point(complex(trail.places[0]), (time - slack, time + slack))
        if new is None:
            raise InputError(
                "no echo can be followed along it; move it closer, or leave it as it is"
            )
        # A fit says nothing of the doubts that made it suspected.
        doubts = old.notes if old.status != FOUND else ()
        new = shapes.noted(
            replace(new, status=old.status), *(k for k in doubts if k != shapes.BY_EYE)
        )
        new = replace(new, kind=old.kind, unique=old.unique)
        worse = offers.worse_fit(under, guess, new, self._others(old.id))
        return self._offer(deed, self._reshaping(old.id, new, action), worse)

    def _as_a_whole(self, shape: BuriedObject, *replaced: BuriedObject) -> BuriedObject:
        """Under close lines, the fit of the whole echo tells a straight object's ends and dip."""
        whole = None if is_by_eye(shape) else self._whole_from(shape, *replaced)
        return whole if whole and offers.agree(self.under, shape, whole) else shape

    def _whole_from(self, guess: BuriedObject, *replaced: BuriedObject) -> BuriedObject | None:
        if not (self._echo.can_fit and (cylinder := self.under.cylinder_of(guess))):
            return None
        others = [k.cylinder.axis for k in self._others(*(k.id for k in replaced)) if k.cylinder]
        fitted = self._echo.fitted(cylinder.axis, others)
        return as_object(self.under.calibrated(fitted)) if fitted else None

    def _end_to_end(self, one: BuriedObject, other: BuriedObject) -> BuriedObject:
        whole = shapes.followed_by(one, other)
        along = shapes.along_of(places_of(whole))
        return (
            bridged(self.under, whole, *along[len(one.path) - 1 :][:2])
            if len(whole.path) > len(one.path)
            else whole
        )

    def _others(self, *numbers: int) -> list[BuriedObject]:
        return [one for one in self.objects if one.id not in numbers]

    def _trails(self) -> list[Trail]:
        """Of what has been found. A drawing may well go on along what is only suspected."""
        return [self.under.trail(one) for one in self.objects if one.status == FOUND and one.length]

    def _new_number(self) -> int:
        saved = self.history.saved.get("highest", 0)
        return max(self.state.highest, self.highest_number, saved) + 1

    def _reshaping(self, number: int, shape: BuriedObject, action: str) -> dict[int, Edit]:
        edit = self.state.edit_of(number)
        if (shape.kind == POINT) == bool(shape.length):
            shape = replace(shape, kind=PIPE if shape.length else POINT)
            edit = edit._replace(label={k: v for k, v in edit.label.items() if k != "kind"})
        action = actions.ADDED if edit.action == actions.ADDED else action
        shape = replace(shape, name=None, utility=None, color=None)
        return {number: edit._replace(shape=shape, action=action)}

    def _parts_of(self, number: int, others: Sequence[BuriedObject]) -> dict[int, Edit]:
        return {one.id: Edit(into=number) for one in others}

    def _offer(
        self, action: str, edits: Mapping[int, Edit], worse: Notice | None = None, **values: Any
    ) -> Offer:
        return self.propose(self.state.with_edits(edits), action, edits, worse, **values)

    def _automatic(self) -> ObjectEdits:
        has_edits = any(line.description.get("edits") for line in self.automatic.lines)
        if self._numbers and has_edits:
            return object_states.restored({}, self.under, self._numbers)
        return object_states.automatic(self.under)

    def _stored(self, state: ObjectEdits) -> Entry:
        return object_states.stored(state)

    def _restored(self, stored: Entry) -> ObjectEdits:
        numbers = self._numbers if "found" in stored else None  # earlier versions kept none
        return object_states.restored(stored, self.under, numbers)

    def _without_deed(self, deed: Deed, before: ObjectEdits, after: ObjectEdits) -> ObjectEdits:
        # Pieces that only a later run has found are gone because of it, too.
        made = {k for k, one in self.state.edits.items() if one.into in deed.numbers}
        return self.state.with_edits({k: before.edit_of(k) for k in (*deed.numbers, *made)})


def _results_in(site: Site) -> list[LineResult]:
    results = [one.result for one in site.placed if one.result]
    if len(results) < len(site.placed):
        raise InputError("the lines' traces are not at hand; open the project in gprhyp view")
    return results
