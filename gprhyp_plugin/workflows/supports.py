"""What the lines beside one add to the confidence of its echoes."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.detection.confidence import on_a_site
from gprhyp_plugin.detection.detect import Findings, detect_at
from gprhyp_plugin.detection.neighbors import same_target
from gprhyp_plugin.detection.separation import anchors_of
from gprhyp_plugin.model.context import Support
from gprhyp_plugin.model.section import Section
from gprhyp_plugin.model.settings import Settings


def supported(
    found: Findings, supports: tuple[Support, ...], section: Section, settings: Settings
) -> Findings:
    """The line's findings, each with the confidence that the `supports` raise it to.

    A candidate that becomes sure enough is picked. It comes last among the detections, so that the
    others keep their numbers.
    """
    if not supports:
        return found
    section, (x, time, beside) = section.at_right_angles(settings.sine), np.transpose(supports)

    def raised(confidence: float, place: tuple[float, float], index: float) -> float:
        near = same_target(section, place, x * settings.sine, time, index)
        surer = float(on_a_site(confidence, beside[near].max())) if near.any() else 0.0
        return max(confidence, surer)

    detections = [
        replace(k, confidence=raised(k.confidence, (k.curve.x, k.time), k.curve.ground.index))
        for k in found.detections
    ]
    left, indexes = [], anchors_of(section, found.candidates).ground_index[:, 0].tolist()
    for apex, index in zip(found.candidates, indexes, strict=True):
        confidence, picked = raised(apex.confidence, apex[:2], index), None
        if apex.confidence < settings.min_confidence <= confidence:
            picked = detect_at(section, found, apex[:2], index, settings.picker, trusted=False)
        if picked and not any(
            same_target(section, (picked.curve.x, picked.time), k.curve.x, k.time, index)
            for k in detections
        ):
            detections.append(replace(picked, confidence=confidence))
        else:
            left.append(apex)
    return replace(found, detections=detections, candidates=left)
