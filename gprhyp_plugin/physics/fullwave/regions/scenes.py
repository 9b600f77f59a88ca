"""A Scene of layers and pipes as a cross-section."""

from dataclasses import replace

import numpy as np
import shapely

from gprhyp_plugin.model.cross_section import METAL, Body, CrossSection, Disc, Material
from gprhyp_plugin.model.scene import Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.physics.fullwave.regions.outlines import PER_WAVELENGTH
from gprhyp_plugin.physics.fullwave.regions.solver import line_fields

MARGIN = 0.1  # m, around all antennas and pipes
FINER = 1.5  # than a pulse needs, since one frequency alone shows any resonance in full


def section_of(scene: Scene, x: FloatArray, polarization: str) -> CrossSection:
    """Its surface lies at y = 0. `x` holds the antennas' midpoints, in m."""
    ground, pipes = scene.ground, scene.cylinders
    reach = [x.min() - scene.offset, x.max() + scene.offset]
    reach += [one.x + side * one.radius for one in pipes for side in (-1, 1)]
    left, right = min(reach) - MARGIN, max(reach) + MARGIN
    bottom = -max([ground.tops[-1], *(one.depth + one.radius for one in pipes)]) - MARGIN
    bodies = [
        Body(shapely.box(left, bottom, right, -top), Material(one.permittivity, one.conductivity))
        for one, top in zip(ground.media, ground.tops, strict=True)
    ]
    for one in (one for one in pipes if one.radius > 0):
        axis = complex(one.x, -one.depth)
        if one.wall:
            bodies.append(Body(Disc(axis, one.radius), Material(one.wall_permittivity)))
        filling = Material(one.permittivity, one.conductivity) if one.permittivity else METAL
        bodies.append(Body(Disc(axis, one.radius - one.wall), filling))
    return CrossSection((left, bottom, right, scene.height + MARGIN), tuple(bodies), polarization)


def pipes_field(
    scene: Scene, x: FloatArray, frequencies: FloatArray, polarization: str, sampling: float | None
) -> ComplexArray:
    """The pipes' share of the received field, as (frequencies, x). `sampling` is in points for
    each wavelength in air, as if all ground were that under the layers."""
    section = section_of(scene, x, polarization)
    empty = replace(section, bodies=section.bodies[: len(scene.ground.media)])
    sources, receivers = (x + side * scene.offset / 2 + 1j * scene.height for side in (-1, 1))
    refinement = sampling / PER_WAVELENGTH / np.sqrt(scene.permittivity) if sampling else FINER
    with_pipes, without = (
        line_fields(one, sources, receivers, frequencies + 0j, refinement=refinement)
        for one in (section, empty)
    )
    return with_pipes - without
