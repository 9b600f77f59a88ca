"""Which echoes a site may set aside as the ground's own."""

from dataclasses import replace

import numpy as np
import pytest

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.tracing.clutter import clutter_of, without
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import trace

LINES, GRAVEL = 14, -3.0  # the gravel's log strength, where the main pipe's is 0
MAIN, STONE = (3.0, 20.0, 0.0), (7.0, 9.0, -0.5)


def site(on_every_line=(MAIN,), on_one_line=(STONE,), gravel=5):
    """Rows are (x, time, strength). The given ones come first on their lines."""
    rng, parts = np.random.default_rng(1), []
    courses = {k: Course.straight((0, 12), 0.5j * k) for k in range(LINES)}
    for k, course in courses.items():
        grains = rng.uniform([0, 6, GRAVEL - 0.3], [12, 12, GRAVEL + 0.3], (gravel, 3))
        rows = [*on_every_line, *(on_one_line if k == 6 else ()), *grains]
        x, time, strength = np.reshape(rows, (-1, 3)).T
        known = {"period": 2.5, "confidence": 0.8, "index": np.log(3), "index_error": 0.05}
        seen = Sightings.of(x, time=time, strength=strength, target=np.arange(x.size) + 1, **known)
        parts.append(seen.placed(k, course))
    return Sightings.joined(parts), Net(courses)


def at(seen, row):
    return (seen.x == row[0]) & (seen.time == row[1])


def test_gravel_is_clutter_but_a_stone_and_a_pipe_are_not():
    seen, net = site()
    clutter = clutter_of(tracing := trace(seen, net), [])
    assert not clutter[at(seen, MAIN) | at(seen, STONE)].any()
    assert clutter[seen.strength < -2].mean() > 0.9
    left = np.concatenate([one.rows for one in without(tracing, clutter).points])
    assert at(seen, STONE)[left].any() and not clutter[left].any()


def test_a_cable_as_faint_as_the_gravel_is_kept_and_so_is_all_that_is_like_it():
    seen, net = site([MAIN, (9.0, 9.0, GRAVEL)])
    assert not clutter_of(trace(seen, net), []).any()


@pytest.mark.parametrize("change", [{"on_every_line": ()}, {"gravel": 0}])
def test_a_faint_echo_stays_with_no_object_to_compare_or_no_crowd(change):
    seen, net = site(on_one_line=[(7.0, 9.0, GRAVEL)], **change)
    assert not clutter_of(trace(seen, net), []).any()


def test_a_faint_echo_at_a_depth_of_its_own_stays():
    deep = (7.0, 30.0, GRAVEL)
    seen, net = site(on_one_line=[deep])
    clutter = clutter_of(trace(seen, net), [])
    assert clutter.any() and not clutter[at(seen, deep)].any()


def test_what_the_user_has_accepted_is_never_clutter():
    faint = (7.0, 9.0, GRAVEL)
    seen, net = site(on_one_line=[faint])
    assert clutter_of(trace(seen, net), [])[at(seen, faint)].all()
    accepted = replace(seen, confidence=np.where(at(seen, faint), 1, seen.confidence))
    assert not clutter_of(trace(accepted, net), [])[at(seen, faint)].any()
