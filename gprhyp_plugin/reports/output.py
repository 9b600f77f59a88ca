"""The one rule for a folder of results: an input replaces its own, and all else is kept aside."""

import contextlib
import filecmp
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, set_aside, write_bytes, write_text
from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.exports import exports
from gprhyp_plugin.reports.stored import RESULT, Input, Stored, digest_of, inputs_of, line_folders
from gprhyp_plugin.workflows.editing.history import SAVED, UNSAVED

STAGE = ".gprhyp-writing-"


@contextlib.contextmanager
def result_folder(
    folder: Path, document: Entry, tell: Tell, more: Mapping[str, bytes] | None = None
) -> Iterator[Path]:
    """A scratch folder for pictures and pages. Only once all files are whole do they take their
    places, and `result.json` comes last, so that it vouches for the others. It lists any
    `more` files with their digests, so that a signed PDF is told from gprhyp's own."""
    for left in folder.glob(f"{STAGE}*"):  # by a process that was killed
        import psutil

        number = left.name.removeprefix(STAGE)
        if number.isdecimal() and (
            int(number) == os.getpid() or not psutil.pid_exists(int(number))
        ):
            shutil.rmtree(left, ignore_errors=True)
    stage = folder / f"{STAGE}{os.getpid()}"
    try:
        for name, text in exports(document).items():
            write_text(stage / name, text)
        yield stage
        for name, content in (more or {}).items():
            write_bytes(stage / name, content)
        digests = {name: digest_of(content) for name, content in (more or {}).items()}
        write_json(stage / RESULT, document | ({"files": digests} if digests else {}))
        _swap(stage, folder, document, tell)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def make_room(folder: Path, sources: Sequence[str], tell: Tell) -> None:
    """Before a survey's lines are written, another survey goes aside whole, with its own."""
    earlier = Stored(folder)
    if earlier.lines and not any(one.may_be(new) for one in earlier.inputs for new in sources):
        lines = [name for name in sorted(earlier.lines) if (folder / name).exists()]
        set_aside(folder, [*sorted(earlier.files), *lines], _of_another(earlier), tell)


def _swap(stage: Path, folder: Path, document: Entry, tell: Tell) -> None:
    earlier, inputs = Stored(folder), inputs_of(document)
    new = {path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file()}
    again = [one.is_in(inputs) for one in earlier.inputs]

    def is_replaced(name: str) -> bool:
        if not all(again) and name in earlier.files:
            return False
        alike = name in new and filecmp.cmp(stage / name, folder / name, shallow=False)
        return alike or earlier.is_as_written(name)

    names = sorted(new | earlier.files, key=lambda name: (name != RESULT, name))
    present = [name for name in names if (folder / name).exists()]
    kept = [name for name in present if not is_replaced(name)] + _other_edits(folder, inputs)
    if not any(again):
        kept += [n for n in sorted(earlier.lines - line_folders(document)) if (folder / n).exists()]
    why = "files here are not as gprhyp wrote them" if all(again) else _of_another(earlier)
    set_aside(folder, kept, why, tell)
    for name in present:
        (folder / name).unlink(missing_ok=True)
    for name in (name for name in reversed(names) if name in new):
        (folder / name).parent.mkdir(exist_ok=True)
        os.replace(stage / name, folder / name)


def _of_another(earlier: Stored) -> str:
    more = f" and {len(earlier.inputs) - 1} more" * (len(earlier.inputs) > 1)
    return f"the earlier results here are of another input ({earlier.inputs[0].source}{more})"


def _other_edits(folder: Path, inputs: list[Input]) -> list[str]:
    """The workbench's files, if they belong to other data."""
    names = []
    for name in (SAVED, UNSAVED):
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            data = json.loads((folder / name).read_bytes())["data"]
            names += [name] * all(one.digest != data for one in inputs)
    return names
