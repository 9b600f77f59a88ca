"""A place for a hole, and what the radar says of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gprhyp_plugin.model.results import Entry, number

CLEAR, BLOCKED, UNSEEN = "clear", "blocked", "unseen"
# Why a place is unseen.
OUTSIDE, ONE_WAY, TOO_DEEP, AMBIGUOUS = "outside", "directions", "depth", "mat"


@dataclass(frozen=True)
class Hole:
    """A round, vertical hole on a site's plan. Lengths are in m.

    Attributes
    ----------
    x, y : float
        Its center.
    verdict : str
        "blocked" if something may lie within the margin, at or above its depth; else "unseen" if
        the radar could not look there; else "clear". That means only that the radar looked, and
        showed nothing.
    clearance : float or None
        From its edge to the nearest thing that may lie so shallow, less that one's size and the
        error of its place. It is negative where they overlap, and None if there is no such thing.
    nearest : dict or None
        That thing's `object` id or None, its `kind`, its `status` and its `cover_low_m`.
    depth_seen : float
        How deep the lines around it saw in every direction; 0 if they did not.
    unseen : str or None
        What they could not show, also where it is blocked: "outside" the scanned area, some
        "directions", its "depth", or which way the bars of a "mat" run.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> site = gh.analyze_site([gh.read(gh.example_file())] * 3, line_spacing="10cm", offset="4cm")
    >>> on_a_bar, between = site.holes("30mm", "12cm", at=[(0.34, 0.1), (0.45, 0.1)])
    >>> on_a_bar.verdict, on_a_bar.nearest["object"], between.verdict, between.unseen
    ('blocked', 2, 'unseen', 'directions')
    """

    x: float
    y: float
    verdict: str
    clearance: float | None
    nearest: Mapping[str, Any] | None
    depth_seen: float
    unseen: str | None

    def to_dict(self) -> Entry:
        """An entry of `holes` in the command's JSON."""
        return {
            "x_m": round(self.x, 4),
            "y_m": round(self.y, 4),
            "verdict": self.verdict,
            "clearance_m": None if self.clearance is None else round(self.clearance, 4),
            "nearest": self.nearest and dict(self.nearest),
            "depth_seen_m": number(self.depth_seen, 3),
            "unseen": self.unseen,
        }
