"""A gprMax B-scan, merged or as a series of single traces, with the input file beside it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.atomic import digest_of, encoded
from gprhyp_plugin.formats.files import Format, ReadOptions
from gprhyp_plugin.formats.gprmax_component import choose_component
from gprhyp_plugin.formats.gprmax_input import SOURCES
from gprhyp_plugin.formats.gprmax_output import VOLTAGE, Output, Receiver, read_output, text_of
from gprhyp_plugin.formats.gprmax_series import (
    SUFFIXES,
    first_file,
    holds_one_trace,
    latest_run,
    model_name,
    series_of,
)
from gprhyp_plugin.formats.gprmax_setup import Setup, check_offset, stored_setup, with_input
from gprhyp_plugin.formats.gprmax_sources import DIPOLES, FEED
from gprhyp_plugin.formats.gprmax_text import InputText, inputs_of
from gprhyp_plugin.formats.notes import PREVIEW, parse_notes
from gprhyp_plugin.formats.positions import stepped
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import BARE_SOURCE, Profile
from gprhyp_plugin.model.units import FloatArray

ALONG = 0.9  # the cosine within which source and receiver count as lying along the line
# Commands in which two lines over one model may differ.
OF_A_LINE = (
    *SOURCES,
    *("rx", "rx_array", "src_steps", "rx_steps"),
    *("title", "output_dir", "geometry_view", "snapshot"),
)
MOST_LISTED = 1000  # missing traces in a notice: one stray file name can skip a million


def _files(path: Path) -> tuple[dict[int, Path], list[InputText]]:
    """The output files by their trace numbers, and the input files that may have made them."""
    if not holds_one_trace(path):
        return {1: path}, inputs_of(path.parent, path.stem)
    series = series_of(path)
    return series, inputs_of(path.parent, model_name(series))


def read_gprmax(path: Path, options: ReadOptions) -> list[Profile]:
    named, warnings = first_file(path) if path.is_dir() else path, list[Notice]()
    series, inputs = _files(named)
    series = latest_run(series, warnings)
    output = _joined({file: read_output(file) for file in series.values()})
    if text_of(output.stored.get("Title", "")).startswith(PREVIEW):
        inputs = []  # it states its own antennas, and is no output of the model beside it
    if any(one.commands != inputs[0].commands for one in inputs):
        warnings.append(Notice("input_files_differ", files=[one.path for one in inputs]))
        inputs = []
    text, numbers = next(iter(inputs), None), np.array(list(series))
    return [
        _profile(path, channel, output, numbers, text, options.component, list(warnings))
        for channel in options.channels(path, len(output.receivers))
    ]


def _joined(files: dict[Path, Output]) -> Output:
    """The traces of a series, side by side."""
    outputs = list(files.values())
    for file, output in files.items():
        if _layout(output) != _layout(outputs[0]):
            raise InputError(f"{file}: is from another model than the first trace; move it away")
    receivers = [
        replace(
            same[0],
            fields={name: np.hstack([one.fields[name] for one in same]) for name in same[0].fields},
            places=_stacked([one.places for one in same]),
        )
        for same in zip(*(output.receivers for output in outputs), strict=True)
    ]
    sources = [
        replace(same[0], places=_stacked([one.places for one in same]))
        for same in zip(*(output.sources for output in outputs), strict=True)
    ]
    return replace(outputs[0], receivers=receivers, sources=sources)


def _layout(output: Output) -> object:
    shapes = [{key: one.fields[key].shape for key in one.fields} for one in output.receivers]
    return shapes, [one.step for one in output.receivers], len(output.sources)


def _stacked(places: list[FloatArray | None]) -> FloatArray | None:
    known = [one for one in places if one is not None]
    return np.vstack(known) if len(known) == len(places) else None


def _profile(
    path: Path,
    channel: int,
    output: Output,
    numbers: np.ndarray,
    text: InputText | None,
    wanted: str | None,
    warnings: list[Notice],
) -> Profile:
    receiver = output.receivers[channel - 1]
    every = [receiver.places, *(one.places for one in output.sources)]
    if not all(places is None or np.isfinite(places).all() for places in every):
        raise InputError(f"{path}: its positions are not numbers; run that model again")

    def choose(setup: Setup) -> tuple[str, list[Notice]]:
        placed, dimensions = replace(receiver, places=setup.places), setup.grid.get("dimensions")
        return choose_component(path, placed, setup.source, dimensions, wanted)

    setup = stored_setup(output, receiver)
    # Only a script moves a terminal, so an input file can add nothing to its line.
    if text and VOLTAGE not in receiver.fields:
        data = receiver.fields[choose(setup)[0]]
        steps = np.arange(data.shape[1]) if output.merged else numbers - 1
        setup, lacks = with_input(setup, text, output, receiver, data[:, 0], steps)
        warnings += lacks
    check_offset(path, setup)
    component, doubts = choose(setup)
    data = receiver.fields[component]
    x, offset = _line(setup, warnings)
    if setup.places is None and output.merged and output.strides is not None:
        x = stepped(0, float(np.linalg.norm(output.strides[1])), data.shape[1])
    warnings += _gaps(path, numbers, x) + doubts + _source_doubts(setup)
    if _lies_in_plane(output, setup, component):
        warnings.append(Notice("antennas_in_plane"))
    antenna = _antenna(setup, receiver)
    emission = setup.source.emission if setup.time_zero is None else setup.time_zero
    return Profile(
        data=data,
        t=receiver.step * np.arange(len(data)),
        x=x,
        source=str(path),
        channel=channel,
        offset=offset,
        height=setup.height,
        time_zero=emission if antenna == BARE_SOURCE else None,
        antenna=antenna,
        facts={
            "format": f"gprMax {text_of(output.stored.get('gprMax', ''))}".strip(),
            "component": component,
            **({} if receiver.item == f"rxs/rx{channel}" else {"receiver": receiver.item}),
            "channels": len(output.receivers),
            "files": len(numbers),
            **setup.grid,
            **({} if setup.across in (None, "z") else {"invariant_axis": setup.across}),
            "input_file": setup.input_file,
        },
        warnings=tuple(warnings),
        truth=setup.truth,
        scene=setup.scene,
        model_digest=_model_digest(text) if text and setup.input_file else None,
    )


def _lies_in_plane(output: Output, setup: Setup, component: str) -> bool:
    """Whether the source or the component points along the plane of a 2-D model."""
    if parse_notes(text_of(output.stored.get("Title", ""))).get("in_plane"):
        return True
    axes = {setup.source.axis, None if component == VOLTAGE else component[1:]}
    return bool(setup.across and axes & set("xyz") - {setup.across})


def _model_digest(text: InputText) -> str:
    """The same for input files that differ only in where the antennas run."""
    return digest_of(encoded(repr([one for one in text.commands if one[0] not in OF_A_LINE])))


def _antenna(setup: Setup, receiver: Receiver) -> str | None:
    """gprMax's antenna models record a voltage, or Ey alone. One that was turned records Ex."""
    kind, recorded = setup.source.kind, list(receiver.fields)
    modeled = recorded in (["Ey"], [VOLTAGE]) or (recorded == ["Ex"] and kind == FEED)
    return setup.antenna or (None if modeled and kind not in DIPOLES else BARE_SOURCE)


def _gaps(path: Path, numbers: np.ndarray, x: FloatArray | None) -> list[Notice]:
    warnings = []
    missing = np.setdiff1d(np.arange(numbers[0], min(numbers[-1], numbers[0] + 10**6)), numbers)
    if missing.size:
        if x is None:
            listed = ", ".join(map(str, missing[:8])) + ", ..." * (missing.size > 8)
            raise InputError(f"{path}: the series lacks trace {listed}; run the missing ones")
        warnings.append(Notice("series_has_gap", traces=missing[:MOST_LISTED]))
    if numbers[0] > 1 and numbers.size > 1:
        warnings.append(Notice("series_starts_late", trace=numbers[0]))
    return warnings


def _source_doubts(setup: Setup) -> list[Notice]:
    warnings = []
    if setup.presumed:
        warnings.append(Notice("sources_taken_for_loads"))
    if len(setup.senders) > 1:
        warnings.append(Notice("several_sources", sources=len(setup.senders)))
    return warnings


def _line(setup: Setup, warnings: list[Notice]) -> tuple[FloatArray | None, float | None]:
    """Midpoints along the scan, and the offset."""
    middle, sources, offset = setup.places, setup.source.places, None
    if middle is None:
        return None, None
    across = None if sources is None else middle - sources
    if across is not None:
        middle, offset = middle - across / 2, round(float(np.linalg.norm(across, axis=1).mean()), 9)
    travel = np.ptp(middle, axis=0)
    if not travel.any():
        if len(middle) > 1 and setup.strides is not None and setup.strides.any():
            warnings.append(Notice("antennas_never_move"))
        return None, offset
    axis = int(travel.argmax())
    way = middle[middle[:, axis].argmax()] - middle[middle[:, axis].argmin()]
    if (
        across is not None
        and offset
        and abs(across[0] @ way) < ALONG * offset * np.linalg.norm(way)
    ):
        warnings.append(Notice("antennas_across_line"))
    stretch = np.linalg.norm(travel) / travel[axis]
    start = middle[:, axis].min()
    return np.round(start + setup.shift + (middle[:, axis] - start) * stretch, 9), offset


def _all_files(path: Path) -> list[Path]:
    series, inputs = _files(path)
    return [*series.values(), *(file for text in inputs for file in text.files)]


FORMAT = Format(read_gprmax, SUFFIXES, more_files=_all_files)
