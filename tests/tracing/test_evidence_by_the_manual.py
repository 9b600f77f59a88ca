"""The equations of docs/site-fit.md, followed step by step, give a chain's evidence."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import norm

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.tracing.net import Net
from gprhyp_plugin.tracing.sightings import Sightings
from gprhyp_plugin.tracing.trace import trace

C, USUAL, PERIOD, GAP, LINES, LENGTH, INDEX_ERROR = 0.299792458, 2.6, 2.5, 0.5, 9, 8.0, 0.05
# A pipe that bends and sinks, and that line 4 misses. Then stones, of every grade of confidence.
# Each has its line, x, time, log amplitude, confidence and index.
PIPE = [
    (0, 2.00, 12.0, 1.0, 0.95, 2.35),
    (1, 2.31, 12.2, 1.3, 0.90, 2.30),
    (2, 2.65, 12.3, 0.9, 0.80, 2.20),
    (3, 3.02, 12.7, 1.2, 0.95, 2.25),
    (5, 3.88, 13.3, 0.8, 0.70, 2.00),
    (6, 4.35, 13.4, 1.0, 0.90, 2.05),
    (7, 4.85, 13.8, 1.4, 0.95, 1.90),
    (8, 5.40, 14.0, 1.2, 0.85, 1.85),
]
STONES = [
    (0, 7.5, 12.9, 0.2, 0.90, 2.75),
    (3, 0.3, 20.0, 0.4, 0.80, 2.90),
    (6, 7.7, 11.0, 0.0, 0.30, 2.60),
    (8, 0.5, 13.5, 0.6, 0.10, 2.50),
]
LINE, X, TIME, AMPLITUDE, CONFIDENCE, INDEX = np.array(PIPE + STONES).T
PLACE, TARGET = X + 1j * GAP * LINE, CONFIDENCE > 0.5
DEPTH, WAVELENGTH = C * TIME / 2 / USUAL, C * PERIOD / USUAL
ASIDE = np.where(TARGET, 1, 2) * (0.04 * np.sqrt(WAVELENGTH * DEPTH) + 0.03 * WAVELENGTH)
LATE = 0.05 * np.where(TARGET, 1, 2) * PERIOD + 0.01 * TIME
CURVE_ERROR = np.hypot(INDEX_ERROR, 0.07)


def normal(value, error):
    return norm.pdf(value, scale=error)


def with_strays(value, error, spread):
    near, far = (normal(value, np.hypot(k * error, spread)) for k in (1, 3))
    return 0.94 * near + 0.06 * far


def densities(at):
    """Mu and f."""
    times, amplitudes = (np.rint(v / k) * k for v, k in ((TIME, 0.3 * PERIOD), (AMPLITUDE, 0.2)))
    near, grade = normal(times - times[at], 0.6 * PERIOD), np.digitize(CONFIDENCE, (0.15, 0.5))
    alike = near @ normal(amplitudes - amplitudes[at], 0.4) / near.sum()
    return near[grade >= grade[at]].sum() / (LINES * LENGTH), alike


def ground(sines):
    """The log index at each sighting, from the sines of those that are on a path."""
    s = np.r_[sines, np.zeros(len(STONES))][TARGET]
    logs, found = np.log(INDEX[TARGET] / np.where(s > 0, s, 1)), []
    times = np.geomspace(TIME.min(), TIME.max(), 24)
    for time in times:
        weights = CONFIDENCE[TARGET] * (0.2 + s**2) / CURVE_ERROR**2
        weights *= np.exp(-((np.log(TIME[TARGET] / time) / 0.35) ** 2) / 2) + 0.001
        weights /= weights.sum()
        order, share = np.argsort(logs), 0.7 - 0.2 * weights[s > 0].sum()
        found.append(logs[order][np.searchsorted(weights[order].cumsum(), share)])
    return np.interp(np.log(TIME), np.log(times), found)


def level(i, k):
    """D."""
    length, error = abs(PLACE[k] - PLACE[i]), np.hypot(LATE[i], LATE[k])
    spreads = 2 * USUAL * np.array([0.03, 0.12, 0.4]) * length / C
    return with_strays(TIME[k] - TIME[i], error, spreads) @ [0.6, 0.34, 0.06]


def step(i, k, index):
    length, angle = abs(PLACE[k] - PLACE[i]), np.angle(PLACE[k] - PLACE[i])
    chance = np.interp(np.sin(angle), np.sin(np.radians([15, 45])), [0, 0.8])
    evidence = np.log(level(i, k)) + (LINE[k] - LINE[i] - 1) * np.log(1 - chance)
    wide = np.hypot(CURVE_ERROR, np.hypot(ASIDE[i], ASIDE[k]) / length / np.tan(angle))
    for end in (i, k):
        (mu, f), eta = densities(end), np.log(INDEX[end]) - index[end]
        a = np.log(0.9 * with_strays(AMPLITUDE[k] - AMPLITUDE[i], 0.3, 0) / f + 0.1)
        on_it = 0.9 * normal(eta - np.log(np.sin(angle)), wide) + 0.1 * normal(eta, CURVE_ERROR)
        w = np.log((0.8 * on_it + 0.12) / (0.6 * normal(eta, CURVE_ERROR) + 0.24))
        own = np.log(np.sin(angle) / length / mu) + 0.4 * np.log(CONFIDENCE[end])
        evidence += (own + a + w) / 2
    return evidence


def turn(middle):
    rows = [middle - 1, middle, middle + 1]
    steps = np.diff(PLACE[rows])
    lengths, angle = np.abs(steps), np.angle(steps[1] / steps[0])

    def error(own):
        u = np.hypot(own[rows[:-1]], own[rows[1:]]) / lengths
        return np.sqrt(u @ u + u.prod())

    r = np.sqrt(lengths.mean() / max(DEPTH[middle], 2 * WAVELENGTH, GAP))
    (change,) = np.diff(np.diff(TIME[rows]) / lengths)
    q = with_strays(change, error(LATE), 0.1 * USUAL * r / C)
    q /= np.sqrt(lengths.prod() * level(*rows[:2]) * level(*rows[1:]))
    bent = 0.55 * normal(angle, error(ASIDE)) + 0.42 * with_strays(angle, error(ASIDE), 0.2 * r)
    return np.log(bent + 0.03 / (2 * 1.83)) + np.log(0.85 * q + 0.15)


def test_a_bending_pipe_among_stones():
    courses = {k: Course.straight((0, LENGTH), 1j * k * GAP) for k in range(LINES)}
    known = {"period": PERIOD, "index_error": INDEX_ERROR, "line": LINE.astype(int), "place": PLACE}
    known |= {"time": TIME, "strength": AMPLITUDE, "confidence": CONFIDENCE}
    seen = Sightings.of(X, index=np.log(INDEX), target=TARGET.astype(int), **known)
    (pipe,) = trace(seen, Net(courses)).traced
    order = np.argsort(pipe.path.rows)
    assert list(pipe.path.rows[order]) == list(range(len(PIPE)))

    index = ground(pipe.path.sines(seen)[order])
    evidence = sum(step(i, k, index) for i, k in pairwise(range(len(PIPE))))
    evidence += sum(turn(middle) for middle in range(1, len(PIPE) - 1))
    evidence -= max(np.log(np.pi * X.size / LINES), 1) + np.log(LINES) + 2
    assert pipe.evidence == pytest.approx(evidence, abs=0.01)
