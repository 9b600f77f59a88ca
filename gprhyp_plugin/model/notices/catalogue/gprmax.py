"""What is amiss in the output of gprMax, or in its input file."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "input_files_differ": Wording(
        "{files:path and} differ, and each names this folder as its #output_dir",
        ": copy the right one into it, or give any {--height}",
    ),
    "wave_not_judged": Wording("{wave} is not judged, since {why}"),
    "waveform_smoothed": Wording(
        "the waveform has corners, and so no highest frequency; the traces are smoothed by a "
        "Gaussian of {blur_ns:.2g} ns"
    ),
    "series_has_gap": Wording("the series lacks trace {traces:first=8}; the gap is interpolated"),
    "series_starts_late": Wording("the series starts at trace {trace}"),
    "sources_taken_for_loads": Wording(
        "the output does not say which sources are driven; those that sit on a receiver are taken "
        "for its load",
        ", so give {--offset} if they send",
    ),
    "several_sources": Wording(
        "the model has {sources} sources; this receiver is paired with the nearest that moves "
        "with it, and the others' waves may pass for targets"
    ),
    "antennas_never_move": Wording(
        "its antennas never move",
        ", so no {--trace-spacing} makes it a line: #src_steps and #rx_steps move only dipoles "
        "and receivers, and none in a subgrid",
    ),
    "antennas_across_line": Wording(
        "source and receiver do not lie along the line, as the fits assume"
    ),
    "antennas_in_plane": Wording(
        "the source or the recorded field lies in the plane of this 2-D model, but the fits take "
        "both to lie along the targets, so permittivity and cover may be outside their intervals",
        "; use a dipole and a component that point out of the plane (in TE, #magnetic_dipole)",
    ),
    "antennas_in_pml": Wording(
        "an antenna lies inside the PML, where gprMax's field is not physical and differs from "
        "that of the method of moments",
        "; move it or enlarge the domain, to leave 15 cells",
    ),
    "component_missing": Wording(
        "the receiver holds no {wanted}, which lies as the source does; {used} is used, whose "
        "curves may be lopsided"
    ),
    "polarization_unknown": Wording(
        "the source's polarization is not known, and {rivals:and} each hold a signal; {used} is "
        "used",
        ", so give {--component} if the source lies another way",
    ),
    "traces_of_another_model": Wording(
        "traces {first} to {last} have another title or set-up, so they are left from another "
        "model, and are left out"
    ),
    "traces_older": Wording(
        "traces {first} to {last} are older than the first ones",
        "; if they are left from an earlier run of another model, delete them",
    ),
    "input_lacks_geometry": Wording(
        "{cause}", ": give {--trace-spacing}, {--offset} and any {--height}"
    ),
    "input_lacks_height": Wording("{cause}", ": give any {--height}"),
    "input_scripted": Wording("{file} is scripted, and scripts are never run"),
    "offset_may_change": Wording(
        "the offset may change along the line: #src_steps moves only dipoles, not voltage sources "
        "or transmission lines"
    ),
    "input_incomplete": Wording("{file} is incomplete ({fault})"),
    "input_mismatch": Wording("{file} does not match this output ({cause})"),
    "input_not_understood": Wording("{file} cannot be understood"),
    "input_without_surface": Wording("{file} shows no flat surface under the antennas"),
    "window_cuts_strongest_echo": Wording(
        "the time window ends inside the strongest echo", "; lengthen it (#time_window in gprMax)"
    ),
    "no_input_file": Wording(
        "no input file (.in) was found, so the antennas are taken to be on the ground",
        "; copy it beside the output, or give {--height}",
    ),
}
