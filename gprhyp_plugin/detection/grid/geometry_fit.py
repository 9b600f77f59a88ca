"""An Axis as unknowns, and a quick robust fit of it to travel times."""

import numpy as np

from gprhyp_plugin.model.ground import DENSEST, Ground
from gprhyp_plugin.model.oriented import Axis
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.oriented import Stations, oriented_time

# Steps: across and along the azimuth in depths, azimuth, dip, log depth and log index.
ACROSS, ALONG, AZIMUTH, DIP, DEPTH, INDEX = range(6)
CYLINDER, POINT = (ACROSS, AZIMUTH, DIP, DEPTH, INDEX), (ACROSS, ALONG, DEPTH, INDEX)
NUDGE = 1e-4
STEEPEST = 1.3  # radians of dip: a steeper cylinder sends no echo up
LEAST_SCATTER = 0.08  # periods: a pick this close is never weighed down
DAMPING, LONGEST_STEP = 1e-3, 0.25  # so that a poor start does not leap onto another echo


def moved(axis: Axis, unknowns: tuple[int, ...], steps: FloatArray) -> Axis:
    """The radius keeps its share of the depth."""
    change = np.zeros(6)
    change[list(unknowns)] = steps
    shift = complex(change[ALONG], change[ACROSS]) * axis.depth * np.exp(1j * axis.azimuth)
    return axis._replace(
        x=axis.x + shift.real,
        y=axis.y + shift.imag,
        azimuth=axis.azimuth + change[AZIMUTH],
        dip=float(np.clip(axis.dip + change[DIP], -STEEPEST, STEEPEST)),
        depth=axis.depth * np.exp(change[DEPTH]),
        radius=axis.radius * np.exp(change[DEPTH]),
        ground=Ground(np.clip(axis.ground.index * np.exp(change[INDEX]), 1, DENSEST)),
    )


def linearized(
    axis: Axis, stations: Stations, unknowns: tuple[int, ...]
) -> tuple[FloatArray, FloatArray]:
    times = oriented_time(axis, stations)[0]
    nudged = [oriented_time(moved(axis, (k,), np.array([NUDGE])), stations)[0] for k in unknowns]
    return times, (np.array(nudged) - times).T / NUDGE


def fit_geometry(
    axis: Axis,
    stations: Stations,
    picks: FloatArray,
    weights: FloatArray,
    period: float,
    steps: int,
    unknowns: tuple[int, ...] = CYLINDER,
) -> Axis:
    for _ in range(steps):
        times, jacobian = linearized(axis, stations, unknowns)
        miss = picks - times
        scale = max(2 * float(np.median(np.abs(miss))), LEAST_SCATTER * period)
        weighted = jacobian.T * (weights / (1 + (miss / scale) ** 2))
        normal = weighted @ jacobian + DAMPING * period**2 * weights.sum() * np.eye(len(unknowns))
        step = np.linalg.solve(normal, weighted @ miss)
        axis = moved(axis, unknowns, step / max(1, np.abs(step).max() / LONGEST_STEP))
        if np.abs(step).max() < 1e-3:
            break
    return axis
