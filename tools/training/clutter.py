"""Everything in the ground, on it and above it that is not a target."""

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray
from training.canvas import Canvas
from training.solved import between
from training.targets import Drawn, marks

Events = list[tuple[FloatArray, ComplexArray]]


def drawn(canvas: Canvas, events: Events, center: float) -> ComplexArray:
    if not events:
        return np.zeros(canvas.shape, np.complex64)
    times, amplitudes = (np.array(part) for part in zip(*events, strict=True))
    return canvas.draw(times, amplitudes, center)


def _stretch(canvas: Canvas, width: float, edge: float) -> FloatArray:
    """1 over a stretch of the line, and 0 elsewhere."""
    away = np.abs(canvas.x - canvas.rng.uniform(0, canvas.x[-1]))
    return (1 - np.tanh((away - width / 2) / edge)) / 2


def direct_wave(canvas: Canvas, roughness: float) -> ComplexArray:
    """The air wave, the ground wave or the surface echo, and the antenna's own ringing."""
    rng, flat = canvas.rng, np.zeros(canvas.shape[1])

    def wobbling(time: float, size: float, share: float) -> tuple[FloatArray, ComplexArray]:
        scale = between(rng, 2.5, 25) + 6 * canvas.height
        patch = (
            _stretch(canvas, between(rng, 0.3, 4), 0.08) * rng.choice([0, 0, 1]) * rng.normal(0, 2)
        )
        late = share * roughness * (canvas.wander(scale) + patch)
        change = np.exp(1.5 * share * roughness * (canvas.wander(scale) + rng.normal() * patch))
        return time + late, size * canvas.phase() * change

    events = [wobbling(canvas.offset * 1.2, 1, 0.1 if canvas.height else 0.5)]
    if canvas.height:
        time, surface = wobbling(canvas.surface, between(rng, 0.3, 3), 1)
        events += [(time, surface), (2 * time, surface * between(rng, 0.02, 0.25) * canvas.phase())]
    else:
        events.append(wobbling(canvas.offset * canvas.index, rng.uniform(0, 0.6), 1.3))
        events.append(wobbling(rng.uniform(0.8, 1.8), rng.uniform(0, 0.3), 2))
    for time in rng.uniform(1, max(canvas.t[-1], 2), rng.choice([0, 3, 20])):
        size = between(rng, 0.01, 0.25) * np.exp(-time / 7)
        events.append(
            wobbling(time, size, 0.7) if rng.random() < 0.5 else (time + flat, size + flat)
        )
    return drawn(canvas, events, rng.uniform(0.9, 1.3))


def stones(canvas: Canvas, level: float, topsoil: bool = False) -> Drawn:
    """Strewn all over or in a bed. That of the `topsoil` starts at the surface."""
    rng, area = canvas.rng, canvas.x[-1] * canvas.t[-1]
    count = min(int(area * between(rng, 0.1, 6)), 220) + 1
    top, bottom = canvas.surface + 0.2, max(canvas.t[-1], canvas.surface + 1)
    if topsoil or rng.random() < 0.5:  # a bed of gravel, or a rough interface
        top = top if topsoil else rng.uniform(top, (top + bottom) / 2)
        bottom = top + between(rng, 0.5 if topsoil else 0.15, 5)
        count = min(int(canvas.x[-1] * canvas.index * between(rng, 1, 8)), 160) + 1
    x = rng.uniform(-0.3, canvas.x[-1] + 0.3, count)
    if rng.random() < 0.3:  # in a patch
        share = rng.uniform(0.2, 0.6)
        count = int(count * share) + 4
        x = canvas.x[-1] * (rng.uniform(0, 1 - share) + share * rng.random(count))
    cover = canvas.depth_at(
        rng.uniform(top, bottom, count) + (not topsoil) * rng.normal(0, 0.2) * (x - x.mean())
    )
    # A stone is round in both directions, and often beside the line: its flanks fade fast.
    beam = (canvas.beam + 1) * between(rng, 0.6, 2.5) * rng.uniform(1, 2, count)
    times, pattern, apex, width = canvas.curves(x, cover, 0.0, canvas.index, beam, rough=True)
    size = level * canvas.fading(apex) * canvas.phase(count) * np.exp(rng.normal(0, 0.5, count))
    section = canvas.draw(times, size[:, None] * pattern, rng.uniform(0.9, 1.25))
    return section, marks(x, apex, size, width, (times, pattern), "stone")


def layers(canvas: Canvas, level: float) -> ComplexArray:
    """Interfaces that dip, undulate, step and end, with their multiples."""
    rng, events = canvas.rng, []
    dip = rng.normal() * rng.uniform(0, 1.25) ** 2
    for _ in range(rng.choice([1, 2, 4, 10])):
        time = rng.uniform(canvas.surface + 0.4, max(canvas.t[-1], canvas.surface + 1))
        scale = between(rng, 6, 70)
        dip = rng.choice([dip, -dip, rng.normal() * rng.uniform(0, 1.3) ** 2], p=[0.5, 0.2, 0.3])
        late = time + dip * (canvas.x - canvas.x.mean())
        late = late + canvas.wander(scale) * rng.uniform(0, 1) ** 2 * scale / 35
        if rng.random() < 0.15:
            late = late + _stretch(canvas, between(rng, 0.7, 5), 0.1) * rng.normal(0, 0.5)
        size = level * between(rng, 0.5, 5) * canvas.fading(time) * canvas.phase()
        size = size * np.exp(rng.uniform(0, 0.7) * canvas.wander(between(rng, 4, 25)))
        size = size * (late > canvas.surface)
        if rng.random() < 0.4:
            size = size * _stretch(canvas, between(rng, 1, 6), between(rng, 0.05, 0.5))
        events.append((late, size))
        if rng.random() < 0.3:
            events.append(
                (2 * late - canvas.surface, size * rng.uniform(0.1, 0.4) * canvas.phase())
            )
    return drawn(canvas, events, rng.uniform(0.65, 1.1))


def corrugations(canvas: Canvas, level: float) -> ComplexArray:
    """The rough underside of a pavement or of the turf, whose crests come unevenly."""
    rng, events = canvas.rng, []
    for _ in range(rng.integers(1, 5)):
        time, scale = canvas.surface + between(rng, 0.2, 3.5), between(rng, 2, 9)
        late = time + canvas.wander(scale) * rng.uniform(0.015, 0.055) * scale
        late = late + canvas.wander(30) * rng.uniform(0, 0.25)
        size = level * between(rng, 0.7, 4) * canvas.fading(time) * canvas.phase()
        size = size * np.exp(rng.uniform(0.1, 0.5) * canvas.wander(between(rng, 3, 12)))
        events.append((late, size / (1 + (np.gradient(late) * between(rng, 3, 14)) ** 2)))
    return drawn(canvas, events, rng.uniform(0.8, 1.3))


def ringing_bands(canvas: Canvas) -> ComplexArray:
    """Manhole covers, joints and jolts: flat rings from the surface down."""
    rng, events = canvas.rng, []
    for _ in range(rng.integers(1, 3)):
        band = _stretch(canvas, between(rng, 0.15, 2.5), between(rng, 0.02, 0.15))
        size, ratio = between(rng, 0.03, 0.8) * canvas.phase(), rng.uniform(0.45, 0.93)
        time = canvas.surface + rng.uniform(-0.1, 0.5) + rng.uniform(0, 0.08) * canvas.wander(5)
        lag = rng.uniform(0.8, 1.8)
        events += [(time + k * lag, size * ratio**k * band) for k in range(12)]
    return drawn(canvas, events, rng.uniform(0.6, 1.1))


def air_echoes(canvas: Canvas, level: float) -> ComplexArray:
    """Trees, poles and walls, whose curves are as flat as the speed of light allows."""
    rng, events = canvas.rng, []
    for _ in range(rng.integers(1, 4)):
        time = between(rng, 1.5, max(canvas.t[-1], 4))
        x = rng.uniform(-0.3, 1.3) * canvas.x[-1]
        late = np.hypot(time * rng.choice([1, 1, 1, 0.1]), 2 * (canvas.x - x))
        size = level * between(rng, 0.6, 10) * canvas.fading(time) * canvas.phase()
        size = size * np.clip(late - 1, 0, 1) * np.minimum(time / late, 1) ** rng.uniform(0, 2)
        events += [(late + k, size * 0.5**k) for k in range(rng.integers(1, 4))]
    return drawn(canvas, events, rng.uniform(0.7, 1.1))


def grain(canvas: Canvas, level: float) -> ComplexArray:
    """The ground's texture: level or cross-bedded, in patches, with slow clutter beneath."""
    rng, t = canvas.rng, canvas.t[:, None]
    section = canvas.speckle(between(rng, 1.5, 14), rng.uniform(0.7, 1.2), rng.normal(0, 0.3))
    if rng.random() < 0.3:
        section += canvas.speckle(between(rng, 5, 20), 1.0, rng.normal(0, 1.5)) * rng.random()
    if rng.random() < 0.15:
        section += canvas.speckle(between(rng, 3, 20), rng.uniform(0.3, 0.5)) * rng.uniform(0.5, 2)
    patches = np.exp(rng.uniform(0, 0.5) * canvas.wander(between(rng, 10, 40)))
    return section * level * patches * canvas.fading(t) * np.clip(t - canvas.surface, 0, 1)
