"""Which object each row of a user's table of names means. A name on the wrong pipe is worse than
none, so a row that could mean two objects names neither."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import (
    BAR,
    LABEL_KEYS,
    UTILITY_COLORS,
    BuriedObject,
    NameRow,
    places_of,
)
from gprhyp_plugin.model.results import Entry

REACH = 0.5  # gaps between lines, or an object's plan error if that is more
CLEARLY = (2.0, 0.05)  # a rival must lie so many times as far, and so many gaps more
LIKE_COVER = 0.15  # of an object's cover, or its interval if that is wider


@dataclass(frozen=True)
class Naming:
    """The `rows` of the file called `table`, for a site whose lines lie `gap` m apart. `unused`
    are those that name no object, each with the reason."""

    table: str
    rows: tuple[NameRow, ...]
    gap: float
    unused: tuple[tuple[NameRow, Notice], ...] = ()

    def applied(self, objects: Sequence[BuriedObject]) -> tuple[list[BuriedObject], "Naming"]:
        """The objects under their names, and this with the rows that were of no use."""
        claims, unused = dict[int, list[NameRow]](), list[tuple[NameRow, Notice]]()
        for row in self.rows:
            if isinstance(meant := self._meant(row, objects), Notice):
                unused.append((row, meant))
            else:
                claims.setdefault(meant.id, []).append(row)
        labels = dict[int, Entry]()
        for number, rows in claims.items():
            if all(_label(row) == _label(rows[0]) for row in rows):
                labels[number] = _label(rows[0])
            else:
                unused += [
                    (row, Notice("names_conflict", rows=[row.row for row in rows], object=number))
                    for row in rows
                ]
        bare = dict.fromkeys(LABEL_KEYS)
        named = [replace(one, **labels.get(one.id, bare)) for one in objects]
        return named, replace(self, unused=tuple(sorted(unused, key=lambda one: one[0].row)))

    def _meant(self, row: NameRow, objects: Sequence[BuriedObject]) -> BuriedObject | Notice:
        """Or the reason why there is none."""
        near = []
        for one in objects:
            distance, along = _nearest(one, row.place)
            if distance <= max(REACH * self.gap, one.plan_error):
                near.append((distance, along, one))
        if not near:
            return Notice("name_off_object")
        if row.cover is not None:
            near = [own for own in near if _lies_under(own[2], own[1], row.cover)]
            if not near:
                return Notice("name_at_other_cover")
        elif row.utility in UTILITY_COLORS:
            # Or the name of a conduit that is no longer found would pass to the mesh above it.
            near = [own for own in near if own[2].kind != BAR]
            if not near:
                return Notice("name_on_bars")
        near.sort(key=lambda own: own[0])
        limit = CLEARLY[0] * near[0][0] + CLEARLY[1] * self.gap
        rivals = [one.id for distance, _, one in near if distance <= limit]
        if len(rivals) > 1:
            return Notice("name_ambiguous", objects=rivals)
        return near[0][2]

    @property
    def warnings(self) -> list[Notice]:
        return [
            Notice(
                "name_not_used",
                file=self.table,
                row=row.row,
                name=row.name or row.utility or row.color,
                cause=reason,
            )
            for row, reason in self.unused
        ]

    def unused_entries(self) -> list[Entry]:
        """`unused_names` in `result.json`."""
        return [
            {"row": row.row, "x_m": row.place.real, "y_m": row.place.imag, "cover_m": row.cover}
            | _label(row)
            | {"reason": reason.text}
            for row, reason in self.unused
        ]


def _label(row: NameRow) -> Entry:
    return {key: getattr(row, key) for key in LABEL_KEYS}


def _nearest(one: BuriedObject, place: complex) -> tuple[float, float]:
    """The distance to its path in m, and where on it that is, in rows."""
    places = places_of(one)
    legs = np.diff(places, append=places[-1])
    shares = ((place - places) * legs.conj()).real / np.maximum(np.abs(legs) ** 2, 1e-18)
    shares = shares.clip(0, 1)
    distances = np.abs(places + shares * legs - place)
    leg = int(distances.argmin())
    return float(distances[leg]), leg + float(shares[leg])


def _lies_under(one: BuriedObject, along: float, cover: float) -> bool:
    own, low, high = (
        float(np.interp(along, np.arange(len(values)), values))
        for values in (one.path[:, 2], one.cover_low, one.cover_high)
    )
    return min(low, (1 - LIKE_COVER) * own) <= cover <= max(high, (1 + LIKE_COVER) * own)
