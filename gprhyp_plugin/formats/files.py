"""What the readers share: their options, the size limits, and finding sidecar files."""

import contextlib
import errno
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from gprhyp_plugin.model.errors import InputError, SettingError, check_number
from gprhyp_plugin.model.profile import Profile

MIN_SAMPLES, MAX_SAMPLES = 8, 32_767  # per trace of a field file; instruments record up to 16,384
MAX_CHANNELS = 64
MAX_VALUES = 2**31  # in one read: 8 GB as 32-bit numbers


@dataclass(frozen=True)
class ReadOptions:
    """What the user has asked of a reader.

    Parameters
    ----------
    channel : int or None
        From 1. None is all of them.
    component : str or None
        A gprMax field component, such as "Ez".
    sample_interval : float or None
        In ns. It replaces the file's own once the reader has returned.
    """

    channel: int | None = None
    component: str | None = None
    sample_interval: float | None = None

    def __post_init__(self) -> None:
        channel = self.channel
        if self.sample_interval is not None:
            check_number("sample interval", self.sample_interval, at_least=1e-5, at_most=1e3)
        if not isinstance(self.component, str | None):
            raise SettingError(f"component must be a name such as Ez, not {self.component!r}")
        if channel is not None and (not isinstance(channel, Integral) or channel < 1):
            raise SettingError(f"channel must be a whole number from 1, not {channel!r}")

    def channels(self, path: Path, count: int) -> list[int]:
        """The channels to read, from 1, of the `count` that the file `path` has."""
        if self.channel is None:
            return list(range(1, count + 1))
        if self.channel > count:
            raise InputError(
                f"{path}: there is no channel {self.channel}; the file has {count} (--channel)"
            )
        return [int(self.channel)]


@dataclass(frozen=True)
class Format:
    """A file format that gprhyp reads.

    Parameters
    ----------
    read : function of (Path, ReadOptions)
        Gives a list with a Profile for each channel that is asked for.
    suffixes, sidecars : tuple of str
        The endings of its files, and of those that go with one, in lower case and with the dot.
    more_files : function of a Path, or None
        Lists any other files that reading one depends on.
    recognizes : function of a Path, or None
        If other programs use the suffix too: whether a file in a folder is of this format.
    """

    read: Callable[[Path, ReadOptions], list[Profile]]
    suffixes: tuple[str, ...]
    sidecars: tuple[str, ...] = ()
    more_files: Callable[[Path], list[Path]] | None = None
    recognizes: Callable[[Path], bool] | None = None


def check_size(path: Path, values: int) -> None:
    if values > MAX_VALUES:
        raise InputError(
            f"{path}: {values:,} samples exceed the limit of {MAX_VALUES:,}; read one --channel "
            "at a time, or split the line"
        )


@contextlib.contextmanager
def scratch_folder(path: Path) -> Iterator[Path]:
    """For copies of a part of `path`. A failure to write there is not blamed on that file."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT, errno.EROFS, errno.ENOENT):
            raise
        raise InputError(
            f"{path}: reading it needs room in the temporary folder ({error.strerror}); free "
            "some, or set TMPDIR to another folder"
        ) from error


def sidecar(path: Path, suffix: str) -> Path | None:
    """The file beside `path` with the same stem and this suffix, in any letter case."""
    for guess in (path.with_suffix(suffix.lower()), path.with_suffix(suffix.upper())):
        if guess.is_file():
            return guess
    wanted = (path.stem + suffix).lower()
    matches = (other for other in path.parent.iterdir() if other.name.lower() == wanted)
    return next((other for other in sorted(matches) if other.is_file()), None)
