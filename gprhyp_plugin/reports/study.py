"""A study's report: parts that each have some text, a table, a figure and a CSV."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gprhyp_plugin.formats.atomic import Tell, write_bytes, write_text
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.results import FORMAT_VERSION, Entry, number
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports.html import write_page
from gprhyp_plugin.reports.output import new_result, result_files
from gprhyp_plugin.reports.pictures import Image
from gprhyp_plugin.reports.sketch import data_url
from gprhyp_plugin.reports.tables import csv_text

SPELLINGS = {"fdtd": "FDTD", "mom": "MoM", "m1": "M1", "m2": "M2", "percent": "%"}


@dataclass(frozen=True)
class Panel:
    """`lines` are (label, x, y, matplotlib format), and `bands` (label, x, low, high)."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[tuple[str, FloatArray, FloatArray, str]] = ()
    bands: Sequence[tuple[str, FloatArray, FloatArray, FloatArray]] = ()
    image: Image | None = None
    downward: bool = False


@dataclass(frozen=True)
class Part:
    """`name` names its files. `rows` are shown; `data` is a longer table for the CSV alone."""

    name: str
    title: str
    text: str = ""
    rows: list[dict[str, Any]] = field(default_factory=list)
    panels: Sequence[Panel] = ()
    data: list[dict[str, Any]] = field(default_factory=list)

    @property
    def table(self) -> tuple[list[str], list[list[str]]]:
        head = [_heading(key) for key in self.rows[0]]
        return head, [[_cell(value) for value in row.values()] for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {k: number(v) if isinstance(v, float) else v for k, v in row.items()}
            for row in self.rows
        ]
        return {"name": self.name, "title": self.title, "rows": rows}


def _heading(key: str) -> str:
    """
    >>> _heading("fdtd_from_mom_ns"), _heading("x_m")
    ('FDTD from MoM (ns)', 'x (m)')
    """
    *words, last = (SPELLINGS.get(word, word) for word in key.split("_"))
    text = " ".join(
        [*words, f"({last})" if words and last in ("m", "cm", "ns", "%", "deg") else last]
    )
    return text if text[0] in "xz" else text[0].upper() + text[1:]


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "pass" if value else "FAIL"
    if value is None or (isinstance(value, float) and not np.isfinite(value)):
        return "–"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def scan_image(profile: Profile, start: float, end: float, scale: float | None = None) -> Image:
    rows, x = (profile.t >= start) & (profile.t <= end), np.asarray(profile.x)
    half = (x[1] - x[0]) / 2
    values = profile.data[rows] / (scale or np.abs(profile.data[rows]).max() or 1)
    return Image(values, (x[0] - half, x[-1] + half), (profile.t[rows][0], profile.t[rows][-1]))


def _figure(panels: Sequence[Panel]) -> dict[str, bytes]:
    """As PNG, SVG and PDF, by suffix."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from gprhyp_plugin.reports.radargram import draw_image, png

    columns = 2 if len(panels) in (2, 4) else min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(11 if columns > 1 else 7, 3.3 * rows), layout="constrained")
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        if panel.image is not None:
            draw_image(axes, panel.image)
        for label, x, low, high in panel.bands:
            axes.fill_between(x, low, high, alpha=0.3, label=label)
        for label, x, y, style in panel.lines:
            axes.plot(x, y, style, label=label, linewidth=1.2, markersize=4, fillstyle="none")
        if panel.downward:
            axes.invert_yaxis()
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        axes.set_title(panel.title, size=10, loc="left")
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=7)
    files = {"png": png(figure, 100)}
    figure.set_layout_engine("none")
    for kind, undated in (("svg", {"Date": None}), ("pdf", {"CreationDate": None})):
        with rc_context({"svg.hashsalt": "gprhyp", "svg.fonttype": "none", "pdf.fonttype": 42}):
            figure.savefig(buffer := io.BytesIO(), format=kind, metadata=undated, dpi=200)
        files[kind] = buffer.getvalue()
    return files


def save_study(title: str, parts: Sequence[Part], facts: Entry, folder: Path, tell: Tell) -> Entry:
    """Returns the content of `result.json`, which starts with the `facts`."""
    document = {"format_version": FORMAT_VERSION, **facts, "parts": [p.to_dict() for p in parts]}
    figures = {part.name: _figure(part.panels) for part in parts if part.panels}
    vectors = {
        f"{name}.{kind}": own[kind] for name, own in figures.items() for kind in ("svg", "pdf")
    }
    pictures = {name: data_url(own["png"]) for name, own in figures.items()}
    with new_result(folder, tell) as draft, result_files(draft, document, vectors):
        for part in parts:
            for suffix, rows in (("", part.rows), ("_data", part.data)):
                if rows:
                    cells = (
                        [number(v) if isinstance(v, float) else v for v in r.values()] for r in rows
                    )
                    write_text(draft / f"{part.name}{suffix}.csv", csv_text(list(rows[0]), cells))
            if part.panels:
                write_bytes(draft / f"{part.name}.png", figures[part.name]["png"])
        write_page(draft / "report.html", "study", heading=title, parts=parts, pictures=pictures)
    return document
