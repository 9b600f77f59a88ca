"""Why a fit or a drawing should be offered to the user, and not simply applied."""

from collections.abc import Sequence

import numpy as np

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import BAR, FOUND, BuriedObject, is_by_eye, places_of
from gprhyp_plugin.model.units import ComplexArray
from gprhyp_plugin.workflows.editing.drawing import FAINT
from gprhyp_plugin.workflows.editing.shapes import along_of, feet, part, runs, ways_of
from gprhyp_plugin.workflows.editing.subsurface import PARALLEL, Subsurface
from gprhyp_plugin.workflows.site.objects import BAR_SPACING

MOSTLY = 0.75  # of an object's length, for it to be the same as another
SHORTER = 0.85  # of its length, and one gap between lines less
WIDER = 1.5  # times its interval
DEEPER = 1.25  # times the least cover, by which a hole is planned
MOVED = 0.6  # of the reach of one echo
STEEPEST = 0.3  # the slope between two ends that are joined


def poorly_shown(under: Subsurface, stroke: ComplexArray, one: BuriedObject) -> Notice | None:
    """If the echo is faint, or shows along only a part of what was drawn."""
    length, shown = along_of(stroke)[-1], float(np.ptp(feet(stroke, places_of(one)).along))
    closed = abs(stroke[-1] - stroke[0]) < under.shortest and one.length > SHORTER * length
    if shown >= length - 2 * under.shortest or closed:
        return FAINT if FAINT in one.notes else None
    return Notice("echo_shorter", shown_m=shown, drawn_m=length)


def among_others(
    under: Subsurface, new: BuriedObject, others: Sequence[BuriedObject]
) -> tuple[BuriedObject, list[BuriedObject], Notice | None]:
    """What is left of a new shape, the objects that become parts of it, and why to ask first.

    It takes in what lies wholly on it, and stops at what goes on beyond it. What one line alone
    has seen needs no asking. A shape that was set by eye takes nothing.
    """
    trail = under.trail(new)
    on = {one: under.away(trail, under.trail(one)) < 1 for one in others}
    met = [one for one in others if on[one].any()]
    same = [k for k in met if on[k].mean() >= MOSTLY and (k.length or not new.length)]
    if is_by_eye(new):
        return new, [], Notice("drawn_twice", object=same[0].id) if same else None
    inside = [k for k in met if np.mean(under.away(under.trail(k), trail) < 1) >= MOSTLY]
    for one in same:
        if one not in inside or new.length - one.length < under.shortest:
            raise InputError(f"that is object {one.id} already; accept, extend or reshape that one")
    steps = under.steps(trail)
    step = new.length / max(steps.size - 1, 1)
    beyond = [k for k in met if k not in inside and on[k].sum() * step > under.shortest]
    if beyond:
        free = runs(~np.any([on[one] for one in beyond], axis=0)) or [(0, 0)]
        first, last = max(free, key=lambda run: run[1] - run[0])
        if steps[last] - steps[first] < under.shortest:
            raise InputError(f"that is object {beyond[0].id} already; extend or join that one")
        # It goes right up to the other's end, which lies somewhere between two steps.
        meets = feet(trail.places, np.concatenate([places_of(k)[[0, -1]] for k in beyond]))
        ends = meets.along[meets.distance < under.near]
        start = ends[(ends <= steps[first]) & (ends > steps[first] - step - under.near)]
        end = ends[(ends >= steps[last]) & (ends < steps[last] + step + under.near)]
        new = part(new, max(start, default=steps[first]), min(end, default=steps[last]))
        trail = under.trail(new)
        inside = [k for k in inside if np.mean(under.away(under.trail(k), trail) < 1) >= MOSTLY]
    if sure := [one.id for one in inside if one.length or one.status == FOUND]:
        return new, inside, Notice("drawn_over", objects=sure)
    return new, inside, Notice("drawn_up_to", objects=[k.id for k in beyond]) if beyond else None


def kind_of(under: Subsurface, new: BuriedObject, others: Sequence[BuriedObject]) -> str:
    """A bar, if it runs beside one at the same depth."""
    if not new.length:
        return new.kind
    trail = under.trail(new)
    middle = trail.at(halfway := np.array([new.length / 2]))
    for other in (under.trail(one) for one in others if one.kind == BAR and one.length):
        distance, along = feet(other.places, middle.places)
        turn = ways_of(trail.places, halfway, new.length) * ways_of(other.places, along, 1e3).conj()
        level = abs(other.at(along).times - middle.times) < under.period / 2
        if distance < BAR_SPACING and abs(turn.imag) < PARALLEL / 3 and level:
            return BAR
    return new.kind


def agree(under: Subsurface, one: BuriedObject, other: BuriedObject) -> bool:
    """Whether two fits are of the same echo, and the second has kept most of its length. Close
    lines see an object's ends from beyond them, by about its depth."""
    slack = 2 * float(one.path[:, 2].max()) + under.gap
    on = np.mean(under.away(under.trail(other), under.trail(one)) < 1) >= 0.5
    return bool(on and other.length >= min(SHORTER * one.length, one.length - slack))


def worse_fit(
    under: Subsurface, old: BuriedObject, new: BuriedObject, others: Sequence[BuriedObject]
) -> Notice | None:
    """Of what was set by eye, only a loss of length or a jump to another object counts."""
    before, after = under.trail(old), under.trail(new)
    for one in (one for one in others if bool(one.length) == bool(new.length)):
        trail = under.trail(one)
        if (
            np.mean(under.away(after, trail) < MOVED)
            >= 0.5
            > np.mean(under.away(before, trail) < MOVED)
        ):
            return Notice("fit_on_neighbor", object=one.id)
    if new.length < max(SHORTER * old.length, old.length - under.shortest) - under.gap / 2:
        return Notice("fit_shorter", length_m=new.length, before_m=old.length)
    if FAINT in new.notes and FAINT not in old.notes:
        return FAINT
    if is_by_eye(old):
        return None
    if np.mean(under.away(after, before) < MOVED) < 0.5:
        distance, along = feet(before.places, after.places)
        shift = np.hypot(distance, after.covers - before.at(along).covers)
        return Notice("fit_moved", distance_m=float(np.median(shift)))
    widths = [float(np.median(one.cover_high - one.cover_low)) for one in (old, new)]
    if widths[1] > WIDER * widths[0]:
        return Notice("fit_wider", width_m=widths[1], before_m=widths[0])
    least = [float(one.cover_low.min()) for one in (old, new)]
    if least[1] > DEEPER * least[0]:
        return Notice("fit_promises_more", least_m=least[1], before_m=least[0])
    return None


def poor_join(under: Subsurface, one: BuriedObject, other: BuriedObject) -> Notice | None:
    """The end of one is joined to the start of the other."""
    a, b = places_of(one), places_of(other)
    apart, step = abs(b[0] - a[-1]), abs(other.path[0, 2] - one.path[-1, 2])
    if step > STEEPEST * apart + under.wavelength / 2:
        return Notice("join_at_other_cover", step_m=float(step))
    out, on = (
        ways_of(a, np.array([one.length]), under.shortest),
        ways_of(b, np.zeros(1), under.shortest),
    )
    aside = max(abs(((b[0] - a[-1]) * way.conj()).imag[0]) for way in (out, on))
    doubles_back = (out * on.conj()).real[0] < -0.5
    # An elbow is no side step, since its two legs differ in direction.
    steps_aside = abs((out * on.conj()).imag[0]) < PARALLEL and aside > under.near + apart / 2
    return Notice("join_off_course") if doubles_back or steps_aside else None


def both(first: Notice | None, second: Notice | None) -> Notice | None:
    return Notice("several", parts=[first, second]) if first and second else first or second
