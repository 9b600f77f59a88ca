"""Mats of bars and loose pipes, drawn by rays, with the rings and multiples that follow them."""

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats
from training.canvas import Canvas, Mark
from training.solved import between

Drawn = tuple[ComplexArray, list[Mark]]


def marks(
    x: FloatArray,
    time: FloatArray,
    amplitude: ComplexArray,
    width: FloatArray,
    flanks: tuple[FloatArray, FloatArray],
    role: str,
) -> list[Mark]:
    """`flanks` are the curves' times and relative amplitudes."""
    rows = zip(x, time, np.abs(amplitude), width, _reach(*flanks), strict=True)
    return [Mark(*row, role) for row in rows]


def _reach(times: FloatArray, pattern: FloatArray) -> FloatArray:
    return np.sum(np.minimum(pattern[:, 1:], 1.3) ** 2 * np.abs(np.diff(times)), axis=1) / 2


def flank_gain(reach: Floats, time: Floats) -> Floats:
    """How much plainer its flanks make an echo.

    A shallow curve is narrow, so its flanks cross too little clutter to vouch for it.
    """
    return np.sqrt(1 + 2.5 * np.clip(time / 4, 0, 1) * np.minimum(reach, 3))


def _untidiness(canvas: Canvas, gap: float) -> float:
    """Dense meshes are welded, and even. Bars further apart are tied by hand."""
    return float(np.clip((gap / canvas.spacing - 5) / 12, 0.15, 1))


def _places(canvas: Canvas, gap: float) -> FloatArray:
    """Nearly even, with now and then an end, a gap, an extra bar or a change of pitch."""
    rng, length, untidy = canvas.rng, canvas.x[-1], _untidiness(canvas, gap)
    steps = gap * (1 + untidy * rng.uniform(0, 0.1) * rng.normal(size=int(2 * length / gap) + 8))
    steps *= np.where(
        rng.random(steps.size) < untidy * rng.choice([0, 0.15]), rng.uniform(0.5, 2), 1
    )
    if rng.random() < 0.1:
        steps[rng.integers(steps.size) :] *= rng.uniform(0.7, 1.6)
    x = np.cumsum(np.maximum(steps, 0.7 * canvas.wavelength)) - rng.uniform(3, 4) * gap
    low = -2 * gap if rng.random() < 0.7 else rng.uniform(0, 0.45) * length
    high = length + 2 * gap if rng.random() < 0.7 else rng.uniform(0.55, 1) * length
    return x[(x > low) & (x < high)]


def _back_wall(
    canvas: Canvas, time: float, times: FloatArray, echoes: ComplexArray, apexes: FloatArray
) -> list[tuple[FloatArray, ComplexArray]]:
    """A flat echo at `time`, with the shadows and mirror images of the `echoes` above it.

    A shadow goes by way of the target on one leg only, so its apex lies on the wall's echo.
    """
    rng, apexes = canvas.rng, apexes[:, None]
    below, share = apexes - 2 * canvas.height, between(rng, 0.25, 1.1) * canvas.phase()
    mirrored = np.maximum(2 * time - apexes - 2 * canvas.height, below)
    aside = np.maximum((times - 2 * canvas.height) ** 2 - below**2, 0)
    images = np.sqrt(mirrored**2 + aside) + 2 * canvas.height
    peak = np.abs(echoes).max(axis=1, keepdims=True)
    shadows = share * echoes * (np.abs(echoes) / peak + 1e-9) ** -rng.uniform(0.1, 0.5)
    wall = time + rng.choice([0, 0, 0.08]) * canvas.wander(30)
    strength = -share * peak.mean() * between(rng, 0.6, 3) * np.exp(1j * rng.normal(0, 0.5))
    return [
        (wall[None], strength + 0 * wall[None]),
        ((times + images) / 2 + wall - time + rng.uniform(-0.15, 0.1), shadows),
        (images, shadows * rng.uniform(0, 0.4) * canvas.phase()),
    ]


def mats(canvas: Canvas) -> Drawn:
    rng, wavelength = canvas.rng, canvas.wavelength
    gap = max(between(rng, 0.8, 4) * wavelength, 6 * canvas.spacing, 0.7 * canvas.height)
    cover = min(between(rng, 0.25, 3) * wavelength, 1.3 * gap, canvas.depth_at(canvas.t[-1] - 1))
    x = _places(canvas, gap)
    if not x.size:
        return np.zeros(canvas.shape, np.complex64), []
    sag = np.interp(x, canvas.x, canvas.wander(between(rng, 25, 90))) * rng.uniform(0, 0.25)
    untidy = _untidiness(canvas, gap)
    covers = cover * np.exp(untidy * (sag + rng.uniform(0, 0.06) * rng.normal(size=x.size)))
    if rng.random() < 0.15:  # another sheet laps over this one
        covers *= np.where(x > rng.choice(x), rng.uniform(0.7, 1.3), 1)
    beam = canvas.beam**0.75  # a bar is a line, and its flanks outlast a stone's
    radius, center = rng.uniform(0, 0.14) * wavelength, rng.uniform(0.85, 1.15)
    times, pattern, apex, width = canvas.curves(x, covers, radius, canvas.index, beam)
    size = between(rng, 0.12, 1.5) * canvas.phase() * canvas.fading(apex)
    size *= np.exp(
        untidy * rng.uniform(0, 0.35) * (rng.normal(size=x.size) + 0.4j * rng.normal(size=x.size))
    )
    # The near field turns the phase along a flank.
    twist = np.exp(1j * rng.normal(0, 0.5) * np.minimum(times - apex[:, None], 1.5))
    echo = size[:, None] * pattern * twist
    events, found = [(times, echo)], marks(x, apex, size, width, (times, pattern), "mat")

    below = apex[:, None] - 2 * canvas.height
    if rng.random() < 0.7:  # back from the surface or the antenna, and down to the bar again
        lag = np.maximum(below * rng.uniform(0.7, 1.05), 0.8)
        late = times + lag + rng.uniform(-0.5, 0.5) * (times - apex[:, None])
        events.append((late, echo * pattern * rng.uniform(0.05, 0.45) * canvas.phase()))
    if rng.random() < 0.7:  # by way of a neighbor
        late = (times[1:] + times[:-1]) / 2 + canvas.index * np.diff(x)[:, None]
        share = rng.uniform(0.1, 0.7) * canvas.phase() * size[1:, None]
        events.append((late, share * np.sqrt(pattern[1:] * pattern[:-1])))
    if rng.random() < 0.25:
        events += _back_wall(canvas, apex.max() + between(rng, 1, 7), times, echo, apex)
    elif rng.random() < 0.4:  # a layer or the bars across, in this mat's shadow
        shadow = 1 - rng.uniform(0, 0.8) * (pattern**4).max(axis=0)
        late = apex.mean() + rng.choice([rng.uniform(-0.2, 0.4), rng.uniform(0.8, 4)])
        late = late + rng.uniform(0, 0.15) * canvas.wander(30)
        share = between(rng, 0.15, 0.9) * np.abs(size).mean() * canvas.phase()
        events.append((late[None], share * shadow[None]))
    if rng.random() < 0.3:
        lower = x + gap * rng.choice([0.5, rng.random()], p=[0.2, 0.8])
        lower = lower if rng.random() < 0.7 else _places(canvas, gap * rng.uniform(1, 2))
        deeper = cover * 1.2 + rng.uniform(0.6, 2.2) * wavelength
        times, pattern, apex, width = canvas.curves(lower, deeper, radius, canvas.index, beam)
        weaker = size.mean() * rng.uniform(0.2, 0.8) * np.exp(0.15 * rng.normal(size=lower.size))
        events.append((times, weaker[:, None] * pattern))
        found += marks(lower, apex, weaker, width, (times, pattern), "pipe")
    return canvas.draw(*(np.vstack(part) for part in zip(*events, strict=True)), center), found


def _rings(canvas: Canvas, below: float) -> list[tuple[float, complex]]:
    """The lags and relative amplitudes of what follows a pipe's first echo."""
    rng = canvas.rng
    kinds = {"none": 0.3, "rings": 0.2, "empty": 0.12, "water": 0.25, "multiple": 0.13}
    kind = rng.choice(list(kinds), p=list(kinds.values()))
    if kind == "empty":  # a plastic pipe, whose bottom follows at the speed of light
        return [(between(rng, 0.15, 0.9), -rng.uniform(0.4, 0.9))]
    if kind == "rings":
        lag, ratio = rng.uniform(0.7, 1.6), rng.uniform(0.3, 0.85) * np.exp(1j * rng.normal(0, 0.8))
        return [(k * lag, ratio**k) for k in range(1, 6)]
    if kind == "water":  # the pipe's bottom, which its filling focuses, and its reverberations
        lag, ratio = between(rng, 1, 5), rng.uniform(0.2, 0.6) * canvas.phase()
        first = between(rng, 0.5, 2.6) * canvas.phase()
        return [(k * lag, first * ratio ** (k - 1)) for k in range(1, 5)]
    if kind == "multiple":  # from the surface, or from an antenna above it
        lag = max(below + 2 * canvas.height * rng.choice([0, 1]), 1)
        return [(lag, rng.uniform(0.05, 0.35) * canvas.phase())]
    return []


def pipes(
    canvas: Canvas, count: int, bars: list[Mark], clutter: FloatArray | None, stacked: float
) -> Drawn:
    """Under the top mat's `bars`. Given the `clutter`'s level, they are a few times as strong.
    The share `stacked` lies under another."""
    rng, events, found = canvas.rng, [], []
    earliest = max([bar.time + 1 for bar in bars], default=canvas.surface + 0.55)
    # A mat casts a shadow at each bar, and rings with what lies under it.
    turns = np.interp(canvas.x, [bar.x for bar in bars] or [0], range(len(bars) or 1))
    grating = 1 + bool(bars) * rng.uniform(0, 0.8) * canvas.phase() * np.cos(2 * np.pi * turns)
    latest = max(canvas.t[-1] - 0.7, earliest + 0.1)
    x = time = 0.0
    wall = rng.uniform(earliest + 1, latest + 1) if rng.random() < 0.18 and not bars else None
    latest = latest if wall is None else max(wall - 1.1, earliest + 0.01)
    direct = []
    for number in range(count):
        if number and rng.random() < 0.35:  # in one trench with the last
            x += canvas.wavelength * max(rng.uniform(1.2, 3.5), time / 6)
            time = max(time + rng.normal(0, 0.5), earliest)
        elif number and rng.random() < stacked and time + 1.2 < latest:  # under the last
            x += canvas.wavelength * rng.normal(0, 0.5)
            time = between(rng, time + 1.2, latest)
        else:
            x = rng.uniform(-0.04, 1.04) * canvas.x[-1]
            time = (
                rng.uniform(earliest, latest)
                if rng.random() < 0.6
                else between(rng, earliest, latest)
            )
        cover = float(canvas.depth_at(time))
        radius = cover * rng.uniform(0, 0.85) ** 3
        # Faster layers above, or an oblique crossing, flatten the curve but leave its time.
        flatter = max(
            rng.choice([rng.uniform(0.9, 1.1), rng.uniform(0.6, 1.2)]), 1.7 / canvas.index
        )
        shape = rng.random()
        beam = rng.choice([canvas.beam, between(rng, 0.5, 3)]) if shape > 0.2 else rng.random()
        times, pattern, apex, width = canvas.curves(
            np.array([x]), cover / flatter, radius, canvas.index * flatter, beam
        )
        if shape < 0.35:  # an antenna on the ground is brightest near the critical angle
            lobe = ((times - apex) / between(rng, 0.4, 3)) ** 2
            pattern = pattern * (1 + rng.uniform(0, 1.6) * np.minimum(lobe, 1)) / (1 + lobe**2 / 8)
        elif shape < 0.78:  # short flanks, of which one may be the brighter
            pattern = pattern * np.exp(-(times - apex) / between(rng, 0.18, 1.1))
            pattern = pattern * np.exp(rng.normal(0, 0.6) * np.tanh((canvas.x - x) / width))
        pattern = pattern * np.exp(rng.uniform(0, 0.3) * canvas.wander(between(rng, 3, 12)))
        times = times + rng.uniform(0, 0.06) * canvas.wander(between(rng, 4, 15))
        size = between(rng, 0.1, 1.5) * canvas.phase() * canvas.fading(apex)
        if clutter is not None:
            at = np.abs(canvas.t - apex).argmin(), np.abs(canvas.x - x).argmin()
            contrast = between(rng, 2.8, 13) / flank_gain(_reach(times, pattern), apex) ** 1.25
            size = size / np.abs(size) * clutter[at] * contrast
        events.append((times, size * pattern * grating))
        direct.append((times[0], size * pattern[0], apex[0]))
        if bars:
            ring = rng.uniform(0.1, 0.8) * canvas.phase() * (grating - rng.random())
            events.append((times + between(rng, 0.6, 3), size * pattern * ring))
        rings = _rings(canvas, time - 2 * canvas.height)
        for lag, ratio in rings:
            events.append((times + lag, size * ratio * pattern ** rng.uniform(0.8, 1.8)))
        if time > canvas.surface + 3 and rng.random() < 0.2:  # its trench's fill
            across = (canvas.x - x - rng.normal(0, 0.08)) / rng.uniform(0.15, 0.6)
            for top in rng.uniform(canvas.surface + 0.3, time - 1.2, rng.integers(1, 5)):
                fill = abs(size[0]) * between(rng, 0.08, 0.45) * canvas.phase()
                late = top + rng.normal(0, 0.15) * across**2 + rng.normal(0, 0.15) * across
                events.append((late[None], fill * np.exp(-(across[None] ** 4))))
        found += marks(np.array([x]), apex, size, width, (times, pattern), "pipe")
        if rings and abs(rings[0][1]) > 1:
            lag, ratio = rings[0]
            found += marks(
                np.array([x]), apex + lag, size * ratio, width, (times, pattern), "bottom"
            )
    if not events:
        return np.zeros(canvas.shape, np.complex64), []
    if wall is not None:
        times, echoes, apexes = (np.array(part) for part in zip(*direct, strict=True))
        events += _back_wall(canvas, max(wall, apexes.max() + 0.9), times, echoes, apexes)
    parts = (np.vstack(part) for part in zip(*events, strict=True))
    return canvas.draw(*parts, between(rng, 0.75, 1.8)), found
