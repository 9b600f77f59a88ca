"""A small table of numbers, as spreadsheets and people save it."""

import csv
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import InputError

NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
SEPARATORS = ("\t", ";", "|", " ", ",")


@dataclass(frozen=True)
class Table:
    """`rows` maps line numbers to cells. `header` is the line above them, if it has as many."""

    header: list[str] | None
    rows: dict[int, list[str]]
    above: str
    preamble: str


def to_number(cell: str) -> float | None:
    """With a decimal point or a decimal comma."""
    cell = cell.replace("\u2212", "-")
    if not NUMBER.fullmatch(cell):
        return None
    value = float(cell.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit in brackets belongs to the word before it.
        cells = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+', line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip().strip('"').strip() for cell in cells]


def _is_data(cells: list[str]) -> bool:
    return sum(to_number(cell) is not None for cell in cells) >= 2


def read_table(path: Path) -> Table:
    text = unicodedata.normalize("NFKC", read_text(path))
    if "\0" in text or text.startswith("PK\x03\x04"):
        raise InputError(f"{path}: not a text file; save the table as CSV")
    lines = {
        n: line.rstrip() for n, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')
    }
    lines = {n: line[:2000] for n, line in lines.items()}
    live = {
        n: line
        for n, line in lines.items()
        if not line.lstrip().startswith(("#", "%", "//", "```"))
    }
    counts = [sum(_is_data(_split(line, mark)) for line in live.values()) for mark in SEPARATORS]
    if not max(counts):
        raise InputError(
            f"{path}: no line holds two numbers; it needs columns of x and t, units in the header"
        )
    # A comma is the separator only where nothing else is, since it may be a decimal mark.
    separator = next(
        mark for mark, count in zip(SEPARATORS, counts, strict=True) if count >= 0.7 * max(counts)
    )
    cells = {n: _split(line, separator) for n, line in live.items()}
    first = _first_row(cells)
    rows = {n: row for n, row in cells.items() if n >= first}
    above = lines.get(max((n for n in lines if n < first), default=0), "").lstrip("#%/ ")
    preamble = " ".join(line for n, line in lines.items() if n < first)
    header = _split(above, separator)

    width = max(map(len, rows.values()))
    filled = [k for k in range(width) if any(k < len(row) and row[k] for row in rows.values())]
    rows = {n: [row[k] if k < len(row) else "" for k in filled] for n, row in rows.items()}
    if len(header) == len(filled) and all(header):
        return Table(header, rows, above, preamble)
    if len(header) > filled[-1] and not any(header[width:]):
        return Table([header[k] for k in filled], rows, above, preamble)
    return Table(None, rows, above, preamble)


def _first_row(cells: dict[int, list[str]]) -> int:
    """The first line of data. A title can hold two numbers too, but has more words than a row."""

    def words(row: list[str]) -> int:
        return sum(bool(cell) and to_number(cell) is None for cell in row)

    data = {n: row for n, row in cells.items() if _is_data(row)}
    usual = sorted(map(words, data.values()))[len(data) // 2]
    first = next(n for n, row in data.items() if words(row) <= usual)
    # A damaged row at the top is still a row, to be reported. "Line 3" and "Pass 2" are titles.
    for n in sorted((n for n in cells if n < first), reverse=True):
        numbers = [cell for cell in cells[n] if to_number(cell) is not None]
        titled = n == min(cells) and all(cell.isdigit() for cell in numbers)
        if len(cells[n]) != len(data[max(data)]) or not numbers or titled:
            break
        first = n
    return first
