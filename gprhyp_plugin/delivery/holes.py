"""A project's result as the basis of holes, and their sheet in its folder."""

import contextlib
import time
from pathlib import Path

from gprhyp_plugin.delivery.site import Delivery, unsaved_in
from gprhyp_plugin.formats.atomic import digest_of, encoded, write_bytes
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
from gprhyp_plugin.workflows.editing.history import edit_files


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


def write_sheet(answer: Answer, warnings: list[Notice], folder: Path) -> Path:
    """Each answer has a file of its own, so that none replaces a sheet that was handed over."""
    made = time.strftime("%Y-%m-%d %H:%M", time.localtime((folder / RESULT).stat().st_mtime))
    basis = f"{name_of(str(folder.resolve()))}, its result of {made}"
    asked, content = answer.drilling, sheet(answer, list(map(sentence, warnings)), basis)
    mark = digest_of(content + encoded(answer.title))[:6]
    path = folder / HOLES / f"{1e3 * asked.diameter:.0f}x{1e3 * asked.depth:.0f}mm-{mark}.pdf"
    with failing_to_write(folder):
        path.parent.mkdir(exist_ok=True)
        write_bytes(path, content)
    return path
