"""What the analyst changed, as the client is told of it."""

from collections import Counter
from collections.abc import Sequence

from gprhyp_plugin.model import changes as actions
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.client.blocks import Block, Table, Text, heading, quiet
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, listed

Edit = tuple[
    str, Entry
]  # the name of its line, which is empty for an object, and an entry of `changes`
PHRASES = {
    actions.REJECTED: ("rejected {}", "target", ""),
    actions.DISMISSED: ("dismissed {}", "doubtful echo", "doubtful echoes"),
    actions.ADDED: ("added {}", "target", ""),
    actions.CONFIRMED: ("confirmed {}", "echo", "echoes"),
    actions.REFITTED: ("fitted {} again", "target", ""),
    actions.BY_EYE: ("set {} by eye", "target", ""),
    actions.CORED: ("entered {}", "core", ""),
    actions.EXTENDED: ("extended {}", "target", ""),
    actions.RESHAPED: ("reshaped {}", "target", ""),
    actions.SPLIT: ("made {} by splitting", "target", ""),
    actions.JOINED: ("joined {}", "target", ""),
    actions.NAMED: ("named {}", "target", ""),
}
KEEP_THE_COVER = (actions.CONFIRMED, actions.NAMED, actions.SPLIT, actions.EXTENDED, actions.JOINED)
KEY = (
    "“Before” is the cover that was found automatically. What was rejected or dismissed is not "
    "judged or drawn, though it may still be there. A star marks what was added or changed."
)


def edits_in(document: Entry, lines: Sequence[Entry], names: Sequence[str]) -> list[Edit]:
    own = [
        (k, one) for k, line in zip(names, lines, strict=True) for one in line.get("changes", ())
    ]
    return own + [("", one) for one in document.get("changes", ())]


def summary(edits: Sequence[Edit], limit: float | None, units: Units, gone: int = 0) -> list[Block]:
    """It stands under the answer, which the edits may have turned. `gone` counts the targets of
    the objects that were rejected."""
    if not edits:
        return []
    counts = Counter((one["action"], "object" in one) for _, one in edits)
    done = [
        phrase.format(counted(count, "object") if whole else counted(count, *nouns))
        for action, (phrase, *nouns) in PHRASES.items()
        for whole in (False, True)
        if (count := counts[action, whole])
    ]
    text = f"The analyst {listed(done, len(done))}."
    if gone:
        text += (
            f" With the rejected objects went {counted(gone, 'reading')}, which neither the check "
            "of the cover nor that of a hole takes into account."
        )
    failed, unsure = overruled(edits, limit)
    if limit and (failed or unsure):
        parts = [f"{failed} failed"] * bool(failed) + [f"{unsure} may have failed"] * bool(unsure)
        text += f" As first found, {listed(parts)} the minimum of {units.limit(limit)}."
    return [Text(f"{text} “Edits” below lists each.", "warning")]


def overruled(edits: Sequence[Edit], limit: float | None) -> tuple[int, int]:
    """Of the covers that were rejected or changed, how many had failed, and had been uncertain."""
    before = [k["cover_before_m"] for _, k in edits if k["action"] not in KEEP_THE_COVER]
    under = [one["high"] < limit for one in before if limit and one and one["low"] < limit]
    return sum(under), len(under) - sum(under)


def listing(edits: Sequence[Edit], units: Units, several: bool) -> list[Block]:
    """Every one, however many. With `several` lines, each names its own."""
    if not edits:
        return []
    named = several and any(name for name, _ in edits)
    on_a_plan = any(one["y_m"] is not None for _, one in edits)
    head = ["Edit", *["Line"] * named, f"{'x, y' if on_a_plan else 'At'} ({units.along})"]
    rows = [
        [
            one["action"],
            *[name] * named,
            ", ".join(units.position(one[k], 2) for k in ("x_m", "y_m") if one[k] is not None),
            *(units.estimate(one[k]) if one[k] else "–" for k in ("cover_before_m", "cover_m")),
        ]
        for name, one in edits
    ]
    head += [f"Before ({units.name})", f"Now ({units.name})"]
    if any("object" in one for _, one in edits):
        for row, cell in zip(
            (head, *rows), ("Object", *(k.get("object") for _, k in edits)), strict=True
        ):
            row.append(str(cell or "–"))
    return [heading("Edits"), Table(head, rows, words=(0, 1) if named else (0,)), quiet(KEY)]
