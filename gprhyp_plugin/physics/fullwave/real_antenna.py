"""What a real antenna on flat ground receives, by reciprocity, from its table.

Each port's field is a sum of plane waves. Along a cylinder's axis they keep their wavenumber, so
the echo is a sum of 2-D problems. Waves that return from the antenna for a second echo, or go from
one cylinder to another, are left out.
"""

from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats
from gprhyp_plugin.physics.antennas import model_for
from gprhyp_plugin.physics.antennas.table import AntennaTable, across_the_line, sheet_waves
from gprhyp_plugin.physics.fullwave.cylinder import orders_needed, powers, response, turning
from gprhyp_plugin.physics.fullwave.halfspace import contour
from gprhyp_plugin.physics.fullwave.plane_waves import TINY
from gprhyp_plugin.physics.fullwave.stack import SURFACE, Face, Stack, wavenumber
from gprhyp_plugin.physics.phasors import decaying

IMPEDANCE = 376.730313  # of free space, in ohms
DECAY = 3.5  # nepers on the way down, at which the sums stop
ALONG_NODES, ALONG_WEIGHTS = np.polynomial.legendre.leggauss(12)
GROWTH = 2.0  # nepers, by which a wave on the path along the axis may grow across a sheet
FADED = 4  # times the reach of any picks: from further away an echo is left out
AT_ONCE = 24  # frequencies, which bounds the memory
WEAKEST = 0.45  # of the antenna's frequency: the path is not made finer for what lies below


@dataclass(frozen=True)
class Radiator:
    """An antenna as its `table` has it, but `scale` times as large, with its feeds `offset`
    apart, and `height` above the ground. `tone` is its echoes' frequency over the table's."""

    table: AntennaTable
    scale: float
    offset: float
    height: float = 0.0
    tone: float = 1.0

    @classmethod
    def of(cls, antenna: Antenna, frequency: float) -> "Radiator":
        """For a real antenna whose echoes have this frequency."""
        _, table, scale = model_for(antenna.type, frequency)
        return cls(
            table, scale, antenna.offset, antenna.height, frequency * scale / table.echo_frequency
        )

    def lag(self, x: FloatArray, depth: Floats, index: Floats, picker: str) -> FloatArray:
        """As the table's."""
        return self.scale * self.table.lag(
            x / self.scale, depth / self.scale, index, self.tone, picker
        )

    def direct(self, frequencies: FloatArray, ground: Ground) -> ComplexArray:
        """What it sees with no cylinder. The direct wave is the table's, whatever the offset."""
        field = self.table.at(self.table.direct, ground.at_surface.index, frequencies * self.scale)
        if not ground.layers:
            return field
        beam = Beam(self, frequencies, ground, ground.tops[1], ground.tops[-1])
        return field + beam.from_layers()

    def reach(self, place: float, depth: float, x: FloatArray) -> float:
        """Of a Beam that serves these midpoints, as far as a cylinder's echo comes to them."""
        faded = FADED * self.table.lag_reach(depth / self.scale) * self.scale
        return float(min(np.abs(x - place).max(), faded) + depth)

    def fields(
        self, scene: Scene, x: FloatArray, frequencies: FloatArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """The cylinders' share as (frequencies, x), and the rest as (frequencies, 1)."""
        echoes = np.zeros((frequencies.size, x.size), dtype=complex)
        for one in (one for one in scene.cylinders if one.radius):
            reach = self.reach(one.x, one.depth, x)
            for rows in np.array_split(
                np.arange(frequencies.size), -(-frequencies.size // AT_ONCE)
            ):
                beam = Beam(self, frequencies[rows], scene.ground, one.cover, reach)
                echoes[rows] += beam.echo(one, x)
        return echoes, self.direct(frequencies, scene.ground)[:, None]


class Beam:
    """Both ports' plane waves, finely enough for echoes from no nearer than `depth`, and from
    no further than `reach`. Arrays are (frequencies, ky, kx)."""

    def __init__(
        self,
        radiator: Radiator,
        frequencies: FloatArray,
        ground: Ground,
        depth: float,
        reach: float,
    ) -> None:
        table, scale, self.ground, self.reach = radiator.table, radiator.scale, ground, reach
        self.frequencies, k0 = frequencies[:, None, None], wavenumber(frequencies)
        k1 = k0 * max(one.permittivity for one in ground.media) ** 0.5
        x = scale * table.x + radiator.offset / 2 * np.sign(table.feeds)[:, None]
        y, weakest = scale * table.y, wavenumber(WEAKEST * table.frequency / scale)
        finest = np.pi / (y[1] - y[0])
        largest = min(np.hypot(k1.max(), DECAY / depth), max(finest, k1.max()))
        half, weights = contour(2 * weakest, largest, reach + np.abs(x).max() / 2, 1.4)
        self.kx, self.x_weights = np.r_[-half[::-1], half], np.r_[weights[::-1], weights]
        self.ky, self.y_weights = _along_the_axis(k1, depth, GROWTH / y[-1], finest)

        self.squared = self.kx**2 + self.ky**2
        self.stacks = [Stack(self.frequencies, self.squared, ground, one) for one in "eh"]
        self.k0, q0 = self.stacks[0].k0, self.stacks[0].vertical[0]
        currents = table.at(table.currents, float(ground.at_surface.index), frequencies * scale)
        spectra = across_the_line(self.ky[..., 0], y)[:, None] @ currents
        spectra = spectra @ np.exp(-1j * x[:, None, :, None] * self.kx)
        waves = sheet_waves(np.transpose(spectra, (2, 1, 0, 3, 4)), self.kx, self.ky, q0 / self.k0)
        # As (polarizations, ports, ...). A larger copy has the same echo from a larger scene.
        self.waves = np.array(waves) * (scale * np.exp(1j * q0 * radiator.height))
        self._arriving: dict[int, tuple[ComplexArray, ComplexArray, float]] = {}

    def from_layers(self) -> ComplexArray:
        """The interfaces' echoes."""
        plain = (Stack(self.frequencies, self.squared, self.ground.at_surface, p) for p in "eh")
        more = [
            one.reflection - top.reflection for one, top in zip(self.stacks, plain, strict=True)
        ]
        (sent_e, heard_e), (sent_h, heard_h) = self.waves
        both = more[0] * sent_e * heard_e[..., ::-1] + more[1] * sent_h * heard_h[..., ::-1]
        both *= self.k0 / self.stacks[0].vertical[0] / self.squared * self.y_weights
        return np.sum(both @ self.x_weights, axis=1) / (4 * np.pi**2 * IMPEDANCE)

    def _new_arriving(self, medium: int) -> tuple[ComplexArray, ComplexArray, float]:
        """At the top of a medium: the waves' axial E and H over their size, as (frequencies,
        fields, ports, ky, kx); the turn of each from one order to the next; and that size."""
        stack, face = self.stacks[0], Face(medium + 1, False)
        permittivity, q = stack.permittivities[medium + 1], stack.vertical[medium + 1]
        weights = self.k0 / self.squared * self.x_weights / (4 * np.pi)
        # With `*`, numpy may swap the two, which changes the last bit.
        with_e, with_h = (
            sign * waves * np.multiply(weights, stack.passage(SURFACE, face))
            for sign, waves, stack in zip((-1, 1), self.waves, self.stacks, strict=True)
        )
        slant = q * self.ky / self.k0
        axial = np.array(
            [with_e * self.kx - with_h * slant / permittivity, with_h * self.kx + with_e * slant]
        )
        size = float(np.abs(axial).max()) + 1e-300
        turns = 1j / turning(self.kx, q, np.sqrt(self.k0**2 * permittivity - self.ky**2))
        axial = np.moveaxis(axial / size, 2, 0).astype(np.complex64, order="C")
        return axial, turns.astype(np.complex64), size

    def echo(self, cylinder: Cylinder, x: FloatArray) -> ComplexArray:
        """As (frequencies, midpoints), and 0 beyond the reach."""
        echo = np.zeros((len(self.frequencies), x.size), dtype=complex)
        if (near := np.abs(x - cylinder.x) < self.reach).any():
            echo[:, near] = self._echo(cylinder, x[near])
        return echo

    def _echo(self, cylinder: Cylinder, x: FloatArray) -> ComplexArray:
        medium, stack = self.ground.medium_at(cylinder.depth), self.stacks[0]
        permittivity, q = stack.permittivities[medium + 1], stack.vertical[medium + 1]
        across = np.sqrt(self.k0**2 * permittivity - self.ky**2)
        if medium not in self._arriving:
            self._arriving[medium] = self._new_arriving(medium)
        axial, turns, size = self._arriving[medium]
        down = decaying(q * (cylinder.depth - self.ground.tops[medium]))
        shifts = decaying(np.outer(self.kx, cylinder.x - x))

        # Less than for a line source: the highest frequencies carry little.
        widest = np.abs(across).max(axis=(1, 2))
        last = int(orders_needed(cylinder.radius, 0.7 * widest.max()))
        orders = np.arange(-last, last + 1)
        frequencies, ky = self.frequencies[..., 0], self.ky[..., 0]
        matrix = response(cylinder, last, frequencies, permittivity[..., 0], ky)[
            :, :, np.abs(orders)
        ]
        matrix[..., [0, 1], [1, 0]] *= np.sign(orders)[:, None]
        matrix[..., 0, :] *= permittivity[..., None]
        matrix *= ((-1.0) ** orders * self.k0 / across**2 * self.y_weights)[..., None, None]
        matrix = np.transpose(matrix, (0, 3, 4, 2, 1))[..., None]
        total: ComplexArray = np.empty((len(matrix), x.size), dtype=complex)
        for row, k in enumerate(widest.tolist()):
            own = min(last, int(orders_needed(cylinder.radius, k)))
            # Each order is shrunk by the root of its response, so that single precision holds it.
            part = matrix[row, :, :, last - own : last + own + 1]
            scale = np.sqrt(np.abs(part).max(axis=(0, 1))) + 1e-150
            waves = powers(turns[row], own) * down[row] * scale.astype(np.float32)
            terms = axial[row, :, :, None] * waves + TINY
            harmonics = (terms.reshape(-1, self.kx.size) @ shifts).reshape(*terms.shape[:-1], -1)
            sent, heard = harmonics[:, 0], harmonics[:, 1, ::-1]
            part = (part / scale / scale[::-1]).astype(np.complex64)
            outgoing = part[:, 0] * sent[0] + part[:, 1] * sent[1]
            total[row] = np.sum((outgoing * heard).reshape(-1, x.size), axis=0)
        total *= -4 / (np.pi * IMPEDANCE) * size**2
        return total


def _along_the_axis(
    k: FloatArray, depth: float, dip: float, finest: float
) -> tuple[ComplexArray, ComplexArray]:
    """Nodes and weights from 0 up, as (frequencies, nodes, 1).

    Under the real axis, the waves that leave the plane of the line fade instead of oscillating.
    """

    def path(along: FloatArray) -> tuple[ComplexArray, FloatArray]:
        bend = np.tanh(along / dip)
        return along - 0.8j * dip * bend, bend

    trials = np.geomspace(1e-3, 1, 200) * finest
    fading = np.sqrt(k[:, None] ** 2 - path(trials)[0] ** 2).imag * depth
    half = np.array([np.interp(DECAY, row, trials) for row in fading])[:, None] / 2
    nodes, bend = path(half * (1 + ALONG_NODES))
    weights: ComplexArray = np.multiply(half * ALONG_WEIGHTS, 1 - 0.8j * (1 - bend**2))
    return nodes[..., None], weights[..., None]
