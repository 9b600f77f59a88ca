"""What the page may ask for. Each call takes and gives JSON, and names the page's `units`."""

import contextlib
import secrets
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gprhyp_plugin.model.errors import InputError, check_choice, check_number, unexpected
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.client.objects import units_of
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workbench.actions import NO_OBJECTS, on_the_plan, proposed
from gprhyp_plugin.workbench.edit_list import in_words, outcome
from gprhyp_plugin.workbench.holes import holes_entry
from gprhyp_plugin.workbench.overview import names_of, object_entry, overview, target_entry, worded
from gprhyp_plugin.workbench.packing import origin_of
from gprhyp_plugin.workbench.panels import Panels, model_of
from gprhyp_plugin.workbench.sections import Pictures, curve_of, curves, known_steps, section_entry
from gprhyp_plugin.workbench.session import Session
from gprhyp_plugin.workbench.slices import slices_of
from gprhyp_plugin.workbench.typed import place_of, units_named, value_of, values_of
from gprhyp_plugin.workbench.warming import Warming
from gprhyp_plugin.workflows.editing.deeds import Deed, built_on
from gprhyp_plugin.workflows.editing.editor import Proposal
from gprhyp_plugin.workflows.editing.history import History
from gprhyp_plugin.workflows.editing.journal import OBJECTS
from gprhyp_plugin.workflows.editing.objects import ObjectEditor
from gprhyp_plugin.workflows.editing.site import SiteEditor

PROPOSED_HOLES = 5


class Desk:
    def __init__(self, session: Session) -> None:
        self.session, self._pictures, self._warming = session, Pictures(), Warming(session)
        self._offer: tuple[str, Proposal[Any]] | None = None
        self._panels: Panels | None = None
        reading = (self.status, self.site, self.slices, self.section, self.tile, self.curves)
        trying = (self.steps, self.value, self.preview, self.panels, self.holes, self.warm)
        writing = (self.edit, self.use, self.step, self.take_back, self.save)
        self.calls: dict[str, Callable[..., Any]] = {
            call.__name__: call for call in (*reading, *trying, *writing)
        }

    def answering(self, name: str) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext() if name == "status" else self._warming.paused()

    def close(self) -> None:
        self._warming.stop()

    @property
    def editor(self) -> SiteEditor:
        """The page is served while the project still loads."""
        self.session.loaded.wait()
        if failure := self.session.failure:
            raise InputError(
                str(failure) if isinstance(failure, InputError) else unexpected(failure)
            )
        return self.session.editor

    def status(self) -> Entry:
        """It never waits. It also takes up what another window has stored."""
        session = self.session
        if session.loaded.is_set() and not session.failure and session.lock.acquire(blocking=False):
            try:
                session.revision += session.editor.refresh()
            finally:
                session.lock.release()
        return {"revision": session.revision, "busy": session.busy}

    def site(self, units: str | None = None) -> Entry:
        """Without `units`, in those of its report."""
        units = units or units_of(self.editor.found, self.session.shown.units).name
        with self._held():
            return overview(self.session, units_named(units))

    def warm(self) -> Entry:
        if len(self.editor.jobs) > 1:
            self._warming.start()
        return {}

    def slices(self, units: str) -> Entry:
        return slices_of(self.editor.found, units_named(units))

    def section(self, units: str, line: int, look: str, steps: list[str]) -> Entry:
        result = self.editor.line(line).result
        stamp, tiles = self._pictures.of(result, look, steps)
        remarks = [worded(one, units_named(units)) for one in tiles.remarks]
        about = {"line": line, "stamp": stamp, "remarks": remarks}
        return about | section_entry(result, tiles, self.editor.found)

    def tile(
        self, line: int, look: str, steps: list[str], stamp: str, level: int, index: int
    ) -> bytes:
        """Nothing, if the picture is no longer that of the `stamp`."""
        own, tiles = self._pictures.of(self.editor.line(line).result, look, steps)
        return tiles.tile(level, index) if own == stamp else b""

    def curves(self, line: int, start: float, end: float) -> Entry:
        span = check_number("start", start), check_number("end", end)
        return {"curves": curves(self.editor.line(line).result, *span)}

    def steps(self) -> Entry:
        return {"steps": known_steps()}

    def value(self, units: str, name: str, text: str) -> Entry:
        """What was typed into a box that stores nothing."""
        return {"value": value_of(name, text, units_named(units))}

    def holes(self, units: str, size: Entry, at: list[Any] | None, propose: bool = False) -> Entry:
        """The verdict `at` a place, or with `propose` clear places near it or anywhere."""
        shown = units_named(units)
        diameter, depth = (value_of(name, size.get(name), shown) for name in ("diameter", "depth"))
        margin = (
            None if size.get("margin") in (None, "") else value_of("margin", size["margin"], shown)
        )
        with self._held() as editor:
            drilling, origin = editor.drilling(diameter, depth, margin), origin_of(editor.found)
        if propose:
            found = drilling.proposed(PROPOSED_HOLES, place_of(at, shown, origin) if at else None)
        else:
            found = drilling.judged(np.array([place_of(at, shown, origin)]))
        return holes_entry(drilling, found, shown, origin)

    def panels(self, number: int) -> Entry:
        with self._held() as editor:
            if not self._objects.cylinder_of(number):
                raise InputError(
                    f"the four panels are for straight bars and pipes, and object {number} is not "
                    "one; its depth slice shows its echo"
                )
            axis, panels = self._objects.axis_with(number, {}), self._panels_now()
            drawn = {"pictures": panels.pictures(axis), "curves": panels.curves(axis, axis)}
            return drawn | model_of(axis, origin_of(editor.found))

    def preview(
        self, units: str, line: int, number: int, values: Entry, in_panels: bool = False
    ) -> Entry:
        """A target or a straight object as it would be, if it were set to these `values` by eye."""
        shown = units_named(units)
        with self._held() as editor:
            if line != OBJECTS:
                return self._drawn(
                    proposed(editor, "set", line, number, values, shown), line, shown
                )
            origin = origin_of(editor.found)
            stored = self._objects.axis_with(number, {})
            tried = self._objects.axis_with(number, on_the_plan(values_of(values, shown), origin))
            drawn = self._panels_now().curves(stored, tried) if in_panels else None
            return model_of(tried, origin) | {"curves": drawn}

    def edit(
        self, units: str, action: str, line: int, number: int = 0, values: Entry | None = None
    ) -> Entry:
        """`line` is 0 for an object. A fit that is worse is offered, and waits for `use`."""
        shown = units_named(units)
        with self._held() as editor:
            proposal = proposed(editor, action, line, number, values or {}, shown)
            if not proposal.worse:
                more = {"outcome": outcome(editor, line, proposal, shown)}
                return self._stored(lambda editor: editor.apply(proposal), shown) | more
            self._offer = secrets.token_hex(8), proposal
            about = {"key": self._offer[0], "line": line, "reason": worded(proposal.worse, shown)}
            about |= {"numbers": proposal.deed.numbers}
            return {"offer": about | self._drawn(proposal, line, shown)}

    def use(self, units: str, key: str) -> Entry:
        own, proposal = self._offer or (None, None)
        if proposal is None or own != key:
            raise InputError("that fit is no longer on offer; ask for it again")
        return self._stored(lambda editor: editor.apply(proposal), units_named(units))

    def step(self, units: str, way: str) -> Entry:
        check_choice("way", way, ("undo", "redo"))
        done = self._stored(
            SiteEditor.undo if way == "undo" else SiteEditor.redo, units_named(units)
        )
        if "said" not in done:
            raise InputError(f"there is nothing to {way}")
        return done

    def take_back(self, units: str, line: int, order: int) -> Entry:
        shown = units_named(units)
        with self._held() as editor:
            history = editor.histories.get(line, History())
            deeds = history.deeds[: history.done]
            for deed in (one for one in deeds if one.order == order):
                for later in built_on(deed, deeds)[-1:]:
                    words = in_words(editor, line, later, names_of(editor.found), shown)
                    raise InputError(f"a later edit builds on it; first take back “{words}”")
            return self._stored(lambda editor: editor.take_back(line, order), shown)

    def save(self, units: str, pdf: bool = False) -> Entry:
        with self._held():
            files, self._offer = self.session.save(bool(pdf)), None
            return {"files": files, "site": self.site(units)}

    @contextlib.contextmanager
    def _held(self) -> Iterator[SiteEditor]:
        """The editor, while no edit or save can change it."""
        self.editor  # noqa: B018 (it waits for the project, or says why it cannot be opened)
        with self.session.lock:
            yield self.session.editor

    def _stored(
        self, change: Callable[[SiteEditor], tuple[int, Deed] | None], units: Units
    ) -> Entry:
        with self._held():
            with self.session.changing() as editor:
                done = change(editor)
            if done is None:
                return {}
            said = in_words(editor, *done, names_of(editor.found), units)
            site = overview(self.session, units)
        return {"site": site, "said": said, "line": done[0], "numbers": done[1].numbers}

    def _drawn(self, proposal: Proposal[Any], line: int, units: Units) -> Entry:
        """What a proposal changes, to be drawn beside what is stored."""
        numbers, origin = proposal.deed.numbers, origin_of(self.editor.found)
        if line == OBJECTS:
            changed = (one for one in proposal.state.objects if one.id in numbers)
            return {"objects": [object_entry(one, units, origin) for one in changed]}
        result = proposal.state.applied()
        target = next(one for one in result.targets if one.id in numbers)
        entry = target_entry(target, self.session.shown.min_cover, units)
        return {"target": entry, "curve": curve_of(result, target)}

    @property
    def _objects(self) -> ObjectEditor:
        if not self.editor.objects:
            raise InputError(NO_OBJECTS)
        return self.editor.objects

    def _panels_now(self) -> Panels:
        if (views := self._objects.views) is None:
            raise InputError("these lines are too few for sections between them")
        if self._panels is None or self._panels.views is not views:
            self._panels = Panels(views, origin_of(self.editor.found))
        return self._panels
