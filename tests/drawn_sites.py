"""Whole sites with exact truth, drawn from rays, and how well a result traces them.

Every object is a string of small scatterers, so bends, tees, ends and slants come out right. There
is no near field, radius, shadow or multiple. It shares no code with the product.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.spatial import KDTree

import gprhyp_plugin as gh

C, SAMPLES, FINER = 0.299792458, 200, 4


@dataclass
class Thing:
    """`corners` are rows of x, y and cover. A `smooth` one runs through them without kinks."""

    corners: list
    strength: float = 1.0
    kind: str = "pipe"
    smooth: bool = False

    def path(self, step):
        corners = np.array(self.corners, dtype=float)
        along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
        at = np.linspace(0, along[-1], int(along[-1] / step) + 2)
        if not self.smooth:
            return make_interp_spline(along, corners, 1)(at)
        plan = make_interp_spline(along, corners[:, :2], min(len(corners) - 1, 3))(at)
        return np.c_[plan, PchipInterpolator(along, corners[:, 2])(at)]


@dataclass
class Drawn:
    """Lines `gap` apart run along each of `directions`, over an area of this `size`."""

    size: tuple
    gap: float
    things: list
    frequency: float = 1.6
    permittivity: float = 7.0
    depth: float = 0.28  # to which the record reaches
    directions: str = "xy"
    stones: list = field(default_factory=list)  # x, y, depth and strength
    clutter: float = 0.02
    seed: int = 0

    @property
    def wavelength(self):
        return C / self.frequency / self.permittivity**0.5

    @property
    def options(self):
        """What the product must be told of data that have no near field."""
        zero, offset = 1.5 / self.frequency, 0.25 * C / self.frequency
        return {"time_zero": zero, "offset": offset, "near_field": False, "radius": 0}

    def ends(self):
        width, height = self.size
        if "x" in self.directions:
            for k, y in enumerate(np.arange(0, height + 1e-9, self.gap)):
                yield f"X{k:02}", 1j * y, width + 1j * y
        if "y" in self.directions:
            for k, x in enumerate(np.arange(0, width + 1e-9, self.gap)):
                yield f"Y{k:02}", x + 0j, x + 1j * height

    def lines(self):
        """Each has its own error of start and of wheel."""
        rng, size = np.random.default_rng(self.seed), self.wavelength
        paths = [one.path(size / 10) for one in self.things]
        steps = [np.gradient(path, axis=0) for path in paths]
        count = int(3 * np.prod(self.size) / size**2)
        grains = rng.uniform([0, 0, 0.1 * self.depth], [*self.size, 0.9 * self.depth], (count, 3))
        specks = np.vstack([np.c_[grains, rng.normal(0, self.clutter, count)], *self.stones])
        for name, start, end in self.ends():
            way = (end - start) / abs(end - start)
            x = np.linspace(0, abs(end - start), round(abs(end - start) / size * 9) + 1)
            places = start + way * (x * rng.normal(1, 0.003) + rng.normal(0, size / 25))
            strings = [np.zeros((0, 4))]
            for one, path, step in zip(self.things, paths, steps, strict=True):
                length = np.linalg.norm(step, axis=1)
                along = (step[:, :2] @ [way.real, way.imag] / length) ** 2
                lit = 1 - 0.85 * along * (one.kind == "bar")  # a thin bar needs the field along it
                weight = -one.strength * lit * length / np.sqrt(size * path[:, 2] / 2)
                strings.append(np.c_[path, weight])
            data, t = self._recorded(places, way, np.vstack(strings), specks, rng)
            yield gh.Profile(data, t, x, name)

    def _recorded(self, places, way, strings, specks, rng):
        zero, offset = self.options["time_zero"], self.options["offset"]
        window, fine = zero + 2.1 * self.depth / self.wavelength / self.frequency, SAMPLES * FINER
        f = np.fft.rfftfreq(2 * fine, window / fine) / self.frequency
        pulse, spectra = f**2 * np.exp(-(f**2)), 0
        # The sum along a string is half an integral, and the root of i f undoes that.
        for points, shaping in ((strings, np.sqrt(1j * f)), (specks, 1)):
            plan = (points[:, 0] + 1j * points[:, 1] - places[0]) / way
            near = np.hypot(plan.imag, points[:, 2]) < 1.05 * self.depth
            plan, (depth, weight) = plan[near], points[near, 2:].T
            away = plan.real - ((places - places[0]) / way).real[:, None]
            under = plan.imag**2 + depth**2
            path = sum(np.sqrt((away + side * offset / 2) ** 2 + under) for side in (-1, 1))
            cell = (zero + path / self.wavelength / self.frequency) / window * fine
            trace, point = np.nonzero(cell < fine - 1)
            path, cell = path[trace, point], cell[trace, point]
            size = weight[point] * (2 * depth[point] / path) ** 4 * np.exp(-path / self.depth / 2)
            spikes = sum(
                np.bincount(trace * fine + cell.astype(int) + k, size * share, places.size * fine)
                for k, share in enumerate((1 - cell % 1, cell % 1))
            )
            spectra += np.fft.rfft(spikes.reshape(-1, fine), 2 * fine) * pulse * shaping
        echoes = np.fft.irfft(spectra)[:, :fine:FINER].T / np.fft.irfft(pulse).max()
        t = np.arange(SAMPLES) * window / SAMPLES
        square = (np.pi * self.frequency * (t - zero - offset / C))[:, None] ** 2
        direct = 2 * (1 - 2 * square) * np.exp(-square)
        return direct + 0.5 * echoes + rng.normal(0, 0.004, echoes.shape), t

    def layout(self, folder, suffix=""):
        rows = [f"{k}{suffix},{a.real},{a.imag},{b.real},{b.imag}" for k, a, b in self.ends()]
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, "layout.csv").write_text("\n".join(rows))
        return Path(folder, "layout.csv")

    def analyzed(self, folder, **more):
        options = self.options | {"methods": "fermat"} | more
        return gh.analyze_site(list(self.lines()), layout=self.layout(folder), **options)


def mat(size, azimuth, spacing, cover, rng=None):
    """Bars over a whole area. With `rng`, each lies a little off its place."""
    middle, reach = complex(*size) / 2, np.hypot(*size) / 2 + 0.15
    way, bars = np.exp(1j * np.radians(azimuth)), []
    for across in np.arange(-reach, reach, spacing):
        aside, deeper = rng.normal(0, [0.03 * spacing, 0.02 * cover]) if rng else (0, 0)
        ends = middle + way * (1j * (across + aside) + np.array([-reach, reach]))
        bars.append(Thing([(end.real, end.imag, cover + deeper) for end in ends], kind="bar"))
    return bars


def _across(rng, size, cover, azimuth, bend, drape):
    """A pipe through the middle part of an area."""
    through, way = complex(*rng.uniform(0.25, 0.75, 2) * size), np.exp(1j * azimuth)
    along = np.hypot(*size) * np.array([-1, -0.4, -0.15, 0.15, 0.4, 1])
    places = through + way * (
        along + 1j * bend * np.minimum(along**2 / np.hypot(*size), abs(along))
    )
    covers = cover * (1 + drape * np.cos(2 * along / max(size) + rng.uniform(0, 6.3)))
    strength = rng.uniform(0.55, 1) * rng.choice([1, 1, -1])
    return Thing(np.c_[places.real, places.imag, covers].tolist(), strength, smooth=True)


def random_site(seed):
    """By turns a street with lines both ways, one with lines one way, a slab, and a deck."""
    rng, kind = np.random.default_rng([seed, 7]), seed % 4
    if kind < 2:
        size, gap = (rng.uniform(7, 10), rng.integers(10, 15) / 2), 0.5
        size, things = (round(size[0] * 2) / 2, size[1]), []
        for cover in rng.permutation([0.5, 0.8, 1.1, 1.35])[: rng.integers(2, 4)]:
            azimuth = rng.uniform(0, np.pi) if kind == 0 else np.radians(rng.uniform(55, 125))
            bend = rng.choice([0, rng.uniform(-1, 1)]) * (1, 0.4)[kind]
            things.append(_across(rng, size, cover * rng.uniform(0.95, 1.05), azimuth, bend, 0.08))
        if kind == 0:  # a branch that leaves the first pipe, and stops or turns a corner
            main = things[0].path(0.05)
            k = KDTree(main[:, :2]).query(rng.uniform(0.3, 0.7, 2) * size)[1]
            way = complex(*(main[k + 1] - main[k])[:2]) / 0.05 * 1j
            way *= np.sign(((complex(*size) / 2 - complex(*main[k, :2])) / way).real)
            ends = complex(*main[k, :2]) + way * np.array([0, 3, 3 + 9j * rng.choice([-1, 1])])
            corners = np.c_[ends.real, ends.imag, main[k, 2] * np.array([1, 0.85, 0.8])]
            things.append(Thing(corners[: rng.integers(2, 4)].tolist(), rng.uniform(0.6, 0.9)))
        stones = np.c_[rng.uniform([0, 0, 0.2], [*size, 1.6], (10, 3)), rng.choice([-0.5, 0.5], 10)]
        soil = {"frequency": rng.uniform(0.35, 0.5), "permittivity": rng.uniform(6, 12)}
        ways, rest = ("xy", "x")[kind], {"depth": 1.9, "clutter": rng.uniform(0.02, 0.04)}
        return Drawn(
            size, gap, things, directions=ways, stones=[*stones], seed=seed, **soil, **rest
        )
    size, gap = ((1.4, 1.2), 0.1) if kind == 2 else ((2.7, 2.4), 0.3)
    azimuth = rng.uniform(0, 90) if kind == 2 else rng.choice([0, rng.uniform(-12, 12)])
    cover, spacings = rng.uniform(0.04, 0.07), rng.uniform(0.16, 0.28, 2)
    things = mat(size, azimuth, spacings[0], cover, rng)
    things += mat(size, azimuth + 90, spacings[1], cover + 0.016, rng)
    for depth in rng.permutation([0.135, 0.185])[: rng.integers(1, 3) if kind == 2 else 1]:
        bend, drape = rng.choice([0, rng.uniform(-1, 1)]), rng.choice([0.03, 0.15])
        things.append(_across(rng, size, depth, rng.uniform(0, np.pi), bend, drape))
        things[-1].strength *= 0.7
    stones = np.c_[rng.uniform([0, 0, 0.03], [*size, 0.22], (4, 3)), rng.choice([-0.3, 0.3], 4)]
    concrete = {"frequency": rng.uniform(1.3, 2), "permittivity": rng.uniform(5.5, 9)}
    return Drawn(size, gap, things, stones=[*stones], seed=seed, **concrete)


def with_a_faint_pipe(site, strength):
    """One more, in any direction, where the others have a strength of 0.4 to 1."""
    rng = np.random.default_rng([site.seed, 8])
    cover, azimuth = site.depth * rng.uniform(0.2, 0.55), rng.uniform(0, np.pi)
    pipe = replace(_across(rng, site.size, cover, azimuth, 0, 0.05), strength=strength)
    return replace(site, things=[*site.things, pipe])


def _dense(path, step, *more):
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(path[:, :2], axis=0).T))]
    at = np.arange(0, along[-1], step)
    return np.column_stack([np.interp(at, along, column) for column in (*path.T, *more)])


def scored(site, objects):
    """For each point along the true objects, and along the found ones, inside the scanned area.

    A true point is `traced` if a found one lies within 0.4 wavelengths in plan and 10 % in cover,
    and `shown` if a suspected one does too. A found one is `false` if no true one lies within twice
    that and 30 %. Each other has an error `aside`, in wavelengths, and an interval that `holds`.
    """
    step, near = site.wavelength / 8, 0.4 * site.wavelength

    def inside(points, margin):
        return points[
            np.all((points[:, :2] >= margin) & (points[:, :2] <= np.subtract(site.size, margin)), 1)
        ]

    def nearest(points, path, reach, share):
        distance, row = KDTree(path[:, :2]).query(points[:, :2])
        close = (distance < reach) & (np.abs(points[:, 2] / path[row, 2] - 1) < share)
        return np.where(close, distance, np.inf), path[row, 2]

    def lies_on(points, paths):
        hits = [np.isfinite(nearest(points, path, near, 0.1)[0]) for path in paths]
        return np.reshape(hits, (len(paths), len(points)))

    truths = [one.path(step) for one in site.things]
    long = [one for one in objects if one.length > step]
    paths = [_dense(one.path, step, one.cover_low, one.cover_high) for one in long]
    sure = np.array([one.status == "found" for one in long], dtype=bool)
    hits = [lies_on(inside(path, site.gap / 2), paths) for path in truths]
    found = inside(
        np.vstack([np.zeros((0, 5)), *(k for k, s in zip(paths, sure, strict=True) if s)]), 0
    )
    fine = [one.path(step / 4) for one in site.things]
    aside, covers = np.transpose([nearest(found, path, 2 * near, 0.3) for path in fine], (1, 0, 2))
    unlike = aside / near + np.abs(covers / found[:, 2] - 1) / 0.1
    best = unlike.argmin(axis=0), np.arange(len(found))
    on, true = np.isfinite(aside[best]), covers[best]
    return {
        "traced": np.concatenate([one[sure].any(axis=0) for one in hits]),
        "shown": np.concatenate([one.any(axis=0) for one in hits]),
        "pipe": np.concatenate(
            [np.full(k.shape[1], t.kind == "pipe") for k, t in zip(hits, site.things, strict=True)]
        ),
        "whole": np.array(
            [
                k[sure].mean(axis=1).max(initial=0) > 0.75
                for k, t in zip(hits, site.things, strict=True)
                if t.kind == "pipe" and k.shape[1] > 16
            ]
        ),
        "false": ~on,
        "aside": aside[best][on] / site.wavelength,
        "error": (found[:, 2] / true - 1)[on],
        "holds": ((found[:, 3] <= true) & (true <= found[:, 4]))[on],
        "width": ((found[:, 4] - found[:, 3]) / 2 / found[:, 2])[on],
    }


def holes_scored(site, analysis, diameter=None, depth=None):
    """Whether random holes are called clear with no margin: those that hit a bar or a pipe, and
    those with 0.4 wavelengths of room to spare. Stones do not count."""
    diameter, depth = diameter or site.wavelength, depth or 0.75 * site.depth
    places = np.random.default_rng(0).uniform(site.gap, np.subtract(site.size, site.gap), (1500, 2))
    solid = np.vstack([one.path(site.wavelength / 30) for one in site.things])
    room = KDTree(solid[solid[:, 2] <= depth, :2]).query(places)[0] - diameter / 2
    holes = analysis.holes(diameter, depth, margin=0, at=places)
    clear = np.array([one.verdict == "clear" for one in holes])
    return {"hits": clear[room < 0], "roomy": clear[room > 0.4 * site.wavelength]}
