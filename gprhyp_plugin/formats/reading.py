"""The formats that gprhyp reads. To add one, write a file with its FORMAT and list it here."""

import functools
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import Format, ReadOptions, sidecar
from gprhyp_plugin.formats.gprmax import read_gprmax
from gprhyp_plugin.formats.gprmax_series import SUFFIXES, is_output
from gprhyp_plugin.formats.gpz import project_of, read_gpz
from gprhyp_plugin.formats.plugins import plugged_formats
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity, measured
from gprhyp_plugin.model.registry import registered
from gprhyp_plugin.model.walk import distinct_marks

MODULES = [
    "dzt",
    "dt1",
    "gpz",
    "mala",
    "impulseradar",
    "ids",
    "segy",
    "gprmax",
    "netcdf",
]
FORMATS: list[Format] = registered(__package__, "FORMAT", MODULES)
READERS = {suffix: one.read for one in FORMATS for suffix in one.suffixes}
SIDECARS = [suffix for one in FORMATS for suffix in one.sidecars]
FEW_TRACES = 5  # between the marks from one press of a button


@functools.cache
def all_formats() -> list[Format]:
    """With those of other packages, which this loads."""
    return [*FORMATS, *plugged_formats([*READERS, *SIDECARS])]


def format_of(path: Path) -> Format | None:
    """By its suffix. Other packages are loaded only for one that gprhyp does not know."""
    suffix = path.suffix.lower()
    formats = FORMATS if suffix in (*READERS, *SIDECARS, "") else all_formats()
    return next((one for one in formats if suffix in one.suffixes), None)


def _suffixes() -> str:
    return ", ".join(suffix for one in all_formats() for suffix in one.suffixes)


def files_of(path: Path) -> list[Path]:
    """Every file that reading `path` depends on."""
    if project := project_of(path):
        return [project]
    own = format_of(path)
    beside = [found for suffix in (own.sidecars if own else ()) if (found := sidecar(path, suffix))]
    more = own.more_files(path) if own and own.more_files else []
    return list(dict.fromkeys([*([] if path in more else [path]), *beside, *more]))


def read_channels(
    path: str | os.PathLike[str], options: ReadOptions, shown_as: str | None = None
) -> list[Profile]:
    """The channel that `options` names, or all of them. `shown_as` names the file in messages."""
    try:
        profiles = _read(Path(path), options)
    except InputError as error:
        raise type(error)(str(error).replace(str(path), shown_as or str(path))) from error.__cause__
    if not all(one.traces for one in profiles):
        raise InputError(f"{shown_as or path}: holds no trace; copy it from its source again")
    if step := options.sample_interval:
        profiles = [replace(k, t=step * np.arange(k.samples), timing=None) for k in profiles]
    return [
        replace(one, source=shown_as or one.source, marks=distinct_marks(one.marks, FEW_TRACES))
        for one in profiles
    ]


def _read(path: Path, options: ReadOptions) -> list[Profile]:
    try:
        if project_of(path):
            return read_gpz(path, options)
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if path.is_dir():
            if not any(one.suffix.lower() in SUFFIXES and is_output(one) for one in path.iterdir()):
                raise InputError(f"{path}: {_nothing_readable(path)}")
            return read_gprmax(path, options)
        if path.stat().st_size == 0:
            raise InputError(f"{path}: the file is empty (0 bytes); copy it from its source again")
        if path.suffix.lower() in SIDECARS:
            raise InputError(f"{path}: goes with a data file of the same name; name that one")
        if not (own := format_of(path)):
            raise InputError(
                f"{path}: not a radar file that gprhyp reads; those end in {_suffixes()}"
            )
        return own.read(path, options)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error


def _nothing_readable(folder: Path) -> str:
    names = (name for _, _, some in os.walk(folder) for name in some if not name.startswith("."))
    endings = Counter(Path(name).suffix.lower() or "with no ending" for name in names)
    held = ", ".join(f"{count} {ending}" for ending, count in endings.most_common(8))
    if endings.keys() & READERS.keys() - {*SUFFIXES, ".nc"}:
        return f"is a folder of lines ({held}); name one of them"
    held = f"holds only these files: {held}" if held else "is empty"
    return f"this folder {held}; gprhyp reads radar lines that end in {_suffixes()}"


def read(
    path: str | os.PathLike[str],
    *,
    channel: int = 1,
    component: str | None = None,
    sample_interval: Quantity | None = None,
) -> Profile:
    """Read one channel of a radar file, or one receiver of a gprMax run.

    Parameters
    ----------
    path : path
        An unmerged gprMax series is named by its folder, or by any one of its files.
    channel : int
        From 1.
    component : str or None
        A gprMax field component, such as "Ez". By default, the one that holds the signal.
    sample_interval : time or None
        Replaces the file's own: in ns, or text such as "25ps".

    Returns
    -------
    Profile
        As recorded. An export of gprhyp has its history.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> gh.read(gh.example_file()).trace_spacing  # in m
    0.008
    """
    if channel is None:
        raise SettingError("channel must be a whole number from 1, not None")
    step = None if sample_interval is None else measured("sample_interval", sample_interval)
    return read_channels(path, ReadOptions(channel, component, step))[0]
