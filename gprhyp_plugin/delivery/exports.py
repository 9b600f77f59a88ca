"""A processed line into a file, by the file's suffix. No recording is ever overwritten."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.atomic import Tell, write_bytes
from gprhyp_plugin.formats.earlier import write_keeping
from gprhyp_plugin.formats.files import MAX_SAMPLES, MIN_SAMPLES
from gprhyp_plugin.formats.netcdf import is_export, netcdf_bytes, to_xarray
from gprhyp_plugin.formats.passport import TAG
from gprhyp_plugin.formats.segy_export import segy_export, whole_picoseconds
from gprhyp_plugin.formats.segy_records import TEXT
from gprhyp_plugin.formats.writers import dzt_export
from gprhyp_plugin.model.errors import InputError, SettingError, WriteError
from gprhyp_plugin.model.history import Timing
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.steps.clock import with_timing
from gprhyp_plugin.steps.layout import is_even, resample

SEGY, DZT, NETCDF, FIGURES = (".sgy", ".segy"), ".dzt", ".nc", (".png", ".svg", ".pdf")
SUFFIXES = (*SEGY, DZT, NETCDF, *FIGURES)
NEARLY_EVEN = 0.25  # of a step, by which a DZT may misplace a trace
ROUNDED = 0.005  # the share by which a header's interval may be off without a word


def check_suffix(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        listed = ", ".join(suffixes).replace(DZT, DZT.upper())
        raise SettingError(f"{path}: gprhyp writes files that end in {listed}")


def file_identity(path: Path) -> tuple[int, int] | str | None:
    """The same under any link or spelling. None if there is no such file."""
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if found.st_ino else os.path.realpath(path)


def check_no_input(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    taken = set(map(file_identity, inputs)) - {None}
    for path in outputs:
        if file_identity(path) in taken:
            raise SettingError(
                f"{path}: is an input, and is never overwritten; choose another name"
            )


def measured_for_export(profile: Profile) -> Profile:
    """A file cannot hold the line as it was before its steps, so that is timed now."""
    return with_timing(profile) if isinstance(profile.timing, Profile) else profile


def export(profile: Profile, path: Path, tell: Tell, **style: Any) -> None:
    """`style` is that of a figure."""
    check_suffix(path)
    if (suffix := path.suffix.lower()) in FIGURES:
        from gprhyp_plugin.reports.section_figures import figure_bytes, section_figure

        content = figure_bytes(section_figure(profile, **style), suffix, profile)
    elif suffix == NETCDF:
        content = netcdf_bytes(to_xarray(measured_for_export(profile)))
    elif not MIN_SAMPLES <= profile.samples <= MAX_SAMPLES:
        raise InputError(
            f"{path}: the format needs {MIN_SAMPLES} to {MAX_SAMPLES} samples a trace, not "
            f"{profile.samples}; write a .nc file"
        )
    else:
        content = (_dzt if suffix == DZT else _segy)(measured_for_export(profile), tell)
    write_file(path, content, tell)


def _segy(profile: Profile, tell: Tell) -> bytes:
    exact, whole = 1e3 * profile.sample_interval, whole_picoseconds(profile)
    if abs(whole / exact - 1) > ROUNDED:
        tell(Notice("export_interval_rounded", interval_ps=exact, whole_ps=whole))
    return segy_export(profile)


def _dzt(profile: Profile, tell: Tell) -> bytes:
    if profile.trace_spacing and not is_even(np.asarray(profile.x), NEARLY_EVEN):
        profile = resample(profile)
        tell(Notice("export_resampled", spacing_m=profile.trace_spacing))
    if profile.track or profile.elevation is not None:
        tell(Notice("export_without_gps"))
    if _starts_with_echoes(profile):
        tell(Notice("export_first_samples"))
    return dzt_export(profile)


def _starts_with_echoes(profile: Profile) -> bool:
    """A recording begins before the pulse is sent, where a DZT's marks overwrite nothing."""
    zero = profile.timing.zero if isinstance(profile.timing, Timing) else profile.time_zero
    return zero is not None and profile.t[1] >= zero


def write_file(path: Path, content: bytes, tell: Tell) -> None:
    """A figure or an earlier export is replaced. Anyone else's data move to a copy."""
    try:
        if path.is_dir():
            raise WriteError(f"{path}: is a folder; name a file")
        if path.suffix.lower() in FIGURES or _may_go(path):
            write_bytes(path, content)
        else:
            write_keeping(path.parent, {path.name: content}, tell)
    except OSError as error:
        raise WriteError(f"{path}: cannot be written ({error.strerror or error})") from error


def _may_go(path: Path) -> bool:
    if not path.exists() or not path.stat().st_size:
        return True
    with path.open("rb") as file:
        head = file.read(TEXT)
    return any(TAG.encode(code) in head for code in ("ascii", "cp037")) or is_export(path)
