"""An object from a click or a stroke: its echo followed, and its covers from the site's targets."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import FOUND, PIPE, POINT, BuriedObject, places_of
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.tracing.paths import path_through, with_ends
from gprhyp_plugin.tracing.points import are_points
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import Traced
from gprhyp_plugin.workflows.editing.shapes import (
    BY_EYE,
    along_of,
    evenly,
    feet,
    noted,
    rows_at,
    rows_of,
    ways_of,
    with_rows,
)
from gprhyp_plugin.workflows.editing.snapping import (
    NO_SIGHTING,
    Chain,
    Snapper,
    Window,
)
from gprhyp_plugin.workflows.editing.subsurface import Subsurface, Trail
from gprhyp_plugin.workflows.site.objects import object_of_a_path

SUPPORT = 0.3  # the mean weight of an object's echoes, at least
FEWEST, LEAST_SUM = 2, 1.3  # echoes of an object, and their weights together
# By how much their weights must exceed that in all, for a new object and for an extension. Strokes
# over nothing seldom gather more.
BEYOND_CHANCE = (2.0, 0.3)
TURNS = 12  # directions in a half circle, which a click tries
PROBE = (2.0, 2.3)  # wavelengths or gaps, for which an end is followed at a time
# The ways in which it is, in turn: straight on, and then twice as far with bends to each side.
PROBES = ((1,), 2 * np.exp(1j * np.radians([0, -15, 15])))
HELD = 0.5  # of the reach of one echo: nearer than that, it is another object's
GOES_ON = 0.25  # the mean weight at which an end goes on
DRIFT = 0.1  # the slope by which a path may leave its course where no echo shows it, at 95 %
SQUARE = 0.95  # the sine of a crossing whose slant changes no cover
UNSEEN, FAINT = Notice("partly_unseen"), Notice("echo_faint")
Span = tuple[float, float]  # of time, in ns


def between(span: Span) -> Window:
    return lambda along: (np.full(along.size, span[0]), np.full(along.size, span[1]))


def around(trail: Trail, slack: float) -> Window:
    """Within `slack` ns of its own times."""
    return lambda along: (trail.at(along).times - slack, trail.at(along).times + slack)


def unfitted(under: Subsurface, places: ComplexArray, covers: FloatArray) -> BuriedObject:
    path = np.c_[places.real, places.imag, covers]
    kind, error = PIPE if places.size > 1 else POINT, under.scatter
    return BuriedObject(0, kind, FOUND, path, covers, covers, error, notes=(BY_EYE,))


def bridged(under: Subsurface, one: BuriedObject, start: float, end: float) -> BuriedObject:
    """With wider intervals between these distances along it, where no echo shows it."""
    if end - start <= 2 * under.shortest:
        return one
    steps, along = start + evenly(end - start, under.gap)[1:-1], along_of(places_of(one))
    rows, drift = rows_at(one, steps), DRIFT * np.minimum(steps - start, end - steps)
    rows[:, 3] = np.maximum(rows[:, 2] - np.hypot(rows[:, 2] - rows[:, 3], drift), rows[:, 3] / 2)
    rows[:, 4] = rows[:, 2] + np.hypot(rows[:, 4] - rows[:, 2], drift)
    own = rows_of(one)
    one = with_rows(one, np.vstack([own[along <= start], rows, own[along >= end]]))
    return noted(replace(one, plan_error=max(one.plan_error, float(drift.max()))), UNSEEN)


class Drawer:
    """Each method gives None where no echo bears the object out."""

    def __init__(self, under: Subsurface) -> None:
        self.under, self.snapper = under, Snapper(under)
        self.probe = max(PROBE[0] * under.wavelength, PROBE[1] * under.gap)

    def along(
        self, stroke: ComplexArray, window: Window, held: float | None = None
    ) -> BuriedObject | None:
        """As far as the stroke and its echo both go. The arguments are `Snapper.chain`'s."""
        chain = self.snapper.chain(stroke, window, held)
        return self._object(chain, stroke, held is not None) if self._holds(chain) else None

    def stroked(self, stroke: ComplexArray, span: Span, others: list[Trail]) -> BuriedObject | None:
        """On beyond the stroke while its echo does, or until it runs on one of the `others`."""
        chain = self.snapper.chain(stroke, between(span))
        return self._grown(chain, stroke, others) if self._holds(chain) else None

    def clicked(self, place: complex, span: Span, others: list[Trail]) -> BuriedObject | None:
        """The ridge through a place, or else the compact object there. Where several ridges cross,
        it is the best one that is none of the `others`."""
        trials = []
        for way in np.exp(1j * np.pi * np.arange(TURNS) / TURNS):
            stroke = place + way * self.probe * np.array([-1, 1])
            chain = self.snapper.chain(stroke, between(span))
            echoes = chain.echoes
            if self._holds(chain) and not self._is_a_point(chain):
                miss = feet(echoes.place, np.array([place])).distance[0] / self.snapper.reach
                known = self._lies_on(Trail(echoes.place, echoes.time, echoes.time), others) > 0.5
                if miss < 1:
                    worth = chain.support * (1 - miss**2 / 2) * (1 - known / 2)
                    trials.append((worth, chain, stroke))
        if trials:
            return self._grown(*max(trials, key=lambda one: one[0])[1:], others)
        return self.point(place, span)

    def point(self, place: complex, span: Span) -> BuriedObject | None:
        """From the surest sighting near the place."""
        under, seen = self.under, self.snapper.seen
        away = np.abs(seen.place - place) / self.snapper.reach
        away[self.snapper.ways != 0] = np.inf  # on a bar or pipe, which is no compact object
        inside = np.abs(seen.time - np.clip(seen.time, *span)) < under.period / 2
        worth = seen.confidence * (1 - away.clip(0, 1) ** 2 / 2) * inside * (away < 1)
        if worth.max(initial=0) < SUPPORT / 2:
            return None
        own = seen[worth.argmax(keepdims=True)]
        covers = under.depths.at(own.place, own.time, int(own.line[0]))
        if target := under.depths.targets.get(int(worth.argmax())):
            covers = covers._replace(low=np.minimum(covers.low, target.cover.low))
        path = np.c_[own.place.real, own.place.imag, covers.cover]
        error = float(np.hypot(under.underground.reach, under.scatter))
        return BuriedObject(0, POINT, FOUND, path, covers.low, covers.high, error)

    def strongest(self, stroke: ComplexArray) -> float:
        """The cover in m of the strongest echo under a stroke, below the direct wave."""
        along, time = along_of(stroke), self.snapper.volume.time
        level = self.snapper.level(np.interp(evenly(along[-1], self.under.near), along, stroke))
        buried = time > min(self.under.period / 2, time[-2])
        return self.under.cover_at(float(time[np.argmax(level.mean(axis=0) * buried)]))

    def _holds(self, chain: Chain) -> bool:
        """Over the stretch that its echoes span, which must be a good part of the stroke."""
        echoes = chain.echoes
        if echoes.cut.size < FEWEST or echoes.weight.sum() < LEAST_SUM:
            return False
        return echoes.weight.sum() >= SUPPORT * chain.spanned and chain.support >= 0.7 * SUPPORT

    def _lies_on(self, trail: Trail, others: list[Trail]) -> float:
        """The share of it that runs on any of them."""
        return float(np.mean(self.under.nearest(trail, others) < 1))

    def _seen(self, chain: Chain) -> tuple[Sightings, Sightings, np.ndarray, FloatArray]:
        """The site's sightings with the chain's crests, those crests, the chain's rows, and a log
        index for each row."""
        rows, known = chain.echoes.row.copy(), self.snapper.seen
        crests = self.snapper.sightings(chain)[rows == NO_SIGHTING]
        rows[rows == NO_SIGHTING] = len(known) + np.arange(len(crests))
        found = self.under.underground
        ground = np.r_[found.tracing.ground, np.full(len(crests), np.log(found.ground.index))]
        return Sightings.joined([known, crests]), crests, rows, ground

    def _is_a_point(self, chain: Chain) -> bool:
        """The lines beside a stone see it too, and so make a short chain."""
        seen, _, rows, ground = self._seen(chain)
        rows = rows[chain.echoes.weight >= SUPPORT / 2]
        if rows.size < 3:
            return True
        return not self.snapper.ways[rows[rows < self.snapper.ways.size]].any() and are_points(
            seen, rows, ground, self.under.net
        )

    def _grown(self, chain: Chain, stroke: ComplexArray, others: list[Trail]) -> BuriedObject:
        """The first object serves as the stroke of the last, so that a rough one leaves no mark."""
        under, first = self.under, self._object(chain, stroke)
        places, times = chain.echoes.place, chain.echoes.time
        for _ in range(2):
            while more := self._beyond(places, times, others):
                places, times = np.r_[places, more.places], np.r_[times, more.times]
            places, times = places[::-1], times[::-1]
        if places.size == chain.echoes.place.size:
            places = places_of(first)
            times = np.interp(feet(stroke, places).along, np.sort(chain.echoes.along), times)
        steps = evenly(along_of(places)[-1], under.shortest)
        guide = Trail(places, times, times).at(steps)
        final = self.snapper.chain(guide.places, around(guide, under.period / 4))
        return self._object(final, guide.places) if self._holds(final) else first

    def _beyond(self, places: ComplexArray, times: FloatArray, others: list[Trail]) -> Trail | None:
        """The echoes that go on from the last of these: straight on, or round a bend."""
        under, along = self.under, along_of(places)
        way = ways_of(places, along[-1:], self.probe)[0]
        time = float(np.median(times[along > along[-1] - self.probe / 2]))
        for turns in PROBES:
            trials = (self._probed(places[-1], way * turn, time) for turn in turns)
            gain, ahead = max(trials, key=lambda one: one[0])
            if gain > 0:
                break
        else:
            return None
        behind = places[along < along[-1] - 2 * self.probe]
        step = Trail(
            *(np.r_[start, k] for start, k in zip((places[-1], 0, time), ahead, strict=True))
        )
        held = np.interp(
            along_of(step.places), under.steps(step), under.nearest(step, others) < HELD
        )
        stops = held[1:] > 0.5
        if behind.size:  # a ring closes
            stops |= feet(behind, ahead.places).distance < under.gap
        count = int(np.r_[stops, True].argmax())
        return Trail._make(one[:count] for one in ahead) if count else None

    def _probed(self, start: complex, way: complex, time: float) -> tuple[float, Trail]:
        """The echoes that go on best that way, and by how much they outweigh the gaps among them.
        The size of `way` counts in probes."""
        near, half = self.under.near / 2, self.under.period / 2
        stroke = start + way * np.array([0, self.probe])
        echoes, cuts = chain = self.snapper.chain(stroke, between((time - half, time + half)), time)
        echoes = echoes.rows(np.flatnonzero(echoes.along > near))
        counts = np.cumsum(chain.telling & (cuts.along > near))[echoes.cut]
        gains = np.r_[0, np.cumsum(echoes.weight) - GOES_ON * np.maximum(counts, 1)]
        echoes = echoes.rows(np.arange(gains.argmax()))
        return float(gains.max()), Trail(echoes.place, 0 * echoes.time, echoes.time)

    def _object(self, chain: Chain, stroke: ComplexArray, held: bool = False) -> BuriedObject:
        """One that is `held` by another object needs less to be believed."""
        under, (seen, crests, rows, ground) = self.under, self._seen(chain)
        path = with_ends(path_through(seen, rows, ground, under.gap), seen, under.net)
        # A target that lay on no path was fitted as if crossed squarely, and its cover is too deep.
        ways = np.r_[self.snapper.ways, np.zeros(len(crests))][path.rows]
        slanted = path.rows[(ways == 0) & (path.sines(seen) < SQUARE)]
        depths = under.depths.including(crests, without=slanted)
        one = object_of_a_path(Traced(path, 0.0), depths, under.net)
        one = replace(one, plan_error=float(np.hypot(one.plan_error, under.scatter)))
        one = with_rows(one, rows_of(one))
        if chain.echoes.weight.sum() - SUPPORT * chain.spanned < BEYOND_CHANCE[held]:
            one = noted(one, FAINT)
        steps = np.sort(feet(places_of(one), path.place).along)
        for start, end in reversed(np.c_[steps[:-1], steps[1:]].tolist()):
            one = bridged(under, one, start, end)
        forward = np.diff(feet(stroke, places_of(one)[[0, -1]]).along)[0] >= 0
        return one if forward else with_rows(one, rows_of(one)[::-1])
