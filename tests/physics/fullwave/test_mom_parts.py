import subprocess
import sys

import numpy as np
import pytest
from scipy import linalg
from scipy.special import hankel1

from gprhyp_plugin.physics.fullwave import toeplitz
from gprhyp_plugin.physics.fullwave.mom_green import green, tabulated_green
from gprhyp_plugin.physics.fullwave.mom_kernels import line_kernel


@pytest.mark.parametrize("k", [40 + 0j, 40 + 2j, 30 + 29j])
def test_the_green_function_is_scipys(k):
    distance = np.geomspace(1e-7, 2 if k.imag else 500, 3000)
    exact = 0.25j * np.array([hankel1(0, k * distance), -k * hankel1(1, k * distance)])
    assert np.abs(green(k, distance) / exact - 1).max() < 1e-7
    assert np.abs(tabulated_green(k, distance) / exact - 1).max() < 1e-5


@pytest.mark.parametrize("steps", [toeplitz.MOST_STEPS, 1], ids=["converged", "stalled"])
@pytest.mark.parametrize("count", [11, 97, 240])
def test_toeplitz_matrices_act_as_dense_ones(count, steps, monkeypatch):
    monkeypatch.setattr(toeplitz, "MOST_STEPS", steps)
    column = line_kernel(50 + 0j, 0.006, count) + (4 + 1j) * line_kernel(100 + 12j, 0.006, count)
    rows, dense = (
        np.random.default_rng(0).normal(size=(3, count)) + 0j,
        linalg.toeplitz(column, column),
    )
    first = toeplitz.first_of_inverse(column)
    assert toeplitz.solve_toeplitz(first, rows) @ dense == pytest.approx(rows, abs=1e-5)
    for part in (range(count), range(3, 8)):
        assert toeplitz.times_toeplitz(column, rows, part) == pytest.approx((rows @ dense)[:, part])


def test_a_small_scene_loads_no_slow_library():
    program = (
        "import sys, gprhyp_plugin as gh; gh.scattered_field(gh.scenario(1), 0, 2.5, 'mom'); "
        "print(*{'scipy', 'joblib', 'psutil'} & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", program]).strip()
