"""The picture of a study of gprMax models: its errors by model, and by method."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gprhyp_plugin.reports.model_study import TITLES, error_unit, model_names, without_cases
from gprhyp_plugin.reports.plan_fonts import font_of
from gprhyp_plugin.reports.radargram import png
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.workflows import truth
from gprhyp_plugin.workflows.site.model_study import Case, ModelStudy, Score

PLOT = "truth.png"
ROW, MOST_NAMED, LONGEST_NAME = 0.22, 60, 40  # inches; rows; letters
HOLDS, MISSES, QUIET = "#1f5fa8", "#c2410c", "#666666"
WILD = 30  # median errors: a method that strays further makes its axis logarithmic


class Row(NamedTuple):
    name: str
    remark: str
    case: Case | None


def study_png(study: ModelStudy, units: Units) -> bytes | None:
    """None if no cylinder was found, since there are no errors then."""
    if not study.scores:
        return None
    rows, methods = _rows(study), list(study.scores)
    heights = [ROW * min(len(rows), MOST_NAMED) + 0.3, ROW * len(methods) + 0.3]
    figure = Figure(figsize=(11, sum(heights) + 1.8), layout="constrained")
    upper, lower = figure.subplots(2, len(TITLES), sharey="row", height_ratios=heights)
    for (key, title), by_model, by_method in zip(TITLES.items(), upper, lower, strict=True):
        unit, scale = error_unit(key, units)
        for axes in (by_model, by_method):
            axes.axvline(0, color="black", linewidth=0.7, zorder=1)
            axes.grid(axis="y", color="#eeeeee")
            axes.set_axisbelow(True)
            axes.set_xlabel(f"{title} error{unit}", fontsize=9)
            axes.tick_params(labelsize=8)
        _by_model(by_model, rows, key, scale)
        _by_method(by_method, [own[key] for own in study.scores.values()], scale)
    _name_rows(upper[0], [f"{k.name}: {k.remark}" if k.remark else k.name for k in rows])
    _name_rows(lower[0], methods)
    for label, row in zip(upper[0].get_yticklabels(), rows, strict=False):
        if row.remark:
            label.set_color(MISSES if row.remark in (truth.MISSED, truth.FALSE) else QUIET)
    upper[0].set_title("By model: the default fit", loc="left", fontsize=10)
    lower[0].set_title("By method: each cylinder", loc="left", fontsize=10)
    keys = {
        "95 % interval holds the truth": Line2D([], [], color=HOLDS, marker="o"),
        "does not hold it": Line2D([], [], color=MISSES, marker="X"),
        "unresolved: the interval alone": Line2D([], [], color=HOLDS, linestyle=":"),
    }
    figure.legend(keys.values(), keys, loc="outside upper right", ncols=3, frameon=False)
    return png(figure)


def _rows(study: ModelStudy) -> list[Row]:
    rows = []
    for model, whole in zip(study.models, model_names(study), strict=True):
        name = whole if len(whole) <= LONGEST_NAME else f"{whole[:18]}…{whole[-21:]}"
        for case in model.cases:
            own = f"{name}, {case.cylinder}" if case.cylinder and len(model.cases) > 1 else name
            rows.append(Row(own, "" if case.outcome == truth.FOUND else case.outcome, case))
        if not model.cases:
            rows.append(Row(name, without_cases(model), None))
    return rows


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_ylim(len(names) - 0.4, -0.6)
    if len(names) > MOST_NAMED:
        axes.set_yticks([])
        axes.set_ylabel(f"{len(names)} rows, as in the table")
    else:
        axes.set_yticks(range(len(names)), names, parse_math=False, **font_of("".join(names)))


def _by_model(axes: Axes, rows: list[Row], key: str, scale: float) -> None:
    for place, row in enumerate(rows):
        one = row.case.reading(key) if row.case else None
        if one is None or one.true is None or one.estimate is None or one.given:
            continue
        color, marker = (HOLDS, "o") if one.holds else (MISSES, "X")
        ends = scale * (np.array([one.estimate.low, one.estimate.high]) - one.true)
        axes.plot(ends, [place, place], ":" if one.error is None else "-", color=color)
        if one.error is not None:
            axes.plot(scale * one.error, place, marker, color=color, markersize=5)


def _by_method(axes: Axes, scores: list[Score], scale: float) -> None:
    sizes = scale * np.abs([error for one in scores for error in one.errors])
    usual = float(np.median(sizes)) if sizes.size else 0.0
    if usual and sizes.max() > WILD * usual:
        decade = 10 ** np.ceil(np.log10(max(usual, sizes.max() / 100)))
        axes.set_xscale("symlog", linthresh=decade)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_xlabel(f"{axes.get_xlabel()}\nlogarithmic beyond ±{decade:g}", fontsize=9)
    for place, one in enumerate(scores):
        errors = scale * np.array(one.errors)
        axes.plot(errors, np.full(errors.size, place), "o", color=QUIET, alpha=0.6, markersize=4)
