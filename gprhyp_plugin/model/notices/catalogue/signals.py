"""Doubts about the traces themselves, their frequency and their time zero."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "frequency_differs": Wording(
        "the antenna is named as {named_ghz:g} GHz, but the echoes center on {echoes_ghz:.2g} "
        "GHz, which is used",
        "; check the time range",
    ),
    "frequency_of_clutter": Wording(
        "the antenna is named as {named_ghz:g} GHz, but the echoes center on {echoes_ghz:.2g} "
        "GHz; taking those for clutter, {used_ghz:.2g} GHz is used",
        "; {--frequency} overrides it",
    ),
    "wild_samples": Wording(
        "wild samples are interpolated: {samples}, the first in trace {first_trace}"
    ),
    "gain_changes": Wording(
        "the direct wave's strength changes {ratio:.2g} times along the line, as after a change "
        "of gain; the traces are evened out by it"
    ),
    "time_zero_guessed": Wording(
        "no direct wave stands out, so time zero is a guess and no cover passes a check",
        ": give {--time-zero}",
    ),
    "record_blanked": Wording(
        "the record was blanked up to {until_ns:.3g} ns, and the first wave after that is taken "
        "for the direct one; if that was blanked too, every cover is short",
        ": give {--time-zero}",
    ),
    "statics_undone": Wording(
        "its traces were shifted by up to {shift_ns:.2g} ns, as for topography; these static "
        "shifts are undone, so covers count from the local surface"
    ),
    "no_surface_echo": Wording(
        "no surface echo stands apart from the direct wave: the height is 0"
    ),
    "ground_echo_early": Wording(
        "the ground echoes {early_ns:.2g} ns sooner than the direct wave and the height allow, so "
        "covers count from that echo",
        "; check {--height}",
    ),
    "height_contradicted": Wording(
        "the strongest flat echo gives a height of {seen_m:.3g m}, not {given_m:g m}; if it is "
        "the surface, every cover is wrong",
        ": try {--height auto}",
    ),
    "samples_not_finite": Wording(
        "{traces} traces hold NaN or infinite samples; those are interpolated"
    ),
    "dead_traces": Wording("{traces} dead traces are left out"),
    "signal_clipped": Wording("the signal is clipped, which can shift time zero and shallow picks"),
}
