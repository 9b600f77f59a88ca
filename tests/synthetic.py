"""Test data that shares no code with the reading, detection and fitting under test."""

import struct
from pathlib import Path

import numpy as np

import gprhyp_plugin as gh
from gprhyp_plugin.physics.fullwave.halfspace import direct_field
from gprhyp_plugin.physics.fullwave.harmonic import harmonic_field

C = 0.299792458
DEMO, DATA = gh.example_file(), Path(__file__).parent / "data"
DEMO_X, DEMO_COVERS = [0.14, 0.34, 0.55, 0.77, 0.96], [0.05, 0.07, 0.1, 0.08, 0.06]
LEAD_IN = 1.3


def ricker(t, frequency=1.5):
    square = (np.pi * frequency * t) ** 2
    return (1 - 2 * square) * np.exp(-square)


def drawn_line(bars, length=1.5, step=0.01, permittivity=6.5, noise=0.01, extra=None, window=7):
    """Ricker wavelets drawn along the hyperbolas of (x, cover, amplitude) points."""
    x, t = np.arange(0, length, step), np.arange(256) * window / 256
    after = t[:, None] - LEAD_IN
    data = 2 * ricker(after + 0 * x)
    for place, cover, amplitude in bars:
        near = np.abs(x - place) < 6 * cover + 0.1
        distance = np.hypot(x[near] - place, cover)
        echo = ricker(after - 2 * distance * np.sqrt(permittivity) / C)
        data[:, near] += amplitude * (cover / distance) ** 2 * echo
    if extra:
        data += extra(after, x)
    data += np.random.default_rng(1).normal(0, noise, data.shape)
    return gh.Profile(data, t, x, offset=0.0, antenna="gprMax")


def exact_line(scene, x, center=1.5, window=7.0, noise=0.01, delays=0.0, phase=0.0):
    """The full wave of a line source that is driven by a Ricker current, as in gprMax."""
    f = np.arange(0.5, 3 * center * (window + 3)) / (window + 3)
    t = np.arange(300) * window / 300
    echoes = harmonic_field(scene, x, f)
    direct = direct_field(f, scene.ground, scene.antenna)[:, None]
    source = (f**3 * np.exp(1j * phase - (f / center) ** 2))[:, None]
    source = source * np.exp(2j * np.pi * np.outer(f, LEAD_IN + delays + 0 * x))
    data, alone = (
        (np.exp(-2j * np.pi * np.outer(t, f)) @ (field * source)).real
        for field in (echoes + direct, echoes)
    )
    data += np.random.default_rng(2).normal(0, noise * np.abs(alone).max(), data.shape)
    return gh.Profile(data, t, x, offset=scene.offset, antenna="gprMax")


def dzt_bytes(words, bits=16, ranges=(8.0,), spm=100.0, blocks=None, antenna=b"5100", **fields):
    """A DZT after GSSI's description. `words` is (traces, channels, samples), signed."""
    _, channels, samples = words.shape
    headers = b""
    for channel in range(channels):
        header = bytearray(1024)
        struct.pack_into("<4H", header, 0, 0x00FF, blocks or 1024, samples, bits)
        struct.pack_into("<h2f", header, 8, fields.get("zero", 0), 100.0, spm)
        struct.pack_into("<f", header, 26, ranges[channel % len(ranges)])
        struct.pack_into("<h", header, 40, fields.get("gain_offset", 0))
        struct.pack_into("<Hf", header, 52, channels, fields.get("permittivity", 6.0))
        header[98 : 98 + len(antenna)] = antenna
        headers += header
    stored = {8: "<u1", 16: "<u2", 32: "<i4"}[bits]
    body = (words + (0 if bits == 32 else 2 ** (bits - 1))).astype(stored).tobytes()
    return headers.ljust(1024 * (blocks or channels), b"\x55") + body


def as_dzt(profile, path, channels=1, **options):
    words = np.rint(profile.data.T / np.abs(profile.data).max() * 30000).astype(int)
    options = {"spm": 1 / profile.trace_spacing, "antenna": b"gprMax"} | options
    window = profile.samples * profile.sample_interval
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(dzt_bytes(np.repeat(words[:, None], channels, 1), ranges=(window,), **options))
    return path


def places(analysis):
    return [target.x.value for target in analysis.targets]


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high
