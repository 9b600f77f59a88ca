"""What a project keeps of one of its lines, for the work on that line."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

from gprhyp_plugin.model.folders import WORK
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.workflows.editing.history import History, Owner, UnreadableEditsError, Which

STEPS = f"{WORK}/steps"  # a folder for each line, and one for the SITE
SITE = "site"
MOST_KEPT = 25_000_000  # samples of a line that is alone. Its search leaves as much as its section


@dataclass(frozen=True, eq=False)
class Record:
    """Attributes
    ----------
    folder : Path
        The project's.
    key : str
        It follows from the file's content, and so holds under any name.
    whole : str or None
        A digest of the file and its sidecars, if they can be read.
    former : tuple of Path
        Its path in each earlier run, oldest first.
    edit_files : dict
        By their owners: its own, and those that no line of the project claims by its key.
    applies : "saved", "latest" or None
        The state of its edits that a run shows.
    alone : bool
        Whether it is the only line, whose steps are then needed just once in a run.
    """

    folder: Path
    key: str
    whole: str | None
    former: tuple[Path, ...]
    edit_files: dict[Owner, Path]
    applies: Which | None
    alone: bool

    def edits_of(self, data: str, channel: int) -> Path:
        """The file of one channel's edits, which need not exist yet. Where the line's file has
        changed around the same samples, that is one under another key."""
        own = Owner(data, self.key, channel)
        others = (path for k, path in self.edit_files.items() if k._replace(key=self.key) == own)
        return self.edit_files.get(own) or next(others, own.file_in(self.folder))

    def state_in(self, file: Path) -> dict:
        """The edits that a run applies. Damage is reported where they are applied."""
        with contextlib.suppress(UnreadableEditsError):
            return History.read(file).state(self.applies) if self.applies else {}
        return {"damaged": True}

    def holds_a_core(self) -> bool:
        return any(self.state_in(file).get("cores") for file in self.edit_files.values())

    def steps(self, profile: Profile) -> Path | None:
        """The folder that keeps the slow steps of one channel."""
        if self.alone and profile.data.size > MOST_KEPT:
            return None
        return self.steps_of(profile.channel)

    def steps_of(self, channel: int) -> Path:
        return self.folder / STEPS / f"{self.key}_{channel}"
