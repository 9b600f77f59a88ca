"""Every travel-time law under its name."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.model.errors import InputError, check_array, check_choice
from gprhyp_plugin.model.scene import Scene, check_scene
from gprhyp_plugin.model.units import C, FloatArray, Floats
from gprhyp_plugin.physics.rays import bourlier
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.physics.rays.ground import frontal_time, ground_coupled_time

# (x from the axis, cover, radius, index, height, offset) to ns
Law = Callable[[FloatArray, Floats, Floats, Floats, float, float], FloatArray]

LAWS: dict[str, Law] = {
    "fermat": lambda *geometry: shortest_path(*geometry).time,
    "m1": partial(bourlier.two_leg_time, specular=False, exact=True),
    "m2": partial(bourlier.two_leg_time, specular=True, exact=True),
    "m1_approx": partial(bourlier.two_leg_time, specular=False, exact=False),
    "m2_approx": partial(bourlier.two_leg_time, specular=True, exact=False),
    "m1_hyperbola": bourlier.hyperbola_time,
    "ground_coupled": ground_coupled_time,
    "frontal": frontal_time,
}


def travel_time(
    scene: Scene,
    x: ArrayLike,
    method: str = "fermat",
    *,
    cover: ArrayLike | None = None,
    radius: ArrayLike | None = None,
    permittivity: ArrayLike | None = None,
) -> FloatArray:
    """Round trips in ns for midpoints `x`; with several cylinders, that of the first echo.

    `cover`, `radius` and `permittivity` replace the scene's by candidates that broadcast against
    `x`. "ground_coupled" and "frontal" ignore the height, as their papers do.

    >>> import gprhyp_plugin as gh
    >>> gh.travel_time(gh.scenario(1), [0, 0.5], "m1").round(2).tolist()
    [7.35, 8.43]
    >>> gh.travel_time(gh.scenario(1), [0, 0.5], cover=[[0.1], [0.2], [0.3]]).shape
    (3, 2)
    """
    check_scene(scene)
    check_choice("method", method, tuple(LAWS))
    if not scene.cylinders:
        raise InputError("the scene has no cylinder, so there is no echo to time")
    positions = check_array("x", x)
    ground = scene.permittivity if permittivity is None else permittivity
    index = np.sqrt(check_array("permittivity", ground, at_least=1))
    times = []
    for cylinder in scene.cylinders:
        top = check_array("cover", cylinder.cover if cover is None else cover, above=0)
        size = check_array("radius", cylinder.radius if radius is None else radius, at_least=0)
        try:
            away, *candidates = np.broadcast_arrays(positions - cylinder.x, top, size, index)
        except ValueError:
            raise InputError("x, cover, radius and permittivity must broadcast together") from None
        top, size, slow = candidates
        times.append(LAWS[method](away, top, size, slow, scene.height, scene.offset))
    return np.min(times, axis=0)


def hyperbola(scene: Scene) -> bourlier.Hyperbola:
    """The closed-form hyperbola of a scene with one cylinder: `.apex_time`, `.slope`, and more.

    >>> import gprhyp_plugin as gh
    >>> round(float(gh.hyperbola(gh.scenario(1)).slope), 1)
    9.1
    """
    check_scene(scene)
    if len(scene.cylinders) != 1:
        raise InputError(f"a hyperbola belongs to one cylinder, not {len(scene.cylinders)}")
    cylinder, index = scene.cylinders[0], np.sqrt(scene.permittivity)
    return bourlier.hyperbola(cylinder.cover, cylinder.radius, index, scene.height, scene.offset)


def latest_echo(scene: Scene, x: FloatArray) -> float:
    """When the last echo from any cylinder, its far side included, has reached any position."""
    index = np.sqrt(scene.permittivity)
    times = [np.hypot(2 * scene.height, scene.offset * index) / C]
    for one in scene.cylinders:
        ray = shortest_path(x - one.x, one.cover, one.radius, index, scene.height, scene.offset)
        times.append(ray.time.max() + 4 * one.radius * np.sqrt(one.permittivity or 0) / C)
    return float(max(times))
