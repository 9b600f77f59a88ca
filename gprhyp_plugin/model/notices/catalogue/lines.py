"""Doubts about a line's result, its cores and its edits."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "unit_slip": Wording(
        "{option:option} {typed:g} is taken as {typed:g} m, which is implausible here",
        "; did you mean {meant:or}?",
    ),
    "permittivities_disagree": Wording(
        "the measures of the permittivity disagree: one value may not fit this line"
    ),
    "ground_unlike_cored": Wording(
        "its curves show another ground than the cored line's", ", so a core here would help"
    ),
    "core_disputed": Wording(
        "its core of {cover_m:.4g mm} at {x_m:.2f m} disagrees with the other cores: it needs a "
        "permittivity of {permittivity:.3g} where they give {expected:.3g}, so it counts for less",
        "; check each core's place and cover",
    ),
    "core_without_targets": Wording("no target lies near x = {x_m:g m}; none was found"),
    "core_off_target": Wording(
        "no target lies near x = {x_m:g m}; the nearest is at {nearest_m:.3f m}"
    ),
    "core_impossible": Wording(
        "that cover needs a permittivity of {permittivity:.2g}, which no ground has",
        "; check its unit (50mm). In an option or a table, a bare number is in meters",
    ),
    "core_named_twice": Wording("the target at x = {x_m:.3f m} is named twice"),
    "core_not_used": Wording("its core of {cover_m:.4g mm} at {x_m:.2f m} is not used: {cause}"),
    "speed_is_given": Wording("{--permittivity} sets the speed"),
    "core_curve_lost": Wording("its curve is not found now"),
    "rejected_target_lost": Wording(
        "what was rejected at {x_m:.2f m} is not found now; the rejection is kept"
    ),
    "edits_unreadable": Wording("its edits are left out", ": {error}"),
    "curve_like_background": Wording(
        "the line is too short to tell its curve from the background", ": extend it"
    ),
    "radius_needs_waveform": Wording(
        "a known radius sizes the other bars of its row only with {--waveform}"
    ),
    "picks_permittivity_low": Wording(
        "a permittivity is too low for soil or concrete", "; check the units and {--height}"
    ),
    "waveform_failed": Wording(
        "the waveform model does not explain {failed} of {targets} targets; they keep their ray "
        "results, with the radius unresolved"
    ),
    "waveform_failed_in_rows": Wording(
        "{failure}; {others} more in their rows keep their ray covers"
    ),
    "antenna_unlike_model": Wording(
        "the antenna is unlike its model, so the fit needs a row of bars, one of them with a "
        "known cover and radius"
    ),
    "waveform_needs_known_bar": Wording("{cause}", ": give {--known X:COVER:RADIUS}"),
    "stretch": Wording("from {span_m:.2f m to}"),
    "direct_wave_changes": Wording(
        "the direct wave changes {stretches:first=3}, as where the antenna is lifted or the "
        "surface changes; targets there may be missed or read too deep"
    ),
    "no_interface": Wording(
        "{--layer auto} finds no interface's echo, so the ground counts as uniform"
    ),
    "layers_disagree": Wording(
        "the layers, their echoes and the curves disagree",
        "; check each thickness and permittivity that was given, and its unit",
    ),
    "interface_found": Wording(
        "an interface lies about {depth_m:.2g m} down, and the covers under it are corrected for "
        "it",
        "; if its depth is known, give {--layer}",
    ),
    "interface_possible": Wording(
        "the echo at {time_ns:.2g} ns may be an interface about {depth_m:.2g m} down, so the "
        "covers under it have wider intervals",
        "; if its depth is known, give {--layer}",
    ),
    "line_too_short": Wording(
        "the line is {length_m:.2g m} long, {wavelengths:.2g} wavelengths in air, and too short "
        "for a curve to stand out from the background",
        "; record a longer line",
    ),
    "window_cuts_echo": Wording(
        "the time window ends inside the echo at {x_m:.2f m first=5}, so its cover may be far off",
        "; record a longer one",
    ),
    "flat_echo": Wording(
        "the strong flat echo at {time_ns:.2g} ns is a layer, or bars under about "
        "{spacing_m:.1g m} apart, too close for this antenna to show one by one"
    ),
    "targets_too_close": Wording(
        "between {span_m:.2f m and}, some targets are under {spacing_m:.2g m} apart, too close "
        "for this antenna: one may be missed, or be a crossing of two flanks; do not drill "
        "between them"
    ),
    "height_may_be_layer": Wording(
        "the flat echo that gave the height may be a layer", "; on the ground, leave it out"
    ),
    "permittivity_low": Wording(
        "the curves give a permittivity of {permittivity:.2g}, too low for soil or concrete; if "
        "the antennas were above the ground, every cover is wrong",
        ": give {--height}, or {--height auto}",
    ),
    "permittivity_contradicted": Wording(
        "the curves' shape suggests a permittivity near {by_shape:.2g}, not {used:.2g}",
        "; check the value given, the trace spacing, and that the line crosses the targets "
        "squarely",
    ),
    "permittivity_high": Wording(
        "a permittivity of {permittivity:.2g} needs nearly pure water", "; check the trace spacing"
    ),
}
