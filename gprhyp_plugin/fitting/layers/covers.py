"""What layers do to a line's curves, and what the curves tell of the layers.

A target under layers is fitted as one in uniform ground of the same cover and the same mean index.
Its picks are first corrected for the bending of its rays.
"""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.curves import COVER, INDEX, Curves, X
from gprhyp_plugin.fitting.ground_model import SharedIndex, uniform_index
from gprhyp_plugin.model.acquisition import GIVEN, MEASURED
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.ground import Ground, Shape
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import FIXED, UNRESOLVED, Estimate, Target
from gprhyp_plugin.model.strata import FoundLayer, Strata, contrast, log_index, log_thickness
from gprhyp_plugin.model.units import FloatArray, Floats
from gprhyp_plugin.physics.rays.fermat import shortest_path
from gprhyp_plugin.physics.rays.refraction import point_depth

# The relative error of a curve's moveout: for each unit of a contrast, and of its error.
BY_CONTRAST, BY_CONTRAST_ERROR = 0.08, 0.5
HELD = 0.005  # the error of a log index that was given


class Layering:
    """`strata` along a line. `sine` turns its distances into those across the cylinders.

    `before` is what was known of them without the curves.
    """

    def __init__(
        self, strata: Strata, antenna: Antenna, sine: float, before: Strata | None = None
    ) -> None:
        self.strata, self.antenna, self.sine, self.before = strata, antenna, sine, before or strata

    def _thicker(self, layer: int, x: FloatArray) -> Floats:
        """A followed layer's thickness at each x, over its usual one."""
        interface, ground = self.strata.interfaces[layer], self.strata.ground
        if not (interface and interface.course) or layer < len(self.strata.given):
            return 1.0
        upper = Ground(np.sqrt(ground.media[layer].permittivity), layers=ground.layers[:layer])
        times = np.append(interface.course[1], interface.time)
        sizes = np.maximum(point_depth(times, upper, self.antenna) - ground.tops[layer], 1e-6)
        return np.interp(x, interface.course[0] * self.sine, sizes[:-1] / sizes[-1])

    def _under(self, parameters: FloatArray, ground: Ground) -> tuple[Ground, FloatArray]:
        """The ground at each curve, and the depth in it that the curve's time stands for."""
        layers = (
            one._replace(thickness=one.thickness * self._thicker(k, parameters[:, X]))
            for k, one in enumerate(ground.layers)
        )
        local = replace(ground, layers=tuple(layers))
        return local, np.asarray(
            local.depth_at(np.exp(parameters[:, COVER] + parameters[:, INDEX]))
        )

    def shapes(self, parameters: FloatArray) -> Shape:
        ground, depth = self._under(parameters, self.strata.ground)
        return ground.shape(depth)

    def log_index(self, parameters: FloatArray, ground: Ground) -> FloatArray:
        """Of the ground over each curve, on average."""
        depth = self._under(parameters, ground)[1]
        return parameters[:, COVER] + parameters[:, INDEX] - np.log(depth)

    def straightened(self, curves: Curves, parameters: FloatArray) -> Curves:
        x, cover, radius, index = curves.physical(parameters)
        ground = self.shapes(parameters).ground(cover, index)
        bent = shortest_path(curves.x - x, cover, radius, ground, curves.across).time
        return replace(curves, t=curves.t - bent + curves.paths(parameters).time)

    def stretch(self, parameters: FloatArray) -> FloatArray:
        """The relative error that is left in each curve's moveout, as a column."""
        crossed, layers = self.shapes(parameters).shares > 0, range(self.strata.count)
        sizes = [
            np.hypot(
                BY_CONTRAST * contrast(k)(self.strata.ground),
                BY_CONTRAST_ERROR * self.before.error(contrast(k)),
            )
            for k in layers
        ]
        return np.linalg.norm(crossed * sizes, axis=1, keepdims=True)

    def holding(self, parameters: FloatArray, permittivity: float) -> Strata:
        """With this permittivity for the medium in which most curves lie, or else the top one."""
        media = np.count_nonzero(self.shapes(parameters).shares, axis=1)
        medium = int(np.bincount(media, minlength=1).argmax())
        strata = self.strata.told(log_index(medium), np.log(permittivity) / 2, HELD)
        return replace(strata, anchored=True)

    def learned(self, evidence: IndexEvidence, best: FloatArray, spot: float) -> Strata:
        """The layers with the evidence of the curves whose parameters are `best`, one medium's at
        a time. `spot` is the standard deviation of a single target's log index."""
        media = np.count_nonzero(self.shapes(best).shares, axis=1)
        own, strata = self.log_index(best, self.strata.ground), self.before
        for rows in (media == medium for medium in np.unique(media)):
            # What the layers make them differ by is no disagreement.
            mine = evidence[rows]
            line = uniform_index(
                replace(mine, value=mine.value - own[rows] + own[rows].mean()), spot
            )

            def measure(ground: Ground, parameters: FloatArray = best[rows]) -> float:
                return float(self.log_index(parameters, ground).mean())

            strata = strata.told(measure, line.value, line.error, line.shifts[:-1])
        return strata

    def calibrated(self, line: SharedIndex, cover: float, parameters: FloatArray) -> Strata:
        """The layers with a mean index down to this cover, in the middle of these curves."""
        core = np.median(parameters, axis=0, keepdims=True)
        core[:, [COVER, INDEX]] = np.log(cover), line.value

        def measure(ground: Ground) -> float:
            return float(self.log_index(core, ground)[0])

        return self.before.told(measure, line.value, line.error, line.shifts[:-1])

    def indexes(
        self, strata: Strata, parameters: FloatArray, spot: float
    ) -> tuple[FloatArray, FloatArray]:
        """Each curve's mean log index in `strata`, and its shifts as in SharedIndex."""
        value, slope = strata.linearized(lambda ground: self.log_index(parameters, ground))
        shifts, whole = slope @ strata.shifts, np.sum(slope @ strata.covariance * slope, axis=1)
        rest = np.maximum(whole - np.sum(shifts**2, axis=1), 0) + spot**2
        return value, np.column_stack([shifts, np.sqrt(rest)])

    def layers(self) -> tuple[FoundLayer, ...]:
        strata, found = self.strata, []
        for k, interface in enumerate(strata.interfaces):
            given = (*strata.given[k], None) if k < len(strata.given) else (None, None)
            thickness, along = strata.estimate(log_thickness(k), given[0]), None
            if interface and interface.course and given[0] is None:
                x, t = interface.course
                along = x, t, np.asarray(thickness.likely() * self._thicker(k, x * self.sine))
            permittivity = strata.estimate(lambda ground, k=k: 2 * log_index(k)(ground), given[1])  # type: ignore[misc]
            origin, time = GIVEN if given[0] else MEASURED, interface.time if interface else None
            found.append(FoundLayer(thickness, permittivity, origin, time, along))
        return tuple(found)


def with_cautions(target: Target, strata: Strata) -> Target:
    """The papers' methods know no layers, and under one a curve's shape does not fix the radius."""
    if target.model.cover < strata.ground.tops[1]:
        return target
    text = "assumes uniform ground, and gets picks that were corrected for the layers above"
    fits = {
        name: replace(fit, caution=Notice("several", parts=filter(None, (fit.caution, text))))
        if fit.values and name != "fermat"
        else fit
        for name, fit in target.fits.items()
    }
    radius = target.radius
    if radius.status != FIXED:
        radius = Estimate(None, 0.0, radius.high, UNRESOLVED)
    return replace(target, fits=fits, radius=radius)
