"""The first pass over a line: all that its site needs of it, small enough to keep for every one."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.detection.detect import BURIED, DOUBTFUL
from gprhyp_plugin.detection.neighbors import same_target
from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.detection.separation import anchors_of
from gprhyp_plugin.fitting.amplitude import direct_level
from gprhyp_plugin.fitting.ground_model import unshared_variance
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.layout import Ends
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.profile import LevelledTrack, Profile
from gprhyp_plugin.model.units import FloatArray, IntArray
from gprhyp_plugin.processing.prepare import Prepared
from gprhyp_plugin.processing.volume import Image, image_of
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.workflows.editing.refit import delay
from gprhyp_plugin.workflows.line import LineResult
from gprhyp_plugin.workflows.locations import fixes_along
from gprhyp_plugin.workflows.site.cores import Instrument
from gprhyp_plugin.workflows.site.jobs import Job

FAINTEST = 0.04  # the confidence of an apex that may still fill a gap in a path
WIDTH_ERROR = 0.18  # of the log index that the network's width gives, for a curve without picks
ACROSS, DOWN = np.arange(-2, 3), np.arange(-2, 3)  # traces and samples around an apex


@dataclass(frozen=True, eq=False)
class Scan:
    """A line by itself, before its site has told it anything.

    Attributes
    ----------
    is_a_line : bool
        Whether its file's channels are separate lines, and not the antennas of one.
    extent : pair
        Its first and last x, in m.
    walked : pair
        The same before any crop. A layout gives the places of these.
    recorded : pair
        Where its least and greatest x as it was recorded lie now, whatever its steps were.
    fixes : pair of arrays or None
        Rising distances, and rows of latitude and longitude. They are `precise` if they are RTK.
    grid, ends : or None
        The grid of a project that it belongs to, and its start and end there.
    seen : Sightings
        Their times count from the time zero of a usual ground, as those of the other lines do.
    rejected : array of (rows, 2)
        The x and time of what the user has rejected.
    evidence : IndexEvidence or None
        On the line's own x, as if it crossed everything squarely. Its curves' rows are those of
        the sightings `curves`.
    prepared : Prepared or None
        Its section, if there was room to keep it.
    """

    source: str
    channel: int
    is_a_line: bool
    extent: tuple[float, float]
    walked: tuple[float, float]
    recorded: tuple[float, ...]
    fixes: tuple[FloatArray, FloatArray] | None
    precise: bool
    grid: tuple[Path | None, str] | None
    ends: Ends | None
    instrument: Instrument
    antenna: Antenna
    seen: Sightings
    rejected: FloatArray
    evidence: IndexEvidence | None
    curves: IntArray
    image: Image
    prepared: Prepared | None


def has_a_place(profile: Profile) -> bool:
    return profile.track is not None or "start_m" in profile.facts


def scan(job: Job, profile: Profile, room: float) -> Scan:
    """`room` is the bytes that its section may take."""
    line = job.examined(profile)
    quick = replace(line.settings, methods="fermat", waveform=False)
    result = job.concluded(replace(line, settings=quick))
    section, facts, track = result.section, profile.facts, line.profile.track
    seen, evidence, curves = _sightings(result)
    fixes = track and fixes_along(track, line.x)
    corners = [complex(*facts[key]) for key in ("start_m", "end_m") if key in facts]  # type: ignore[misc]
    walked, way = line.steps.moved(line.steps.extent), -1 if line.steps.is_reversed else 1
    corners, walked = corners[::way], walked[::way]
    return Scan(
        source=profile.source,
        channel=profile.channel,
        is_a_line="lines" in facts,
        extent=(float(line.x[0]), float(line.x[-1])),
        walked=(walked[0], walked[1]),
        recorded=tuple(line.steps.moved(sorted(line.steps.extent))),
        fixes=fixes if fixes and fixes[0].size > 1 else None,
        precise=isinstance(track, LevelledTrack) and bool(track.precise.mean() > 0.5),
        grid=(project_of(job.path), str(facts.get("grid"))) if corners else None,
        ends=(corners[0], corners[1]) if corners else None,
        instrument=Instrument.of(result),
        antenna=section.antenna,
        seen=seen,
        rejected=np.reshape(result.rejected, (-1, 2)) - [0, delay(result)],
        evidence=evidence,
        curves=curves,
        image=image_of(
            section, result.ground, line.settings.sine, 1 / direct_level(result.prepared)
        ),
        prepared=line.prepared if line.prepared.section.signal.nbytes <= room else None,
    )


def _sightings(result: LineResult) -> tuple[Sightings, IndexEvidence | None, IntArray]:
    """The targets, and then the doubtful apexes. With the evidence that still has its target."""
    later, sine = delay(result), result.settings.sine
    apexes = [(one.model.x, one.apex_time, one.confidence, one.id) for one in result.targets]
    x, time, confidence, ids = np.reshape(apexes, (-1, 4)).T
    index, error, curves = np.full(x.size, np.nan), np.full(x.size, np.nan), np.zeros(0, dtype=int)
    if (evidence := result.evidence) and x.size:
        own = evidence[~evidence.is_core]
        near = same_target(
            result.section,
            (x, time),
            own.place.real[:, None],
            own.time[:, None],
            result.ground.index,
        )
        away = np.where(near, np.abs(own.place.real[:, None] - x), np.inf)
        kept = np.flatnonzero(near.any(axis=1))
        own, curves = own[kept], away.argmin(axis=1)[kept]
        evidence = IndexEvidence.joined([own, evidence.cores])
        # From the air a curve's width hardly tells the ground, and a held fit tells nothing.
        if result.acquisition.on_ground and not result.settings.permittivity:
            index[curves], error[curves] = own.value + np.log(sine), np.sqrt(unshared_variance(own))
    else:
        evidence = None
    targets = Sightings.of(
        np.array([one.x.likely() for one in result.targets]),
        time=time - later,
        confidence=np.where([one.edited for one in result.targets], 1, confidence.clip(FAINTEST)),
        index=index,
        index_error=error,
        target=ids.astype(int),
    )
    seen = Sightings.joined([targets, _doubtful(result, np.c_[x, time])])
    period = np.full(len(seen), result.section.period)
    return replace(seen, period=period, strength=_strengths(result, seen)), evidence, curves


def _doubtful(result: LineResult, targets: FloatArray) -> Sightings:
    """The candidates, and the network's apexes that were too faint even for that."""
    line, later, sine = result.examined, delay(result), result.settings.sine
    section = line.prepared.section.at_right_angles(sine)
    left = {round(one.x * sine, 9) for one in result.candidates}
    apexes = [one for one in line.found.candidates if round(one.x, 9) in left]
    taken = (np.vstack([targets, np.reshape(result.rejected, (-1, 2))]) - [0, later]) * [sine, 1]
    taken = np.vstack([taken, np.reshape(apexes, (-1, 4))[:, :2]])
    shallowest = section.surface_time + BURIED * section.period
    apexes += [
        one
        for one in line.found.proposals
        if FAINTEST <= one.confidence < DOUBTFUL
        and one.time > shallowest
        and not same_target(section, one[:2], taken[:, 0], taken[:, 1], result.ground.index).any()
    ]
    x, time, confidence, _ = np.reshape(apexes, (-1, len(Apex._fields))).T
    index = np.log(anchors_of(section, apexes).ground_index[:, 0] * sine) if apexes else x
    return Sightings.of(
        x / sine,
        time=time,
        confidence=confidence,
        index=np.nan if section.height else index,
        index_error=WIDTH_ERROR,
    )


def _strengths(result: LineResult, seen: Sightings) -> FloatArray:
    section = result.section
    traces = np.rint((seen.x - section.x[0]) / section.spacing).astype(int)[:, None] + ACROSS
    samples = np.rint((seen.time + delay(result) - section.t[0]) / section.step).astype(int)
    around = section.signal[
        np.clip(traces, 0, section.x.size - 1)[:, :, None],
        np.clip(samples[:, None] + DOWN, 0, section.t.size - 1)[:, None],
    ]
    echo = np.abs(around.mean(axis=1)).max(axis=1, initial=0).astype(float) + 1e-12
    return np.log(
        echo / direct_level(result.prepared) * np.maximum(seen.time / section.period, 0.5)
    )
