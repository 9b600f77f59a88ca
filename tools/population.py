"""Seeded survey lines with known truth, from gprhyp's solvers plus an instrument's faults."""

import pickle
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import ndimage

from gprhyp_plugin.model.profile import BARE_SOURCE, Profile
from gprhyp_plugin.model.scene import Cylinder, Scene
from gprhyp_plugin.model.units import C
from gprhyp_plugin.physics.antennas import TYPES, load_table, model_for
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.harmonic import harmonic_field
from gprhyp_plugin.physics.fullwave.real_antenna import Radiator
from gprhyp_plugin.physics.fullwave.synthesis import analytic_traces, ricker_spectrum

# In turn, so that any run of twenty lines holds them in these shares.
KINDS = (
    *("concrete", "utilities", "air", "voids", "dense") * 3,
    *("deep mat", "utilities", "two layers", "concrete", "empty"),
)


@dataclass(frozen=True)
class Line:
    """`settings` holds what the operator would know. A permittivity of None is not one number."""

    name: str
    kind: str
    profile: Profile
    settings: dict
    cylinders: tuple
    permittivity: float | None
    wavelength: float  # in the ground


def layout(kind, wavelength, rng):
    """Cylinders and the line's length, for a wavelength in the ground."""

    def row(count, gap, covers, radii, start, void=False):
        x = start + np.cumsum(np.r_[0, gap * rng.uniform(0.92, 1.08, count - 1)])
        sizes = zip(x, rng.uniform(*covers, count), rng.uniform(*radii, count), strict=True)
        return [
            Cylinder(*(wavelength * np.array(size)).tolist(), 1.0 if void and k % 2 == 0 else None)
            for k, size in enumerate(sizes)
        ]

    start = rng.uniform(0.6, 3)
    if kind == "empty":
        return [], 14 * wavelength
    if kind == "dense":
        cover, radius = rng.uniform(0.55, 1.2), rng.uniform(0.07, 0.14)
        count, gap = rng.integers(6, 16), rng.uniform(1.4, 2.6)
        found = row(count, gap, (0.9 * cover, 1.1 * cover), (radius, radius), start)
    elif kind == "deep mat":
        gap, radius = rng.uniform(1.2, 2), rng.uniform(0.07, 0.14)
        cover = gap * rng.uniform(0.7, 1.2)
        found = row(rng.integers(5, 13), gap, (0.97 * cover, 1.03 * cover), (radius, radius), start)
    elif kind == "two layers":
        count, gap = rng.integers(3, 6), rng.uniform(2.4, 3.4)
        found = row(count, gap, (0.55, 0.75), (0.08, 0.1), start)
        found += row(count - 1, gap, (1.7, 2.1), (0.1, 0.14), start + gap * rng.uniform(0.25, 0.6))
    elif kind == "concrete":
        found = row(rng.integers(1, 7), rng.uniform(2.4, 4.5), (0.5, 2.0), (0.05, 0.22), start)
    elif kind == "air":
        found = row(rng.integers(1, 4), rng.uniform(5, 9), (1.0, 3.0), (0.1, 0.5), start + 3)
        start += 3
    else:
        count, gap = rng.integers(1, 5), rng.uniform(3.5, 6)
        found = row(count, gap, (1.0, 4.0), (0.08, 0.45), start + 1, void=kind == "voids")
        start += 1
    return found, max(cylinder.x for cylinder in found) + start * wavelength * rng.uniform(0.8, 1.5)


def clutter(frequencies, x, wavelength, periods, rng):
    """Spectra of a dipping layer and of the ground's grain, each with a peak of about 1."""
    period = 1 / np.median(frequencies)
    dip = rng.uniform(-0.25, 0.25) * (x - x.mean()) / wavelength
    layer = np.exp(
        2j * np.pi * np.outer(frequencies, (rng.uniform(0.6, 1) * periods + dip) * period)
    )
    grain = rng.normal(size=(2, frequencies.size, x.size))
    grain = ndimage.gaussian_filter1d(grain, 0.2 * wavelength / np.mean(np.diff(x)), axis=2)
    return layer, (grain[0] + 1j * grain[1]) / grain.std() / 2


def unknown_antenna(frequency, gap):
    """A real one that gprhyp is not told of: a scaled copy of a model, with the model's own
    offset, and never of the one that gprhyp would take for it."""
    nearest, _, _ = model_for(TYPES["shielded"], frequency)
    table = load_table(TYPES["mala-1200" if "gssi" in nearest.name else "gssi-1500"].table)
    scale = table.echo_frequency / frequency
    return Radiator(table, scale, scale * table.offset, gap)


def make_line(seed, number):
    rng = np.random.default_rng([seed, number])
    kind = KINDS[number % len(KINDS)]
    small = kind != "utilities" and (kind not in ("air", "voids", "empty") or number % 2)
    center = rng.uniform(1.0, 2.3) if small else rng.uniform(0.25, 0.8)
    permittivity = rng.uniform(4.5, 10) if small else np.exp(rng.uniform(np.log(4), np.log(18)))
    in_air = C / center / 1.2  # the field's spectrum lies above that of the source current
    wavelength = in_air / np.sqrt(permittivity)
    cylinders, length = layout(kind, wavelength, rng)
    real = kind != "air" and rng.random() < 0.5
    height = in_air * rng.uniform(0.3, 2) * (kind == "air")
    scene = Scene(
        permittivity=permittivity,
        cylinders=cylinders,
        height=height,
        offset=in_air * rng.uniform(0.18, 0.36),
        conductivity=center * np.sqrt(permittivity) * rng.uniform(0.0005, 0.005),
    )
    x = np.arange(0, length, wavelength * rng.uniform(0.07, 0.2))
    if rng.random() < 0.3:
        x = x + rng.uniform(-0.35, 0.35, x.size) * x[1]

    period = in_air / C
    deepest = max([cylinder.depth for cylinder in cylinders], default=2 * wavelength) / wavelength
    periods = 2 * deepest + 2 * height / in_air + rng.uniform(4, 7)
    window = (periods + 6) * period
    frequencies = np.arange(0.5, 3 * center * window) / window
    if real:
        radiator = unknown_antenna(C / in_air, in_air * rng.uniform(0, 0.01))
        scene = replace(scene, offset=radiator.offset)
        echoes, direct = radiator.fields(scene, x, frequencies)
        wavelet = np.ones(frequencies.size)
    else:
        echoes = harmonic_field(scene, x, frequencies)
        direct = direct_field(frequencies, scene.ground, scene.antenna)[:, None]
        wavelet = frequencies * ricker_spectrum(frequencies, center)
    wavelet = wavelet * np.exp(2j * np.pi * rng.random())
    if rng.random() < 0.4:
        ringing = rng.uniform(0.1, 0.3) * np.exp(
            2j * np.pi * frequencies * period * rng.uniform(1, 2)
        )
        wavelet = wavelet / (1 + ringing)
    lead_in = rng.uniform(1.3, 3) * period
    t = np.linspace(0, lead_in + periods * period, 256 if periods < 12 else 512)
    wander = np.sin(2 * np.pi * (rng.random() + rng.uniform(0.2, 1) * x / length))
    drift = (rng.random() < 0.5) * rng.uniform(0, 0.25) * period * wander

    def traces(spectra):
        delay = np.exp(2j * np.pi * np.outer(frequencies, lead_in + drift))
        return analytic_traces(spectra * wavelet[:, None] * delay, frequencies, t).real

    data = traces(echoes + direct)
    strongest = np.abs(traces(echoes)).max() if cylinders else 0.1 * np.abs(data).max()
    layer, grain = (traces(part) for part in clutter(frequencies, x, wavelength, periods, rng))
    buried = np.clip((t - lead_in) / period - 2 * height / in_air - 0.5, 0, 1)[:, None]
    data += (rng.random() < 0.35) * rng.uniform(0.1, 0.5) * strongest * layer / np.abs(layer).max()
    data += rng.uniform(0, 0.02) * strongest * buried * grain / grain.std()
    data += rng.normal(0, rng.uniform(0.005, 0.05) * strongest, data.shape)

    settings = {"height": height} if kind == "air" else {}
    if rng.random() < 0.75:
        settings["offset"] = scene.offset
    profile = Profile(data, t, x, f"line {number}", antenna=None if height or real else BARE_SOURCE)
    return Line(f"{number}", kind, profile, settings, tuple(cylinders), permittivity, wavelength)


def cached_line(folder, seed, number):
    path = Path(folder, f"line_{seed}_{number}.pickle")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(make_line(seed, number)))
        path.with_suffix(".part").replace(path)
    return with_wheel_error(
        pickle.loads(path.read_bytes()), np.random.default_rng([seed, number, 1])
    )


def with_wheel_error(line, rng):
    """Every distance is recorded a little long or short. So is each true x."""
    scale = rng.normal(1, 0.02)
    cylinders = tuple(replace(one, x=scale * one.x) for one in line.cylinders)
    return replace(
        line, profile=replace(line.profile, x=scale * line.profile.x), cylinders=cylinders
    )
