"""What a reader finds amiss in a radar file or a table."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "samples_repeat": Wording(
        "the header gives {stated} samples, but the data repeat every {samples}"
    ),
    "window_contradicted": Wording(
        "the header's time window of {stated_ns:g} ns contradicts its sampling frequency, which "
        "gives {by_frequency_ns:.6g} ns; the signal bears out {used_ns:.6g} ns"
    ),
    "samples_contradicted": Wording(
        "{file} gives {stated} samples and the traces give {in_traces:g}; the file's layout bears "
        "out {samples}"
    ),
    "window_from_traces": Wording(
        "the signal bears out the traces' time window of {used_ns:g} ns, not {stated_ns:g} ns"
    ),
    "last_trace_cut": Wording("the last trace is cut off after {bytes} bytes, and is left out"),
    "marks_damaged": Wording("{file} is damaged: any marks in it are left out"),
    "sample_layout_corrected": Wording(
        "the header gives {stated_samples} samples of {stated_bits} bits, but the data bear out "
        "{samples} of {bits}"
    ),
    "channel_count_corrected": Wording(
        "the header counts {stated} channels, but the file has {channels}"
    ),
    "range_copied": Wording(
        "this channel has another antenna than channel 1, but the same range of {range_ns:g} ns; "
        "if readgssi wrote the file, its own range is lost",
        ": use the original, or give {--sample-interval}",
    ),
    "trace_count_differs": Wording("the header counts {stated} traces; the file holds {traces}"),
    "traces_thinned": Wording(
        "its traces were thinned when they were stored", ": check their spacing"
    ),
    "place_unreadable": Wording("its place in {file} cannot be read: {cause}"),
    "lines_as_channels": Wording(
        "the file holds {count} {kind}, which are numbered as its channels"
    ),
    "interval_chosen": Wording(
        "of its sample intervals {stated}, the signal bears out {interval} {unit}"
    ),
    "time_unit_guessed": Wording(
        "the file names no time unit; its sample interval of {interval} is read in {unit}, the "
        "only usual unit that gives a radar frequency",
        " ({--sample-interval} overrides)",
    ),
    "interval_from_text": Wording(
        "its headers hold no usable sample interval, so its text's {interval_ns:g} ns is used"
    ),
    "file_cut_off": Wording("the file is cut off: it holds {traces} whole traces"),
    "sample_count_corrected": Wording(
        "the header gives {stated} samples, but its traces hold {samples}"
    ),
    "float_kind_corrected": Wording(
        "its samples are called {stated} floats, but are {used} ones, and are read so"
    ),
    "sample_type_corrected": Wording(
        "its samples {cause}, against what its header says, and are read so"
    ),
    "rows_passed_over": Wording(
        "{file}: left out as a comment or a title, though like a row: line {rows}"
    ),
    "sidecar_unreadable": Wording("its {suffix} file cannot be read, and is left out"),
    "more_traces_than_stated": Wording(
        "the header counts {stated:g} traces, but all {traces} in the file are read"
    ),
    "fewer_traces_than_stated": Wording(
        "the file is cut off: it holds {traces} of {stated:g} whole traces"
    ),
    "analysis_will_stop": Wording("analyze will stop", ": {error}"),
}
