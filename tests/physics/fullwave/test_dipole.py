import numpy as np
import pytest

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.physics.fullwave.halfspace import dipole_field, transmitted_field, wavenumber

FREQUENCIES = np.array([0.8, 1.5])


def test_without_ground_it_is_the_textbook_dipole():
    reach, bearing, height, depth = np.array([0, 0.1, 0.4]), 0.7, 0.05, 0.15
    (field,) = dipole_field(reach, np.array([depth]), FREQUENCIES, Ground(1), Antenna(height))
    even, double, down = field.swapaxes(0, 1)
    ours = [
        even + double * np.cos(2 * bearing),
        double * np.sin(2 * bearing),
        down * np.cos(bearing),
    ]

    place = np.array([reach * np.cos(bearing), reach * np.sin(bearing), height + depth + 0 * reach])
    distance = np.linalg.norm(place, axis=0)[:, None]
    unit, kr = place[..., None] / distance, distance * wavenumber(FREQUENCIES)
    dipole = np.array([1, 0, 0])[:, None, None]
    dyad = (1 + 1j / kr - 1 / kr**2) * dipole - (1 + 3j / kr - 3 / kr**2) * unit * unit[0]
    exact = dyad * np.exp(1j * kr) / (4 * np.pi * distance)
    assert np.abs(ours - exact).max() < 0.01 * np.abs(exact).max()


def test_a_row_of_dipoles_is_a_line_source():
    x, y, depth, index = 0.12, np.arange(-3, 3, 0.005), 0.1, 2.5
    field = dipole_field(np.hypot(x, y), np.array([depth]), FREQUENCIES, Ground(index), Antenna())[
        0
    ]
    along = field[:, 0] + field[:, 1] * np.cos(2 * np.arctan2(x, y))[:, None]
    line = transmitted_field(np.array([x]), depth, FREQUENCIES, Ground(index), Antenna())[:, 0]
    assert 0.005 * along.sum(axis=0) == pytest.approx(line, rel=0.01)
