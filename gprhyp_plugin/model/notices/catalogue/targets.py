"""Notes on one target or object, and cautions about a method's fit."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "antenna_lifted": Wording(
        "the antenna may have been lifted here, so the cover's interval reaches further up"
    ),
    "stray_picks": Wording("stray picks left out: {picks}"),
    "curve_contradicted": Wording(
        "its curve alone gives a permittivity of {permittivity:.2g} and a cover of "
        "{cover_m:.3g mm}, which the targets around it contradict; it is fitted in their ground"
    ),
    "permittivity_usual": Wording(
        "its curve hardly fixes the permittivity, which is only a usual one"
    ),
    "permittivity_borrowed": Wording(
        "its curve hardly fixes the permittivity, which comes from its neighbors"
    ),
    "crossed_at_slant": Wording("its cover allows for a crossing at {angle_deg:g} degrees"),
    "flank_cut": Wording("one flank runs off the end of the line"),
    "permittivity_at_limit": Wording("the permittivity is at the limit of what ground has"),
    "picks_unexplained": Wording(
        "the curve explains little of the picks: they may be noise, or several targets'"
    ),
    "apex_outside_picks": Wording(
        "the apex lies outside the picks, so its place and cover are extrapolated"
    ),
    "picks_units_doubtful": Wording(
        "check the units: x must be in m and t in ns, unless the header says otherwise"
    ),
    "echo_above": Wording(
        "a weaker echo lies {earlier_ns:.2g} ns above it, so this may be the bottom of a "
        "water-filled pipe: the cover's interval reaches up to that echo"
    ),
    "pipe_rings": Wording(
        "it rings after {later_ns:.2g} ns, as a water-filled pipe with a bore of {bore_m:.0f mm} "
        "does; or another target lies straight under it"
    ),
    "curve_too_sharp": Wording(
        "its curve is too sharp for its time in this ground, as a water-filled pipe's bottom is: "
        "the cover's interval reaches up to the depth that its shape gives"
    ),
    "surface_slopes": Wording(
        "the surface slopes by {slope_deg:.0f} degrees: x and cover are those of a plumb hole, "
        "and the apex lies at {apex_m:.2f m}"
    ),
    "waveform_not_used": Wording("the waveform fit was not used: {reason}"),
    "cover_by_times": Wording(
        "its cover is from arrival times, as the waveform fit failed on another bar of its row"
    ),
    "radius_shared": Wording("its radius is that of all like bars on the line"),
    "bar_sizes": Wording(
        "if it is a bar, the nearest sizes are {metric} and {numbered}, but any diameter from "
        "{diameters_m:.0f mm to} fits"
    ),
    "sized_by_known_bar": Wording(
        "it is taken for metal, and sized by its echo's strength against the known bar's"
    ),
    "known_bar": Wording("it is taken for metal, and is the measure of its row"),
    "no_gps_fix": Wording("no GPS fix is near it"),
    "fit_outdated": Wording(
        "it was fitted under other settings, and its curve cannot be followed now"
    ),
    "refit_other_curve": Wording("the new fit follows another curve, at x = {x_m:.2f m}"),
    "refit_fewer_picks": Wording(
        "the new fit follows the curve over {reach_m:.2f m}, and the old one over {before_m:.2f m}"
    ),
    "refit_less_sure": Wording("the new fit's interval of the cover is {times:.1f} times as wide"),
    "added_without_echo": Wording(
        "it was added where no curve was found, so it cannot pass a check"
    ),
    "set_by_eye": Wording("set by eye"),
    "runs_off_grid": Wording("it runs off the grid, so its length is a lower bound"),
    "traced_in_image": Wording(
        "it was traced in the migrated echoes, since single lines hardly show it"
    ),
    "too_few_lines": Wording("too few lines show it plainly to be sure of it"),
    "at_the_surface": Wording(
        "it lies so near the surface that it may be a joint, a crack or an edge"
    ),
    "seen_once": Wording(
        "only one line shows it, so it may also be a short piece of a bar or pipe"
    ),
    "rival_direction": Wording(
        "its mat's bars line up about as well at {azimuth_deg:.0f} degrees from x; closer lines "
        "would tell"
    ),
    "assumes_on_ground": Wording(
        "assumes antennas on the ground, but they are {height_m:.3g m} above it"
    ),
    "assumes_no_offset": Wording("assumes no offset, but it is {offset_m:.3g m}"),
}
