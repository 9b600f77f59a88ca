"""Courses from GPS fixes keep the shape of the walk."""

import numpy as np
import pytest
from radar_files import NORTH, START
from scipy.signal import savgol_filter

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.profile import Track
from gprhyp_plugin.processing.tracks import courses_from_gps, savitzky_golay
from gprhyp_plugin.workflows.locations import outline

WALKS = {
    "back and forth": [2 * (k // 2) + 20j * ((k + 1) // 2 % 2) for k in range(40)],
    "a corner": [0, 30, 30 + 30j],
    "a detour": [0, 100, 100 + 2j, 102 + 2j, 102, 200],
    "a spiral": np.linspace(2, 12, 900) * np.exp(1j * np.linspace(0, 30, 900)),
    "there and back": [0, 25, 0],
}


def walk(corners):
    corners = np.array(corners, complex)
    return Course(np.r_[0, np.cumsum(np.abs(np.diff(corners)))], corners)


def fixes(true, every, noise):
    along = np.arange(0, true.length + 1e-9, every)
    errors = [1, 1j] @ np.random.default_rng(0).normal(0, noise, (2, along.size))
    return Course(along, 4e5 + 5e6j + true.at(along) + errors)


def misses(true, track, precise=False):
    (course,) = courses_from_gps([track], [(0, true.length)], [0], precise).walked
    return np.abs(course.at(track.along) - 4e5 - 5e6j - true.at(track.along))


@pytest.mark.parametrize("name", WALKS)
@pytest.mark.parametrize("every", [0.2, 1.0])
@pytest.mark.parametrize("noise", [0, 0.01, 0.1])
def test_a_bent_course_is_as_good_as_its_fixes(name, every, noise):
    true = walk(WALKS[name])
    found = misses(true, fixes(true, every, noise))
    assert found.max() < 0.05 + 5 * noise
    assert np.sqrt(np.mean(found**2)) < 0.02 + np.sqrt(2) * noise


def test_a_short_corner_is_not_taken_for_an_rtk_receivers_scatter():
    true = walk([0, 2, 2 + 2j])
    assert misses(true, fixes(true, 0.1, 0.005), precise=True).max() < 0.06


@pytest.mark.parametrize("corners", [[0, 40], WALKS["a corner"]])
def test_a_stray_fix_is_no_detour(corners):
    track = fixes(walk(corners), 0.5, 0.03)
    track.places[30] += 3j
    assert misses(walk(corners), track).max() < 0.15


def test_an_antenna_beside_the_track_stays_there_after_a_corner():
    course = walk(WALKS["a corner"]).beside(0.5)
    assert course.at(np.array([1, 29, 31, 59])) == pytest.approx(
        [1 + 0.5j, 29 + 0.5j, 29.5 + 1j, 29.5 + 29j]
    )


def test_the_outline_keeps_the_corners():
    true = walk(WALKS["back and forth"])
    x = np.arange(0, true.length, 0.5)
    north, east = true.at(x).imag / NORTH, true.at(x).real / NORTH / np.cos(np.radians(START[0]))
    rows = np.array(outline(Track(np.arange(x.size), START[0] + north, START[1] + east), x))
    assert np.abs(np.interp(x, rows[:, 0], rows[:, 1]) - START[0] - north).max() < 0.1 / NORTH


@pytest.mark.parametrize(("size", "degree"), [(3, 1), (3, 2), (11, 2), (41, 1), (41, 2)])
def test_the_filter_of_tracks_is_scipys(size, degree):
    east, north = np.random.default_rng(0).normal(size=(2, 41)).cumsum(axis=1)
    expected = savgol_filter(east, size, degree) + 1j * savgol_filter(north, size, degree)
    assert savitzky_golay(east + 1j * north, size, degree) == pytest.approx(expected, abs=1e-9)
