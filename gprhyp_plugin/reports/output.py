"""The one way into an output folder: a result is drafted whole, and then takes the place of the
earlier one. Whatever that would lose goes to a copy."""

import contextlib
import errno
import json
import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from gprhyp_plugin.formats.atomic import Tell, digest_of, file_digest, write_bytes, write_text
from gprhyp_plugin.formats.earlier import next_copy, record_copy
from gprhyp_plugin.formats.json_files import write_json
from gprhyp_plugin.formats.moves import JOURNAL, move_all, take_back
from gprhyp_plugin.model.errors import WriteError
from gprhyp_plugin.model.folders import EDITS, HOLES, PROJECT, RESULT, WORK
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.drawings.files import drawings
from gprhyp_plugin.reports.exports import exports
from gprhyp_plugin.reports.losses import is_unrelated, losses
from gprhyp_plugin.reports.stored import UNREADABLE, WRITTEN, Stored
from gprhyp_plugin.reports.wording import listed
from gprhyp_plugin.runtime.lock import locked

DRAFT, REPLACED, LOCK = f"{WORK}/draft", f"{WORK}/replaced", f"{WORK}/lock"
PDF, UNPRINTED = "report.pdf", "unprinted_letters"  # the second is a key of the result
PLAN, UNDRAWN = "plan.png", "undrawn_letters"  # the same for the maps
NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


@contextlib.contextmanager
def writing(folder: Path, tell: Tell) -> Iterator[None]:
    """Be the folder's only writer. What a killed writer left half done is first taken back."""
    made = [path for path in (folder / WORK, folder, *folder.parents) if not path.exists()]
    try:
        with contextlib.ExitStack() as stack:
            with failing_to_write(folder):
                (folder / WORK).mkdir(parents=True, exist_ok=True)
                waiting = Notice("folder_busy", folder=folder)
                stack.enter_context(locked(folder / LOCK, lambda: tell(waiting)))
                if take_back(folder):
                    tell(Notice("run_cut_off", folder=folder))
            yield
    finally:
        with contextlib.suppress(OSError):  # a run that has written nothing leaves no folder
            if folder in made and [*folder.rglob("*")] == [folder / WORK, folder / LOCK]:
                (folder / LOCK).unlink()
            for path in made:
                path.rmdir()


@contextlib.contextmanager
def failing_to_write(folder: Path) -> Iterator[None]:
    """Words an OSError as the reason why the results in `folder` stay as they were."""
    try:
        yield
    except OSError as error:
        if error.errno in NO_ROOM and not (folder / JOURNAL).exists():
            shutil.rmtree(folder / DRAFT, ignore_errors=True)
        held = isinstance(error, PermissionError) or error.errno == errno.EBUSY
        paths = [Path(os.fsdecode(one)) for one in (error.filename, error.filename2) if one]
        where = next((one for one in paths if WORK not in one.parts), folder)
        advice = "close it in other programs, or check its permissions" if held else "see to that"
        advice = "make room" if error.errno in NO_ROOM else advice
        raise WriteError(
            f"{where}: cannot be written ({error.strerror or error}), so the results stay as they "
            f"were; {advice}, and run again"
        ) from error


@contextlib.contextmanager
def new_result(folder: Path, tell: Tell) -> Iterator[Path]:
    """Gives the folder in which to draft a result, which is delivered when the block ends.

    The draft's `lines/` holds what a run that was cut off had finished. A line that the draft
    lacks stays as it is, if the new `result.json` names it. Without a `result.json` nothing is
    delivered.
    """
    draft = folder / DRAFT
    with writing(folder, tell):
        with failing_to_write(folder):
            for left in (folder / REPLACED, *draft.glob("*")):
                if left != draft / "lines":
                    shutil.rmtree(left) if left.is_dir() else left.unlink(missing_ok=True)
            yield draft
            if (draft / RESULT).is_file():
                _deliver(folder, draft, tell)
        for done in (draft, folder / REPLACED):
            shutil.rmtree(done, ignore_errors=True)


@contextlib.contextmanager
def result_files(
    draft: Path,
    document: Entry,
    more: Mapping[str, bytes] | None = None,
    drawn: Mapping[str, bytes] | None = None,
) -> Iterator[None]:
    """Write a document's tables, its drawings and any `more` files, around a block that adds
    the pages. `result.json` comes last, so that it vouches for the others. `drawn` are its
    drawings, if they have been made already."""
    for name, text in exports(document).items():
        write_text(draft / name, text)
    yield
    more = {**(drawings(document) if drawn is None else drawn), **(more or {})}
    for name, content in more.items():
        write_bytes(draft / name, content)
    digests = {name: digest_of(content) for name, content in more.items()}
    write_json(draft / RESULT, document | ({"files": digests} if digests else {}))


def _deliver(folder: Path, draft: Path, tell: Tell) -> None:
    earlier, drafted = Stored(folder), Stored(draft)
    names = [path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file()]
    records = [name for name in names if name == PROJECT or name.startswith(f"{EDITS}/")]
    new, staying = _with_lines(drafted, earlier, set(names) - set(records))
    digests = {name: file_digest(draft / name) for name in new}
    old = {name for name in earlier.files - staying | new if os.path.lexists(folder / name)}
    alike = {
        k for k in old & new if (folder / k).is_file() and file_digest(folder / k) == digests[k]
    }
    changed = {name for name in old - alike if not earlier.is_as_written(name)}

    vanished = [name for name in old - new if "/" not in name]
    given = (_project_options(folder), _project_options(draft)) if PROJECT in records else ({}, {})
    # A first run has nothing to compare, and is spared reading its own result.
    clauses = losses(earlier.document, drafted.document, vanished, given) if earlier.files else []
    # A result that is less gets a copy of all that it replaces, and any other only of the changes.
    copied = old | {PROJECT} if clauses else changed
    what = "the earlier files" if clauses else "it" if len(changed) == 1 else "they"
    if changed:
        clauses.append(f"{listed(sorted(changed))} had been changed, or came from elsewhere")
    same = RESULT in alike
    boxes = {
        k: drafted.document.get(key) for k, key in ((PDF, UNPRINTED), (PLAN, UNDRAWN)) if k in new
    }
    alike -= copied
    leaving = old - alike | {WRITTEN, *records}
    if earlier.files and is_unrelated(earlier.document, drafted.document):
        leaving.add(PROJECT)

    digests |= {name: earlier.digests.get(name) or file_digest(folder / name) for name in staying}
    write_json(draft / WRITTEN, dict(sorted(digests.items())))
    # All that is old leaves before anything new comes, so the two are never seen together.
    copy, last = next_copy(folder), lambda name: (name == RESULT, "/" not in name, name)
    moves = [
        (name, f"{copy if name in copied else REPLACED}/{name}")
        for name in sorted(leaving, key=last, reverse=True)
        if os.path.lexists(folder / name)
    ]
    coming = sorted(new - alike | {WRITTEN, *records}, key=last)
    move_all(folder, [*moves, *((f"{DRAFT}/{name}", name) for name in coming)])
    if RESULT in old and not same and any((folder / HOLES).glob("*.pdf")):
        tell(Notice("sheets_outdated", folder=folder / HOLES))
    for name, letters in boxes.items():
        if letters:
            tell(Notice("letters_unprinted", file=folder / name, letters=letters[:20]))
    if clauses:
        why = "; ".join(clauses)
        tell(Notice("result_moved_aside", reason=why, files=what, copy=folder / copy))
        record_copy(folder / copy, why, bool(changed), tell)


def _with_lines(drafted: Stored, earlier: Stored, names: set[str]) -> tuple[set[str], set[str]]:
    """The drafted files that belong to the result, and the earlier ones that stay in it."""

    def line_of(name: str) -> str:
        return "/".join(name.split("/")[:2]) if name.startswith("lines/") else ""

    if not any(map(line_of, names | earlier.files)):
        return names, set()
    lines = {one["folder"] for one in drafted.document.get("profiles", ()) if "folder" in one}
    new = {name for name in names if line_of(name) in lines or not line_of(name)}
    reused = lines - set(map(line_of, new))
    return new, {name for name in earlier.files if line_of(name) in reused}


def _project_options(folder: Path) -> Entry:
    with contextlib.suppress(*UNREADABLE):
        return dict(json.loads((folder / PROJECT).read_bytes())["options"])
    return {}
