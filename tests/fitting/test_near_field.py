import numpy as np
import pytest

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.near_field import NearField
from gprhyp_plugin.model.acquisition import GIVEN, Acquisition, Fact
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import TYPES
from gprhyp_plugin.physics.rays.oriented import Stations


def lags(name, cover, index=2.5):
    """From the apex outward: by a line's tables, and by a grid's sum of dipoles' fields."""
    facts = (Fact(value, GIVEN) for value in (1.5, 0.0, 0.04, 0.0))
    acquisition = Acquisition(*facts, TYPES[name], GIVEN, None, None)
    near_field, antenna = NearField(acquisition, Settings()), acquisition.antenna
    x = np.linspace(0, 1.3 * cover, 14)
    curves = Curves(x[None], np.zeros((1, x.size)), np.ones((1, x.size), bool), antenna)
    parameters = np.array([[0, np.log(cover), np.log(index), 0]])
    axis = Axis(0, 0, cover, np.pi / 2, 0, 0, Ground(index))
    stations = Stations(x + 0j, np.ones(x.size), antenna)
    return (
        -near_field.corrected(curves, parameters, np.array([[1.5]])).t[0],
        near_field.oriented_lags(axis, stations, 1.0 * (x == 0), 1.5),
    )


@pytest.mark.parametrize("name", ["line-source", "shielded"])
def test_a_grid_and_a_line_bend_a_square_crossing_alike(name):
    line, grid = lags(name, 0.1)
    assert np.ptp(grid - line) < 0.15 * np.ptp(line)


def test_a_dipole_becomes_a_line_source_with_depth():
    shallow, deep = (np.abs(np.subtract(*lags("line-source", d))).max() for d in (0.1, 0.8))
    assert deep < shallow / 3
