"""What processing steps mean for a line's analysis, and what an export cannot hold."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "steps_change_amplitudes": Wording(
        "the echoes' strengths were changed by {steps}, so no amplitudes are given; picks and "
        "confidences may be off too, and noise may pass for a target",
        "; the analysis needs no gain",
    ),
    "steps_change_curves": Wording(
        "the time or the shape of echoes may have been changed by {steps}; the intervals allow "
        "for a quarter of a period, but covers may be further off"
    ),
    "steps_unknown": Wording(
        "it is not known what {steps} did to the echoes; if their times changed, covers are wrong"
    ),
    "timed_before_steps": Wording(
        "the direct wave was changed by {steps}, so time zero is the one from before that, and no "
        "amplitudes are given"
    ),
    "layers_removed": Wording(
        "flat echoes were taken out by {steps}, so no layer can be found; under one, covers are "
        "wrong",
        ": leave that step out, or give {--layer} with its permittivity",
    ),
    "top_cropped": Wording("the first {time_ns:.3g} ns are cropped, so shallower objects are lost"),
    "waveform_needs_raw_traces": Wording(
        "the waveform fit is left out, since the traces were changed by {steps}"
    ),
    "edits_under_other_steps": Wording(
        "the edits were made under other processing steps; they have followed their places, and "
        "added targets are fitted again",
        ": check them",
    ),
    "edit_set_aside": Wording(
        "the edited target at x = {x_m:.3g m} is not in the processed line, and is left out",
        "; it returns with the earlier steps",
    ),
    "step_guessed_zero": Wording(
        "{step}: no direct wave stands out, so the record's start is taken for the surface",
        "; if it is not, give {--time-zero}",
    ),
    "drift_not_followed": Wording(
        "drift: no direct wave stands out, so the traces stay as they are"
    ),
    "export_resampled": Wording(
        "a DZT needs even spacing, so its traces are resampled to {spacing_m:.4g m}"
    ),
    "export_without_gps": Wording(
        "a DZT holds neither the GPS track nor the heights", "; SEG-Y and NetCDF do"
    ),
    "export_first_samples": Wording(
        "a DZT keeps its marks in the first two samples of each trace, which are lost here",
        "; SEG-Y and NetCDF keep them, and so does time-zero:cut=off",
    ),
    "export_interval_rounded": Wording(
        "other programs will read the sample interval of {interval_ps:.5g} ps as {whole_ps} ps; "
        "the SEG-Y's text has it in full",
        ". The step resample:interval={whole_ps}ps makes both the same",
    ),
    "export_changed_since": Wording(
        "another program has changed this export of gprhyp; its history is kept, but the axes are "
        "those of its header"
    ),
    "plugin_broken": Wording(
        "the plug-in {name} of {package} cannot be used, and is passed over", ": {error}"
    ),
}
