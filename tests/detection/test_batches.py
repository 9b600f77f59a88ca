"""Echoes that are worked on together must come out as they do one by one."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from gprhyp_plugin.detection.echo import Smoother, apexes_at
from gprhyp_plugin.detection.evidence import Wave
from gprhyp_plugin.detection.neighbors import ROW_STEP
from gprhyp_plugin.detection.residual import Residual
from gprhyp_plugin.detection.separation import ranked
from gprhyp_plugin.detection.tracking import model
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.section import Section


def noisy_residual():
    values = np.random.default_rng(0).standard_normal((200, 120)).astype(np.float32)
    t, x = np.arange(60) / 8 - 1, 0.008 * np.arange(200)
    return Residual(Section(values.view(np.complex64), t, x, 1.0, Antenna(offset=0.04), "none"))


@given(st.lists(st.tuples(st.integers(0, 99), st.integers(0, 30), st.floats(0, 5)), max_size=30))
def test_crossing_curves_have_other_ranks_and_the_higher_row_comes_first(curves):
    first, width, periods = np.reshape(curves, (-1, 3)).T
    ranks = ranked(first, first + width, periods)
    for one, other in itertools.permutations(range(len(curves)), 2):
        if first[one] <= first[other] + width[other] and first[other] <= first[one] + width[one]:
            assert ranks[one] != ranks[other]
            assert ranks[one] < ranks[other] or periods[one] >= periods[other] - ROW_STEP


def test_echoes_of_unlike_lengths_that_overlap_are_modelled_and_subtracted_as_alone():
    together, in_turn = noisy_residual(), noisy_residual()
    places = np.array([(0.02, 1, 2), (0.5, 5.5, 3), (0.6, 2, 5), (0.7, 1, 1.5), (1.59, 3, 2)])
    apexes = apexes_at(together.section, *places.T[..., None])
    echoes, enough = model(together, apexes)
    assert enough.all()
    for alone in [model(in_turn, apex[None])[0] for apex in apexes]:
        alone.add_to(in_turn, -1)
    echoes.add_to(together, -1)
    assert np.abs(together.values - noisy_residual().values).max() > 0.1
    assert np.abs(together.values - in_turn.values).max() < 1e-4


def test_smoothing_is_gaussian_and_does_not_fade_at_the_ends():
    values, widths = np.random.default_rng(0).standard_normal((3, 40)), [1.0, 3.0, 50.0]
    inside = np.arange(40) < np.array([[40], [25], [6]])
    smoothed = Smoother(np.reshape(widths, (3, 1)), inside)(values * inside)
    for row, own, found, width in zip(values, inside, smoothed, widths, strict=True):
        sums, weights = (
            ndimage.gaussian_filter1d(one, width, mode="constant", radius=int(2.5 * width + 1))
            for one in (row[own], np.ones(own.sum()))
        )
        assert found[own] == pytest.approx(sums / weights, abs=1e-5)
        assert not found[~own].any()


def test_a_wave_is_read_between_its_pixels_and_is_nothing_off_them():
    def wave(row, column):
        return np.cos(2 * np.pi * row / 8) * np.exp(-(((row - 30) / 12) ** 2)) * (1 + column)

    image = wave(np.arange(61)[:, None], np.arange(9)).astype(np.float32)
    read, rows = Wave(image), np.linspace(10, 50, 17)[:, None]
    columns = np.array([0, 3.3, 8])
    assert read(rows, columns).real == pytest.approx(wave(rows, columns), abs=0.02)
    assert read(np.array([30.0]), np.array([2.0])) == pytest.approx(
        signal.hilbert(image[:, 2])[30], abs=0.01
    )
    assert not read(np.array([-0.1, 60.1, 30, 30]), np.array([2, 2, -0.1, 8.1])).any()
