"""The surface's heights along a line: from a table, or from its GPS track."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from gprhyp_plugin.formats.heights import read_heights
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import LevelledTrack, Profile
from gprhyp_plugin.model.relief import STEEPEST, Relief
from gprhyp_plugin.model.units import FloatArray

SPANNED = 0.8  # of the line, over which heights must be known
LEVELLED = 0.01  # the standard error of a slope from a table, which is straight between its rows
RTK_ERROR, OTHER_ERROR = 0.03, 3.0  # m: of a GPS height
SMOOTHING, STEP = 0.7, 0.1  # m: over which GPS heights are averaged, and at which they are kept
ROUGHEST = 0.1  # m by which they may scatter about that average
FEWEST_FIXES, WIDEST_GAP = 5, 5.0  # and m between two of them


def surface_of(
    profile: Profile, x: FloatArray, setting: str | None, base: Path
) -> tuple[Relief | None, list[Notice]]:
    """`x` is each trace's. Without a `setting`, only RTK fixes are good enough."""
    if setting == "off":
        return None, []
    if setting not in (None, "gps"):
        warnings = list[Notice]()
        return _from_table(base / str(setting), x, warnings), warnings
    try:
        return _from_gps(profile, x, setting is None)
    except InputError as error:
        if setting:
            raise InputError(f"{profile.source}: --elevation gps: {error}") from None
        return None, []


def _from_table(path: Path, x: FloatArray, warnings: list[Notice]) -> Relief:
    along, height = read_heights(path, warnings)
    start, end = x.min(), x.max()
    if min(end, along[-1]) - max(start, along[0]) < SPANNED * (end - start):
        raise InputError(
            f"{path}: its x runs from {along[0]:g} to {along[-1]:g} m, and the line from "
            f"{start:.4g} to {end:.4g} m; x must be the line's own"
        )
    if (
        np.ptp(along) > 50 * (end - start)
        and np.count_nonzero((along >= start) & (along <= end)) < 2
    ):
        raise InputError(f"{path}: its x runs to {along[-1]:g} m; name its unit, as in 'x (cm)'")
    slopes = np.abs(np.diff(height) / np.diff(along))
    steep = slopes > STEEPEST
    if np.diff(along)[steep].sum() > (1 - SPANNED) * np.ptp(along) / 2:
        raise InputError(
            f"{path}: at x = {along[slopes.argmax()]:g} m the surface would be nearly a wall; "
            "check that x comes first, and name each column's unit, as in 'elevation (cm)'"
        )
    # Its first and last slopes go on, for the curves at the line's ends.
    ends = np.array([along[0] - (end - start), along[-1] + (end - start)])
    beyond = (
        height[[0, -1]]
        + (ends - along[[0, -1]])
        * np.clip(np.diff(height) / np.diff(along), -STEEPEST, STEEPEST)[[0, -1]]
    )
    return Relief(
        np.r_[ends[0], along, ends[1]], np.r_[beyond[0], height, beyond[1]], 0.0, LEVELLED
    )


def _from_gps(profile: Profile, x: FloatArray, only_precise: bool) -> tuple[Relief, list[Notice]]:
    track = profile.track
    if not isinstance(track, LevelledTrack):
        raise InputError("its GPS track is missing, or holds no heights")
    usable = np.isfinite(track.heights) & (track.traces < x.size)
    precise = only_precise or track.precise.mean() > SPANNED
    usable &= track.precise | (not precise)
    along = np.interp(track.traces[usable], np.arange(x.size), x)
    order = np.argsort(along, kind="stable")
    along, heights = along[order], track.heights[usable][order]
    if (
        along.size < FEWEST_FIXES
        or np.ptp(along) < SPANNED * np.ptp(x)
        or np.diff(along).max() > WIDEST_GAP
    ):
        raise InputError("too little of the line has GPS heights")
    nodes = np.linspace(along[0], along[-1], max(round(np.ptp(along) / STEP), 2))
    even, trend = np.interp(nodes, along, heights), np.polyval(np.polyfit(along, heights, 1), nodes)
    smooth = trend + ndimage.gaussian_filter1d(even - trend, SMOOTHING / STEP, mode="nearest")
    scatter = float(np.std(heights - np.interp(along, nodes, smooth)))
    if scatter > ROUGHEST:
        raise InputError(f"its heights scatter by {scatter:.2g} m, too much to give a slope")
    warnings = [Notice("elevations_from_gps")]
    if not precise:
        warnings.append(Notice("gps_heights_rough"))
    slope_error = max(scatter, RTK_ERROR if precise else ROUGHEST) / min(
        2 * SMOOTHING, float(np.ptp(along))
    )
    return Relief(nodes, smooth, RTK_ERROR if precise else OTHER_ERROR, slope_error), warnings
