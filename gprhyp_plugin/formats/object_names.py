"""A table that names objects: a place on each, and its name, utility type and color."""

import csv
import io
from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.formats.layout import AXES
from gprhyp_plugin.formats.table import FAILED, Table, is_remark
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.formats.units import LENGTHS, named_unit, unit_of, words_of
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.objects import UTILITY_COLORS, NameRow

TEXTS = {"name": {"name", "label"}, "type": {"type", "utility"}, "color": {"color", "colour"}}
COLUMNS = {"x": AXES[0], "y": AXES[1], "cover": {"cover", "depth"}} | TEXTS
HEADER = "x (m), y (m), name, type, color"
LONGEST = 60  # letters: more fit neither on a plan nor into a DXF's data
DEEPEST = 30.0  # m: a deeper cover was typed in mm or cm


def read_names(path: Path, warnings: list[Notice] | None = None) -> tuple[NameRow, ...]:
    """A type that has a usual color gets it, unless the row gives one."""
    table = _table(path)
    table.warn(warnings)
    columns = _columns(table)
    x, y, covers = (_lengths(table, columns, name) for name in ("x", "y", "cover"))
    rows = []
    for line, cells in table.rows.items():
        where = f"{path}: line {line}"
        name, utility, color = (
            _text(cells[columns[key]], where) if key in columns else None for key in TEXTS
        )
        if not (name or utility or color):
            raise InputError(f"{where}: gives no name, type or color; mend or delete the row")
        if not 0 <= covers.get(line, 0) < DEEPEST:
            raise InputError(
                f"{where}: a cover of {covers[line]:g} m; give the depth of the top, and its unit "
                "in the header, as in 'cover (mm)'"
            )
        if utility and utility.lower() in UTILITY_COLORS:
            utility = utility.lower()
        color = color_of(color, where) if color else UTILITY_COLORS.get(utility or "")
        rows.append(
            NameRow(line, complex(x[line], y[line]), covers.get(line), name, utility, color)
        )
    return tuple(rows)


def _table(path: Path) -> Table:
    """`read_table` is for numbers: it would respell 1½, and take the inch mark off a size."""
    text = read_text(path)
    if "\0" in text or text.startswith("PK\x03\x04"):
        raise InputError(f"{path}: not a text file; save the table as CSV")
    lines = text.split("\n")
    comments = [n for n, line in enumerate(lines, 1) if line.lstrip().startswith("# ")]
    lines = ["" if n in comments else line for n, line in enumerate(lines, 1)]
    separator = max(",;\t", key=next(filter(str.strip, lines), "").count)
    rows = {}
    for number, line in enumerate(lines, 1):
        try:
            cells = next(csv.reader(io.StringIO(line), delimiter=separator, skipinitialspace=True))
        except StopIteration:
            continue
        except csv.Error as error:
            raise InputError(f"{path}: line {number}: {error}") from None
        if any(cell.strip() for cell in cells):
            rows[number] = [cell.strip() for cell in cells]
    header = rows.pop(min(rows)) if rows else []
    for number, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}: line {number} has more cells than the header; put quotes around a name "
                f"that holds {separator!r}"
            )
        cells += [""] * (len(header) - len(cells))
    every = text.split("\n")
    like_rows = tuple(n for n in comments if every[n - 1].count(separator) >= 2)
    return Table(path, header, rows, separator.join(header), "", separator, like_rows)


def _columns(table: Table) -> dict[str, int]:
    columns = dict[str, int]()
    for place, title in enumerate(table.header or ()):
        words = set(words_of(title))
        # "Utility name" is a name, and "type color" a color.
        order = ("color", "name", "type", "cover", "x", "y")
        key = next((key for key in order if words & COLUMNS[key]), None)
        if key in columns:
            raise InputError(f"{table.path}: the header names {key} twice")
        if key:
            columns[key] = place
        elif title and not is_remark(title):
            raise InputError(
                f"{table.path}: the header has {title!r}, but the columns are x and y on the plan, "
                f"cover, name, type, color and notes, as in {HEADER!r}"
            )
    if not ({"x", "y"} <= set(columns) and set(TEXTS) & set(columns)):
        raise InputError(f"{table.path}: needs a header such as {HEADER!r}")
    return columns


def _lengths(table: Table, columns: dict[str, int], name: str) -> dict[int, float]:
    """In m, by line. A cover may be left empty."""
    if name not in columns:
        return {}
    assert table.header
    titles = {key: table.header[k] for key, k in columns.items() if key not in TEXTS}
    others = {named_unit(title, LENGTHS) or "m" for title in titles.values()}
    if not named_unit(titles[name], LENGTHS) and any(LENGTHS[unit] != 1 for unit in others):
        raise InputError(f"{table.path}: {titles[name]!r} has no unit, but other titles do")
    place, size = columns[name], unit_of(table.path, titles[name], "", LENGTHS)
    # Without the texts, of which a name such as 1.5 would pass for a hint of the decimal mark.
    rows = {
        line: [cell if k in map(columns.get, titles) else "" for k, cell in enumerate(cells)]
        for line, cells in table.rows.items()
        if cells[place] or name != "cover"
    }
    values = replace(table, rows=rows).numbers(place, name)
    return {line: size * value for line, value in zip(rows, values, strict=True)}


def _text(cell: str, where: str) -> str | None:
    text = " ".join(cell.split())
    if FAILED.fullmatch(text):
        raise InputError(f"{where}: {text!r} is a spreadsheet's error; mend or delete the row")
    if len(text) > LONGEST:
        raise InputError(f"{where}: {text[:20]!r}... is longer than {LONGEST} letters")
    return "".join(filter(str.isprintable, text)) or None


def color_of(text: str, where: str) -> str:
    """As "#rrggbb". `where` starts the message if it is none."""
    from PIL import ImageColor

    try:
        return "#" + bytes(ImageColor.getrgb(text.replace(" ", ""))[:3]).hex()
    except ValueError:
        raise InputError(
            f"{where}: {text!r} is no color; give one such as red, dark blue or #ff8000"
        ) from None
