"""Which traced paths are found and which only suspected, and which of them form groups."""

import numpy as np
from scipy.spatial import KDTree

from gprhyp_plugin.model.units import ComplexArray, FloatArray
from gprhyp_plugin.tracing.chains import Chain
from gprhyp_plugin.tracing.mats import CROOKED, beside, off_azimuth
from gprhyp_plugin.tracing.net import as_points
from gprhyp_plugin.tracing.paths import STEEP, Path
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import Traced, Tracing, is_on_every_line

PICKED = 0.4  # the share of targets among the sightings of a path that the lines have found
PLAIN_RIDGE, LONG_RIDGE = 0.45, 5.0  # or a ridge's usual confidence, and its length in wavelengths
BEYOND_DOUBT, OF_A_RIDGE = 8.0, 14.0  # nats. A ridge needs more, since its sightings share traces
AT_A_TEE = 3.0  # nats: about one chance chain in twenty ends on a pipe at its own depth
DIRECT_WAVE = 1.0  # periods after time zero
STRAIGHT_UNDER, MOSTLY = 0.4, 0.75  # wavelengths to the side, and the share of a multiple that is
FEWEST_IN_GROUP, PARALLEL = 3, 3 * CROOKED


def _azimuth(path: Path) -> float:
    return float(np.angle(np.sum(path.direction**2)) / 2)


def is_at_the_surface(path: Path, seen: Sightings) -> bool:
    """Within the direct wave, a joint, a crack or a slab's edge looks like a pipe. `seen` are the
    path's own sightings."""
    return bool(np.median(path.time / seen.period) < DIRECT_WAVE)


def is_found(one: Traced, tracing: Tracing) -> bool:
    """A ridge that runs along the bars of a mat above it may be a wave that bounced between them,
    so there only the lines' own targets count."""
    path, seen = one.path, tracing.seen[one.path.rows]
    targets = np.count_nonzero(seen.target)
    if one.mat:
        return bool(targets >= 2)
    if is_at_the_surface(path, seen):
        return False
    complete = is_on_every_line(seen, tracing.net)
    if (one.evidence + AT_A_TEE * path.joined < BEYOND_DOUBT and not complete) or np.median(
        np.abs(path.dip)
    ) > STEEP:
        return False
    if targets >= max(2, PICKED * len(seen)):
        return True
    mats = {other.mat.azimuth for other in tracing.traced if other.mat}
    along = [np.mean(np.abs(off_azimuth(path.direction, k)) < PARALLEL) > 0.5 for k in mats]
    long = path.along[-1] > LONG_RIDGE * np.median(seen.wavelength)
    plain = np.median(seen.confidence) > PLAIN_RIDGE and one.evidence > OF_A_RIDGE
    return bool(long and plain and not any(along))


def without_multiples(tracing: Tracing) -> list[Traced]:
    """A path with no target that runs straight under another is that one's ringing. Its apexes
    stay on their lines as candidates."""
    seen, kept = tracing.seen, []
    picked = [one.path for one in tracing.traced if seen.target[one.path.rows].any()]
    if not picked:
        return tracing.traced
    rows, ways = (
        np.concatenate([getattr(k, name) for k in picked]) for name in ("rows", "direction")
    )
    tree = KDTree(as_points(seen.place[rows]))
    for one in tracing.traced:
        own = seen[one.path.rows]
        around = tree.query_ball_point(as_points(own.place), STRAIGHT_UNDER * own.wavelength)
        under = [
            np.any((seen.time[rows[near]] < time) & (np.abs((ways[near] / way).imag) < 0.3))
            for near, time, way in zip(around, own.time, one.path.direction, strict=True)
        ]
        if own.target.any() or np.mean(under) < MOSTLY:
            kept.append(one)
    return kept


def usual_spacing(paths: list[ComplexArray], azimuth: float) -> float:
    return float(np.median(gaps_between(paths, azimuth)))


def gaps_between(paths: list[ComplexArray], azimuth: float) -> FloatArray:
    """In m, from each of these parallel paths to the next one beside it."""
    turned = [places * np.exp(-1j * azimuth) for places in paths]
    start, end, across = np.array([(k.real.min(), k.real.max(), k.imag.mean()) for k in turned]).T
    middle, apart = (start + end)[:, None] / 2, across - across[:, None]
    nearest = np.where((start <= middle) & (middle <= end) & (apart > 0), apart, np.inf).min(axis=1)
    return nearest[np.isfinite(nearest)] if nearest.min() < np.inf else np.ptp(across)[None]


def parallel_groups(seen: Sightings, paths: list[Path]) -> list[tuple[int, float] | None]:
    """For each path that lies beside others of its direction and depth: their group's number, and
    their usual spacing in m."""
    groups: list[tuple[int, float] | None] = [None] * len(paths)
    azimuths, count = np.array([_azimuth(one) for one in paths]), 0
    free = np.array([abs(np.mean(one.direction**2)) > 0.9 for one in paths], dtype=bool)
    while free.sum() >= FEWEST_IN_GROUP:
        alike = np.abs(np.sin(azimuths - azimuths[:, None])) < PARALLEL
        members = np.flatnonzero(free & alike[np.argmax(np.sum(alike * free, axis=1) * free)])
        azimuth = float(np.angle(np.sum(np.exp(2j * azimuths[members]))) / 2)
        labels = beside(seen, [Chain(paths[k].rows, 0) for k in members], azimuth)
        free[members] = False
        for label in np.flatnonzero(np.bincount(labels) >= FEWEST_IN_GROUP):
            own, count = members[labels == label], count + 1
            spacing = usual_spacing([paths[k].place for k in own], azimuth)
            for k in own:
                groups[k] = count, spacing
    return groups
