"""The result in a folder: what it was made of, and which files were written with it."""

import contextlib
import functools
import json
from pathlib import Path
from typing import Any, NamedTuple

from gprhyp_plugin.formats.atomic import encoded, file_digest, holds, stays_inside
from gprhyp_plugin.model.folders import RESULT, WORK
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.drawings.older import older_drawings
from gprhyp_plugin.reports.exports import exports

WRITTEN = f"{WORK}/written.json"  # each file's digest
FOOTER = b"<footer>Made with gprhyp "
UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


class Input(NamedTuple):
    """Version 0.1.0 stored no `digest`, so its lines are told apart by their `size`."""

    source: str
    digest: str | None = None
    size: tuple[int, ...] = ()


def inputs_of(document: Entry) -> list[Input]:
    digest = document.get("data_digest")
    if "profiles" in document:
        return [
            Input(one["source"], one.get("data_digest"), (one["samples"], one["traces"]))
            for one in document["profiles"]
            if one["status"] == "ok"
        ]
    if "cylinders" in document:
        return [Input(f"a grid of {len(document['lines'])} lines", digest)]
    if "parts" in document:
        return [Input(part["name"], digest) for part in document["parts"]]
    return [Input(document["source"], digest)]


def line_folders(document: Entry) -> set[str]:
    """Those of a survey's lines. A line's own result names its folder too."""
    profiles = document.get("profiles", ())
    named = {one["folder"] for one in profiles if "folder" in one and len(profiles) > 1}
    return {name for name in named if Path(name).parent == Path("lines") and stays_inside(name)}


def _lean(entry: Entry) -> Entry:
    """No table needs a target's bulky parts, which on a long line would fill the memory."""
    if "picks" in entry:
        return {
            key: value for key, value in entry.items() if key not in ("picks", "fits", "trade_off")
        }
    return entry


class Stored:
    """If gprhyp did not write a result there, it has an empty `document` and no `files`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.digests = folder, dict[str, str]()
        with contextlib.suppress(*UNREADABLE):
            written = json.loads((folder / WRITTEN).read_bytes())
            self.digests = {k: v for k, v in written.items() if stays_inside(k)}

    @functools.cached_property
    def document(self) -> Entry:
        with contextlib.suppress(*UNREADABLE):
            text = (self.folder / RESULT).read_text(encoding="utf-8-sig")
            document: Entry = json.loads(text, object_hook=_lean)
            document["format_version"], inputs_of(document), line_folders(document)
            return document
        return {}

    @functools.cached_property
    def files(self) -> set[str]:
        """With those of its lines."""
        return {name for name in self.digests or self._unlisted if (self.folder / name).is_file()}

    def is_as_written(self, name: str) -> bool:
        """As far as can be told: a file that a user has changed is the user's."""
        path = self.folder / name
        if name not in self.files:
            return False
        known = self.digests[name] if self.digests else self._unlisted[name]
        if isinstance(known, str):
            return file_digest(path) == known
        if isinstance(known, bytes):
            return holds(path, known)
        return not name.endswith(".html") or FOOTER in path.read_bytes()

    def is_whole(self) -> bool:
        return bool(self.digests) and all(map(self.is_as_written, self.digests))

    @functools.cached_property
    def _unlisted(self) -> dict[str, str | bytes | None]:
        """The files of a result without a list of them, as before version 0.1.2. Each comes with
        its digest or its content, if that is known."""
        document, files = self.document, dict[str, Any]()
        if not document:
            return files
        with contextlib.suppress(*UNREADABLE):
            files = dict.fromkeys([RESULT, *self._pages(document)])
            files |= {Path(name).name: one for name, one in document.get("files", {}).items()}
            files |= {name: encoded(text) for name, text in exports(document).items()}
            files |= {name: encoded(text) for name, text in older_drawings(document).items()}
        for line in line_folders(document):
            own = Stored(self.folder / line)._unlisted  # noqa: SLF001
            files |= {f"{line}/{name}": known for name, known in own.items()}
            files |= dict.fromkeys(f"{line}/findings{end}.npz" for end in ("", "-again"))
        return files

    def _pages(self, document: Entry) -> list[str]:
        if "cylinders" in document:
            return ["report.html", "plan.png", "slices.png"]
        if "parts" in document:
            stems = [Path(part["name"]).name for part in document["parts"]]
            return ["report.html", *(s + e for s in stems for e in (".csv", "_data.csv", ".png"))]
        if "profiles" not in document:
            return ["report.html"]
        if len(document["profiles"]) > 1:
            return ["index.html"]
        pages = self.folder.glob("pages/page_[0-9][0-9][0-9][0-9].html")
        return ["report.html", "radargram.png", *(f"pages/{page.name}" for page in pages)]
