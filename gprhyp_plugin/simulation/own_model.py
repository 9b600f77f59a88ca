"""What gprMax should record for a user's model, by the method of moments and in its own units."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from gprhyp_plugin.formats.gprmax_model import Antenna, Model
from gprhyp_plugin.formats.gprmax_sources import SOURCE_DELAY
from gprhyp_plugin.formats.notes import PREVIEW
from gprhyp_plugin.model.cross_section import AIR
from gprhyp_plugin.model.profile import LINE_SOURCE, Profile
from gprhyp_plugin.model.units import (
    VACUUM_PERMEABILITY,
    VACUUM_PERMITTIVITY,
    C,
    ComplexArray,
    FloatArray,
)
from gprhyp_plugin.physics.fullwave.regions.solver import line_fields
from gprhyp_plugin.physics.fullwave.transient import FAINTEST, Transient

OWN_RADIUS = 0.2  # cells: a Yee source's field at its own node is a true line's at this distance
NEAR_CELLS = 3  # within which that near field outweighs all else
WIDEST = 5.0  # times its frequency, within which a smooth pulse's spectrum ends
IMPULSE_CELLS = 40  # in the shortest wavelength, at the frequency that stands for an impulse's
BLUR_REACH, RUN_OUT = 5.0, 4.0  # standard deviations; periods in which an endless wave is faded


@dataclass(frozen=True)
class Band:
    """`frequency` is in GHz. A waveform with corners has no highest frequency, so it is smoothed
    by a Gaussian whose standard deviation is `blur`, in ns."""

    frequency: float
    blur: float = 0.0

    @classmethod
    def of(cls, model: Model) -> "Band":
        grid, centers, ends = model.grid, [], []
        for source, drive in enumerate(model.drives):
            change = np.diff(model.current(source, 2 * grid.samples)[1], prepend=0)
            change[grid.samples :] *= np.hanning(2 * grid.samples)[grid.samples :]
            if not change.any():
                continue
            level = np.abs(np.fft.rfft(change, 8 * grid.samples))
            probed = np.fft.rfftfreq(8 * grid.samples, grid.step)
            index = math.sqrt(max(one.permittivity * one.permeability for one in model.materials))
            peak, resolved = probed[level.argmax()], C / (index * grid.spacing)
            sharp = not 0 < peak < resolved / 3
            centers.append(
                drive.waveform.frequency or (resolved / IMPULSE_CELLS if sharp else peak)
            )
            ends.append(probed[level >= FAINTEST * level.max()][-1])
        frequency = float(max(centers))
        smooth = max(ends) <= WIDEST * frequency
        return cls(frequency, 0.0 if smooth else 1 / (2 * np.pi * frequency))

    def smoothed(self, values: FloatArray, step: float) -> FloatArray:
        """Along the first axis, which is sampled every `step` ns."""
        from scipy.ndimage import gaussian_filter1d

        if not self.blur:
            return values
        return gaussian_filter1d(values, self.blur / step, 0, mode="constant", truncate=BLUR_REACH)


def solve(model: Model, traces: int, band: Band | None = None) -> FloatArray:
    """The receivers' components as (samples, receivers, traces), in V/m or A/m."""
    band, grid = band or Band.of(model), model.grid
    record = np.zeros((grid.samples, len(model.receivers), traces))
    for number, source in enumerate(model.sources):
        t, pulse, delay = _pulse(model, number, band)
        if not pulse.any():
            continue
        transient = Transient.of(t, pulse, WIDEST * band.frequency)
        for k, fields in enumerate(_responses(model, source, traces, transient)):
            # gprMax stores a magnetic field half a step before the electric one.
            early = grid.step / 2 * (model.receivers[k].component[0] == "H")
            record[:, k] += transient.traces(fields, grid.t + delay - early)
    return record


def _vacuum(model: Model) -> float:
    return VACUUM_PERMEABILITY if model.grid.polarization == "e" else VACUUM_PERMITTIVITY


def _pulse(model: Model, source: int, band: Band) -> tuple[FloatArray, FloatArray, float]:
    """Times, the strength of the equivalent line source, and a delay that makes room to smooth."""
    from scipy.interpolate import CubicSpline

    grid, component = model.grid, model.sources[source].component
    lead = math.ceil(BLUR_REACH * band.blur / grid.step)
    tail = math.ceil(RUN_OUT / band.frequency / grid.step)
    t, current = model.current(source, grid.samples + tail)
    if np.abs(current[grid.samples - 2 :]).max() < 1e-6 * np.abs(current).max():
        current = current[: grid.samples]
    else:  # what is sent after the record has ended cannot change it
        current[-tail:] *= np.hanning(2 * tail)[tail:]
    current = band.smoothed(np.pad(current, lead), grid.step)
    t = t[0] + grid.step * np.arange(current.size)
    length = grid.cell["xyz".index(component[1])] if component[0] == "E" else 1.0
    scale = -_vacuum(model) * length / grid.cell[grid.across]
    return t, scale * CubicSpline(t, current)(t, 1), lead * grid.step


def _stencil(
    model: Model, antenna: Antenna, traces: int, frequencies: ComplexArray, sends: bool
) -> list[tuple[ComplexArray, ComplexArray]]:
    """Places of the field out of the plane, and weights by which they make the antenna's own.

    A component within the plane is the curl of that field, between two of its Yee nodes.
    """
    grid, axis = model.grid, "xyz".index(antenna.component[1])
    magnetic, (dx, dy) = grid.polarization == "h", grid.cell[grid.plane]
    nodes = model.places(antenna, traces) + magnetic * complex(dx, dy) / 2
    if axis == grid.across:
        return [(nodes, np.ones((frequencies.size, traces), complex))]
    way, sign = (1j * dy, 1) if axis == grid.plane[0] else (dx, -1)
    low = nodes - magnetic * way
    sign *= (-1) ** (magnetic + sends + (grid.across == 1))  # x and z make a left-handed plane
    table = np.array(
        [
            [one.permittivity_at(f) if magnetic else one.permeability_at(f) for f in frequencies]
            if math.isfinite(one.conductivity)
            else np.full(frequencies.size, 1e30 if magnetic else 1.0)
            for one in model.materials
        ]
    )
    before, after = (table[model.shape_at(low + share * way)].T for share in (0.25, 0.75))
    scale = sign / (2j * np.pi * frequencies[:, None] * _vacuum(model) * abs(way))
    weight, split = 2 * scale / (before + after), (before != after).any(axis=0)
    if not (split.any() and _stands_apart(model, antenna, traces, sends)):
        return [(low + way, weight), (low, -weight)]
    # The solver's small errors differ on the two sides of an interface, and a difference across
    # it would magnify them. This component is continuous, so it is taken from the thinner side.
    side = np.where(np.abs(after[-1]) < np.abs(before[-1]), 1, -1)
    weight = 3 * side * scale / np.where(side > 0, after, before)
    return [
        (low + way / 2 + side * way * (k + 0.5) / 3, share * weight)
        for k, share in enumerate((-2, 3, -1))
    ]


def _stands_apart(model: Model, antenna: Antenna, traces: int, sends: bool) -> bool:
    """Within a few cells of a source, only Yee's own nodes give the grid's near field."""
    others = model.receivers if sends else model.sources
    gaps = [np.abs(one.indices(traces) - antenna.indices(traces)).max(axis=1) for one in others]
    return bool(np.min(gaps) > NEAR_CELLS)


def _responses(
    model: Model, source: Antenna, traces: int, transient: Transient
) -> list[ComplexArray]:
    """Of each receiver, as (frequencies, traces)."""
    frequencies, least = transient.frequencies, OWN_RADIUS * model.grid.spacing
    sent = _stencil(model, source, traces, frequencies, True)
    terms = [
        (k, start, np.where(np.abs(end - start) < least, start + least, end), first * second)
        for k, one in enumerate(model.receivers)
        for (start, first), (end, second) in itertools.product(
            sent, _stencil(model, one, traces, frequencies, False)
        )
    ]
    owners, starts, ends, weights = zip(*terms, strict=True)
    fields = line_fields(
        model.section, np.concatenate(starts), np.concatenate(ends), frequencies, transient.highest
    )
    parts = (fields * np.hstack(weights)).reshape(frequencies.size, len(terms), traces)
    return [parts[:, np.equal(owners, k)].sum(axis=1) for k in range(len(model.receivers))]


def profile_of(model: Model, record: FloatArray, receiver: int = 0) -> Profile:
    """One receiver's B-scan, with what `analyze` needs to know of the antennas."""
    grid, traces, listener = model.grid, record.shape[2], model.receivers[receiver]
    nearest = int(np.argmin([np.abs(one.index - listener.index).sum() for one in model.sources]))
    start, end = (model.places(one, traces) for one in (model.sources[nearest], listener))
    middle, drive = (start + end) / 2, model.drives[nearest]
    upright = np.ptp(middle.imag) > np.ptp(middle.real)
    way = np.sign((middle[-1] - middle[0]).imag if upright else (middle[-1] - middle[0]).real) or 1
    x = (middle.imag if upright else middle.real)[0] + way * np.abs(middle - middle[0])
    periods, frequency = SOURCE_DELAY.get(drive.waveform.kind), drive.waveform.frequency
    out, sent_out = (
        one.component[1] == "xyz"[grid.across] for one in (listener, model.sources[nearest])
    )
    return Profile(
        data=record[:, receiver],
        t=grid.t,
        x=np.round(x, 9),
        source=f"{PREVIEW}{model.path.name}",
        offset=round(float(np.abs(end - start).mean()), 9),
        height=_height(model, middle, 1 if upright else 1j),
        time_zero=drive.start + periods / frequency if periods and frequency else None,
        antenna=LINE_SOURCE,
        facts={
            "format": "mom simulation",
            "component": listener.component[0] + "xz"[out],
            **({} if out and sent_out else {"in_plane": True}),
        },
    )


def _height(model: Model, places: ComplexArray, normal: complex) -> float | None:
    """The median distance to anything but air, to either side of the line."""
    step = model.grid.cell[model.grid.plane[normal == 1j]]
    reach = step * (np.arange(model.grid.size.max()) + 0.5)
    solid = np.array([one != AIR for one in model.materials])
    hits = np.logical_or(
        *(solid[model.shape_at(places[:, None] + side * normal * reach)] for side in (1, -1))
    )
    heights = step * hits.argmax(axis=1)[hits.any(axis=1)]
    return round(float(np.median(heights)), 9) if heights.size else None
