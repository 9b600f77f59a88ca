"""Doubts about where the traces lie: distances, marks, GPS and heights."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "position_unit_unknown": Wording(
        "the position unit {unit!r} is no length, so distances are not used"
    ),
    "recorded_by_time": Wording(
        "it was recorded by time, so the header's step of {step:g} is not used"
    ),
    "step_contradicted": Wording(
        "the traces' own positions contradict the header's step of {step:g}, and are used"
    ),
    "scale_impossible": Wording(
        "the header's {traces_per_meter:g} traces a meter cannot be right, and are not used",
        "; {--trace-spacing} gives the true distance",
    ),
    "scalar_ignored": Wording(
        "its coordinate scalar of {scalar:g} gives impossible distances, so it is ignored, and "
        "they count in whole meters"
    ),
    "scalar_divides": Wording(
        "its coordinate scalar of {scalar:g} gives impossible distances, so it divides"
    ),
    "positions_missing": Wording(
        "{traces} traces have no usable position, and get an interpolated one"
    ),
    "coordinates_too_far_apart": Wording("its coordinates are too far apart to be used"),
    "positions_repeated": Wording(
        "{traces} traces repeat an old position, and get an interpolated one"
    ),
    "last_positions_repeated": Wording(
        "the last {traces} traces have one position",
        "; if the antenna moved on, give {--trace-spacing}",
    ),
    "mark_rows_unreadable": Wording(
        "{rows} rows of {file} name no trace (the first is line {first_row})"
    ),
    "marks_beyond_line": Wording(
        "{marks} marks in {file} lie beyond the last trace, and are left out"
    ),
    "utm_zone_unknown": Wording("{file} names no UTM zone and hemisphere that can be read"),
    "gps_gap": Wording(
        "{file} has no fix from trace {first} to {last}, so the GPS positions there assume a "
        "straight walk at an even pace"
    ),
    "gps_unusable": Wording(
        "{file} holds no usable GPS track, so the targets get no latitude and longitude"
    ),
    "gps_fixes_bad": Wording("{bad} of {total} GPS fixes in {file} are missing or bad"),
    "gps_rows_bad": Wording(
        "{bad} of {total} GPS fixes in {file} are missing or bad (line {rows:first=5})"
    ),
    "gps_overrun": Wording(
        "{file} counts {scans} scans past the last trace; if the recording was paused, or traces "
        "were cut out or stacked, the GPS positions from there on are wrong"
    ),
    "gps_paused": Wording(
        "{file} counts {scans} scans past the last trace, so the recording is taken to have been "
        "paused where the receiver stood still, after trace {traces}"
    ),
    "gps_pauses_uncertain": Wording(
        "{pauses}; which of its stops were pauses is not certain, so positions after the first "
        "stop may be wrong"
    ),
    "antenna_stood_still": Wording(
        "{traces} traces repeat themselves, from {from_m:.2f m} on: if the antenna stood still "
        "there, later positions are up to {error_m:.2f m} too far; marks or GPS would take the "
        "stop out"
    ),
    "marks_too_close": Wording(
        "{marks} marks lie too close to another to be a step on, and are left out"
    ),
    "mark_late": Wording(
        "the mark at trace {trace} comes late: if one was missed before it, every distance from "
        "there on is short"
    ),
    "gps_replaces_positions": Wording(
        "the file's positions span {file_m:.3g m} where its GPS track spans {gps_m:.3g m}: it was "
        "recorded by time, so GPS is used"
    ),
    "gps_contradicts_positions": Wording(
        "the file's positions span {file_m:.3g m} where its GPS track spans {gps_m:.3g m}",
        "; if the wheel was off, give {--trace-spacing}",
    ),
    "spacing_overridden": Wording(
        "{--trace-spacing} is {given_m:g m}, where the file says {file_m:g m}"
    ),
    "traces_too_far_apart": Wording(
        "traces are {wavelengths:.2g} wavelengths apart, too far to follow a curve",
        "; check the distance and time scales",
    ),
    "elevations_from_gps": Wording(
        "elevations are from GPS heights", ": take off any pole's length that is still in them"
    ),
    "gps_heights_rough": Wording(
        "the GPS fixes are not RTK ones, so their heights may drift by meters"
    ),
}
