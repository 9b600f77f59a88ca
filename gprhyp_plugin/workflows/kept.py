"""The results of slow steps in files, so that no later pass or run repeats one on the same input.

The files can be deleted at any time.
"""

import contextlib
import os
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.atomic import replacing
from gprhyp_plugin.formats.values import digest_and_leaves, read_value, write_value

Result = TypeVar("Result")
DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, EOFError, RecursionError)


def once(folder: Path | None, most: int, step: Callable[..., Result], *arguments: Any) -> Result:
    """`step(*arguments)`, from `folder` if it has been done there before.

    The step must depend on its arguments alone, and leave them as they are. The `most` results that
    were used last are kept. A file that is damaged is written anew.
    """
    if folder is None:
        return step(*arguments)
    digest, known = digest_and_leaves((__version__, arguments))
    path = folder / f"{step.__name__}-{digest}.npz"
    result: Result | None = taken(path, known)
    if result is None:
        result = step(*arguments)
        keep(path, result, most, known)
    return result


def taken(path: Path, known: Sequence[Any] = ()) -> Any:
    """The value that was kept in this file, or None if it is missing or damaged."""
    with contextlib.suppress(*DAMAGE, zipfile.BadZipFile):
        with path.open("rb") as file:
            value = read_value(file, [*known])
        with contextlib.suppress(OSError):
            os.utime(path)
        return value
    return None


def keep(path: Path, value: Any, most: int = 1, known: Sequence[Any] = ()) -> None:
    """Of the files whose names are alike up to the dash, the `most` that were used last stay."""
    # A full disk is reported where results are written, and a plug-in's facts may be of any type.
    with contextlib.suppress(OSError, TypeError):
        with replacing(path) as scratch, scratch.open("wb") as output:
            write_value(output, value, [*known])
        others = set(path.parent.glob(f"{path.name.partition('-')[0]}-*")) - {path}
        for old in sorted(others, key=os.path.getmtime, reverse=True)[most - 1 :]:
            old.unlink()
