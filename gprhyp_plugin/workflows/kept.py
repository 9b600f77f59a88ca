"""The results of slow steps in files, so that no later pass or run repeats one on the same input.

The files can be deleted at any time.
"""

import contextlib
import os
import zipfile
from collections.abc import Callable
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
    with contextlib.suppress(*DAMAGE, zipfile.BadZipFile):
        with path.open("rb") as file:
            result: Result = read_value(file, known)
        os.utime(path)
        return result
    result = step(*arguments)
    with contextlib.suppress(OSError):  # a full disk is reported where results are written
        with replacing(path) as scratch, scratch.open("wb") as output:
            write_value(output, result, known)
        for old in sorted(folder.glob(f"{step.__name__}-*"), key=os.path.getmtime)[:-most]:
            old.unlink()
    return result
