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
from gprhyp_plugin.model.notices import Notice

NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,' ’])[0-9]{3}((?P=mark)[0-9]{3})*"
    r"(?!(?P=mark))(?P<decimals>[.,][0-9]*)?"
)
SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENTS = ("#", "%", "//", "```")
# What a spreadsheet shows for a failed formula in any language, or for a column that is too narrow.
FAILED = re.compile(
    r"#[¡¿]?[^\W\d_][\w/]*[!?]|#(?i:N/?[ABDV]|N\.A\.|\u041d/\u0414|I/T|SAKNAS|GETTING_DATA)|#{3,}|Err:[0-9]+"
)
MISSING = re.compile(r"(?i)[-–—?]+|n\.?/?a\.?|[-+]?(nan|inf)|null|none|error")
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
    `around` is all other text, and `passed_over` its lines that look like rows."""

    path: Path
    header: list[str] | None
    rows: dict[int, list[str]]
    above: str
    around: str
    separator: str
    passed_over: tuple[int, ...]

    def warn(self, warnings: list[Notice] | None) -> None:
        if self.passed_over and warnings is not None:
            warnings.append(Notice("rows_passed_over", file=self.path.name, rows=self.passed_over))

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
    marked = {n for n, line in lines.items() if line.lstrip().startswith(COMMENTS)}
    # A bar's size, as in "#4 top", starts like a comment.
    sized = {n for n in marked if re.match(r"\s*# ?[0-9]+(?![0-9]|\.[0-9])", lines[n])}
    separator = _separator([line for n, line in lines.items() if n in sized or n not in marked])
    if separator is None:
        raise InputError(f"{path}: no line holds two numbers; it needs columns of {columns}")
    every = {n: _split(line, separator) for n, line in lines.items()}
    cells = _without_comments(path, every, marked, sized)
    first = _first_row(path, cells, columns)
    rows = {n: row for n, row in cells.items() if n >= first}
    _check_top(path, {n: row for n, row in every.items() if n < first}, cells, len(rows[first]))
    # A rule under the header, or a row that is commented out, is not the header.
    before = [
        n
        for n in lines
        if n < first and not _is_rule(every[n]) and (n in cells or not _is_like_a_row(every[n]))
    ]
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
    passed_over = (
        n
        for n, row in every.items()
        if n not in rows and not (named and n in before[-used:]) and _is_like_a_row(row)
    )
    return Table(path, named, rows, above, "\n".join(others), separator, tuple(passed_over))


def is_remark(title: str) -> bool:
    return bool(re.search("remark|note|comment|descr|quality|operator|date|weather", title.lower()))


def _is_rule(row: list[str]) -> bool:
    return max(map(len, row)) > 2 and not "".join(row).strip("-=_:+")


def _is_like_a_row(row: list[str]) -> bool:
    """Mostly numbers, once any mark of a comment is taken off."""
    cells = [cell for cell in (row[0].lstrip("#%/ "), *row[1:]) if cell]
    numbers = [cell for cell in cells if is_number(cell)]
    if len(numbers) > 1 and 2 * len(numbers) > len(cells):
        return True
    return 2 * len(numbers) >= len(cells) - 1 and not all(map(str.isdigit, numbers))


def _is_a_value(cell: str) -> bool:
    """A number, even a mistyped one, or what stands for a missing one."""
    return bool(
        re.match(r"[-+\u2212]?[.,]?[0-9]", cell)
        or FAILED.fullmatch(cell)
        or MISSING.fullmatch(cell)
    )


def _check_top(
    path: Path, above: dict[int, list[str]], live: dict[int, list[str]], width: int
) -> None:
    """A first row with too few numbers would pass for the header, and hide the true one."""
    header, stray = False, None
    for n, row in above.items():
        filled = [cell for cell in row if cell]
        if _is_rule(row) or _are_units(row):
            continue
        if len(filled) >= max(width - 1, 2) and not any(map(_is_a_value, row)):
            header, stray = header or n in live, None
        elif n in live and stray is None:
            empty = all(FAILED.fullmatch(c) or MISSING.fullmatch(c) for c in filled[width > 2 :])
            failed = any(map(FAILED.fullmatch, row)) or (empty and len(filled) > 1)
            # A header may have a title such as "1st pick", but not mostly such.
            titles = len(filled) >= width and 2 * sum(map(_is_a_value, row)) < len(filled) - 1
            stray = n if failed or (header and not titles) else None
    if stray:
        raise InputError(
            f"{path}: line {stray}: {' '.join(above[stray]).strip()[:60]!r} is no whole row; mend "
            "or delete it"
        )


def _without_comments(
    path: Path, cells: dict[int, list[str]], marked: set[int], sized: set[int]
) -> dict[int, list[str]]:
    """Of the lines that are `marked` like comments, a failed formula starts a row. So does a size
    such as #4, if it is a name like others."""
    plain = [row for n, row in cells.items() if n not in marked and _is_data(row)]
    counted = Counter(sum(map(is_number, row[1:])) for row in plain).most_common(1)
    names, widths, kept = {row[0] for row in plain}, set(map(len, plain)), {}
    numbered = bool(names) and all(map(is_number, names))
    for n, row in cells.items():
        numbers, attached = sum(map(is_number, row[1:])), re.match(r"(#|%|//)[^\s#%/]", row[0])
        like_the_rest = numbers >= 2 and (not counted or numbers == counted[0][0])
        if n not in marked or _starts_with_a_failure(row):
            kept[n] = row
        elif n in sized and like_the_rest:
            if numbered and row[0].startswith("# "):
                continue
            if numbered or row[0][1:].strip() in names:
                raise _name_or_comment(path, n, row[0])
            kept[n] = row
        elif (
            n in sized
            and attached
            and not numbered
            and numbers
            and (not widths or len(row) in widths)
        ):
            kept[n] = row  # a damaged one, to be reported
        elif attached and like_the_rest and not numbered and len(row) in widths:
            raise _name_or_comment(path, n, row[0])
    return kept


def _starts_with_a_failure(row: list[str]) -> bool:
    """Unlike a comment such as "#TODO! level again", or one that is set off by ###."""
    rest = [cell for cell in row[1:] if cell]
    if not FAILED.fullmatch(row[0]) or not rest:
        return bool(FAILED.fullmatch(row[0]) and row[0].strip("#"))
    return _is_a_value(rest[0]) or (bool(row[0].strip("#")) and any(map(_is_a_value, rest)))


def _name_or_comment(path: Path, line: int, cell: str) -> InputError:
    return InputError(
        f"{path}: line {line}: {cell!r} could be a name, or a row of {cell.lstrip('#%/ ')!r} that "
        "is commented out; rename it, or delete the row"
    )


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
