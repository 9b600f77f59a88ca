"""A project's result as the basis of holes, and their sheet in its folder."""

import contextlib
import time
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.delivery.site import Delivery, unsaved_in
from gprhyp_plugin.formats.atomic import digest_of, encoded, file_digest, holds, write_bytes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import HOLES, PROJECT, RESULT
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.project.opening import continued
from gprhyp_plugin.reports.holes.sheet import sheet
from gprhyp_plugin.reports.holes.wording import Answer
from gprhyp_plugin.reports.output import failing_to_write
from gprhyp_plugin.reports.stored import Stored
from gprhyp_plugin.reports.wording import name_of, sentence
from gprhyp_plugin.workflows.drilling.holes import place_of
from gprhyp_plugin.workflows.editing.history import edit_files

SHEETS = "[0-9]*x[0-9]*mm-*.pdf"  # any other file in their folder is the user's
EARLIER_SHEETS = "earlier"


def result_in(folder: Path) -> Entry:
    if not (document := Stored(folder).document):
        raise InputError(f"{folder}: has no {RESULT} that can be read; name an output folder")
    return document


def doubts_about(folder: Path, document: Entry) -> list[Notice]:
    """Why holes may not rest on all that the project knows. The caller holds the folder's lock."""
    doubts = []
    if any(unsaved_in([path for path, _ in edit_files(folder)])):
        doubts.append(Notice("holes_without_unsaved_edits"))
    elif (folder / PROJECT).is_file():
        with contextlib.suppress(InputError):  # a result is good without its data
            project = continued(folder, (), {}, ())
            if project.stamp and not Delivery(project, lambda _: None).is_up_to_date():
                doubts.append(Notice("result_outdated"))
    lines = document["profiles"]
    things = [*document["objects"], *(k for line in lines for k in line.get("targets", ()))]
    if document.get("edits") or any(k.get("edits") or k.get("edited") for k in (*lines, *things)):
        doubts.append(Notice("result_edited"))
    return doubts


class Sheet(NamedTuple):
    """`others` is the number of sheets beside it, which answer other questions on its result."""

    path: Path
    others: int
    warnings: list[Notice]


def write_sheet(
    answer: Answer, at: Sequence[str], near: str | None, doubts: list[Notice], folder: Path
) -> Sheet:
    """Each answer has a file of its own, so that none replaces a sheet that was handed over.
    Sheets that rest on another result are moved out of the way."""
    made = time.strftime("%Y-%m-%d %H:%M", time.localtime((folder / RESULT).stat().st_mtime))
    basis = f"{name_of(str(folder.resolve()))}, its result of {made}"
    question, brief = _question(answer, at, near)
    content, letters = sheet(answer, list(map(sentence, doubts)), basis, question)
    asked, result = answer.drilling, file_digest(folder / RESULT)[:6]
    size = f"{1e3 * asked.diameter:.0f}x{1e3 * asked.depth:.0f}mm-margin-{1e3 * asked.margin:.0f}mm"
    mark = digest_of(content + encoded(answer.title))[:6]
    path, warnings = folder / HOLES / f"{size}-{brief}-{result}-{mark}.pdf", []
    with failing_to_write(folder):
        path.parent.mkdir(exist_ok=True)
        stale = [one for one in sorted(path.parent.glob(SHEETS)) if f"-{result}-" not in one.name]
        if path.exists() and not holds(path, content):
            stale.append(path)
        if stale:
            warnings.append(_moved_aside(stale, folder / HOLES / EARLIER_SHEETS))
        write_bytes(path, content)
    if letters:
        warnings.append(Notice("letters_unprinted", file=path, letters=letters[:20]))
    return Sheet(path, len([*path.parent.glob(SHEETS)]) - 1, warnings)


def _question(answer: Answer, at: Sequence[str], near: str | None) -> tuple[str, str]:
    """How the places were chosen: for the sheet's heading, and for its file's name."""
    if len(at) > 1:
        return f"verdicts on {len(at)} given places", f"at-{len(at)}-places"
    if not (given := at[0] if at else near):
        return "the places with the most room", "most-room"
    place, units = place_of(given), answer.units
    where = f"x, y = {units.position(place.real)}, {units.position(place.imag)} {units.along}"
    brief = f"x{place.real:.2f}-y{place.imag:.2f}"
    if at:
        return f"a verdict on {where}", f"at-{brief}"
    return f"places near {where}", f"near-{brief}"


def _moved_aside(sheets: list[Path], folder: Path) -> Notice:
    folder.mkdir(exist_ok=True)
    for path in sheets:
        names = chain([path.name], (f"{path.stem} ({k}).pdf" for k in count(2)))
        path.rename(next(folder / name for name in names if not (folder / name).exists()))
    return Notice("sheets_moved", folder=folder, files=[path.name for path in sheets])
