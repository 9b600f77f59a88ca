"""A line's findings in a file, so that no later step or run searches the same section again.

The file holds plain arrays and no code. It can be deleted at any time.
"""

import contextlib
import hashlib
import zipfile
from pathlib import Path

import numpy as np

from gprhyp_plugin._version import __version__
from gprhyp_plugin.detection.detect import Detection, Findings, detect
from gprhyp_plugin.detection.echo import Curve
from gprhyp_plugin.detection.network import Apex
from gprhyp_plugin.detection.picking import Arrivals
from gprhyp_plugin.detection.rings import Rings
from gprhyp_plugin.formats.atomic import replacing
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.section import Section

APEXES = ("candidates", "early", "proposals")


def detect_once(path: Path, section: Section, picker: str, min_confidence: float) -> Findings:
    """As `detect`. A file that is damaged, or of another section or version, is written anew."""
    given = __version__, section.frequency, section.height, section.offset, section.background
    digest = hashlib.sha256(repr((*given, picker, min_confidence)).encode())
    for values in (section.signal, section.t, section.x, section.known_background):
        digest.update(b"" if values is None else np.ascontiguousarray(values).data)
    with (
        contextlib.suppress(OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile),
        path.open("rb") as file,
        np.load(file) as stored,
    ):
        if stored["digest"] == digest.hexdigest():
            return _findings(dict(stored))
    found = detect(section, picker, min_confidence)
    with contextlib.suppress(OSError), replacing(path) as scratch, scratch.open("wb") as output:
        np.savez(output, digest=digest.hexdigest(), **_arrays(found))  # type: ignore[arg-type]
    return found


def _arrays(found: Findings) -> dict[str, np.ndarray]:
    rows = [
        (
            *(one.arrivals.x.size, one.arrivals.frequency, one.arrivals.clutter),
            *(one.curve.x, one.curve.depth, one.curve.ground.index),
            *(one.time, one.confidence, one.cut, one.rings.before or 0, one.rings.after or 0),
        )
        for one in found.detections
    ]
    picks = np.hstack([np.zeros((2, 0)), *(one.arrivals[:2] for one in found.detections)])
    apexes = {name: np.reshape(getattr(found, name), (-1, 4)) for name in APEXES}
    return {"detections": np.array(rows), "picks": picks, "cleaned": found.cleaned, **apexes}


def _findings(stored: dict[str, np.ndarray]) -> Findings:
    detections, first = [], 0
    for row in stored["detections"].tolist():
        count, frequency, clutter, x, depth, index, time, confidence, cut, before, after = row
        along, times = stored["picks"][:, first : (first := first + int(count))]
        arrivals, curve = Arrivals(along, times, frequency, clutter), Curve(x, depth, Ground(index))
        rings = Rings(before or None, after or None)
        detections.append(Detection(arrivals, curve, time, confidence, bool(cut), rings))
    apexes = {name: [Apex(*row) for row in stored[name].tolist()] for name in APEXES}
    return Findings(detections, cleaned=stored["cleaned"], **apexes)
