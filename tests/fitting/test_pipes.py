import numpy as np
import pytest
from synthetic import C, drawn_line, exact_line, holds, ricker

import gprhyp_plugin as gh
from gprhyp_plugin.fitting.mats import in_mats


def test_a_water_pipe_is_read_by_its_top_and_rings_with_its_bore():
    pipe = gh.Cylinder(1.2, 0.6, 0.055, 80, 0.007, conductivity=0.02)
    scene = gh.Scene(permittivity=8, offset=0.16, cylinders=[pipe])
    # In a shorter window its late rings wrap round to the start, as a curve of their own.
    line = exact_line(scene, np.arange(0, 2.4, 0.04), center=0.4, window=60)
    (target,) = gh.analyze(line).targets
    assert holds(target.cover, 0.6)
    assert target.bore.value == pytest.approx(0.096, rel=0.15)
    assert gh.Target.from_dict(target.to_dict()).bore.low == pytest.approx(target.bore.low)


def test_a_steel_pipe_has_no_bore():
    scene = gh.Scene(permittivity=8, offset=0.16, cylinders=[gh.Cylinder(1.2, 0.6, 0.055)])
    line = exact_line(scene, np.arange(0, 2.4, 0.04), center=0.4, window=36)
    assert [target.bore for target in gh.analyze(line).targets] == [None]


def test_a_curve_too_sharp_for_its_time_reaches_up_to_its_top():
    def bottom(t, x):
        distance = np.hypot(x - 0.75, 0.1)
        return 0.5 * (0.1 / distance) ** 2 * ricker(t - 1.2 - 2 * distance * np.sqrt(6.5) / C)

    line = drawn_line([], extra=bottom)
    (target,) = gh.analyze(line, permittivity=6.5, near_field=False).targets
    assert target.cover.low < 0.115 < 0.16 < target.cover.high
    assert "too sharp" in " ".join(target.notes)


def test_only_a_close_level_row_is_a_mat():
    x = np.r_[0.2 * np.arange(6), 0.5, 3.0]
    assert in_mats(x, np.r_[[0.05] * 6, 0.15, 0.05]).tolist() == [0] * 6 + [-1] * 2
    assert (in_mats(x, np.full(8, 0.6)) == -1).all()
