"""What a user has done to the automatic result, for its reader to know."""

from typing import NamedTuple

from gprhyp_plugin.model.results import Entry, Estimate

REJECTED, DISMISSED, ADDED, CONFIRMED = "rejected", "dismissed", "added", "confirmed"
REFITTED, BY_EYE, CORED = "refitted", "set by eye", "cored"
EXTENDED, RESHAPED, SPLIT, JOINED, NAMED = "extended", "reshaped", "split", "joined", "named"


class Change(NamedTuple):
    """`x` counts along a line. With a `y`, both are on the plan, where the `object` of that id
    lies. `before` is the cover that was found automatically, and `after` that which stands in the
    result. All are in m."""

    action: str
    x: float
    y: float | None = None
    before: Estimate | None = None
    after: Estimate | None = None
    object: int | None = None

    def to_dict(self) -> Entry:
        return {
            "action": self.action,
            "x_m": round(float(self.x), 4),
            "y_m": None if self.y is None else round(float(self.y), 4),
            "cover_before_m": self.before and self.before.to_dict(),
            "cover_m": self.after and self.after.to_dict(),
        } | ({} if self.object is None else {"object": self.object})
