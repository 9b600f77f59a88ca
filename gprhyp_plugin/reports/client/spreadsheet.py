"""The report's tables as a workbook, in its units, whole and with numbers as numbers."""

import datetime
import io
import itertools
from collections.abc import Iterator
from typing import Any

import xlsxwriter

from gprhyp_plugin.formats.atomic import encoded
from gprhyp_plugin.model.notices import stored_notices
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.client import edits, passages, reinforcement
from gprhyp_plugin.reports.client.blocks import Report, Text
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import for_client, line_names
from gprhyp_plugin.workflows.measures import VERDICTS

Row = dict[str, Any]  # cells by their columns' titles
MOST_ROWS = 50_000  # of a sheet. Each ten thousand take about a second
WIDEST, LONGEST = 40, 32_000  # letters of a column, and of a cell


class _Sheets:
    """Each method gives the rows of one sheet."""

    def __init__(self, document: Entry, units: Units) -> None:
        self.document, self.units, self.figures = document, units, document["reinforcement"]
        self.lines = [one for one in document["profiles"] if one["status"] == "ok"]
        self.names = passages.names_of(self.lines)
        self.by_gps = bool((document.get("plan") or {}).get("crs"))

    def _length(self, title: str, value: float | None) -> Row:
        scaled = None if value is None else round(value * self.units.scale, self.units.decimals + 2)
        return {f"{title} ({self.units.name})": scaled}

    def _position(self, title: str, value: float | None) -> Row:
        scaled = None if value is None else round(value * self.units.along_scale, 3)
        return {f"{title} ({self.units.along})": scaled}

    def _cover(self, title: str, cover: Entry | None) -> Row:
        ends = {title: "value", f"{title}, low": "low", f"{title}, high": "high"}
        cells = (self._length(name, cover[key] if cover else None) for name, key in ends.items())
        return {name: value for one in cells for name, value in one.items()}

    def _place(self, place: list[float] | None) -> Row:
        x, y = place or (None, None)
        return self._position("Plan x", x) | self._position("Plan y", y)

    def groups(self) -> Iterator[Row]:
        for one in self.figures["groups"]:
            row = {"Bars": reinforcement.name_of_group(one)}
            row["Where"] = reinforcement.where(one, self.names, self.by_gps)
            row |= {"Count": one["bars"], "Readings": one["readings"]}
            row["Rough readings"] = one["rough_readings"]
            for key, title in reinforcement.LENGTHS.items():
                row |= self._length(title, one[key])
            if check := one.get("cover_check"):
                row["Check"] = check["verdict"]
                row |= {word.capitalize(): check["counts"][word] for word in VERDICTS}
            yield row

    def thickness(self) -> Iterator[Row]:
        titles = {"mean_m": "Mean", "least_m": "Least", "greatest_m": "Greatest"}
        for one in self.figures["thickness"]:
            row = {"Layer": one["layer"], "Slab": "yes" if one["is_slab"] else "no"}
            row |= {"Origin": one["origin"], "Lines": one["lines"]}
            for key, title in (titles | {"shared_error_m": "Shared error, ±"}).items():
                row |= self._length(title, one[key])
            yield row

    def failures(self) -> Iterator[Row]:
        for one in self.figures["failures"] or ():
            yield {
                "Line": self.names[one["source"], one["channel"]],
                "Target": one["id"],
                **self._position("At", one["x_m"]),
                **self._place(one["plan_m"]),
                "Object": one["object"],
                **self._cover("Cover", one["cover_m"]),
                **self._length("Short by", one["short_by_m"]),
            }

    def _group_names(self) -> dict[tuple[str, int, int], str]:
        return {
            (*name.values(),): reinforcement.name_of_group(one)
            for one in self.figures["groups"]
            for name in one["targets"]
        }

    def readings(self) -> Iterator[Row]:
        groups, kinds = self._group_names(), {"unresolved": "rough", "fixed": "given"}
        for line in self.lines:
            key = line["source"], line["channel"]
            for one in line["targets"]:
                yield {
                    "Line": self.names[key],
                    "Target": one["id"],
                    **self._position("At", one["x_m"]["value"]),
                    **self._place(one.get("plan_m")),
                    "Object": one.get("object"),
                    "Bars": groups.get((*key, one["id"])),
                    **self._cover("Cover", one["cover_m"]),
                    "Cover is": kinds.get(one["cover_m"]["status"], "measured"),
                    "Check": one.get("cover_check"),
                    "Edited": "yes" if one["edited"] else None,
                    "Notes": self._notes(one),
                }

    def _notes(self, entry: Entry) -> str:
        return "; ".join(for_client(one, self.units) for one in stored_notices(entry, "notes"))

    def objects(self) -> Iterator[Row]:
        for one in self.document["objects"] if self.document.get("plan") else ():
            row = {"Object": one["id"], "Name": one.get("name"), "Kind": one["kind"]}
            row |= {"Status": one["status"], "Group": one["group"]}
            for end, (x, y, _) in (("From", one["path_m"][0]), ("To", one["path_m"][-1])):
                row |= self._position(f"{end} x", x) | self._position(f"{end} y", y)
            row |= self._position("Length", one["length_m"])
            for title, pick in (("Cover, least", min), ("Cover, greatest", max)):
                row |= self._length(title, pick(cover for *_, cover in one["path_m"]))
            row |= self._length("At least", min(one["cover_low_m"]))
            row["Edited"] = "yes" if one["edited"] else None
            yield row | {"Notes": self._notes(one)}

    def edits(self) -> Iterator[Row]:
        for name, one in edits.edits_in(self.document, self.lines, line_names(self.lines)):
            row = {"Edit": one["action"], "Line": name}
            row |= self._position("x", one["x_m"]) | self._position("y", one["y_m"])
            yield (
                row
                | self._cover("Before", one["cover_before_m"])
                | self._cover("Now", one["cover_m"])
            )


def _write(sheet: Any, row: int, column: int, value: Any, text_style: Any) -> None:
    """Text is stored as text, and is marked so that editing its cell keeps it so."""
    if not isinstance(value, str):
        if value is not None:
            sheet.write_number(row, column, value)
    elif value:
        sheet.write_string(row, column, encoded(value[:LONGEST]).decode(), text_style)


def _summary(report: Report) -> Iterator[tuple[str, str]]:
    """The findings and any conclusions, so that the tables never travel without their caveats."""
    yield from (("", report.title), *report.facts)
    title = ""
    for block in (one for one in report.blocks if isinstance(one, Text)):
        if block.style == "heading":
            title = block.text
        elif title in (passages.FINDINGS, passages.CONCLUSIONS, passages.LIMITS):
            yield title, block.text
    yield "Key", f"“Low” and “high” bound a 95 % interval. {reinforcement.KEY}"


def spreadsheet(report: Report, document: Entry, units: Units) -> bytes:
    """A sheet or a column with nothing in it is left out."""
    buffer, sheets = io.BytesIO(), _Sheets(document, units)
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # A fixed time, so that the same result has the same bytes.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        text = book.add_format({"quote_prefix": True})
        wrapped = book.add_format({"quote_prefix": True, "text_wrap": True, "valign": "top"})
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        first, summary = book.add_worksheet("Summary"), list(_summary(report))
        for name in ("groups", "thickness", "failures", "readings", "objects", "edits"):
            rows = list(itertools.islice(getattr(sheets, name)(), MOST_ROWS + 1))
            if len(rows) > MOST_ROWS:
                cut = f"Only the first {MOST_ROWS} rows are here. result.json holds all."
                summary.append((name.capitalize(), cut))
            if rows:
                _fill(book.add_worksheet(name.capitalize()), rows[:MOST_ROWS], bold, text)
        first.set_column(0, 0, 14)
        first.set_column(1, 1, 110)
        for row, (title, value) in enumerate(summary):
            _write(first, row, 0, title, bold)
            _write(first, row, 1, value, wrapped)
    return buffer.getvalue()


def _fill(sheet: Any, rows: list[Row], bold: Any, text: Any) -> None:
    titles = [title for title in rows[0] if any(row[title] not in (None, "") for row in rows)]
    for column, title in enumerate(titles):
        values = [row[title] for row in rows]
        widest = max(len(str(value or "")) for value in values)
        sheet.set_column(column, column, min(max(widest + 2, 11), WIDEST))
        sheet.write_string(0, column, title, bold)
        for row, value in enumerate(values, 1):
            _write(sheet, row, column, value, text)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(titles) - 1)
