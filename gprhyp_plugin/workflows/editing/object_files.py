"""The file of a site's object edits, and that of its objects' numbers.

The numbers are kept apart, since an edit of a line alone has the site traced anew, which may find
other objects in another order.
"""

import contextlib
import json
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.atomic import digest_of, holds, write_bytes
from gprhyp_plugin.formats.json_files import json_bytes
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.editing import object_states
from gprhyp_plugin.workflows.editing.history import DAMAGE, GRID, History, Owner, edit_files
from gprhyp_plugin.workflows.editing.marks import NO_MOVE, Mark
from gprhyp_plugin.workflows.editing.object_edits import ObjectEdits
from gprhyp_plugin.workflows.site.result import Site

NUMBERS = "numbers.json"


def objects_file(folder: Path, site: Site) -> Path:
    """Of the edits of this site, or of one that had most of its lines. It need not exist yet."""
    digests = sorted(one.description["data_digest"] for one in site.placed)
    own = Owner(site.digest or digest_of("".join(digests).encode()), GRID).file_in(folder)
    shares, lines = dict[Path, float](), site.places.keys()
    for path, owner in () if own.exists() else edit_files(folder):
        if owner.key == GRID:
            then = {key for state in History.read(path).steps for key in state.get("lines", ())}
            shares[path] = len(then & lines) / min(len(then) or 1, len(lines))
    most = (path for path, share in shares.items() if share > 0.5)
    return max(most, key=shares.__getitem__, default=own).absolute()


def kept_numbers(edits: Path) -> Entry | None:
    """Those beside a file of edits. Damage costs no edit, so it is passed over."""
    with contextlib.suppress(OSError, *DAMAGE):
        stored = json.loads(edits.with_name(NUMBERS).read_bytes())
        found = [Mark.from_dict(one, NO_MOVE).to_dict() for one in stored["found"]]
        lines = {k: np.array(v, float).reshape(2, 2).tolist() for k, v in stored["lines"].items()}
        return {"found": found, "lines": lines, "highest": int(stored["highest"])}
    return None


def write_numbers(edits: Path, state: ObjectEdits) -> None:
    stored, file = object_states.stored(state), edits.with_name(NUMBERS)
    content = json_bytes({key: stored[key] for key in ("found", "lines", "highest")}, 2)
    if not holds(file, content):
        write_bytes(file, content)
