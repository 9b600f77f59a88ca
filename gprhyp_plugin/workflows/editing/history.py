"""All edits of one line or grid, step by step, and the file that keeps them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from gprhyp_plugin.formats.atomic import write_bytes
from gprhyp_plugin.formats.json_files import json_bytes
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.folders import EDITS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.workflows.editing.deeds import EARLIER, NOT_SAVED, Deed

EDITS_VERSION = 3  # 2 had no deeds or numbers, which a program of that time would drop
GRID = "grid"  # in the place of a line's key
Which = Literal["saved", "latest"]
DAMAGE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


class UnreadableEditsError(InputError):
    @classmethod
    def of(cls, path: Path) -> "UnreadableEditsError":
        return cls(f"{path}: is damaged; put back a copy of it, or move it away")


class Owner(NamedTuple):
    """What edits belong to: the digest of the `data`, and the `key` that tells their line from a
    copy of it in the same project. Together with the `channel` they name the file."""

    data: str
    key: str
    channel: int = 1

    def file_in(self, folder: Path) -> Path:
        return folder / EDITS / f"{self.data}_{self.key}_{self.channel}.json"


def edit_files(folder: Path) -> Iterator[tuple[Path, Owner]]:
    for path in sorted(folder.glob(f"{EDITS}/*_*_*.json")):
        data, key, channel = path.stem.split("_", 2)
        if channel.isdecimal() and data.isalnum():
            yield path, Owner(data, key, int(channel))


@dataclass(frozen=True)
class History:
    """A state is all that differs from the automatic result, and is empty before the first edit.

    Attributes
    ----------
    source : str
        What the data were called at the last edit.
    steps : tuple of states
        The state after each edit. The first `done` of them count, and the rest can be redone.
    saved : state
        The one that the results show.
    borrowed : bool
        Whether all of it was copied from the folder in which the line was opened alone.
    deeds, saved_deeds : tuple of Deed
        What led to each of the steps, and to the saved state.
    """

    source: str = ""
    steps: tuple[Entry, ...] = ()
    done: int = 0
    saved: Entry = field(default_factory=dict)
    borrowed: bool = False
    deeds: tuple[Deed, ...] = ()
    saved_deeds: tuple[Deed, ...] = ()

    @property
    def latest(self) -> Entry:
        return self.steps[self.done - 1] if self.done else {}

    @property
    def unsaved(self) -> bool:
        return self.latest != self.saved

    def state(self, which: Which) -> Entry:
        return self.saved if which == "saved" else self.latest

    def then(self, state: Entry, deed: Deed | None = None) -> "History":
        """What is as in the last state becomes the same object, which `to_bytes` is quick with."""
        last = self.latest.values()
        known = {
            json.dumps(k): k for one in last for k in (one if isinstance(one, list) else [one])
        }

        def shared(part: Any) -> Any:
            text = json.dumps(part, allow_nan=False)
            return known[text] if text in known else json.loads(text)

        step = {
            k: [*map(shared, v)] if isinstance(v, list) else shared(v) for k, v in state.items()
        }
        steps, deeds = self.steps[: self.done], self.deeds[: self.done]
        last_order = max((one.order for one in (*self.deeds, *self.saved_deeds)), default=0)
        deed = deed or Deed(EARLIER, (), {})
        deed = deed._replace(order=max(deed.order, last_order + 1))  # a clock may be set back
        return replace(self, steps=(*steps, step), deeds=(*deeds, deed), done=self.done + 1)

    def as_saved(self) -> "History":
        return replace(self, saved=self.latest, saved_deeds=self.deeds[: self.done])

    def write(self, path: Path) -> None:
        write_bytes(path, self.to_bytes(), durable=True)

    def to_bytes(self) -> bytes:
        """States share most of their parts. Each part is written once, and named by its number."""
        numbers, known = dict[str, int](), dict[int, int]()
        parts = list[Any]()

        def number(part: Any) -> int:
            if id(part) not in known:
                known[id(part)] = numbers.setdefault(json.dumps(part), len(parts))
                if known[id(part)] == len(parts):
                    parts.append(part)
            return known[id(part)]

        def packed(state: Entry) -> Entry:
            return {
                name: list(map(number, value)) if isinstance(value, list) else number(value)
                for name, value in state.items()
            }

        content = {"format_version": EDITS_VERSION, **vars(self)}
        content |= {"steps": list(map(packed, self.steps)), "saved": packed(self.saved)}
        return json_bytes(content | {"parts": parts}, 2)

    @classmethod
    def read(cls, path: Path) -> "History":
        """Without a file, there are no edits yet."""
        try:
            content = json.loads(path.read_bytes())
            if content["format_version"] > EDITS_VERSION:
                raise UnreadableEditsError(
                    f"{path}: was saved by a later gprhyp; upgrade to open it"
                )
            parts = content["parts"]
            saved, *steps = (
                {
                    name: [parts[k] for k in value] if isinstance(value, list) else parts[value]
                    for name, value in state.items()
                }
                for state in (content["saved"], *content["steps"])
            )
            done = range(len(steps) + 1).index(content["done"])
            plain = cls(str(content["source"]), tuple(steps), done, saved, content["borrowed"])
            return plain._with_deeds(content)
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except OSError as error:
            raise UnreadableEditsError(f"{path}: cannot be read: {error.strerror}") from None
        except UnreadableEditsError:
            raise
        except DAMAGE:
            raise UnreadableEditsError.of(path) from None

    def _with_deeds(self, content: Entry) -> "History":
        """Files from before 0.1.4 have none."""
        if "deeds" in content:
            deeds, saved = (
                tuple(map(Deed.from_list, content[k])) for k in ("deeds", "saved_deeds")
            )
            if len(deeds) != len(self.steps):
                raise ValueError("deeds")
        else:
            count = self.steps.index(self.saved) + 1 if self.saved in self.steps else 0
            orders = (k + 1 + NOT_SAVED * (k >= count) for k in range(len(self.steps)))
            deeds = tuple(Deed(EARLIER, (), {}, order) for order in orders)
            saved = deeds[:count]
        return replace(self, deeds=deeds, saved_deeds=saved)
