"""A small table, as spreadsheets and people save it: its header, its rows and their numbers."""

import csv
import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.formats.units import LENGTHS, TIMES, words_of
from gprhyp_plugin.model.errors import InputError

NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,' ’])[0-9]{3}((?P=mark)[0-9]{3})*"
    r"(?!(?P=mark))(?P<decimals>[.,][0-9]*)?"
)
SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENTS = ("#", "%", "//", "```")
MOST_ROWS = 0.7  # of those that the best separator splits, which a likelier one must split too
LONGEST_LINE = 2000


def to_number(cell: str) -> float | None:
    """With a decimal point or a decimal comma."""
    cell = cell.replace("\u2212", "-")
    if not NUMBER.fullmatch(cell):
        return None
    value = float(cell.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return to_number(cell) is not None or bool(GROUPED.fullmatch(cell.replace("\u2212", "-")))


def _decimal_marks(cells: list[str]) -> set[str]:
    """Those that some cell can only have as its decimal mark."""
    marks = set()
    for cell in filter(is_number, cells):
        grouped = GROUPED.fullmatch(cell)
        marks |= set(grouped["decimals"] or "" if grouped else cell) & set(".,")
    return marks


@dataclass(frozen=True)
class Table:
    """`rows` maps line numbers to cells. `header` is the line `above` them, if it has as many.
    `around` is all other text."""

    path: Path
    header: list[str] | None
    rows: dict[int, list[str]]
    above: str
    around: str
    separator: str

    def column(self, place: int) -> list[str]:
        return [row[place] for row in self.rows.values()]

    def is_numeric(self, place: int) -> bool:
        return 2 * sum(map(is_number, self.column(place))) > len(self.rows)

    def numbers(self, place: int, name: str) -> list[float]:
        """A column, which messages call `name`."""
        cells = [cell.replace("\u2212", "-") for cell in self.column(place)]
        values = []
        for line, cell in zip(self.rows, cells, strict=True):
            if not is_number(cell):
                raise InputError(
                    f"{self.path}: line {line}: {cell!r} is no number for {name}; mend or delete "
                    "the row"
                )
        both_ways = [k for k, c in enumerate(cells) if GROUPED.fullmatch(c) and NUMBER.fullmatch(c)]
        thousands = self._thousands_mark(place, both_ways[0]) if both_ways else ""
        for cell in cells:
            grouped = GROUPED.fullmatch(cell)
            if grouped and (grouped["mark"] == thousands or not NUMBER.fullmatch(cell)):
                cell = cell.replace(grouped["mark"], "")
            values.append(to_number(cell) or 0.0)
        return values

    def _thousands_mark(self, place: int, row: int) -> str:
        """Of a column in which that row's 1,750 or 1.750 could be read in two ways."""
        cells = [cell.replace("\u2212", "-") for cell in self.column(place)]
        title = words_of(self.header[place]) if self.header else []
        fine = any({**LENGTHS, **TIMES}.get(word) == 1e-3 for word in title)  # mm and ps
        (mark,) = set(cells[row]) & set(".,")
        other = "," if mark == "." else "."
        everywhere = [cell for row in self.rows.values() for cell in row if is_number(cell)]
        hundreds = any(re.fullmatch(r"[-+]?[0-9]{3}", cell) for cell in cells)
        for decimal in (
            _decimal_marks(cells),
            {other} if hundreds else set(),
            _decimal_marks(everywhere),
        ):
            if len(decimal) == 1:
                return "" if mark in decimal else mark
        # Spreadsheets part with commas where decimals have points, and else with semicolons.
        usual = {",": ".", ";": ","}.get(self.separator)
        if any(other in cell for cell in everywhere):
            if usual:
                return "" if mark == usual else mark
        elif mark == usual or (mark == "." and not fine):
            return ""
        raise InputError(
            f"{self.path}: line {list(self.rows)[row]}: the mark in {cells[row]!r} could be a "
            "decimal or a thousands mark; use decimal points, and no thousands marks"
        )


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit in brackets belongs to the word before it.
        cells = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+', line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip('"').strip() for cell in cells]


def _is_data(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 2


def _separator(lines: list[str]) -> str | None:
    counts = {mark: sum(_is_data(_split(line, mark)) for line in lines) for mark in SEPARATORS}
    good = [
        mark
        for mark, count in counts.items()
        if count and count >= MOST_ROWS * max(counts.values())
    ]
    if good[:2] == [",", " "]:  # commas that only ever lie inside numbers are decimal marks
        words = [word for line in lines if _is_data(_split(line, " ")) for word in line.split()]
        inside = [is_number(word) and word[-1] != "," for word in words if "," in word]
        return " " if 2 * sum(inside) > len(inside) else ","
    return good[0] if good else None


def read_table(path: Path, columns: str, text: str | None = None) -> Table:
    """`columns` names those that are needed, for messages. `text` stands in for the file's."""
    text = unicodedata.normalize("NFKC", read_text(path) if text is None else text)
    if "\0" in text or text.startswith("PK\x03\x04"):
        raise InputError(f"{path}: not a text file; save the table as CSV")
    lines = {
        n: line.rstrip(" ")[:LONGEST_LINE]
        for n, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;|"')
    }
    # A bar's size, as in "#4 top", starts like a comment.
    sized = {n for n, line in lines.items() if re.match(r"\s*# ?[0-9]+(?![0-9]|\.[0-9])", line)}
    live = {n: s for n, s in lines.items() if n in sized or not s.lstrip().startswith(COMMENTS)}
    separator = _separator(list(live.values()))
    if separator is None:
        raise InputError(f"{path}: no line holds two numbers; it needs columns of {columns}")
    cells = {n: _split(line, separator) for n, line in live.items()}
    cells = _without_comments(path, cells, sized)
    first = _first_row(path, cells, columns)
    rows = {n: row for n, row in cells.items() if n >= first}
    before = [n for n in lines if n < first]
    titles = [_split(lines[n].lstrip("#%/ "), separator) for n in before[-2:]]
    used = 2 if len(titles) == 2 and _are_units(titles[1]) else 1
    header = _with_units(*titles) if used == 2 else titles[-1] if titles else []
    above = " ".join(lines[n].lstrip("#%/ ") for n in before[-used:])
    rows = {n: row for n, row in rows.items() if row not in titles[-used:]}  # pasted tables

    width = max(map(len, rows.values()))
    filled = [k for k in range(width) if any(k < len(row) and row[k] for row in rows.values())]
    usual = Counter(map(len, rows.values())).most_common(1)[0][0]
    if separator == " " and len(header) < width and header and not any(map(is_number, header)):
        filled = filled[: len(header)] if is_remark(header[-1]) else filled  # not a column a word
    named = None
    if len(header) == len(filled) and all(header):
        named = header
    elif len(header) > filled[-1] and (len(header) <= width or separator != " "):
        named = [header[k] for k in filled]
    elif separator != " " and len(header) == usual:  # a few rows have a remark past the last title
        named = [header[k] if k < usual else "" for k in filled]
    rows = {n: [row[k] if k < len(row) else "" for k in filled] for n, row in rows.items()}
    others = [
        line for n, line in lines.items() if n not in rows and not (named and n in before[-used:])
    ]
    return Table(path, named, rows, above, "\n".join(others), separator)


def is_remark(title: str) -> bool:
    return bool(re.search("remark|note|comment|descr|quality|operator|date|weather", title.lower()))


def _without_comments(
    path: Path, cells: dict[int, list[str]], sized: set[int]
) -> dict[int, list[str]]:
    """A line that starts with # and a number is a row if its first cell is a name like others."""
    plain = [row for n, row in cells.items() if n not in sized and _is_data(row)]
    counted = Counter(sum(map(is_number, row[1:])) for row in plain).most_common(1)
    names, kept = {row[0] for row in plain}, {}
    for n, row in cells.items():
        if n in sized:
            numbers = sum(map(is_number, row[1:]))
            if numbers < 2 or (counted and numbers != counted[0][0]):
                continue
            numbered = bool(names) and all(map(is_number, names))
            if numbered and row[0].startswith("# "):
                continue
            if numbered or row[0][1:].strip() in names:
                raise InputError(
                    f"{path}: line {n}: {row[0]!r} could be a name, or a row of {row[0][1:]!r} "
                    "that is commented out; rename it, or delete the row"
                )
        kept[n] = row
    return kept


def _are_units(cells: list[str]) -> bool:
    words = [cell.strip("()[] ").casefold() for cell in cells if cell.strip("-– ")]
    known = [word in LENGTHS or word in TIMES for word in words]
    plain = all(len(words_of(word)) == 1 for word in words) and not {"x", "t", "y"} & set(words)
    return plain and 2 * sum(known) >= len(known) > 0


def _with_units(titles: list[str], units: list[str]) -> list[str]:
    """A row of units that lacks its empty cells cannot be matched with its titles."""
    units = [unit.strip("()[]-– ") for unit in units]
    if len(units) != len(titles) and not (
        len(units) < len(titles) and (not units[0] or is_remark(titles[-1]))
    ):
        return []
    units += [""] * (len(titles) - len(units))
    return [
        f"{title} ({unit})" if unit else title for title, unit in zip(titles, units, strict=True)
    ]


def _first_row(path: Path, cells: dict[int, list[str]], columns: str) -> int:
    """The first line of data. A title can hold two numbers too, but has more words than a row."""

    def words(row: list[str]) -> int:
        return sum(bool(cell) and not is_number(cell) for cell in row)

    def shape(row: list[str]) -> tuple[bool, ...]:
        return tuple(map(is_number, row[:3]))

    data = {n: row for n, row in cells.items() if _is_data(row)}
    if not data:
        raise InputError(f"{path}: no line holds two numbers; it needs columns of {columns}")
    usual = sorted(map(words, data.values()))[len(data) // 2]
    last = shape(data[max(data)])
    first = next(
        n
        for n, row in data.items()
        if words(row) <= usual or (shape(row)[: len(last)] == last and sum(last) >= 2)
    )
    # A damaged row at the top is still a row, to be reported. "Line 3" and "Pass 2" are titles.
    for n in sorted((n for n in cells if n < first), reverse=True):
        numbers = [cell for cell in cells[n] if is_number(cell)]
        titled = n == min(cells) and all(cell.isdigit() for cell in numbers)
        if len(cells[n]) != len(data[max(data)]) or not numbers or titled:
            break
        first = n
    return first
