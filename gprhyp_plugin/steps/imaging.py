"""Steps that turn echoes into a picture of the ground, at one speed."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.errors import InputError, check_array
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.history import DIRECT_WAVE, IMAGE, Step
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import DepthScale, Profile
from gprhyp_plugin.model.quantities import Quantity, permittivity_at
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.physics.rays.refraction import point_depth, point_time
from gprhyp_plugin.processing.filters import remove_dc
from gprhyp_plugin.processing.interpolation import at_samples, delayed
from gprhyp_plugin.processing.kirchhoff import kirchhoff
from gprhyp_plugin.processing.stolt import stolt
from gprhyp_plugin.processing.surface import surface_of
from gprhyp_plugin.runtime.memory import check_memory
from gprhyp_plugin.steps import values
from gprhyp_plugin.steps.base import finite, noted, positions, step
from gprhyp_plugin.steps.clock import timed
from gprhyp_plugin.steps.lateral import on_even_traces

IMAGED = (DIRECT_WAVE, IMAGE)
SPEED = {
    "permittivity": values.number(at_least=1, at_most=100),
    "velocity": lambda key, value: C / permittivity_at(value) ** 0.5,
}
APERTURE = 70.0  # degrees
SHALLOWEST = 1e-9  # m: a ray to the surface itself has no direction


def _speed_rule(given: dict[str, Any]) -> str | None:
    if "angle" in given and given.get("method") != "kirchhoff":
        return "angle goes with method=kirchhoff"
    return (
        "permittivity and velocity both set the speed; give one"
        if SPEED.keys() <= given.keys()
        else None
    )


def _permittivity(
    profile: Profile, name: str, permittivity: float | None, velocity: Quantity | None
) -> float:
    """The one that is given, or else that of the last step that had one."""
    if velocity:
        return permittivity_at(velocity)
    earlier = (one.values.get("permittivity") for one in profile.history if one.name == "migrate")
    if known := permittivity or next(filter(None, earlier), None):
        return float(known)
    raise InputError(
        f"{profile.source}: step {name} needs the ground's speed, as in {name}:permittivity=6 or "
        f"{name}:velocity=0.12 (in m/ns); analyze measures it on a line with a target"
    )


def _geometry(profile: Profile, name: str) -> tuple[Profile, FloatArray, Antenna]:
    """The line, its times from time zero, and its antennas."""
    if profile.depth_scale:
        raise InputError(f"{profile.source}: step {name}: the line is in depth already")
    profile, timing = timed(profile, name)
    t, antenna = profile.t - timing.zero, Antenna(timing.height, timing.offset)
    if t[-2] <= antenna.surface_time or t[0] > 100 * np.ptp(t):
        raise InputError(
            f"{profile.source}: step {name}: the record does not reach from the surface into the "
            "ground; check --height, --offset and --time-zero"
        )
    return profile, t, antenna


def _straight_down(
    data: FloatArray, t: FloatArray, ground: Ground, antenna: Antenna, air: float = 0.0
) -> FloatArray:
    """`data` at even steps of the time straight down and back, with `air` ns of it before the
    surface. That takes out the offset."""
    step = float(t[1] - t[0])
    last = 2 * point_depth(t[-1], ground, antenna) * ground.index / C
    below = step * np.arange(max(int((last + air) / step + 1e-6) + 1, 2)) - air
    depths = np.maximum(below * C / ground.index / 2, SHALLOWEST)
    times = point_time(0 * depths, depths, ground, antenna) + np.minimum(below, 0)
    return at_samples(data, (times - t[0]) / step)


@step(
    _speed_rule,
    **SPEED,
    method=values.choice("stolt", "kirchhoff"),
    angle=values.number(at_least=5, at_most=90),
)
def migrate(
    profile: Profile,
    *,
    permittivity: float | None = None,
    velocity: Quantity | None = None,
    method: str = "stolt",
    angle: float | None = None,
) -> Profile:
    """Collapse each curve onto its apex, and move sloping layers to their true places.

    The time axis stays as it is. Time zero, the offset and the antennas' height are allowed for.
    The ground is taken as uniform and its surface as flat. Uneven traces are first spaced evenly.

    Parameters
    ----------
    profile : Profile
        Best without wow and background.
    permittivity, velocity : float
        The ground's relative permittivity, or else its speed in m/ns.
    method : str
        "stolt" is quick. "kirchhoff" traces the rays of both antennas, and so is the better one
        where the offset is as large as the depth.
    angle : float
        For "kirchhoff": the aperture to each side of the vertical, in degrees; 70 by default.
    """
    if any(one.name == "migrate" for one in profile.history):
        raise InputError(f"{profile.source}: step migrate: the line is migrated already")
    if any(one.name == "envelope" for one in profile.history):
        raise InputError(f"{profile.source}: step migrate needs the waves; put it before envelope")
    if profile.depth_scale:
        raise InputError(f"{profile.source}: step migrate needs times; put it before depth")
    permittivity = _permittivity(profile, "migrate", permittivity, velocity)
    after, t, antenna = _geometry(profile, "migrate")
    after, ground, interval = on_even_traces(after), Ground.of(permittivity), after.sample_interval
    spacing = float(np.ptp(positions(after))) / (after.traces - 1)
    need = 60 * after.traces * max(t[-1] / interval, t.size)
    check_memory(need, f"{profile.source}: step migrate", "crop the line, or stack it")
    data, speed = remove_dc(finite(after.data.T)).T, C / float(ground.index)
    if method == "kirchhoff":
        image = kirchhoff(data, t, spacing, ground, antenna, angle or APERTURE)
    else:
        level = _straight_down(data, t, ground, antenna, 2 * antenna.height / C)
        depths = point_depth(np.maximum(t, 0), ground, antenna)
        places = np.where(depths > 0, 2 * depths / speed / interval, -1)
        image = at_samples(stolt(level, interval, spacing, speed, antenna.height), places)
    done = Step.of("migrate", IMAGED, permittivity=permittivity, method=method, angle=angle)
    return noted(profile, replace(after, data=image), done)


@step(_speed_rule, **SPEED)
def depth(
    profile: Profile, *, permittivity: float | None = None, velocity: Quantity | None = None
) -> Profile:
    """Put the samples at even depths under the surface, which the profile's `depth` then lists.

    Time zero, the offset and the air under the antennas are taken out. `t` becomes the time
    straight down and back.

    Parameters
    ----------
    profile : Profile
    permittivity, velocity : float
        The ground's relative permittivity, or else its speed in m/ns. By default it is the
        migration's.
    """
    permittivity = _permittivity(profile, "depth", permittivity, velocity)
    done = Step.of("depth", IMAGED, permittivity=permittivity)
    return noted(profile, _in_depth(profile, "depth", permittivity), done)


def _in_depth(profile: Profile, name: str, permittivity: float) -> Profile:
    profile, t, antenna = _geometry(profile, name)
    data = _straight_down(finite(profile.data.T).T, t, Ground.of(permittivity), antenna)
    return replace(
        profile,
        data=data,
        t=profile.sample_interval * np.arange(len(data)),
        time_zero=0.0,
        timing=timed(replace(profile, time_zero=0.0, timing=None), name)[1],
        depth_scale=DepthScale(C / permittivity**0.5),
        facts={key: value for key, value in profile.facts.items() if key != "header_gain_db"},
    )


@step(_speed_rule, elevation=values.table, **SPEED)
def topography(
    profile: Profile,
    *,
    elevation: str | os.PathLike[str] | ArrayLike = "gps",
    permittivity: float | None = None,
    velocity: Quantity | None = None,
) -> Profile:
    """Hang each trace from its own height. The profile's `elevation` then lists the samples'.

    Traces move straight down, which suits gentle slopes. Above the surface the samples are 0.

    Parameters
    ----------
    profile : Profile
    elevation : path, "gps" or array of (traces,)
        A table of x and the surface's height, the GPS track's heights, or each trace's in m.
    permittivity, velocity : float
        As for `depth`, if the line is not in depth yet.
    """
    after, notices, scale = profile, list[Notice](), profile.depth_scale
    if scale and scale.surface is not None:
        raise InputError(f"{profile.source}: step topography: the line has its topography already")
    if scale and (permittivity or velocity):
        raise InputError(f"{profile.source}: step topography: depth has set the speed already")
    if not scale:
        permittivity = _permittivity(profile, "topography", permittivity, velocity)
        after = _in_depth(profile, "topography", permittivity)
    if isinstance(elevation, str):
        after = replace(after, x=(x := positions(after)))
        try:
            relief, notices = surface_of(after, x, elevation, Path())
        except InputError as error:  # which names the analysis's option
            text = str(error).replace("--elevation gps", "step topography:elevation=gps")
            raise InputError(text) from None
        if relief is None:
            raise InputError(f"{profile.source}: step topography needs heights: a table, or gps")
        surface: FloatArray = np.interp(x, relief.x, relief.height)
    elif (surface := check_array("elevation", elevation)).shape != (after.traces,):
        raise InputError(f"{profile.source}: step topography needs {after.traces} elevations")
    assert after.depth_scale
    speed, interval = after.depth_scale.velocity, after.sample_interval
    delays = 2 * (surface.max() - surface) / speed / interval
    count = after.samples + int(delays.max())
    advice = f"the surface rises by {np.ptp(surface):.4g} m; check the heights' unit"
    check_memory(16 * count * after.traces, f"{profile.source}: step topography", advice)
    after = replace(
        after,
        data=delayed(finite(after.data.T).T, delays, count),
        t=after.t[0] + interval * np.arange(count),
        depth_scale=DepthScale(speed, float(surface.max()), surface),
    )
    named = elevation if isinstance(elevation, str) else "array"
    done = Step.of("topography", IMAGED, elevation=named, permittivity=permittivity)
    return noted(profile, after, done, *notices)
