"""Curves that are crossed at different angles share one fit."""

import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods import method_names, run_methods
from gprhyp_plugin.fitting.ray_fit import first_guess, least_squares
from gprhyp_plugin.model.antenna import Antenna

X, OFFSET, SINES = np.linspace(-0.2, 0.2, 41), 0.12, np.array([1, 0.8, 0.4])


@pytest.mark.parametrize("height", [0, 0.2])
def test_each_is_fitted_as_if_alone_with_its_own_share_of_the_offset(height):
    def fits(curves):
        exact = least_squares(curves, first_guess(curves))[0]
        return run_methods(curves, exact, method_names("all"))

    bar, held = [gh.Cylinder(0, 0.08, 0.01)], {"permittivity": 6.0, "radius": 0.01}
    scenes = (
        gh.Scene(permittivity=6, height=height, offset=OFFSET * k, cylinders=bar) for k in SINES
    )
    t = np.array([gh.travel_time(scene, X) for scene in scenes])
    x, used = np.tile(X, (3, 1)), np.ones(t.shape, dtype=bool)
    together = fits(Curves(x, t, used, Antenna(height, OFFSET), sines=SINES[:, None], **held))
    for row, sine in enumerate(SINES):
        own = slice(row, row + 1)
        (alone,) = fits(Curves(x[own], t[own], used[own], Antenna(height, OFFSET * sine), **held))
        assert together[row]["fermat"].values["cover_m"] == pytest.approx(0.08, rel=1e-5)
        for name, fit in alone.items():
            cover = together[row][name].values.get("cover_m")
            assert cover == pytest.approx(fit.values.get("cover_m"), rel=1e-4), name
