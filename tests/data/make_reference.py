"""Exact fields and ray times for Bourlier's Table I: python tests/data/make_reference.py

It shares no code and no method with gprhyp. Fields come from point sources inside the cylinder that
meet its boundary condition, and times from a general minimizer.
"""

import csv
from pathlib import Path

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import hankel1

C = 0.299792458
# Height, cover, radius, offset and permittivity.
SCENARIOS = {
    1: (0.5, 0.3, 0.1, 0.1, 4),
    2: (0.05, 0.3, 0.1, 0.1, 4),
    3: (0.5, 0.2, 0.2, 0.1, 4),
    4: (0.5, 0.1, 0.1, 0.1, 4),
    5: (0.5, 0.3, 0.1, 0.3, 4),
    6: (0.5, 0.3, 0.1, 0.1, 2),
}
FREQUENCIES, POSITIONS, SOURCES = (1.5, 2.5, 3.5), np.array([0.0, 0.2, 0.5]), 120


def plane_waves(k):
    """Gauss nodes and weights in the horizontal wavenumber, on a path beside the branch points."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    edges = np.arange(-np.ceil(k + 200), np.ceil(k + 200))
    along = (edges[:, None] + (nodes + 1) / 2).ravel()
    dip = np.tanh(along / 5)
    return along - 2j * dip, np.tile(weights / 2, edges.size) * (1 - 0.4j * (1 - dip**2))


def field(scenario, polarization, frequency):
    """For the source (i/4) H0(k0 r). Places are x + i depth."""
    height, cover, radius, offset, permittivity = scenario
    k0 = 2 * np.pi * frequency / C
    k1, ratio = k0 * np.sqrt(permittivity), 1 if polarization == "e" else 1 / permittivity
    kappa, weights = plane_waves(k1)
    q0, q1 = np.sqrt(k0**2 - kappa**2), np.sqrt(k1**2 - kappa**2)
    weights = 0.25j / np.pi * weights / (q0 + ratio * q1)

    normals = np.exp(2j * np.pi * np.arange(2 * SOURCES) / (2 * SOURCES))[:, None]
    wall = 1j * (cover + radius) + radius * normals
    inside = 1j * (cover + radius) + 0.75 * radius * normals[::2].T
    down = np.exp(1j * (kappa * wall.real + q1 * wall.imag))
    up = np.exp(1j * (-kappa[:, None] * inside.real + q1[:, None] * inside.imag))
    apart = wall - inside
    if polarization == "e":
        direct = 0.25j * hankel1(0, k1 * np.abs(apart))
    else:  # the normal derivative vanishes
        down = down * 1j * (kappa * normals.real + q1 * normals.imag)
        outward = (apart * normals.conj()).real / np.abs(apart)
        direct = -0.25j * k1 * hankel1(1, k1 * np.abs(apart)) * outward

    through = 2 * weights * np.exp(1j * q0 * height)
    incident = (down * through) @ np.exp(-1j * np.outer(kappa, POSITIONS - offset / 2))
    reflected = (down * weights * (ratio * q1 - q0) / q1) @ up
    strengths = np.linalg.lstsq(direct + reflected, -incident, rcond=None)[0]
    received = (ratio * through * np.exp(1j * np.outer(POSITIONS + offset / 2, kappa))) @ up
    return np.diag(received @ strengths)


def times(scenario, x):
    """By M1, by M1 with the approximate surface crossing, and along the shortest path."""
    height, cover, radius, offset, permittivity = scenario
    index, depth, ends = np.sqrt(permittivity), cover + radius, (x - offset / 2, x + offset / 2)

    def crossing(end, point):
        def snell(at):
            in_air = (end - at) / np.hypot(end - at, height)
            return in_air - index * (at - point.real) / abs(at - point)

        return brentq(snell, -2, 2, xtol=1e-14)

    def time(crossings, point):
        legs = zip(ends, crossings, strict=True)
        return sum(np.hypot(end - at, height) + index * abs(at - point) for end, at in legs) / C

    def m1(crossings):
        toward = np.mean(crossings) - 1j * depth
        return time(crossings, 1j * depth + radius * toward / abs(toward))

    def by_angle(angle):
        point = 1j * depth - 1j * radius * np.exp(1j * angle)
        return time([crossing(end, point) for end in ends], point)

    return (
        m1([crossing(end, 1j * depth) for end in ends]),
        m1([end * depth / (depth + height * index) for end in ends]),
        minimize_scalar(by_angle, bounds=(-1.5, 1.5), options={"xatol": 1e-9}).fun,
    )


def write(name, head, rows):
    with (Path(__file__).parent / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([head.split(), *rows])


if __name__ == "__main__":
    write(
        "table1_field.csv",
        "scenario polarization frequency_ghz x_m real imag",
        (
            (number, polarization, frequency, x, f"{value.real:.6e}", f"{value.imag:.6e}")
            for number, scenario in SCENARIOS.items()
            for polarization in "eh"
            for frequency in FREQUENCIES
            for x, value in zip(POSITIONS, field(scenario, polarization, frequency), strict=True)
        ),
    )
    write(
        "table1_times.csv",
        "scenario x_m m1_ns m1_approx_ns fermat_ns",
        (
            (number, x, *(f"{time:.6f}" for time in times(scenario, x)))
            for number, scenario in SCENARIOS.items()
            for x in (np.arange(11) / 20).tolist()
        ),
    )
