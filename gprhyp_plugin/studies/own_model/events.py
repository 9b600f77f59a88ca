"""The waves that are compared one by one: which record holds each, and when."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from gprhyp_plugin.formats.gprmax_model import Model
from gprhyp_plugin.formats.gprmax_shapes import Drawn
from gprhyp_plugin.model.units import C, ComplexArray, FloatArray
from gprhyp_plugin.simulation.own_model import Band
from gprhyp_plugin.studies.own_model.anatomy import Anatomy, Interface
from gprhyp_plugin.studies.own_model.paths import Path, index_of, path_between

PULSE_ENDS = 0.002  # of its energy, which may lie before a pulse's span, and after it
APEX = 0.5  # periods after its earliest, within which a trace is used for a target
MOST_TRACES = 9  # nearest to a target, to which rays are traced
SLANT = 2.0  # distance along the line over depth, beyond which a trace does not see a target
AT_ONCE = 0.25  # periods: an interface whose echo comes sooner is a part of the direct wave


@dataclass(frozen=True, eq=False)
class Event:
    """Attributes
    ----------
    kind : str
        "direct", "echoes", "interface" or "target".
    record, less : int
        The wave is the first of these records, less the second if there is one.
    start, end : array
        Of each trace's window, in ns; NaN where a trace is not used.
    path : Path
        That of the trace in which it comes first.
    places : array
        The x + iy that the wave turns at, whose distance from the PML matters.
    shapes : list
        Those that it comes from.
    """

    name: str
    kind: str
    record: int
    less: int | None
    start: FloatArray
    end: FloatArray
    path: Path
    places: ComplexArray = field(default_factory=lambda: np.empty(0, complex))
    shapes: list[Drawn] = field(default_factory=list)
    passed_over: bool = True

    @property
    def trace(self) -> int:
        return int(np.nanargmin(self.start))


class Schedule:
    """`jobs` are the models that both solvers must run, each with its number of traces."""

    def __init__(self, model: Model, traces: int, band: Band) -> None:
        self.model, self.traces, self.band = model, traces, band
        self.anatomy, self.middle = Anatomy.of(model, traces), (traces - 1) // 2
        self.jobs, self.pulse = [(model, traces)], _pulse_span(model, band)
        self.senders = np.array([model.places(one, traces) for one in model.sources])
        self.listeners = np.array([model.places(one, traces) for one in model.receivers])
        anatomy = self.anatomy
        self.interfaces = [
            one
            for one in anatomy.interfaces(self.middle)
            if abs(self._mirror(one, 0) - self._midpoint(0, self.middle)) * 2 / C
            > AT_ONCE / band.frequency / index_of(one.near, band.frequency)
        ]
        self.stacks = [
            self._job(anatomy.short_of(self.interfaces[k:], self.middle), 1)
            for k in range(len(self.interfaces) + 1)
            if self.interfaces or (anatomy.steady and anatomy.targets)
        ]
        self.bare = 0
        if anatomy.targets:
            self.bare = self.stacks[-1] if anatomy.steady else self._job(anatomy.ground, traces)

    def _job(self, model: Model, traces: int) -> int:
        self.jobs.append((model, traces))
        return len(self.jobs) - 1

    def _sender(self, receiver: int, trace: int) -> complex:
        places = self.senders[:, trace]
        return complex(places[np.abs(places - self.listeners[receiver, trace]).argmin()])

    def _midpoint(self, receiver: int, trace: int) -> complex:
        return (self._sender(receiver, trace) + complex(self.listeners[receiver, trace])) / 2

    def _mirror(self, interface: Interface, receiver: int) -> complex:
        middle = self._midpoint(receiver, self.middle)
        return complex(self.anatomy.at_level(middle, interface.level))

    def _leg(self, model: Model, start: complex, end: complex) -> Path:
        return path_between(model, start, end, self.anatomy.along, self.band.frequency)

    def _echo(self, model: Model, receiver: int, trace: int, place: complex) -> Path:
        ends = self._sender(receiver, trace), complex(self.listeners[receiver, trace])
        return self._leg(model, ends[0], place).then(self._leg(model, ends[1], place))

    def events(self, receiver: int) -> list[Event]:
        direct = self._direct(receiver)
        layers = [self._interface(receiver, k) for k in range(len(self.interfaces))]
        targets = [self._target(receiver, k) for k in range(len(self.anatomy.targets))]
        found, late = [direct], np.full(self.traces, np.inf)
        if not self.anatomy.steady:
            found.append(
                Event("Ground's echoes", "echoes", self.bare, None, direct.end, late, direct.path)
            )
        if targets or (layers and self.anatomy.steady):
            less = self.stacks[0] if self.anatomy.steady else self.bare
            first = min(layers + targets, key=lambda one: one.path.first)
            start = np.full(self.traces, self.pulse[0] + first.path.first)
            found.append(Event("All echoes", "echoes", 0, less, start, late, first.path))
        return found + layers + targets

    def _direct(self, receiver: int) -> Event:
        # On a surface it goes both above and below, so the slower side sets its end.
        start, end = self._sender(receiver, self.middle), self.listeners[receiver, self.middle]
        aside = 1j * self.anatomy.along * self.model.grid.spacing / 2
        legs = [self._leg(self.model, start + way, end + way) for way in (aside, -aside)]
        path = max(legs, key=lambda leg: leg.last)
        lengths = np.abs(self.senders - self.listeners[receiver]).max(axis=0)
        ends = self.pulse[1] + lengths * path.index / C
        ground = self.anatomy.ground
        around = ground.shape_at(start + np.array([aside, -aside]))
        shapes = [ground.drawn[k - 1] for k in around if k] if np.ptp(around) else []
        return Event("Direct wave", "direct", 0, None, 0 * ends, ends, path, shapes=shapes)

    def _interface(self, receiver: int, number: int) -> Event:
        one, ground = self.interfaces[number], self.anatomy.ground
        place = self._mirror(one, receiver)
        path = self._echo(ground, receiver, self.middle, place)
        sides = ground.shape_at(self.anatomy.at_level(place, one.level + np.array([-0.5, 0.5])))
        axis = self.anatomy.normal
        level = f"{'xyz'[axis]} = {one.level * ground.grid.cell[axis]:g} m"
        return Event(
            f"Interface at {level}, {one.near.name} to {one.far.name}",
            "interface",
            self.stacks[number + 1],
            self.stacks[number],
            np.array([self.pulse[0] + path.first]),
            np.array([self.pulse[1] + path.last]),
            path,
            np.array([place]),
            [ground.drawn[k - 1] for k in sides if k],
        )

    def _target(self, receiver: int, number: int) -> Event:
        shapes, along = self.anatomy.targets[number], self.anatomy.along
        outline, ghz = shapely.union_all([one.outline for one in shapes]), self.band.frequency
        middles = np.array([self._midpoint(receiver, trace) for trace in range(self.traces)])
        lines = shapely.shortest_line(outline, shapely.points(middles.real, middles.imag))
        nearest = shapely.get_coordinates(lines)[::2] @ np.array([1, 1j])
        order = np.argsort(np.abs(nearest - middles), kind="stable")[:MOST_TRACES]
        paths = {int(k): self._echo(self.model, receiver, k, nearest[k]) for k in order}
        best = min(paths, key=lambda k: paths[k].first)
        # A wave that enters comes back from the far side too.
        way = (nearest[best] - middles[best]) or 1j * along
        corners = shapely.get_coordinates(outline) @ np.array([1, 1j])
        depth = float(((corners - nearest[best]) / way * abs(way)).real.max())
        inner = 0.0
        if math.isfinite(shapes[0].body.material.conductivity):
            far = nearest[best] + depth * way / abs(way)
            inner = 2 * self._leg(self.model, nearest[best], far).last
        start, end = np.full((2, self.traces), np.nan)
        for k, path in paths.items():
            if path.first <= paths[best].first + APEX / ghz:
                start[k], end[k] = self.pulse[0] + path.first, self.pulse[1] + path.last + inner
        ends = np.array([self._sender(receiver, best), self.listeners[receiver, best]])
        down = np.abs(((ends - nearest[best]) / along).imag).max()
        seen = abs((way / along).real) <= SLANT * down + abs(ends[1] - ends[0]) / 2
        materials = " and ".join(dict.fromkeys(one.body.material.name for one in shapes))
        name = f"Target {number + 1}: {materials}, line {shapes[0].command.line}"
        return Event(
            name, "target", 0, self.bare, start, end, paths[best], corners, shapes, bool(seen)
        )


def _pulse_span(model: Model, band: Band) -> tuple[float, float]:
    """When the sources begin to send and when they end, in ns."""
    power = np.zeros(model.grid.samples)
    for source in range(len(model.sources)):
        current = band.smoothed(model.current(source, power.size)[1], model.grid.step)
        power += np.gradient(current) ** 2
    shares = np.cumsum(power) / power.sum()
    first, last = np.interp([PULSE_ENDS, 1 - PULSE_ENDS], shares, model.grid.t)
    return float(first), float(last)
