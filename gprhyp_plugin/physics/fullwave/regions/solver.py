"""The field of line sources in any cross-section, by Galerkin's method on its outlines.

The unknowns are the field, which is linear along each segment, and its normal flux, which is
constant on each. Both are continuous across an outline, so each region adds its own integrals to
one symmetric system, also where three regions meet. Flat interfaces that nothing touches are
not meshed, but lie in the Green function.
"""

import numpy as np
from scipy import linalg

from gprhyp_plugin.model.cross_section import METAL, CrossSection, Material
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import C, ComplexArray
from gprhyp_plugin.physics.fullwave.regions.layers import Layers
from gprhyp_plugin.physics.fullwave.regions.mesh import Rim, mesh_of
from gprhyp_plugin.physics.fullwave.regions.outlines import BESIDE, Sizes, regions_of
from gprhyp_plugin.physics.fullwave.regions.uniform import Uniform, hankels
from gprhyp_plugin.runtime.memory import check_memory
from gprhyp_plugin.runtime.threads import in_threads

TAIL = 4.0  # radians of the longest wave, for which an interface goes on beyond the border
BYTES = 150.0  # for each pair of points on a rim
SIDE_BY_SIDE = 2e9  # bytes, for all frequencies that are solved at once


def line_fields(
    section: CrossSection,
    sources: ComplexArray,
    receivers: ComplexArray,
    frequencies: ComplexArray,
    highest: float | None = None,
    refinement: float = 1.0,
) -> ComplexArray:
    """The field u of div(p grad u) + k0^2 q u = -delta, for time dependence exp(-i omega t).

    p is 1 / permeability and q the permittivity for "e", and the other way round for "h". In air
    u is (i/4) H0(k0 r).

    Parameters
    ----------
    section : CrossSection
    sources, receivers : complex arrays of (pairs,)
        As x + iy in m, within the section's bounds.
    frequencies : array
        In GHz. They are real, or those of a Transient. The latter's fields hold echoes that come
        after its record, and are good for nothing but its traces.
    highest : float, optional
        The frequency to which the mesh is suited. By default it is the highest of all.
    refinement : float
        Times the usual number of segments, which is ten to a wavelength.

    Returns
    -------
    complex array of (frequencies, pairs)
    """
    frequencies = np.asarray(frequencies, dtype=complex)
    sizes = Sizes(highest or float(frequencies.real.max()), refinement)
    system = _System(section, np.c_[sources, receivers].astype(complex), frequencies, sizes)
    most = int(SIDE_BY_SIDE / system.bytes)
    return np.array(in_threads(system.solve, range(frequencies.size), most=most))


def _medium(material: Material, frequency: complex, polarization: str) -> tuple[complex, complex]:
    """Its wavenumber and its p. Metal has no wavenumber, and a p that reflects as it does."""
    if material == METAL:
        return np.nan, 1.0 if polarization == "e" else 1e-18
    electric, magnetic = material.permittivity_at(frequency), material.permeability_at(frequency)
    index = np.sqrt(electric) * np.sqrt(magnetic)
    return 2 * np.pi * frequency / C * index, 1 / (magnetic if polarization == "e" else electric)


class _System:
    """All that the frequencies share. `antennas` has a source and its receiver in each row."""

    def __init__(
        self, section: CrossSection, antennas: ComplexArray, frequencies: ComplexArray, sizes: Sizes
    ) -> None:
        regions, polarization = regions_of(section, sizes), section.polarization
        places, pairs = np.unique(antennas, return_inverse=True)
        self.pairs, (self.points, self.region) = pairs.reshape(-1, 2), regions.placed(places)
        for place, region in zip(places, self.region, strict=True):
            if regions.materials[region] == METAL:
                raise InputError(f"the antenna at {place.real:g}, {place.imag:g} m lies in metal")
        media = [[_medium(one, f, polarization) for one in regions.materials] for f in frequencies]
        self.k, self.p = np.moveaxis(np.array(media, dtype=complex), 2, 0)
        tail = TAIL * C / (2 * np.pi * np.abs(frequencies).min())
        mesh = mesh_of(regions, sizes, polarization, self.points, tail)
        rims = {
            number: Rim(mesh, number)
            for number in np.unique(mesh.sides).tolist()
            if regions.materials[number] != METAL
        }
        self.unknowns = mesh.unknowns
        self.bytes = BYTES * sum(len(one.points) ** 2 for one in rims.values()) + 1
        check_memory(self.bytes, "the method of moments", "make the model smaller or simpler")
        rows = np.c_[self.points.real, self.points.imag] + 0j
        self.uniform = {
            number: Uniform(rim, rows[self.region == number], np.abs(self.k[:, number]).max())
            for number, rim in rims.items()
        }
        self.layers, self.count = None, regions.levels.size + 1
        if regions.levels.size:
            self.layers = Layers(
                regions.levels,
                {number: rim for number, rim in rims.items() if number < self.count},
                self.points,
                np.where(self.region < self.count, self.region, -1),
                self.pairs,
                self.k[:, : self.count],
                2 * np.pi * frequencies.imag.min() / C,
            )

    def solve(self, frequency: int) -> ComplexArray:
        k, p, size = self.k[frequency], self.p[frequency], self.unknowns
        matrix, radiated = (
            np.zeros((size, size), complex),
            np.zeros((size, self.points.size), complex),
        )
        source, receiver = self.pairs.T
        own, apart = self.region[source], np.abs(self.points[source] - self.points[receiver])
        field = 0.25j * hankels(k[own] * np.maximum(apart, BESIDE))[0] / p[own]
        field *= own == self.region[receiver]
        if self.layers:
            parts = self.layers.at(k[: self.count], p[: self.count], size)
            matrix, radiated, field = matrix + parts[0], radiated + parts[1], field + parts[2]
        for number, uniform in self.uniform.items():
            block, seen = uniform.at(k[number], p[number])
            rows = uniform.rim.numbers
            matrix[np.ix_(rows, rows)] += block
            if seen is not None:
                radiated[np.ix_(rows, np.flatnonzero(self.region == number))] += seen
        if not size:
            return field
        factors = linalg.lu_factor(matrix, overwrite_a=True, check_finite=False)
        answers = linalg.lu_solve(factors, radiated[:, source], check_finite=False)
        return field - np.sum(radiated[:, receiver] * answers, axis=0)
