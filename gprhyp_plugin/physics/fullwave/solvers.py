"""The two frequency-domain solvers behind one function."""

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.model.errors import SettingError, check_array, check_choice, check_number
from gprhyp_plugin.model.quantities import Quantity, measured, parsed
from gprhyp_plugin.model.scene import Scene, check_scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray

POLARIZATIONS = ("e", "h")


def check_list(name: str, values: ArrayLike, **limits: float) -> FloatArray:
    array = np.atleast_1d(check_array(name, values, **limits))
    if array.ndim != 1 or not array.size:
        raise SettingError(f"{name} must be a number or a list of numbers")
    return array


def scattered_field(
    scene: Scene,
    x: ArrayLike,
    frequencies: ArrayLike,
    solver: str = "harmonic",
    polarization: str = "e",
    *,
    sampling: float | None = None,
    surface_length: Quantity | None = None,
) -> ComplexArray:
    """The field at the receiver with a scene's cylinders, minus the field without them.

    The source is the line source (i/4) H0(k0 r), with time dependence exp(-i omega t).

    Parameters
    ----------
    scene : Scene
    x : array
        Midpoints, in m.
    frequencies : array
        In GHz, or text such as "400MHz".
    solver : str
        "harmonic" is exact. "mom" is the method of moments.
    polarization : str
        The field along the cylinders' axes, "e" or "h".
    sampling : float or None
        For "mom": points for each wavelength in air.
    surface_length : length or None
        For "mom": how much of the surface is meshed, in m.

    Returns
    -------
    complex array of (frequencies, x)

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> gh.scattered_field(gh.scenario(1), [0, 0.1, 0.2], [1.5, 2.5]).shape
    (2, 3)
    """
    check_scene(scene)
    check_choice("solver", solver, ("harmonic", "mom"))
    check_choice("polarization", polarization, POLARIZATIONS)
    positions = check_list("x", x)
    if isinstance(frequencies, list | tuple | str):
        listed = [frequencies] if isinstance(frequencies, str) else frequencies
        frequencies = [parsed("frequency", one) for one in listed]
    gigahertz = check_list("frequencies (in GHz)", frequencies, at_least=1e-4, at_most=1e3)
    # Each solver is loaded only for itself, since that can take longer than solving.
    if solver == "harmonic":
        from gprhyp_plugin.physics.fullwave.harmonic import harmonic_field

        if sampling is not None or surface_length is not None:
            raise SettingError("sampling and surface length belong to the mom solver")
        return harmonic_field(scene, positions, gigahertz, polarization)
    if sampling is not None:
        check_number("sampling", sampling, at_least=3 * np.sqrt(scene.permittivity))
    if scene.layers or any(one.wall or one.conductivity for one in scene.cylinders):
        from gprhyp_plugin.physics.fullwave.regions.scenes import pipes_field

        if surface_length is not None:
            raise SettingError("with layers or walled pipes, the surface is endless and not meshed")
        return pipes_field(scene, positions, gigahertz, polarization, sampling)
    from gprhyp_plugin.physics.fullwave.mom import mom_field

    length = None if surface_length is None else measured("surface_length", surface_length, above=0)
    return mom_field(scene, positions, gigahertz, polarization, sampling, length)
