"""The tracer alone, on sightings that are placed exactly."""

import numpy as np
import pytest

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.processing.tracks import courses_from_gps
from gprhyp_plugin.tracing.judging import is_found
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import trace

INDEX = 2.6


def traced(rows, gap, times=None, angle=90):
    """`rows` holds the x of each line's apexes."""
    courses = {k: Course.straight((0, 2), 1j * k * gap) for k in range(len(rows))}
    known = {"period": 0.6, "confidence": 0.95, "strength": 0.0, "index_error": 0.04}
    known["index"] = np.log(INDEX * np.sin(np.radians(angle)))
    parts = [
        Sightings.of(
            np.array(x), time=times[k] if times else 1.2, target=np.arange(len(x)) + 1, **known
        ).placed(k, courses[k])
        for k, x in enumerate(rows)
    ]
    tracing = trace(Sightings.joined(parts), Net(courses))
    return [one for one in tracing.traced if is_found(one, tracing)], tracing


def azimuths(found):
    return [np.angle(one.path.direction.mean(), deg=True) % 180 for one in found]


def test_a_mat_is_traced_squarely_and_never_along_its_diagonals():
    bars = np.arange(0.1, 2, 0.2)
    found, _ = traced([bars, bars, np.delete(bars, 4), bars, bars], 0.3)
    assert azimuths(found) == pytest.approx([90] * 10)
    assert sorted(one.path.rows.size for one in found) == [4] + [5] * 9


def test_a_skew_is_sure_only_where_the_lines_are_close_enough_to_tell():
    def skewed(gap):
        rows = [np.arange(0.1, 1.9, 0.2) + (0.5 * gap * n) % 0.2 for n in range(8)]
        return traced(rows, gap, angle=63.4)[0]

    close, wide = skewed(0.05), skewed(0.3)
    assert azimuths(close) == pytest.approx([63.4] * len(close), abs=0.1)
    assert len(close) >= 9
    assert {one.mat.rival for one in close} == {None}
    (mat,) = {one.mat for one in wide}
    assert 63.4 in [pytest.approx(np.degrees(way), abs=1) for way in (mat.azimuth, mat.rival)]


def test_lapped_sheets_are_two_sets_of_wires():
    bars = np.arange(0.1, 1.2, 0.15)
    found, _ = traced([bars + 0.01 * (k > 5) for k in range(10)], 0.1, [1.3] * 6 + [1.1] * 4)
    assert sorted(one.path.rows.size for one in found) == [4] * 8 + [6] * 8


def test_bars_that_rise_over_a_few_lines_are_not_lapped():
    times = [1.3] * 5 + [1.2, 1.1] + [1.08] * 3
    found, _ = traced([np.arange(0.1, 1.2, 0.15)] * 10, 0.1, times)
    assert [one.path.rows.size for one in found] == [10] * 8


def test_a_pipe_does_not_run_down_the_flank_of_its_end_and_up_a_stones():
    y = 0.25 * np.arange(16)
    end, stone = np.hypot(0.4, np.maximum(y - 2.25, 0)), np.hypot(0.7, y - 3.6)
    (pipe,), _ = traced([[1.0]] * 16, 0.25, [*2 * INDEX * np.minimum(end, stone) / 0.2998])
    assert pipe.path.points.imag.max() == pytest.approx(2.25, abs=0.4)


def test_scattered_stones_are_seldom_traced():
    rng, linked = np.random.default_rng(3), 0
    for _ in range(40):
        times = [*rng.uniform(1, 3, (8, 3))]
        linked += sum(k.path.rows.size for k in traced(rng.uniform(0, 2, (8, 3)), 0.3, times)[0])
    assert linked < 0.01 * 40 * 24


def test_the_lines_beside_a_stone_do_not_make_it_a_pipe():
    away = 0.1 * np.arange(7) - 0.32
    found, tracing = traced([[1.0]] * 7, 0.1, [*2 * INDEX * np.hypot(0.25, away) / 0.2998])
    (point,) = tracing.points
    assert (found, point.rows.size, point.place) == ([], 7, pytest.approx(1 + 0.32j, abs=0.01))


def walked(starts, wander, rng):
    """Lines of 10 m toward the east, with fixes that wander and drift."""
    along, tracks = np.arange(0, 10, 0.1), []
    for start in starts:
        errors = rng.normal(0, wander, along.size + 1) + 1j * rng.normal(0, wander, along.size + 1)
        tracks.append(Course(along, start + along + errors[1:] + 4 * errors[0]))
    return courses_from_gps(tracks, [(0, 10)] * len(tracks), range(len(tracks)), False)


def test_a_staked_grid_is_offered_only_where_the_fixes_allow_it():
    rng, even = np.random.default_rng(1), 0.5j * np.arange(12)
    rough = walked(even, 0.05, rng)
    misses = [np.std([k.places[0] for k in own] - even) for own in (rough.walked, rough.staked)]
    assert misses[0] > 0.2 > 0.08 > misses[1]
    assert walked(even + rng.normal(0, 0.2, 12), 0.002, rng).staked is None


def test_a_bent_track_stays_bent():
    along = np.arange(0, 12, 0.1)
    arc = 8 * np.exp(1j * along / 8)
    noisy = arc + np.random.default_rng(2).normal(0, 0.03, (along.size, 2)) @ [1, 1j]
    (course,) = courses_from_gps([Course(along, noisy)], [(0, 12)], [0], False).walked
    assert np.abs(course.at(along) - arc).max() < 0.08
