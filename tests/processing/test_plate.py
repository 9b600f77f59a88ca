import numpy as np
import pytest
from synthetic import as_dzt, exact_line, holds

import gprhyp_plugin as gh

X = np.arange(0, 1.2, 0.02)


def ground(permittivity, height=0.35):
    pipe = gh.Cylinder(0.6, 0.1, 0.04)
    return exact_line(
        gh.Scene(permittivity=permittivity, height=height, offset=0.1, cylinders=[pipe]),
        X,
        window=9,
    )


def plate(path, height):
    """By images: the direct wave less that of a source under the plate."""
    from scipy.special import hankel1

    f, t = np.arange(0.05, 4.5, 0.05), np.arange(300) * 0.03
    k = 2 * np.pi * f / 0.299792458
    field = (
        (hankel1(0, k * 0.1) - hankel1(0, k * np.hypot(0.1, 2 * height)))
        * f**3
        * np.exp(-((f / 1.5) ** 2))
    )
    trace = (np.exp(-2j * np.pi * np.outer(t - 1.3, f)) @ field).real
    return as_dzt(gh.Profile(np.tile(trace[:, None], 3), t, np.arange(3.0)), path)


@pytest.mark.parametrize(("permittivity", "height"), [(4, 0.35), (9, 0.35), (6, 0.3)])
def test_the_surface_echo_gives_the_permittivity(tmp_path, permittivity, height):
    line = ground(permittivity)
    (free,) = gh.analyze(line, height=0.35).targets
    analysis = gh.analyze(line, height=0.35, plate=plate(tmp_path / "plate.DZT", height))
    assert analysis.to_dict()["profiles"][0]["surface_permittivity"] == pytest.approx(
        permittivity, rel=0.06
    )
    (target,) = analysis.targets
    assert holds(target.cover, 0.1)
    assert target.cover.high - target.cover.low < 0.7 * (free.cover.high - free.cover.low)


def test_a_file_that_is_no_plate_is_refused(tmp_path):
    with pytest.raises(gh.InputError, match="no recording of a metal plate"):
        gh.analyze(ground(6), height=0.35, plate=as_dzt(ground(7), tmp_path / "other.DZT"))
