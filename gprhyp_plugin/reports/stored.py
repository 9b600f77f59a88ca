"""What a `result.json` says of its inputs, and of the files that were written with it."""

import hashlib
import json
import os
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import encoded, holds
from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.exports import exports

RESULT = "result.json"
FOOTER = b"<footer>Made with gprhyp "


class Input(NamedTuple):
    """Version 0.1.0 stored no `digest`, so its lines are told apart by their `size`."""

    source: str
    digest: str | None = None
    size: tuple[int, ...] = ()

    def may_be(self, source: str) -> bool:
        """A file that is no longer found may have moved, or have been named from elsewhere."""
        gone = not os.path.exists(self.source) and not project_of(Path(self.source))
        return gone or os.path.realpath(self.source) == os.path.realpath(source)

    def is_in(self, others: list["Input"]) -> bool:
        if self.digest is None:
            return any((one.source, one.size) == (self.source, self.size) for one in others)
        return any(one.digest == self.digest and self.may_be(one.source) for one in others)


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def inputs_of(document: Entry) -> list[Input]:
    digest = document.get("data_digest")
    if "profiles" in document and "cylinders" not in document:
        return [
            Input(one["source"], one.get("data_digest"), (one["samples"], one["traces"]))
            for one in document["profiles"]
            if one["status"] == "ok"
        ]
    if "cylinders" in document:  # sized, so that no line of it passes for a line's own result
        lines = document["lines"]
        return [Input(one["source"], digest, (len(lines),)) for one in lines]
    if "parts" in document:
        return [Input(part["name"], digest) for part in document["parts"]]
    return [Input(document["source"], digest)]


def line_folders(document: Entry) -> set[str]:
    """Those of a survey's lines. A line's own result names its folder too."""
    profiles = document.get("profiles", ())
    named = {one["folder"] for one in profiles if "folder" in one and len(profiles) > 1}
    return {
        name for name in named if Path(name).parent == Path("lines") and Path(name).name != ".."
    }


def _lean(entry: Entry) -> Entry:
    """No table needs a target's bulky parts, which on a long line would fill the memory."""
    if "picks" in entry:
        return {
            key: value for key, value in entry.items() if key not in ("picks", "fits", "trade_off")
        }
    return entry


class Stored:
    """The result in a folder. If gprhyp did not write one there, it has no inputs and no files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            document = json.loads(
                (folder / RESULT).read_text(encoding="utf-8-sig"), object_hook=_lean
            )
            document["format_version"]
            self.inputs, self._exports = inputs_of(document), exports(document)
            self.lines = line_folders(document)
            self._digests = {Path(k).name: v for k, v in document.get("files", {}).items()}
            names = {RESULT, *self._exports, *self._digests, *self._others(document)}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            self.inputs, self._exports, self.lines, names = [], {}, set(), set()
            self._digests = {}
        self.files = {name for name in names if (folder / name).is_file()}

    def _others(self, document: Entry) -> list[str]:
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

    def is_as_written(self, name: str) -> bool:
        """As far as can be told: a table that a user has changed is the user's."""
        if name in self._exports:
            return holds(self.folder / name, encoded(self._exports[name]))
        if name in self._digests:
            return bool(digest_of((self.folder / name).read_bytes()) == self._digests[name])
        if name.endswith(".html") and name in self.files:
            return FOOTER in (self.folder / name).read_bytes()
        return name in self.files
