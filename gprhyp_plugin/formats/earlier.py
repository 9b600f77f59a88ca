"""Numbered copies of what a run would otherwise have deleted or overwritten."""

import contextlib
import datetime
import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gprhyp_plugin.formats.atomic import Tell, holds, replacing
from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.folders import EARLIER
from gprhyp_plugin.model.notices import Notice

MOST_COPIES = 10  # of what gprhyp made. A copy that holds a user's own work is never deleted
INDEX = "copies.json"


def next_copy(folder: Path) -> str:
    """The place of a new copy within `folder`. It is not made yet."""
    numbers = (one.name for one in folder.glob(f"{EARLIER}/*"))
    return f"{EARLIER}/{max((int(k) for k in numbers if k.isdecimal()), default=0) + 1}"


def record_copy(copy: Path, why: str, users_work: bool, tell: Tell) -> None:
    """List a finished copy in the index beside it, and delete the oldest if there are too many."""
    index, copies = copy.with_name(INDEX), dict[str, Any]()
    with contextlib.suppress(OSError, ValueError, AttributeError, RecursionError):
        listed = json.loads(index.read_bytes()).items()
        copies = {k: v for k, v in listed if k.isdecimal() and isinstance(v, dict)}
    copies = {name: entry for name, entry in copies.items() if copy.with_name(name).is_dir()}
    with contextlib.suppress(OSError):  # the result is in place, and must not be called failed
        when = datetime.datetime.now().isoformat(" ", "seconds")
        copies[copy.name] = {"when": when, "why": why, "yours": users_work, "size": _size(copy)}
        # One that has been worked in since, or that the index does not know, stays too.
        spare = [
            name
            for name in sorted(copies, key=int)
            if not copies[name].get("yours")
            and copies[name].get("size") == _size(copy.with_name(name))
        ]
        for name in spare[:-MOST_COPIES]:
            shutil.rmtree(copy.with_name(name))
            tell(
                Notice(
                    "copy_deleted",
                    copy=copy.with_name(name),
                    made=copies.pop(name).get("when"),
                    kept=MOST_COPIES,
                )
            )
        write_json(index, copies)


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def write_keeping(
    folder: Path, files: Mapping[str, bytes], tell: Tell, users_work: bool = True
) -> None:
    """Write files by their names. Any that were there with another content move to a copy.

    `users_work` says whether those may have been changed by hand.
    """
    with contextlib.ExitStack() as stack:
        for name, content in files.items():
            stack.enter_context(replacing(folder / name)).write_bytes(content)
        other = [n for n in files if (folder / n).exists() and not holds(folder / n, files[n])]
        while other:
            with contextlib.suppress(FileExistsError):  # another writer took that number
                (copy := folder / next_copy(folder)).mkdir(parents=True)
                break
        for name in other:
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(folder / name, copy / name)
    if other:
        why = "an earlier file of the same name differs"
        tell(Notice("files_moved_aside", reason=why, files=other, copy=copy))
        record_copy(copy, why, users_work, tell)
