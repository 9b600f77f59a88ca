"""What the user did at each step of a history, so that it can be listed and taken back."""

from collections.abc import Sequence
from typing import NamedTuple

from gprhyp_plugin.model.results import Entry

EARLIER, TAKE_BACK = "earlier edit", "take back"
NOT_SAVED = 2**20  # added to the order of an earlier edit that was unsaved, and so made last


class Deed(NamedTuple):
    """One action of the user's.

    Attributes
    ----------
    action : str
        A verb, such as "reject". Edits from before deeds were kept are all `EARLIER`.
    numbers : tuple of int
        The targets or objects that it changed or made.
    values : dict
        What else tells it from others, such as `x_m` or `cover_m`. A `TAKE_BACK` has the order of
        the deed that it is `of`.
    order : int
        Its time in microseconds since 1970, which sorts the deeds of all a project's files.
    """

    action: str
    numbers: tuple[int, ...]
    values: Entry
    order: int = 0

    @classmethod
    def from_list(cls, stored: list) -> "Deed":
        action, numbers, values, order = stored
        return cls(str(action), tuple(map(int, numbers)), dict(values), int(order))


def in_force(deeds: Sequence[Deed]) -> list[Deed]:
    """Without those that were taken back, and without the taking back itself."""
    gone = {one.values["of"] for one in deeds if one.action == TAKE_BACK}
    return [one for one in deeds if one.action != TAKE_BACK and one.order not in gone]


def built_on(deed: Deed, deeds: Sequence[Deed]) -> list[Deed]:
    """The later deeds that would lose their footing without it."""
    later = (one for one in in_force(deeds) if one.order > deed.order)
    return [one for one in later if deed.action == EARLIER or set(one.numbers) & set(deed.numbers)]
