"""Every travel-time law under its name."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.errors import InputError, check_array, check_choice
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.quantities import parsed
from gprhyp_plugin.model.scene import Scene, check_scene
from gprhyp_plugin.model.units import C, FloatArray, Floats
from gprhyp_plugin.physics.rays import bourlier
from gprhyp_plugin.physics.rays.coupled import frontal_time, ground_coupled_time
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.physics.rays.refraction import point_time

# (x from the axis, cover, radius, ground, antenna) to ns
Law = Callable[[FloatArray, Floats, Floats, Ground, Antenna], FloatArray]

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
    """The two-way time of a scene's echo, by one of the ray models.

    Parameters
    ----------
    scene : Scene
        With several cylinders, the first echo counts.
    x : array of any shape
        Midpoints, in m.
    method : str
        "fermat" is the true shortest path. The papers' are "m1", "m2", "m1_approx", "m2_approx",
        "m1_hyperbola", and "ground_coupled" and "frontal", which ignore the height.
    cover, radius, permittivity : array or None
        Replace the scene's, and broadcast against `x`. Lengths are in m.

    Returns
    -------
    array
        In ns, shaped as `x` and any replacements broadcast. Within a few wavelengths of the
        antenna, real echoes stray from these times.

    Examples
    --------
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
    if scene.layers and method != "fermat":
        raise InputError(f"{method} is for uniform ground, as in its paper; layers need fermat")
    positions = check_array("x", x)
    given = scene.permittivity if permittivity is None else permittivity
    index = np.sqrt(check_array("permittivity", given, at_least=1))
    times = []
    for cylinder in scene.cylinders:
        deep = cylinder.cover if cover is None else parsed("cover", cover)
        top = check_array("cover", deep, above=0)
        wide = cylinder.radius if radius is None else parsed("radius", radius)
        size = check_array("radius", wide, at_least=0)
        try:
            away, top, size, each = np.broadcast_arrays(positions - cylinder.x, top, size, index)
        except ValueError:
            raise InputError("x, cover, radius and permittivity must broadcast together") from None
        ground = Ground(each, layers=tuple(scene.layers))
        times.append(LAWS[method](away, top, size, ground, scene.antenna))
    return np.min(times, axis=0)


def hyperbola(scene: Scene) -> bourlier.Hyperbola:
    """Bourlier's closed-form hyperbola, t = b sqrt(1 + x^2 / a^2) - shift.

    Parameters
    ----------
    scene : Scene
        With one cylinder.

    Returns
    -------
    named tuple
        `a` in m; `b`, `shift` and `apex_time` in ns; the asymptotes' `slope` in ns/m, and
        `series_slope`, the paper's series for it.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> round(float(gh.hyperbola(gh.scenario(1)).slope), 1)
    9.1
    """
    check_scene(scene)
    if len(scene.cylinders) != 1:
        raise InputError(f"a hyperbola belongs to one cylinder, not {len(scene.cylinders)}")
    if scene.layers:
        raise InputError("the closed-form hyperbola is for uniform ground, and this has layers")
    cylinder = scene.cylinders[0]
    return bourlier.hyperbola(cylinder.cover, cylinder.radius, scene.ground, scene.antenna)


def latest_echo(scene: Scene, x: FloatArray) -> float:
    """Of any interface or cylinder, its far side included, at any position."""
    times = [np.hypot(2 * scene.height, scene.offset * scene.ground.index) / C]
    times += [
        point_time(np.zeros(1), top, scene.ground, scene.antenna)[0]
        for top in scene.ground.tops[1:]
    ]
    for one in scene.cylinders:
        ray = shortest_path(x - one.x, one.cover, one.radius, scene.ground, scene.antenna)
        times.append(ray.time.max() + 4 * one.radius * np.sqrt(one.permittivity or 0) / C)
    return float(max(times))
