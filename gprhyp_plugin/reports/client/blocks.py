"""The parts of a report, apart from how they are laid out."""

import datetime
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PIL import Image

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.presentation import HEADING, Presentation
from gprhyp_plugin.reports.sketch import Sketch, data_url

LOGO_PIXELS = (600, 240)


@dataclass(frozen=True)
class Text:
    """`style` is "heading", "plain", "lead", "item", "quiet" or "warning". A report's lead may
    take the color of a verdict, as "lead fail"."""

    text: str
    style: str = "plain"


@dataclass(frozen=True)
class Table:
    """On a page, each row's first cell leads to its `links`. `words` are left-aligned columns."""

    head: list[str]
    rows: list[list[str]]
    links: list[str] = field(default_factory=list)
    words: tuple[int, ...] = (0,)

    def verdict_first(self) -> "Table":
        """With any check as the second column, where a narrow screen still shows it."""
        if "Check" not in self.head[2:]:
            return self
        return self.with_columns_at(1, [self.head.index("Check")])

    def with_columns_at(self, place: int, columns: list[int]) -> "Table":
        order = [k for k in range(len(self.head)) if k not in columns]
        order[place:place] = columns
        head, *rows = ([row[k] for k in order] for row in (self.head, *self.rows))
        return Table(head, rows, self.links, tuple(map(order.index, self.words)))


@dataclass(frozen=True)
class Picture:
    """A phone shows the `narrow` one, if there is one."""

    png: bytes
    about: str
    narrow: bytes = b""

    @property
    def narrow_url(self) -> str:
        return data_url(self.narrow)

    @property
    def url(self) -> str:
        return data_url(self.png)


@dataclass(frozen=True)
class Drawing:
    """For print alone, and never scaled. It is `drawn` on a reportlab canvas, in points."""

    width: float
    height: float
    drawn: Callable[[Any], None]


@dataclass(frozen=True)
class Room:
    """Ruled `lines` to write on. They show in print alone."""

    title: str
    lines: int


Block = Text | Table | Picture | Sketch | Drawing | Room


@dataclass(frozen=True)
class Report:
    """The `appendix` is for print alone: a page has links instead."""

    title: str
    facts: list[tuple[str, str]]
    logo: Picture | None
    blocks: list[Block]
    appendix: list[Block] = field(default_factory=list)

    @classmethod
    def of(cls, title: str, shown: Presentation, blocks: list[Block]) -> "Report":
        names = {name: name.capitalize() for name in HEADING} | {"date": "Surveyed"}
        facts = [(names[key], getattr(shown, key)) for key in HEADING if getattr(shown, key)]
        facts.append(("Reported", datetime.date.today().isoformat()))
        return cls(title, facts, logo_of(shown), blocks)


def logo_of(shown: Presentation) -> Picture | None:
    if not shown.logo:
        return None
    try:
        with Image.open(shown.logo) as file:
            picture = file.convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(
            f"{shown.logo}: the logo must be a picture file, such as PNG or JPEG"
        ) from None
    picture.thumbnail(LOGO_PIXELS)
    buffer = io.BytesIO()
    picture.save(buffer, "PNG")
    return Picture(buffer.getvalue(), "Logo")


def heading(text: str) -> Text:
    return Text(text, "heading")


def quiet(text: str) -> Text:
    return Text(text, "quiet")
